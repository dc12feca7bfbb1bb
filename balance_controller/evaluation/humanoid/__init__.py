"""Trials of a controller on a simulated humanoid. Needs the extra `humanoid`."""

from balance_controller.evaluation.humanoid._run import Controller, Run
from balance_controller.evaluation.humanoid._trials import Trials, direction

__all__ = ["Controller", "Run", "Trials", "direction"]
