# cython: language_level=3
"""The control laws: from a stance to λ and a CoP. docs/method.md derives them."""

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
from cython.cimports.balance_controller.control._leg import Leg
from cython.cimports.balance_controller.control._stance import Stance
from cython.cimports.libc.math import INFINITY, exp, fabs, sqrt

from balance_controller.control._settings import Settings

REST_TIME = cython.declare(cython.double, 0.2)  # s: a new target asks for no jump of the force
REST_SHARE = cython.declare(cython.double, 0.9)  # of the polygon: the CoP can pass the CoM at rest
JUMP = cython.declare(cython.double, 0.0316)  # m: no CoM goes so far in a tick, so it is another
JUMP_TIME = cython.declare(cython.double, 0.1)  # s: a change of velocity counts for its way in this
NOISE_SPEED = cython.declare(cython.double, 0.03)  # m/s: the height answers nothing slower
SURE_SPEED = cython.declare(cython.double, 0.05)  # m/s: and in full from this speed up
FULL_SPEED = cython.declare(cython.double, 0.6)  # m/s: the speed out of an edge that is worth all τ
LAG_LOSS = cython.declare(cython.double, 5.0)  # a lag T leaves 1 / (1 + this ω T) of the τ to gain
KEPT_SHARE = cython.declare(cython.double, 0.5)  # of the margin, that ξ keeps from the edge
KEPT_DEPTH = cython.declare(cython.double, 1e-3)  # m: or this, from which ξ returns within seconds
LEAST_RESERVE = cython.declare(cython.double, 0.05)  # of the τ that `gain_min` keeps: never 0 / 0
WIDEST_BAND = cython.declare(cython.double, 0.1)  # `gain_min` − 1 counts for that up to here
TAKE_OVER = cython.declare(cython.double, 0.25)  # the effort from which λ is all the plan's
CORNER_PULL = cython.declare(cython.double, 6.0)  # deviations of ξ: two, across a ray at 20°
HALVINGS = cython.declare(cython.int, 32)  # find τ to 1e-10 s, so that λ shows no steps
ON_EDGE = cython.declare(cython.double, 1e-9)  # m: rounding, in a CoP that is on a line or a point
LEAST_MARGIN = cython.declare(cython.double, 1e-6)  # m: a margin whose sign rounding cannot change
AT_COP = cython.declare(cython.double, 1e-12)  # m: a shorter arm has no direction
POINT_FOOT = cython.declare(cython.double, 1e-3)  # m: how near paper_2d must aim at its CoP


