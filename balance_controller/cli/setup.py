"""Write the body controller's parameter file from a humanoid's URDF.

It finds the legs, the soles, a standing posture, limits and gains. Only --imu-frame is needed;
the other options are for what it cannot work out.
"""

import argparse
from pathlib import Path


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    add = parser.add_argument
    add("urdf", type=Path, help="a URDF or xacro file")
    add("--imu-frame", required=True, metavar="LINK", help="the link whose axes the IMU reports in")
    add("--output", type=Path, default=Path("robot.yaml"), metavar="FILE", help="(robot.yaml)")


def run(arguments: argparse.Namespace) -> int:
    """Write the file, and print what was found."""
    from balance_controller.body.model import describe

    found = describe(arguments.urdf, arguments.imu_frame)
    with arguments.output.open("x", encoding="utf-8") as file:
        file.write(found.text)
    print(*found.notes, f"Wrote {arguments.output}", sep="\n")
    return 0
