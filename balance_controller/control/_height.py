# cython: language_level=3
"""The vertical motion, z̈ = λ z − g, within the limits on λ, the normal force and the height.

"The height's limits" in docs/method.md derives every formula, with the same symbols.
"""

from __future__ import annotations

import cython
from cython.cimports.balance_controller._geometry.points import clip
from cython.cimports.libc.math import fabs, sqrt

from balance_controller.control._settings import Settings

NO_LIMIT = cython.declare(cython.double, 1e9)  # m/s²: finite, so that W has no ∞ − ∞
HOLD_RESERVE = cython.declare(cython.double, 0.05)  # of the way to the target: a bound still brakes
BRAKING_LOSS = cython.declare(cython.double, 0.03)  # of the way to a limit: the barrier is gentle
TICK_LOSS = cython.declare(cython.double, 5.0)  # 1/s: and this times the period, as λ is held
LOWEST_END = cython.declare(cython.double, 0.1)  # of the height: keeps z_e above the ground
FARTHEST_TURN = cython.declare(cython.double, 0.5)  # of the height: keeps z_t above the ground
RETURN_SPEED = cython.declare(cython.double, 0.1)  # m/s: back into the window, without a jolt
LEAST_ROOM = cython.declare(cython.double, 2.5e-4)  # m: keeps the braking finite at a limit
LEAST_TICKS = cython.declare(cython.double, 1.5)  # a quicker barrier would ring from tick to tick


