"""Balance with the feet in place."""

import dataclasses

import made_up
import numpy as np
import pytest
import robots
from standing import standing

from balance_controller.body import Mode
from balance_controller.control import Status
from balance_controller.evaluation.humanoid import direction
from balance_controller.sim.humanoid import Faults, scenes


def takes(session, push, degrees):
    """Return whether the robot comes to rest after a push, with its soles where they were."""
    soles = session.truth.soles[:, :3]
    session.simulation.push(push * direction(degrees))
    return session.rests() and np.abs(session.truth.soles[:, :3] - soles).max() < 0.02


@pytest.mark.parametrize("name", robots.NAMES)
def test_each_robot_takes_a_small_push_without_a_step(name):
    session = standing(name, 2.0)
    assert takes(session, 0.2, 50.0)
    assert session.body.steps == 0
    assert session.body.command.status is Status.OK


@pytest.mark.parametrize(
    "build", [{"scale": 0.5}, {"scale": 1.4}, {"hip": "pry", "scramble": 3, "root": "chest"}]
)
def test_a_robot_of_another_size_or_build_stands_and_steps(build, tmp_path):
    session = standing(
        made_up.Humanoid(tmp_path, **build).describe().robot, 1.5, faults=Faults(load=0)
    )
    speed = np.sqrt(9.81 * session.truth.height)
    assert takes(session, 0.06 * speed, 200.0)
    session.simulation.push(0.25 * speed * direction(20.0))
    assert session.rests()
    assert session.body.steps > 0


@pytest.mark.parametrize(
    ("faults", "scene", "degrees"),
    [
        (Faults(noise=2.0, imu_bias=2.0), None, 0.0),
        (Faults(sensor_delay=0.004, command_delay=0.006), None, 180.0),
        (Faults(load=5.0), None, 150.0),
        (Faults(friction=0.5), None, 90.0),
        (Faults(), scenes.slope(5.0, 30.0), 210.0),
    ],
)
def test_a_push_is_taken_despite_a_hardship(faults, scene, degrees):
    assert takes(standing("g1", 2.0, faults=faults, scene=scene, max_steps=0), 0.3, degrees)


def test_momentum_saves_what_the_cop_and_the_height_cannot_and_is_given_back():
    g1 = robots.robot("g1")
    assert not takes(standing(g1.replace(use_momentum=False), 2.0, max_steps=0), 0.38, 0.0)
    session = standing(g1, 2.0, max_steps=0)
    assert takes(session, 0.38, 0.0)
    assert session.advance(1.5)
    assert np.abs(session.angles() - g1.standing_angles).max() < 0.1


@pytest.mark.parametrize(("torque", "degrees"), [(15.0, 0.0), (22.0, 30.0), (25.0, 60.0)])
def test_the_cop_is_not_asked_to_go_where_weak_ankles_cannot_bear_it(torque, degrees):
    g1 = robots.robot("g1")
    weak = ["ankle_pitch" in name for name in g1.joint_names]
    robot = dataclasses.replace(g1, effort_limits=np.where(weak, torque, g1.effort_limits))
    session = standing(robot, 0.5, faults=Faults(load=0.0), max_steps=0)
    (x, left), (_, right) = session.body.estimate().soles[:, :2]
    foot, weight = g1.feet[0], g1.settings.mass * 9.81

    def share_of_what_the_ankles_give():
        cop = session.body.command.cop
        on_left = np.clip((cop[1] - right) / (left - right), 0.0, 1.0)
        at_the_toes = weight * np.array([on_left, 1 - on_left]) * (foot.half_length - foot.ankle[0])
        return weight * (cop[0] - x - foot.ankle[0]) / np.minimum(at_the_toes, torque).sum()

    shares = session.record(share_of_what_the_ankles_give)
    session.simulation.push(0.5 * direction(degrees))
    session.advance(0.1)
    assert 0.6 < max(shares) < 1.05


def test_a_push_that_is_too_hard_is_named_and_ends_in_damping():
    session = standing(max_steps=0)
    session.simulation.push((1.2, 0.0, 0.0))
    session.until(lambda: session.body.command.status is Status.NOT_CAPTURABLE, 0.1)
    assert session.reaches(Mode.DAMPING, 2.0) > 0.2
    assert any("max_steps" in notice for notice in session.body.take_notices())
