import math

import numpy as np
import pytest
from scipy.integrate import quad

from balance_controller.capture import CaptureSolver, critical_height, viability_bounds
from balance_controller.sim.pendulum import Pendulum

GRAVITY, LOW, HIGH = 9.80665, 0.980665, 19.6133


@pytest.mark.parametrize("omega", [1.2, 3.5, 4.4])
def test_the_bounds_are_the_integrals_of_the_extreme_profiles(omega):
    def integral(pick, last, first):
        def inverse_omega(s):
            return s / math.sqrt(pick(last * s * s, omega**2 - first * (1 - s * s)))

        return GRAVITY * quad(inverse_omega, 0, 1, epsabs=1e-10, limit=200)[0]

    expected = integral(min, HIGH, LOW), integral(max, LOW, HIGH)
    assert viability_bounds(omega) == pytest.approx(expected, abs=1e-6)


def test_the_solver_reaches_nearly_the_bounds_and_never_beyond():
    low, high = viability_bounds(3.0)
    solver, nudge = CaptureSolver(100), 0.01

    def feasible(total, stiffness):
        return solver.solve(3, 3, 0.8, total - 3 * 0.8, GRAVITY / stiffness).feasible

    assert feasible(low + nudge, HIGH - 1e-9)
    assert feasible(high - nudge, LOW + 1e-9)
    assert not feasible(low - 1e-6, HIGH - 1e-9)
    assert not feasible(high + 1e-6, LOW + 1e-9)


def test_z_crit_is_the_height_at_which_free_fall_crosses_the_cop():
    robot = Pendulum([-0.3, 0, 0.8], [1.2, 0, 0.2])
    robot.advance(0.0, np.zeros(3), 0.3 / 1.2)
    assert critical_height(1.2 / 0.3, 0.8, 0.2) == pytest.approx(robot.position[2])


def test_with_no_limits_on_the_stiffness_viability_is_a_positive_z_crit():
    low, high = viability_bounds(4.0, 0.0, 1e14)
    assert high == math.inf
    assert critical_height(4.0, 0.8, low - 4.0 * 0.8) == pytest.approx(0, abs=1e-9)


def test_no_state_is_viable_for_an_omega_out_of_reach():
    assert viability_bounds(5.0) == viability_bounds(0.5) == (math.inf, -math.inf)


def test_bad_numbers_are_named():
    with pytest.raises(ValueError, match="omega must be a finite number above 0, not 0"):
        viability_bounds(0)
    with pytest.raises(ValueError, match="height_rate must be a finite number, not nan"):
        critical_height(3, 0.8, math.nan)
