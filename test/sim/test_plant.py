"""The pendulum with flaws, against a general integrator."""

import numpy as np
import pytest
from scipy.integrate import solve_ivp

from balance_controller.sim.pendulum import Pendulum
from balance_controller.sim.plant import Flaws, Plant


def standing(**flaws):
    return Plant(Pendulum([0, 0, 1], gravity=9), Flaws(**flaws), np.zeros(3))


@pytest.mark.parametrize("delay", [0, 0.0031, 0.04])
@pytest.mark.parametrize(("lag", "scale"), [(0, 1), (0.01, 0.85), (0.1, 1.15)])
def test_the_force_follows_a_command_late_slowly_and_scaled(delay, lag, scale):
    def rates(time, state):
        left = np.exp(-(time - delay) / lag) if lag else 0
        stiffness, cop = 12 * scale + left * (9 - 12 * scale), (1 - left) * np.array([0.1, 0, 0])
        return np.r_[state[3:], stiffness * (state[:3] - cop) - [0, 0, 9]]

    plant = standing(force_delay=delay, force_lag=lag, force_scale=scale)
    plant.send(12, np.array([0.1, 0, 0]))
    for _ in range(100):
        plant.advance(0.002)
    exact = solve_ivp(rates, (delay, 0.2), [0, 0, 1, 0, 0, 0], rtol=1e-9, atol=1e-9).y[:, -1]
    assert np.concatenate(plant.measure()) == pytest.approx(exact, abs=2e-5)


def test_the_report_has_the_offset_and_seeded_noise():
    flaws = {"position_noise": 0.003, "velocity_noise": 0.03, "com_offset_y": 0.02}
    plant = standing(**flaws)
    reports = np.array([np.concatenate(plant.measure()) for _ in range(2000)])
    assert reports.mean(axis=0) == pytest.approx([0, 0.02, 1, 0, 0, 0], abs=2e-3)
    assert reports.std(axis=0) == pytest.approx([0.003] * 3 + [0.03] * 3, rel=0.1)
    assert (standing(**flaws).measure()[0] == reports[0, :3]).all()
    assert (standing(**flaws, seed=1).measure()[0] != reports[0, :3]).all()
