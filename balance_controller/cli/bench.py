"""Time the capture solver on this computer.

Prints, for each case, the times of single solves in microseconds, the iterations, and the number
of feasible problems that got no valid solution. Run it on the robot's computer, under its load.
"""

import argparse


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--problems", type=int, default=20000, help="problems in each case (default 20000)"
    )
    parser.add_argument(
        "--segments",
        type=int,
        nargs="+",
        default=[10, 20, 50, 100],
        metavar="N",
        help="sizes to try (default 10 20 50 100)",
    )


def run(arguments: argparse.Namespace) -> int:
    from balance_controller.evaluation import print_table

    if not 10 <= arguments.problems <= 1_000_000:
        raise ValueError(f"--problems must be from 10 to 1000000, not {arguments.problems}")
    return 1 if print_table(arguments.problems, arguments.segments) else 0
