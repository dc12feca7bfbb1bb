"""The checks before anything moves."""

import numpy as np
import pytest
import robots
from scipy.spatial.transform import Rotation
from standing import Session, hanging, is_limp, only_damps

from balance_controller.body import BodyController, Mode
from balance_controller.sim.humanoid import Faults, scenes

TURN = Rotation.from_euler("x", 90, degrees=True)


def knee(robot, value):
    return np.where(np.arange(len(robot.lower)) == robot.feet[0].knee, value, robot.standing_angles)


def another_frame(_, reading):
    return {
        "orientation": (Rotation.from_quat(reading["orientation"]) * TURN).as_quat(),
        "accelerometer": TURN.inv().apply(reading["accelerometer"]),
    }


# What is wrong, the words that name it, and the seconds in which a robot on the floor can tell.
MISTAKES = {
    "degrees": (lambda _, r: {"angles": np.degrees(r["angles"])}, "look like degrees", 0.002),
    "a sign": (lambda robot, _: {"angles": knee(robot, -0.7)}, "outside its limits", 0.002),
    "no joint": (lambda robot, _: {"angles": knee(robot, np.nan)}, "joint '.*' reads nan", 0.11),
    "wxyz": (lambda _, r: {"orientation": np.roll(r["orientation"], 1)}, "like wxyz", 0.002),
    "frame": (another_frame, "leans .* imu_frame '.*' is not the frame", 0.002),
    "g": (lambda _, r: {"accelerometer": r["accelerometer"] / 9.81}, "looks like g", 0.12),
    "no gravity": (lambda _, r: {"accelerometer": np.zeros(3)}, "must include gravity", 0.31),
    "downwards": (lambda _, r: {"accelerometer": -r["accelerometer"]}, "must read [+]g up", 0.12),
    "axes": (lambda _, r: {"accelerometer": TURN.apply(r["accelerometer"])}, "same frame", 0.12),
}


def mistaken(session, mistake):
    session.wires.alter = lambda reading: reading | mistake(session.robot, reading)


@pytest.mark.parametrize("name", ["g1", "jvrc1"])
@pytest.mark.parametrize("kind", MISTAKES)
def test_it_refuses_to_stand_and_names_the_cause(name, kind):
    mistake, cause, _ = MISTAKES[kind]
    session = Session(name, standing=False)
    session.harness.hang()
    mistaken(session, mistake)
    session.advance(0.002)
    with pytest.raises(ValueError, match=cause):
        session.body.stand()
    session.advance(0.002)
    assert session.body.mode is Mode.IDLE
    assert is_limp(session.wires.motors)


@pytest.mark.parametrize("name", ["g1", "jvrc1"])
@pytest.mark.parametrize("kind", MISTAKES)
def test_on_the_floor_it_stops_as_soon_as_it_can_tell(name, kind):
    mistake, cause, seconds = MISTAKES[kind]
    session = Session(name)
    mistaken(session, mistake)
    heights = session.record(lambda: session.truth.com[2])
    session.reaches(Mode.DAMPING, seconds + 0.002)
    with pytest.raises(ValueError, match=cause):
        session.body.stand()
    assert only_damps(session.wires.motors)
    assert max(heights) < session.truth.height + 0.005


@pytest.mark.parametrize("name", ["g1", "romeo"])
@pytest.mark.parametrize("drop", [0.0, 0.02])
def test_a_robot_that_begins_in_free_fall_is_not_refused(name, drop):
    session = Session(name, Faults(command_delay=0.008))
    session.harness.hang(drop)
    session.harness.release()
    session.simulation.step()
    session.simulation.step()
    assert np.linalg.norm(session.simulation.sense()["accelerometer"]) < 5.0
    assert session.advance(1.0)
    assert session.wires.modes == [Mode.BALANCING]


STARTS = {
    "twice the noise": {"faults": Faults(noise=2.0, imu_bias=2.0, seed=1)},
    "no noise": {"faults": Faults.none()},
    "10 ms of delay": {"faults": Faults(sensor_delay=0.004, command_delay=0.006, seed=2)},
    "uphill": {"scene": scenes.slope(5.0)},
    "across a slope": {"scene": scenes.slope(5.0, 90.0)},
}


@pytest.mark.parametrize("name", robots.NAMES)
@pytest.mark.parametrize("start", STARTS)
def test_no_guard_misfires_at_a_start_on_the_floor(name, start):
    session = Session(name, **STARTS[start])
    statuses = session.record(lambda: session.body.command.status.in_control)
    assert session.advance(0.6)
    assert session.wires.modes == [Mode.BALANCING]
    assert all(statuses)  # no reading was refused
    assert session.body.steps == 0


def test_it_does_not_stand_before_a_reading_nor_while_it_spins():
    with pytest.raises(ValueError, match="no sensor has been read"):
        BodyController(robots.robot("g1"), standing=False).stand()
    session = hanging()
    mistaken(session, lambda *_: {"gyro": [0.0, 0.0, 5.0]})
    session.advance(0.002)
    with pytest.raises(ValueError, match="must be still"):
        session.body.stand()


def test_it_stands_once_the_mistake_is_mended():
    session = hanging()
    mistaken(session, MISTAKES["no joint"][0])
    session.advance(0.12)
    with pytest.raises(ValueError, match="left_knee_joint"):
        session.body.stand()
    mistaken(session, lambda *_: {})
    session.advance(0.002)
    session.body.stand()
    session.advance(0.01)
    assert session.body.mode is Mode.POSING


def test_it_does_not_stand_on_frozen_readings():
    session = hanging()
    session.advance(0.1)
    assert session.body.trusts_sensors
    last = session.simulation.sense()
    mistaken(session, lambda *_: {name: last[name] for name in ("angles", "rates", "efforts")})
    session.advance(0.12)
    assert not session.body.trusts_sensors
    with pytest.raises(ValueError, match="of the joints are frozen"):
        session.body.stand()
