"""The sentences that open a report, on falls whose cause is known."""

import re

import numpy as np
import pytest

pytest.importorskip("rosbags")

from falls import PUSH_TIME, Trial, step_to
from recordings import FOOT

from balance_controller.bags.formats import Bag
from balance_controller.bags.replay import Choices, Session
from balance_controller.bags.report._findings import Findings
from balance_controller.bags.report._story import tell

NOISE = {"position_noise": 0.003, "velocity_noise": 0.03, "seed": 7}
WIDE = np.multiply(FOOT, 4)
FALLS = {
    "a push beyond the foot": (Trial((0.8, 0, 0)), "CoP", "first limit reached was the CoP"),
    "the same through noise": (Trial((0, -0.6, 0), flaws=NOISE), "CoP", "towards −y"),
    "the same on a slow robot": (
        Trial((0, 0.6, 0), flaws={"force_delay": 0.04}),
        "CoP",
        "the stance could take 0.2",
    ),
    "a slippery floor": (
        Trial((0.9, 0, 0), settings={"friction": 0.08}, ground=lambda _: WIDE),
        "friction",
        "friction = 0.08",
    ),
    "a blow from above": (Trial((0, 0, -3.0), 0.005), "height", "downwards"),
    "a low force_max": (Trial((0, 0, -1.0), settings={"force_max": 620}), "force", "force_max"),
    "weak legs": (Trial(flaws={"force_scale": 0.5}), "force", "the legs gave a vertical force"),
    "legs that saturate": (Trial((0, 0, -0.9), strongest=12.5), "force", "the legs gave"),
    "a wrong CoM": (Trial(flaws={"com_offset_y": 0.06}), "force", "as if the CoP were 6 cm"),
    "a slow robot": (Trial((0.2, 0, 0), flaws={"force_delay": 0.2}), "late force", "ms late"),
    "a short step": (
        Trial((1.3, 0, 0), ground=step_to(0.3, 0.8), foothold=(0.3, 0, 0)),
        "reach",
        "a foot landed at 0.80 s",
    ),
    "states that stop": (
        Trial((0.2, 0, 0), report=lambda t, *state: None if 0.4 < t < 0.9 else state),
        "late input",
        "stale, so there was no control until 0.90 s",
    ),
    "old states": (Trial((0.33, 0, 0), latency=0.09), "late input", "90 ms old"),
    "no twist": (
        Trial((0.45, 0, 0), report=lambda _, position, velocity: (position, 0 * velocity)),
        "wrong input",
        "disagrees",
    ),
    "odometry that jumps": (
        Trial(report=lambda t, position, v: (np.add(position, (0.5 * (t > 1), 0, 0)), v)),
        "wrong input",
        "made a jump",
    ),
    "a foot that tips": (
        Trial(ground=lambda t: np.maximum(FOOT, (0.0625 if t > 1 else -1, -1, -1))),
        "contact",
        "shrank by 19 cm",
    ),
    "feet that slide": (
        Trial((0.25, 0, 0), ground=lambda t: np.subtract(FOOT, (np.clip(t - 0.5, 0, 0.3), 0, 0))),
        "friction",
        "slide",
    ),
}


def story(path, trial, *, replay=False, assignments=()):
    with Bag(trial.record(path / "run")) as bag:
        findings = Findings(Session(bag, Choices(assignments=assignments), replay=replay))
        for outcome in findings.session.outcomes():
            findings.add(outcome)
        findings.finish()
    told = tell(findings)
    return told.cause, " ".join(told.sentences)


def push_in(text):
    found = re.search(r"At (\S+) s a push .* by (\S+) m/s, towards [^(]*\((\S+)°", text)
    return [float(number) for number in found.groups()]


@pytest.mark.parametrize("name", FALLS)
def test_a_fall_is_blamed_on_its_cause(tmp_path, name):
    trial, cause, words = FALLS[name]
    blamed, text = story(tmp_path, trial)
    assert (blamed, words in text) == (cause, True), text
    assert "The robot fell at" in text
    assert "What to try" in text
    if cause == "late force":
        assert int(re.search(r"(\d+) ms late", text)[1]) == pytest.approx(200, rel=0.1)
    if not any(trial.push):
        assert "No push shows" in text


@pytest.mark.parametrize("commands", [True, False])
@pytest.mark.parametrize(
    ("size", "degrees", "duration", "flaws"),
    [
        (0.15, 0, 0.05, {}),
        (0.7, 120, 0.005, {}),
        (0.9, -150, 0.2, {}),
        (0.6, 45, 0.05, NOISE),
        (0.5, -90, 0.05, {"force_delay": 0.02, "force_lag": 0.02}),
    ],
)
def test_a_push_is_timed_and_measured(tmp_path, size, degrees, duration, flaws, commands):
    push = size * np.array([np.cos(np.radians(degrees)), np.sin(np.radians(degrees)), 0])
    trial = Trial(push, duration, flaws=flaws, commands=commands, duration=1.2)
    text = story(tmp_path, trial)[1]
    time, found, direction = push_in(text)
    assert time == pytest.approx(PUSH_TIME, abs=0.02)
    assert found == pytest.approx(size, rel=0.1)
    assert direction == pytest.approx(degrees, abs=6)
    assert "wards and" not in text
    assert ("holds no commands" in text) == (size > 0.2 and not commands)


@pytest.mark.parametrize("flaws", [{}, NOISE])
def test_a_quiet_run_is_given_no_push_and_no_blame(tmp_path, flaws):
    cause, text = story(tmp_path, Trial(flaws=flaws, duration=2))
    assert (cause, text) == ("", "No push shows in the data.")


def test_a_step_that_saves_the_robot_is_no_fall(tmp_path):
    text = story(tmp_path, Trial((0.6, 0, 0), ground=step_to(0.3, 0.8), duration=2))[1]
    assert "a foot landed at 0.80 s. It was capturable again at 0.80 s." in text


def test_a_recording_that_starts_too_late_or_ends_too_soon_says_so(tmp_path):
    late = Trial((0.8, 0, 0), report=lambda t, *state: state if t > 0.6 else None, duration=0.7)
    cause, text = story(tmp_path, late)
    assert cause == ""
    assert "not capturable from the start, so the data cannot tell why" in text
    assert "does not show whether the robot fell" in text


def test_a_replay_with_other_limits_tells_of_those_that_the_robot_had(tmp_path):
    trial = FALLS["a slippery floor"][0]
    assert "friction = 0.08" in story(tmp_path, trial, replay=True, assignments=["friction=1"])[1]
