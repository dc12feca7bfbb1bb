"""The body and its QP, checked against what the physics then does."""

import numpy as np
import pytest

pytest.importorskip("balance_controller.sim.humanoid", exc_type=ModuleNotFoundError)

import mujoco

from balance_controller.control import Command, Status
from balance_controller.sim.humanoid._geometry import SOLE_CORNERS
from balance_controller.sim.humanoid._model import GRAVITY, TIME_STEP
from balance_controller.sim.humanoid._reference import COMMAND_TIMEOUT
from balance_controller.sim.humanoid._robot import Humanoid
from balance_controller.sim.humanoid._wrench_cone import EDGE, FRICTION, wrench_cones
from balance_controller.sim.pendulum import Pendulum

HEIGHT = 0.82
RESTING = GRAVITY / HEIGHT


def command(stiffness, cop, status=Status.OK):
    return Command(status, stiffness, np.array(cop, float), np.zeros(3), 3.5, np.zeros(3), 0.0)


def settled(stance="two_feet"):
    robot = Humanoid(HEIGHT, stance)
    robot.advance(None, 0.1)
    return robot


def measured_cop(robot):
    """The CoP on level ground, from the forces of MuJoCo's contacts."""
    model, data = robot.body.model, robot.body.data
    mujoco.mj_forward(model, data)
    forces = np.zeros((data.ncon, 6))
    for index, force in enumerate(forces):
        mujoco.mj_contactForce(model, data, index, force)
    return np.average(data.contact.pos, axis=0, weights=forces[:, 0])


@pytest.mark.parametrize(
    ("stance", "corners", "y"), [("two_feet", 8, 0.0), ("one_foot", 4, -0.096)]
)
def test_it_stands_on_the_corners_of_its_soles(stance, corners, y):
    position, velocity, points = settled(stance).observe()
    assert position == pytest.approx([0, y, HEIGHT], abs=1e-3)
    assert np.abs(velocity).max() < 0.005
    assert points.shape == (corners, 3)
    assert points.mean(axis=0) == pytest.approx([0, y, 0], abs=1e-3)


@pytest.mark.parametrize(
    ("stance", "stiffness", "offset"),
    [
        ("two_feet", 1.4 * RESTING, (0.07, 0.0)),
        ("two_feet", 0.5 * RESTING, (-0.05, 0.1)),
        ("one_foot", 0.8 * RESTING, (0.06, -0.02)),
    ],
)
def test_the_com_moves_as_the_commanded_pendulum(stance, stiffness, offset):
    robot = settled(stance)
    cop = robot.feet.support() + np.array([*offset, 0.0])
    pendulum = Pendulum(robot.body.com, robot.body.com_velocity)
    for _ in range(40):
        robot.advance(command(stiffness, cop), TIME_STEP)
    pendulum.advance(stiffness, cop, 40 * TIME_STEP)
    error = np.linalg.norm(robot.body.com_velocity - pendulum.velocity)
    assert error < 0.05 * np.linalg.norm(pendulum.velocity)


@pytest.mark.parametrize("stance", ["two_feet", "one_foot"])
@pytest.mark.parametrize(
    ("stiffness", "cop"), [(5 * RESTING, (0, -0.09, 0)), (RESTING, (0.4, 0, 0)), (3, (0, -1, 0))]
)
def test_an_impossible_command_breaks_no_limit(stance, stiffness, cop):
    robot = settled(stance)
    body = robot.body
    stand = body.soles[1].pose.position.copy()
    for _ in range(50):
        robot.advance(command(stiffness, cop), TIME_STEP)
        assert np.abs(body.data.ctrl).max() < 100.001  # as asked for, before the motors clip it
        assert (body.angle_limits[0] < body.angles).all()
        assert (body.angles < body.angle_limits[1]).all()
        assert np.linalg.norm(body.soles[1].pose.position - stand) < 0.005
    assert robot.controller.failures == 0


def test_at_rest_the_ground_pushes_at_the_commanded_cop():
    robot = settled()
    for _ in range(25):
        robot.advance(command(RESTING, (0.005, 0.01, 0)), TIME_STEP)
    assert measured_cop(robot) == pytest.approx([0.005, 0.01, 0], abs=0.003)


def test_at_the_knee_limit_the_force_shrinks_and_keeps_its_direction():
    robot = settled("one_foot")
    body, cop = robot.body, robot.feet.support() + np.array([-0.04, 0.0, 0.0])
    for _ in range(20):
        wanted, before = 2.5 * RESTING * (body.com - cop), body.com_velocity.copy()
        robot.advance(command(2.5 * RESTING, cop), TIME_STEP)
    force = (body.com_velocity - before) / TIME_STEP + np.array([0, 0, GRAVITY])
    assert body.torques[body.joint_names.index("R_KNEE")] == pytest.approx(-100.0)
    assert GRAVITY < force[2] < 0.95 * wanted[2]
    assert force / force[2] == pytest.approx(wanted / wanted[2], abs=0.01)


