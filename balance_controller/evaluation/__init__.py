"""Baselines, stances, problem sets, trials and timing. Not promised to users."""

from balance_controller.evaluation._baseline import BaselineController
from balance_controller.evaluation._problems import (
    Judge,
    closed_loop_problems,
    problems_met,
    random_problems,
)
from balance_controller.evaluation._stances import (
    FOOT,
    IDEAL,
    UP,
    Stance,
    boundary,
    random_flaws,
    random_stance,
)
from balance_controller.evaluation._timing import batch_time, call_times, print_table

__all__ = [
    "FOOT",
    "IDEAL",
    "UP",
    "BaselineController",
    "Judge",
    "Stance",
    "batch_time",
    "boundary",
    "call_times",
    "closed_loop_problems",
    "print_table",
    "problems_met",
    "random_flaws",
    "random_problems",
    "random_stance",
]
