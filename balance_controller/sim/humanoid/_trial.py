"""The humanoid and the balance controller in one process, wired as the two nodes wire them."""

import collections
import math
from typing import NamedTuple

import numpy as np
import yaml
from numpy.typing import ArrayLike

from balance_controller._checks import as_vector
from balance_controller._share import shared_file
from balance_controller.control import Command, Settings, Status, Supervisor, rank_footholds
from balance_controller.parameters import NodeOptions, split_parameters
from balance_controller.sim._robot import Observation
from balance_controller.sim.humanoid._robot import Humanoid

_SECOND = 1_000_000_000
_RANKING_PERIOD = 0.02  # s
_LONGEST_RECOVERY = 5.0  # s
_REST_TIME = 0.1  # s
# One knee cannot hold the crouch of two, and even higher up lifts only 1.3 times the weight.
_ONE_FOOT = {"target_height": 0.82, "height_min": 0.8, "stiffness_max": 16.0}


def shipped_parameters(stance: str = "two_feet") -> tuple[Settings, NodeOptions]:
    """Return what config/jvrc1.yaml gives the balance node, adapted if on one foot."""
    sections = yaml.safe_load(shared_file("config/jvrc1.yaml").read_text(encoding="utf-8"))
    settings, options, _ = split_parameters(Settings, sections["/**"]["ros__parameters"])
    return settings.replace(**_ONE_FOOT) if stance == "one_foot" else settings, options


class Estimator(NamedTuple):
    """The faults of the estimate: its delay in s, and its white noise in m and m/s, per axis."""

    delay: float = 0.0
    position_noise: float = 0.0
    velocity_noise: float = 0.0
    seed: int = 0


class Trial:
    """A closed loop of `robot` and `supervisor`. `options` holds the reach and the swing time."""

    def __init__(
        self,
        robot: Humanoid,
        supervisor: Supervisor,
        options: NodeOptions,
        estimator: Estimator | None = None,
    ) -> None:
        self.robot, self._supervisor, self._options = robot, supervisor, options
        self._estimator = estimator or Estimator()
        self._random = np.random.default_rng(self._estimator.seed)
        self._period = round(_SECOND / supervisor.settings.control_rate)
        self._now, self._next_ranking = _SECOND, 0.0
        # The estimates on their way, oldest first. Before the start, the robot stood still.
        lag = round(self._estimator.delay * _SECOND / self._period)
        self._estimates = collections.deque(
            (self._now - age * self._period, robot.observe()) for age in range(lag, 0, -1)
        )

    def step(self) -> Command:
        """Run one tick of the controller and one period of the robot."""
        self._estimates.append((self._now, self.robot.observe()))
        self._report(*self._estimates.popleft())
        command = self._supervisor.tick(self._now)
        self.robot.advance(command, self._period / _SECOND)
        if command.status is Status.NOT_CAPTURABLE:
            self._choose_foothold()
        self._now += self._period
        return command

    def survives(self, velocity_change: ArrayLike) -> bool:
        """Push the robot, and return whether it comes to rest on its feet within 5 s."""
        robot = self.robot
        robot.push(as_vector("velocity_change", velocity_change))
        deadline, last_moved = robot.time + _LONGEST_RECOVERY, robot.time
        while robot.time < deadline and not robot.fallen:
            self.step()
            if not self._at_rest():
                last_moved = robot.time
            elif robot.time - last_moved >= _REST_TIME:
                return True
        return False

    def _at_rest(self) -> bool:
        body, feet = self.robot.body, self.robot.feet
        return (
            feet.swing is None
            and math.hypot(*body.com_velocity) < 0.03
            and math.dist(body.com[:2], feet.support()[:2]) < 0.03
            and np.abs(body.rates).max() < 0.5
        )

    def _report(self, stamp: int, truth: Observation) -> None:
        position_error, velocity_error = self._random.standard_normal((2, 3))
        position = truth.position + self._estimator.position_noise * position_error
        velocity = truth.velocity + self._estimator.velocity_noise * velocity_error
        self._supervisor.receive_contact(stamp, "world", truth.contact_points)
        self._supervisor.receive_state(stamp, "world", position.tolist(), velocity.tolist())

    def _choose_foothold(self) -> None:
        feet, supervisor = self.robot.feet, self._supervisor
        state, contact = supervisor.predicted_state, supervisor.contact
        if not feet.candidates or self.robot.time < self._next_ranking:
            return
        assert state is not None
        assert contact is not None
        self._next_ranking = self.robot.time + _RANKING_PERIOD
        ranking = rank_footholds(
            *state,
            contact,
            np.array([pose.sole_corners() for pose in feet.candidates]),
            reach=self._options.step_reach,
            swing_time=self._options.swing_time,
            settings=supervisor.settings,
        )
        if ranking.best is not None:
            feet.step_to(feet.candidates[ranking.best])
