# cython: language_level=3
"""The work of one tick, for each mode: the parts of the body, wired together."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.balance_controller.body._memory import Numbers, numbers, start, zeros
from cython.cimports.balance_controller.body._space import (
    Rotation,
    dotted,
    from_quaternion,
    load,
    pose,
    turned,
)
from cython.cimports.balance_controller.body.estimation._dynamics import Dynamics
from cython.cimports.balance_controller.body.estimation._state import State
from cython.cimports.balance_controller.body.gait._gait import Gait
from cython.cimports.balance_controller.body.gait._plan import Plan
from cython.cimports.balance_controller.body.whole_body._servo import Servo
from cython.cimports.balance_controller.body.whole_body._tasks import WholeBody
from cython.cimports.libc.math import acos

from balance_controller._checks import Array
from balance_controller.body.estimation import Estimate
from balance_controller.body.gait import Route
from balance_controller.body.model import Robot
from balance_controller.control import Command

LARGEST_READING = cython.declare(cython.double, 1e4)  # in SI units: no sensor of a robot gives more
SATURATED = 0.95  # of a joint's torque limit


class Loop:
    """Call `sense`, then one of `balance`, `hold` and `relax`, then `motors`.

    Attributes:
        left_share: The left foot's load over the model's weight; likewise `right_share`.
        height: Of the CoM above the lower sole, m.
        tilt: Of the base, rad.
        support: What the accelerometer feels upwards, in g.
        still_joints: For how long the joints' readings have not changed by a bit, s.
        still_imu: Likewise the IMU's.
    """

    def __init__(self, robot: Robot, notices: Any) -> None:
        self.state = State(robot)
        self.dynamics = self.state.dynamics
        self.gait = Gait(robot, self.state, notices)
        self.servo = Servo(robot, self.dynamics)
        self.whole_body = WholeBody(robot, self.state, self.servo)
        self.kept = []
        self.efforts = zeros(self.servo.count, self.kept)

    def configure(self, robot: Robot, max_steps: int) -> None:
        self.gait.configure(robot, max_steps)
        self.whole_body.configure(robot.settings)

    def take(self, name: str, values: object, target: Numbers, size: cython.int) -> cython.bint:
        """Copy the readings that are numbers of a sane size, and return whether all are."""
        i: cython.int
        count: cython.Py_ssize_t = 0
        try:
            source: Numbers = cython.cast(Numbers, start(values, b"d", cython.address(count)))
        except (TypeError, ValueError, BufferError):
            values = np.array(values, dtype=float)
            source = cython.cast(Numbers, start(values, b"d", cython.address(count)))
        if count != size:
            raise ValueError(f"{name} must hold {size} numbers, not {count}")
        sane: cython.bint = True
        for i in range(size):
            if abs(source[i]) < LARGEST_READING:
                self.changed |= target[i] != source[i]
                target[i] = source[i]
            else:
                sane = False
        return sane

    def sense(
        self,
        period: float,
        angles: Any,
        rates: Any,
        efforts: Any,
        orientation: Any,
        gyro: Any,
        accelerometer: Any,
    ) -> str:
        """Estimate the state. Return the name of a reading that is no number, if there is one.

        An effort that is no number is taken to be the one commanded.
        """
        i: cython.int
        d: Dynamics = self.dynamics
        count: cython.int = self.servo.count
        imu: Numbers = self.imu
        for i in range(count):
            self.efforts[i] = self.servo.total[i]
        self.take("efforts", efforts, self.efforts, count)
        self.changed = False
        if not self.take("angles", angles, d.q + 7, count):
            return "angles"
        if not self.take("rates", rates, d.u + 6, count):
            return "rates"
        self.still_joints = 0.0 if self.changed else self.still_joints + period
        self.changed = False
        if not self.take("orientation", orientation, imu, 4) or dotted(imu, imu, 4) < 0.25:
            return "orientation"
        if not self.take("gyro", gyro, imu + 4, 3):
            return "gyro"
        if not self.take("accelerometer", accelerometer, imu + 7, 3):
            return "accelerometer"
        self.still_imu = 0.0 if self.changed else self.still_imu + period
        self.period = period
        rotation: Rotation = from_quaternion(imu)
        self.state.update(rotation, load(imu + 4), load(imu + 7), self.efforts, period)
        self.left_share, self.right_share = self.state.forces.share[0], self.state.forces.share[1]
        self.height = d.com.z - min(d.left.sole.position.z, d.right.sole.position.z)
        self.tilt = acos(max(min(d.rotation.z.z, 1.0), -1.0))
        self.support = turned(rotation, load(imu + 7)).z / d.gravity
        return ""

    def start(self, raised: cython.int) -> None:
        """Begin to balance, here. `raised` is the side of a foot to hold in the air, or −1."""
        self.state.recentre()
        self.gait.start(raised)
        self.whole_body.restart()

    def balance(self, now: cython.longlong) -> bool:
        """Return false, and leave the last command, if there is no new one."""
        if not self.gait.update(now, self.period):
            return False
        return self.whole_body.update(cython.address(self.gait.goals), self.period)

    def hold(self, angles: Array, rates: Array, firmness: float) -> None:
        """Have the motors follow these angles with a share of their gains, and bear the limbs."""
        i: cython.int
        wanted: Numbers = numbers(angles, None)
        speeds: Numbers = numbers(rates, None)
        for i in range(self.servo.count):
            self.servo.hold(i, wanted[i], speeds[i], firmness * self.dynamics.bias[i + 6])
            self.servo.stiffness[i] *= firmness

    def relax(self, damping: float) -> None:
        self.servo.relax(damping)

    def remember(self) -> None:
        self.servo.remember()

    def motors(self, fading: float) -> Any:
        """Return the command, with a share `fading` of the one remembered; None if not finite."""
        if fading > 0.0:
            self.servo.mix(fading)
        return self.servo.motors() if self.servo.limit() else None

    def angles(self) -> Array:
        return self.dynamics.q_array[7:].copy()

    def estimate(self) -> Estimate:
        return self.state.snapshot()

    def command(self) -> Command:
        return self.gait.command()

    def obey(self, command: Command | None) -> None:
        self.gait.stance.order = command

    def route(self) -> Route:
        return self.gait.route

    def touchdowns(self) -> int:
        return self.gait.touchdowns

    def foothold(self) -> Array | None:
        if not self.gait.stepping:
            return None
        plan: Plan = self.gait.stepper.plan
        return np.array(pose(plan.foot[2].position, plan.foot[2].rotation))

    def saturated(self) -> Any:
        servo: Servo = self.servo
        return np.array(
            [abs(servo.total[i]) >= SATURATED * servo.effort_max[i] for i in range(servo.count)]
        )
