"""Each fault, over DDS: its status at the very tick, one log line, silence, and recovery."""

import time

import numpy as np
import pytest

pytest.importorskip("rclpy")

from clouds import DOUBLE, EXTRA, PLAIN, cloud
from nav_msgs.msg import Odometry
from peers import BEST_EFFORT, FOOT, RELIABLE, Peer, nanoseconds, odometry, polygon, xyz
from rig import PERIOD, SECOND, Rig, numbers
from std_msgs.msg import Float64MultiArray

from balance_controller.contact import MAX_POINTS
from balance_controller.control import Status

NAN, INF = float("nan"), float("inf")
WALL = [(0.1, y, z) for y in (-0.1, 0.1) for z in (0, 0.2)]
INVALID, STALE, OK = Status.INVALID_INPUT, Status.STALE, Status.OK


@pytest.fixture(scope="module", params=[RELIABLE, BEST_EFFORT], ids=["reliable", "best_effort"])
def running(request):
    with Rig(qos=request.param) as rig:
        rig.plain = rig.listen(Float64MultiArray, "commands", request.param)
        rig.connect().run_until(lambda: rig.plain)
        yield rig


@pytest.fixture
def rig(running):
    running.restart()
    assert running.stand().status == OK
    return running


def logged(rig, cause):
    """Wait for `cause` in the log, and return how many lines name it."""
    rig.process.wait_for_log(cause)
    return rig.process.log.count(cause)


def state(**fields):
    return lambda t: [polygon(t), odometry(t, **fields)]


def contact(build, *arguments, **fields):
    return lambda t: [build(t, *arguments, **fields), odometry(t)]


FAULTS = {
    "airborne": (contact(polygon, []), Status.NO_CONTACT, "NO_CONTACT"),
    "empty cloud": (contact(cloud, []), Status.NO_CONTACT, "NO_CONTACT"),
    "all points missing": (contact(cloud, [(NAN,) * 3] * 4), Status.NO_CONTACT, "NO_CONTACT"),
    "NaN position": (state(position=(NAN, 0, 0.8)), INVALID, "state is not finite"),
    "infinite velocity": (state(velocity=(0, INF, 0)), INVALID, "state is not finite"),
    "NaN orientation": (state(orientation=(NAN, 0, 0, 1)), INVALID, "quaternion"),
    "NaN vertex": (contact(polygon, [*FOOT, (NAN, 0, 0)]), INVALID, "contact is not finite"),
    "infinite point": (contact(cloud, [*FOOT, (INF, 0, 0)]), INVALID, "contact is not finite"),
    "CoM on the plane": (state(position=(0, 0, 0)), INVALID, "under the contact plane"),
    "CoM under the plane": (state(position=(0, 0, -0.3)), INVALID, "under the contact plane"),
    "vertical contact": (contact(polygon, WALL), INVALID, "vertical"),
    "different frames": (contact(polygon, frame="left_sole"), INVALID, "left_sole"),
    "zero quaternion": (state(orientation=(0, 0, 0, 0)), INVALID, "quaternion"),
    "future state": (lambda t: [polygon(t), odometry(t + 60 * SECOND)], INVALID, "future"),
    "future contact": (lambda t: [polygon(t + 60 * SECOND), odometry(t)], INVALID, "future"),
    "huge polygon": (contact(polygon, FOOT * 257), INVALID, f"the limit is {MAX_POINTS}"),
    "huge cloud": (contact(cloud, FOOT * 1000), INVALID, f"the limit is {MAX_POINTS}"),
    "flat cloud": (contact(cloud, FOOT, PLAIN[:2]), INVALID, "no field 'z'"),
}


@pytest.mark.parametrize(("messages", "status", "cause"), FAULTS.values(), ids=FAULTS)
def test_a_fault_is_reported_at_once_and_heals(rig, messages, status, cause):
    mark = rig.stand(position=(0, 0, 0.81))
    rig.peer.wait_until(lambda: rig.plain[-1].data[0] == mark.stiffness)
    plain, before = len(rig.plain), rig.process.log.count(cause)
    for _ in range(4):
        assert rig.tick(*messages(rig.next)).status == status
    assert logged(rig, cause) <= before + 1
    recovered = rig.stand()
    assert recovered.status == OK
    rig.peer.wait_until(lambda: len(rig.plain) > plain)
    assert list(rig.plain[plain].data) == [recovered.stiffness, *xyz(recovered.cop)]


def test_the_node_waits_for_each_input(rig):
    rig.restart()
    assert rig.tick().status == Status.WAITING
    assert rig.tick(odometry(rig.next)).status == Status.WAITING
    rig.restart()
    assert rig.tick(polygon(rig.next)).status == Status.WAITING
    assert rig.tick(odometry(rig.next)).status == OK
    assert logged(rig, "WAITING")


def test_a_state_goes_stale_at_its_timeout_even_if_it_is_repeated(rig):
    stamp = rig.now
    assert rig.tick(odometry(stamp), at=stamp + 98_000_000).status == OK
    late = rig.tick(odometry(stamp), at=stamp + 101_000_000)
    assert (late.status, late.state_age) == (STALE, pytest.approx(0.101))
    assert logged(rig, "the CoM state is stale")
    assert rig.stand().status == OK


