import dataclasses
import math

import pytest

from balance_controller.control import Settings, Status
from balance_controller.evaluation import FOOT, Stance


@pytest.mark.parametrize("height", [0.05, 0.3, 1.1, 3])
def test_a_target_height_alone_makes_a_working_controller(height):
    settings = Settings(target_height=height, cop_margin=0)
    stance = Stance(FOOT * height, (0, 0, height), settings)
    assert stance.first_command([0, 0, 0]).status is Status.OK
    assert stance.recovers([0.39 * math.sqrt(height), 0, 0])


def test_automatic_limits_follow_the_target_and_given_ones_stay():
    settings = Settings(height_max=0.95).replace(target_height=0.4)
    assert (settings.height_min, settings.height_max) == pytest.approx((0.3, 0.95))


def test_it_is_immutable_and_takes_an_integer_for_a_float():
    settings = Settings(mass=50)
    assert type(settings.mass) is float
    with pytest.raises(dataclasses.FrozenInstanceError):
        settings.mass = 1


@pytest.mark.parametrize(
    ("keywords", "message"),
    [
        ({"friction": math.nan}, "friction must be a number from 0.01 to .*, not nan"),
        ({"mass": True}, "mass must be a number .*, not True"),
        ({"segments": 10.0}, "segments must be an integer from 3 to 100, not 10.0"),
        ({"strategy": "best"}, "one of full, paper_3d, paper_2d, not 'best'"),
        ({"target_hieght": 1}, "'target_hieght'; the nearest is 'target_height'"),
        ({"height_max": 0.7}, "target_height must lie from height_min to height_max"),
        ({"stiffness_max": 10}, "takes a stiffness of 12.2583"),
        ({"force_max": 500}, "force_max must be 0 or over the weight"),
        ({"force_min": 600}, "force_min must be under the weight"),
        ({"cop_gain_min": 4}, "cop_gain_min must be at most cop_gain, 3, not 4"),
    ],
)
def test_a_bad_value_is_named_with_what_is_allowed(keywords, message):
    with pytest.raises(ValueError, match=message):
        Settings(**keywords)
