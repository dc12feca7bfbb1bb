import numpy as np
import pytest

from balance_controller.sim import History, Observation, Sample, parse_pushes


def history(speed, pushes="1 1 0 0", fallen=False):
    """Four seconds with this speed after the first."""
    samples = []
    for time in np.arange(0, 4, 0.002):
        velocity = np.array([speed(time - 1) if time >= 1 else 0.0, 0.0, 0.0])
        samples.append(Sample(time, Observation(np.zeros(3), velocity, np.empty((0, 3))), None, 0))
    return History(samples, parse_pushes(pushes), fallen)


def test_time_to_rest_counts_from_the_push():
    assert history(lambda t: np.exp(-3 * t)).time_to_rest == pytest.approx(
        np.log(100) / 3, abs=0.003
    )


def test_turning_round_is_no_rest():
    assert history(lambda t: 0.1 * (3 - t)).time_to_rest is None


def test_lying_still_is_no_rest():
    assert history(lambda t: 0.0, fallen=True).time_to_rest is None


def test_a_run_that_ends_before_its_last_push_has_not_recovered():
    assert history(lambda t: 0.0, pushes="5 1 0 0").time_to_rest is None
