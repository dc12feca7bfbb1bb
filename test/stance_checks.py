"""What must hold for any robot that setup describes."""

import numpy as np
import pinocchio as pin
import pytest


def standing(robot):
    """Return Pinocchio's data for the standing robot."""
    data = robot.model.createData()
    pin.centerOfMass(robot.model, data, robot.standing_configuration)
    pin.updateFramePlacements(robot.model, data)
    return data


def check_stance(robot):
    data, settings = standing(robot), robot.settings
    left, right = (data.oMf[foot.frame] for foot in robot.feet)
    reach, width = robot.feet[0].reach, 2 * robot.feet[0].half_width
    for sole in (left, right):
        assert sole.rotation == pytest.approx(np.eye(3), abs=0.005)
        assert sole.translation[[0, 2]] == pytest.approx((0, 0), abs=0.002 * reach)
    assert width + 0.08 * reach < left.translation[1] - right.translation[1] < 0.5 * reach
    assert data.com[0] == pytest.approx((0, 0, settings.target_height), abs=0.003 * reach)
    assert data.mass[0] == pytest.approx(settings.mass, rel=1e-3)
    for foot in robot.feet:
        leg = data.oMi[1].act(foot.hip) - data.oMf[foot.frame].act(foot.ankle)
        assert 0.91 < np.linalg.norm(leg) / foot.reach < 0.96
        angles = robot.standing_angles[list(foot.joints)]
        assert (angles > robot.lower[list(foot.joints)] + 0.1).all()
        assert (angles < robot.upper[list(foot.joints)] - 0.1).all()
    assert 1.025 < settings.height_max / settings.target_height < 1.07
    assert 0.849 < settings.height_min / settings.target_height < 0.97


def check_gains(robot, seconds=1.5, period=0.002):
    """Hung by the pelvis, with the gains applied explicitly, it settles near its posture."""
    model, data = robot.model, robot.model.createData()
    q, rates = robot.standing_configuration.copy(), np.zeros(model.nv)
    q[7:] += 0.05 * np.random.default_rng(0).uniform(-1, 1, model.nv - 6)
    upper = np.triu(pin.crba(model, data, q)[6:, 6:])
    mobility = np.linalg.inv(upper + np.triu(upper, 1).T)
    for _ in range(round(seconds / period)):
        torque = robot.stiffness * (robot.standing_angles - q[7:]) - robot.damping * rates[6:]
        torque -= pin.nonLinearEffects(model, data, q, rates)[6:]
        rates[6:] += period * mobility @ torque
        q[7:] += period * rates[6:]
    assert np.abs(rates).max() < 0.05
    assert q[7:] == pytest.approx(robot.standing_angles, abs=0.1)
