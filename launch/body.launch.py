"""The body controller, for a robot that `balancectl setup` has described in params_file."""

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from balance_controller.ros._launch_body import body_arguments, body_node


def generate_launch_description():
    return LaunchDescription(
        [
            *body_arguments(use_sim_time=False),
            OpaqueFunction(function=lambda context: [body_node(context)]),
        ]
    )
