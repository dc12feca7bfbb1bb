import pytest

from balance_controller.sim import parse_pushes


def test_pushes_come_in_order_of_time():
    pushes = parse_pushes(" 3 0 -1e-1 0,\n1.5  0.2 0 0, ")
    assert [(time, change.tolist()) for time, change in pushes] == [
        (1.5, [0.2, 0, 0]),
        (3, [0, -0.1, 0]),
    ]
    assert parse_pushes("") == []


@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("1 0.2 0", "four numbers.*'1 0.2 0'"),
        ("1, 0.2, 0, 0", "four numbers.*'1'"),
        ("1 fast 0 0", "four numbers"),
        ("-1 0 0 0", "0 or more, not -1"),
        ("nan 0 0 0", "finite.*nan"),
        ("1 nan 0 0", "finite.*nan"),
        ("1 0 1e300 0", "at most 100 m/s"),
    ],
)
def test_a_bad_script_is_refused_with_the_cause(script, cause):
    with pytest.raises(ValueError, match=cause):
        parse_pushes(script)
