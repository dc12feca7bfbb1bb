"""Which instants of simulated time get a tick. All times are in nanoseconds."""

import collections

_STEPS = 3  # of /clock that must all be long; one alone is a jump or a lost message
_LONGEST_STEP = 10**9  # a clock that is slower is paused in between


class SimulatedTime:
    """Follows /clock and, between its messages if they are rare, the stamps of an input.

    Attributes:
        now: The latest time known.
        period: From one tick to the next.
        coarse_step: The step of /clock if that is too long for `period`, or else 0.
    """

    def __init__(self, period: int) -> None:
        self.period, self.now, self.coarse_step = period, 0, 0
        self._clock: int | None = None
        self._due: int | None = None
        self._steps: collections.deque[int] = collections.deque([0], _STEPS)

    def set_period(self, period: int) -> None:
        """Count the next tick from the last."""
        if self._due is not None:
            self._due += period - self.period
        self.period = period

    def set_due(self, due: int | None) -> None:
        """Tick next at `due`, or else at the first chance."""
        self._due = due

    def read_clock(self, time: int) -> None:
        """Take a message of /clock. One that stamps have overtaken does not turn the time back."""
        last, self._clock = self._clock, time
        if last is not None and time != last:
            self._steps.append(time - last)
            step = min(self._steps)
            self.coarse_step = step if 1.5 * self.period < step <= _LONGEST_STEP else 0
        self.now = time if last is None or time < last else max(time, self.now)

    def read_stamp(self, stamp: int) -> bool:
        """Take the stamp of an input, and return whether it has advanced the time.

        A stamp at the next step of /clock is left to that message, which in lockstep comes after
        all the inputs. One beyond the step after that is of another clock, or wrong.
        """
        if self._clock is None or not self.now < stamp < self._clock + 2 * self.coarse_step:
            return False
        if abs(stamp - self._clock - self.coarse_step) < self.period // 2:
            return False
        self.now = stamp
        return True

    def claim_tick(self) -> bool:
        """Whether a period has passed, give or take a tenth, or time has jumped back."""
        period, tolerance = self.period, self.period // 10
        lateness = 0 if self._due is None else self.now - self._due
        if -2 * period < lateness < -tolerance:
            return False
        # A clock whose steps do not divide the period still gives the right rate on average.
        made_up = lateness if tolerance < lateness < period - tolerance else 0
        self._due = self.now + period - made_up
        return True
