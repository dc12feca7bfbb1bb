"""balance_node: the balance controller as a managed ROS 2 node."""

import sys
from collections.abc import Sequence

from balance_controller.ros._node.process import run

_USAGE = """usage: balance_node [--ros-args [--params-file FILE] [-p NAME:=VALUE] [-r FROM:=TO] ...]

Subscribes to com_state and to contact_polygon or contact_points, and publishes the leg stiffness
and the centre of pressure on ~/command. config/balance_controller.yaml lists the parameters."""


def main(argv: Sequence[str] | None = None) -> int:
    """Run the node until SIGINT or SIGTERM. Return 0, or 2 if it cannot start as configured."""
    return run("balance_node", _USAGE, "balance_controller.ros._balance.node:BalanceNode", argv)


if __name__ == "__main__":
    sys.exit(main())
