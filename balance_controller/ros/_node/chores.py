"""Work that must not delay a tick, done in short steps in the time that is left."""

import collections
import dataclasses
import math
import time
from collections.abc import Callable, Iterator

Steps = Iterator[None]  # a generator that yields at least every few hundred microseconds
_PATIENCE = 0.02  # s; a node whose ticks leave no time at all must still answer its services
_NEGLECT = 0.2  # s; where ticks are so long that a step after each is too few, all work is done


@dataclasses.dataclass
class _Routine:
    period: float
    job: Callable[[], Steps | None]
    due: float = 0.0


class Chores:
    """A queue of jobs. A job that fails is reported and dropped: it must not stop control.

    Attributes:
        neglected: Whether the steps being taken are long overdue, and so have no deadline.
    """

    def __init__(self, report: Callable[[str], object]) -> None:
        self._report = report
        self._routines: dict[object, _Routine] = {}
        self._queue: collections.deque[tuple[object, Steps]] = collections.deque()
        self._next_due = math.inf
        self._last_step = self._last_idle = time.monotonic()
        self.neglected = False

    def repeat(self, job: Callable[[], Steps | None], period: float) -> None:
        """Run `job`, a generator function or a plain one, every `period` seconds from now on."""
        self._routines[job] = _Routine(period, job)
        self._next_due = 0.0

    def hurry(self, job: Callable[[], Steps]) -> None:
        """Run `job` once, ahead of the others."""
        self._queue.appendleft((job, job()))

    def complete(self, job: Callable[[], Steps]) -> None:
        """Run `job` now, however long it takes."""
        steps = job()
        while self._step(steps):
            pass

    def cancel(self, job: object) -> None:
        """Drop `job`, even halfway through."""
        self._routines.pop(job, None)
        self._queue = collections.deque(entry for entry in self._queue if entry[0] != job)

    def run(self, deadline: float) -> None:
        """Take steps until `deadline` on the monotonic clock."""
        now = time.monotonic()
        if now >= self._next_due:
            self._enqueue_due(now)
        if not self._queue:
            self._last_step = self._last_idle = now
        self.neglected = now - self._last_idle > _NEGLECT and now - self._last_step > _PATIENCE
        while self._queue and (
            now < deadline or self.neglected or now - self._last_step > _PATIENCE
        ):
            entry = self._queue[0]
            if not self._step(entry[1]) and entry in self._queue:
                self._queue.remove(entry)
            self._last_step = now = time.monotonic()
        if not self._queue:
            self._last_idle = now

    def _step(self, steps: Steps) -> bool:
        try:
            next(steps)
        except StopIteration:
            return False
        except Exception as error:
            self._report(f"a task beside the control loop failed: {error!r}")
            return False
        return True

    def _enqueue_due(self, now: float) -> None:
        waiting = [job for job, _ in self._queue]
        for routine in self._routines.values():
            if now >= routine.due:
                routine.due += routine.period
                if routine.due <= now:
                    routine.due = now + routine.period
                if routine.job not in waiting:
                    self._queue.append((routine.job, _steps_of(routine.job)))
        self._next_due = min((routine.due for routine in self._routines.values()), default=math.inf)


def _steps_of(job: Callable[[], Steps | None]) -> Steps:
    yield from job() or ()
