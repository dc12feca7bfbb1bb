"""One suite over both back ends, then what only the native one promises."""

import concurrent.futures
import math
import tracemalloc

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from balance_controller.capture import GRAVITY, CaptureSolver
from balance_controller.capture._kernel import Kernel
from balance_controller.evaluation import Judge, closed_loop_problems, random_problems

SIZES = [3, 4, 10, 20, 50, 100]


@pytest.fixture(scope="module", params=["native", "ipopt"])
def solver(request):
    if request.param == "ipopt":
        pytest.importorskip("casadi")
    return CaptureSolver(backend=request.param)


def mixed_problems(judge, count):
    rng = np.random.default_rng(judge.segments)
    return np.r_[random_problems(count, rng), judge.hard_problems(count, rng)]


@pytest.mark.parametrize("bounds", [(0, math.inf), (1, 5), (-3, 5), ("same", "same")])
def test_at_rest_the_stiffness_is_gravity_over_height(solver, bounds):
    omega = math.sqrt(GRAVITY / 0.8)
    solution = solver.solve(*(omega if b == "same" else b for b in bounds), 0.8, 0.0, 0.8)
    assert solution.feasible
    assert solution.omega == pytest.approx(omega, abs=1e-7)
    assert solution.stiffness == pytest.approx(GRAVITY / 0.8, abs=1e-6)
    assert solution.phi == pytest.approx((omega * np.arange(1, 11) / 10) ** 2, abs=1e-6)


def test_feasibility_is_that_of_the_exact_test_and_solutions_are_valid(solver):
    rows, judge = random_problems(60, np.random.default_rng(0)), Judge()
    result = solver.solve_many(rows)
    assert 10 < result.feasible.sum() < 50
    assert np.array_equal(result.feasible, judge.feasible(rows))
    assert np.array_equal(judge.valid(rows, result.phi), result.feasible)


def test_one_solve_is_one_row_of_many(solver):
    rows = random_problems(8, np.random.default_rng(1))
    for row, phi in zip(rows, solver.solve_many(rows).phi, strict=True):
        one = solver.solve(*row)
        np.testing.assert_array_equal(one.phi, phi)
        np.testing.assert_allclose(one.omega**2, phi[-1])
        np.testing.assert_allclose(one.stiffness, Judge().stiffness(phi)[-1])


@pytest.mark.parametrize(
    "row",
    [(4, 3, 0.8, 0, 0.8), (0, -1, 0.8, 0, 0.8), (1, 5, 0.8, -9, 0.8), (1, 5, 0.8, 0, 0.3)],
    ids=["crossed bounds", "negative omega", "falling too fast", "target too low to hold"],
)
def test_infeasibility_is_a_result_and_is_silent(solver, row, capfd):
    solution = solver.solve(*row)
    assert not solution.feasible
    assert np.isnan([solution.omega, solution.stiffness, *solution.phi]).all()
    assert capfd.readouterr() == ("", "")


@pytest.mark.parametrize("column", range(5))
@pytest.mark.parametrize("value", [math.nan, -math.inf, "1", None])
def test_a_bad_number_is_named(solver, column, value):
    name = ["omega_min", "omega_max", "height", "height_rate", "target_height"][column]
    row = [1, 5, 0.8, 0, 0.8]
    row[column] = value
    with pytest.raises(ValueError, match=f"^{name} must be a number above .*, not {value!r}"):
        solver.solve(*row)
    if isinstance(value, float):
        with pytest.raises(ValueError, match=f"^row 1: {name} must be"):
            solver.solve_many([[1, 5, 0.8, 0, 0.8], row])


def test_rows_may_be_empty_strided_or_read_only_but_not_misshapen(solver):
    assert solver.solve_many(np.empty((0, 5))).phi.shape == (0, 10)
    assert solver.solve_many(np.broadcast_to([1, 5, 0.8, 0, 0.8], (2, 5))).feasible.all()
    with pytest.raises(ValueError, match=r"shape \(m, 5\), not \(5,\)"):
        solver.solve_many([1, 5, 0.8, 0, 0.8])


@pytest.mark.parametrize(
    "keywords",
    [
        {"segments": 2},
        {"segments": 101},
        {"segments": 10.0},
        {"stiffness_min": -1},
        {"stiffness_min": 30},
        {"stiffness_max": math.inf},
        {"gravity": 0},
        {"backend": "osqp"},
    ],
    ids=str,
)
def test_a_bad_setting_is_named(keywords):
    ((name, value),) = keywords.items()
    with pytest.raises(ValueError, match=f"^{name} must be .*{value}"):
        CaptureSolver(**keywords)


