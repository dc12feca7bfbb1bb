# cython: language_level=3
"""The control laws: from a stance to λ and a CoP. docs/method.md explains them."""

from __future__ import annotations

from typing import Any

import cython
from cython.cimports.balance_controller._geometry.patch import Patch
from cython.cimports.balance_controller._geometry.points import (
    Point,
    Probe,
    Span,
    Vector,
    along,
    between,
    clip,
    dot,
    inner,
    minus,
    moved,
    norm,
    offset,
    vector,
)
from cython.cimports.balance_controller._geometry.polygon import Polygon
from cython.cimports.balance_controller.control._stance import Stance
from cython.cimports.libc.math import INFINITY, exp, fabs, sqrt

from balance_controller.control._settings import Settings

REST_TIME = cython.declare(cython.double, 0.2)  # s: time constant of the point of rest
REST_SHARE = cython.declare(cython.double, 0.9)  # of the polygon, that the CoM may rest above
NOISE_SPEED = cython.declare(cython.double, 0.03)  # m/s: the height answers nothing slower
FULL_SPEED = cython.declare(cython.double, 0.6)  # m/s: the speed out of an edge that is worth all τ
RELEASE_TIME = cython.declare(cython.double, 0.05)  # s: how fast the height's help fades
BRAKING_TIME = cython.declare(cython.double, 0.025)  # s: how gently the height meets a limit
CLOSE_CALL = cython.declare(cython.double, 0.01)  # m: under this margin it is less gentle
POINT_FOOT = cython.declare(cython.double, 1e-3)  # m: how near paper_2d must aim at its CoP


