"""The parameters of the node that do not change a command.

They are declared without ROS so that replay knows every name in a parameter file.
"""

import dataclasses
from typing import Any

from balance_controller.control._fields import checked_values, declare


@dataclasses.dataclass(frozen=True, init=False)
class NodeOptions:
    """Immutable options of the node, given as keywords."""

    autostart: bool = declare(True, "Configure and activate at start-up.")

    def __init__(self, **values: Any) -> None:
        self.__dict__.update(checked_values(self, values))
