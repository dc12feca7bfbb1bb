"""pendulum_sim: a variable-height inverted pendulum in place of a robot."""

import dataclasses
import sys
from typing import Any, ClassVar

from balance_controller.capture import GRAVITY
from balance_controller.parameters import declare
from balance_controller.ros._simulator import Simulator, run_simulator
from balance_controller.sim import Flaws, PendulumRobot, SimulatorOptions

__all__ = ["main"]


@dataclasses.dataclass(frozen=True)
class PendulumOptions(Flaws, SimulatorOptions):
    """Names shared with the controller mean the same, so one `/**` file can set both."""

    target_height: float = declare(
        0.8, "Height of the CoM at the start.", unit="m", bounds=(0.02, 10)
    )
    gravity: float = declare(GRAVITY, "Acceleration of gravity.", unit="m/s^2", bounds=(0.1, 100))
    foot_length: float = declare(0.24, "Size of the foot along x.", unit="m", bounds=(0.001, 10))
    foot_width: float = declare(0.12, "Size of the foot along y.", unit="m", bounds=(0.001, 10))


class PendulumSimulator(Simulator[PendulumOptions]):
    """The simulator node with a pendulum for its robot."""

    # The CoP alone stops 0.385 m/s forward, so the height has to help.
    demo_parameters: ClassVar = {"pushes": "0.5 0.405 0.1 0", "duration": 4.0}

    def __init__(self, **overrides: Any) -> None:
        super().__init__("pendulum_sim", PendulumOptions, overrides)
        options = self.options
        self.robot = PendulumRobot(
            options.target_height, options.foot_length, options.foot_width, options.gravity, options
        )


def main() -> int:
    """Run the node and return its exit status."""
    return run_simulator(PendulumSimulator)


if __name__ == "__main__":
    sys.exit(main())