@pytest.mark.parametrize("stance", ["two_feet", "one_foot"])
def test_a_sole_that_has_slipped_does_not_bias_the_force(stance):
    robot = settled(stance)
    robot.feet.targets[1].pose.position[:2] += 0.005
    robot.advance(None, 0.3)
    assert np.abs(robot.body.com_velocity).max() < 1e-3


def test_the_wrench_cone_is_what_forces_at_the_corners_can_give():
    linprog = pytest.importorskip("scipy.optimize").linprog
    corners = SOLE_CORNERS - EDGE * np.sign(SOLE_CORNERS)
    mu = FRICTION / np.sqrt(2)
    edges = [np.array([x, y, 1.0]) for x in (mu, -mu) for y in (mu, -mu)]
    rays = np.array([[*edge, *np.cross(corner, edge)] for corner in corners for edge in edges]).T
    cone, least = wrench_cones(1, 0)
    random, verdicts = np.random.default_rng(0), []
    for wrench in random.uniform(-1, 1, (200, 6)) * (5.5, 5.5, 0, 0.45, 1.1, 0.5):
        wrench[2] = 10.0
        verdicts.append(linprog(np.zeros(16), A_eq=rays, b_eq=wrench).success)
        assert (cone @ wrench >= least).all() == verdicts[-1]
    assert 20 < sum(verdicts) < 180


def test_limits_that_contradict_each_other_still_give_braking_torques():
    robot = settled()
    knee = robot.body.joint_names.index("R_KNEE")
    robot.body.rates[knee] = -500.0
    torques = robot.controller.torques(np.array([0, 0, GRAVITY]), robot.feet.targets)
    assert robot.controller.failures == 1
    assert torques[knee] == 100.0
    assert np.abs(torques).max() <= 100.0


def test_a_push_has_the_stated_impulse():
    robot = settled()
    robot.push(np.array([0.1, 0.0, 0.0]))
    robot.push(np.array([0.1, 0.1, 0.0]))
    for _ in range(25):  # the CoP under the CoM, so that the ground gives no horizontal force
        robot.advance(command(RESTING, robot.body.com * (1, 1, 0)), TIME_STEP)
    assert not robot.push_force.any()
    assert robot.body.com_velocity == pytest.approx([0.2, 0.1, 0.0], abs=0.025)


@pytest.mark.parametrize("stance", ["two_feet", "one_foot"])
@pytest.mark.parametrize(
    "later",
    [
        None,
        command(0.0, (0, 0, 0), Status.STALE),
        command(np.nan, (0, 0, 0)),
        command(RESTING, (np.inf, 0, 0)),
    ],
    ids=["silence", "stale", "nan", "inf"],
)
def test_it_stays_up_when_the_commands_end_on_one_that_would_topple_it(stance, later):
    robot = settled(stance)
    support = robot.feet.support()
    robot.advance(command(0.9 * RESTING, support + np.array([-0.08, 0, 0])), TIME_STEP)
    while robot.time < 2.0:
        robot.advance(later, 0.01)
    assert robot.body.com == pytest.approx(support + np.array([0, 0, HEIGHT]), abs=0.005)
    assert np.abs(robot.body.com_velocity).max() < 0.01


def test_a_command_holds_until_its_time_out_and_the_next_takes_over_again():
    robot = settled()
    first, second = command(RESTING, (0.01, 0, 0)), command(RESTING, (0, 0, 0))
    robot.advance(first, COMMAND_TIMEOUT - TIME_STEP)
    assert robot.reference.command(robot.time) is first
    robot.advance(None, 2 * TIME_STEP)
    assert robot.reference.command(robot.time) is None
    robot.advance(second, TIME_STEP)
    assert robot.reference.command(robot.time) is second


@pytest.mark.parametrize("rate", [30, 333, 500, 2000])
def test_simulated_time_follows_any_control_rate(rate):
    robot = Humanoid(HEIGHT)
    for _ in range(rate // 10):
        robot.advance(None, 1 / rate)
    assert robot.time == pytest.approx(rate // 10 / rate, abs=TIME_STEP / 2 + 1e-9)


def test_the_imu_reads_gravity_at_rest():
    body = settled().body
    assert body.accelerometer == pytest.approx([0, 0, GRAVITY], abs=0.1)
    assert body.gyro == pytest.approx([0, 0, 0], abs=0.01)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"height": 0.95}, "height of 0.95 m"),
        ({"height": 0.8, "stance": "hands"}, "two_feet, one_foot"),
        ({"height": 0.8, "tilt": 45.0}, "0 to 30 degrees"),
    ],
)
def test_a_bad_argument_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Humanoid(**arguments)
