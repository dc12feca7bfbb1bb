"""What keeps other work out of the tick: the queue of chores and the throttled log."""

import math
import types

import pytest

from balance_controller.ros._node import chores, log


@pytest.fixture
def clock(monkeypatch):
    clock = types.SimpleNamespace(now=1000.0)
    clock.monotonic = lambda: clock.now
    monkeypatch.setattr(chores, "time", clock)
    monkeypatch.setattr(log, "time", clock)
    return clock


def job(clock, done, name, steps=1):
    def run():
        for _ in range(steps):
            clock.now += 0.001
            done.append(name)
            yield

    return run


def test_no_step_starts_after_the_deadline_and_urgent_work_goes_first(clock):
    queue, done = chores.Chores(pytest.fail), []
    queue.repeat(job(clock, done, "markers", 4), 10.0)
    queue.run(clock.now + 0.0015)
    queue.run(clock.now)
    assert done == ["markers"] * 2
    queue.hurry(job(clock, done, "foothold"))
    queue.run(math.inf)
    assert done[2:] == ["foothold", "markers", "markers"]


def test_ticks_that_leave_no_time_only_slow_the_chores(clock):
    queue, done = chores.Chores(pytest.fail), []
    queue.repeat(job(clock, done, "service", 100), 10.0)
    for _ in range(100):
        clock.now += 0.001
        queue.run(clock.now - 1)
    assert 4 <= len(done) <= 6


def test_a_routine_keeps_its_rate_and_does_not_catch_up(clock):
    queue, times = chores.Chores(pytest.fail), []
    queue.repeat(lambda: times.append(clock.now - 1000), 1.0)
    for elapsed in (0, 0.5, 1.25, 2, 10, 10.5, 11):
        clock.now = 1000 + elapsed
        queue.run(math.inf)
    assert times == [0, 1.25, 2, 10, 11]


def test_a_failing_or_cancelled_job_does_not_stop_the_others(clock):
    reports, done = [], []
    queue, cancelled = chores.Chores(reports.append), job(clock, done, "cancelled")
    for work in (
        lambda: 1 / 0,
        lambda: queue.cancel(cancelled),
        cancelled,
        job(clock, done, "last"),
    ):
        queue.repeat(work, 1.0)
    queue.run(math.inf)
    assert done == ["last"]
    assert "ZeroDivisionError" in reports[0]


def test_the_log_writes_later_and_neither_repeats_nor_floods(clock):
    lines = []
    throttled = log.Log(types.SimpleNamespace(warning=lines.append))
    assert [throttled.warning(text) for text in "aba"] == [True, True, False]
    assert not lines
    clock.now += 5.1
    assert throttled.warning("a")
    throttled.flush()
    assert lines == list("aba")
    assert sum(throttled.warning(f"frame {number}") for number in range(1000)) < 50


@pytest.mark.parametrize("tick", [0.005, 0.03, 0.15, 0.4])
def test_however_long_the_ticks_no_job_waits_for_half_a_second(clock, tick):
    queue, served = chores.Chores(pytest.fail), [clock.now]
    queue.repeat(job(clock, [], "markers", 30), 0.1)
    queue.repeat(lambda: served.append(clock.now), 0.02)
    while clock.now < served[0] + 5:
        clock.now += tick
        queue.run(clock.now - 1)
        assert clock.now - served[-1] < 0.5
