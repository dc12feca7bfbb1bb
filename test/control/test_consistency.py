"""States that are well formed and wrong give a warning, and those of a real robot give none."""

import numpy as np
import pytest

from balance_controller.control import Settings, Status, Supervisor
from balance_controller.evaluation import FOOT
from balance_controller.sim.pendulum import Pendulum

START, UP = 1000 * 10**9, np.array([0, 0, 0.8])
RATES = [50, 200, 1000]


def sway(times, phase=0.0, size=0.03, hertz=1.0, axis=(1, 0, 0)):
    angle = 2 * np.pi * hertz * times[:, None] + phase
    return UP + size * np.sin(angle) * axis, 2 * np.pi * hertz * size * np.cos(angle) * axis


def pushes(times, speed):
    """Every 2 s the velocity leaps, and then dies away."""
    since, turn = times[:, None] % 2, np.where(times[:, None] % 4 < 2, 1, -1) * [1, 0, 0]
    return (
        UP + speed * 0.2 * (turn * (0.5 - np.exp(-since / 0.2))),
        speed * turn * np.exp(-since / 0.2),
    )


def noisy(motion, seed):
    random = np.random.default_rng(seed)
    return [x + random.normal(0, s, x.shape) for x, s in zip(motion, (3e-3, 3e-2), strict=True)]


def warnings(times, positions, velocities, contacts=(), **settings):
    """Return the time and the text of the warning at each tick that has one."""
    supervisor, found, contacts = Supervisor(Settings(**settings)), [], dict(contacts)
    supervisor.receive_contact(START, "odom", FOOT)
    for i, (time, p, v) in enumerate(zip(times, positions, velocities, strict=True)):
        now = START + round(1e9 * time)
        if i in contacts:
            supervisor.receive_contact(now, "odom", contacts[i])
        supervisor.receive_state(now, "odom", p.tolist(), v.tolist())
        supervisor.tick(now)
        if supervisor.warning:
            found.append((time, supervisor.warning))
    return found


WRONG = {
    "zero twist": lambda p, v: (p, 0 * v),
    "frozen pose": lambda p, v: (0 * p + p[0], v),
    "opposite twist": lambda p, v: (p, -v),
    "twist on another axis": lambda p, v: (p, np.roll(v, 1, axis=1)),
    "twist in feet": lambda p, v: (p, v / 0.3048),
}


@pytest.mark.parametrize("fault", WRONG)
@pytest.mark.parametrize("rate", RATES)
def test_a_wrong_velocity_is_named_within_half_a_second_and_for_as_long_as_it_lasts(fault, rate):
    times = np.arange(2 * rate) / rate
    for phase in range(6):
        motion = sway(times, phase, axis=np.roll([1, 0, 0], phase))
        p, v = motion
        p[rate:], v[rate:] = WRONG[fault](p[rate:], v[rate:])
        found = warnings(times, p, v)
        assert 1 <= found[0][0] <= 1.5
        assert len(found) == sum(times >= found[0][0])
        assert "disagrees" in found[0][1]


@pytest.mark.parametrize("rate", RATES)
def test_noise_does_not_hide_a_wrong_velocity(rate):
    times = np.arange(rate) / rate
    p, v = sway(times)
    assert warnings(times, *noisy((p, 0 * v), rate))[0][0] <= 0.5


@pytest.mark.parametrize("push", [0.1, 0.3])
def test_a_quaternion_in_wxyz_is_noticed_before_the_robot_falls(push):
    supervisor, robot = Supervisor(Settings()), Pendulum(UP)
    robot.velocity = np.array([0, push, 0])
    supervisor.receive_contact(START, "odom", FOOT)
    for now in range(START, START + 200_000_000, 2_000_000):
        supervisor.receive_state(now, "odom", robot.position, robot.velocity, (1, 0, 0, 0))
        command = supervisor.tick(now)
        robot.advance(command.stiffness, command.cop, 0.002)
    assert "wxyz" in supervisor.warning
    assert supervisor.take_notices() == [supervisor.warning]