class Law:
    """After `decide`, the command is in `stiffness`, `cop`, `omega` and `margin`."""

    def __init__(self, settings: Settings, plan: Any, period: float) -> None:
        self.stance, self.plan = Stance(settings, period), plan
        self.strategy, self.target_height = settings.strategy, settings.target_height
        self.gain, self.gain_min = settings.cop_gain, settings.cop_gain_min
        self.follow, self.release = 1.0 - exp(-period / REST_TIME), exp(-period / RELEASE_TIME)

    def resume(self, other: Law) -> None:
        """Go on from where `other` is."""
        self.started, self.engaged, self.rest_com = other.started, other.engaged, other.rest_com
        self.harder, self.softer, self.leeway = other.harder, other.softer, other.leeway
        self.last_position, self.last_velocity = other.last_position, other.last_velocity

    def step(self, patch: Patch, position: object, velocity: object, target: object) -> Any:
        """Return λ, ω, the margin and the CoP, CoM and capture point end to end; or None."""
        com: Vector = vector(position)
        if not self.decide(patch, com, vector(velocity), target):
            return None
        cop: Vector = patch.lift(self.cop, 0.0)
        point: Vector = patch.lift(along(self.stance.com, self.stance.velocity, 1 / self.omega), 0)
        points = (cop.x, cop.y, cop.z, com.x, com.y, com.z, point.x, point.y, point.z)
        return self.stiffness, self.omega, self.margin, points

    def decide(
        self, patch: Patch, position: Vector, velocity: Vector, target: object
    ) -> cython.bint:
        """Compute the command. Return false if the CoM is not above the contact."""
        # A state that does not follow from the last one starts afresh.
        jump: Vector = offset(position, self.last_position)
        kick: Vector = offset(velocity, self.last_velocity)
        follows: cython.bint = self.started and inner(jump, jump) + 0.01 * inner(kick, kick) < 1e-3
        self.last_position, self.last_velocity = position, velocity
        self.started = self.stance.place(patch, position, velocity)
        if not self.started:
            return False
        if not follows:
            self.engaged = self.harder = self.softer = self.leeway = 0.0
        self.choose_rest(target, follows and self.strategy == "full")
        if self.strategy == "full":
            self.full()
        elif self.strategy == "paper_3d":
            self.paper_3d()
        else:
            self.paper_2d()
        return True

    def choose_rest(self, target: object, gradually: cython.bint) -> cython.void:
        """Move the point of rest to the target, or to above the centroid."""
        patch: Patch = self.stance.patch
        goal: Vector = patch.lift(patch.outline.centroid, self.target_height)
        if target is not None:
            goal = vector(target)
        goal = self.confine(goal)
        if gradually:
            goal = self.confine(moved(self.rest_com, offset(goal, self.rest_com), self.follow))
        self.rest_com = goal

    def confine(self, com: Vector) -> Vector:
        """Set `rest` and `rest_height` as near to `com` as the limits allow, and return them."""
        patch: Patch = self.stance.patch
        polygon: Polygon = self.stance.capture
        relative: Vector = offset(com, patch.origin)
        stretched: Point = between(polygon.centroid, patch.drop(relative), 1.0 / REST_SHARE)
        self.rest = between(polygon.centroid, polygon.probe(stretched).nearest, REST_SHARE)
        limits = self.stance.limits
        self.rest_height = clip(patch.height(relative), limits.floor, limits.ceiling)
        return patch.lift(self.rest, self.rest_height)

    def solve(self, omega_min: float, omega_max: float) -> cython.bint:
        """Take ω and λ from the capture problem, if it has a solution."""
        stance: Stance = self.stance
        plan = self.plan(omega_min, omega_max, stance.height, stance.rate, self.rest_height)
        if plan is not None:
            self.omega, self.stiffness = plan[0], plan[1]
        return plan is not None

    def plan_height(self) -> cython.void:
        """Plan for the height alone. With no plan, push against its unstable mode."""
        if self.solve(0.0, INFINITY):
            return
        stance: Stance = self.stance
        omega: float = sqrt(stance.limits.gravity / self.rest_height)
        rising: cython.bint = stance.rate + omega * (stance.height - self.rest_height) > 0.0
        self.stiffness = stance.limits.lower if rising else stance.limits.upper
        self.omega = sqrt(self.stiffness)

    def full(self) -> cython.void:
        """Use the CoP first, then the height, up to the limits of both."""
        stance: Stance = self.stance
        polygon: Polygon = stance.capture
        stance.find_times()
        self.plan_height()
        free: float = 1.0 / self.omega
        natural: float = clip(free, stance.shortest, stance.longest)

        # Noise must not shake the height. A recovery that has begun goes on to its end.
        gate: float = clip(1.5 * (norm(stance.velocity) / NOISE_SPEED - 1.0), 0.0, 1.0)
        self.engaged = max(self.engaged, gate)
        stance.shortest += (1.0 - self.engaged) * (natural - stance.shortest)
        stance.longest += (1.0 - self.engaged) * (natural - stance.longest)
        self.margin = stance.margin()

        wanted: float = self.wanted_time(natural)
        time: float = clip(wanted, stance.shortest, stance.longest)
        # Whatever the price, keep some of the margin: on the very edge the CoM would stay there.
        inside: Span = polygon.span(stance.com, stance.velocity, clip(0.5 * self.margin, 0.0, 1e-3))
        low: float = max(inside.enter, stance.shortest)
        high: float = min(inside.leave, stance.longest)
        if low <= high and not low <= time <= high:
            time = wanted = clip(time, low, high)
        planned: float = self.stiffness
        extra: float = 0.0
        if wanted != natural:
            extra = self.help_with_height(natural, wanted, time) - planned
        if self.margin < 0.0 or (wanted == natural and self.margin > 1e-6):
            self.engaged = 0.0

        # Millimetres of margin span all of λ, so help comes at once but goes slowly: with noise
        # it would otherwise chatter. For the same reason the barrier goes by recent peaks.
        limits = stance.limits
        if extra > 0.0:
            self.softer *= 1.0 - extra / max(limits.upper - planned, extra)
        elif extra < 0.0:
            self.harder *= 1.0 - extra / min(limits.lower - planned, extra)
        self.harder = max(self.harder * self.release, extra)
        self.softer = min(self.softer * self.release, extra)
        self.leeway = max(self.leeway * sqrt(sqrt(self.release)), fabs(self.margin))
        braking: float = BRAKING_TIME * clip(self.leeway / CLOSE_CALL, 0.2, 1.0)
        self.stiffness = stance.limits.restrain(
            planned + self.harder + self.softer, stance.height, stance.rate, braking
        )
        self.omega = 1.0 / time
        self.place_cop(along(stance.com, stance.velocity, time))

    def wanted_time(self, natural: float) -> float:
        """Return the τ that leaves the CoP a gain of `gain_min`, or as much as is worth it.

        Leaving the natural τ has a quadratic price. That makes the answer continuous in the state,
        even when the CoM moves along an edge.
        """
        _: cython.int
        stance: Stance = self.stance
        origin: Point = between(self.rest, stance.com, self.gain_min)
        direction: Point = along(Point(0.0, 0.0), stance.velocity, self.gain_min)
        cop: Probe = stance.capture.probe(along(origin, direction, natural))
        if cop.depth >= -1e-9:
            return natural
        worth: float = self.engaged * natural / FULL_SPEED
        near: float = natural
        far: float = natural - worth * dot(cop.outward, stance.velocity)
        for _ in range(32):
            time: float = 0.5 * (near + far)
            cop = stance.capture.probe(along(origin, direction, time))
            best: float = natural - worth * dot(cop.outward, stance.velocity)
            if cop.depth < 0.0 and (best - time) * (far - near) > 0.0:
                near = time
            else:
                far = time
        return near

    def help_with_height(self, natural: float, wanted: float, time: float) -> float:
        """Return the λ of a plan for τ = `time`, leaning to a bound as the reserve runs out."""
        stance: Stance = self.stance
        up: cython.bint = wanted < natural
        bound: float = stance.limits.upper if up else stance.limits.lower
        reserve: float = natural - stance.shortest if up else stance.longest - natural
        reserve = max(reserve, 0.05 * min(self.gain_min - 1.0, 0.1) * natural)  # never zero
        effort: float = min(fabs(wanted - natural) / reserve, 1.0)
        if effort < 1.0 and time != natural:
            omega: float = self.omega + 1.0 / time - 1.0 / natural
            if not self.solve(omega, omega):
                self.stiffness = bound
        return self.stiffness + self.engaged * effort**4 * (bound - self.stiffness)

    def place_cop(self, capture_point: Point) -> cython.void:
        """Apply the largest gain, up to `gain`, that the polygon and friction allow."""
        stance: Stance = self.stance
        polygon: Polygon = stance.support
        anchor: Point = polygon.probe(capture_point).nearest
        cop: Point = anchor
        gains: Span = polygon.span(self.rest, minus(anchor, self.rest), 0.0)
        if gains.enter <= gains.leave:
            gain: float = clip(gains.leave, 1.0, self.gain)
            cop = polygon.probe(between(self.rest, anchor, gain)).nearest
        self.cop = stance.grip(cop, anchor)
        if not stance.grips(self.cop):  # every force slips, so use the least
            self.stiffness = stance.limits.limit(stance.limits.least, stance.height)

    def paper_3d(self) -> cython.void:
        """Problem 2: ω is bounded so that a CoP with a constant gain stays in the polygon."""
        stance: Stance = self.stance
        polygon: Polygon = stance.support
        origin: Point = between(self.rest, stance.com, self.gain)
        direction: Point = along(Point(0.0, 0.0), stance.velocity, self.gain)
        times: Span = polygon.span(origin, direction, 0.0)
        solved: cython.bint = times.enter <= times.leave and times.leave > 0.0
        if solved:
            highest: float = 1.0 / times.enter if times.enter > 0.0 else INFINITY
            solved = self.solve(1.0 / times.leave, highest)
        if not solved:
            self.plan_height()
        cop: Probe = polygon.probe(along(origin, direction, 1.0 / self.omega))
        depth: float = cop.depth / self.gain
        self.cop, self.margin = cop.nearest, max(depth, 0.0) if solved else min(depth, -1e-6)

    def paper_2d(self) -> cython.void:
        """Problem 1: the CoP stays at the point of rest, which fixes ω = −ẋ / x."""
        stance: Stance = self.stance
        arm: Point = minus(stance.com, self.rest)
        omega: float = -dot(stance.velocity, arm) / dot(arm, arm) if norm(arm) > 1e-12 else 0.0
        solved: cython.bint = (omega > 0.0 and self.solve(omega, omega)) or self.solve(0, INFINITY)
        if not solved:
            self.plan_height()
        miss: float = norm(along(arm, stance.velocity, 1.0 / self.omega))
        self.cop, self.margin = self.rest, POINT_FOOT - miss if solved else -max(miss, POINT_FOOT)
