"""Parameter files mean to replay what they mean to the node."""

import codecs

import pytest

from balance_controller.bags import load_settings, parameter_text
from balance_controller.control import Settings
from balance_controller.parameters import node_parameters

NODE = "/lab/atlas/balance_controller"
PLAIN = "/**:\n  ros__parameters:\n    # in kg, ±1\n    mass: 42\n    cop_margin: 1e-3\n"
VALUES = (
    *(
        "1",
        "+1",
        "-0",
        "010",
        "08",
        "0x1F",
        "0o7",
        "0b1",
        "1_000",
        "1:30",
        "9" * 20,
        "1" * 19,
        "-" + "9" * 19,
    ),
    *("1.", ".5", "1e-3", "1E3", "-1.5e+2", "1e", "1,5", "1.0f", ".inf", "-.INF", "inf", "1e999"),
    *("y", "N", "on", "Off", "TRUE", "tRue", "null", "~", "2020-01-01", "full", "１", "0x1p-2"),
    *("'1'", '"true"', "''", "!!str 1", "!!float 1", "[1, 2]", "[a, b]", "1 # why", "&anchor 3"),
)
SECTIONS = (
    *("/**", "/*", "**", "/*/*/*", "/**/balance_controller", "/*/balance_controller", "/lab/**"),
    *("/lab/*", "/lab/*/balance_controller", "/**/atlas/*", "balance_controller", NODE, NODE[1:]),
    *("/lab/atlas/balance", "/lab/atlas", "/lab/atlas/balance_controller/**"),
)
LAYOUTS = {
    "values": "/**:\n  ros__parameters:\n"
    + "".join(f"    p{i}: {v}\n" for i, v in enumerate(VALUES)),
    "sections": "".join(
        f"'{s}': {{ros__parameters: {{p{i}: 1}}}}\n" for i, s in enumerate(SECTIONS)
    ),
    "nested node": "lab:\n atlas:\n  balance_controller:\n   ros__parameters:\n    a: 1\n",
    "nested wildcard": "/**:\n  balance_controller:\n    ros__parameters:\n      a: 1\n",
    "nested names": "/**:\n  ros__parameters:\n    a:\n      b: 1\n      c: {d: 2}\n    e.f: 3\n",
    "wildcard last": f"{NODE}: {{ros__parameters: {{a: 1}}}}\n/**: {{ros__parameters: {{a: 2}}}}\n",
    "wildcard twice": "".join(
        f"{name}: {{ros__parameters: {{a: {i}}}}}\n" for i, name in enumerate(["/**", NODE, "/**"])
    ),
    "key twice": PLAIN + "    mass: 43\n",
    "documents": f"---\n{PLAIN}---\n/**: {{ros__parameters: {{a: 1}}}}\n...\n",
    "tab after a colon": PLAIN.replace("mass: ", "mass:\t"),
    "alias": PLAIN + "    a: &x 1\n    b: *x\n",
    "no value": PLAIN + "    a:\n",
    "no section": "mass: 42\n",
    "bad node name": "my-robot:\n  ros__parameters:\n    a: 1\n",
    "tabs": PLAIN.replace("  ", "\t"),
    "mixed list": PLAIN + "    a: [1, b]\n",
}
SAVED_AS = {
    "BOM": PLAIN.encode("utf-8-sig"),
    "CRLF": PLAIN.replace("\n", "\r\n").encode(),
    "CR": PLAIN.replace("\n", "\r").encode(),
    "UTF-16": PLAIN.replace("\n", "\r\n").encode("utf-16"),
    "UTF-16 BE": codecs.BOM_UTF16_BE + PLAIN.encode("utf-16-be"),
    "no last newline": PLAIN.rstrip().encode(),
}


@pytest.fixture
def save(tmp_path):
    def save(content, name="robot.yaml"):
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
        return [tmp_path / name]

    return save