def test_a_contact_goes_stale_only_with_a_timeout_of_its_own(rig):
    later = rig.now + 10 * SECOND
    assert rig.tick(odometry(later), at=later).status == OK
    assert not rig.set(contact_timeout=0.5)
    assert rig.tick(odometry(rig.next)).status == STALE
    assert logged(rig, "the contact is stale") == 1
    assert rig.stand().status == OK
    assert not rig.set(contact_timeout=0.0)


def test_zero_stamps_count_from_their_arrival(rig):
    command = rig.tick(polygon(0), odometry(0, position=(0.02, 0, 0.8)))
    assert (command.status, command.com.x) == (OK, pytest.approx(0.02, abs=1e-4))
    assert logged(rig, "zero stamp")
    assert rig.tick(at=rig.now + SECOND // 5).status == STALE
    assert rig.stand().status == OK


def test_messages_out_of_order_do_not_replace_newer_ones(rig):
    old = rig.now - PERIOD
    assert rig.tick(polygon(old, []), odometry(old, position=(1, 0, 0.8))).status == OK
    assert logged(rig, "out of order")


def test_repeated_stamps_still_deliver_new_values(rig):
    command = rig.tick(odometry(rig.now, position=(0.02, 0, 0.8)))
    assert (command.status, command.com.x) == (OK, pytest.approx(0.02, abs=1e-4))


def test_an_unnormalised_quaternion_turns_the_twist_without_scaling_it(rig):
    turned = rig.stand(velocity=(0, -0.1, 0), orientation=(0, 0, 3, 3))
    rig.restart()
    assert numbers(turned) == pytest.approx(numbers(rig.stand(velocity=(0.1, 0, 0))), abs=1e-6)


@pytest.mark.parametrize("fields", [PLAIN, EXTRA, DOUBLE])
def test_a_cloud_serves_as_the_polygon_of_its_points(rig, fields):
    shifted, moving = np.add(FOOT, (0.03, 0, 0)), {"velocity": (0.2, 0, 0)}
    rig.restart()
    expected = rig.tick(polygon(rig.next, shifted), odometry(rig.next, **moving))
    rig.restart()
    points = cloud(rig.next, [(NAN, NAN, NAN), *shifted], fields)
    command = rig.tick(points, odometry(rig.next, **moving))
    assert (command.status, numbers(command)) == (OK, pytest.approx(numbers(expected), abs=1e-5))


@pytest.mark.parametrize("size", [1e-300, 1e30, 1e300])
def test_absurd_but_finite_inputs_give_finite_commands(rig, size):
    rig.stand(position=(size, -size, size))  # every tick of the rig checks its numbers
    rig.stand(velocity=(size, size, -size))
    rig.stand(orientation=(size, size, 0, 0))
    rig.tick(cloud(rig.next, np.multiply(FOOT, size), DOUBLE), odometry(rig.next))
    assert rig.stand().status == OK


def test_a_paused_clock_neither_ticks_nor_ages_the_inputs(rig):
    count = len(rig.commands)
    rig.set_clock(rig.now)
    rig.diagnostics()(lambda report: "paused" in report["message"])
    assert logged(rig, "/clock is silent or paused")
    assert len(rig.commands) == count
    assert rig.tick().status == OK


def test_a_looping_bag_starts_afresh(rig):
    start = rig.now - 20 * SECOND
    assert rig.tick(at=start).status == Status.WAITING
    assert logged(rig, "jumped back")
    assert rig.stand().status == OK
    start -= 20 * SECOND  # this time the first messages come before the first /clock
    assert rig.tick(polygon(start), odometry(start), at=start).status == OK


def test_a_step_back_of_microseconds_resets_nothing(rig):
    rig.set_clock(rig.now - 5_000)
    rig.lifecycle_state()  # by the answer, the node has seen that clock
    assert rig.tick().status == OK


def test_a_publisher_may_die_and_come_back(rig):
    for position in (0.01, 0.02):
        with Peer() as estimator:
            topic = f"{rig.peer.namespace}/com_state"
            publisher = estimator.publisher(Odometry, topic, rig.publishers[Odometry].qos_profile)

            def heard(publisher=publisher, position=position):
                publisher.publish(odometry(rig.next, position=(position, 0, 0.8)))
                command = rig.tick()
                return command.status == OK and abs(command.com.x - position) < 1e-3

            estimator.wait_until(heard)
        assert rig.tick(at=rig.now + SECOND).status == STALE


def test_old_stamps_on_a_wall_clock_suggest_simulated_time():
    with Rig(use_sim_time=False, control_rate=50) as rig:
        feeding = rig.feed_in_real_time(lag=time.time_ns() - 100 * SECOND)
        rig.wait_for_status(STALE)
        assert logged(rig, "use_sim_time") == 1
        feeding.cancel()
        rig.feed_in_real_time()
        rig.wait_for_status(OK)
        assert abs(nanoseconds(rig.commands[-1]) - time.time_ns()) < 30 * SECOND