class Height:
    """A lift is a vertical force per mass, λ z. The force limits keep it from `least` to `most`.

    λ lies from `lower` to `upper`, and the height from `floor` to `ceiling`.
    """

    def __init__(self, settings: Settings, period: float) -> None:
        self.gravity = settings.gravity
        self.lower, self.upper = settings.stiffness_min, settings.stiffness_max
        self.force_min = settings.force_min / settings.mass
        self.force_max = settings.force_max / settings.mass or NO_LIMIT
        self.period = period
        self.height_min, self.height_max = settings.height_min, settings.height_max
        self.target = settings.target_height
        self.find_window()

    def find_window(self) -> cython.void:
        """Outside g / λ_max to g / λ_min the CoM cannot be held, whatever the settings say."""
        lowest: float = min(self.gravity / self.upper, self.target)
        highest: float = max(self.gravity / self.lower, self.target)
        self.floor = max(self.height_min, lowest + HOLD_RESERVE * (self.target - lowest))
        self.ceiling = min(self.height_max, highest + HOLD_RESERVE * (self.target - highest))

    def rescale(self, nominal: Height, scale: float) -> cython.void:
        """Become the limits of a robot whose force is `scale` times the `nominal` one."""
        self.lower, self.upper = scale * nominal.lower, scale * nominal.upper
        self.least, self.most = scale * nominal.least, scale * nominal.most
        self.find_window()

    def tilt(self, upright: float) -> cython.void:
        """Take the vertical part of the contact's normal."""
        self.least, self.most = self.force_min / upright, self.force_max / upright

    def limit(self, lift: float, z: float) -> float:
        """Return Λ(u, z): the λ within its bounds that comes nearest to the lift u."""
        return clip(lift / z, self.lower, self.upper)

    def work(self, lift: float, z0: float, z1: float) -> float:
        """Return W(u, z0, z1): the change of ż² / 2 from one height to another under Λ(u, z)."""
        z_low: float = lift / self.upper  # below this height λ is at its upper bound
        z_high: float = lift / self.lower  # above this one, at its lower bound
        below: float = spring_work(self.upper, min(z0, z_low), min(z1, z_low))
        between: float = lift * (clip(z1, z_low, z_high) - clip(z0, z_low, z_high))
        above: float = spring_work(self.lower, max(z0, z_high), max(z1, z_high))
        return below + between + above - self.gravity * (z1 - z0)

    def overshoot(self, z: float, rate: float) -> float:
        """Return about how far the hardest braking ends past the limit ahead; negative if short.

        A CoM that is past a limit already is only asked to go no further. One that cannot be
        stopped overshoots by its height.
        """
        sign: float = 1.0 if rate > 0.0 else -1.0
        lift: float = self.least if rate > 0.0 else self.most
        z_e: float = max(self.ceiling, z) if rate > 0.0 else min(self.floor, z)
        b: float = sign * (self.gravity - self.limit(lift, z_e) * z_e)
        if b <= 0.0:
            return z
        return min((0.5 * rate * rate + self.work(lift, z, z_e)) / b, z)

    def stranded(self, z: float, rate: float) -> cython.bint:
        """Whether the CoM is where no λ holds it, and too slow to get back from there."""
        held: float = clip(z, self.gravity / self.upper, self.gravity / self.lower)
        speed: float = max(rate if held > z else -rate, 0.0)
        lift: float = self.most if held > z else self.least
        return 0.5 * speed * speed + self.work(lift, z, held) < 0.0

    def extreme_time(self, z: float, rate: float, upwards: cython.bint) -> float:
        """Return the least τ = 1 / ω that the limits allow, or the greatest if not `upwards`.

        The CoM goes to z_e, at the ceiling or the floor, as fast as it can and stays: λ is `push`
        as far as z_s, and `brake` from there.
        """
        _: cython.int
        g: float = self.gravity
        sign: float = 1.0 if upwards else -1.0
        push_lift: float = self.most if upwards else self.least
        brake_lift: float = self.least if upwards else self.most
        z_e: float = self.end_height(z, rate, upwards)
        z_t: float = z  # where the CoM turns round, if it starts the wrong way
        if sign * rate < 0.0:
            turning: float = fabs(self.limit(push_lift, z) * z - g)
            z_t -= sign * min(0.5 * rate * rate / turning, FARTHEST_TURN * z)
        z_s: float = z
        for _ in range(2):  # a force limit acts as the bound on λ at the phase's mean height
            push: float = self.limit(push_lift, (z + z_t + z_s) / 3.0)
            brake: float = self.limit(brake_lift, 0.5 * (z_s + z_e))
            e_push: float = energy(push, g, z, rate)
            e_brake: float = energy(brake, g, z_e, 0.0)
            z_s = sqrt(max((e_brake - e_push) / (push - brake), 0.0))
        rate_s: float = sign * sqrt(max(e_push - energy(push, g, z_s, 0.0), 0.0))
        omega: float = carry_back(sqrt(g / z_e), brake, g, z_s, rate_s, z_e, 0.0)
        omega = carry_back(omega, push, g, z, rate, z_s, rate_s)
        if omega != omega:  # 0 / 0: the limits leave λ no choice
            omega = sqrt(g / z)
        return 1.0 / clip(omega, sqrt(self.lower), sqrt(self.upper))

    def end_height(self, z: float, rate: float, upwards: cython.bint) -> float:
        """Return z_e: the limit less what control loses of the way, or where braking ends."""
        sign: float = 1.0 if upwards else -1.0
        z_e: float = max(self.ceiling, z) if upwards else min(self.floor, z)
        room: float = fabs(z_e - z)
        if sign * rate > 0.0:
            room = min(room, -self.overshoot(z, rate))
        lost: float = room if room < 0.0 else (BRAKING_LOSS + TICK_LOSS * self.period) * room
        return max(z_e - sign * lost, LOWEST_END * z)

    def braking(self, z: float, speed: float, upwards: cython.bint, t_b: float) -> float:
        """Return the deceleration that a `speed` towards one limit calls for; negative if none."""
        lift: float = self.least if upwards else self.most
        z_e: float = self.ceiling if upwards else self.floor
        room: float = z_e - z if upwards else z - z_e
        d: float = room - speed * t_b
        safe_speed: float
        if d > 0.0:
            b: float = fabs(self.limit(lift, z_e) * z_e - self.gravity)
            absorbed: float = max(-self.work(lift, z_e - d if upwards else z_e + d, z_e), 0.0)
            safe_speed = sqrt(2.0 * absorbed + (b * t_b) ** 2) - b * t_b
            return (speed - safe_speed) / t_b
        safe_speed = d / (t_b - d / RETURN_SPEED)
        gentle: float = (speed - safe_speed) / t_b
        return max(gentle, 0.5 * speed * speed / max(room, LEAST_ROOM)) if speed > 0.0 else gentle

    def restrain(self, stiffness: float, z: float, rate: float, t_b: float) -> float:
        """Return the λ nearest to `stiffness` that keeps the height and the force in bounds.

        The CoM closes on a limit with the time constant `t_b`, or as fast as the ticks allow.
        """
        t_b = max(t_b, LEAST_TICKS * self.period)
        most: float = self.gravity - self.braking(z, rate, True, t_b)
        least: float = self.gravity + self.braking(z, -rate, False, t_b)
        return self.allowed(max(min(stiffness, most / z), least / z), z)

    def allowed(self, stiffness: float, z: float) -> float:
        """Return the λ nearest to `stiffness` within the limits on the force and then on λ."""
        return self.limit(clip(stiffness * z, self.least, self.most), z)


@cython.cfunc
@cython.exceptval(check=False)
def spring_work(stiffness: float, z0: float, z1: float) -> float:
    return 0.5 * stiffness * (z1 - z0) * (z1 + z0)


@cython.cfunc
@cython.exceptval(check=False)
def energy(stiffness: float, g: float, z: float, rate: float) -> float:
    """Return E, which a constant λ conserves."""
    return rate * rate + (2.0 * g - stiffness * z) * z


@cython.cfunc
@cython.exceptval(check=False)
def carry_back(
    omega: float, stiffness: float, g: float, z0: float, rate0: float, z1: float, rate1: float
) -> float:
    """Return ω in state 0, given ω in the state 1 that follows from it under a constant λ."""
    root: float = sqrt(stiffness)
    m0: float = root * rate0 + stiffness * z0 - g
    m1: float = root * rate1 + stiffness * z1 - g
    rho: float = (omega - root) / (omega + root) * clip(m0 / m1, 0.0, 1.0) ** 2
    return root * (1.0 + rho) / (1.0 - rho)
