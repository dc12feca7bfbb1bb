# cython: language_level=3
"""The inverse-dynamics QP: its variables, its limits, and the kinds of wish that it can weigh.

The variables x are the accelerations of the joints that matter to balance, then each foot's
wrench in the frame of its ground. The base's six rows of M u̇ + h = τ + Σ Jᵀ f give the base's
acceleration, and the other rows the torques; both are affine in x, so no equality is left. An
affine function is kept as a row of coefficients with the constant last.

Accelerations are in units of g / height, forces in weights, and moments in weights times the
height. So the same weights serve a robot of any size.
"""

from __future__ import annotations

import cython
import daqp
import numpy as np
from cython.cimports.balance_controller._geometry.points import Vector, clip
from cython.cimports.balance_controller.body._memory import (
    Numbers,
    copied,
    indices,
    numbers,
    table,
    zeros,
)
from cython.cimports.balance_controller.body._space import (
    Rotation,
    Spatial,
    accumulate,
    dotted,
    factor,
    plus,
    power,
    put,
    scaled,
    solved,
    spatial,
    unturned,
    wedge,
    zero,
)
from cython.cimports.balance_controller.body.estimation._dynamics import Dynamics, Leg, Link
from cython.cimports.balance_controller.body.estimation._state import State
from cython.cimports.balance_controller.body.whole_body._program import CONE_ROWS
from cython.cimports.libc.string import memset

from balance_controller.body.model import Robot

FREE = cython.declare(cython.double, 1e30)  # DAQP's infinity
EFFORT_SHARE = cython.declare(cython.double, 0.97)  # of a limit: the rest is for the motor's PD
SPEED_SHARE = cython.declare(cython.double, 0.88)  # of a limit: the rest is for overshoot
ANGLE_MARGIN = cython.declare(cython.double, 0.01)  # rad, kept from a joint's stop
LEAST_BEND = cython.declare(cython.double, 0.15)  # rad: a straighter knee could fold backwards
STOP_TIME = cython.declare(cython.double, 0.06)  # s: a joint stays so far from reaching its stop
SPEED_TIME = cython.declare(cython.double, 0.02)  # s: and so far from its top speed; over the delay
HARDEST_BRAKING = cython.declare(cython.double, 20.0)  # in g / height: what a limit may demand
MOST_ITERATIONS = 200  # bounds the time of a tick; a hard one takes 40


