"""Serving requests, and whatever else of the node rclpy's executor is in charge of."""

from rclpy.executors import SingleThreadedExecutor
from rclpy.impl.implementation_singleton import rclpy_implementation
from rclpy.node import Node

from balance_controller.ros._node.topics import UNSCHEDULED

_BACKLOG = 6  # callbacks served in a row when late: rclpy's own come before a request


class Requests:
    """Runs the executor only if it has work: in vain, it costs as much as three ticks."""

    def __init__(self, node: Node) -> None:
        self._node = node
        self._executor = SingleThreadedExecutor()
        self._executor.add_node(node)
        self._was_busy = False

    def serve(self, late: bool) -> None:
        """Run one callback that is due; if `late`, several."""
        for _ in range(_BACKLOG if late else 1):
            was_busy, self._was_busy = self._was_busy, self._has_work()
            if not (self._was_busy or was_busy):  # a callback may leave a task behind
                return
            self._executor.spin_once(timeout_sec=0)

    def close(self) -> None:
        """Serve no more."""
        self._executor.shutdown()

    def _has_work(self) -> bool:
        node = self._node
        subscriptions, timers, clients, services = (
            [entity.handle for entity in entities if entity.callback_group is not UNSCHEDULED]
            for entities in (node.subscriptions, node.timers, node.clients, node.services)
        )
        sizes = len(subscriptions), 0, len(timers), len(clients), len(services), 0
        waiting = rclpy_implementation.WaitSet(*sizes, node.context.handle)
        kinds = {
            "subscription": subscriptions,
            "timer": timers,
            "client": clients,
            "service": services,
        }
        for kind, handles in kinds.items():
            for handle in handles:
                getattr(waiting, f"add_{kind}")(handle)
        waiting.wait(0)
        return any(waiting.get_ready_entities(kind) for kind in kinds)
