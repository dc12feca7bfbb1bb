"""Bags whose clocks or names are odd replay like the clean one."""

import functools
import shutil

import pytest

pytest.importorskip("rosbags")

from recordings import FOOT, MS, START, clock, polygon, state, table, write, write_ros1

from balance_controller.bags.formats import Bag, Recorder
from balance_controller.bags.report import write_replay
from balance_controller.control import Settings, Supervisor
from balance_controller.sim.pendulum import Pendulum

COMPARED = ("time", "status", "stiffness", "cop_x", "com_x", "state_age")
RATE = 200  # Hz


@functools.cache
def motion():
    """Return 600 states of a pendulum that is pushed for 50 ms, and recovers."""
    supervisor, robot, states = Supervisor(Settings(control_rate=RATE)), Pendulum((0, 0, 0.8)), []
    supervisor.receive_contact(START, "world", FOOT)
    for now in range(START, START + 3000 * MS, 5 * MS):
        robot.velocity[0] += 0.03 * (1000 <= (now - START) / MS < 1050)
        states.append((now, robot.position.copy(), robot.velocity.copy()))
        supervisor.receive_state(now, "world", *states[-1][1:])
        command = supervisor.tick(now)
        robot.advance(command.stiffness, command.cop, 1 / RATE)
    return states


def run(received=lambda time: time, stamp=lambda time: time, clock_period=None):
    """Return the rows of that run. The functions give each clock's reading at a true time."""
    rows = [(received(START), "/contact_polygon", *polygon(stamp(START)))]
    for now, position, velocity in motion():
        if clock_period and now % clock_period == 0:
            rows.append((received(now), "/clock", *clock(stamp(now))))
        rows.append((received(now), "/com_state", *state(stamp(now), position, velocity)))
    return rows


def stepped(at, by):
    return lambda time: time + by * MS * (time >= START + at * MS)


def replayed(bag, output):
    summary = write_replay(bag, output)
    return [[row[name] for name in COMPARED] for row in table(output)], summary


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    rows, _ = replayed(write(folder / "run", run()), folder / "out")
    assert len(rows) == 1499
    assert {row[1] for row in rows} == {"OK"}
    assert max(float(row[3]) for row in rows) > 0.1
    return rows


FAULTS = {
    "stamps behind": ({"stamp": stepped(0, -430)}, "0.43 s behind"),
    "stamps a little behind": ({"stamp": stepped(0, -40)}, "0.04 s behind"),
    "stamps ahead": ({"stamp": stepped(0, 840)}, "0.84 s ahead"),
    "a drift": ({"received": lambda time: time + (time - START) // 20}, "behind"),
    "a slow /clock": ({"clock_period": 100 * MS}, ""),
    "a slow /clock and a wall clock": (
        {"clock_period": 100 * MS, "received": stepped(0, 10**7)},
        "/clock moves only 10 times",
    ),
    "a recorder on a slow /clock": (
        {"received": lambda time: time - time % (25 * MS)},
        "moves only 40 times",
    ),
    "set back": ({"received": stepped(1500, -2000)}, "was set back"),
    "set back a little": ({"received": stepped(1020, -60)}, "was set back"),
    "set back by a day": ({"received": stepped(2900, -86_400_000)}, "was set back"),
    "set back twice": (
        {"received": lambda time: stepped(500, -2000)(time) + stepped(2000, -700)(time) - time},
        "was set back",
    ),
    "set forward": ({"received": stepped(1500, 2000)}, "behind"),
    "set forward at once": ({"received": stepped(15, 300_000)}, "behind"),
    "set forward at the end": ({"received": stepped(2980, 5000)}, "jumps ahead"),
    "three at time 0": ({"received": lambda time: time * (time >= START + 15 * MS)}, "time 0"),
    "one at time 0 midway": (
        {"received": lambda time: time * (time != START + 1020 * MS)},
        "time 0",
    ),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_a_faulty_clock_changes_no_command(tmp_path, clean, fault):
    clocks, note = FAULTS[fault]
    rows, summary = replayed(write(tmp_path / "run", run(**clocks)), tmp_path / "out")
    assert rows == clean
    assert note in summary


@pytest.mark.parametrize("by", [-2000, -300])
def test_stamps_that_are_set_back_with_the_recorder_cost_a_few_ticks_at_most(tmp_path, clean, by):
    both = stepped(2500, by)
    rows, _ = replayed(write(tmp_path / "run", run(both, both)), tmp_path / "out")
    assert rows[:1245] == clean[:1245]
    assert sum(row[1] == "OK" for row in rows) >= len(clean) - 8


@pytest.mark.parametrize("kind", ["mcap", "sqlite3", "ros1"])
@pytest.mark.parametrize("by", [100, 30_000])
def test_a_long_bag_whose_clock_was_set_back_keeps_its_order(tmp_path, kind, by):
    message, times = bytearray(state(0)[1]), range(START, START + 5000 * MS, MS)
    rows = []
    for time in times:
        message[4:12] = clock(time)[1][4:]
        rows.append((time, "/com_state", state(0)[0], bytes(message)))
    faulty = [(stepped(3500, -by)(time), *rest) for time, *rest in rows]
    if kind == "ros1":
        path = write_ros1(tmp_path / "run.bag", faulty)
    else:
        path = write(tmp_path / "run", faulty, kind)
    with Bag(path) as bag:
        assert [(time, data) for time, _, data in bag.messages(bag.topics)] == [
            (row[0], row[3]) for row in rows
        ]


def split(folder, names):
    folder.mkdir()
    rows = run()
    size = -(-len(rows) // len(names))
    for number, name in enumerate(names):
        with Recorder(folder.parent / str(number)) as recorder:
            for time, topic, kind, data in rows[number * size : (number + 1) * size]:
                recorder.write(topic, kind, time, data)
        shutil.move(folder.parent / str(number) / f"{number}.mcap", folder / f"{name}.mcap")
    return folder


@pytest.mark.parametrize("name", ["fall", "run_2"])
def test_splits_with_the_number_first_and_the_time_last(tmp_path, clean, name):
    names = [f"{number}_{name}_2026_06_01-10_00_{number // 2:02}" for number in range(12)]
    assert replayed(split(tmp_path / "run", names), tmp_path / "out")[0] == clean


@pytest.mark.parametrize("other", ["0_fall_2026_06_01-11_00_00", "1_walk_2026_06_01-10_00_01"])
def test_two_recordings_with_such_names_are_not_taken_for_one(tmp_path, other):
    with pytest.raises(ValueError, match="several recordings"):
        Bag(split(tmp_path / "run", ["0_fall_2026_06_01-10_00_00", other]))