class Program:
    """Call `begin`, `add_foot` twice, `add_dynamics`, any of `want…`, and `solve`."""

    def __init__(self, robot: Robot, state: State, joints: list[int]) -> None:
        d: Dynamics = state.dynamics
        self.kept = kept = []
        self.state, self.dynamics, self.joints = state, d, indices(np.add(joints, 6), kept)
        self.moving, self.size = len(joints), len(joints) + 12
        self.force_unit, self.moment_unit = d.mass * d.gravity, d.mass * d.gravity * d.height
        self.acceleration_unit = d.gravity / d.height
        self.angle_min, self.angle_max = copied(robot.lower, kept), copied(robot.upper, kept)
        for foot in robot.feet:
            if robot.standing_angles[foot.knee] > foot.straight:
                self.angle_min[foot.knee] = foot.straight + LEAST_BEND
            else:
                self.angle_max[foot.knee] = foot.straight - LEAST_BEND
        self.top_speed = copied(SPEED_SHARE * robot.speed_limits, kept)
        self.effort_max = copied(robot.effort_limits, kept)
        rows = self.moving + 2 * CONE_ROWS
        self.arrays = (
            np.eye(self.size),
            np.zeros(self.size),
            np.zeros((rows, self.size)),
            np.full(self.size + rows, FREE),
            np.full(self.size + rows, -FREE),
        )
        self.hessian, self.gradient = table(self.arrays[0], kept), numbers(self.arrays[1], kept)
        self.constraints = table(self.arrays[2], kept)
        self.upper, self.lower = numbers(self.arrays[3], kept), numbers(self.arrays[4], kept)
        self.base = table(np.zeros((6, self.size + 1)), kept)
        self.torque = table(np.zeros((d.size, self.size + 1)), kept)
        self.wrenches, self.row = table(np.zeros((12, 6)), kept), zeros(self.size + 1, kept)
        self.solution, self.solver = zeros(self.size, kept), daqp.solve

    def begin(self) -> cython.void:
        n: cython.int = self.size
        memset(self.hessian[0], 0, n * n * cython.sizeof(cython.double))
        memset(self.gradient, 0, n * cython.sizeof(cython.double))

    def add_foot(
        self, side: cython.int, ground: Rotation, bearing: float, friction: float, margin: float
    ) -> cython.void:
        """Keep the foot's force in an octagon of friction, and its CoP `margin` inside the sole.

        The wrench of a foot that may bear nothing is left free and has no effect: pinning it to
        zero would make all its constraints active at once.
        """
        i: cython.int
        leg: Leg = self.dynamics.leg(side)
        down: cython.bint = bearing > 0.0
        for i in range(3):
            axis: Vector = scaled(ground.x if i == 0 else ground.y if i == 1 else ground.z, down)
            put(self.wrenches[6 * side + i], Spatial(scaled(axis, self.force_unit), zero()))
            put(self.wrenches[6 * side + i + 3], Spatial(zero(), scaled(axis, self.moment_unit)))
        first: cython.int = self.moving + 6 * side
        self.lower[first + 2], self.upper[first + 2] = (0.0, bearing) if down else (-FREE, FREE)
        half_length: float = (
            max(leg.half_length - margin, 0.5 * leg.half_length) / self.dynamics.height
        )
        half_width: float = (
            max(leg.half_width - margin, 0.5 * leg.half_width) / self.dynamics.height
        )
        for i in range(CONE_ROWS):
            index: cython.int = self.moving + CONE_ROWS * side + i
            row: Numbers = cython.address(self.constraints[index][first])
            sign: float = 1.0 if i % 2 else -1.0
            if i < 4:
                row[i // 2], row[2] = sign, -friction
            elif i < 8:
                row[0], row[1], row[2] = sign, 1.0 if i < 6 else -1.0, -friction * 2.0**0.5
            elif i < 12:
                row[i // 2 - 1], row[2] = sign, -(half_width if i < 10 else half_length)
            else:  # friction about the normal, of a pressure that is spread over half of the sole
                row[5], row[2] = sign, -0.5 * friction * half_length
            self.upper[self.size + index] = 0.0 if down else FREE

    def add_dynamics(self) -> cython.void:
        """Express the base's acceleration and the torques in x, and bound the joints."""
        i: cython.int
        j: cython.int
        k: cython.int
        d: Dynamics = self.dynamics
        block: cython.double[36] = cython.declare(cython.double[36])
        six: cython.double[6] = cython.declare(cython.double[6])
        for i in range(36):
            block[i] = d.inertia[i // 6][i % 6]
        factor(block)
        for j in range(self.size + 1):
            if j < self.moving:
                for i in range(6):
                    six[i] = -self.acceleration_unit * d.inertia[self.joints[j]][i]
            elif j < self.size:  # a robot with a load moves as the model would with less force
                leg: Leg = d.leg((j - self.moving) // 6)
                wrench: Spatial = spatial(self.wrenches[j - self.moving])
                for i in range(6):
                    six[i] = power(leg.column(i), wrench) / self.state.forces.mass_ratio
            else:
                moment: Vector = wedge(self.state.forces.com_offset, Vector(0, 0, -self.force_unit))
                put(six, Spatial(zero(), unturned(d.rotation, moment)))
                accumulate(six, d.bias, -1.0, 6)
            put(six, solved(block, spatial(six)))
            for i in range(6):
                self.base[i][j] = six[i]

        for k in range(self.moving):
            i = self.joints[k]
            row: Numbers = self.torque[i]
            for j in range(self.moving):
                row[j] = self.acceleration_unit * d.inertia[i][self.joints[j]]
            for j in range(12):
                sole: Link = d.left.sole if j < 6 else d.right.sole
                row[self.moving + j] = -dotted(sole.jacobian[i], self.wrenches[j], 6)
            row[self.size] = d.bias[i]
            for j in range(6):
                accumulate(row, self.base[j], d.inertia[i][j], self.size + 1)
            most: float = self.effort_max[i - 6]
            for j in range(self.size):
                self.constraints[k][j] = row[j] * (1.0 / most)
            self.upper[self.size + k] = EFFORT_SHARE - row[self.size] / most
            self.lower[self.size + k] = -EFFORT_SHARE - row[self.size] / most
        self.limit_joints()

    def limit_joints(self) -> cython.void:
        """Bound each acceleration so that the joint keeps within its angles and its speed."""
        k: cython.int
        for k in range(self.moving):
            i: cython.int = self.joints[k] - 6
            angle: float = self.dynamics.q[i + 7]
            rate: float = self.dynamics.u[i + 6]
            top: float = self.top_speed[i]
            fastest: float = clip((self.angle_max[i] - ANGLE_MARGIN - angle) / STOP_TIME, -top, top)
            slowest: float = clip(
                (self.angle_min[i] + ANGLE_MARGIN - angle) / STOP_TIME, -top, fastest
            )
            unit: float = SPEED_TIME * self.acceleration_unit
            self.upper[k] = max((fastest - rate) / unit, -HARDEST_BRAKING)
            self.lower[k] = min((slowest - rate) / unit, HARDEST_BRAKING)

    def add_row(self, target: float, weight: float, first: cython.int) -> cython.void:
        """Add (weight (row · x − target))² to the cost. The row is zero before `first`."""
        i: cython.int
        row: Numbers = self.row
        for i in range(first, self.size):
            entry: float = weight * weight * row[i]
            if entry != 0.0:
                accumulate(
                    cython.address(self.hessian[i][first]), row + first, entry, i + 1 - first
                )
                self.gradient[i] += entry * (row[self.size] - target)

    def want(self, variable: cython.int, target: float, weight: float) -> cython.void:
        """Wish for one variable, in its unit."""
        self.hessian[variable][variable] += weight * weight
        self.gradient[variable] -= weight * weight * target

    def want_motion(
        self, link: Link, direction: Spatial, target: float, weight: float
    ) -> cython.void:
        """Wish for a link's acceleration along `direction`, in m/s²."""
        i: cython.int
        row: Numbers = self.row
        for i in range(self.moving):
            column: Spatial = spatial(link.jacobian[self.joints[i]])
            row[i] = self.acceleration_unit * power(direction, column)
        memset(row + self.moving, 0, 12 * cython.sizeof(cython.double))
        row[self.size] = power(direction, link.drift)
        for i in range(6):
            amount: float = power(direction, spatial(link.jacobian[i]))
            if amount != 0.0:
                accumulate(row, self.base[i], amount, self.size + 1)
        self.add_row(target, weight / self.dynamics.gravity, 0)

    def want_turn(self, axis: cython.int, target: float, weight: float) -> cython.void:
        """Wish for the base's angular acceleration about an axis of its own, in rad/s²."""
        i: cython.int
        for i in range(self.size + 1):
            self.row[i] = self.base[3 + axis][i]
        self.add_row(target, weight / self.acceleration_unit, 0)

    def want_wrench(self, direction: Spatial, target: float, weight: float) -> cython.void:
        """Wish for the feet's total wrench about the base along `direction`, in N."""
        j: cython.int
        for j in range(12):
            wrench: Spatial = spatial(self.wrenches[j])
            arm: Vector = (
                self.dynamics.left.sole.position if j < 6 else self.dynamics.right.sole.position
            )
            wrench.angular = plus(wrench.angular, wedge(arm, wrench.linear))
            self.row[self.moving + j] = power(direction, wrench)
        self.row[self.size] = 0.0
        self.add_row(target, weight / self.force_unit, self.moving)

    def solve(self) -> cython.bint:
        """Return whether `solution` is new. The joints' stops and speeds yield to their torques."""
        i: cython.int
        j: cython.int
        for i in range(self.size):
            for j in range(i):
                self.hessian[j][i] = self.hessian[i][j]
        x, _, flag, _ = self.solver(*self.arrays, iter_limit=MOST_ITERATIONS)
        if flag < 1:
            for i in range(self.moving):
                self.lower[i], self.upper[i] = -FREE, FREE
            x, _, flag, _ = self.solver(*self.arrays, iter_limit=MOST_ITERATIONS)
        found: Numbers = numbers(x, None)
        if flag < 1 or not dotted(found, found, self.size) < FREE:
            return False
        for i in range(self.size):
            self.solution[i] = found[i]
        return True

    def effort(self, joint: cython.int) -> float:
        """Return the torque of one of `joints` at the solution."""
        row: Numbers = self.torque[joint]
        return row[self.size] + dotted(row, self.solution, self.size)
