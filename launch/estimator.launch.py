"""balance_node, with body_node as its estimator. Neither commands a motor."""

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from balance_controller.ros._launch_body import body_arguments, estimated_balance


def generate_launch_description():
    return LaunchDescription(
        [*body_arguments(use_sim_time=False), OpaqueFunction(function=estimated_balance)]
    )
