import pytest

from balance_controller.cli import main


def test_it_prints_a_row_for_each_case_and_no_failure(capsys):
    pytest.importorskip("casadi")
    assert main(["bench", "--problems", "30", "--segments", "10", "25"]) == 0
    header, *rows = [line.split() for line in capsys.readouterr().out.splitlines()[3:]]
    assert {"mean", "median", "p99", "maximum", "iterations", "failures"} <= set(header)
    cases = [("native", "10"), ("native", "25"), ("ipopt", "10")]
    assert [tuple(row[:2]) for row in rows] == [case for case in cases for _ in range(2)]
    assert [row[-1] for row in rows] == ["0"] * 6


def test_a_bad_size_is_named(capsys):
    assert main(["bench", "--segments", "2"]) == 2
    assert "segments must be an integer from 3 to 100, not 2" in capsys.readouterr().err
