# cython: language_level=3
"""How the robot answers λ: the lag, the force error and the noise that nobody told us of.

"The robot's response" in docs/method.md derives this.
"""

import cython
from cython.cimports.balance_controller._geometry.points import Vector, clip, inner, offset, vector
from cython.cimports.balance_controller.control._motion import History, mean_decay
from cython.cimports.balance_controller.control._records import FITS, Fit
from cython.cimports.libc.math import exp, fabs, sqrt

from balance_controller.control._settings import Settings

# s: the lags tried are 0 and then a geometric series, to 0.2 s. Legs slower than that cannot help.
SHORTEST_LAG = cython.declare(cython.double, 0.0035)
LAG_RATIO = cython.declare(cython.double, 1.4)  # no lag is more than a fifth from one of them
OBSERVER_TIME = cython.declare(cython.double, 0.1)  # s: as long as the height's push lasts
FILTER_TIME = cython.declare(cython.double, 0.012)  # s: leaves a third of white noise at 500 Hz
MEMORY = cython.declare(cython.double, 1.0)  # s: evidence outlasts one recovery, and little more
EVIDENCE = cython.declare(cython.double, 25.0)  # variances: five deviations change the lag
SCALE_SPREAD = cython.declare(cython.double, 0.1)  # the force error expected before any evidence
SCALE_RANGE = cython.declare(cython.double, 0.25)  # a larger error is a push, or a wrong contact
PRECISION = cython.declare(cython.double, 1e-3)  # m/s: no measured velocity is trusted further
NOISY = cython.declare(cython.double, 5e-3)  # m/s: from this noise up, λ is as gentle as it gets
KICK = cython.declare(cython.double, 6.0)  # deviations: noise misses by more once in 2000 states
# The lesser of two squared misses has this mean, in variances: 2 (3 − 4 / π), for three axes.
LESSER_MISS = cython.declare(cython.double, 3.45)


