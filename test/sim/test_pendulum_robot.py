import numpy as np
import pytest

from balance_controller.control import Command, Status
from balance_controller.sim import PendulumRobot


@pytest.fixture
def robot():
    return PendulumRobot(height=1.0, foot_length=0.2, foot_width=0.1, gravity=9.0)


def command(stiffness, cop, status=Status.OK):
    return Command(status, stiffness, np.array(cop), np.zeros(3), 3.0, np.zeros(3), 0.0)


def test_the_cop_cannot_leave_the_foot(robot):
    robot.advance(command(9.0, (5.0, -5.0, 1.0)), 0.1)
    drift = np.cosh(0.3) - 1
    assert robot.observe().position == pytest.approx([-0.1 * drift, 0.05 * drift, 1.0])


def test_the_foot_cannot_pull(robot):
    robot.advance(command(-5.0, (0.0, 0.0, 0.0)), 0.1)
    assert robot.observe().velocity == pytest.approx([0, 0, -0.9])


@pytest.mark.parametrize("later", [None, command(0.0, (0.0, 0.0, 0.0), Status.STALE)])
def test_the_last_command_in_control_is_held(robot, later):
    robot.advance(command(9.0, (0.1, 0.0, 0.0)), 0.1)
    robot.advance(later, 0.1)
    assert robot.observe().position == pytest.approx([0.1 * (1 - np.cosh(0.6)), 0, 1.0])


@pytest.mark.parametrize("push", [(1, 0, 0), (0, 0, 1), (0, 0, -1)])
def test_an_unanswered_push_ends_in_a_fall(robot, push):
    before = robot.observe()
    robot.push(np.array(push))
    assert not robot.fallen
    robot.advance(None, 1.0)
    assert robot.fallen
    assert not before.velocity.any()
