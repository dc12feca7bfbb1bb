"""Declaring a parameter, and reading ROS parameter files. Not promised to users."""

from balance_controller.parameters._fields import Declaration, checked_values, declarations, declare
from balance_controller.parameters._file import (
    Entry,
    applies,
    node_parameters,
    read_sections,
    typed,
)
from balance_controller.parameters._node import (
    ROS_PARAMETERS,
    NodeOptions,
    ProcessOptions,
    split_parameters,
)

__all__ = [
    "ROS_PARAMETERS",
    "Declaration",
    "Entry",
    "NodeOptions",
    "ProcessOptions",
    "applies",
    "checked_values",
    "declarations",
    "declare",
    "node_parameters",
    "read_sections",
    "split_parameters",
    "typed",
]
