"""The parameter file: what `Robot.load` and ROS read from it, and what people do to it."""

import pickle
import re

import numpy as np
import pytest
import yaml

pytest.importorskip("pinocchio")

from made_up import Humanoid

from balance_controller.body import Robot

ODD_NAMES = {"n0": "on", "jn7": "a: b #'é\\", "n7": "12", "made_up": "it's # mine"}


@pytest.fixture(scope="module")
def found(tmp_path_factory):
    made = Humanoid(tmp_path_factory.mktemp("made"), arms=None)
    text = made.text
    for name, odd in ODD_NAMES.items():
        text = text.replace(f'"{name}"', f'"{odd}"')
    return made.describe(text)


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "robot.yaml").write_text(text, encoding="utf-8")
        return Robot.load(tmp_path / "robot.yaml")

    return load


def under(found, section):
    return found.text.replace("\n/**:", f"\n{section}:")


def changed(text, name, value):
    text, count = re.subn(rf"(?m)^( +{name}:).*", rf"\1 {value}" if value else "", text)
    return text if count else f"{text}    {name}: {value}\n"


def test_the_file_holds_the_whole_robot_whatever_its_names(found, load):
    robot = load(found.text)
    assert robot.parameters == found.robot.parameters
    assert robot.model == found.robot.model
    assert (robot.name, robot.pelvis) == (ODD_NAMES["made_up"], "on")
    assert ODD_NAMES["jn7"] in robot.joint_names
    assert "mesh" not in robot.urdf
    assert found.text.count("\n") < 30 + len(robot.joint_names)
    assert load(yaml.safe_dump(yaml.safe_load(found.text))).parameters == robot.parameters


def test_ros_reads_the_same_robot(found, tmp_path):
    rclpy = pytest.importorskip("rclpy")
    (tmp_path / "robot.yaml").write_text(found.text, encoding="utf-8")
    context = rclpy.Context()
    context.init(["--ros-args", "--params-file", str(tmp_path / "robot.yaml")])
    try:
        options = {"context": context, "automatically_declare_parameters_from_overrides": True}
        node = rclpy.create_node("body_controller", namespace="/one", **options)
        values = {name: each.value for name, each in node.get_parameters_by_prefix("").items()}
        node.destroy_node()
    finally:
        context.shutdown()
    assert Robot.from_parameters(values).parameters == found.robot.parameters


def test_edits_and_the_parameters_of_nodes_are_taken(found, load):
    text = under(found, "/one/renamed")
    for name, value in {
        "max_steps": "0",
        "friction": "0.4",
        "left_sole_size": "[0.1, 0.05]",
        "use_sim_time": "true",
        "realtime_priority": "80",
        "link": "unitree",
    }.items():
        text = changed(text, name, value)
    others = (
        "/**:\n  ros__parameters:\n    colour: red\nother:\n  ros__parameters:\n    mass: 1.0\n"
    )
    with pytest.warns(UserWarning, match="colour"):
        robot = load(text + others)
    assert (robot.options.max_steps, robot.settings.friction) == (0, 0.4)
    assert robot.feet[0].half_length == 0.05
    assert robot.settings.mass == found.robot.settings.mass


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("friction", "-1.0", "friction must be"),
        ("imu_frame", "N14", "imu_frame: there is no link 'N14'; the nearest are 'n14'"),
        ("imu_frame", "12", "put it in quotes"),
        ("mass", None, "mass is missing"),
        ("robot_description", "robot.urdf", "robot_description.*no valid XML"),
        ("left_foot", "n14", "left_foot is 1 joints from the pelvis"),
        ("left_sole", "[0.0, 0.0]", "left_sole must be a list of 6"),
        ("left_sole_size", "[200.0, 80.0]", "from 0 to 2 m"),
        ("KNEE", None, "is missing"),
        ("KNEE", "[45.0, 9.0, 1.0, 9.0, 9.0]", "angle must be from 0 to 2.4"),
        ("KNEE", "[0.75, -9.0, 1.0, 9.0, 9.0]", "gains must be"),
        ("KNEE", "[0.75, .nan, 1.0, 9.0, 9.0]", "finite"),
        ("KNEE", "[1.5, 9.0, 1.0, 9.0, 9.0]", "must lie on the floor"),
        ("joints.knee", "[0.0, 9.0, 1.0, 9.0, 9.0]", "no moving joint 'knee'"),
    ],
)
def test_a_wrong_edit_is_named(name, value, cause, found, load):
    name = name.replace("KNEE", found.robot.joint_names[found.robot.feet[0].knee])
    with pytest.raises(ValueError, match=f"robot.yaml.*{cause}"):
        load(changed(found.text, name, value))


def test_a_misspelt_name_is_refused_unless_it_may_be_for_another_node(found, load):
    with pytest.raises(ValueError, match=r"robot\.yaml.*'frictoin'.*'friction'"):
        load(changed(under(found, "body_controller"), "frictoin", "0.5"))
    with pytest.warns(UserWarning, match=r"robot\.yaml.*'frictoin'.*'friction'"):
        load(changed(found.text, "frictoin", "0.5"))


def test_a_posture_that_would_topple_is_refused(found):
    robot, changes = found.robot, {}
    for foot in robot.feet:
        name = f"joints.{robot.joint_names[foot.knee + 1]}"
        changes[name] = np.add(robot.parameters[name], (-0.3, 0, 0, 0, 0))
    with pytest.raises(ValueError, match="must be over the soles"):
        robot.replace(**changes)


def test_a_file_for_another_node_is_refused(load):
    with pytest.raises(ValueError, match="no section for body_controller"):
        load("balance_controller:\n  ros__parameters:\n    mass: 3.0\n")


@pytest.mark.parametrize(
    "section", ["/**", "/**/body_controller", "body_controller", "/*/body_controller", "/a/b"]
)
def test_the_section_that_describes_a_robot_is_read(section, found, load):
    assert f"\n{section}:" in under(found, section)
    assert load(under(found, section)).parameters == found.robot.parameters


def test_two_robots_in_one_file_are_not_mixed(found, load):
    with pytest.raises(ValueError, match="several robots"):
        load(under(found, "/one/body_controller") + under(found, "/two/body_controller"))


def test_a_robot_changes_only_by_copy(found):
    robot = found.robot
    with pytest.raises(ValueError, match="read-only"):
        robot.standing_angles[0] = 1.0
    other = robot.replace(max_steps=0, friction=0.3)
    assert (other.options.max_steps, other.settings.friction) == (0, 0.3)
    assert other.model is robot.model
    assert robot.settings.friction == 0.7
    assert robot.replace(right_sole_size=[0.1, 0.1]).feet[1].half_width == 0.05
    assert pickle.loads(pickle.dumps(robot)).model == robot.model