class Response:
    """Watches the measured states against the `history` of commands. With none, all is ideal.

    Attributes:
        lag: The time by which λ acts later than the settings say, s.
        scale: The vertical force over the one expected.
        noise: The standard deviation of the velocity, with that of the position times ω, m/s.
        rise, pending: What to add to the predicted height and its rate, in m and m/s, for the
            noise in them and for the force that is still to come.
        kick: The vertical part of a push that came with the last state, m/s.
        continuous: Whether our commands acted all through the last interval between states.
    """

    def __init__(self, history: History = None) -> None:
        i: cython.int
        self.history, self.scale = history, 1.0
        for i in range(1, FITS):
            self.fits[i].lag = SHORTEST_LAG if i == 1 else LAG_RATIO * self.fits[i - 1].lag

    def configure(self, settings: Settings) -> None:
        self.known_lag, self.timeout = settings.actuation_lag, settings.state_timeout
        self.known_delay = settings.actuation_delay
        self.filter_time = 0.0 if settings.velocity_filter else FILTER_TIME  # one filter will do

    def observe(self, stamp: cython.longlong, position: object, velocity: object) -> None:
        """Take a measured state."""
        c: Vector = vector(position)
        v: Vector = vector(velocity)
        time: float = 1e-9 * (stamp - self.stamp)
        if time == 0.0:
            return
        self.kick = 0.0
        follows: cython.bint = self.states > 0.0 and 0.0 < time <= self.timeout
        if follows:
            self.history.carry(self.position, self.velocity, self.stamp, stamp)
            self.states += 1.0
            kicked: cython.bint = self.weigh_miss(c, v, time)
        else:
            self.states = max(self.states, 1.0)
        if follows and self.history.known:
            self.update_fits(0.5 * (c.z + self.position.z), v.z - self.velocity.z, time, kicked)
            self.choose_fit(time)
            self.filter(c, v, time, kicked)
            self.conclude()
            self.continuous = True
        else:
            self.continuous = False
            self.rise = self.pending = self.z_noise = self.rate_noise = 0.0
        self.stamp, self.position, self.velocity = stamp, c, v

    def lead_rate(self) -> float:
        """Return how much of the predicted vertical velocity is the lead for `known_lag`."""
        return self.history.lead_rate if self.known_lag else 0.0

    def doubt(self) -> float:
        """Return 0 for a clean state, up to 1 for a noisy one or before that can be told."""
        return 1.0 if 0.0 < self.states < 3.0 else min(self.noise / NOISY, 1.0)

    def weigh_miss(self, position: Vector, velocity: Vector, time: float) -> cython.bint:
        """Learn the noise from how far the model missed this state. Return true for a push."""
        history: History = self.history
        dc: Vector = offset(position, history.position)
        dv: Vector = offset(velocity, history.velocity)
        miss: float = inner(dv, dv) + history.gravity / history.standing_height * inner(dc, dc)
        if self.states >= 3.0:  # a push spoils one miss, so the lesser of two is noise
            weight: float = max(1.0 / (self.states - 2.0), time / MEMORY)
            self.variance += weight * (min(miss, self.last_miss) / LESSER_MISS - self.variance)
            self.noise = sqrt(self.variance)
        self.last_miss = miss
        # No lag explains a miss of over twice the weight: λ spans less than that.
        if sqrt(miss) <= max(KICK * self.noise, 2.0 * history.gravity * time):
            return False
        self.kick = fabs(dv.z)
        return True

    def update_fits(
        self, height: float, change: float, time: float, kicked: cython.bint
    ) -> cython.void:
        """Add to each fit an interval in which the vertical velocity changed by `change`."""
        i: cython.int
        stiffness: float = self.history.mean.stiffness
        ground: float = self.history.mean.cop.z
        if kicked or not self.continuous:
            self.since_kick = 0.0
        # The observer starts as a running mean, so that the noise of one state does not linger.
        keep: float = min(1.0 - 1.0 / max(self.since_kick, 1.0), exp(-time / OBSERVER_TIME))
        self.since_kick += 1.0
        forget: float = exp(-time / MEMORY)
        for i in range(FITS):
            fit: Fit = self.fits[i]
            if not self.continuous:  # the force was unknown, so take it as that of standing
                fit.stiffness = self.history.gravity / self.history.standing_height
                fit.ground = height - self.history.standing_height
            behind: float = mean_decay(time, fit.lag)
            left: float = 1.0 - behind * time / fit.lag if fit.lag else 0.0  # exp(−time / lag)
            lift: float = (stiffness + behind * (fit.stiffness - stiffness)) * (
                height - ground - behind * (fit.ground - ground)
            )
            fit.stiffness = stiffness + left * (fit.stiffness - stiffness)
            fit.ground = ground + left * (fit.ground - ground)
            fit.lift = fit.stiffness * (height - fit.ground)
            if self.since_kick > 1.0:
                fit.e = keep * fit.e + change - (lift - self.history.gravity) * time
                fit.f = keep * fit.f + lift * time
                fit.ee = forget * fit.ee + fit.e * fit.e * time
                fit.ef = forget * fit.ef + fit.e * fit.f * time
                fit.ff = forget * fit.ff + fit.f * fit.f * time
            self.fits[i] = fit

    def choose_fit(self, time: float) -> cython.void:
        """Keep the lag until another fits clearly better."""
        i: cython.int
        variance: float = (self.variance + PRECISION * PRECISION) * time
        prior: float = variance / (SCALE_SPREAD * SCALE_SPREAD)
        least: float = cost(self.fits[self.best], prior) - EVIDENCE * variance
        for i in range(FITS):
            if cost(self.fits[i], prior) < least:
                least, self.best = cost(self.fits[i], prior), i
        self.lag = self.fits[self.best].lag
        self.scale = 1.0 + scale_error(self.fits[self.best], prior)

    def filter(
        self, position: Vector, velocity: Vector, time: float, kicked: cython.bint
    ) -> cython.void:
        """Take as noise the quick part of what the best fit leaves unexplained."""
        smoothing: float = 0.0 if kicked else self.filter_time * min(self.noise / NOISY, 1.0)
        keep: float = exp(-time / smoothing) if smoothing else 0.0
        change: float = (self.scale * self.fits[self.best].lift - self.history.gravity) * time
        rate: float = self.velocity.z - self.rate_noise
        expected: float = self.position.z - self.z_noise + (rate + 0.5 * change) * time
        self.z_noise = keep * (position.z - expected)
        self.rate_noise = keep * (velocity.z - rate - change)

    def conclude(self) -> cython.void:
        """Set `rise` and `pending`. The prediction took the lift at rest for g / `scale`."""
        g: float = self.history.gravity
        missed: float = g - g / self.scale
        rate: float = missed * (self.known_delay + self.known_lag) - self.rate_noise
        self.pending = rate + self.lag * (self.scale * self.fits[self.best].lift - g)
        self.rise = missed * self.known_delay * (0.5 * self.known_delay + self.known_lag)
        self.rise -= self.z_noise + self.rate_noise * (self.known_delay + self.known_lag)
        self.rise += self.lag * rate


@cython.cfunc
@cython.exceptval(check=False)
def scale_error(fit: Fit, prior: float) -> float:
    return clip(fit.ef / (fit.ff + prior), -SCALE_RANGE, SCALE_RANGE)


@cython.cfunc
@cython.exceptval(check=False)
def cost(fit: Fit, prior: float) -> float:
    """Return the squared error that is left with the best scale."""
    error: float = scale_error(fit, prior)
    return fit.ee - error * (2.0 * fit.ef - error * (fit.ff + prior))
