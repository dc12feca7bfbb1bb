"""The balance controller and a simulated pendulum: in real time, or in lockstep on /clock."""

from launch import LaunchDescription
from launch.actions import OpaqueFunction

from balance_controller.ros._launch import common_arguments, pushes_argument, simulation


def nodes(context):
    return simulation(context, "pendulum_sim", shared=("control_rate", "gravity", "target_height"))


def generate_launch_description():
    return LaunchDescription(
        [
            *common_arguments("balance_controller.yaml", use_sim_time=False),
            pushes_argument(),
            OpaqueFunction(function=nodes),
        ]
    )
