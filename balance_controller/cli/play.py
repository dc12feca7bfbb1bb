"""Publish the inputs in a bag, and /clock, to a live node.

Start the node with use_sim_time. The inputs go out under the node's usual names, whatever they
were called in the bag. Recorded commands are never published.
"""

import argparse
import sys

from balance_controller.cli import _bag_options as options

_RATES = 0.001, 100.0


def add_arguments(parser: argparse.ArgumentParser) -> None:
    """Declare the options."""
    options.add_bag(parser, commands=False)
    parser.add_argument("--namespace", default="/", help="the live node's namespace (default: /)")
    parser.add_argument(
        "--rate", type=float, default=1.0, help="speed as a multiple of real time (default: 1)"
    )
    parser.add_argument(
        "--wait",
        type=float,
        default=10.0,
        metavar="SECONDS",
        help="how long to wait for the node to subscribe (default: 10)",
    )
    options.add_clock(parser, "topic", "received", "stamps")


def run(arguments: argparse.Namespace) -> int:
    """Play the bag once."""
    if not _RATES[0] <= arguments.rate <= _RATES[1]:
        raise ValueError(
            f"--rate must be from {_RATES[0]:g} to {_RATES[1]:g}, not {arguments.rate}"
        )
    if not arguments.wait >= 0:
        raise ValueError(f"--wait must be 0 or more seconds, not {arguments.wait}")

    from balance_controller.bags.formats import Bag
    from balance_controller.bags.replay import choose_clock, find_topics
    from balance_controller.ros import CLOCK_PERIOD, Player

    with options.stopped_like_ctrl_c(), Bag(arguments.bag) as bag:
        topics = find_topics(bag, options.chosen_topics(arguments), None, commands=False)
        topics.require_inputs(bag)
        clock = choose_clock(bag, topics, arguments.clock, CLOCK_PERIOD)
        with Player(topics, arguments.namespace) as player:
            for source, destination in player.routes():
                print(f"{source!a} -> {destination}", flush=True)
            for remark in player.wait_for_node(arguments.wait):
                bag.note(remark)
            said = _say(bag.notes)
            player.play(bag, clock, arguments.rate)
            _say(bag.notes[said:])
    return 0


def _say(notes: list[str]) -> int:
    for note in notes:
        print(f"Note: {note}", file=sys.stderr)
    return len(notes)
