"""Which kind of replay a bag and its parameters call for."""

from pathlib import Path

from balance_controller.bags.formats import Bag
from balance_controller.bags.replay._outcome import Choices, Replay, stored_parameters
from balance_controller.bags.replay._results import BAG
from balance_controller.bags.replay._robot_file import load_robot
from balance_controller.bags.replay._session import Session
from balance_controller.bags.replay._topics import BODY_NODE, find_sensors, has_sensors

_DEMO_ROBOT = "robot.yaml"  # which the demo of a body leaves beside its bag


def open_session(bag: Bag, choices: Choices, *, replay: bool) -> Replay:
    """Run the body controller where there are raw sensors and a robot; else the CoM's alone.

    `replay` asks for new commands even if the bag holds some. Raw sensors always get them.
    """
    files = [Path(file) for file in choices.params] or stored_parameters(bag)
    node = "/" + (choices.node or BODY_NODE).strip("/")
    given = load_robot(files, node, choices.assignments)
    beside = bag.path.resolve().parent / _DEMO_ROBOT
    of_a_demo = bag.path.resolve().name == BAG and beside.is_file() and has_sensors(bag)
    if of_a_demo and not (given or choices.params):
        files = [beside]
        given = load_robot(files, node, choices.assignments)
    if given is None:
        return Session(bag, choices, replay=replay)
    if not has_sensors(bag) and not choices.topics.get("joints"):
        bag.note("the bag holds no raw sensors, so of the robot's file only the settings count")
        return Session(bag, choices, replay=replay, settings=given.robot.settings)
    from balance_controller.bags.replay._raw import RawSession  # which needs Pinocchio

    return RawSession(bag, choices, find_sensors(bag, choices.topics, choices.node), files, given)
