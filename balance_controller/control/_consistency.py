# cython: language_level=3
"""Does the velocity of the CoM agree with the change of its position?

Between two states, the position should move by the mean of their velocities times the interval.
What is left, the miss, is summed over the recent past. The noise of the position cancels in that
sum, since each sample enters twice with opposite signs, and a wrong velocity adds up.
"""

import cython
from cython.cimports.balance_controller._geometry.points import Vector, inner, moved, offset, vector
from cython.cimports.libc.math import exp, sqrt

DISAGREES = (
    "the velocity of the CoM state disagrees with the change of its position; likely causes: a "
    "twist that is zero, of another point or in other units, a frozen pose, a wrong twist_frame, "
    "or a quaternion given as wxyz instead of xyzw"
)
JUMPED = (
    "the position of the CoM state made a jump that its velocity does not explain; likely causes: "
    "odometry that was lost or reset, a frame that is corrected such as map, or two publishers"
)

_MEMORY = cython.declare(float, 0.25)  # s of the sum: long enough for a sway, short for a bias
_SMOOTHING = cython.declare(float, 0.05)  # s: averages the noise of the newest position
_TOLERANCE = cython.declare(float, 0.01)  # m of the sum, which a bias of 4 cm/s just reaches
_SLOW_NOISE = cython.declare(float, 0.003)  # m more, if noisy: smoothing leaves slow noise in
_LAG = cython.declare(float, 0.025)  # s that a filter may keep velocity and position apart
_CORRECTION = cython.declare(float, 0.025)  # m that leg odometry may shift at a touchdown
_JUMP = cython.declare(float, 0.05)  # m of one miss: twice such a correction
_UNSEEN = cython.declare(float, 5.0)  # m/s² that may come and go while messages are lost
_LONGEST_GAP = cython.declare(float, 0.5)  # s; the robot may do anything in a longer one
_SAME_STAMP = cython.declare(float, 0.1)  # s that a coarse clock may stand between two states
_HOLD = cython.declare(float, 1.0)  # s: bridges the instants where a wrong velocity is right


@cython.final
@cython.cclass
class Consistency:
    """Compares each state with the one before. Velocities are in the frame of the positions.

    Attributes:
        jumped: Whether the last state is the one that made a jump.
    """

    jumped = cython.declare(cython.bint, visibility="readonly")
    stamp: cython.longlong
    count: cython.longlong  # of the states since the start or a long gap
    position: Vector
    velocity: Vector
    usual_velocity: Vector  # its mean over _MEMORY
    miss: Vector
    total: Vector  # of the misses
    smooth_total: Vector
    slack: float  # m of the sum that pushes, gaps and touchdowns explain
    roughness: float  # m², the mean square of the change from one miss to the next
    jump_left: float  # s for which each finding still holds
    disagreement_left: float

    def allow_for_touchdown(self) -> None:
        """Take note that the robot stands on other points."""
        self.slack = max(self.slack, _CORRECTION)

    def check(self, stamp: cython.longlong, position: object, velocity: object) -> str:
        """Take a state. Return DISAGREES or JUMPED while that holds, or else nothing."""
        p: Vector = vector(position)
        v: Vector = vector(velocity)
        interval: float = 1e-9 * (stamp - self.stamp)
        self.jumped = False
        if not self.count or interval > _LONGEST_GAP:
            self.count, self.usual_velocity = 0, v
            self.miss = self.total = self.smooth_total = Vector(0.0, 0.0, 0.0)
            self.roughness = self.jump_left = self.disagreement_left = 0.0
        elif interval > 0.0:
            self.jump_left -= interval
            self.disagreement_left -= interval
            self.compare(p, v, interval)
        elif _norm(offset(p, self.position)) > self.widest_miss(v, _SAME_STAMP):
            self.jumped, self.jump_left, self.position = True, _HOLD, p
        if not self.count or interval > 0.0:
            self.count += 1
            self.stamp, self.position, self.velocity = stamp, p, v
        return JUMPED if self.jump_left > 0.0 else DISAGREES if self.disagreement_left > 0.0 else ""

    @cython.cfunc
    def compare(self, p: Vector, v: Vector, interval: float) -> cython.void:
        miss: Vector = moved(offset(p, self.position), moved(v, self.velocity, 1.0), -interval / 2)
        if _norm(miss) > self.widest_miss(v, interval):
            self.jumped, self.jump_left = True, _HOLD
            return
        keep: float = exp(-interval / _MEMORY)
        share: float = interval / (interval + _SMOOTHING)
        self.total = moved(miss, self.total, keep)
        self.smooth_total = moved(self.smooth_total, offset(self.total, self.smooth_total), share)
        change: float = _norm(offset(miss, self.miss))
        self.roughness += max(1.0 - keep, 1.0 / self.count) * (change * change - self.roughness)
        self.miss = miss
        # A velocity that lags adds the lag times its own recent change to the sum.
        self.usual_velocity = moved(v, offset(self.usual_velocity, v), keep)
        self.slack = max(keep * self.slack, _LAG * _norm(offset(v, self.usual_velocity)))
        self.slack += self.unseen_motion(v, interval)
        # White noise of σ on each axis gives a roughness of 18 σ², and leaves σ² share / 2 on each
        # axis of the smooth sum: this adds three times that deviation.
        rough: float = sqrt(self.roughness)
        noise: float = max(rough * sqrt(share) / 2.0, min(rough, _SLOW_NOISE))
        if _norm(self.smooth_total) > _TOLERANCE + max(noise, self.slack):
            self.disagreement_left = _HOLD

    @cython.cfunc
    def widest_miss(self, v: Vector, interval: float) -> float:
        """Return the miss beyond which the position has jumped. A pose may come in stairs."""
        stairs: float = 2.0 * _LAG * max(_norm(v), _norm(self.velocity))
        return _JUMP + stairs + 2.0 * sqrt(self.roughness) + self.unseen_motion(v, interval)

    @cython.cfunc
    def unseen_motion(self, v: Vector, interval: float) -> float:
        """Bound the miss that a change of velocity within an interval causes, beyond a lag's."""
        excess: float = max(interval - 2.0 * _LAG, 0.0)
        return excess * (_norm(offset(v, self.velocity)) / 2.0 + _UNSEEN * excess / 4.0)


@cython.cfunc
def _norm(a: Vector) -> float:
    return sqrt(inner(a, a))
