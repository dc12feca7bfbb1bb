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
from cython.cimports.libc.math import cosh, sinh, sqrt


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
    """The latest commands, each with the time in nanoseconds from which it acts."""

    def record(self, start: cython.longlong, stiffness: float, cop: object) -> None:
        """Add a command. A negative `stiffness` says that the force is not ours, and unknown."""
        while self.size and self.start[self.newest] >= start:
            self.newest, self.size = (self.newest + HISTORY - 1) % HISTORY, self.size - 1
        self.newest, self.size = (self.newest + 1) % HISTORY, min(self.size + 1, HISTORY)
        self.start[self.newest], self.stiffness[self.newest] = start, stiffness
        self.cop[self.newest] = vector(cop)

    def predict(
        self,
        position: object,
        velocity: object,
        start: cython.longlong,
        end: cython.longlong,
        gravity: float,
    ) -> Any:
        """Return the position and velocity at `end`. An unknown force keeps the velocity."""
        self.position, self.velocity = vector(position), vector(velocity)
        back: cython.int = 0  # commands that began after `start`
        while back < self.size and self.start[(self.newest + HISTORY - back) % HISTORY] > start:
            back += 1
        while start < end:
            i: cython.int = (self.newest + HISTORY - back) % HISTORY
            until: cython.longlong = min(self.start[(i + 1) % HISTORY], end) if back else end
            if back < self.size and self.stiffness[i] >= 0.0:
                self.advance(self.stiffness[i], self.cop[i], gravity, 1e-9 * (until - start))
            else:
                self.position = moved(self.position, self.velocity, 1e-9 * (until - start))
            start, back = until, back - 1
        p: Vector = self.position
        v: Vector = self.velocity
        return (p.x, p.y, p.z), (v.x, v.y, v.z)
