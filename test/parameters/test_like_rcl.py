"""The reader against the real rcl: the same values, or a warning that gives both."""

import random

import pytest

from balance_controller.parameters import ROS_PARAMETERS, read_argument, read_file, resolve

rclpy = pytest.importorskip("rclpy")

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
    "key twice": PLAIN + "    mass: 43\n",
    "documents": f"---\n{PLAIN}---\n/**: {{ros__parameters: {{a: 1}}}}\n...\n",
    "tab after a colon": PLAIN.replace("mass: ", "mass:\t"),
    "alias": PLAIN + "    a: &x 1\n    b: *x\n",
    "no value": PLAIN + "    a:\n",
    "no section": "mass: 42\n",
    "bad node name": "my-robot:\n  ros__parameters:\n    a: 1\n",
    "tabs": PLAIN.replace("  ", "\t"),
    "empty": "",
    "comments": "# nothing yet\n",
    "empty section": "/**: {ros__parameters: {}}\ncamera: {}\n",
    "nested list": PLAIN + "camera: {ros__parameters: {a: [[1, 2]]}}\n",
    "list of mappings": PLAIN + "camera:\n  ros__parameters:\n    a:\n      - b: 1\n",
    "longer keyword": PLAIN.replace("parameters", "parameters_"),
    "mixed list": PLAIN + "    a: [1, b]\n",
}
ORDINARY = ("30", "45.5", "7", "1e-3", "true", "off", "full", "'3'", "[1, 2]", "[0.5]", "[a, b]")
FAULTY = ("", "[1, 2.5]", "*anchor", "[1")


@pytest.fixture(scope="module")
def rcl():
    """rcl(words) gives the repr of each parameter, or None if rcl refuses."""

    def read(words):
        try:
            node = rclpy.create_node(
                "balance_controller",
                namespace="/lab/atlas",
                context=context,
                cli_args=["--ros-args", *words],
                automatically_declare_parameters_from_overrides=True,
                start_parameter_services=False,
                enable_rosout=False,
            )
        except RuntimeError:
            return None
        values = {name: repr(p.value) for name, p in node.get_parameters_by_prefix("").items()}
        node.destroy_node()
        return {name: value for name, value in values.items() if name not in ROS_PARAMETERS}

    context = rclpy.Context()
    context.init(args=[], initialize_logging=False)
    yield read
    context.shutdown()


def compare(rcl, folder, texts):
    """Each text is a file's, or NAME:=VALUE. Return the number of values that differ from rcl's."""
    words, readers = [], []
    for index, text in enumerate(texts):
        name, is_rule, value = text.partition(":=")
        path = folder / f"{index}.yaml"
        path.write_text(text, "utf-8")
        words += ["-p", text] if is_rule else ["--params-file", str(path)]
        readers.append((read_argument, name, value, text) if is_rule else (read_file, path))
    expected = rcl(words)
    try:
        given = resolve([read(*arguments) for read, *arguments in readers], NODE, required=False)
    except ValueError:
        assert expected is None, texts
        return 0
    values = {name: repr(value) for name, value in given.values().items()}
    assert expected is not None, texts
    assert values.keys() == expected.keys(), texts
    differing = [name for name in values if values[name] != expected[name]]
    for name in differing:
        both = (f"{name} is {values[name]} (", f"and not {expected[name]} (")
        assert any(all(part in line for part in both) for line in given.warnings), texts
    return len(differing)


def random_file(draw):
    lines = draw.choice([[], [], ["# a robot"], ["---"]])
    for _ in range(draw.choice([1, 1, 2, 3])):
        section = draw.choice([*SECTIONS, *["/**", NODE, "/**/balance_controller", "camera"] * 3])
        keys = draw.choice([[f"'{section}'"]] * 5 + [["lab", "atlas", "balance_controller"]])
        keys = [*keys, "ros__parameters"]
        step = draw.choice(["  ", "    "])
        lines += [f"{step * depth}{key}:" for depth, key in enumerate(keys)]
        for name in draw.choices(["mass", "friction", "strategy", "a.b"], k=draw.randint(1, 3)):
            value = draw.choice(FAULTY if draw.random() < 0.01 else ORDINARY)
            lines.append(f"{step * len(keys)}{name}: {value}{draw.choice(['', '  # why'])}")
    return draw.choice(["\n", "\r\n"]).join([*lines, ""])


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_file_reads_as_in_rcl(rcl, tmp_path, layout):
    assert compare(rcl, tmp_path, [LAYOUTS[layout]]) == 0


def test_values_on_the_command_line_read_as_in_rcl(rcl, tmp_path):
    assert compare(rcl, tmp_path, [f"p{i}:={value}" for i, value in enumerate(VALUES)]) == 0


def test_random_files_and_arguments_read_as_in_rcl_or_warn_with_both_values(rcl, tmp_path):
    draw = random.Random(0)
    differences = 0
    for _ in range(200):
        texts = [
            random_file(draw) if draw.random() < 0.7 else f"mass:={draw.choice(ORDINARY)}"
            for _ in range(draw.randint(1, 3))
        ]
        differences += compare(rcl, tmp_path, texts)
    assert differences > 10  # else the cases do not reach the order of ROS
