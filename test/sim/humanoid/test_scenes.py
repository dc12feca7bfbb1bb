import numpy as np
import pytest

pytest.importorskip("balance_controller.sim.humanoid", exc_type=ModuleNotFoundError)

import mujoco
import robots
from scipy.spatial.transform import Rotation

from balance_controller.sim.humanoid import Simulation, scenes

SCENES = {
    "up and down": scenes.stairs,
    "up": lambda robot: scenes.stairs(robot, down=0),
    "down": lambda robot: scenes.stairs(robot, up=0),
    "stones": scenes.stones,
    "other stones": lambda robot: scenes.stones(robot, seed=5),
    "ramp": scenes.ramp,
}


def ground(simulation, point):
    """The height at which a ray from above meets MuJoCo's ground; the robot is out of its way."""
    start, down = np.array([*point[:2], 3.0]), np.array([0.0, 0.0, -1.0])
    return 3.0 - mujoco.mj_ray(simulation.model, simulation.data, start, down, None, 1, -1, None)


def emptied(robot, scene):
    simulation = Simulation(robot, scene)
    assert simulation.truth.soles[:, 2] == pytest.approx([0, 0], abs=1e-6)
    simulation.harness.hang(10.0)
    return simulation


@pytest.mark.parametrize("name", robots.NAMES)
@pytest.mark.parametrize("kind", SCENES)
def test_every_foothold_bears_the_whole_sole(name, kind):
    robot = robots.robot(name)
    scene, foot = SCENES[kind](robot), robot.feet[0]
    simulation, holds = emptied(robot, scene), scene.footholds
    outline = np.array([[1, 1, 0], [1, -1, 0], [-1, 1, 0], [-1, -1, 0]])
    outline = outline * (foot.half_length, foot.half_width, 0)
    corners = np.vstack([hold[:3] + Rotation.from_quat(hold[3:]).apply(outline) for hold in holds])
    assert [ground(simulation, corner) for corner in corners] == pytest.approx(
        corners[:, 2], abs=1e-6
    )
    assert scene.surface(corners[:, :2])[0] == pytest.approx(corners[:, 2], abs=1e-6)
    assert (holds[::2, 1] > 0).all()
    assert (holds[1::2, 1] < 0).all()
    assert holds[-1, [0, 2]] == pytest.approx(holds[-2, [0, 2]])


def test_the_stairs_go_up_and_down_by_twelve_centimetres():
    heights = scenes.stairs(robots.robot("g1")).footholds[:, 2]
    assert np.diff(heights, prepend=0) == pytest.approx([0.12] * 8 + [0] + [-0.12] * 8 + [0])


def test_the_stones_are_tilted_with_gaps():
    robot = robots.robot("g1")
    scene = scenes.stones(robot, seed=1)
    tilts = np.degrees(Rotation.from_quat(scene.footholds[:, 3:]).magnitude())
    assert 10.0 < tilts.max() <= 15.0
    between = 0.5 * (scene.footholds[0] + scene.footholds[2])
    assert ground(emptied(robot, scene), between) < -0.2


def test_bumps_follow_their_seed():
    places = np.random.default_rng(0).uniform((1, -2), (20, 2), (200, 2))
    first, again, other = (scenes.bumps(seed).surface(places)[0] for seed in (1, 1, 2))
    assert np.array_equal(first, again)
    assert not np.array_equal(first, other)
    assert first.min() == 0.0
    assert 0.018 < first.max() <= 0.02


def test_no_flat_sole_straddles_the_foot_of_the_ramp():
    robot = robots.robot("jvrc1")
    scene, half = scenes.ramp(robot, 20.0), robot.feet[0].half_length
    foot_of_ramp = half + 0.08
    runs = np.array([-1.05, -0.9, 0.0, 0.9, 1.05, 3.0]) * half
    poses = scene.flat_soles(robot, np.column_stack([foot_of_ramp + runs, np.zeros(6)]))
    assert poses[:, 0] - foot_of_ramp == pytest.approx(runs[[0, 4, 5]])
    assert poses[-1, 2] == pytest.approx(runs[-1] * np.tan(np.radians(20.0)))
    assert scene.flat_soles(robot, np.empty((0, 2))).shape == (0, 7)
