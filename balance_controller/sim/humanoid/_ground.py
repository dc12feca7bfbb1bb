"""The ground: a level floor, and a ramp that rises from it in front of the robot."""

import dataclasses
import math

import numpy as np

from balance_controller._checks import Array
from balance_controller.sim.humanoid._geometry import Pose, turned

RAMP_START = 0.18  # m, along x; the toes are at 0.1
RAMP_LENGTH, RAMP_WIDTH = 0.7, 1.2  # m
MAX_TILT = 30.0  # degrees; the soles slide on steeper ramps


@dataclasses.dataclass(frozen=True)
class Ground:
    """The ground under a robot that stands at the origin and faces +x.

    Attributes:
        tilt: Slope of the ramp in degrees; 0 means no ramp.
    """

    tilt: float = 0.0

    def __post_init__(self) -> None:
        if not 0.0 <= self.tilt <= MAX_TILT:
            raise ValueError(f"tilt must lie from 0 to {MAX_TILT:g} degrees, not {self.tilt!r}")

    def ramp(self) -> Pose:
        """Return the pose of the middle of the ramp's surface."""
        rotation = turned(np.eye(3), np.array([0.0, -math.radians(self.tilt), 0.0]))
        return Pose(np.array([RAMP_START, 0.0, 0.0]) + 0.5 * RAMP_LENGTH * rotation[:, 0], rotation)

    def heights(self, points: Array) -> Array:
        """Return the height of the ground under points of shape (..., 2) or (..., 3)."""
        run, angle = points[..., 0] - RAMP_START, math.radians(self.tilt)
        on_ramp = (run > 0.0) & (run < RAMP_LENGTH * math.cos(angle))
        on_ramp &= np.abs(points[..., 1]) < 0.5 * RAMP_WIDTH
        return np.where(on_ramp, run * math.tan(angle), 0.0)

    def footholds(self, places: Array) -> list[Pose]:
        """Return the poses of the soles that lie flat when centred over `places`, (n, 2)."""
        level, sloped = np.eye(3), self.ramp().rotation
        centres = np.column_stack([places, self.heights(places)])
        poses = [Pose(centre, sloped if centre[2] > 0.0 else level) for centre in centres]
        corners = np.array([pose.sole_corners() for pose in poses]).reshape(-1, 4, 3)
        flat = np.abs(corners[..., 2] - self.heights(corners)).max(axis=1) < 1e-6
        return [pose for pose, keep in zip(poses, flat, strict=True) if keep]
