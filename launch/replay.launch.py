"""The balance controller, fed with the inputs of a bag by `ros2 bag play --clock`.

Only the input topics are played, so the recorded commands never reach a live topic.
"""

from pathlib import Path

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, ExecuteProcess, OpaqueFunction, Shutdown
from launch.substitutions import LaunchConfiguration

from balance_controller.ros._launch import (
    common_arguments,
    controller_node,
    controller_settings,
    full_name,
    in_namespace,
)

INPUTS = ("com_state", "contact_polygon", "contact_points", "com_target", "foothold_candidates")
DELAY = 3.0  # s for the node to start and find the player


def processes(context):
    given = context.launch_configurations
    bag = Path(given["bag"]).expanduser()
    if not bag.exists():
        raise FileNotFoundError(f"bag {bag} does not exist")
    recorded = [full_name(given["bag_namespace"], topic) for topic in INPUTS]
    live = [in_namespace(context, topic) for topic in INPUTS]
    play = ["ros2", "bag", "play", str(bag.resolve()), "--disable-keyboard-controls"]
    play += ["--delay", str(DELAY), "--topics", *recorded]
    play += ["--remap", *(f"{old}:={new}" for old, new in zip(recorded, live, strict=True))]
    # The node ticks at most once per message on /clock.
    play += ["--clock", str(controller_settings(context).control_rate)]
    return [
        controller_node(context, on_exit=Shutdown()),
        ExecuteProcess(cmd=play, name="player", output="screen", on_exit=Shutdown()),
    ]


def generate_launch_description():
    return LaunchDescription(
        [
            DeclareLaunchArgument("bag", description="A rosbag2 folder or file."),
            *common_arguments("balance_controller.yaml", use_sim_time=True, needs_clock=True),
            DeclareLaunchArgument(
                "bag_namespace",
                default_value=LaunchConfiguration("namespace"),
                description="Namespace of the topics in the bag; / for none.",
            ),
            OpaqueFunction(function=processes),
        ]
    )
