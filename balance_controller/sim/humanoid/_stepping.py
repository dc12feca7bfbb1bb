"""The feet: where they stand, when one steps, and how it swings to its foothold."""

import math

import numpy as np

from balance_controller._checks import Array
from balance_controller.control import Command, Status
from balance_controller.sim.humanoid._body import Body
from balance_controller.sim.humanoid._geometry import Pose, turn, turned
from balance_controller.sim.humanoid._ground import Ground
from balance_controller.sim.humanoid._model import TIME_STEP
from balance_controller.sim.humanoid._whole_body import SoleTarget

SWING_TIME = 0.26  # s

_PATIENCE = 0.01  # s of NOT_CAPTURABLE before a step, so that a spike of noise starts none
_SETTLING_TIME = 0.1  # s from touchdown to the next step, for the estimate to show the new contact
_CHOOSING_TIME = 0.06  # s into the swing during which the foothold may change
_CLEARANCE = 0.04  # m
_LANDING_SPEED = 0.15  # m/s
_SPACING = 0.04  # m, of the candidates
_OVERSTEP = 0.08  # m: how far past the capture point a candidate must be
# Where the left sole may land, from the right one: beside it, or in line once well clear of it.
_GRID = _SPACING * np.mgrid[-15:16, 0:16].reshape(2, -1).T
_PLACES = _GRID[_GRID[:, 1] >= np.minimum(0.11, 0.19 - 0.54 * np.abs(_GRID[:, 0]))]


class Swing:
    """The path of a sole: a cubic to the goal, which may change on the way, plus a lift."""

    def __init__(self, side: int, start: Pose, goal: Pose) -> None:
        self.side, self.goal, self.elapsed = side, goal, 0.0
        self._rotation = start.rotation.copy()
        # The position, then the turn since the start.
        self._place, self._velocity = np.concatenate([start.position, np.zeros(3)]), np.zeros(6)

    def advance(self) -> SoleTarget:
        """Return the target of the next time step. Past its time, the sole sinks until it lands."""
        left = SWING_TIME - self.elapsed
        self.elapsed += TIME_STEP
        landing = np.array([0.0, 0.0, -_LANDING_SPEED, 0.0, 0.0, 0.0])
        if left > 1.5 * TIME_STEP:
            goal = np.concatenate([self.goal.position, turn(self._rotation, self.goal.rotation)])
            acceleration = 6.0 * (goal - self._place) / left**2
            acceleration -= (4.0 * self._velocity + 2.0 * landing) / left
        else:
            self._velocity, acceleration = landing, np.zeros(6)
        self._place = self._place + TIME_STEP * (self._velocity + 0.5 * TIME_STEP * acceleration)
        self._velocity = self._velocity + TIME_STEP * acceleration
        motion = np.array([self._place, self._velocity, acceleration])
        motion[:, 2] += _lift(self.elapsed)
        pose = Pose(motion[0, :3], turned(self._rotation, motion[0, 3:]))
        return SoleTarget(pose, False, motion[1], motion[2])


def _lift(elapsed: float) -> Array:
    """Height, rate and acceleration of a bump that starts and ends at rest."""
    if elapsed >= SWING_TIME:
        return np.zeros(3)
    rate = 2.0 * math.pi / SWING_TIME
    cosine, sine = math.cos(rate * elapsed), math.sin(rate * elapsed)
    return 0.5 * _CLEARANCE * np.array([1.0 - cosine, rate * sine, rate * rate * cosine])


class Feet:
    """Keeps the soles in place, and steps when the balance controller says that it must.

    Attributes:
        targets: For the left and the right sole.
        candidates: The footholds on offer, early in a swing. A change gives a new list.
        steps: The number of steps begun.
    """

    def __init__(
        self, body: Body, ground: Ground, targets: list[SoleTarget], max_steps: int
    ) -> None:
        self._body, self._ground, self._max_steps = body, ground, max_steps
        self.targets = targets
        self.swing: Swing | None = None
        self.candidates: list[Pose] = []
        self.steps = 0
        self._wait = _PATIENCE  # until the next step, if the status stays NOT_CAPTURABLE

    def support(self) -> Array:
        """Return the middle of the loaded soles, (3,)."""
        left, right = (sole.pose.position for sole in self._body.soles)
        on_left, on_right = (target.loaded for target in self.targets)
        return (on_left * left + on_right * right) / (on_left + on_right)

    def step_to(self, foothold: Pose) -> None:
        """Aim the swing at `foothold`. It is ignored unless there are candidates on offer."""
        if self.swing is not None and self.candidates:
            self.swing.goal = foothold

    def advance(self, command: Command | None) -> None:
        """Update `targets` for the next time step, given the command in force."""
        if self.swing is None:
            self._wait -= TIME_STEP
            if command is None or command.status is not Status.NOT_CAPTURABLE:
                self._wait = max(self._wait, _PATIENCE)
            elif self._wait < 0.5 * TIME_STEP and self.steps < self._max_steps:
                self._lift_off(command.capture_point)
        if self.swing is not None:
            self._carry(self.swing)

    def _lift_off(self, capture_point: Array) -> None:
        fall = (capture_point - self.support())[:2]
        side = self._stepping_side(fall)
        start, stance = self.targets[side].pose, self.targets[1 - side].pose
        places = stance.position[:2] + _PLACES * (1.0, -1.0 if side else 1.0)
        # The capture point only runs further away, so a foot short of it would be of no use.
        beyond = (places - capture_point[:2]) @ fall >= _OVERSTEP * math.hypot(*fall)
        self.candidates = self._ground.footholds(places[beyond])
        if self.candidates:
            # Until a foothold is chosen, head for the nearest.
            goal = min(self.candidates, key=lambda pose: math.dist(pose.position, start.position))
            self.swing = Swing(side, start, goal)
            self.steps += 1
        self._wait = _SETTLING_TIME

    def _stepping_side(self, fall: Array) -> int:
        """Return 0 for the left foot or 1 for the right. The legs never cross."""
        left, right = self.targets
        if left.loaded != right.loaded:
            return int(left.loaded)
        stagger = left.pose.position[0] - right.pose.position[0]
        if abs(fall[0]) > abs(fall[1]) and abs(stagger) > 0.05:
            return int(stagger * fall[0] > 0.0)  # the foot that trails
        return int(fall[1] < -0.2 * abs(fall[0]))  # the foot on the side of the fall

    def _carry(self, swing: Swing) -> None:
        if self.candidates and swing.elapsed > _CHOOSING_TIME:
            self.candidates = []
        if swing.elapsed > 0.7 * SWING_TIME and len(self._body.sole_contacts[swing.side]):
            # Stay where the sole has landed, flat on the surface that it aimed for.
            position, normal = self._body.soles[swing.side].pose.position, swing.goal.rotation[:, 2]
            position = position - normal * (normal @ (position - swing.goal.position))
            self.targets[swing.side] = SoleTarget(Pose(position, swing.goal.rotation), True)
            self.swing = None
        else:
            self.targets[swing.side] = swing.advance()
