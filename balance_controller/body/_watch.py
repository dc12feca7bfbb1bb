"""What the modes watch for: a fall, and feet that gain or lose the weight."""

import math

from balance_controller.body._loop import Loop
from balance_controller.body.model import Robot

_FALLEN_HEIGHT = 0.55  # of the CoM's: no leg lifts the robot from there
_FALLEN_TILT = 1.3  # rad: further than the trunk swings to balance
_FALL_TIME = 0.02  # s: longer than a sensor's glitch
_FOOT_LOAD, _FEET_LOAD = 0.12, 0.45  # weights on each foot and on both, to begin balancing
_LOAD_TIME = 0.05  # s: longer than a bounce, and shorter than stiff legs take to topple
_CARRIED = 0.6  # weights: what carries more is lifting the robot
_STRETCHED = 0.6  # of the way up to height_max: from there, what carries
_PULLED = 0.15  # so many weights is lifting it too, and the legs would follow on tiptoe
_HEIGHT_ERROR = 0.02  # of the height: a robot at rest may stand so much too high
_LIFT = 0.03  # weights times seconds beyond those: more than the errors of a hard landing
_LARGEST_EXCESS = 1.0  # weights: more counts no more, so that one bad reading is no lift
# In √(g h). In a faster recovery the legs bear on their stops, and no effort shows that load.
_RUSHING = 0.25


class Watch:
    """Ask each question once in a tick: an answer is yes when its signs have lasted."""

    def __init__(self, robot: Robot, loop: Loop) -> None:
        self._loop = loop
        self.configure(robot)
        self.restart()

    def configure(self, robot: Robot) -> None:
        rest, highest = robot.settings.target_height, robot.settings.height_max
        self._low = _FALLEN_HEIGHT * rest
        self._rushing = _RUSHING * math.sqrt(robot.settings.gravity * rest)
        self._high = rest + max(_STRETCHED * (highest - rest), _HEIGHT_ERROR * rest)

    def restart(self) -> None:
        """Begin a mode."""
        self._down = self._bearing = self._lift = 0.0

    def fallen(self, period: float, posed: bool) -> bool:
        """Return whether the fall is certain. Until it is `posed`, its legs may be folded."""
        loop = self._loop
        down = loop.tilt > _FALLEN_TILT or (posed and loop.height < self._low)
        self._down = self._down + period if down else 0.0
        return self._down > _FALL_TIME

    def loaded(self, period: float) -> bool:
        """Return whether both feet bear the weight, or enough of it to balance."""
        left, right = self._loop.left_share, self._loop.right_share
        bearing = min(left, right) > _FOOT_LOAD and left + right > _FEET_LOAD
        self._bearing = self._bearing + period if bearing else 0.0
        return self._bearing > _LOAD_TIME

    def lifted(self, period: float) -> bool:
        """Return whether something other than the feet is taking the robot off the floor."""
        loop = self._loop
        excess = loop.carried - (_PULLED if loop.height > self._high else _CARRIED)
        if excess > 0.0:
            doubt = 1.0 + (loop.speed / self._rushing) ** 2
            self._lift += period * min(excess, _LARGEST_EXCESS) / doubt
        elif self._lift:
            self._lift = max(self._lift + period * excess, 0.0)
        return self._lift > _LIFT
