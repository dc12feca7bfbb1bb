"""The node's entry in /diagnostics."""

import time

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node

from balance_controller.control import Status
from balance_controller.ros._node import topics
from balance_controller.ros._node.log import Log
from balance_controller.ros._node.loop import ControlLoop, describe

_LEVELS = {
    Status.OK: DiagnosticStatus.OK,
    Status.NOT_CAPTURABLE: DiagnosticStatus.WARN,
    Status.WAITING: DiagnosticStatus.WARN,
}
_SLOW = 0.9  # of control_rate
_SILENT_CLOCK = "no tick: use_sim_time is set, and /clock is silent or paused"


class Diagnostics:
    """Sums up the ticks since the last report."""

    def __init__(self, node: Node, log: Log) -> None:
        self._node, self._log = node, log
        self._said_silent = False
        self._publisher = topics.advertise(node, topics.DIAGNOSTICS)
        self.restart()

    def restart(self) -> None:
        """Begin a new interval."""
        self._since = time.monotonic()
        self._ticks = self._uncontrolled = 0
        self._total_time = self._longest_time = 0.0

    def count(self, status: Status, compute_time: float) -> None:
        """Take note of one tick."""
        self._ticks += 1
        self._uncontrolled += not status.in_control
        self._total_time += compute_time
        if compute_time > self._longest_time:
            self._longest_time = compute_time

    def publish(self, loop: ControlLoop | None, overruns: int, simulated: bool) -> None:
        """Report on `loop`, which is None unless the node is active."""
        interval = time.monotonic() - self._since
        rate = self._ticks / interval
        values = {"status": "INACTIVE", "rate": f"{rate:.1f}", "overruns": str(overruns)}
        level, message = DiagnosticStatus.WARN, "not active"
        if loop is not None and (loop.command is None or not self._ticks):
            values["status"] = Status.WAITING.name
            message = _SILENT_CLOCK if simulated else "no tick yet"
            if simulated and interval > 0.5 and not self._said_silent:
                self._said_silent = self._log.info(message)
        elif loop is not None and loop.command is not None:
            command, self._said_silent = loop.command, False
            level, message = _LEVELS.get(command.status, DiagnosticStatus.ERROR), describe(command)
            slow = not simulated and rate < _SLOW * loop.supervisor.settings.control_rate
            if level == DiagnosticStatus.OK and (slow or self._uncontrolled):
                level = DiagnosticStatus.WARN
                message += ", but under control_rate" if slow else ", but not at every tick"
            values |= {
                "status": command.status.name,
                "ticks_without_control": str(self._uncontrolled),
                "compute_time_mean": _seconds(self._total_time / self._ticks),
                "compute_time_max": _seconds(self._longest_time),
                "state_age": _seconds(command.state_age),
                "contact_age": _seconds(loop.supervisor.contact_age(loop.stamp)),
            }
        name = self._node.get_fully_qualified_name()
        status = DiagnosticStatus(
            level=level,
            name=f"{name.lstrip('/')}: control",
            message=message,
            hardware_id=name,
            values=[KeyValue(key=key, value=value) for key, value in values.items()],
        )
        report = DiagnosticArray(status=[status])
        report.header.stamp = self._node.get_clock().now().to_msg()
        self._publisher.publish(report)
        self.restart()


def _seconds(value: float | None) -> str:
    return "none" if value is None else f"{value:.6f}"
