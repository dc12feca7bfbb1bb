"""The strategy `full` in a closed loop. benchmarks/optimal_control.py gave the limits here."""

import dataclasses

import numpy as np
import pytest

from balance_controller.contact import Contact
from balance_controller.control import BalanceController, Settings, Status
from balance_controller.evaluation import FOOT, BaselineController, Stance, boundary, random_stance
from balance_controller.sim.pendulum import Pendulum

LIMITS = [
    ((1, 0, 0), 0.4548),
    ((0, 1, 0), 0.2274),
    ((1, 1, 0), 0.3216),
    ((1, 0, -1), 0.7076),
    ((1, 0, 1), 0.5758),
]


def push(direction, speed):
    return speed * np.array(direction) / np.linalg.norm(direction)


def trace(stance, velocity, duration=2):
    """Return the columns height, λ, CoP x, CoP y."""
    run = stance.run(velocity, duration)
    return np.array([[robot.position[2], c.stiffness, *c.cop[:2]] for robot, c in run]).T


@pytest.mark.parametrize(("direction", "limit"), LIMITS)
def test_it_recovers_up_to_the_limit_and_says_so_at_once(direction, limit):
    for share in (0.1, 0.6, 0.85, 0.9, 0.95, 0.99):
        assert Stance().first_command(push(direction, share * limit)).status is Status.OK
        assert Stance().recovers(push(direction, share * limit), slack=1e-4)
    beyond = push(direction, 1.005 * limit)
    assert Stance().first_command(beyond).status is Status.NOT_CAPTURABLE
    assert not Stance().recovers(beyond)


def test_the_baseline_stops_at_the_edge_of_the_foot():
    baseline = Stance(controller=BaselineController)
    assert baseline.recovers([0.418, 0, 0])
    assert not baseline.recovers([0.422, 0, 0])


@pytest.mark.parametrize("seed", range(40))
def test_ok_states_recover_on_any_stance(seed):
    rng = np.random.default_rng(seed)
    real = {"friction": 0.7, "cop_margin": 0.01, "force_min": 100, "force_max": 900}
    stance = random_stance(rng, **(real if seed % 2 else {}))
    start = np.zeros(3)
    if seed % 4 > 1:  # as after a step: outside the polygon, and moving towards it
        normal = Contact(stance.points).normal
        away = np.cross(normal, rng.normal(size=3))
        away *= 0.25 / np.linalg.norm(away)
        stance = dataclasses.replace(stance, position=stance.position + away)
        start = -away * np.sqrt(9.8 / stance.settings.target_height)
    direction = push(rng.normal(size=3), 1)

    def is_ok(speed):
        return stance.first_command(start + speed * direction).status is Status.OK

    assert is_ok(0)
    limit = boundary(is_ok, 0, 4, 14)
    assert stance.recovers(start + 0.99 * limit * direction)
    assert not stance.recovers(start + 1.06 * limit * direction)


def test_a_com_too_slow_to_reach_the_foot_drops_to_get_there():
    stance = Stance(position=[-0.4, 0, 0.8])
    assert not dataclasses.replace(stance, controller=BaselineController).recovers([0.9, 0, 0])
    assert stance.recovers([0.9, 0, 0])
    assert trace(stance, [0.9, 0, 0])[0].min() < 0.7


def test_the_height_stays_while_the_cop_has_room():
    height, _, cop_x, _ = trace(Stance(), [0.38, 0, 0])
    assert cop_x.max() == pytest.approx(0.12)
    assert height == pytest.approx(0.8, abs=1e-9)


def test_beyond_saving_it_brakes_as_hard_as_the_limits_allow():
    height, stiffness, cop_x, _ = trace(Stance(), [0.6, 0, 0], 0.6)
    assert cop_x == pytest.approx(0.12)
    assert stiffness[0] == pytest.approx(19.6133)
    assert 0.899 < height[-1] <= height.max() <= 0.9


@pytest.mark.parametrize("rate", [1.32, -1.24])
def test_a_vertical_push_is_stopped_inside_the_window_or_flagged(rate):
    assert Stance().recovers([0, 0, rate], slack=1e-4)
    assert Stance().first_command([0, 0, 1.05 * rate]).status is Status.NOT_CAPTURABLE
    assert not Stance().recovers([0, 0, 1.05 * rate])


@pytest.mark.parametrize("height", [0.55, 0.95])
def test_standing_still_outside_the_window_needs_no_step(height):
    stance = Stance(position=[0, 0, height])
    assert {command.status for _, command in stance.run([0, 0, 0], 3)} == {Status.OK}
    assert trace(stance, [0, 0, 0], 3)[0, -1] == pytest.approx(0.8, abs=2e-3)


@pytest.mark.parametrize(
    ("height", "rate", "recovers"),
    [
        (0.45, 0, False),
        (0.45, 0.2, False),
        (0.45, 0.25, True),
        (1.3, -0.1, False),
        (1.3, -0.3, True),
    ],
)
def test_a_height_that_no_stiffness_holds_is_ok_only_if_it_is_left_in_time(height, rate, recovers):
    stance = Stance(position=[0, 0, height]).but(stiffness_min=8)
    assert (stance.first_command([0, 0, rate]).status is Status.OK) == recovers
    assert stance.recovers([0, 0, rate], slack=0.5) == recovers


