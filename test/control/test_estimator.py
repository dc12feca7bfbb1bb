"""Delay, noise and a wrong model, through the supervisor."""

import math

import numpy as np
import pytest

from balance_controller.control import Settings, Status, Supervisor
from balance_controller.evaluation import FOOT, Stance
from balance_controller.sim.pendulum import Pendulum

TICK = 2_000_000
NOISE = {"position_noise": 1e-3, "velocity_noise": 1e-2}
NOISY = Stance(settings=Settings()).flawed(**NOISE)


def pushed(settings, seconds, kick, age=0):
    """Yield the robot and each command. The state is `age` ticks old, and `kick` comes at 1 s."""
    supervisor, robot = Supervisor(settings), Pendulum([0, 0, 0.8])
    supervisor.receive_contact(1, "", FOOT)
    states = [(robot.position, robot.velocity)] * age
    for tick in range(100, 100 + round(500 * seconds)):
        if tick == 600:
            robot.velocity = robot.velocity + kick
        states.append((robot.position, robot.velocity))
        supervisor.receive_state((tick - age) * TICK, "", *states[-1 - age])
        command = supervisor.tick(tick * TICK)
        yield robot, command
        robot.advance(command.stiffness, command.cop, 0.002)


def test_an_old_state_is_carried_to_the_present():
    for tick, (robot, command) in enumerate(pushed(Settings(), 2, [0.3, 0.1, 0.2], age=15)):
        assert command.state_age == pytest.approx(0.03)
        if not 500 <= tick < 515:  # until the push is seen
            assert command.com == pytest.approx(robot.position, abs=1e-9)


def test_the_command_is_for_the_state_that_it_will_meet():
    run = Stance().flawed(force_delay=0.02).told().run([0.3, 0.1, 0.2], 1)
    actual, expected = np.array([(r.position, c.com) for r, c in run]).swapaxes(0, 1)
    assert expected[:-10] == pytest.approx(actual[10:], abs=1e-9)


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize(("direction", "limit"), [((1, 0, 0), 0.4548), ((0, 1, 0), 0.2274)])
def test_delay_and_noise_cost_little_more_than_the_delay_must(direction, limit, seed):
    # With no answer for 20 ms, the capture point runs away by exp(ω t), and the limit falls so.
    speed = 0.95 * limit * math.exp(-0.02 * 3.5)
    stance = Stance().flawed(force_delay=0.02, seed=seed, **NOISE).told()
    assert stance.recovers(speed * np.array(direction), slack=3e-3)


def test_the_velocity_filter_calms_the_cop():
    def spread(time):
        return np.std([c.cop[0] for _, c in NOISY.but(velocity_filter=time).run([0, 0, 0], 2)])

    assert spread(0.02) < 0.5 * spread(0)


@pytest.mark.parametrize("overweight", [-0.1, 0.1])
def test_the_estimator_removes_an_offset_and_a_mass_error(overweight):
    stance = NOISY.flawed(com_offset_x=0.016, com_offset_y=0.012, force_scale=1 / (1 + overweight))

    def error(time):
        *_, (robot, _) = stance.but(estimator_time=time).run([0, 0, 0], 8)
        return np.linalg.norm(robot.position - [0, 0, 0.8])

    assert error(1.0) < 3e-3
    assert error(0.0) > 3e-2


def test_a_push_is_not_learnt_as_a_bias():
    run = [(r.position, c) for r, c in pushed(Settings(estimator_time=2), 6, [0.39, 0, 0])]
    assert max(abs(c.com[0] - position[0]) for position, c in run) < 3e-3
    assert run[-1][1].status is Status.OK
    assert run[-1][0] == pytest.approx([0, 0, 0.8], abs=2e-3)


def test_the_limits_hold_while_the_estimator_scales_the_stiffness():
    stance = NOISY.flawed(force_scale=1 / 1.15).but(estimator_time=0.2, force_max=700)
    commands = [c for _, c in stance.run([0, 0, 0], 1)][50:]
    assert max(60 * c.stiffness * c.com[2] for c in commands) == pytest.approx(700)
