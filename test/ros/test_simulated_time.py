"""The ticks that a /clock and the stamps of the states give together."""

import pytest

from balance_controller.ros._node.simulated_time import SimulatedTime

MS = 10**6


def ticks(events):
    """`events` are ("clock" or "state", ms). Return those that bring a tick, at 500 Hz."""
    time, found = SimulatedTime(2 * MS), []
    for kind, instant in events:
        if kind == "clock":
            time.read_clock(instant * MS)
        if (kind == "clock" or time.read_stamp(instant * MS)) and time.claim_tick():
            found.append((kind, time.now // MS))
    return found


@pytest.mark.parametrize("late", [0, 15, 60])
def test_states_tick_between_the_messages_of_a_coarse_clock_and_time_never_turns_back(late):
    arrivals = [(t + late, "clock", t) for t in range(0, 1000, 100)]
    arrivals += [(t - 0.5, "state", t) for t in range(0, 1000, 10)]
    times = [t for _, t in ticks(event[1:] for event in sorted(arrivals))]
    assert times == sorted(set(times))
    assert {t for t in range(400, 1000, 10) if t % 100} <= set(times)


@pytest.mark.parametrize("step", [2, 10, 100])
def test_in_lockstep_only_the_clock_ticks(step):
    times = range(0, 20 * step, step)
    events = [(kind, t) for t in times for kind in ("state", "clock")]
    assert ticks(events) == [("clock", t) for t in times]


def test_a_stamp_far_ahead_moves_no_time_and_a_reset_does():
    coarse = [("clock", t) for t in range(0, 500, 100)]
    assert ticks([*coarse, ("state", 5000), ("state", 410), ("clock", 0), ("state", 420)]) == [
        *coarse,
        ("state", 410),
        ("clock", 0),
    ]
