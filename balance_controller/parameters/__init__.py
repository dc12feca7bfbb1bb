"""Declaring a parameter, and reading ROS parameter files. Not promised to users."""

from balance_controller.parameters._fields import Declaration, checked_values, declarations, declare
from balance_controller.parameters._file import (
    Entry,
    applies,
    node_parameters,
    read_sections,
    typed,
)
from balance_controller.parameters._link import COMMAND_JOINTS, LinkOptions, command_joints
from balance_controller.parameters._node import (
    ROS_PARAMETERS,
    NodeOptions,
    ProcessOptions,
    split_parameters,
)

__all__ = [
    "COMMAND_JOINTS",
    "ROS_PARAMETERS",
    "Declaration",
    "Entry",
    "LinkOptions",
    "NodeOptions",
    "ProcessOptions",
    "applies",
    "checked_values",
    "command_joints",
    "declarations",
    "declare",
    "node_parameters",
    "read_sections",
    "split_parameters",
    "typed",
]
