"""body_sim: any humanoid in MuJoCo, in place of the robot that body_node controls."""

import sys
from typing import Any

from balance_controller.ros._simulator import Simulator, run_simulator

__all__ = ["main"]


def _simulator() -> Simulator[Any]:
    try:  # here, so that a missing extra is an error message rather than a traceback
        from balance_controller.ros._body_sim.node import BodySimulator
    except ModuleNotFoundError as error:
        raise OSError(str(error)) from error
    return BodySimulator()


def main() -> int:
    """Run the node and return its exit status."""
    try:
        return run_simulator(_simulator)
    except ValueError as error:
        print(f"body_sim: {error}", file=sys.stderr)
        return 1


if __name__ == "__main__":
    sys.exit(main())
