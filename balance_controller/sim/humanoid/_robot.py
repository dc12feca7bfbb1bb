"""The humanoid that the simulator node and the benchmark drive."""

import numpy as np

from balance_controller._checks import Array, as_vector
from balance_controller.control import Command
from balance_controller.sim._robot import Observation
from balance_controller.sim.humanoid._body import Body
from balance_controller.sim.humanoid._geometry import Pose
from balance_controller.sim.humanoid._ground import Ground
from balance_controller.sim.humanoid._model import GRAVITY, TIME_STEP, build_model
from balance_controller.sim.humanoid._reference import ForceReference
from balance_controller.sim.humanoid._stepping import Feet
from balance_controller.sim.humanoid._whole_body import SoleTarget, WholeBodyController

STANCES = ("two_feet", "one_foot")
PUSH_TIME = 0.05  # s

_HIP_OFFSET = 0.096  # m, to each side
_RAISED = 0.06  # m, the height of the free foot


class Humanoid:
    """JVRC-1 under its whole-body controller: a `Robot` that starts at rest and faces +x.

    Args:
        height: Height of the CoM at the start, and after a command time-out, in m.
        stance: `two_feet`, or `one_foot`: on the right foot, with the left one raised.
        tilt: Slope of the ramp in front of the robot, in degrees; 0 means level ground.
        max_steps: How often it may step on `NOT_CAPTURABLE`. `feet.candidates` then offers
            footholds, and `feet.step_to` takes the choice.
    """

    def __init__(
        self, height: float, stance: str = "two_feet", tilt: float = 0.0, max_steps: int = 0
    ) -> None:
        if stance not in STANCES:
            raise ValueError(f"stance must be one of {', '.join(STANCES)}, not {stance!r}")
        ground, both = Ground(tilt), stance == "two_feet"
        left = Pose(np.array([0.0, _HIP_OFFSET, 0.0 if both else _RAISED]), np.eye(3))
        right = Pose(np.array([0.0, -_HIP_OFFSET, 0.0]), np.eye(3))
        self.body = Body(build_model(ground))
        self.feet = Feet(
            self.body, ground, [SoleTarget(left, both), SoleTarget(right, True)], max_steps
        )
        self.body.place(np.array([0.0, 0.0 if both else -_HIP_OFFSET, height]), [left, right])
        self.reference = ForceReference(height, GRAVITY)
        self.controller = WholeBodyController(self.body)
        self._ticks, self._time_asked = 0, 0.0
        self._pushes: list[tuple[int, Array]] = []  # the tick at which each ends, and its force

    @property
    def time(self) -> float:
        """Simulated seconds since the start."""
        return self._ticks * TIME_STEP

    @property
    def fallen(self) -> bool:
        """Whether anything but the soles touches the ground, or is about to."""
        return self.body.down or self.body.com[2] - self.feet.support()[2] < 0.55

    @property
    def push_force(self) -> Array:
        """The force of the pushes under way, (3,), in N."""
        return sum((force for _, force in self._pushes), np.zeros(3))

    def observe(self) -> Observation:
        """Return the true state of the CoM, and the contacts of the soles that physics finds."""
        body = self.body
        return Observation(body.com.copy(), body.com_velocity.copy(), np.vstack(body.sole_contacts))

    def push(self, velocity_change: Array) -> None:
        """Push through the CoM for 50 ms, with the impulse of `velocity_change`, (3,), in m/s."""
        force = self.body.mass * as_vector("velocity_change", velocity_change) / PUSH_TIME
        self._pushes.append((self._ticks + round(PUSH_TIME / TIME_STEP), force))

    def advance(self, command: Command | None, duration: float) -> None:
        """Take the newest command, if one came, and simulate `duration` to the nearest step."""
        if command is not None:
            self.reference.receive(command, self.time)
        self._time_asked += duration
        while self.time + 0.5 * TIME_STEP < self._time_asked:
            self._tick()

    def _tick(self) -> None:
        body, feet, now = self.body, self.feet, self.time
        feet.advance(self.reference.command(now))
        force = self.reference.force(now, body.com, body.com_velocity, feet.support())
        body.step(self.controller.torques(force, feet.targets), self.push_force)
        self._ticks += 1
        self._pushes = [push for push in self._pushes if push[0] > self._ticks]
