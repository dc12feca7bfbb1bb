"""body_node: the body controller as a managed ROS 2 node."""

import sys
from collections.abc import Sequence

from balance_controller.ros._node.process import run

_USAGE = """usage: body_node --ros-args --params-file FILE [-p NAME:=VALUE] [-r FROM:=TO] ...

Estimates a humanoid's state from joint_states and imu, and commands its motors once the service
~/stand has been called. balancectl setup writes FILE; docs/body.md has the rest."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the node until SIGINT or SIGTERM. Return 0, or 2 if it cannot start as configured."""
    return run("body_node", _USAGE, "balance_controller.ros._body.node:BodyNode", argv)


if __name__ == "__main__":
    sys.exit(main())
