"""What holds for one step, and the paper's two strategies."""

import math

import numpy as np
import pytest
from scipy.optimize import linprog
from scipy.spatial import ConvexHull
from scipy.spatial.transform import Rotation

from balance_controller.contact import Contact
from balance_controller.control import BalanceController, Settings, Status
from balance_controller.evaluation import FOOT, IDEAL, UP, Stance, boundary, random_stance

STRATEGIES = ["full", "paper_3d", "paper_2d"]
OMEGA = math.sqrt(9.80665 / 0.8)
LINE = np.array([[0.2, 0.1, 0], [-0.2, -0.1, 0]])
STAIRS = np.r_[FOOT + np.array([0, 0.1, 0.07]), FOOT - np.array([0, 0.1, 0.07])]


@pytest.mark.parametrize("solver", ["native", "ipopt"])
@pytest.mark.parametrize("strategy", ["full", "paper_3d"])
def test_at_constant_height_it_is_capture_point_feedback(strategy, solver):
    if solver == "ipopt":
        pytest.importorskip("casadi")
    position, velocity = np.array([0.01, -0.02, 0.8]), np.array([0.05, 0.04, 0])
    command = (
        Stance(position=position).but(strategy=strategy, solver=solver).first_command(velocity)
    )
    point = (position + velocity / OMEGA) * [1, 1, 0]
    assert command.status is Status.OK
    assert (command.stiffness, command.omega) == pytest.approx((OMEGA**2, OMEGA))
    assert command.capture_point == pytest.approx(point, abs=1e-7)
    assert command.cop == pytest.approx(3 * point, abs=1e-7)


def test_the_papers_controller_gives_up_where_it_does_in_print():
    stance = Stance().but(strategy="paper_3d", cop_gain=2)
    limit = boundary(lambda v: stance.first_command([v, 0, 0]).status is Status.OK, 0, 1)
    assert limit == pytest.approx(0.250, abs=1e-3)


@pytest.mark.parametrize("seed", range(8))
def test_paper_3d_recovers_on_any_polygon_with_a_plan_all_the_way(seed):
    rng = np.random.default_rng(seed)
    stance = random_stance(rng, strategy="paper_3d", cop_gain=2)
    offset = Contact(stance.points).centroid + stance.settings.target_height * UP
    velocity = (offset - stance.position) * math.sqrt(9.8 / stance.settings.target_height)
    velocity += rng.normal(0, 0.02, 3)
    assert {command.status for _, command in stance.run(velocity, 1)} == {Status.OK}
    assert stance.recovers(velocity, slack=1)


@pytest.mark.parametrize("speed", [0.95, 1.05, 1.15])
def test_paper_2d_recovers_with_the_cop_fixed(speed):
    stance = Stance(position=[-0.3, 0, 0.8]).but(strategy="paper_2d")
    commands = [command for _, command in stance.run([speed, 0, 0], 3)]
    assert commands[0].omega == pytest.approx(speed / 0.3)
    assert all(c.status is Status.OK and np.allclose(c.cop, 0) for c in commands)
    assert commands[-1].com == pytest.approx([0, 0, 0.8], abs=2e-3)


@pytest.mark.parametrize("velocity", [[-0.1, 0, 0], [1.05, 0.1, 0], [3, 0, 0]])
def test_paper_2d_says_when_a_fixed_cop_will_not_do(velocity):
    command = Stance(position=[-0.3, 0, 0.8]).but(strategy="paper_2d").first_command(velocity)
    assert command.status is Status.NOT_CAPTURABLE
    assert command.capture_margin < 0


def test_every_command_is_physical_whatever_the_state():
    rng, slipping = np.random.default_rng(0), 0
    for _ in range(150):
        limits = {"force_min": rng.uniform(0, 300), "force_max": rng.uniform(700, 1500)}
        stance = random_stance(rng, friction=rng.uniform(0.3, 1), cop_margin=0.01, **limits)
        s, contact = stance.settings, Contact(stance.points)
        controller, normal = BalanceController(s), contact.normal
        basis = np.linalg.svd(normal[None])[2][1:]
        sides = ConvexHull(stance.points @ basis.T).equations
        dense = rng.dirichlet(np.full(len(stance.points), 0.2), 300) @ stance.points
        dense = dense[(dense @ basis.T @ sides[:, :2].T + sides[:, 2]).max(axis=1) < -0.01]
        for _ in range(20):
            position = stance.position + rng.normal(0, [0.2, 0.2, 0.05])
            command = controller.step(position, rng.normal(0, rng.choice([0.2, 3]), 3), contact)
            assert command.status.in_control
            assert (command.capture_margin >= 0) == (command.status is Status.OK)
            assert contact.height(command.cop) == pytest.approx(0, abs=1e-9)
            assert (sides @ np.r_[basis @ command.cop, 1]).max() < -0.01 + 1e-6
            assert s.stiffness_min <= command.stiffness <= s.stiffness_max
            force = s.mass * command.stiffness * (position - command.cop)
            if s.stiffness_min < command.stiffness < s.stiffness_max:
                assert s.force_min - 1e-6 <= force @ normal <= s.force_max + 1e-6
            if np.linalg.norm(basis @ force) > s.friction * (force @ normal) + 1e-5:
                slipping += 1  # allowed only where no CoP is inside the cone
                legs = position - dense
                assert (np.linalg.norm(legs @ basis.T, axis=1) > s.friction * legs @ normal).all()
                assert command.status is Status.NOT_CAPTURABLE
    assert 0 < slipping < 1000


