# cython: language_level=3
"""The vertical motion, z̈ = λ z − g, within the limits on λ, the normal force and the height."""

import cython
from cython.cimports.balance_controller._geometry.points import clip
from cython.cimports.libc.math import fabs, sqrt

from balance_controller.control._settings import Settings


class Height:
    """A lift is a vertical force per mass, λ z. The force limits keep it from `least` to `most`."""

    def __init__(self, settings: Settings, period: float) -> None:
        self.gravity = settings.gravity
        self.lower, self.upper = settings.stiffness_min, settings.stiffness_max
        self.force_min = settings.force_min / settings.mass
        self.force_max = settings.force_max / settings.mass or 1e9
        self.period = period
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
        slowing: float = self.limit(lift, end) * end - self.gravity
        if rate > 0.0:
            slowing = -slowing
        if slowing <= 0.0:
            return height
        return min((0.5 * rate * rate + self.work(lift, height, end)) / slowing, height)

    def stranded(self, height: float, rate: float) -> cython.bint:
        """Whether the CoM is where no λ holds it, and too slow to get back from there."""
        held: float = clip(height, self.gravity / self.upper, self.gravity / self.lower)
        speed: float = max(rate if held > height else -rate, 0.0)
        lift: float = self.most if held > height else self.least
        return 0.5 * speed * speed + self.work(lift, height, held) < 0.0

    def extreme_time(self, height: float, rate: float, upwards: cython.bint) -> float:
        """Return the least 1 / ω that the limits allow, or the greatest if not `upwards`.

        The CoM goes to the ceiling, or the floor, as fast as it can and stays: one bound on λ,
        then the other. Under a constant λ, (ω − √λ) / (ω + √λ) grows as the square of the
        unstable mode ż + √λ z − g / √λ, which carries ω back from the end with no need for time.
        """
        _: cython.int
        g: float = self.gravity
        sign: float = 1.0 if upwards else -1.0
        end: float = max(self.ceiling, height) if upwards else min(self.floor, height)
        room: float = fabs(end - height)
        if sign * rate > 0.0:
            room = min(room, -self.overshoot(height, rate))
        # Gentle braking, and a λ that is held for a tick, lose a little of the way.
        lost: float = room if room < 0.0 else (0.03 + 5.0 * self.period) * room
        end = max(end - sign * lost, 0.1 * height)
        push: float = self.limit(self.most if upwards else self.least, height)
        turn: float = height  # where the CoM turns round, if it starts the wrong way
        if sign * rate < 0.0:
            turn -= sign * min(0.5 * rate * rate / fabs(push * height - g), 0.5 * height)
        switch: float = height
        for _ in range(2):  # a force limit acts as the bound on λ at the phase's mean height
            push = self.limit(self.most if upwards else self.least, (height + turn + switch) / 3)
            brake: float = self.limit(self.least if upwards else self.most, 0.5 * (switch + end))
            energy: float = rate * rate + (2.0 * g - push * height) * height
            switch = sqrt(max(((2.0 * g - brake * end) * end - energy) / (push - brake), 0.0))
        speed: float = sign * sqrt(max(energy + (push * switch - 2.0 * g) * switch, 0.0))
        omega: float = carry_back(sqrt(g / end), brake, g, switch, speed, end, 0.0)
        omega = carry_back(omega, push, g, height, rate, switch, speed)
        if omega != omega:
            omega = sqrt(g / height)
        return 1.0 / clip(omega, sqrt(self.lower), sqrt(self.upper))

    def braking(self, height: float, speed: float, upwards: cython.bint, time: float) -> float:
        """Return the deceleration that a `speed` towards one limit calls for; negative if none."""
        lift: float = self.least if upwards else self.most
        end: float = self.ceiling if upwards else self.floor
        room: float = end - height if upwards else height - end
        later: float = room - speed * time
        if later > 0.0:
            # Far away, the safe speed is the braking curve. Near the limit it is linear in the
            # distance, so that noise stays small.
            lag: float = time * fabs(self.limit(lift, end) * end - self.gravity)
            energy: float = -2.0 * self.work(lift, end - later if upwards else end + later, end)
            return (speed + lag - sqrt(max(energy, 0.0) + lag * lag)) / time
        gentle: float = (speed - later / (time - 10.0 * later)) / time  # back at under 0.1 m/s
        return max(gentle, 0.5 * speed * speed / max(room, 2.5e-4)) if speed > 0.0 else gentle

    def restrain(self, stiffness: float, height: float, rate: float, time: float) -> float:
        """Return the λ nearest to `stiffness` that keeps the height and the force in bounds.

        The CoM closes on a limit with the time constant `time`, or as fast as the ticks allow.
        """
        time = max(time, 1.5 * self.period)
        up: float = self.gravity - self.braking(height, rate, True, time)
        down: float = self.gravity + self.braking(height, -rate, False, time)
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
