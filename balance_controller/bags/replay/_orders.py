"""What the recorded robot was told to do, told to the controller again."""

from typing import TYPE_CHECKING

from balance_controller import _wire
from balance_controller._wire import SECOND
from balance_controller.bags.formats import msgs
from balance_controller.bags.formats.sample import read_mode
from balance_controller.bags.replay._schedule import Item

if TYPE_CHECKING:
    from balance_controller.body import BodyController


class Orders:
    """Takes cmd_vel, footholds and candidates, and the services that ~/mode shows were called."""

    def __init__(self, controller: "BodyController", timeout: float) -> None:
        """A walk ends `timeout` seconds after its last cmd_vel."""
        self._controller, self._timeout = controller, timeout * SECOND
        self._ordered: int | None = None

    def take(self, item: Item) -> None:
        """Obey a message. Raise ValueError if the controller refuses it."""
        controller, kind = self._controller, item.topic.type
        if kind == msgs.MODE:
            mode, reason = read_mode(item.data)
            if mode == "POSING":
                controller.stand()
            elif mode == "DAMPING":
                controller.stop(reason)
            elif mode == "IDLE":
                controller.reset()
        elif kind == msgs.FOOTHOLDS and item.topic.name.endswith("candidates"):
            controller.restrict(_wire.decode_poses(item.data)[2])
        elif kind == msgs.FOOTHOLDS:
            controller.follow(_wire.decode_poses(item.data)[2])
            self._ordered = None
        else:
            velocity = _wire.decode_twist(item.data, kind == msgs.STAMPED_TWIST)
            if any(velocity) or self._ordered is not None:
                controller.walk(*velocity)
                self._ordered = item.stamp if any(velocity) else None

    def expire(self, now: int) -> None:
        """End a walk that is no longer asked for."""
        if self._ordered is not None and abs(now - self._ordered) > self._timeout:
            self._ordered = None
            self._controller.walk(0.0, 0.0, 0.0)
