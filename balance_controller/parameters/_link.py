"""The parameters of body_node that join it to a robot, declared without ROS like the others."""

import dataclasses
from typing import Any

from balance_controller.parameters._fields import declare
from balance_controller.parameters._node import ProcessOptions

COMMAND_JOINTS = "command_joints"  # a list of names, so not among the declared fields


@dataclasses.dataclass(frozen=True, init=False)
class LinkOptions(ProcessOptions):
    """The options of body_node that the library has no use for."""

    link: str = declare(
        "joint_state",
        "Which messages command the motors. Set at start-up.",
        choices=("joint_state", "arrays", "unitree"),
    )
    drives: str = declare(
        "fixed_gains",
        "What the motors' drives take; Unitree's always take gains. Set at start-up.",
        choices=("fixed_gains", "variable_gains", "effort"),
    )
    check_publishers: bool = declare(
        True, "Refuse to stand while another node advertises motor commands."
    )
    odom_frame: str = declare("odom", "Name of the odometry frame.")
    cmd_vel_timeout: float = declare(
        0.5, "Silence on cmd_vel that ends a walk.", unit="s", bounds=(0.01, 60)
    )
    marker_rate: float = declare(
        10.0, "Rate of the markers; 0 turns them off.", unit="Hz", bounds=(0, 50)
    )


def command_joints(value: Any) -> tuple[str, ...]:
    """Return the checked value of that parameter, which is None if it is not set."""
    names = () if value is None else value
    if not isinstance(names, list | tuple) or not all(isinstance(name, str) for name in names):
        raise ValueError(f"{COMMAND_JOINTS} must be a list of joint names, not {value!r}")
    for name in filter(None, names):
        if names.count(name) > 1:
            raise ValueError(f"{COMMAND_JOINTS} lists {name} twice")
    return tuple(names)
