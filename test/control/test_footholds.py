import dataclasses
import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from balance_controller.contact import Contact
from balance_controller.control import Settings, rank_footholds
from balance_controller.evaluation import FOOT, Stance

PUSH, SETTINGS = [0.6, 0, 0], Settings()


def sole(x, y=0.0, tilt=0.0, z=0.0):
    return Rotation.from_rotvec([0, -tilt, 0]).apply(FOOT) + np.array([x, y, z])


def rank(candidates, **keywords):
    keywords = {"reach": 0.7, "swing_time": 0.3, **keywords}
    return rank_footholds([0, 0, 0.8], PUSH, Contact(FOOT), candidates, **keywords)


def test_capturable_candidates_are_those_that_recover_after_the_swing():
    rng, stance = np.random.default_rng(0), Stance(settings=SETTINGS)
    candidates = [sole(*rng.uniform([0, -0.07, -0.3], [0.55, 0.07, 0.3])) for _ in range(30)]
    ranking = rank(candidates)
    *_, (robot, _) = stance.run(PUSH, 0.3)
    assert ranking.touchdown_position == pytest.approx(robot.position, abs=2e-3)
    assert ranking.touchdown_velocity == pytest.approx(robot.velocity, abs=3e-2)
    assert 5 < ranking.capturable.sum() < 25
    for points, capturable, margin in zip(
        candidates, ranking.capturable, ranking.margin, strict=True
    ):
        landed = dataclasses.replace(stance, points=points, position=robot.position)
        if abs(margin) > 5e-3:
            assert landed.recovers(robot.velocity, slack=0.1) == capturable


def test_the_order_is_reach_then_capture_then_margin_then_tilt():
    x = 0.24
    candidates = [sole(x, 0.75), sole(-0.3), sole(x, 0.03), sole(x, tilt=-0.1), sole(x)]
    ranking = rank(candidates)
    assert ranking.order.tolist() == [4, 3, 2, 1, 0]
    assert ranking.best == 4
    assert ranking.capturable.tolist() == [False, False, True, True, True]
    assert ranking.tilt == pytest.approx([0, 0, 0, 0.1, 0], abs=1e-7)
    assert not rank(candidates, reach=0.2).capturable.any()


def test_candidates_may_be_contacts_or_points_of_any_count():
    soles = [sole(0.25)[:3], sole(0.3), np.r_[sole(0.2), sole(0.3, z=0.1)]]
    alone = [rank(points[None]).margin[0] for points in soles]
    assert rank(soles).margin == pytest.approx(alone)
    assert rank([Contact(points) for points in soles]).margin == pytest.approx(alone)


def test_where_no_foot_will_do_alone_the_best_pair_of_feet_wins():
    beside, ahead = sole(0.24, 0.1), sole(0.45)
    ranking = rank([beside, ahead])
    assert 0 > ranking.margin[0] > ranking.margin[1]
    assert ranking.best == 1


@pytest.mark.parametrize(
    "candidates", [[], [sole(4)], [sole(0.3, tilt=math.pi / 2)], [sole(0, z=2)]], ids=range(4)
)
def test_there_may_be_no_foothold(candidates):
    assert rank(candidates, reach=3).best is None


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"candidates": FOOT}, r"shape \(m, k, 3\)"),
        ({"candidates": [FOOT * math.nan]}, "candidates must be finite"),
        ({"reach": 0}, "reach must be a finite number above 0"),
        ({"swing_time": 60}, "swing_time must be at most 5 s, not 60"),
    ],
)
def test_bad_arguments_are_named(keywords, message):
    with pytest.raises(ValueError, match=message):
        rank(**{"candidates": [FOOT], **keywords})
