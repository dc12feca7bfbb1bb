"""From a state and a contact to a command, without ROS."""

from balance_controller.control._command import Command, Status
from balance_controller.control._controller import BalanceController
from balance_controller.control._footholds import FootholdRanking, rank_footholds
from balance_controller.control._settings import Settings
from balance_controller.control._supervisor import Supervisor

__all__ = [
    "BalanceController",
    "Command",
    "FootholdRanking",
    "Settings",
    "Status",
    "Supervisor",
    "rank_footholds",
]
