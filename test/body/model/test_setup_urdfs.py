"""URDFs are taken as they come, and what is no humanoid is refused with the cause."""

import codecs
import re
import shutil
from xml.etree.ElementTree import fromstring

import numpy as np
import pytest

pin = pytest.importorskip("pinocchio")

from made_up import Humanoid  # noqa: E402

from balance_controller.body.model import _urdf, describe, load_urdf  # noqa: E402

XACRO = 'xmlns:xacro="http://www.ros.org/wiki/xacro"'
LIMIT = '<limit lower="0" upper="1" effort="2" velocity="3"/>'


@pytest.fixture
def made(tmp_path):
    return Humanoid(tmp_path / "made_up", arms=None, sole="stl")


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    return Humanoid(tmp_path_factory.mktemp("plain"), arms=None, sole="stl").describe()


def inserted(made, text):
    return made.text.replace("</robot>", text.replace("ROOT", made.names["pelvis"]) + "</robot>")


def hinge(name, kind, parent, child):
    ends = f'<parent link="{parent}"/><child link="{child}"/>'
    return f'<joint name="{name}" type="{kind}">{ends}{LIMIT}</joint>'


@pytest.mark.parametrize(
    "saved",
    [
        lambda text: codecs.BOM_UTF8 + text.encode(),
        lambda text: ('<?xml version="1.0" encoding="UTF-8"?>' + text).encode("utf-16"),
        lambda text: text.encode("utf-32"),
        lambda text: f'\r\n <?xml version="1.0"?>\r\n<!-- é -->{text}'.encode("cp1252"),
        lambda text: text.replace("</robot>", "<gazebo><sensor:camera/></gazebo></robot>").encode(),
        lambda text: text.replace("<robot", '<robot xmlns="http://www.ros.org"').encode(),
    ],
)
def test_it_reads_the_same_however_it_was_saved(saved, made):
    expected = load_urdf(made.save())
    assert load_urdf(made.save(saved(made.text))).replace("<gazebo />", "") == expected


@pytest.mark.parametrize(
    "above",
    [
        '<link name="world"/>' + hinge("a", "fixed", "world", "ROOT"),
        hinge("a", "fixed", "world", "ROOT"),
        '<link name="map"/><link name="floor"/>'
        + hinge("a", "fixed", "map", "floor")
        + hinge("b", "floating", "map", "ROOT"),
        '<link name="o"/><link name="p"><inertial><mass value="1e-4"/></inertial></link>'
        + hinge("a", "prismatic", "o", "p")
        + hinge("b", "continuous", "p", "ROOT"),
    ],
)
def test_what_ties_it_to_the_world_is_removed(above, made, plain):
    found = made.describe(inserted(made, above))
    assert found.text == plain.text
    assert "Freed" in found.notes[0]


def test_joints_without_a_rotary_motor_are_locked_and_flags_change_that(made, plain):
    made.add("head", "lidar", "continuous")
    made.add("chest", "finger", "revolute", LIMIT)
    made.add("finger", "tip", "revolute", LIMIT + '<mimic joint="finger" offset="0.5"/>')
    made.add("chest", "jaw", "prismatic", LIMIT)
    made.add("chest", "stuck", "revolute", LIMIT.replace('lower="0"', 'lower="1"'))
    found = made.describe()
    assert set(found.robot.joint_names) - set(plain.robot.joint_names) == {"finger"}
    assert all(name in " ".join(found.notes) for name in ("lidar", "tip", "jaw", "stuck"))
    tip = found.robot.model.frames[found.robot.model.getFrameId("tip")].placement
    assert pin.log3(tip.rotation) == pytest.approx((0.5, 0, 0))
    robot = made.describe(keep=["lidar", "tip"], lock=["fin*"]).robot
    assert set(robot.joint_names) - set(plain.robot.joint_names) == {"lidar", "tip"}
    assert robot.model.nq == robot.model.nv + 1
    assert robot.upper[robot.joint_names.index("lidar")] == np.inf


def test_an_export_with_no_limits_and_no_inertia_tensors_gets_guesses(made):
    text = re.sub(r"<(limit|inertia) [^>]*>", "", made.text).replace("revolute", "continuous")
    found = made.describe(text)
    robot = found.robot
    assert len(robot.joint_names) == 13
    assert ["Guessed" in note for note in found.notes[:2]] == [True, True]
    assert robot.standing_angles[robot.feet[0].knee] > 0.5
    masses = pin.crba(robot.model, robot.model.createData(), robot.standing_configuration)
    assert np.linalg.eigvalsh(masses, "U").min() > 1e-4


