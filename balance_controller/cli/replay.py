"""Run the controller over a bag, and write a bag, a CSV and a report.

Replay is open loop: the recorded states do not answer to the new commands. It needs no ROS.
"""

import argparse
from pathlib import Path

from balance_controller.cli import _bag_options as options


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    options.add_bag(parser)
    parser.add_argument(
        "--output", type=Path, required=True, metavar="DIR", help="the folder for the results"
    )
    parser.add_argument("--force", action="store_true", help="replace earlier results in DIR")
    options.add_parameters(parser)
    options.add_clock(parser, "commands", "topic", "received", "stamps")


def run(arguments: argparse.Namespace) -> int:
    """Replay, and print the verdict."""
    from balance_controller.bags.replay import BAG, TABLE, Choices
    from balance_controller.bags.report import REPORT, write_replay

    topics = options.chosen_topics(arguments)
    choices = Choices(
        arguments.params, arguments.set, arguments.node, topics, arguments.clock, progress=True
    )
    with options.stopped_like_ctrl_c(), options.seldom_collecting():
        print(write_replay(arguments.bag, arguments.output, choices, overwrite=arguments.force))
    print("Wrote", ", ".join(str(arguments.output / name) for name in (BAG, TABLE, REPORT)))
    return 0
