import itertools
import math

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from balance_controller.capture import CaptureSolver, CaptureTrajectory

GRAVITY = 9.80665
REST, NORMAL = np.array([3.0, -2.0, 0.5]), np.array([0.2, -0.1, 1.0])
POSITION, VELOCITY = REST + np.array([-0.25, 0.05, 0.85]), np.array([1.0, -0.1, 0.1])


def trajectory(gain=2.0, stiffness_min=1.0, omega=3.7):
    height, rate = (POSITION - REST) @ NORMAL, VELOCITY @ NORMAL
    solution = CaptureSolver(10, stiffness_min).solve(omega, omega, height, rate, 0.8)
    return CaptureTrajectory(solution, POSITION, VELOCITY, REST, NORMAL, gain)


@pytest.mark.parametrize(
    ("gain", "stiffness_min", "omega"), [(2, 1, 3.7), (1.2, 1, 3.0), (3.5, 1, 3.3), (2, 0, 2.85)]
)
def test_it_obeys_the_equation_of_motion(gain, stiffness_min, omega):
    plan = trajectory(gain, stiffness_min, omega)
    state = np.r_[POSITION, VELOCITY, omega, 1.0]
    for start, end in itertools.pairwise([*plan.switch_times, plan.switch_times[-1] + 0.5]):
        stiffness = plan.sample((start + end) / 2).stiffness[0]

        def rates(t, y, stiffness=stiffness):
            push = stiffness * (y[:3] - plan.sample(t).cop[0]) - [0, 0, GRAVITY]
            return np.r_[y[3:6], push, y[6] ** 2 - stiffness, -y[6] * y[7]]

        times = np.linspace(start, end, 4)
        states = solve_ivp(rates, (start, end), state, "DOP853", times, rtol=1e-11, atol=1e-12).y.T
        ours, state = plan.sample(times), states[-1]
        assert np.c_[ours.com, ours.velocity, ours.omega, ours.s] == pytest.approx(states, abs=1e-6)


def test_it_switches_at_the_knots_and_ends_at_rest_with_the_cop_on_the_plane():
    plan = trajectory()
    assert plan.sample(plan.switch_times).s == pytest.approx(np.arange(10, 0, -1) / 10)
    samples = plan.sample([0, 0.3, 1, 1000])
    assert (samples.cop - REST) @ NORMAL == pytest.approx(0, abs=1e-12)
    assert samples.com[-1] == pytest.approx(REST + np.array([0, 0, 0.8]))
    assert samples.velocity[-1] == pytest.approx(0)
    assert samples.stiffness[-1] == pytest.approx(GRAVITY / 0.8)


def test_bad_arguments_are_named():
    with pytest.raises(ValueError, match="solution must be feasible"):
        trajectory(omega=9)
    with pytest.raises(ValueError, match="cop_gain must be above 1, not 1"):
        trajectory(gain=1)
    for time in (-1, math.nan, [[0]]):
        with pytest.raises(ValueError, match="times must be"):
            trajectory().sample(time)
