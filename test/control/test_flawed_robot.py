"""The strategy `full` on a robot that is not the model, beside capture-point feedback."""

import dataclasses

import numpy as np
import pytest

from balance_controller.control import Settings, Status, Supervisor
from balance_controller.evaluation import FOOT, BaselineController, Stance
from balance_controller.sim import Flaws, Pendulum, Plant

ROBOT = Stance(settings=Settings(), standing=0.5)
SLACK = 3e-3
TICK = 2_000_000


def baseline(stance):
    return dataclasses.replace(stance, controller=BaselineController)


def noise(level):
    return {"position_noise": 0.1 * level, "velocity_noise": level}


@pytest.mark.parametrize(
    ("flaws", "push"),
    [
        ({"force_lag": 0.045}, [0.336, 0, 0]),
        ({"force_lag": 0.1}, [0, 0.131, 0]),
        ({"force_delay": 0.04}, [0.34, 0, 0]),
        ({"force_scale": 1.15}, [0.385, 0, 0]),
        ({"force_scale": 0.85, "force_lag": 0.1}, [0.294, 0, 0]),
        ({"force_lag": 0.05, "force_delay": 0.02}, [0.328, 0, -0.328]),
        ({"force_lag": 0.03, **noise(0.03)}, [0.356, 0, 0]),
    ],
    ids=str,
)
def test_untold_it_recovers_a_push_that_fells_the_baseline_and_smaller_ones(flaws, push):
    stance = ROBOT.flawed(**flaws)
    assert not baseline(stance).recovers(push, SLACK)
    for share in (0.8, 0.95, 1):
        assert stance.recovers(share * np.array(push), SLACK)


@pytest.mark.parametrize("rate", [0.86, -0.87])
def test_a_lagging_leg_brakes_until_the_com_itself_has_stopped(rate):
    assert ROBOT.flawed(force_lag=0.1).recovers([0, 0, rate], SLACK)


@pytest.mark.parametrize("scale", [0.85, 1.07, 1.15])
@pytest.mark.parametrize("late", [{}, {"force_lag": 0.1, "force_delay": 0.04}], ids=str)
def test_a_wrong_force_leaves_it_nearer_its_height_than_the_baseline(scale, late):
    stance = ROBOT.flawed(force_scale=scale, **late)
    nearest = 0.8 / 3 * abs(1 - 1 / scale)  # where the baseline's lift carries the weight
    for robot in (stance, stance.told()):
        heights = np.array([r.position[2] for r, _ in robot.run([0, 0, 0], 2.5)][-250:])
        assert np.abs(heights - 0.8).max() < nearest


@pytest.mark.parametrize(("level", "speed"), [(0.01, 0.41), (0.03, 0.35), (0.03, 0.6)])
def test_under_noise_the_stiffness_is_calmer_than_the_baselines(level, speed):
    stance = ROBOT.flawed(**noise(level))
    ours, theirs = (
        np.diff([c.stiffness for _, c in s.run([speed, 0, 0], 0.7)])
        for s in (stance, baseline(stance))
    )
    assert np.abs(ours).max() < 1.5 * np.abs(theirs).max()
    assert np.diff(ours).std() < np.diff(theirs).std()  # chatter, without the motion that helps


def test_under_noise_a_vertical_push_is_answered_in_one_tick():
    _, command = next(ROBOT.flawed(**noise(0.01)).run([0, 0, 1], 1))
    assert command.stiffness == pytest.approx(ROBOT.settings.stiffness_min)


@pytest.mark.parametrize(
    ("lag", "limit"),
    [(0.03, [0.3684, 0, 0]), (0.06, [0, 0.1508, 0]), (0.1, [0.2939, 0, 0]), (0.1, [0, 0.1336, 0])],
)
def test_told_of_a_lag_it_nears_the_limit_and_knows_it(lag, limit):
    stance, limit = ROBOT.flawed(force_lag=lag).told(), np.array(limit)
    for share in (0.9, 0.972):
        assert stance.recovers(share * limit, SLACK)
        assert next(stance.run(share * limit, 1))[1].status is Status.OK
    assert next(stance.run(1.01 * limit, 1))[1].status is Status.NOT_CAPTURABLE


def response(flaws, push, told=False, every=1):
    """Return what the supervisor has found 0.6 s after a push, from a state `every` few ticks."""
    supervisor = Supervisor(
        Stance(settings=Settings(), flaws=flaws).told().settings if told else Settings()
    )
    plant = Plant(Pendulum([0, 0, 0.8]), flaws, np.zeros(3))
    supervisor.receive_contact(1, "", FOOT)
    for tick in range(500):
        if tick == 200:
            plant.body.velocity = plant.body.velocity + push
        if tick % every == 0:
            supervisor.receive_state((tick + 1) * TICK, "", *plant.measure())
        command = supervisor.tick((tick + 1) * TICK)
        plant.send(command.stiffness, command.cop)
        plant.advance(0.002)
    return supervisor._estimator.response


@pytest.mark.parametrize("every", [1, 5])
@pytest.mark.parametrize(("lag", "scale"), [(0, 1), (0, 0.9), (0.02, 1), (0.07, 1.1)])
def test_one_push_shows_the_lag_the_scale_and_the_noise(lag, scale, every):
    found = response(
        Flaws(force_lag=lag, force_scale=scale, **noise(0.01)), [0, 0, -0.5], every=every
    )
    assert found.lag == pytest.approx(lag, rel=0.3)
    assert found.scale == pytest.approx(scale, abs=0.02)
    assert found.noise == pytest.approx(0.011, rel=0.3)


def test_what_the_settings_say_is_not_found_again():
    found = response(Flaws(force_delay=0.02, force_lag=0.05), [0.25, 0, -0.2], told=True)
    assert (found.lag, found.scale, found.noise) == pytest.approx((0, 1, 0), abs=1e-4)


@pytest.mark.parametrize("strategy", ["paper_3d", "paper_2d"])
def test_the_papers_strategies_heed_nothing_that_is_found(strategy):
    stance = ROBOT.flawed(force_lag=0.03, force_scale=1.05).but(strategy=strategy)
    for robot, command in stance.run([0, 0, 0.1], 0.1):
        alone = dataclasses.replace(stance, position=robot.position).first_command(robot.velocity)
        assert (command.stiffness, *command.cop) == pytest.approx((alone.stiffness, *alone.cop))


@pytest.mark.parametrize("lag", [0, 0.1])
def test_states_that_follow_no_physics_give_commands_within_the_limits(lag):
    rng, settings = np.random.default_rng(0), Settings(actuation_lag=lag)
    supervisor, now = Supervisor(settings), 0
    supervisor.receive_contact(1, "", FOOT)
    for _ in range(3000):
        now += int(rng.choice([0, 1, TICK, TICK, TICK, 100 * TICK]))
        state = rng.normal([0, 0, 0.8, 0, 0, 0], 10 ** rng.uniform(-4, 1))
        supervisor.receive_state(now + 1, "", state[:3], state[3:])
        c = supervisor.tick(now + 1)
        assert np.isfinite([c.stiffness, c.omega, c.capture_margin, *c.cop, *c.com]).all()
        if c.status.in_control:
            assert settings.stiffness_min <= c.stiffness <= settings.stiffness_max
