"""Imports point one way, and only ros/ imports rclpy."""

import re
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "balance_controller"
LAYERS = [
    {"__init__", "_checks", "_colours", "_loopback", "_output", "_share", "_geometry"},
    {"capture", "contact", "parameters"},
    {"control"},
    {"_wire"},
    {"body"},
    {"sim"},
    {"evaluation"},
    {"bags"},
    {"ros", "msg"},
    {"cli"},
]
LEVEL = {name: level for level, names in enumerate(LAYERS) for name in names}
SOURCES = [
    path.relative_to(PACKAGE)
    for path in sorted([*PACKAGE.rglob("*.py"), *PACKAGE.rglob("*.pxd")])
    if path.parent != PACKAGE / "msg"
]


def imports(text):
    """Return the dotted names that Python or Cython source imports, at any indentation."""
    names = re.findall(r"^\s*c?import ([\w.]+)", text, re.M)
    for module, members in re.findall(r"^\s*from ([\w.]+) c?import (\([^)]*\)|.*)", text, re.M):
        names += [f"{module}.{member}" for member in re.findall(r"(\w+)(?: as \w+)?", members)]
    return [name.removeprefix("cython.cimports.") for name in names]


def offences(part, text):
    found = []
    for name in imports(text):
        top, second, *_ = [*name.split("."), ""]
        upwards = top == "balance_controller" and LEVEL[second or "__init__"] > LEVEL[part]
        if upwards or not top or (top == "rclpy" and part != "ros"):
            found.append(name)
    return found


def test_no_module_imports_from_above():
    assert len(SOURCES) > 50
    found = {
        str(path): offences(path.with_suffix("").parts[0], (PACKAGE / path).read_text("utf-8"))
        for path in SOURCES
    }
    assert {path: names for path, names in found.items() if names} == {}


@pytest.mark.parametrize(
    "line",
    [
        "import rclpy",
        "    from rclpy.node import Node",
        "from balance_controller import (\n    contact,\n    sim,\n)",
        "from cython.cimports.balance_controller.ros.node import main",
        "from ..ros import node",
    ],
)
def test_the_check_sees_each_form_of_import(line):
    assert len(offences("control", line)) == 1
