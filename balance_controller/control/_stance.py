# cython: language_level=3
"""A CoM state on a contact: which forces are physical, and whether they can capture it."""

import cython
from cython.cimports.balance_controller._geometry.patch import Patch
from cython.cimports.balance_controller._geometry.points import (
    Point,
    Vector,
    along,
    between,
    dot,
    minus,
    norm,
    offset,
)
from cython.cimports.balance_controller._geometry.polygon import Polygon
from cython.cimports.balance_controller.control._height import Height
from cython.cimports.libc.math import sqrt

from balance_controller.control._settings import Settings

LOWEST = cython.declare(cython.double, 1e-3)  # m: a CoM nearer to the contact is on it
ROUNDING = cython.declare(cython.double, 1e-6)  # m: a capture point this near a line is on it
HEIGHT_NOISE = cython.declare(cython.double, 1e-3)  # m: overshoot that does not call for a step


class Stance:
    """The state in the coordinates of the patch, and what follows from it.

    `support` holds the valid CoPs and `capture` the capture points that they can stop; on a flat
    contact the two are one. The capture point is com + τ velocity, where moving the height can
    set the time τ = 1 / ω anywhere from `shortest` to `longest`.
    """

    def __init__(self, settings: Settings, period: float) -> None:
        self.limits = Height(settings, period)
        self.friction, self.cop_margin = settings.friction, settings.cop_margin
        self.support, self.spare = Polygon(), Polygon()

    def forget(self) -> cython.void:
        """Drop what was kept about the last patch, which has been fitted anew."""
        self.patch = None

    def place(self, patch: Patch, position: Vector, velocity: Vector) -> cython.bint:
        """Take a state in the world frame. Return false if the CoM is not above the contact."""
        relative: Vector = offset(position, patch.origin)
        self.height, self.rate = patch.height(relative), patch.height(velocity)
        if not self.height > patch.top + LOWEST:
            return False
        self.com, self.velocity = patch.drop(relative), patch.drop(velocity)
        self.lean = Point(self.height * patch.first.z, self.height * patch.second.z)
        if patch is self.patch and patch.flat:
            return True
        self.patch, self.capture = patch, self.support if patch.flat else self.spare
        self.limits.tilt(patch.normal.z)
        patch.project(self.support, self.com, self.height, False)
        self.support.shrink(self.cop_margin)
        if not patch.flat:
            patch.project(self.capture, self.com, self.height, True)
            self.capture.shrink(self.cop_margin)
        return True

    def find_times(self) -> cython.void:
        self.shortest = self.limits.extreme_time(self.height, self.rate, True)
        self.longest = max(self.limits.extreme_time(self.height, self.rate, False), self.shortest)

    def margin(self) -> float:
        """Return how deep the capture point can be brought, less what the other limits forbid."""
        time: float = self.capture.deepest(self.com, self.velocity, self.shortest, self.longest)
        margin: float = self.slide(time)
        if -ROUNDING < margin < 0.0:
            margin = 0.0
        overshoot: float = self.limits.overshoot(self.height, self.rate) - HEIGHT_NOISE
        if overshoot > 0.0:
            margin = min(margin, -overshoot)
        slip: float = norm(self.lean) - self.friction * self.height * self.patch.normal.z
        return min(margin, -slip) if slip > 0.0 else margin

    def slide(self, time: float) -> float:
        """Return the depth of the capture point, once friction lets the CoP reach it.

        From then on the force only turns towards the vertical. Until then, brake at the limit.
        """
        _: cython.int
        com: Point = self.com
        point: Point = along(com, self.velocity, time)
        depth: float = self.capture.depth(point)
        for _ in range(200):
            if depth < -ROUNDING or self.grips(point, com):
                break
            cop: Point = self.grip(point, point, com)
            if not self.grips(cop, com):
                return -norm(minus(cop, point))
            com, point = between(com, point, 0.02), between(point, cop, -0.02)  # 0.02 τ later
            depth = min(depth, self.capture.depth(point))
        return depth

    def grips(self, cop: Point, com: Point) -> cython.bint:
        """Whether the force from `cop` to `com` is in the friction cone, which cuts out a disc."""
        radius: float = self.friction * self.height * self.patch.normal.z
        return norm(minus(minus(cop, com), self.lean)) <= radius * (1.0 + 1e-9)

    def grip(self, cop: Point, anchor: Point, com: Point) -> Point:
        """Return `cop`, drawn back towards `anchor` and beyond as far as friction demands."""
        if self.grips(cop, com):
            return cop
        radius: float = self.friction * self.height * self.patch.normal.z
        centre: Point = along(com, self.lean, 1.0)
        arm: Point = minus(anchor, centre)
        room: float = radius * radius - dot(arm, arm)
        if room <= 0.0:
            return self.support.nearest_in_disc(anchor, centre, radius)
        way: Point = minus(cop, anchor)
        outwards: float = dot(arm, way)
        return along(anchor, way, room / (outwards + sqrt(outwards**2 + room * dot(way, way))))