def test_on_two_levels_the_force_is_one_that_the_feet_can_push_with():
    rng, contact = np.random.default_rng(0), Contact(STAIRS)
    for _ in range(60):
        position = rng.normal([0, 0, 0.8], 0.1)
        command = BalanceController(IDEAL).step(position, rng.normal(0, 1, 3), contact)
        legs = (position - STAIRS).T
        assert linprog(np.ones(8), A_eq=legs, b_eq=position - command.cop).success


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize(
    "points", [FOOT + FOOT[:, :1] * [0, 0, 0.3], STAIRS, LINE, LINE[:1] / 4], ids=range(4)
)
def test_translation_yaw_and_the_order_of_points_change_nothing(strategy, points):
    rng, settings = np.random.default_rng(0), Settings(strategy=strategy)
    for _ in range(40):
        position, velocity = rng.normal([0, 0, 0.8], 0.05), rng.normal(0, 0.25, 3)
        yaw, shift = Rotation.from_rotvec([0, 0, rng.uniform(-3, 3)]), rng.uniform(-1e3, 1e3, 3)
        here = BalanceController(settings).step(position, velocity, Contact(points))
        moved = Contact(rng.permutation(yaw.apply(points) + shift))
        there = BalanceController(settings).step(
            yaw.apply(position) + shift, yaw.apply(velocity), moved
        )
        assert there.status is here.status
        assert there.stiffness == pytest.approx(here.stiffness, abs=1e-4)
        assert there.capture_margin == pytest.approx(here.capture_margin, abs=1e-7)
        assert there.cop == pytest.approx(yaw.apply(here.cop) + shift, abs=1e-6, rel=0)


@pytest.mark.parametrize("yaw", [0, 0.4, 2])
def test_a_margin_wider_than_the_foot_leaves_its_middle_line(yaw):
    turn = Rotation.from_rotvec([0, 0, yaw])
    stance = Stance(turn.apply(FOOT).astype(np.float32)).but(cop_margin=0.5)
    cop = turn.inv().apply(stance.first_command(turn.apply([0.5, 0.2, 0])).cop)
    assert cop == pytest.approx([0.06, 0, 0], abs=1e-4)
    assert stance.first_command([0, 0, 0]).status is Status.OK


@pytest.mark.parametrize("strategy", STRATEGIES)
@pytest.mark.parametrize("height", [0, -0.3])
def test_a_com_at_or_under_the_plane_is_a_status(strategy, height):
    command = Stance(position=[0, 0, height]).but(strategy=strategy).first_command([0, 0, 0])
    assert command.status is Status.INVALID_INPUT
    assert "under the contact plane" in command.reason


@pytest.mark.parametrize("strategy", STRATEGIES)
def test_absurd_states_give_finite_commands(strategy):
    rng = np.random.default_rng(0)
    for points in (FOOT, STAIRS, LINE, LINE[:1]):
        controller, contact = BalanceController(Settings(strategy=strategy)), Contact(points)
        for _ in range(1000):
            state = rng.choice([-1, 0, 1, 1], 6) * 10 ** rng.uniform(-6, 2.9, 6)
            c = controller.step(state[:3], state[3:], contact)
            assert np.isfinite([c.stiffness, c.omega, c.capture_margin, *c.cop]).all(), state
            assert np.isfinite(c.capture_point).all(), state


@pytest.mark.parametrize("name", ["position", "velocity", "target"])
@pytest.mark.parametrize(
    ("value", "message"),
    [
        ([0, math.nan, 1], r"must be finite, not \[0.0, nan, 1.0\]"),
        (np.zeros(2), r"must have shape \(3,\), not \(2,\)"),
        (np.zeros((3, 1)), r"must have shape \(3,\), not \(3, 1\)"),
        ("abc", "must be three numbers"),
        ([1e9, 0, 0], "must be under"),
    ],
)
def test_a_bad_vector_is_named(name, value, message):
    arguments = {"position": [0, 0, 0.8], "velocity": [0, 0, 0], name: value}
    with pytest.raises(ValueError, match=f"^{name} {message}"):
        BalanceController().step(contact=Contact(FOOT), **arguments)
