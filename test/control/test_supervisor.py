import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from balance_controller.control import Settings, Status, Supervisor
from balance_controller.evaluation import FOOT

MS, START = 10**6, 1000 * 10**9
UP, STILL = (0, 0, 0.8), (0, 0, 0)


def standing(**settings):
    supervisor = Supervisor(Settings(**settings))
    assert feed(supervisor, START).status is Status.OK
    return supervisor


def feed(supervisor, now, contact=True):
    supervisor.receive_state(now, "odom", UP, STILL)
    if contact:
        supervisor.receive_contact(now, "odom", FOOT)
    return supervisor.tick(now)


def test_it_waits_for_both_inputs():
    supervisor = Supervisor(Settings())
    assert supervisor.tick(START).reason == "no CoM state has arrived yet"
    command = feed(supervisor, START, contact=False)
    assert (command.status, command.reason) == (Status.WAITING, "no contact has arrived yet")


FAULTS = {
    "not finite": lambda s, t: s.receive_state(t, "odom", UP, (0, math.inf, -math.inf)),
    "over 1e7 m": lambda s, t: s.receive_state(t, "odom", (1e200, 0, 1), STILL),
    "quaternion": lambda s, t: s.receive_state(t, "odom", UP, STILL, (0, 0, 0, 0)),
    "under the contact": lambda s, t: s.receive_state(t, "odom", STILL, STILL),
    "frame 'map'": lambda s, t: s.receive_state(t, "map", UP, STILL),
    "state is stamped in the future": lambda s, t: s.receive_state(t + 500 * MS, "odom", UP, STILL),
    "use_sim_time": lambda s, t: s.receive_contact(t + 10**12, "odom", FOOT),
    "contact is not finite": lambda s, t: s.receive_contact(t, "odom", FOOT * math.nan),
    "vertical": lambda s, t: s.receive_contact(t, "odom", FOOT[:, ::-1]),
    "more than 1024": lambda s, t: s.receive_contact(t, "odom", np.zeros((1025, 3))),
    "airborne": lambda s, t: s.receive_contact(t, "odom", np.empty((0, 3))),
    "torn state": lambda s, t: s.reject_state("torn state"),
    "torn contact": lambda s, t: s.reject_contact("torn contact"),
}


@pytest.mark.parametrize("cause", FAULTS)
def test_a_fault_shows_at_once_with_its_cause_and_ends_with_good_input(cause):
    supervisor = standing(velocity_filter=0.02, estimator_time=1)
    FAULTS[cause](supervisor, START + MS)
    for now in (START + MS, START + 2 * MS):
        c = supervisor.tick(now)
        assert c.status is (Status.NO_CONTACT if cause == "airborne" else Status.INVALID_INPUT)
        assert cause in c.reason
        assert np.isfinite([c.stiffness, c.omega, c.state_age, *c.cop, *c.capture_point]).all()
    assert len(supervisor.planned_path()) == 0
    assert feed(supervisor, START + 3 * MS).status is Status.OK


def test_the_two_time_outs_are_separate():
    supervisor = standing(state_timeout=0.05)
    assert supervisor.tick(START + 49 * MS).status is Status.OK
    assert supervisor.tick(START + 51 * MS).reason == "the CoM state is stale"
    assert feed(supervisor, START + 10**12, contact=False).status is Status.OK
    supervisor = standing(contact_timeout=0.2)
    assert feed(supervisor, START + 199 * MS, contact=False).status is Status.OK
    assert feed(supervisor, START + 201 * MS, contact=False).reason == "the contact is stale"


def test_repeating_a_stamp_does_not_keep_the_state_fresh():
    supervisor = standing()
    supervisor.receive_state(START, "odom", UP, STILL)
    assert supervisor.tick(START + 101 * MS).status is Status.STALE


def test_stamps_of_another_clock_point_to_use_sim_time():
    supervisor = Supervisor(Settings())
    supervisor.receive_state(5 * 10**9, "odom", UP, STILL)
    command = supervisor.tick(START)
    assert command.status is Status.STALE
    assert "use_sim_time" in command.reason


