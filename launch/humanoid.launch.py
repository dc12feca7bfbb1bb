"""The balance controller and JVRC-1 in MuJoCo, in lockstep on /clock. Needs the humanoid extra."""

from launch import LaunchDescription
from launch.actions import DeclareLaunchArgument, OpaqueFunction

from balance_controller.ros._launch import (
    common_arguments,
    flag,
    is_set,
    pushes_argument,
    simulation,
)


def nodes(context):
    return simulation(
        context,
        "humanoid_sim",
        shared=("control_rate", "target_height"),
        viewer=is_set(context, "viewer"),
        video=context.launch_configurations["video"],
    )


def generate_launch_description():
    return LaunchDescription(
        [
            *common_arguments("jvrc1.yaml", use_sim_time=True),
            pushes_argument(),
            flag("viewer", False, "Show the robot in MuJoCo's window."),
            DeclareLaunchArgument("video", default_value="", description="File to render to."),
            OpaqueFunction(function=nodes),
        ]
    )