class Law:
    """After `decide`, the command is in `stiffness`, `cop`, `omega` and `margin`."""

    def __init__(self, settings: Settings, plan: Any, period: float) -> None:
        self.stance, self.plan = Stance(settings, period), plan
        self.strategy, self.target_height = settings.strategy, settings.target_height
        self.gain, self.gain_min = settings.cop_gain, settings.cop_gain_min
        self.leg, self.follow = Leg(settings, self.stance), 1.0 - exp(-period / REST_TIME)

    def resume(self, other: Law) -> None:
        """Go on from where `other` is."""
        self.started, self.engaged, self.rest_com = other.started, other.engaged, other.rest_com
        self.leg.last, self.leg.response = other.leg.last, other.leg.response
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
        first: cython.bint = not self.started
        gap: float = inner(jump, jump) + JUMP_TIME**2 * inner(kick, kick)
        follows: cython.bint = not first and gap < JUMP**2
        self.last_position, self.last_velocity = position, velocity
        self.started = self.stance.place(patch, position, velocity)
        if not self.started:
            return False
        if not follows:
            self.engaged = 0.0
        self.choose_rest(target, follows and self.strategy == "full")
        if self.strategy == "full":
            self.full(first, not follows)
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

    def full(self, first: cython.bint, afresh: cython.bint) -> cython.void:
        """Use the CoP first, then the height, up to the limits of both."""
        stance: Stance = self.stance
        stance.find_times()
        self.plan_height()
        tau_n: float = clip(1.0 / self.omega, stance.shortest, stance.longest)
        self.narrow_times(tau_n)
        self.margin = stance.margin()

        tau_w: float = self.keep_inside(self.wanted_time(tau_n))
        tau: float = clip(tau_w, stance.shortest, stance.longest)
        held: float = self.leg.hold(self.rest_height, afresh)
        extra: float = 0.0
        if tau_w != tau_n:
            extra = self.help_with_height(held, tau_n, tau_w, tau) - held
        if self.margin < 0.0 or (tau_w == tau_n and self.margin > LEAST_MARGIN):
            self.engaged = 0.0

        self.stiffness, self.omega = self.leg.command(extra, self.margin, first), 1.0 / tau
        self.place_cop(along(stance.com, stance.velocity, tau))

    def narrow_times(self, tau_n: float) -> cython.void:
        """Draw the range of τ in to `tau_n`, by what noise and a lag leave of the height's help.

        Noise must not shake the height, but a recovery that has begun goes on to its end.
        """
        stance: Stance = self.stance
        gate: float = (norm(stance.velocity) - NOISE_SPEED) / (SURE_SPEED - NOISE_SPEED)
        self.engaged = max(self.engaged, clip(gate, 0.0, 1.0))
        lost: float = 1.0 - self.engaged / (1.0 + LAG_LOSS * self.leg.response.known_lag / tau_n)
        stance.shortest += lost * (tau_n - stance.shortest)
        stance.longest += lost * (tau_n - stance.longest)

    def wanted_time(self, tau_n: float) -> float:
        """Return τ_w. A CoP that lags needs more room, which is worth a rise but never a drop."""
        if self.leg.response.lag:
            gain: float = min(self.gain_min * (1.0 + self.leg.response.lag / tau_n), self.gain)
            tau: float = self.time_for_gain(tau_n, gain)
            if tau <= tau_n:
                return tau
        return self.time_for_gain(tau_n, self.gain_min)

    def time_for_gain(self, tau_n: float, gain: float) -> float:
        """Return the τ that leaves the CoP this gain, or as much as is worth it.

        Leaving τ_n has a quadratic price. That makes the answer continuous in the state, even
        when the CoM moves along an edge.
        """
        _: cython.int
        stance: Stance = self.stance
        origin: Point = between(self.rest, stance.com, gain)
        direction: Point = along(Point(0.0, 0.0), stance.velocity, gain)
        cop: Probe = stance.capture.probe(along(origin, direction, tau_n))
        if cop.depth >= -ON_EDGE:
            return tau_n
        worth: float = self.engaged * tau_n / FULL_SPEED
        near: float = tau_n
        far: float = tau_n - worth * dot(cop.outward, stance.velocity)
        for _ in range(HALVINGS):
            tau: float = 0.5 * (near + far)
            cop = stance.capture.probe(along(origin, direction, tau))
            best: float = tau_n - worth * dot(cop.outward, stance.velocity)
            if cop.depth < 0.0 and (best - tau) * (far - near) > 0.0:
                near = tau
            else:
                far = tau
        return near

    def keep_inside(self, tau_w: float) -> float:
        """Keep some of the margin at any price: on the very edge the CoM would stay there."""
        stance: Stance = self.stance
        depth: float = clip(KEPT_SHARE * self.margin, 0.0, KEPT_DEPTH)
        inside: Span = stance.capture.span(stance.com, stance.velocity, depth)
        low: float = max(inside.enter, stance.shortest)
        high: float = min(inside.leave, stance.longest)
        tau: float = clip(tau_w, stance.shortest, stance.longest)
        return clip(tau, low, high) if low <= high and not low <= tau <= high else tau_w

    def help_with_height(self, held: float, tau_n: float, tau_w: float, tau: float) -> float:
        """Return the λ of a plan for `tau`, leaning to a bound as the reserve runs out."""
        stance: Stance = self.stance
        up: cython.bint = tau_w < tau_n
        bound: float = stance.limits.upper if up else stance.limits.lower
        reserve: float = tau_n - stance.shortest if up else stance.longest - tau_n
        reserve = max(reserve, LEAST_RESERVE * min(self.gain_min - 1.0, WIDEST_BAND) * tau_n)
        effort: float = min(fabs(tau_w - tau_n) / reserve, 1.0)
        if effort < 1.0 and tau != tau_n:
            omega: float = self.omega + 1.0 / tau - 1.0 / tau_n
            if not self.solve(omega, omega):
                self.stiffness = bound
        planned: float = max(self.stiffness, held) if up else min(self.stiffness, held)
        helped: float = held + min(effort / TAKE_OVER, 1.0) * (planned - held)
        # The fourth power leaves λ to the plan while half the reserve is left.
        return helped + self.engaged * effort**4 * (bound - helped)

    def place_cop(self, capture_point: Point) -> cython.void:
        """Apply the largest gain, up to `gain`, that the polygon and friction allow."""
        stance: Stance = self.stance
        polygon: Polygon = stance.support
        anchor: Point = polygon.probe(capture_point).nearest
        cop: Point = anchor
        gains: Span = polygon.span(self.rest, minus(anchor, self.rest), 0.0)
        if gains.enter <= gains.leave:
            # Noise turns the ray, which would take the CoP off a corner that it needs.
            beyond: float = CORNER_PULL * self.leg.response.noise / self.omega
            reach: float = max(norm(minus(anchor, self.rest)), AT_COP)
            gain: float = clip(gains.leave + beyond / reach, 1.0, self.gain)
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
        self.cop, self.margin = (
            cop.nearest,
            max(depth, 0.0) if solved else min(depth, -LEAST_MARGIN),
        )

    def paper_2d(self) -> cython.void:
        """Problem 1: the CoP stays at the point of rest, which fixes ω = −ẋ / x."""
        stance: Stance = self.stance
        arm: Point = minus(stance.com, self.rest)
        omega: float = -dot(stance.velocity, arm) / dot(arm, arm) if norm(arm) > AT_COP else 0.0
        solved: cython.bint = (omega > 0.0 and self.solve(omega, omega)) or self.solve(0, INFINITY)
        if not solved:
            self.plan_height()
        miss: float = norm(along(arm, stance.velocity, 1.0 / self.omega))
        self.cop, self.margin = self.rest, POINT_FOOT - miss if solved else -max(miss, POINT_FOOT)
