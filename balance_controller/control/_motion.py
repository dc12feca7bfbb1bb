# cython: language_level=3
"""Where the commands already sent take the CoM."""

from typing import Any

import cython
from cython.cimports.balance_controller._geometry.points import (
    HISTORY,
    Vector,
    moved,
    offset,
    vector,
)
from cython.cimports.balance_controller.control._records import Legs
from cython.cimports.libc.math import cosh, exp, expm1, sinh, sqrt

from balance_controller.control._settings import Settings


class Motion:
    """A pendulum, c̈ = λ (c − r) + g, integrated exactly."""

    def advance(self, stiffness: float, cop: Vector, gravity: float, time: float) -> cython.void:
        angle: float = 0.5 * sqrt(stiffness) * time
        half: float = 0.5 * time * (sinh(angle) / angle if angle else 1.0)
        first: float = 2.0 * half * cosh(angle)  # sinh(√λ t) / √λ
        second: float = 2.0 * half * half  # (cosh(√λ t) − 1) / λ
        push: Vector = moved(Vector(0.0, 0.0, -gravity), offset(self.position, cop), stiffness)
        self.position = moved(moved(self.position, self.velocity, first), push, second)
        self.velocity = moved(moved(self.velocity, self.velocity, stiffness * second), push, first)


class History(Motion):
    """The latest commands, each with the time in nanoseconds from which it acts.

    The legs follow what is `asked` with the time constant `lag`, from what they had `reached` when
    it began to act.
    """

    def configure(self, settings: Settings) -> None:
        self.gravity, self.lag = settings.gravity, settings.actuation_lag
        self.standing_height, self.lead_rate = settings.target_height, 0.0

    def record(self, start: cython.longlong, stiffness: float, cop: object) -> None:
        """Add the command for the state last predicted, or with a negative `stiffness` none."""
        while self.size and self.start[self.newest] >= start:
            self.newest, self.size = self.index(1), self.size - 1
        reached: Legs
        if self.is_known(0):
            reached = self.legs_at(self.newest, start)
        else:  # an unknown force keeps the velocity, so it is that of standing
            reached.stiffness, reached.cop = self.gravity / self.standing_height, self.position
            reached.cop.z -= self.standing_height
        self.newest, self.size = self.index(-1), min(self.size + 1, HISTORY)
        self.start[self.newest], self.reached[self.newest] = start, reached
        self.asked[self.newest] = Legs(stiffness, vector(cop))

    def predict(
        self, position: object, velocity: object, start: cython.longlong, end: cython.longlong
    ) -> Any:
        """Return the position and velocity at `end`."""
        self.carry(vector(position), vector(velocity), start, end)
        return as_tuples(self.position, self.velocity)

    def lead(self, time: cython.longlong) -> Any:
        """Return y = c + `lag` ċ and ẏ for the state last predicted, which was for `time`.

        This point moves as a pendulum with no lag does. `lead_rate` is ẏ − ċ, upwards.
        """
        velocity: Vector = self.velocity
        back: cython.int = self.later_than(time)
        if self.is_known(back):
            legs: Legs = self.legs_at(self.index(back), time)
            velocity = moved(velocity, offset(self.position, legs.cop), legs.stiffness * self.lag)
            velocity.z -= self.gravity * self.lag
        self.lead_rate = velocity.z - self.velocity.z
        return as_tuples(moved(self.position, self.velocity, self.lag), velocity)

    def index(self, back: cython.int) -> cython.int:
        """Return where the command lies that came `back` before the newest."""
        return (self.newest + HISTORY - back) % HISTORY

    def later_than(self, time: cython.longlong) -> cython.int:
        """Count the commands that begin to act after `time`."""
        back: cython.int = 0
        while back < self.size and self.start[self.index(back)] > time:
            back += 1
        return back

    def is_known(self, back: cython.int) -> cython.bint:
        return back < self.size and self.asked[self.index(back)].stiffness >= 0.0

    def legs_at(self, i: cython.int, time: cython.longlong) -> Legs:
        """Return what the legs do at a `time` when command `i` acts."""
        if not self.lag:
            return self.asked[i]
        return blend(self.asked[i], self.reached[i], exp(-1e-9 * (time - self.start[i]) / self.lag))

    def carry(
        self, position: Vector, velocity: Vector, start: cython.longlong, end: cython.longlong
    ) -> cython.void:
        """Move a state to `end`. An unknown force keeps the velocity.

        If the force is `known` all the way, `mean` is what the legs did on average.
        """
        self.position, self.velocity, self.known = position, velocity, True
        self.mean = Legs(0.0, Vector(0.0, 0.0, 0.0))
        back: cython.int = self.later_than(start)
        now: cython.longlong = start
        while now < end:
            i: cython.int = self.index(back)
            until: cython.longlong = min(self.start[self.index(back - 1)], end) if back else end
            time: float = 1e-9 * (until - now)
            if self.is_known(back):
                legs: Legs = blend(self.asked[i], self.legs_at(i, now), mean_decay(time, self.lag))
                self.advance(legs.stiffness, legs.cop, self.gravity, time)
                self.mean = blend(self.mean, legs, time / (1e-9 * (until - start)))
            else:
                self.position, self.known = moved(self.position, self.velocity, time), False
            now, back = until, back - 1


def mean_decay(time: float, lag: float) -> float:
    """Return the mean of exp(−t / `lag`) for t from 0 to `time`, which is positive."""
    return -expm1(-time / lag) * lag / time if lag else 0.0


@cython.cfunc
@cython.exceptval(check=False)
def blend(one: Legs, other: Legs, share: float) -> Legs:
    stiffness: float = one.stiffness + share * (other.stiffness - one.stiffness)
    return Legs(stiffness, moved(one.cop, offset(other.cop, one.cop), share))


@cython.cfunc
def as_tuples(position: Vector, velocity: Vector) -> object:
    return (position.x, position.y, position.z), (velocity.x, velocity.y, velocity.z)