@pytest.mark.parametrize("size", SIZES)
def test_every_feasible_problem_is_solved_alike_from_cold_and_after_any_jump(size):
    judge, native = Judge(size), CaptureSolver(size)
    rows = mixed_problems(judge, 3000)
    cold, warm = native.solve_many(rows), native.solve_many(rows, warm_start=True)
    clear = np.ones(len(rows), bool)  # the two tests round differently at their threshold
    for extreme in judge.extremes(rows):
        clear &= ~(abs(abs(judge.residual(rows, extreme)) - 1e-12) < 1e-14)
    assert np.array_equal(cold.feasible[clear], judge.feasible(rows)[clear])
    assert np.array_equal(judge.valid(rows, cold.phi), cold.feasible)
    np.testing.assert_allclose(warm.phi, cold.phi, atol=1e-7, rtol=0)


@pytest.mark.parametrize("size", SIZES)
def test_the_cost_is_no_worse_than_ipopts(size):
    pytest.importorskip("casadi")
    judge = Judge(size)
    rows = mixed_problems(judge, 20)
    rows = rows[judge.feasible(rows)]
    ours, theirs = (CaptureSolver(size, backend=b).solve_many(rows) for b in ("native", "ipopt"))
    both = judge.valid(rows, theirs.phi)
    assert both.sum() >= 15
    assert (judge.cost(ours.phi[both]) <= judge.cost(theirs.phi[both]) * (1 + 1e-5)).all()


def test_a_warm_start_saves_iterations_along_a_run():
    rows, native = closed_loop_problems(1500, np.random.default_rng(0)), CaptureSolver()
    cold, warm = native.solve_many(rows), native.solve_many(rows, warm_start=True)
    np.testing.assert_allclose(warm.phi, cold.phi, atol=1e-7, rtol=0)
    assert warm.iterations.sum() < cold.iterations.sum()


@pytest.mark.parametrize("cap", [1, 2, 5, 20])
def test_the_result_at_the_cap_on_iterations_is_feasible(cap):
    judge = Judge(20)
    rows = judge.hard_problems(2000, np.random.default_rng(cap))
    phi, iterations = np.full((len(rows), 20), np.nan), np.zeros(len(rows), np.intc)
    Kernel(20, judge.lower, judge.upper, GRAVITY, cap).solve_rows(rows, False, phi, iterations)
    assert iterations.max() == cap
    assert judge.valid(rows, phi).all()


@pytest.mark.parametrize("stiffness", [0.1 * GRAVITY, 2 * GRAVITY])
def test_every_stiffness_on_a_bound(stiffness):
    judge = Judge()
    phi = np.cumsum(np.r_[GRAVITY / 0.8, np.full(9, stiffness)] * np.arange(1, 20, 2) / 100)
    row = np.array([[0, np.inf, 0.8, 0, 0.8]])
    row[0, 3] = GRAVITY * judge.residual(row, phi[None])[0]
    assert CaptureSolver().solve(*row[0]).phi == pytest.approx(phi, abs=1e-9)


@settings(derandomize=True, deadline=None, max_examples=200, database=None)
@given(st.data(), st.integers(3, 100), st.floats(0, 5), st.floats(6, 100), st.floats(0.05, 3))
def test_a_problem_built_round_a_profile_is_solved_at_no_higher_cost(data, size, low, high, height):
    knots = data.draw(st.lists(st.floats(low, high), min_size=3, max_size=6))
    profile = np.interp(np.linspace(0, 1, size), np.linspace(0, 1, len(knots)), knots)
    profile[0] = max(profile[0], 1.0)
    phi, judge = np.cumsum(profile * np.arange(1, 2 * size, 2)) / size**2, Judge(size, low, high)
    width = data.draw(st.sampled_from([0, 0.01, 10]))
    omega = math.sqrt(phi[-1])
    row = np.array([[max(omega - width, 0), omega + width, height, 0, GRAVITY / profile[0]]])
    row[0, 3] = GRAVITY * judge.residual(row, phi[None])[0]
    found = CaptureSolver(size, low, high).solve_many(row).phi
    assert judge.valid(row, found)[0]
    assert judge.cost(found)[0] <= judge.cost(phi) * (1 + 1e-5) + 1e-9


def test_threads_may_share_a_solver():
    native = CaptureSolver(50)
    batches = [random_problems(2000, np.random.default_rng(seed)) for seed in range(4)]
    with concurrent.futures.ThreadPoolExecutor(4) as pool:
        for rows, result in zip(batches, pool.map(native.solve_many, batches), strict=True):
            np.testing.assert_array_equal(result.phi, native.solve_many(rows).phi)


def test_the_kernel_allocates_nothing_for_a_problem():
    rows = mixed_problems(Judge(), 5000)
    phi, iterations = np.empty((len(rows), 10)), np.empty(len(rows), np.intc)
    kernel, peaks = Kernel(10, 1.0, 20.0, GRAVITY), []
    for count in (1, 1, len(rows)):
        tracemalloc.start()
        kernel.solve_rows(rows[:count], False, phi, iterations)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[2] <= peaks[1] + 64
