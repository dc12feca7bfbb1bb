"""The robot among the parameter files of a replay."""

from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from balance_controller.bags import assignment
from balance_controller.parameters import read_file, read_sections, resolve

if TYPE_CHECKING:
    from balance_controller.body import Robot

_ONLY_A_ROBOT_HAS = "left_sole"


class RobotFile(NamedTuple):
    """A robot, and all the values that were given for it, those of its node included."""

    robot: "Robot"
    values: dict[str, Any]


def load_robot(files: Sequence[Path], node: str, assignments: Sequence[str]) -> RobotFile | None:
    """Return the last robot in `files`, changed by the later files and by each NAME=VALUE."""
    for index in reversed(range(len(files))):
        for entries in read_sections(files[index]).values():
            if _ONLY_A_ROBOT_HAS in entries:
                from balance_controller.body import Robot  # which needs Pinocchio

                robot = Robot.load(files[index])
                later = resolve([read_file(path) for path in files[index + 1 :]], node)
                changes = later.entries | dict(map(assignment, assignments))
                known = robot.parameters.keys() | vars(robot.settings) | vars(robot.options).keys()
                meant = {n: e.value for n, e in changes.items() if n in known or not e.shared}
                values = {name: entry.value for name, entry in (entries | changes).items()}
                return RobotFile(robot.replace(**meant), values)
    return None
