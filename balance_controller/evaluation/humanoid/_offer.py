"""The ground that a stepping robot may use, and the say that another controller has in it."""

import math

import numpy as np
from numpy.typing import ArrayLike

from balance_controller._checks import Array
from balance_controller.body import BodyController
from balance_controller.sim.humanoid import Simulation

# A foothold is used this many ticks after its stamp. In lockstep it has surely come by then, so the
# motion does not depend on the machine's load.
FOOTHOLD_TICKS = 3

_GRID = 0.02 * np.mgrid[-7:8, -7:8].reshape(2, -1).T  # m: reaches past a sole's half length
_AROUND = _GRID[np.argsort(np.hypot(*_GRID.T), kind="stable")]
_COUNT = 21  # of the nearest: on level ground they lie within 5 cm, which the plan can make up for
# s into a step: the choice opens once a push has ended, and closes while the foot can still turn.
_OPENS, _CLOSES = 0.06, 0.11
_SAME_PLACE = 1e-3  # m
_NONE = np.empty((0, 7))


class Offer:
    """Stands in for perception: keeps the steps on ground that bears a whole sole.

    Attributes:
        candidates: Early in a step, sole poses near the planned one, (n, 7), in the world frame.
            Otherwise empty. A change gives a new array.
    """

    def __init__(self, simulation: Simulation, controller: BodyController) -> None:
        self._simulation, self._controller = simulation, controller
        self._steps, self._began = -1, math.inf
        self.candidates = self._allowed = _NONE

    def update(self, shift: Array) -> None:
        """Follow a time step. `shift` leads from the world to the controller's odometry frame."""
        controller, simulation = self._controller, self._simulation
        offset, foothold = np.r_[shift, np.zeros(4)], controller.foothold
        if controller.steps != self._steps or foothold is None:
            self._steps, self._began = controller.steps, math.inf
        if foothold is not None:
            self._began = min(self._began, simulation.time)
        is_open = _OPENS <= simulation.time - self._began < _CLOSES
        # A step keeps the place that it was given, and a lasting restriction would bind the next.
        if len(self._allowed) == 1 or not is_open:
            controller.restrict(self._allowed + offset if len(self._allowed) else None)
            self._allowed = _NONE
        if foothold is None or not is_open:
            self.candidates = _NONE
        elif self.candidates is _NONE:
            places = (foothold - offset)[:2] + _AROUND
            self.candidates = simulation.scene.flat_soles(simulation.robot, places)[:_COUNT]
            if simulation.scene.surface(places)[0].any():
                self._allowed = self.candidates

    def choose(self, position: ArrayLike) -> None:
        """Aim the step at the candidate that lies there. Only those are known to be free ground."""
        there = np.linalg.norm(self.candidates[:, :3] - position, axis=1) < _SAME_PLACE
        if there.any():
            self._allowed = self.candidates[there]