@pytest.mark.parametrize("name", ["../meshes/foot.stl", "meshes\\foot.stl", "file://{}", "{}"])
def test_meshes_are_found_by_any_usual_name(name, made):
    mesh = made.folder / "meshes/foot.stl"
    text = made.text.replace("package://made_up/meshes/foot.stl", name.format(mesh))
    assert mesh.samefile(next(fromstring(load_urdf(made.save(text))).iter("mesh")).get("filename"))


def test_a_package_elsewhere_is_asked_for_by_its_flag(made, plain, tmp_path, monkeypatch):
    share = tmp_path / "prefix/share"
    shutil.move(made.folder, share / "made_up")
    assert re.search(r"foot\.stl.*--package-path.*--sole", made.describe().warnings[0])
    assert made.describe(package_paths=[share]).text == plain.text
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(share.parent))
    assert "package://" not in load_urdf(made.save())
    (share / "made_up/meshes/foot.stl").write_bytes(b"version https://git-lfs")
    assert "cannot be read" in made.describe().warnings[0]


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: re.sub("<collision>.*?</collision>", "", text), "it has no shape"),
        (lambda text: text.replace("0.001 0.001 0.001", "1 1 1"), "correct its scale"),
    ],
)
def test_a_sole_that_is_a_guess_says_so(spoil, cause, made, plain):
    found = made.describe(spoil(made.text))
    (warning,) = found.warnings
    assert cause in warning
    assert re.match(r"#.*\n# The sole of .* is a guess", found.text)
    guess, true = found.robot.feet[0], plain.robot.feet[0]
    assert abs(guess.ankle[0] - true.ankle[0]) + guess.half_length < true.half_length + 0.005
    assert guess.half_width < true.half_width + 0.005
    sole = [float(size) for size in warning.split()[-4:]]
    given = made.describe(spoil(made.text), sole=sole)
    assert given.warnings == []
    assert given.robot.feet[0].ankle == pytest.approx(guess.ankle, abs=0.001)


def test_other_meshes_may_be_missing(made, plain):
    gone = '<visual><geometry><mesh filename="package://gone/a.dae"/></geometry></visual>'
    found = made.describe(made.text.replace("</inertial></link>", f"</inertial>{gone}</link>"))
    assert found.text == plain.text
    assert "package://gone/a.dae" in found.notes[0]


def test_xacro_finds_its_own_package_and_takes_arguments(made, plain):
    pytest.importorskip("xacro")
    made.save()
    body = made.text.replace("<robot", f"<robot {XACRO}").replace('"14"', '"${2 * half}"')
    (made.folder / "body.xacro").write_text(body)
    top = f'<robot name="made_up" {XACRO}><xacro:property name="half" value="$(arg half)"/>'
    top += '<xacro:include filename="$(find made_up)/body.xacro"/></robot>'
    assert made.describe(top, xacro_arguments=["half:=7"]).text == plain.text
    with pytest.raises(ValueError, match=r"half.*--xacro-arg"):
        made.describe(top)
    with pytest.raises(ValueError, match=r"'other'.*--package-path"):
        made.describe(top.replace("find made_up", "find other"), xacro_arguments=["half:=7"])


def test_a_macro_left_over_in_a_generated_urdf_is_ignored_as_ros_does(made, plain):
    text = made.text.replace("<robot", f"<robot {XACRO}")
    text = text.replace("</robot>", '<xacro:sensors port="1"/></robot>')
    assert made.describe(text).text == plain.text
    pytest.importorskip("xacro")
    source = made.save(text).rename(made.folder / "made_up.xacro")
    with pytest.raises(ValueError, match="unknown macro name: xacro:sensors"):
        describe(source, made.names["chest"])