def test_a_zero_stamp_counts_as_its_arrival():
    supervisor = standing()
    supervisor.receive_state(0, "odom", UP, STILL)
    assert supervisor.tick(START + 10**9).status is Status.OK
    assert "zero stamp" in supervisor.take_notices()[0]
    assert supervisor.take_notices() == []
    assert supervisor.tick(START + 2 * 10**9).status is Status.STALE


def test_an_older_message_is_ignored():
    supervisor = standing()
    supervisor.receive_state(START - MS, "odom", (0.05, 0, 0.8), STILL)
    supervisor.receive_contact(START - MS, "odom", np.empty((0, 3)))
    assert supervisor.tick(START + MS).com == pytest.approx(UP)
    assert ["out of order" in notice for notice in supervisor.take_notices()] == [True, True]


@pytest.mark.parametrize("ahead", [5 * MS, 90 * MS, 500 * MS, 10**15])
def test_one_stamp_from_the_future_does_not_shut_out_the_next(ahead):
    supervisor = standing()
    supervisor.receive_state(START + ahead, "odom", (0.05, 0, 0.8), STILL)
    supervisor.receive_contact(START + ahead, "odom", np.empty((0, 3)))
    supervisor.tick(START + MS)
    command = feed(supervisor, START + 2 * MS)
    assert (command.status, command.com[0]) == (Status.OK, 0)


def test_a_step_back_of_microseconds_resets_nothing():
    supervisor = standing()
    assert supervisor.tick(START - 50_000).status is Status.OK
    assert supervisor.take_notices() == []


def test_a_paused_clock_repeats_the_command():
    supervisor = standing()
    supervisor.receive_state(START + MS, "odom", UP, (0.2, 0, 0))
    first, second = supervisor.tick(START + MS), supervisor.tick(START + MS)
    assert (first.stiffness, *first.cop) == (second.stiffness, *second.cop)


@pytest.mark.parametrize("early", [False, True])
def test_a_looping_bag_starts_again_even_if_its_contact_comes_before_its_clock(early):
    supervisor, again = standing(), START - 10 * 10**9
    supervisor.receive_contact(again, "odom", FOOT + np.array([0.01, 0, 0]))
    if early:
        assert supervisor.tick(START).cop == pytest.approx([0, 0, 0])
    assert supervisor.tick(again).status is Status.WAITING
    assert feed(supervisor, again + MS, contact=False).cop == pytest.approx([-0.02, 0, 0])


def test_a_jump_back_keeps_only_a_contact_from_before_it():
    supervisor = standing()
    feed(supervisor, START + 10**10, contact=False)
    assert feed(supervisor, START + 10**9, contact=False).status is Status.OK
    assert feed(supervisor, START - 10**9, contact=False).status is Status.WAITING


@pytest.mark.parametrize("size", [1, 0.5, 3])
@pytest.mark.parametrize("frame", ["child", "world"])
def test_the_twist_is_in_the_frame_that_the_settings_name(frame, size):
    turn, twist = Rotation.from_rotvec([0.3, -0.2, 1]), [0.1, 0.02, -0.05]
    supervisor = standing(twist_frame=frame)
    supervisor.receive_state(START, "/odom", UP, twist, size * turn.as_quat())
    assert supervisor.tick(START).status is Status.OK
    expected = turn.apply(twist) if frame == "child" else twist
    assert supervisor.predicted_state[1] == pytest.approx(expected)


@pytest.mark.parametrize(("frame", "point"), [("map", (0.05, 0, 0.7)), ("odom", (math.nan, 0, 1))])
def test_a_bad_target_is_ignored_and_the_good_one_before_it_stays(frame, point):
    supervisor = standing()
    supervisor.receive_target(START, "odom", (0.03, 0, 0.8))
    feed(supervisor, START + MS)
    supervisor.receive_target(START, frame, point)
    assert feed(supervisor, START + 2 * MS).status is Status.OK
    assert "ignored" in supervisor.take_notices()[0]
    assert supervisor.planned_path()[-1] == pytest.approx([0.03, 0, 0.8], abs=3e-3)


