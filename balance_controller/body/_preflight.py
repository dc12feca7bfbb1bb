"""What can be checked in the sensors before anything moves."""

import math
from typing import Any

import numpy as np
import pinocchio

from balance_controller._checks import Array
from balance_controller.body.model import Robot

_PAST_LIMIT = 0.1  # rad: a joint resting on its stop may read so far beyond it
_GRAVITY_SIZE = (0.6, 1.4)  # of g: a robot that sways in its harness feels no more or less
_GRAVITY_ANGLE = 0.35  # rad between the accelerometer and the quaternion's up: likewise
_UPRIGHT = 0.7  # rad: a robot that leans further neither hangs nor stands
_TURNING = 2.0  # rad/s: likewise


def problem(
    robot: Robot, angles: Any, orientation: Any, gyro: Any, felt: Any, tilt: float, at_rest: bool
) -> str:
    """Return why the robot must not be moved, or nothing. `tilt` is that of the base.

    The accelerometer and the gyro are judged only `at_rest`: a limp robot on the floor is sinking.
    """
    angles, orientation, gyro, felt = (
        np.asarray(each, dtype=float).ravel() for each in (angles, orientation, gyro, felt)
    )
    found = _joints(robot, angles) or (_imu(robot, orientation, gyro, felt) if at_rest else "")
    if found or tilt <= _UPRIGHT:
        return found
    return (
        f"by the IMU the robot leans {math.degrees(tilt):.0f}°; if it is upright, the quaternion "
        f"is not xyzw, or imu_frame '{robot.parameters['imu_frame']}' is not the frame of this IMU"
    )


def _joints(robot: Robot, angles: Array) -> str:
    def beyond(values: Array) -> Array:
        return np.maximum(robot.lower - values, values - robot.upper) - _PAST_LIMIT

    worst = int(beyond(angles).argmax())
    if beyond(angles)[worst] <= 0.0:
        return ""
    text = (
        f"joint '{robot.joint_names[worst]}' is at {angles[worst]:.3g}, outside its limits of "
        f"{robot.lower[worst]:.3g} to {robot.upper[worst]:.3g} rad"
    )
    if abs(angles[worst]) > math.pi and beyond(np.radians(angles)).max() <= 0.0:
        return f"{text}; the angles look like degrees, and must be radians"
    return f"{text}; check its zero and its sign against the URDF"


def _imu(robot: Robot, quaternion: Array, gyro: Array, felt: Array) -> str:
    size, gravity = float(np.linalg.norm(felt)), robot.settings.gravity
    if not _GRAVITY_SIZE[0] < size / gravity < _GRAVITY_SIZE[1]:
        in_g = _GRAVITY_SIZE[0] < size < _GRAVITY_SIZE[1]
        cause = "it looks like g, and must be m/s²" if in_g else "it must include gravity, in m/s²"
        return f"the accelerometer reads {size:.3g} where {gravity:.3g} is due; {cause}"

    def disagreement(xyzw: Array) -> float:
        up = pinocchio.Quaternion(xyzw / np.linalg.norm(xyzw)).matrix()[2]
        return math.acos(min(max(up @ felt / size, -1.0), 1.0))

    if disagreement(quaternion) > _GRAVITY_ANGLE:
        wxyz = disagreement(np.roll(quaternion, -1)) <= _GRAVITY_ANGLE
        return (
            f"the IMU's quaternion and its accelerometer disagree by "
            f"{math.degrees(disagreement(quaternion)):.0f}° on where up is; "
            + (
                "the quaternion looks like wxyz, and must be xyzw"
                if wxyz
                else "they must be in the same frame, and the accelerometer must read +g upwards"
            )
        )
    if np.linalg.norm(gyro) > _TURNING:
        return (
            f"the gyro reads {np.linalg.norm(gyro):.3g}; the robot must be still, "
            "and the gyro in rad/s"
        )
    return ""
