"""The parts that the launch files share."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from launch import LaunchContext
from launch.actions import DeclareLaunchArgument, Shutdown
from launch_ros.actions import Node

from balance_controller._share import shared_file
from balance_controller.control import Settings
from balance_controller.parameters import Entry, node_parameters, split_parameters

_PACKAGE = "balance_controller"
_BOOLEANS = ["true", "false", "True", "False"]


def flag(name: str, default: bool, description: str) -> DeclareLaunchArgument:
    """Declare an argument that is true or false."""
    return DeclareLaunchArgument(
        name, default_value=str(default).lower(), description=description, choices=_BOOLEANS
    )


def is_set(context: LaunchContext, name: str) -> bool:
    """Return the value of a flag."""
    return bool(context.launch_configurations[name].lower() == "true")


def common_arguments(config: str, *, use_sim_time: bool) -> list[DeclareLaunchArgument]:
    """Declare params_file, whose default is a file in config/, namespace and use_sim_time."""
    return [
        DeclareLaunchArgument(
            "params_file",
            default_value=str(shared_file(f"config/{config}")),
            description="Parameter file of the nodes.",
        ),
        DeclareLaunchArgument("namespace", default_value="", description="Namespace of the nodes."),
        flag("use_sim_time", use_sim_time, "Take the time from /clock."),
    ]


def pushes_argument() -> DeclareLaunchArgument:
    """Declare the script of pushes that `simulator_node` passes on."""
    return DeclareLaunchArgument(
        "pushes", default_value="", description="Pushes in s and m/s: 'time vx vy vz, ...'."
    )


def full_name(namespace: str, name: str) -> str:
    """Return the absolute name of a node or topic, however the namespace is spelt."""
    return "/" + "/".join(filter(None, (*namespace.split("/"), name)))


def controller_settings(context: LaunchContext) -> Settings:
    """Return the settings that the controller will read from params_file."""
    entries = _controller_parameters(context)
    return split_parameters(
        Settings, {name: entry.value for name, entry in entries.items()}, entries
    )[0]


def controller_node(context: LaunchContext, **options: Any) -> Node:
    """Return balance_node; `options` are those of `Node`."""
    _controller_parameters(context)
    parameters = {"use_sim_time": is_set(context, "use_sim_time")}
    return _node(context, "balance_node", parameters, **options)


def simulation(
    context: LaunchContext, executable: str, shared: Iterable[str], **parameters: Any
) -> list[Node]:
    """Return the controller and a simulator that takes the `shared` settings from it.

    With use_sim_time they run in lockstep. When either ends, so does the other.
    """
    settings = controller_settings(context)
    parameters |= {name: getattr(settings, name) for name in shared}
    parameters["pushes"] = context.launch_configurations["pushes"]
    given = {name: value for name, value in parameters.items() if value}  # else the file decides
    given["lockstep"] = is_set(context, "use_sim_time")
    return [
        controller_node(context, on_exit=Shutdown()),
        _node(context, executable, given, on_exit=Shutdown()),
    ]


def _node(
    context: LaunchContext, executable: str, parameters: dict[str, Any], **options: Any
) -> Node:
    return Node(
        package=_PACKAGE,
        executable=executable,
        namespace=context.launch_configurations["namespace"],
        parameters=[_params_file(context), parameters],
        output="screen",
        **options,
    )


def _params_file(context: LaunchContext) -> Path:
    return Path(context.launch_configurations["params_file"]).expanduser()


def _controller_parameters(context: LaunchContext) -> dict[str, Entry]:
    """Refuse a file that is missing or for another node: ROS would go on with the defaults."""
    path = _params_file(context)
    node = full_name(context.launch_configurations["namespace"], _PACKAGE)
    entries, others = node_parameters([path], node)
    if not entries:
        raise ValueError(
            f"{path} has no section for the node {node}, only for {', '.join(others)}; "
            f"/**/{_PACKAGE} fits every namespace"
        )
    return entries
