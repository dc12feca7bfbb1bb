"""The body controller under another's λ and CoP, checked against what the physics then does."""

import numpy as np
import pytest

pytest.importorskip("balance_controller.evaluation.humanoid", exc_type=ModuleNotFoundError)

import mujoco

from balance_controller.control import Command, Status
from balance_controller.evaluation.humanoid import COMMAND_TIMEOUT, Follower, jvrc_settings
from balance_controller.sim import Pendulum
from balance_controller.sim.humanoid import TIME_STEP

HEIGHT, GRAVITY = 0.82, jvrc_settings().gravity
RESTING = GRAVITY / HEIGHT
SUPPORTS = {"both": np.zeros(3), "right": np.array([0.0, -0.096, 0.0])}


def command(stiffness, cop, status=Status.OK):
    return Command(status, stiffness, np.array(cop, float), np.zeros(3), 3.5, np.zeros(3), 0.0)


def settled(stance="both"):
    robot = Follower(HEIGHT, stance, use_momentum=False)
    robot.advance(None, 0.2)
    return robot


def hold(robot, order, ticks):
    for _ in range(ticks):
        robot.advance(order, TIME_STEP)


@pytest.mark.parametrize(("stance", "corners"), [("both", 8), ("right", 4)])
def test_it_stands_on_the_corners_of_its_soles(stance, corners):
    position, velocity, points = settled(stance).observe()
    assert position - SUPPORTS[stance] == pytest.approx([0, 0, HEIGHT], abs=1e-3)
    assert np.abs(velocity).max() < 0.005
    assert points.shape == (corners, 3)
    assert points.mean(axis=0) == pytest.approx(SUPPORTS[stance], abs=1e-3)


@pytest.mark.parametrize(
    ("stance", "stiffness", "offset"),
    [
        ("both", 1.4 * RESTING, (0.07, 0.0, 0.0)),
        ("both", 0.5 * RESTING, (-0.05, 0.1, 0.0)),
        ("right", 0.8 * RESTING, (0.06, -0.02, 0.0)),
    ],
)
def test_the_com_moves_as_the_commanded_pendulum(stance, stiffness, offset):
    robot, cop = settled(stance), SUPPORTS[stance] + offset
    pendulum = Pendulum(*robot.observe()[:2])
    hold(robot, command(stiffness, cop), 40)
    pendulum.advance(stiffness, cop, 40 * TIME_STEP)
    # The trunk may turn, so what counts is the angular momentum about the ground.
    truth = robot.simulation.truth
    spin = np.cross(truth.angular_momentum, (0, 0, 1)) / (truth.mass * truth.com[2])
    error = np.linalg.norm(truth.com_velocity + spin - pendulum.velocity)
    assert error < 0.05 * np.linalg.norm(pendulum.velocity)


@pytest.mark.parametrize("stance", SUPPORTS)
@pytest.mark.parametrize(
    ("stiffness", "cop"), [(5 * RESTING, (0, -0.09, 0)), (RESTING, (0.4, 0, 0)), (3, (0, -1, 0))]
)
def test_an_impossible_command_breaks_no_limit(stance, stiffness, cop):
    robot = settled(stance)
    simulation, body = robot.simulation, robot.simulation.robot
    stand = simulation.truth.soles[1, :3]
    for _ in range(50):
        hold(robot, command(stiffness, cop), 1)
        angles = simulation.sense()["angles"]
        assert ((body.lower < angles) & (angles < body.upper)).all()
        assert np.linalg.norm(simulation.truth.soles[1, :3] - stand) < 0.005
        assert robot.controller.command.status.in_control
    assert simulation.truth.speed_ratio < 1.0


def ground_force(robot):
    """The vertical force per unit of mass and the CoP, from the forces of MuJoCo's contacts."""
    model, data = robot.simulation.model, robot.simulation.data
    mujoco.mj_forward(model, data)
    forces = np.zeros((data.ncon, 6))
    for index, force in enumerate(forces):
        mujoco.mj_contactForce(model, data, index, force)
    cop = np.average(data.contact.pos, axis=0, weights=forces[:, 0])
    return forces[:, 0].sum() / robot.simulation.truth.mass, cop


def test_at_rest_the_ground_pushes_at_the_commanded_cop():
    robot = settled()
    hold(robot, command(RESTING, (0.005, 0.01, 0)), 25)
    assert ground_force(robot)[1] == pytest.approx([0.005, 0.01, 0], abs=0.003)


def test_at_the_knee_limit_the_force_shrinks_and_its_cop_stays_near():
    robot, wanted = settled("right"), SUPPORTS["right"] - (0.04, 0.0, 0.0)
    hold(robot, command(2.5 * RESTING, wanted), 20)
    lift, cop = ground_force(robot)
    assert robot.controller.saturated[robot.controller.joint_names.index("R_KNEE")]
    assert GRAVITY < lift < 0.95 * 2.5 * GRAVITY
    assert cop == pytest.approx(wanted, abs=0.025)


@pytest.mark.parametrize(
    ("stance", "later"),
    [
        ("both", None),
        ("right", None),
        ("both", command(0.0, (0, 0, 0), Status.STALE)),
        ("right", command(np.nan, (0, 0, 0))),
        ("both", command(RESTING, (np.inf, 0, 0))),
    ],
)
def test_it_stays_up_when_the_commands_end_on_one_that_would_topple_it(stance, later):
    robot = settled(stance)
    hold(robot, command(0.9 * RESTING, SUPPORTS[stance] - (0.08, 0, 0)), 1)
    while robot.simulation.time < 2.0:
        robot.advance(later, 0.01)
    position, velocity, _ = robot.observe()
    assert position - SUPPORTS[stance] == pytest.approx([0, 0, HEIGHT], abs=0.005)
    assert np.abs(velocity).max() < 0.01


def test_a_command_holds_until_its_time_out_and_the_next_takes_over_again():
    robot = settled()
    first, second = command(RESTING, (0.01, 0, 0)), command(RESTING, (0, 0, 0))
    robot.advance(first, COMMAND_TIMEOUT - TIME_STEP)
    assert robot.command is first
    robot.advance(None, 2 * TIME_STEP)
    assert robot.command is None
    robot.advance(second, TIME_STEP)
    assert robot.command is second


@pytest.mark.parametrize("rate", [30, 333, 500, 2000])
def test_simulated_time_follows_any_control_rate(rate):
    robot = Follower(HEIGHT)
    for _ in range(rate // 10):
        robot.advance(None, 1 / rate)
    assert robot.simulation.time == pytest.approx(rate // 10 / rate, abs=TIME_STEP / 2 + 1e-9)


@pytest.mark.parametrize("height", [0.7, 0.88])
def test_it_stands_at_every_height_that_the_node_allows(height):
    robot = Follower(height, max_steps=100)
    robot.advance(None, 0.5)
    assert robot.observe().position == pytest.approx([0, 0, height], abs=0.005)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"height": 0.95}, "height of 0.95 m"),
        ({"height": 0.8, "stance": "hands"}, "both, left, right"),
        ({"height": 0.8, "tilt": 45.0}, "30 degrees"),
    ],
)
def test_a_bad_argument_is_named(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        Follower(**arguments)
