"""What several files and arguments give a node."""

import pytest

from balance_controller.parameters import read_argument, read_file, resolve

NODE = "/robot1/balance_controller"
DUMP = "mass: 30.0, use_sim_time: false"


def section(name, values):
    return f"{name}: {{ros__parameters: {{{values}}}}}\n"


@pytest.fixture
def given(tmp_path):
    """given(*texts): each is a file's text, or a value of the mass after -p."""

    def source(index, text):
        if not isinstance(text, str):
            return read_argument("mass", str(text), "-p")
        (tmp_path / f"{index}.yaml").write_text(text)
        return read_file(tmp_path / f"{index}.yaml")

    return lambda *texts: resolve([source(*each) for each in enumerate(texts)], NODE)


@pytest.mark.parametrize(
    "texts",
    [
        (section("/**", "mass: 30"), section("/**", "mass: 45.5")),
        (section("/**", "mass: 30"), 45.5),
        (30, 45.5),
        (section("/**", "a: 1") + section(NODE, "mass: 30.0"), 45.5),
        (1, section(NODE, "mass: 30.0"), section("/**", "mass: 45.5")),
        (section(NODE, "mass: 30.0, mass: 45.5"),),
        (section(NODE, "mass: 30.0") + section("/**", "mass: 45.5"),),
    ],
)
def test_the_last_value_wins_and_a_surprise_is_told_with_both(given, texts):
    result = given(*texts)
    assert result.values()["mass"] == 45.5
    (warning,) = result.warnings
    assert "mass is 45.5 (" in warning
    assert "not 30" in warning


def test_ros_also_prefers_a_list_of_integers(given):
    (warning,) = given([1, 2], [0.5]).warnings
    assert "mass is [0.5] (-p), the value given last, and not [1, 2]" in warning


@pytest.mark.parametrize(
    "texts",
    [
        (section("/**", "mass: 30.0"), 45.5),
        (section(NODE, "mass: 30.0"), section("/**", "mass: 45.5")),
        (section("/**", "mass: 30") + section(NODE, "mass: 45.5"),),
        (section("/robot2/balance_controller", "mass: 30") + section(NODE, "mass: 45.5"),),
        (section(NODE, "mass: 45.5") + section("camera", "k: [[1, 0], [0, 1]], b: [{c: 1}]"),),
    ],
)
def test_an_ordinary_override_is_silent(given, texts):
    result = given(*texts)
    assert (result.values(), result.warnings) == ({"mass": 45.5}, [])


@pytest.mark.parametrize(
    ("text", "warning"),
    [
        ("", "holds no parameters"),
        ("# later\n---\n", "holds no parameters"),
        ("/**:\n  ros__parameters:\n    # mass: 3\n", "holds no parameters"),
        (section("camera", "mass: 1"), f"has no section for the node {NODE}, only for camera"),
        (section("/robot2/balance_controller", DUMP), "only for /robot2/balance_controller"),
    ],
)
def test_a_further_file_that_gives_nothing_is_only_warned_of(given, tmp_path, text, warning):
    result = given(section(NODE, "mass: 45.5"), text)
    assert (result.values(), result.files) == ({"mass": 45.5}, [tmp_path / "0.yaml"])
    assert warning in result.warnings[0]


@pytest.mark.parametrize(
    "texts",
    [
        (section("camera", "a: 1"),),
        (section("balance_controller", "mass: 30"), section("/**", "use_sim_time: true")),
        (section("/balance_controller", "target_height: 0.3"), 45.5),
        (section("/robot2/balance_controller", DUMP),),
    ],
)
def test_a_file_for_another_node_does_not_leave_this_one_on_its_defaults(given, texts):
    with pytest.raises(ValueError, match=r"0\.yaml has no section .*/\*\* holds in every"):
        given(*texts)


def test_a_dump_made_outside_a_namespace_serves_in_one(given):
    result = given(section("/balance_controller", DUMP))
    assert result.values()["mass"] == 30
    assert "is a dump of /balance_controller" in result.warnings[0]