@pytest.mark.parametrize("jump", [(0.5, 0, 0), (0, -0.12, 0), (0, 0, 0.2), (30, 40, 0)])
@pytest.mark.parametrize("lost", [0, 15])
def test_a_jump_is_named_at_once_and_forgotten_after_a_second(jump, lost):
    times = np.delete(np.arange(600) / 200, np.arange(200, 200 + lost))
    p, v = noisy(sway(times), 0)
    p[200:] += jump
    found = warnings(times, p, v)
    assert (found[0][0], found[-1][0]) == (times[200], pytest.approx(times[200] + 1, abs=0.01))
    assert all("jump" in text for _, text in found)


@pytest.mark.parametrize("rate", [20, *RATES])
@pytest.mark.parametrize("speed", [0, 0.5, 2])
@pytest.mark.parametrize("flaw", ["none", "lag", "losses", "jitter", "stairs"])
def test_noise_pushes_and_the_flaws_of_a_transport_raise_no_alarm(rate, speed, flaw):
    random, times = np.random.default_rng(rate), np.arange(5 * rate) / rate + 1
    if flaw == "losses":  # a third of the messages, and all around each push
        times = times[(random.random(len(times)) > 0.3) & ((times + 0.1) % 2 > 0.15)]
    p, v = pushes(times, speed)
    if flaw == "lag":
        v = pushes(times - 0.02, speed)[1]
    elif flaw == "jitter":
        times = np.sort(times + random.uniform(0, 0.003, len(times)))
    elif flaw == "stairs":
        p = pushes(np.floor(times * 100 + 1e-6) / 100, speed)[0]
    assert warnings(times, *noisy((p, v), rate + 1)) == []


def test_a_touchdown_may_stop_the_robot_and_correct_its_position():
    times = np.arange(400) / 200
    v = np.where(times[:, None] < 1, [0.1, 0, -0.1], 0)
    p = UP + np.minimum(times[:, None] - 1, 0) * [0.1, 0, -0.1]
    p[200:, 2] += 0.03
    assert warnings(times, p, v, {200: FOOT + np.array([0.2, 0, 0])}) == []
    assert warnings(times, p, v) != []


def test_stamps_from_a_coarse_clock_raise_no_alarm():
    times = np.arange(500) / 100
    assert warnings(np.floor(times * 10 + 1e-6) / 10, *noisy(sway(times), 0)) == []


@pytest.mark.parametrize("check", ["warn", "reject", "ignore"])
def test_state_check_says_what_follows(check):
    supervisor = Supervisor(Settings(state_check=check))
    supervisor.receive_contact(START, "odom", FOOT)

    def tick(step):
        now = START + step * 10**7
        supervisor.receive_state(now, "odom", (0, 0, 0.8 if step else 0.65), (0, 0, 0))
        return supervisor.tick(now)

    _, command = tick(0), tick(1)
    assert command.status is (Status.INVALID_INPUT if check == "reject" else Status.OK)
    assert ("jump" in command.reason) == (check == "reject")
    assert len(supervisor.take_notices()) == bool(supervisor.warning) == (check != "ignore")
    assert [tick(step) for step in range(2, 110)][-1].status is Status.OK
    assert not supervisor.warning


@pytest.mark.parametrize("stray", [(0, 0, 0.2), (0, 0, -0.15), (0.5, 0, 0)])
def test_a_position_that_jumps_and_comes_back_leaves_no_trace_in_the_command(stray):
    supervisor = Supervisor(Settings())
    supervisor.receive_contact(START, "odom", FOOT)
    for step in range(30):
        now = START + step * 2_000_000
        supervisor.receive_state(now, "odom", UP + (10 <= step < 25) * np.array(stray), (0, 0, 0))
        command = supervisor.tick(now)
    assert command.stiffness == pytest.approx(9.80665 / 0.8, rel=1e-3)
    assert command.cop == pytest.approx([0, 0, 0], abs=1e-4)