def test_a_slope_too_steep_for_friction_is_not_capturable():
    slope = Stance(FOOT + FOOT[:, :1] * [0, 0, 0.5])
    assert slope.but(friction=0.55).first_command([0, 0, 0]).status is Status.OK
    assert slope.but(friction=0.45).first_command([0, 0, 0]).status is Status.NOT_CAPTURABLE


def test_on_ice_the_status_accounts_for_friction():
    stance, direction = Stance().but(friction=0.05), (1, 0.2, 0)
    assert stance.recovers(push(direction, 0.97 * 0.3239))
    assert stance.first_command(push(direction, 0.95 * 0.3239)).status is Status.OK
    assert stance.first_command(push(direction, 1.01 * 0.3239)).status is Status.NOT_CAPTURABLE


@pytest.mark.parametrize(("direction", "limit"), [((0, 1, 0), 0.6399), ((0, -1, 0), 0.5774)])
def test_two_feet_on_different_levels(direction, limit):
    stance = Stance(np.r_[FOOT + np.array([0, 0.1, 0.075]), FOOT - np.array([0, 0.1, 0.075])])
    assert stance.recovers(push(direction, 0.99 * limit))
    assert stance.first_command(push(direction, 1.01 * limit)).status is Status.NOT_CAPTURABLE


@pytest.mark.parametrize("speed", [0.66, 0.7, 0.74])
@pytest.mark.parametrize(
    ("points", "along"), [([[0, 0, 0]], 0), ([[0, -0.2, 0], [0, 0.2, 0]], 0.3)]
)
def test_a_point_or_a_line_captures_with_the_height_alone(points, along, speed):
    stance = Stance(np.array(points, float), [-0.2, 0, 0.8])
    assert stance.recovers([speed, along, 0])
    assert {command.status for _, command in stance.run([speed, along, 0], 2)} == {Status.OK}


@pytest.mark.parametrize("velocity", [[0.39, 0, 0], [0.42, 0.1, 0], [0.45, 0, 0], [0.4, 0.2, -0.3]])
def test_commands_do_not_chatter_between_regimes(velocity):
    _, stiffness, *cop = trace(Stance(), velocity)
    change = np.diff(stiffness)
    assert np.abs(change).sum() < 2 * (19.6 - 1)
    assert not ((change[1:] * change[:-1]) < -(0.1**2)).any()
    assert np.abs(np.diff(cop)).max() < 0.003


def test_the_first_command_is_continuous_in_the_push():
    commands = [Stance().first_command([speed, 0.1, 0]) for speed in np.arange(0, 0.6, 2e-4)]
    assert np.abs(np.diff([c.stiffness for c in commands])).max() < 0.15
    assert np.abs(np.diff([c.cop for c in commands], axis=0)).max() < 5e-4


def test_noise_at_rest_on_an_edge_does_not_shake_the_height():
    rng, controller, contact = np.random.default_rng(0), BalanceController(), Contact(FOOT[:2])
    states = rng.normal([0, 0.06, 0.8, 0, 0, 0], [1e-3] * 3 + [5e-3] * 3, (500, 6))
    assert np.ptp([controller.step(s[:3], s[3:], contact).stiffness for s in states]) < 0.5


@pytest.mark.parametrize(
    ("points", "target", "rest"),
    [
        (FOOT, [0.05, -0.02, 0.7], [0.05, -0.02, 0.7]),
        (FOOT, [5, 0, 5], [0.099, 0, 0.9]),
        (np.r_[FOOT, FOOT + np.array([0, 0.2, 0])], None, [0, 0.1, 0.8]),
        (np.r_[FOOT, FOOT + np.array([0.1, 0.2, 0.1])], None, [0.05, 0.1, 0.85]),
    ],
    ids=["target", "target beyond the limits", "second foot", "foot on a step"],
)
def test_a_new_target_or_contact_asks_for_no_jump(points, target, rest):
    controller, robot = BalanceController(Settings()), Pendulum([0, 0, 0.8])
    commands = [controller.step(robot.position, robot.velocity, Contact(FOOT))]
    contact = Contact(points)
    for _ in range(2500):
        commands.append(controller.step(robot.position, robot.velocity, contact, target))
        robot.advance(commands[-1].stiffness, commands[-1].cop, 0.002)
    forces = np.array([c.stiffness * (c.com - c.cop) for c in commands])
    assert np.abs(np.diff(forces, axis=0)).max() < 0.05  # m/s², half a percent of the weight
    assert {c.status for c in commands} == {Status.OK}
    assert robot.position == pytest.approx(rest, abs=1e-3)


def test_a_state_from_elsewhere_starts_afresh():
    used, far = BalanceController(), Contact(FOOT + 10)
    used.step([0, 0, 0.8], [0.42, 0, 0], Contact(FOOT), [0.05, 0, 0.7])
    again, fresh = (c.step([10, 10, 10.8], [0.1, 0, 0], far) for c in (used, BalanceController()))
    assert (again.stiffness, *again.cop) == (fresh.stiffness, *fresh.cop)
