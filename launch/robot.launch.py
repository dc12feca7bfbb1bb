"""The balance controller alone, for a robot whose estimator publishes its inputs."""

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from balance_controller.ros._launch import common_arguments, controller_node


def generate_launch_description():
    return LaunchDescription(
        [
            *common_arguments("balance_controller.yaml", use_sim_time=False),
            OpaqueFunction(function=lambda context: [controller_node(context)]),
        ]
    )
