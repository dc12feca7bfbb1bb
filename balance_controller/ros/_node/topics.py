"""Declaring a topic, and its serialized subscription or publisher."""

from typing import Any, NamedTuple

from diagnostic_msgs.msg import DiagnosticArray
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.event_handler import SubscriptionEventCallbacks
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rosgraph_msgs.msg import Clock


class Topic(NamedTuple):
    """One topic; the description is that of the manual."""

    name: str
    type: Any
    description: str
    depth: int = 1  # of an inbox; more where each of several publishers sends a part
    latched: bool = False  # an output whose last message reaches late subscribers


CLOCK = Topic("/clock", Clock, "With `use_sim_time` only. Drives the ticks.")
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, "Status, timing and input ages, at 1 Hz.")


class _Unscheduled(ReentrantCallbackGroup):
    """Keeps an entity away from the executor: its owner polls it."""

    def can_execute(self, entity: object) -> bool:
        return False


UNSCHEDULED = _Unscheduled()


def advertise(node: Node, topic: Topic) -> Publisher:
    """Return a reliable publisher, which reaches best-effort subscribers too."""
    latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
    qos = latched if topic.latched else 10
    return node.create_publisher(topic.type, topic.name, qos, callback_group=UNSCHEDULED)


class Inbox:
    """The newest message of a topic, as bytes.

    A best-effort subscription matches every publisher, but is not sent what a latching one
    published earlier. `follow_latched` adds a second subscription for that. It is not there from
    the start, because publishers that do not latch would log it as incompatible.
    """

    def __init__(self, node: Node, topic: Topic) -> None:
        self._node, self._topic = node, topic
        self.subscription = self._subscribe(
            QoSProfile(depth=topic.depth, reliability=ReliabilityPolicy.BEST_EFFORT)
        )
        self._take = self.subscription.handle.take_message
        self._latched: Any = None

    def take(self) -> bytes | None:
        """Return the waiting message, if there is one."""
        taken = self._take(self._topic.type, True)
        if taken is None and self._latched is not None:
            taken = self._latched.handle.take_message(self._topic.type, True)
        return None if taken is None else taken[0]

    def follow_latched(self) -> None:
        """Ask for the last message of a transient-local publisher, once there is one."""
        if self._latched is not None or not self.subscription.get_publisher_count():
            return
        for publisher in self._node.get_publishers_info_by_topic(self.subscription.topic_name):
            offer = publisher.qos_profile
            if offer.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                self._latched = self._subscribe(
                    QoSProfile(depth=1, reliability=offer.reliability, durability=offer.durability)
                )
                return

    def clear(self) -> None:
        """Drop what is waiting. A latched message is still current, and will be asked for again."""
        if self._latched is not None:
            self._node.destroy_subscription(self._latched)
            self._latched = None
        for _ in range(self._topic.depth):
            self.take()

    def close(self) -> None:
        """Unsubscribe."""
        self.clear()
        self._node.destroy_subscription(self.subscription)

    def _subscribe(self, qos: QoSProfile) -> Any:
        return self._node.create_subscription(
            self._topic.type,
            self._topic.name,
            lambda _: None,
            qos,
            callback_group=UNSCHEDULED,
            event_callbacks=SubscriptionEventCallbacks(use_default_callbacks=False),
            raw=True,
        )
