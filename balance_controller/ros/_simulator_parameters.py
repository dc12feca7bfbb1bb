"""The options of a simulator as read-only ROS parameters."""

from collections.abc import Mapping
from typing import Any, TypeVar

from rcl_interfaces.msg import ParameterDescriptor
from rclpy.node import Node

from balance_controller.parameters import Given, checked_values, declarations

Options = TypeVar("Options")


def declare_options(node: Node, kind: type[Options], overrides: Mapping[str, Any]) -> Options:
    """Declare each field of `kind`. Values come from ROS, else `overrides`, else the defaults."""
    values = checked_values(kind, overrides)
    for name, declaration in declarations(kind).items():
        descriptor = ParameterDescriptor(
            description=declaration.description,
            additional_constraints=declaration.allowed(),
            read_only=True,
            dynamic_typing=True,  # lets an integer stand for a double
        )
        values[name] = node.declare_parameter(name, values[name], descriptor).value
    return kind(**checked_values(kind, values))


def report_lost(node: Node, given: Given) -> None:
    """Warn of the values that were meant for this node and have no effect."""
    unknown = [
        f"{given.entries[name].origin}: the simulator has no parameter '{name}'"
        for name in sorted(given.own())
        if not node.has_parameter(name)
    ]
    for warning in (*given.warnings, *unknown):
        node.get_logger().warning(warning)
