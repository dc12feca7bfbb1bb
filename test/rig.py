"""A real balance_node, and a peer that plays its robot and its clock."""

import contextlib
import time

import numpy as np
from diagnostic_msgs.msg import DiagnosticArray
from geometry_msgs.msg import PointStamped, PolygonStamped, PoseArray
from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState, GetState
from nav_msgs.msg import Odometry
from peers import RELIABLE, Peer, header, nanoseconds, odometry, polygon, xyz
from processes import Process, wait_until
from rcl_interfaces.srv import GetParameters, SetParameters
from rclpy.parameter import Parameter, parameter_value_to_python
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import PointCloud2

from balance_controller.control import Status
from balance_controller.msg import BalanceCommand

NODE = "balance_controller.ros.node"
SECOND = 1_000_000_000
PERIOD = 2_000_000
INPUTS = {
    Odometry: "com_state",
    PolygonStamped: "contact_polygon",
    PointCloud2: "contact_points",
    PointStamped: "com_target",
    PoseArray: "foothold_candidates",
    Clock: "clock",
}


class Rig(contextlib.ExitStack):
    """`parameters` go to the node as -p. Leaving the context checks that it ends cleanly."""

    def __init__(self, *arguments, qos=RELIABLE, inputs=INPUTS, **parameters):
        super().__init__()
        self.now = 100 * SECOND
        self.allowed_errors = set()
        self.peer = self.enter_context(Peer())
        given = {"use_sim_time": True} | parameters
        flags = [word for name, value in given.items() for word in ("-p", f"{name}:={value}")]
        self.process = self.enter_context(
            Process(NODE, *self.peer.ros_arguments, *flags, *arguments)
        )
        self.publishers = {kind: self.peer.publisher(kind, inputs[kind], qos) for kind in inputs}
        self.commands = self.listen(BalanceCommand, "command", qos)

    def __exit__(self, kind, *exception):
        try:
            if kind is None:
                assert self.process.stop() == 0
                assert "Traceback" not in self.process.log
                lines = self.process.log.splitlines()
                errors = [line.partition("]: ")[2] for line in lines if "[ERROR]" in line]
                assert set(errors) <= self.allowed_errors
        finally:
            super().__exit__(kind, *exception)

    def listen(self, kind, topic, qos=RELIABLE):
        return self.peer.listen(kind, f"balance_controller/{topic}", qos)

    def call(self, kind, service, **request):
        return self.peer.call(kind, f"balance_controller/{service}", **request)

    def send(self, *messages):
        for message in messages:
            self.publishers[type(message)].publish(message)

    def set_clock(self, now):
        self.now = now
        self.send(Clock(clock=header(now).stamp))

    @property
    def next(self):
        """The time of the next tick."""
        return self.now + PERIOD

    def tick(self, *messages, at=None):
        """Send `messages`, advance the clock, and return the command of that tick."""
        count = len(self.commands)
        self.send(*messages)
        self.set_clock(self.next if at is None else at)
        self.peer.wait_until(lambda: len(self.commands) > count, "a command")
        command = self.commands[-1]
        assert (len(self.commands), nanoseconds(command)) == (count + 1, self.now)
        assert np.isfinite(numbers(command)).all()
        return command

    def stand(self, **state):
        """Tick with a fresh state and contact."""
        return self.tick(polygon(self.next), odometry(self.next, **state))

    def run_until(self, condition, what="the condition", **state):
        """Stand, in lockstep, until something that takes wall time has happened."""
        return wait_until(condition, what, lambda: self.stand(**state))

    def connect(self):
        """Step the clock, as a simulator does, until discovery is over and the node controls."""

        def try_a_step():
            assert self.process.poll() is None
            self.send(polygon(self.next), odometry(self.next))
            self.set_clock(self.next)
            deadline = time.monotonic() + 0.1
            self.peer.wait_until(lambda: answered() or time.monotonic() > deadline)

        def answered():
            return self.commands and nanoseconds(self.commands[-1]) == self.now

        def connected():
            matched = all(p.get_subscription_count() for p in self.publishers.values())
            return matched and answered() and self.commands[-1].status == Status.OK

        wait_until(connected, "control", try_a_step)
        return self

    def feed_in_real_time(self, lag=0):
        """Return a timer that sends a standing robot's inputs, stamped `lag` ns in the past."""

        def send():
            stamp = time.time_ns() - lag
            self.send(polygon(stamp), odometry(stamp))

        return self.peer.node.create_timer(0.02, send)

    def wait_for_status(self, status):
        count = len(self.commands)
        self.peer.wait_until(
            lambda: len(self.commands) > count and self.commands[-1].status == status, status.name
        )

    def transition(self, label):
        return self.call(ChangeState, "change_state", transition=Transition(label=label)).success

    def lifecycle_state(self):
        return self.call(GetState, "get_state").current_state.label

    def restart(self):
        """Make the node forget its inputs."""
        assert self.transition("deactivate")
        assert self.transition("activate")

    def set(self, **values):
        """Set parameters as `ros2 param load` does, and return the reasons for refusal."""
        parameters = [Parameter(name, value=v).to_parameter_msg() for name, v in values.items()]
        results = self.call(SetParameters, "set_parameters", parameters=parameters).results
        assert len(results) == len(values)
        return "".join({result.reason for result in results if not result.successful})

    def get(self, *names):
        values = self.call(GetParameters, "get_parameters", names=names).values
        return dict(zip(names, map(parameter_value_to_python, values), strict=True))

    def diagnostics(self):
        """Return a function that waits for a report that satisfies a condition on its fields."""
        reports = self.peer.listen(DiagnosticArray, "diagnostics")

        def latest():
            (status,) = reports[-1].status
            fields = {"level": status.level, "name": status.name, "message": status.message}
            return fields | {entry.key: entry.value for entry in status.values}

        def wait(condition, pause=self.peer.spin_once):
            reports.clear()
            wait_until(lambda: reports and condition(latest()), "diagnostics", pause)
            return latest()

        return wait


def numbers(command):
    """Every number of a BalanceCommand that follows from the inputs."""
    points = (command.cop, command.com, command.capture_point)
    scalars = [command.stiffness, command.omega, command.capture_margin, command.state_age]
    return scalars + [value for point in points for value in xyz(point)]
