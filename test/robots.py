"""The four humanoids that the body controller is developed on."""

import functools

import pytest

from balance_controller.sim import EXAMPLES, example

NAMES = EXAMPLES


def source(name):
    """Return a robot's URDF and IMU frame. Skips the test where it is not installed."""
    pytest.importorskip("pinocchio")
    try:
        return example(name)
    except FileNotFoundError as error:
        pytest.skip(str(error))


@functools.cache
def description(name):
    """Return what setup finds."""
    urdf, imu_frame = source(name)
    from balance_controller.body.model import describe

    return describe(urdf, imu_frame)


def robot(name):
    """Return the `Robot`, which all tests share."""
    return description(name).robot