def test_new_settings_take_over_without_a_jump_and_a_reset_forgets():
    supervisor = standing()
    supervisor.configure(Settings(target_height=0.75, segments=20))
    assert feed(supervisor, START + MS).stiffness == pytest.approx(9.80665 / 0.8, abs=0.05)
    assert supervisor.planned_path()[-1, 2] < 0.77
    supervisor.reset()
    assert supervisor.tick(START + 2 * MS).status is Status.WAITING


AIRBORNE, SHIFTED = np.empty((0, 3)), FOOT + np.array([0.01, 0, 0])


@pytest.mark.parametrize("back", [150 * MS, 3000 * MS, 500_000 * MS])
def test_no_contact_counts_at_once_though_its_publishers_clock_went_back(back):
    supervisor = standing()
    supervisor.receive_contact(START + MS - back, "odom", AIRBORNE)
    assert feed(supervisor, START + MS, contact=False).status is Status.NO_CONTACT
    assert "clock" in supervisor.take_notices()[0]
    supervisor.receive_contact(START + 2 * MS - back, "odom", FOOT)
    assert feed(supervisor, START + 2 * MS, contact=False).status is Status.OK


@pytest.mark.parametrize(("stream", "ticks"), [(True, 2), (False, 101)])
def test_another_contact_from_a_clock_that_went_back_counts_soon(stream, ticks):
    supervisor = standing()
    for tick in range(1, ticks + 1):
        assert supervisor.contact.centroid[0] == pytest.approx(0)
        if stream or tick == 1:
            supervisor.receive_contact(START + (tick - 3000) * MS, "odom", SHIFTED)
        feed(supervisor, START + tick * MS, contact=False)
    assert supervisor.contact.centroid[0] == pytest.approx(0.01)


def test_stray_old_contacts_among_fresh_ones_never_count():
    supervisor = standing()
    for now in range(START, START + 300 * MS, 20 * MS):
        supervisor.receive_contact(now - 3000 * MS, "odom", SHIFTED)
        assert feed(supervisor, now + MS, contact=False).cop == pytest.approx([0, 0, 0])
        feed(supervisor, now + 2 * MS)


@pytest.mark.parametrize(("sent", "wait"), [(1, 1), (3, 100)])
def test_a_contact_that_is_not_sent_again_outlives_each_reset_of_the_clock(sent, wait):
    supervisor = standing()
    for step in range(sent):
        feed(supervisor, START + step * MS)
    for start in (2 * 10**9, 10**9, MS):
        assert feed(supervisor, start, contact=False).status is Status.WAITING
        assert feed(supervisor, start + wait * MS, contact=False).status is Status.OK
        supervisor.receive_contact(START + (sent - 1) * MS, "odom", FOOT)  # the latched copy
        assert feed(supervisor, start + 10**9, contact=False).status is Status.OK


def test_a_contact_with_a_time_out_does_not_outlive_a_reset_of_the_clock():
    supervisor = standing(contact_timeout=1)
    for now in (MS, 200 * MS):
        assert feed(supervisor, now, contact=False).status is Status.WAITING


@pytest.mark.parametrize(("height", "count"), [(0.3, 1), (0.55, 1), (0.62, 0), (0.9, 0), (1.1, 1)])
@pytest.mark.parametrize("floor", [0, -5])
def test_a_robot_of_another_height_is_told_of_target_height_once(height, count, floor):
    supervisor, notices = Supervisor(Settings()), []
    supervisor.receive_contact(START, "odom", FOOT + np.array([0, 0, floor]))
    for now in range(START, START + 10**9, 50 * MS):
        supervisor.receive_state(now, "odom", (0, 0, floor + height), STILL)
        supervisor.tick(now)
        notices += supervisor.take_notices()
    assert ["target_height" in notice for notice in notices] == [True] * count
