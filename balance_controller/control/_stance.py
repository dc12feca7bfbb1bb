# cython: language_level=3
"""A CoM state on a contact: which forces are physical, and whether they can capture it."""

import cython
from cython.cimports.balance_controller._geometry.patch import Patch
from cython.cimports.balance_controller._geometry.points import (
    Point,
    Vector,
    along,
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
        if patch is self.patch and patch.flat:
            return True
        self.patch, self.capture = patch, self.support if patch.flat else self.spare
        self.limits.tilt(patch.normal.z)
        patch.project(self.support, self.com, self.height, False)
        self.support.shrink(self.cop_margin)
        if not patch.flat:
            patch.project(self.capture, self.com, self.height, True)
            # One range of τ serves legs of all lengths, which is a little hopeful for some.
            self.capture.shrink(self.cop_margin + 0.015 * patch.top)
        return True

    def find_times(self) -> cython.void:
        self.shortest = self.limits.extreme_time(self.height, self.rate, True)
        self.longest = max(self.limits.extreme_time(self.height, self.rate, False), self.shortest)

    def margin(self) -> float:
        """Return how deep the capture point can be brought, less what the other limits forbid."""
        point: Point = self.best_point()
        margin: float = self.capture.probe(point).depth
        if margin >= -ROUNDING:
            margin = max(margin, 0.0)
            if not self.grips(point):
                margin -= 1.1 * max(margin - self.slide(), 0.0)  # a tenth for its coarse steps
        overshoot: float = self.limits.overshoot(self.height, self.rate) - HEIGHT_NOISE
        if self.limits.stranded(self.height, self.rate):
            overshoot = self.height
        if overshoot > 0.0:
            margin = min(margin, -overshoot)
        slip: float = norm(minus(self.centre(), self.com)) - self.radius()  # too steep to stand on
        return min(margin, -slip) if slip > 0.0 else margin

    def best_point(self) -> Point:
        time: float = self.capture.deepest(self.com, self.velocity, self.shortest, self.longest)
        return along(self.com, self.velocity, time)

    def slide(self) -> float:
        """Return the margin that is left once friction lets the CoP reach the capture point.

        From then on the force only turns towards the vertical. Until then, brake at the limit of
        friction while the height settles.
        """
        _: cython.int
        com: Point = self.com
        velocity: Point = self.velocity
        height, rate, shortest, longest = self.height, self.rate, self.shortest, self.longest
        time: float = 0.02 * shortest
        point: Point = self.best_point()
        for _ in range(200):
            cop: Point = self.grip(point, point)
            if not self.grips(cop):
                margin: float = -norm(minus(cop, point))
                break
            lift: float = self.limits.gravity - 2.0 * self.rate / shortest
            stiffness: float = self.limits.restrain(
                lift / self.height, self.height, self.rate, time
            )
            self.velocity = along(self.velocity, minus(self.com, cop), stiffness * time)
            self.rate += (stiffness * self.height - self.limits.gravity) * time
            self.com = along(self.com, self.velocity, time)
            self.height = max(self.height + self.rate * time, LOWEST)
            self.find_times()
            point = self.best_point()
            margin = self.capture.probe(point).depth
            if margin < 0.0 or self.grips(point):
                break
        self.com, self.velocity = com, velocity
        self.height, self.rate, self.shortest, self.longest = height, rate, shortest, longest
        return margin

    def centre(self) -> Point:
        """Return the centre of the disc that the friction cone cuts out of the plane."""
        return along(self.com, Point(self.patch.first.z, self.patch.second.z), self.height)

    def radius(self) -> float:
        return self.friction * self.height * self.patch.normal.z

    def grips(self, cop: Point) -> cython.bint:
        """Whether the force from `cop` to the CoM is in the friction cone."""
        return norm(minus(cop, self.centre())) <= self.radius() * (1.0 + 1e-9)

    def grip(self, cop: Point, anchor: Point) -> Point:
        """Return `cop`, drawn back towards `anchor` and beyond as far as friction demands."""
        if self.grips(cop):
            return cop
        arm: Point = minus(anchor, self.centre())
        room: float = self.radius() ** 2 - dot(arm, arm)
        if room <= 0.0:
            return self.support.nearest_in_disc(anchor, self.centre(), self.radius())
        way: Point = minus(cop, anchor)
        outwards: float = dot(arm, way)
        return along(anchor, way, room / (outwards + sqrt(outwards**2 + room * dot(way, way))))
