"""The capture problem of Caron and Mallein: its solvers and its trajectories."""

from balance_controller.capture._solver import CaptureBatch, CaptureSolution, CaptureSolver
from balance_controller.capture._trajectory import CaptureTrajectory, TrajectorySamples
from balance_controller.capture._viability import critical_height, viability_bounds

__all__ = [
    "CaptureBatch",
    "CaptureSolution",
    "CaptureSolver",
    "CaptureTrajectory",
    "TrajectorySamples",
    "critical_height",
    "viability_bounds",
]
