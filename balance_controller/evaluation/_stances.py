"""Pushes of a pendulum in a closed loop without ROS, for the tests and the benchmarks."""

import collections
import dataclasses
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from balance_controller._checks import Array, as_vector
from balance_controller.contact import Contact
from balance_controller.control import BalanceController, Command, Settings, Supervisor
from balance_controller.sim.pendulum import Pendulum

FOOT = np.array([[0.12, 0.06, 0], [-0.12, 0.06, 0], [-0.12, -0.06, 0], [0.12, -0.06, 0]])
UP = np.array([0.0, 0.0, 1.0])
# Limits that a formula or optimal control can state: no margin, and friction that never binds.
IDEAL = Settings(
    height_min=0.6,
    height_max=0.9,
    stiffness_min=0.980665,
    stiffness_max=19.6133,
    cop_margin=0,
    friction=1e3,
)


@dataclasses.dataclass(frozen=True, eq=False)
class Stance:
    """A robot before a push.

    Attributes:
        noise: Standard deviations of the measured position and velocity. With noise, or with an
            `actuation_delay` in the settings, which is then real, the supervisor is in the loop.
        offset: A constant error of the position that the supervisor is told.
        overweight: How much heavier the robot is than the controller believes, as a share.
    """

    points: Array = dataclasses.field(default_factory=FOOT.copy)
    position: ArrayLike = (0.0, 0.0, 0.8)
    settings: Settings = IDEAL
    controller: Callable[[Settings], Any] = BalanceController
    noise: tuple[float, float] = (0.0, 0.0)
    offset: tuple[float, float, float] = (0.0, 0.0, 0.0)
    overweight: float = 0.0
    seed: int = 0

    def but(self, **changes: Any) -> "Stance":
        """Return a copy with other settings."""
        return dataclasses.replace(self, settings=self.settings.replace(**changes))

    def first_command(self, velocity: ArrayLike) -> Command:
        return self.controller(self.settings).step(self.position, velocity, Contact(self.points))

    def run(self, velocity: ArrayLike, duration: float) -> Iterator[tuple[Pendulum, Command]]:
        """Yield the robot and its command at each tick after a push, until control ends."""
        period = 1.0 / self.settings.control_rate
        robot = Pendulum(self.position, velocity, self.settings.gravity)
        real = self.settings.actuation_delay or any(self.noise)
        loop = self._real_loop(robot) if real else self._ideal_loop(robot)
        for _, (command, applied) in zip(range(round(duration / period)), loop, strict=False):
            yield robot, command
            if not command.status.in_control:
                return
            robot.advance(applied.stiffness / (1.0 + self.overweight), applied.cop, period)

    def recovers(self, velocity: ArrayLike, slack: float = 1e-3) -> bool:
        """Whether the CoM comes to rest near its target within 8 s, its height within limits."""
        contact, s = Contact(self.points), self.settings
        goal, up = contact.centroid + s.target_height * UP, contact.normal / contact.normal[2]
        calm = 0.02 + 3.0 * self.noise[1]
        for robot, command in self.run(velocity, 8.0):
            error = robot.position - goal
            height = s.target_height + error @ up
            if command.capture_margin < -0.3 or not (
                s.height_min - slack <= height <= s.height_max + slack
            ):
                return False
            if error @ error < 1e-4 and robot.velocity @ robot.velocity < calm * calm:
                return True
        return False

    def _ideal_loop(self, robot: Pendulum) -> Iterator[tuple[Command, Command]]:
        controller, contact = self.controller(self.settings), Contact(self.points)
        while True:
            command = controller.step(robot.position, robot.velocity, contact)
            yield command, command

    def _real_loop(self, robot: Pendulum) -> Iterator[tuple[Command, Command]]:
        """The robot has stood still until the push, so those commands are still on their way."""
        s, rng = self.settings, np.random.default_rng(self.seed)
        supervisor, period = Supervisor(s, self.controller(s)), round(1e9 / s.control_rate)
        supervisor.receive_contact(1, "", self.points)
        delay = round(s.actuation_delay * s.control_rate)
        sent: collections.deque[Command] = collections.deque(maxlen=delay + 1)
        for tick in range(1, 1 << 40):
            position, velocity = as_vector("position", self.position), np.zeros(3)
            if tick > delay:
                position = robot.position + rng.normal(self.offset, self.noise[0])
                velocity = robot.velocity + rng.normal(0.0, self.noise[1], 3)
            supervisor.receive_state(tick * period, "", position.tolist(), velocity.tolist())
            sent.append(supervisor.tick(tick * period))
            if tick > delay:
                yield sent[-1], sent[0]


def boundary(holds: Callable[[float], bool], good: float, bad: float, halvings: int = 11) -> float:
    """Return the last value from `good` towards `bad` for which `holds` is true, by bisection."""
    for _ in range(halvings):
        middle = 0.5 * (good + bad)
        good, bad = (middle, bad) if holds(middle) else (good, middle)
    return good


def random_stance(rng: np.random.Generator, **changes: Any) -> Stance:
    """Return a CoM at rest inside a random polygon, half of them tilted, with random limits."""
    count = int(rng.integers(3, 9))
    angles = (np.arange(count) + rng.uniform(-0.3, 0.3, count)) * 2.0 * np.pi / count
    corners = np.c_[np.cos(angles), np.sin(angles)] * rng.uniform([0.08, 0.05], [0.25, 0.15])
    turn = np.exp(2j * np.pi * rng.random())
    corners = corners @ np.array([[turn.real, turn.imag], [-turn.imag, turn.real]])
    slope = rng.uniform(-0.35, 0.35, 2) * rng.integers(2)
    points, height = np.c_[corners, corners @ slope], rng.uniform(0.5, 1.0)
    limits = {
        "target_height": height,
        "height_min": height * rng.uniform(0.55, 0.98),
        "height_max": height * rng.uniform(1.02, 1.4),
        "stiffness_min": rng.uniform(0.03, 0.3) * IDEAL.gravity / height,
        "stiffness_max": rng.uniform(1.3, 3.0) * IDEAL.gravity / height,
    }
    position = 0.5 * (rng.dirichlet(np.ones(count)) @ points + Contact(points).centroid)
    return Stance(points, position + height * UP, IDEAL.replace(**{**limits, **changes}))
