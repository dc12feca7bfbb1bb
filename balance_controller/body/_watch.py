"""What the modes watch for: bad readings, a fall, and feet that gain or lose the weight."""

import math

from balance_controller.body._loop import Loop
from balance_controller.body.model import Robot

_USUAL_PERIOD = 0.002  # s: taken for the first reading
_SHORTEST_PERIOD = 1e-4  # s: differences over less would be all noise
_FROZEN = 0.1  # s: a robot under control moves its sensors by a bit in far less
_FALLEN_HEIGHT = 0.55  # of the CoM's: no leg lifts the robot from there
_FALLEN_TILT = 1.3  # rad: further than the trunk swings to balance
_FOOT_LOAD, _FEET_LOAD = 0.15, 0.55  # weights on each foot and on both, to begin balancing
_LOAD_TIME = 0.05  # s: longer than a bounce, and shorter than stiff legs take to topple
_LIFTED_LOAD = 0.25  # weights on both feet
_LIFTED_TIME = 0.12  # s: longer than any stumble
_CARRIED = 0.5  # g felt with no load on the feet: a robot in free fall is not lifted


class Watch:
    """Keeps the time.

    Attributes:
        elapsed: Seconds of accepted readings.
        trouble: Why the last tick made no new command; or nothing.
        fault: Why the robot must stop; or nothing.
    """

    def __init__(self, robot: Robot, loop: Loop) -> None:
        self.settings, self._loop = robot.settings, loop
        self._time: float | None = None
        self._period, self._lost, self._unsolved = _USUAL_PERIOD, 0.0, 0.0
        self.elapsed, self.trouble, self.fault = 0.0, "", ""
        self.restart()

    def restart(self) -> None:
        """Begin a mode."""
        self._since, self._lasting = self.elapsed, 0.0

    def period(self, time: float) -> float:
        """Return the time since the last reading; 0 if this one is no later."""
        if self._time is None:
            return _USUAL_PERIOD if math.isfinite(time) else 0.0
        period, limit = time - self._time, self.settings.state_timeout
        if _SHORTEST_PERIOD <= period <= limit:
            self._period, self.fault = period, ""
            return period
        if limit < abs(period) < math.inf:
            self.fault = f"the readings are stale: their time jumped by {period:.3g} s"
            return self._period
        return 0.0

    def accept(self, time: float) -> None:
        self._time = time
        self.elapsed += self._period
        if self._lost:
            self._lost, self.trouble = 0.0, ""

    def skip(self, reason: str) -> None:
        """Note a reading that is of no use."""
        self._lost += self._period
        self.trouble = reason
        if self._lost > self.settings.state_timeout:
            self.fault = reason

    def solved(self, solved: bool, period: float) -> None:
        """Note whether balancing found a command."""
        self._unsolved = 0.0 if solved else self._unsolved + period
        self.trouble = "" if solved else "the whole-body QP has no solution"
        if self._unsolved > self.settings.state_timeout:
            self.fault = self.trouble

    def toppled(self) -> bool:
        return self._loop.tilt > _FALLEN_TILT

    def fallen(self) -> bool:
        """Return whether the fall is certain. Frozen sensors, which would hide it, are a fault."""
        loop = self._loop
        frozen = loop.still_joints > _FROZEN or loop.still_imu > _FROZEN
        if frozen and self.elapsed - self._since > _FROZEN:
            part = "the joints'" if loop.still_joints > _FROZEN else "the IMU's"
            self.fault = f"{part} readings are frozen"
        low = loop.height < _FALLEN_HEIGHT * self.settings.target_height
        return low or loop.tilt > _FALLEN_TILT

    def loaded(self, period: float) -> bool:
        """Return whether both feet have borne the weight for a moment."""
        left, right = self._loop.left_share, self._loop.right_share
        bearing = min(left, right) > _FOOT_LOAD and left + right > _FEET_LOAD
        self._lasting = self._lasting + period if bearing else 0.0
        return self._lasting > _LOAD_TIME

    def lifted(self, period: float) -> bool:
        """Return whether something other than the feet has carried the robot for a moment."""
        loop = self._loop
        if loop.left_share + loop.right_share < _LIFTED_LOAD and loop.support > _CARRIED:
            self._lasting += period
        elif self._lasting:
            self._lasting = max(self._lasting - period, 0.0)
        return self._lasting > _LIFTED_TIME
