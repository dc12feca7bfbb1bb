"""The slow way from wherever the joints are to the standing posture."""

import numpy as np

from balance_controller._checks import Array
from balance_controller.body.model import Robot

_SPEED = 0.5  # rad/s at most: a person beside the robot has time to stop it
_SHORTEST = 0.5  # s
_FIRMING = 0.3  # s, over which limp motors gain their stiffness
_PEAK = 1.5  # the top speed of the eased motion over its mean


class Posing:
    """All joints start and arrive together, at rest."""

    def __init__(self, robot: Robot, angles: Array, firm: bool) -> None:
        self._start = np.clip(angles, robot.lower, robot.upper)
        self._way = robot.standing_angles - self._start
        times = _PEAK * np.abs(self._way) / np.minimum(_SPEED, 0.5 * robot.speed_limits)
        self._duration, self._time, self._firm = max(times.max(), _SHORTEST), 0.0, firm
        self.done = False

    def advance(self, period: float) -> tuple[Array, Array, float]:
        """Return the angles, the rates and the share of the stiffness, one tick on."""
        self._time += period
        self.done = self._time >= self._duration
        s = min(self._time / self._duration, 1.0)
        angles = self._start + s * s * (3.0 - 2.0 * s) * self._way
        rates = 6.0 * s * (1.0 - s) / self._duration * self._way
        return angles, rates, 1.0 if self._firm else min(self._time / _FIRMING, 1.0)
