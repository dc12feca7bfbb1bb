"""Poses, and the rectangle of a sole."""

from typing import NamedTuple

import mujoco
import numpy as np

from balance_controller._checks import Array

SOLE_LENGTH, SOLE_WIDTH = 0.2, 0.084  # m: the flat part of the foot's mesh
SOLE_CORNERS = 0.5 * np.array([[1, 1, 0], [-1, 1, 0], [-1, -1, 0], [1, -1, 0]])
SOLE_CORNERS *= (SOLE_LENGTH, SOLE_WIDTH, 0.0)


class Pose(NamedTuple):
    """A position, (3,), and a rotation from the local frame to the world, (3, 3)."""

    position: Array
    rotation: Array

    @classmethod
    def from_quaternion(cls, position: Array, quaternion: Array) -> "Pose":
        """Build a pose from a quaternion (w, x, y, z)."""
        rotation = np.empty(9)
        mujoco.mju_quat2Mat(rotation, quaternion / np.linalg.norm(quaternion))
        return cls(position, rotation.reshape(3, 3))

    def quaternion(self) -> Array:
        """Return the rotation as (w, x, y, z)."""
        quaternion = np.empty(4)
        mujoco.mju_mat2Quat(quaternion, self.rotation.ravel())
        return quaternion

    def sole_corners(self) -> Array:
        """Return the corners of a sole at this pose, (4, 3), in order round it."""
        return self.position + SOLE_CORNERS @ self.rotation.T


def turn(start: Array, end: Array) -> Array:
    """Return the rotation vector, in the world frame, from one rotation matrix to another."""
    quaternion, vector = np.empty(4), np.empty(3)
    mujoco.mju_mat2Quat(quaternion, (end @ start.T).ravel())
    mujoco.mju_quat2Vel(vector, quaternion, 1.0)
    return vector


def turned(rotation: Array, vector: Array) -> Array:
    """Return `rotation` after a turn by the rotation vector `vector`."""
    quaternion = np.array([1.0, 0.0, 0.0, 0.0])
    mujoco.mju_quatIntegrate(quaternion, vector, 1.0)
    return Pose.from_quaternion(vector, quaternion).rotation @ rotation
