"""The capture problem of Caron and Mallein: its solvers and its trajectories."""

from balance_controller.capture._solver import (
    GRAVITY,
    CaptureBatch,
    CaptureSolution,
    CaptureSolver,
    make_backend,
)
from balance_controller.capture._trajectory import CaptureTrajectory, TrajectorySamples
from balance_controller.capture._viability import critical_height, viability_bounds

__all__ = [
    "GRAVITY",
    "CaptureBatch",
    "CaptureSolution",
    "CaptureSolver",
    "CaptureTrajectory",
    "TrajectorySamples",
    "critical_height",
    "make_backend",
    "viability_bounds",
]
