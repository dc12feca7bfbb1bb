"""From a state and a contact to a command, without ROS."""

from balance_controller.control._command import Command, Status, no_control
from balance_controller.control._controller import BalanceController
from balance_controller.control._footholds import FootholdRanking, rank_footholds
from balance_controller.control._settings import Settings
from balance_controller.control._supervisor import Supervisor, same_frame
from balance_controller.control._tracing import TracingController

__all__ = [
    "BalanceController",
    "Command",
    "FootholdRanking",
    "Settings",
    "Status",
    "Supervisor",
    "TracingController",
    "no_control",
    "rank_footholds",
    "same_frame",
]
