"""The estimate from the sensors alone, against the simulator's truth."""

import numpy as np
import pytest
from standing import standing

from balance_controller.sim.humanoid import Faults


def errors(session, name):
    """Return a list that gains the error of the estimate of that name at each tick."""
    body, truth = session.body, session.truth
    return session.record(lambda: getattr(body.estimate(), name) - getattr(truth, name))


def rms(values):
    return np.sqrt(np.mean(np.square(values), axis=0))


@pytest.mark.parametrize("name", ["g1", "icub"])
def test_the_com_and_the_momentum_are_followed_through_a_push(name):
    session = standing(name, 2.0, max_steps=0)
    places, speeds = errors(session, "com"), errors(session, "com_velocity")
    spins = errors(session, "angular_momentum")
    true_spins = session.record(lambda: session.truth.angular_momentum)
    session.simulation.push((0.0, 0.33, 0.0))
    assert session.advance(1.5)
    assert np.abs(np.subtract(places, places[0])).max() < 0.01
    assert rms(speeds).max() < 0.02
    assert rms(spins)[0] < 0.5 * rms(true_spins)[0]


@pytest.mark.parametrize("load", [0.0, 5.0])
def test_an_unknown_load_is_weighed(load):
    session = standing("g1", 2.5, faults=Faults(load=load, motor_error=0.0))
    estimate = session.body.estimate()
    assert estimate.mass == pytest.approx(session.truth.mass, abs=0.5)
    assert estimate.com[2] > 0.6
    assert estimate.contacts.all()


def test_a_steady_pull_is_taken_for_an_offset_of_the_com():
    session = standing("g1", 1.5, max_steps=0)
    before = session.body.estimate().com_offset
    session.simulation.pull((0.0, 0.05 * 9.81 * session.truth.mass, 0.0))
    assert session.advance(2.5)
    gained = session.body.estimate().com_offset - before
    assert gained == pytest.approx([0.0, 0.05 * session.truth.height, 0.0], abs=0.007)


def test_the_biases_of_the_imu_are_learnt():
    session = standing("g1", 0.0, faults=Faults(imu_bias=0.0, imu_tilt=0.0))
    gyro, felt = np.array([0.02, -0.01, 0.015]), np.array([0.2, -0.3, 0.1])
    session.wires.alter = lambda r: {
        **r,
        "gyro": r["gyro"] + gyro,
        "accelerometer": r["accelerometer"] + felt,
    }
    assert session.advance(5.0)
    estimate = session.body.estimate()
    assert estimate.gyro_bias == pytest.approx(gyro, abs=0.004)
    assert estimate.accelerometer_bias == pytest.approx(felt, abs=0.04)


def test_contacts_and_odometry_hold_while_walking():
    session = standing()
    found = session.record(lambda: session.body.estimate().contacts)
    true = session.record(lambda: session.truth.contacts)
    offset = session.body.estimate().position - session.truth.base[:3]
    session.body.walk(0.5, 0.0, 0.0)
    assert session.advance(5.0)
    assert 0.3 < np.mean(true) < 0.8
    assert np.mean(np.equal(found, true)) > 0.88
    error = session.body.estimate().position - offset - session.truth.base[:3]
    assert np.linalg.norm(error) < 0.03 * session.truth.base[0]


@pytest.mark.parametrize(("friction", "slips"), [(0.8, False), (0.02, True)])
def test_a_foot_that_slides_is_noticed(friction, slips):
    session = standing("g1", faults=Faults(friction=friction), max_steps=0)
    noticed = session.record(lambda: session.body.estimate().slipping)
    session.simulation.push((0.0, 0.3, 0.0))
    session.advance(0.4)
    assert np.any(noticed) == slips


@pytest.mark.parametrize(("push", "tips"), [(0.15, False), (0.9, True)])
def test_a_foot_that_tips_is_noticed(push, tips):
    session = standing("g1", max_steps=0)
    noticed = session.record(lambda: session.body.estimate().tipping)
    session.simulation.push((push, 0.0, 0.0))
    session.advance(0.7)
    assert np.any(noticed) == tips