def as_rclpy_reads(paths):
    rclpy = pytest.importorskip("rclpy")
    context = rclpy.Context()
    context.init(args=[], initialize_logging=False)
    try:
        node = rclpy.create_node(
            "balance_controller",
            namespace="/lab/atlas",
            context=context,
            cli_args=["--ros-args", *(w for path in paths for w in ("--params-file", str(path)))],
            automatically_declare_parameters_from_overrides=True,
            start_parameter_services=False,
            enable_rosout=False,
        )
    except RuntimeError:
        return "refused"
    else:
        values = {name: repr(p.value) for name, p in node.get_parameters_by_prefix("").items()}
        node.destroy_node()
        return {n: v for n, v in values.items() if not n.startswith(("use_sim", "start_type"))}
    finally:
        context.shutdown()


def as_replay_reads(paths):
    try:
        return {name: repr(entry.value) for name, entry in node_parameters(paths, NODE)[0].items()}
    except ValueError:
        return "refused"


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_reads_as_in_rclpy(save, layout):
    paths = save(LAYOUTS[layout])
    assert as_replay_reads(paths) == as_rclpy_reads(paths)


def test_two_files_combine_as_in_rclpy(save):
    paths = save(LAYOUTS["wildcard twice"], "first.yaml") + save(LAYOUTS["documents"])
    assert as_replay_reads(paths) == as_rclpy_reads(paths) != "refused"


@pytest.mark.parametrize("form", SAVED_AS)
def test_the_way_of_saving_changes_nothing(save, form):
    assert load_settings(save(SAVED_AS[form])) == Settings(mass=42.0, cop_margin=0.001)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (PLAIN.replace("    mass", "\tmass"), "line 4: a tab"),
        (PLAIN.replace("    cop", "\tcop"), "line 5: a tab"),
        (PLAIN.encode("cp1252"), "line 3: .*save it as UTF-8"),
        (PLAIN.replace("±", "").encode("utf-16-le"), "line 1: .*UTF-16"),
        (PLAIN + "\x1a", "line 6: the control character"),
        (PLAIN.replace("mass: ", "mass:\xa0"), "line 4: a non-breaking space"),
        (PLAIN.replace("1e-3", "0,001"), "line 5: cop_margin must be a number .* not '0,001'"),
        (PLAIN.replace("42", "'42'"), "line 4: mass must be a number"),
        (PLAIN.replace("ros__", "ros_"), "line 4: .*two underscores"),
        (PLAIN + "    segments: 10.0\n", "line 6: segments must be an integer"),
        (PLAIN.replace("/**", "balance_controller") + "    mas: 1", "line 6: .*nearest is 'mass'"),
        (
            PLAIN.replace("/**", "/a/b"),
            "no section for the node /balance_controller, only for /a/b",
        ),
        ("# nothing\n", "holds no parameters"),
        ("- " * 5000, "line 1"),
        ("#" * 2**20 + "\n", "over 1 MiB"),
    ],
    ids=lambda value: repr(value[-24:]),
)
def test_a_mistake_is_named_with_its_line(save, content, message):
    with pytest.raises(ValueError, match=f"robot.yaml.*{message}"):
        load_settings(save(content))


def test_a_stranger_in_a_shared_section_is_only_noted(save):
    notes = []
    paths = save(PLAIN + "    use_sim_time: true\n    autostart: false\n    wheel_radius: 1\n")
    assert load_settings(paths, note=notes.append).mass == 42
    assert len(notes) == 1
    assert "line 8: unknown parameter 'wheel_radius'" in notes[0]


def test_assignments_go_over_the_file(save):
    given = ["mass=50", "strategy:='paper_3d'", "friction = 5e-1"]
    expected = Settings(mass=50, cop_margin=0.001, strategy="paper_3d", friction=0.5)
    assert load_settings(save(PLAIN), assignments=given) == expected


@pytest.mark.parametrize("text", ["mass", "mass=", "=1", "mas=1", "mass=heavy", "mass=nan"])
def test_a_bad_assignment_is_refused(text):
    with pytest.raises(ValueError, match="--set"):
        load_settings([], assignments=[text])


def test_stored_settings_load_back_and_their_limits_still_follow_the_height(save):
    settings = Settings(target_height=0.5, cop_margin=1e-7, height_max=2)
    paths = save(parameter_text(settings))
    assert load_settings(paths, NODE) == settings
    lower = load_settings(paths, NODE, ["target_height=0.2"])
    assert (lower.height_min, lower.height_max) == pytest.approx((0.15, 2))
