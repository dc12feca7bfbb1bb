"""Everything of body_node that exists from `configure` to `cleanup`."""

import time

from rclpy.node import Node

from balance_controller.body import Mode
from balance_controller.control import Status
from balance_controller.parameters import LinkOptions
from balance_controller.ros._body import topics
from balance_controller.ros._body.links import open_link
from balance_controller.ros._body.orders import Orders
from balance_controller.ros._body.pilot import Pilot
from balance_controller.ros._body.reports import Reports
from balance_controller.ros._node.chores import Chores
from balance_controller.ros._node.log import Log
from balance_controller.ros._node.markers import Markers
from balance_controller.ros._node.session import ERROR, OK, WARN, Health, Pace

_SELECT = "the remote's Select button"
_DISCOVERY_PERIOD = 0.2  # s between looks at who publishes the orders


class BodySession:
    """Answers each sensor message with a motor command."""

    def __init__(
        self, node: Node, pilot: Pilot, options: LinkOptions, chores: Chores, log: Log
    ) -> None:
        self.active = False
        self._pilot, self._chores = pilot, chores
        self._link = open_link(node, pilot.robot, pilot.wiring)
        self._orders = Orders(node, pilot, log)
        self._reports = Reports(node, pilot, log)
        self._markers = Markers(node, topics.MARKERS, "foothold", self._reports.view, chores)
        # Arrivals are timed on the steady clock, so that setting the date is no silence.
        self._epoch = time.time_ns() - time.monotonic_ns()
        self._simulated: int | None = None
        self._now = 0
        self.set_options(options)

    @property
    def pace(self) -> Pace:
        """Each message of the joints brings a tick."""
        return Pace(self._pilot.robot.settings.control_rate, [self._link.trigger])

    @property
    def compute_time(self) -> float:
        """Seconds that the controller's last step took."""
        return self._pilot.compute_time

    def set_options(self, options: LinkOptions) -> None:
        """Take the options that may change."""
        self._options = options
        self._markers.set_rate(options.marker_rate)

    def start(self) -> None:
        """Get ready to tick, without what arrived before."""
        self.forget()
        self._chores.repeat(self._orders.follow_publishers, _DISCOVERY_PERIOD)
        self.active = True

    def tick(self, simulated_time: int | None) -> bool:
        """Command the motors first, and then do the rest."""
        pilot, link, self._simulated = self._pilot, self._link, simulated_time
        now = self._epoch + time.monotonic_ns() if simulated_time is None else simulated_time
        self._now = now
        due = link.receive(pilot.sensors, now)
        if link.halted:
            pilot.stop(_SELECT)
        values = pilot.answer(due, now)
        stamp = pilot.sensors.stamp
        if not (due and link.stamped and stamp != now):
            stamp = self._ros_time()
        if values is not None:
            link.send(stamp, values)
        try:
            self._orders.receive(now, self._options)
            self.announce()
            if due:
                self._reports.publish(stamp, self._options.odom_frame, self.compute_time)
        except Exception as error:
            pilot.fail(error)
        return pilot.controller.mode is not Mode.DAMPING

    def stand(self) -> None:
        """Check what only the node can, and stand; raise ValueError with the reason why not."""
        link, pilot = self._link, self._pilot
        if not pilot.engaged and (
            obstacle := (self._simulated == 0 and "use_sim_time is set, and /clock is silent")
            or self._silence()
            or (link.halted and f"{_SELECT} is down")
            or (self._options.check_publishers and link.contested())
            or link.unheard()
        ):
            raise ValueError(obstacle)
        pilot.stand()

    def announce(self) -> None:
        """Make the mode known."""
        self._reports.announce(self._pilot.controller.mode, self._reason())

    def health(self) -> Health | None:
        """Describe the mode, and the balance."""
        controller, command = self._pilot.controller, self._pilot.controller.command
        level = WARN if self._silence() or command.status is Status.NOT_CAPTURABLE else OK
        values = {"steps": str(controller.steps)}
        if command.status.in_control:
            values["capture_margin"] = f"{command.capture_margin:.4f}"
            names = zip(controller.joint_names, controller.saturated, strict=True)
            values["saturated"] = ", ".join(name for name, full in names if full) or "none"
        mode = controller.mode
        level = ERROR if mode is Mode.DAMPING else level
        return Health(level, mode.name, f"{mode.name}: {self._reason()}", values)

    def forget(self) -> None:
        """Forget every input."""
        self._link.clear()
        self._orders.clear()
        self._pilot.forget()

    def stop(self) -> None:
        """Leave the motors damping, if they are ours."""
        self.active = False
        if self._pilot.engaged:
            self._link.send_last(self._ros_time(), self._pilot.blind())
        self._pilot.stop("the node was deactivated or ended")
        self._chores.cancel(self._orders.follow_publishers)
        self._reports.announce(self._pilot.controller.mode, self._pilot.controller.reason)

    def close(self) -> None:
        """Remove the topics."""
        for part in (self._markers, self._reports, self._orders, self._link):
            part.close()

    def _ros_time(self) -> int:
        return time.time_ns() if self._simulated is None else self._simulated

    def _reason(self) -> str:
        return (not self._pilot.engaged and self._silence()) or self._pilot.controller.reason

    def _silence(self) -> str:
        if silence := self._pilot.silence(self._now):
            problem = self._link.problem
            return f"{silence} on {self._link.topics()}" + (f"; {problem}" if problem else "")
        self._link.problem = ""
        return ""
