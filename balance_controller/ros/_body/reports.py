"""What the node tells others: its estimates, its command and its mode."""

import numpy as np
from rclpy.node import Node
from std_msgs.msg import String

from balance_controller import _wire
from balance_controller._geometry.quaternions import product, rectangle, rotation
from balance_controller.body import Estimate, Mode
from balance_controller.contact import Contact
from balance_controller.ros._body import topics
from balance_controller.ros._body.pilot import Pilot
from balance_controller.ros._node.log import Log
from balance_controller.ros._node.markers import View
from balance_controller.ros._node.topics import advertise

_MODES = {mode.value for mode in Mode}
_LEVEL, _STILL = (0.0, 0.0, 0.0, 1.0), (0.0, 0.0, 0.0)


class Reports:
    """Each topic costs nothing while it has no subscriber."""

    def __init__(self, node: Node, pilot: Pilot, log: Log) -> None:
        self._node, self._pilot, self._log = node, pilot, log
        declared = (topics.POLYGON, topics.STATE, topics.ODOMETRY, topics.COMMAND, topics.MODE)
        self._publishers = [advertise(node, topic) for topic in declared]
        self._handles = [publisher.handle for publisher in self._publishers[:-1]]
        self._pelvis_turn = pilot.robot.pelvis_orientation.tolist()
        self._said: tuple[Mode, str] | None = None
        self._stamp, self._frame = 0, ""

    def publish(self, stamp: int, frame: str, compute_time: float) -> None:
        """Report on a step. The command goes last: a simulator in lockstep waits for it."""
        self._stamp, self._frame = stamp, frame
        polygon, state, odometry, command = self._handles
        wanted = [each.get_subscription_count() for each in self._handles]
        if self._pilot.stepped and any(wanted[:3]):
            estimate = self._pilot.controller.estimate()
            if wanted[0]:
                polygon.publish_raw(_wire.encode_polygon(stamp, frame, estimate.support))
            if wanted[1]:
                com = (*estimate.com.tolist(), *_LEVEL, *estimate.com_velocity.tolist(), *_STILL)
                state.publish_raw(_wire.encode_odometry(stamp, frame, "com", com))
            if wanted[2]:
                child, base = self._pilot.robot.pelvis, self._pelvis(estimate)
                odometry.publish_raw(_wire.encode_odometry(stamp, frame, child, base))
        if wanted[3]:
            last = self._pilot.controller.command
            command.publish_raw(_wire.encode_command(last, stamp, frame, compute_time))

    def announce(self, mode: Mode, reason: str) -> None:
        """Publish and log the mode if it or its reason has changed, and log the notices."""
        for notice in self._pilot.controller.take_notices():
            if notice.partition(":")[0] not in _MODES:  # those get the line below
                self._log.warning(notice)
        if (mode, reason) != self._said:
            self._said = mode, reason
            self._publishers[-1].publish(String(data=f"{mode.name}: {reason}"))
            (self._log.error if mode is Mode.DAMPING else self._log.info)(f"{mode.name}: {reason}")

    def view(self) -> View | None:
        """Return what the markers show."""
        if not self._frame:
            return None
        controller, foot = self._pilot.controller, self._pilot.robot.feet[0]
        polygon = outline = np.empty((0, 3))
        if (command := controller.command).status.in_control:
            if len(support := controller.estimate().support):
                polygon = Contact(support).vertices
            if (foothold := controller.foothold) is not None:
                outline = rectangle(foothold, foot.half_length, foot.half_width)[[0, 1, 2, 3, 0]]
        return View(self._stamp, self._frame, command, polygon, outline)

    def close(self) -> None:
        """Remove the topics."""
        for publisher in self._publishers:
            self._node.destroy_publisher(publisher)

    def _pelvis(self, estimate: Estimate) -> list[float]:
        """The free flyer has the link's origin and other axes. A twist is in the link's."""
        turn = product(estimate.orientation, self._pelvis_turn)
        twist = np.array([estimate.velocity, estimate.angular_velocity]) @ rotation(turn)
        return [*estimate.position.tolist(), *turn, *twist.ravel().tolist()]
