"""Trials of a controller on a simulated humanoid. Needs the extra `humanoid`."""

from balance_controller.evaluation.humanoid._follower import COMMAND_TIMEOUT, Follower
from balance_controller.evaluation.humanoid._jvrc import jvrc_settings
from balance_controller.evaluation.humanoid._offer import FOOTHOLD_TICKS
from balance_controller.evaluation.humanoid._run import Controller, Run
from balance_controller.evaluation.humanoid._supervised import supervised
from balance_controller.evaluation.humanoid._trials import Trials, direction, first_failure

__all__ = [
    "COMMAND_TIMEOUT",
    "FOOTHOLD_TICKS",
    "Controller",
    "Follower",
    "Run",
    "Trials",
    "direction",
    "first_failure",
    "jvrc_settings",
    "supervised",
]
