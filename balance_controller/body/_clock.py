"""The time of the readings, and for how long none has been of use."""

import math

_USUAL_PERIOD = 0.002  # s: taken for the first reading
_LONGEST_USUAL = 0.005  # s: a longer period is a gap
_SHORTEST_PERIOD = 1e-4  # s: differences over less would be all noise


class Clock:
    """Call `period` for each reading, and then `accept` or `skip`.

    Attributes:
        timeout: For how long the robot may go without a usable reading, s.
        elapsed: Seconds up to the last accepted reading, without the jumps.
        trouble: What was wrong with the last reading's values; or nothing.
        stale: Why there has been no usable reading for longer than `timeout`; or nothing.
        jump: By how many seconds the last reading's time jumped, if by more than `timeout`.
    """

    def __init__(self, timeout: float) -> None:
        self.timeout, self.elapsed, self.jump = timeout, 0.0, 0.0
        self.trouble = self.stale = ""
        self._accepted = self._skipped = math.nan
        self._usual, self._lost = _USUAL_PERIOD, 0.0

    def period(self, time: float) -> float:
        """Return the time since the last accepted reading; 0 if this one is no later."""
        period, self.jump = time - self._accepted, 0.0
        if _SHORTEST_PERIOD <= period <= self.timeout:
            return period
        if not math.isfinite(time):
            return 0.0
        if not self.elapsed:
            return self._usual
        if abs(period) > self.timeout:
            self.jump = period
            return self._usual
        # One early reading is out of order. A second that follows it shows a clock set back.
        return self._usual if period < 0.0 and time - self._skipped >= _SHORTEST_PERIOD else 0.0

    def accept(self, time: float, period: float) -> None:
        self._accepted = time
        self.elapsed += period
        if self._lost:
            self._lost, self._skipped, self.trouble, self.stale = 0.0, math.nan, "", ""
        elif period <= _LONGEST_USUAL:
            self._usual = period

    def skip(self, time: float, trouble: str) -> None:
        """Note a reading that is of no use: for `trouble` with its values, or else for its time."""
        self._skipped, self.trouble = time, trouble
        self._lost += self._usual
        if self.jump or self._lost > self.timeout:
            self.stale = trouble or "the readings are stale: their time does not advance"
