"""The balance controller on the full body."""

import math

import numpy as np
import pytest

pytest.importorskip("balance_controller.sim.humanoid", exc_type=ModuleNotFoundError)

from balance_controller.control import Status, Supervisor
from balance_controller.evaluation import BaselineController
from balance_controller.sim.humanoid._geometry import SOLE_LENGTH, SOLE_WIDTH
from balance_controller.sim.humanoid._ground import Ground
from balance_controller.sim.humanoid._robot import Humanoid
from balance_controller.sim.humanoid._trial import Estimator, Trial, shipped_parameters

NOISY = Estimator(delay=0.01, position_noise=0.001, velocity_noise=0.01)


def trial(stance="two_feet", tilt=0.0, max_steps=0, estimator=None, baseline=False):
    settings, options = shipped_parameters(stance)
    supervisor = Supervisor(settings, BaselineController(settings) if baseline else None)
    robot = Humanoid(settings.target_height, stance, tilt, max_steps)
    return Trial(robot, supervisor, options, estimator)


def test_the_parameter_file_describes_this_robot():
    settings, options = shipped_parameters()
    robot = Humanoid(settings.height_max)
    assert settings.mass == pytest.approx(robot.body.mass)
    assert (options.sole_length, options.sole_width) == (SOLE_LENGTH, SOLE_WIDTH)


@pytest.mark.parametrize(
    ("stance", "push"),
    [("two_feet", (0.337, 0, 0)), ("two_feet", (0, 0.473, 0)), ("one_foot", (-0.325, 0, 0))],
)
def test_the_height_catches_a_push_that_topples_the_baseline(stance, push):
    assert trial(stance).survives(push)
    baseline = trial(stance, baseline=True)
    assert not baseline.survives(push)
    assert baseline.robot.fallen


@pytest.mark.parametrize(
    ("stance", "push", "estimator"),
    [
        ("two_feet", (0.335, 0, 0), None),
        ("two_feet", (-0.34, 0, 0), None),
        ("one_foot", (-0.312, 0, 0), NOISY),
    ],
)
def test_near_the_limit_the_limbs_do_not_take_over(stance, push, estimator):
    run, heights = trial(stance, estimator=estimator), []
    run.robot.push(np.array(push))
    while run.robot.time < 3:
        run.step()
        heights.append(run.robot.body.com[2])
    settings, _ = shipped_parameters(stance)
    assert settings.height_min < min(heights)
    assert max(heights) < settings.height_max + 0.005


@pytest.mark.parametrize(
    ("stance", "tilt", "push", "estimator"),
    [
        ("two_feet", 0, (0.7, 0, 0), None),
        ("two_feet", 0, (-0.6, 0, 0), None),
        ("two_feet", 0, (0, -0.55, 0), None),
        ("one_foot", 0, (0, 0.4, 0), None),
        ("two_feet", 15, (0.7, 0, 0), NOISY),
        ("two_feet", 20, (0.9, 0, 0), None),
    ],
)
def test_one_step_brings_it_to_rest_with_both_soles_flat(stance, tilt, push, estimator):
    run = trial(stance, tilt, max_steps=5, estimator=estimator)
    assert run.survives(push)
    assert run.step().status is Status.OK
    body = run.robot.body
    assert run.robot.feet.steps == 1
    assert run.robot.controller.failures == 0
    assert [len(points) for points in body.sole_contacts] == [4, 4]
    tilts = sorted(math.degrees(math.acos(sole.pose.rotation[2, 2])) for sole in body.soles)
    assert tilts == pytest.approx([0, tilt], abs=0.5)


def test_the_step_needs_the_chosen_foothold(monkeypatch):
    run = trial(max_steps=1)
    monkeypatch.setattr(run.robot.feet, "step_to", lambda foothold: None)
    assert not run.survives((0.8, 0, 0))


def test_noise_and_a_small_push_start_no_step():
    run = trial(max_steps=1, estimator=NOISY)
    assert run.survives((0.25, 0.1, 0))
    assert run.robot.feet.steps == 0


def test_a_time_out_in_the_middle_of_a_step_ends_on_both_feet():
    run = trial(max_steps=1)
    robot = run.robot
    robot.push(np.array([0.6, 0, 0]))
    while robot.time < 0.12:
        run.step()
    assert robot.feet.swing is not None
    robot.advance(None, 2.5)
    assert not robot.fallen
    assert np.abs(robot.body.com_velocity).max() < 0.02
    assert len(robot.observe().contact_points) == 8


def test_no_foothold_straddles_the_foot_of_the_ramp():
    places = np.column_stack([np.arange(0.0, 0.5, 0.05), np.zeros(10)])
    poses = Ground(20.0).footholds(places)
    assert [pose.position[0] for pose in poses] == pytest.approx([0, 0.05, 0.3, 0.35, 0.4, 0.45])
    assert poses[-1].position[2] == pytest.approx(0.27 * math.tan(math.radians(20)))
    assert Ground().footholds(np.empty((0, 2))) == []


def test_a_push_too_hard_for_any_step_ends_in_a_fall():
    run = trial(max_steps=5)
    assert not run.survives((5.0, 0, 0))
    assert run.robot.fallen
