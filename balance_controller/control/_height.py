# cython: language_level=3
"""The vertical motion, z̈ = λ z − g, within the limits on λ, the normal force and the height."""

import cython
from cython.cimports.balance_controller._geometry.points import clip
from cython.cimports.libc.math import fabs, sqrt

from balance_controller.control._settings import Settings

BRAKING_TIME = cython.declare(cython.double, 0.02)  # s: how gently the barrier closes on a limit
SHORTFALL = cython.declare(cython.double, 0.1)  # of the way to a limit, lost to that gentleness


class Height:
    """A lift is a vertical force per mass, λ z. The force limits keep it from `least` to `most`."""

    def __init__(self, settings: Settings, period: float) -> None:
        self.gravity = settings.gravity
        self.lower, self.upper = settings.stiffness_min, settings.stiffness_max
        self.force_min = settings.force_min / settings.mass
        self.force_max = settings.force_max / settings.mass or 1e9
        self.horizon = max(BRAKING_TIME, 1.5 * period)
        # Outside g / λ_max to g / λ_min the CoM cannot be held, whatever the window says.
        target: float = settings.target_height
        self.floor = max(settings.height_min, 0.95 * self.gravity / self.upper + 0.05 * target)
        self.ceiling = min(settings.height_max, 0.95 * self.gravity / self.lower + 0.05 * target)

    def tilt(self, upright: float) -> cython.void:
        """Take the vertical part of the contact's normal."""
        self.least, self.most = self.force_min / upright, self.force_max / upright

    def limit(self, lift: float, height: float) -> float:
        """Return the λ within its bounds that comes nearest to `lift`."""
        return clip(lift / height, self.lower, self.upper)

    def work(self, lift: float, start: float, end: float) -> float:
        """Return the change of ż² / 2 from one height to another, under `limit(lift, z)`."""
        low: float = lift / self.upper
        high: float = lift / self.lower
        a: float = min(start, low)
        b: float = min(end, low)
        total: float = 0.5 * self.upper * (b - a) * (b + a) - self.gravity * (end - start)
        a, b = max(start, high), max(end, high)
        total += 0.5 * self.lower * (b - a) * (b + a)
        return total + lift * (clip(end, low, high) - clip(start, low, high))

    def overshoot(self, height: float, rate: float) -> float:
        """Return about how far the hardest braking ends past the limit ahead; negative if short.

        A CoM that is past a limit already is only asked to go no further.
        """
        lift: float = self.least if rate > 0.0 else self.most
        end: float = max(self.ceiling, height) if rate > 0.0 else min(self.floor, height)
        braking: float = self.limit(lift, end) * end - self.gravity
        if rate > 0.0:
            braking = -braking
        if braking <= 0.0:
            return height
        return min((0.5 * rate * rate + self.work(lift, height, end)) / braking, height)

    def extreme_time(self, height: float, rate: float, upwards: cython.bint) -> float:
        """Return the least 1 / ω that the limits allow, or the greatest if not `upwards`.

        The CoM goes to the ceiling, or the floor, as fast as it can and stays: one bound on λ,
        then the other. Under a constant λ, (ω − √λ) / (ω + √λ) grows as the square of the
        unstable mode ż + √λ z − g / √λ, which carries ω back from the end with no need for time.
        """
        _: cython.int
        g: float = self.gravity
        sign: float = 1.0 if upwards else -1.0
        end: float = self.ceiling if upwards else self.floor
        end = end if sign * (end - height) > 0.0 else height
        if sign * rate > 0.0:
            beyond: float = self.overshoot(height, rate)
            end += sign * (beyond if beyond > 0.0 else SHORTFALL * beyond / (1 - 15 * beyond))
        else:
            beyond = -fabs(end - height)
            end += sign * SHORTFALL * beyond / (1 - 15 * beyond)
        end = max(end, 0.1 * height)
        switch: float = height
        push: float = 0.0
        brake: float = 0.0
        for _ in range(2):  # a force limit acts as the bound on λ at the phase's mean height
            push = self.limit(self.most if upwards else self.least, (2 * height + switch) / 3)
            brake = self.limit(self.least if upwards else self.most, 0.5 * (switch + end))
            energy: float = rate * rate + (2.0 * g - push * height) * height
            switch = sqrt(max(((2.0 * g - brake * end) * end - energy) / (push - brake), 0.0))
        speed: float = sign * sqrt(max(energy + (push * switch - 2.0 * g) * switch, 0.0))
        omega: float = carry_back(sqrt(g / end), brake, g, switch, speed, end, 0.0)
        omega = carry_back(omega, push, g, height, rate, switch, speed)
        if omega != omega:
            omega = sqrt(g / height)
        return 1.0 / clip(omega, sqrt(self.lower), sqrt(self.upper))

    def safe_speed(self, height: float, upwards: cython.bint) -> float:
        """Return a speed towards a limit from which the CoM stops short of it."""
        lift: float = self.least if upwards else self.most
        end: float = self.ceiling if upwards else self.floor
        room: float = end - height if upwards else height - end
        if room <= 0.0:  # come back, but no faster than the other limit allows for
            return room / (self.horizon - 10.0 * room)
        # Far away this is the braking curve. Near the limit it is linear, so noise stays small.
        lag: float = self.horizon * fabs(self.limit(lift, end) * end - self.gravity)
        return sqrt(max(-2.0 * self.work(lift, height, end), 0.0) + lag * lag) - lag

    def restrain(self, stiffness: float, height: float, rate: float) -> float:
        """Return the λ nearest to `stiffness` that keeps the height and the force in bounds."""
        ahead: float = height + rate * self.horizon
        up: float = self.gravity + (self.safe_speed(ahead, True) - rate) / self.horizon
        down: float = self.gravity - (self.safe_speed(ahead, False) + rate) / self.horizon
        lift: float = max(min(stiffness * height, up), down)
        return self.limit(clip(lift, self.least, self.most), height)


@cython.cfunc
@cython.exceptval(check=False)
def carry_back(
    omega: float, stiffness: float, g: float, z0: float, rate0: float, z1: float, rate1: float
) -> float:
    """Return ω in state 0, given ω in the state 1 that follows from it under a constant λ."""
    root: float = sqrt(stiffness)
    decay: float = (root * rate0 + stiffness * z0 - g) / (root * rate1 + stiffness * z1 - g)
    ratio: float = (omega - root) / (omega + root) * clip(decay, 0.0, 1.0) ** 2
    return root * (1.0 + ratio) / (1.0 - ratio)