def test_macros_that_multiply_without_end_are_stopped(made, monkeypatch):
    pytest.importorskip("xacro")
    monkeypatch.setattr(_urdf, "XACRO_SECONDS", 1)
    macros = (
        f'<xacro:macro name="m{i}">{f"<xacro:m{i + 1}/>" * 9}</xacro:macro>' for i in range(12)
    )
    text = f'<robot {XACRO}>{"".join(macros)}<xacro:macro name="m12"/><xacro:m0/></robot>'
    with pytest.raises(ValueError, match="over 1 s, the limit"):
        made.describe(text)


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda text: " ", "is empty"),
        (lambda text: text[:500], "line 1: this is no valid XML"),
        (lambda text: "<mujoco/>", "begins with <mujoco>"),
        (lambda text: "<robot/>", "no <link>"),
        (lambda text: text + " " * (4 << 20), "over 4 MiB"),
        (lambda text: "<robot>" + "<a>" * 100_000, "over 50 deep"),
        (lambda text: '<!DOCTYPE r [<!ENTITY a "aa"><!ENTITY b "&a;&a;">]>' + text, "entities"),
        (
            lambda text: (
                "<robot>" + "".join(f'<link name="{i}"/>' for i in range(1001)) + "</robot>"
            ),
            "1000 links",
        ),
        (lambda text: re.sub("<inertial>.*?</inertial>", "", text), "no link has a mass"),
        (lambda text: text.replace('value="14"', 'value="-14"'), "negative mass"),
        (lambda text: text.replace('value="14"', 'value="14,5"'), "value of <mass>.*14,5"),
        (lambda text: text.replace('xyz="0 0 0.1"', 'xyz="0 nan 0.1"'), "xyz of <origin>"),
        (lambda text: text.replace('axis xyz="0 0 1"', 'axis xyz="0 0 0"'), "axis of length 0"),
        (lambda text: text.replace('upper="2.4"', 'upper="-1"'), "lower limit"),
        (lambda text: text.replace('"revolute"', '"ball"'), "type 'ball'"),
        (lambda text: text.replace('<link name="n7"', '<link name="x"'), "missing link, 'n7'"),
        (lambda text: text.replace('<link name="n7"', '<link name="n0"'), "two of its links"),
        (
            lambda text: text.replace("</robot>", hinge("a", "fixed", "n7", "n0") + "</robot>"),
            "loop",
        ),
        (
            lambda text: text.replace("</robot>", hinge("a", "fixed", "n0", "n7") + "</robot>"),
            "two parents",
        ),
        (lambda text: re.sub("<joint.*?</joint>", "", text, count=1), "no joint connects"),
        (lambda text: text.replace('upper="2.4"', 'upper="0.1"'), "knees cannot bend"),
        (
            lambda text: text.replace('lower="-1" upper="1"', 'lower="0.5" upper="1"'),
            "cannot stand.*--leg-extension",
        ),
        (
            lambda text: re.sub("<mesh [^>]*>", '<sphere radius="0.02"/>', text),
            "at a point.*--sole",
        ),
    ],
)
def test_a_broken_file_is_refused_with_its_name_and_the_cause(spoil, cause, made):
    with pytest.raises(ValueError, match=f"made_up.urdf.*{cause}"):
        made.describe(spoil(made.text))


@pytest.mark.parametrize(
    ("build", "cause"),
    [
        ({"legs": [(str(i), 0.3 * (i // 2), (-1) ** i) for i in range(4)]}, "4 like limbs of 6"),
        ({"hip": "rp", "ankle": ""}, "2 like limbs of 3"),
        ({"legs": [("only", 0, 0)]}, "no link carries two like limbs"),
    ],
)
def test_other_kinds_of_robot_are_refused(build, cause, tmp_path):
    with pytest.raises(ValueError, match=f"no humanoid: .*{cause}.*--feet"):
        Humanoid(tmp_path, arms=None, **build).describe()


@pytest.mark.parametrize("arms", ["stretched out", "hanging beside a pedestal"])
def test_two_arms_without_shapes_get_no_guessed_soles(arms, tmp_path):
    made = Humanoid(tmp_path, arms=None, sole="none")
    if arms == "stretched out":
        stand = '<link name="stand"/><joint name="on" type="fixed"><origin rpy="0 -1.5 0"/>'
        more = stand + '<parent link="stand"/><child link="ROOT"/></joint>'
    else:
        stand = '<inertial><origin xyz="0 0 -1"/><mass value="60"/></inertial>'
        more = f'<link name="stand">{stand}</link>' + hinge("on", "fixed", "ROOT", "stand")
    with pytest.raises(ValueError, match=r"arms and no legs.*--sole.*no shape"):
        made.describe(inserted(made, more))


def test_a_leg_with_a_joint_that_follows_another_is_refused(made):
    for side in ("left", "right"):
        made.joint(f"{side} ankle0").append(fromstring('<mimic joint="other"/>'))
    with pytest.raises(ValueError, match=r"is in a leg.*--keep"):
        made.describe()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ({"imu_frame": "n144"}, "--imu-frame: there is no link 'n144'.*'n14'"),
        ({"feet": ["n0", "x"]}, "--feet: there is no link 'x'"),
        ({"feet": ["n0", "n7"]}, "--feet: 1 joints lie between"),
        ({"lock": ["x*"]}, "--lock: there is no joint"),
        ({"sole": [0.1, 0.1, float("nan"), 0.1]}, "WIDTH of --sole"),
        ({"sole": [50, 120, 60, 35]}, "in metres"),
        ({"stance_width": 0.05}, "overlap.*--stance-width"),
        ({"leg_extension": 93}, "--leg-extension must be from"),
    ],
)
def test_a_wrong_flag_is_named(flags, cause, made):
    with pytest.raises(ValueError, match=cause):
        describe(made.save(), **{"imu_frame": "n0", **flags})
