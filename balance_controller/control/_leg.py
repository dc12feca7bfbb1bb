# cython: language_level=3
"""λ of the strategy `full`: hold the height, add its help, keep the window, and do it smoothly.

"The leg" in docs/method.md derives this, with the same symbols.
"""

import cython
from cython.cimports.balance_controller._geometry.points import clip
from cython.cimports.balance_controller.control._height import Height
from cython.cimports.balance_controller.control._response import Response
from cython.cimports.balance_controller.control._stance import Stance
from cython.cimports.libc.math import INFINITY, exp, fabs, sqrt

from balance_controller.control._settings import Settings

# Of `cop_gain`: a wrong force leaves the height a little nearer than the CoP's own gain would.
HEIGHT_GAIN = cython.declare(cython.double, 1.08)
SMOOTHING_TIME = cython.declare(cython.double, 0.004)  # s: halves white noise at 500 Hz
NOISE_BAND = cython.declare(cython.double, 0.15)  # of the weight: a larger change is not smoothed
RELEASE_TIME = cython.declare(cython.double, 0.05)  # s: the help fades, or noise would chop it
LEEWAY_TIME = cython.declare(cython.double, 0.2)  # s: a peak of the margin counts for one rise
BRAKING_TIME = cython.declare(cython.double, 0.025)  # s: how gently the height meets a limit
SHARPEST_BRAKING = cython.declare(cython.double, 0.005)  # s: the same when no margin is left
CLOSE_CALL = cython.declare(cython.double, 0.01)  # m: under this margin it goes towards that
LAG_BRAKING = cython.declare(cython.double, 0.3)  # of a found lag: it may be a delay, or longer
DEEPEST_LEAD = cython.declare(cython.double, 0.5)  # of the height: keeps y above the ground
PAST_LIMIT = cython.declare(cython.double, 0.003)  # m: a lead this far past a limit is no noise
RAMP_TIME = cython.declare(cython.double, 0.04)  # s: under noise, from one bound of λ to the other
RAMP_BRAKING = cython.declare(cython.double, 0.6)  # of that time: a ramp delays by half of it
RAMP_TICKS = cython.declare(cython.double, 6.0)  # and at least so many ticks, at a low rate


class Leg:
    """At each tick, call `hold` and then `command`. `z` and `rate` lead by the lag found."""

    def __init__(self, settings: Settings, stance: Stance) -> None:
        self.stance, self.limits, self.response = stance, stance.limits, Response()
        period: float = stance.limits.period
        self.actual = Height(settings, period)
        self.gain = HEIGHT_GAIN * settings.cop_gain
        self.smoothing, self.release = exp(-period / SMOOTHING_TIME), exp(-period / RELEASE_TIME)
        self.leeway_release = exp(-period / LEEWAY_TIME)
        self.ramp_time = max(RAMP_TIME, RAMP_TICKS * period)

    def hold(self, rest_height: float, afresh: cython.bint) -> float:
        """Return λ_h, which brings the height to rest by feedback on its unstable mode."""
        g: float = self.limits.gravity
        z: float = self.stance.height
        rise: float = self.response.rise + self.response.lag * self.stance.rate
        self.z = z + max(rise, -DEEPEST_LEAD * z)
        self.rate = self.stance.rate + self.response.pending
        omega: float = sqrt(g / rest_height)
        k: float = self.gain
        if (k + 1.0) * omega * self.limits.period > 1.0:  # one tick must not reverse the velocity
            omega = 1.0 / ((k + 1.0) * self.limits.period)
        lift: float = g + k * omega * omega * (rest_height - self.z) - (k + 1.0) * omega * self.rate
        if afresh:
            self.last.harder = self.last.softer = self.last.leeway = 0.0
        else:
            change: float = lift - self.last.held
            size: float = change / (NOISE_BAND * g)
            lift -= change * self.smoothing * max(1.0 - size * size, 0.0)
        self.last.held, self.held = lift, self.limits.allowed(lift / self.z, z)
        return self.held

    def command(self, extra: float, margin: float, first: cython.bint) -> float:
        """Return the λ to send, given the `extra` over λ_h that would help the CoP."""
        limits: Height = self.limits
        t_b: float = self.braking_time(margin)
        scale: float = self.response.scale
        self.actual.rescale(limits, scale)
        stiffness: float = scale * self.sustain(extra)
        stiffness = self.actual.restrain(stiffness, self.z, self.closing_rate(), t_b) / scale
        if not first:
            stiffness = self.ramp(stiffness)
        stiffness = limits.allowed(stiffness, self.stance.height)
        self.last.commanded = stiffness * self.stance.height
        return stiffness

    def closing_rate(self) -> float:
        """Return the rate for the barrier. With the lead past a limit, the CoM itself must stop."""
        above: float = self.z - self.actual.ceiling
        past: float = clip(max(above, self.actual.floor - self.z) / PAST_LIMIT, 0.0, 1.0)
        behind: float = self.stance.rate - self.response.lead_rate() - self.rate
        return self.rate + past * (max(behind, 0.0) if above > 0.0 else min(behind, 0.0))

    def sustain(self, extra: float) -> float:
        """Return λ_h plus the recent peaks of the help. Help one way cancels that the other way."""
        held: float = self.held
        if extra > 0.0:
            self.last.softer *= 1.0 - extra / max(self.limits.upper - held, extra)
        elif extra < 0.0:
            self.last.harder *= 1.0 - extra / min(self.limits.lower - held, extra)
        self.last.harder = max(self.last.harder * self.release, extra)
        self.last.softer = min(self.last.softer * self.release, extra)
        return held + self.last.harder + self.last.softer

    def braking_time(self, margin: float) -> float:
        """Return t_b: short for a close call, but no shorter than λ takes to turn round."""
        self.last.leeway = max(self.last.leeway * self.leeway_release, fabs(margin))
        t_b: float = clip(
            BRAKING_TIME * self.last.leeway / CLOSE_CALL, SHARPEST_BRAKING, BRAKING_TIME
        )
        t_b = max(t_b, RAMP_BRAKING * self.response.doubt() * self.ramp_time)
        return t_b + LAG_BRAKING * self.response.lag

    def ramp(self, stiffness: float) -> float:
        """Return the λ nearest to `stiffness` that legs can reach from the last, under noise."""
        doubt: float = self.response.doubt()
        if doubt == 0.0:
            return stiffness
        limits: Height = self.limits
        z: float = self.stance.height
        span: float = limits.allowed(INFINITY, z) - limits.allowed(0.0, z)
        step: float = span * limits.period / (doubt * self.ramp_time)
        # A vertical push is answered at once, as `hold` would.
        step = max(step, (self.gain + 1.0) * sqrt(limits.gravity / z) * self.response.kick / z)
        return clip(stiffness, self.last.commanded / z - step, self.last.commanded / z + step)
