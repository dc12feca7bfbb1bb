"""The settings of a replay: from parameter files, the command line and the bag."""

from collections.abc import Callable, Sequence
from pathlib import Path

import yaml

from balance_controller.control import Settings
from balance_controller.parameters import (
    Entry,
    NodeOptions,
    declarations,
    other_sections,
    read_file,
    resolve,
    split_parameters,
    typed,
)

PARAMETERS = declarations(Settings, NodeOptions)

STORED_PARAMETERS = "parameters.yaml"


def load_settings(
    files: Sequence[Path],
    node: str = "/balance_controller",
    assignments: Sequence[str] = (),
    note: Callable[[str], None] = lambda _: None,
) -> Settings:
    """Return the settings that `node` would take from `files`, then from each NAME=VALUE."""
    sources = [read_file(path) for path in files]
    try:
        given = resolve(sources, node)
    except ValueError as error:
        raise ValueError(f"{error}, and --node names another node") from None
    for warning in given.warnings:
        note(warning)
    if others := other_sections(sources, node):
        note(f"the parameters under {', '.join(others)} are not for the node {node}")
    given.entries.update(map(assignment, assignments))
    given.check(PARAMETERS)
    for name, entry in given.entries.items():
        if name not in PARAMETERS:
            _check_stranger(name, entry, note)
    return split_parameters(Settings, given.values(), given.entries)[0]


def parameter_text(settings: Settings) -> str:
    """Return a parameter file for any node. Limits that follow target_height stay at 0."""
    given = {name: vars(settings)["_given"][name] for name in declarations(Settings)}
    return yaml.safe_dump({"/**": {"ros__parameters": given}}, sort_keys=False)


def assignment(text: str) -> tuple[str, Entry]:
    """Read the NAME=VALUE of --set."""
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value):
        raise ValueError(f"--set takes NAME=VALUE, not {text!r}")
    quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
    # NAME:=VALUE is how ROS spells it.
    return name.removesuffix(":"), Entry(value[1:-1] if quoted else typed(value), f"--set {text}")


def _check_stranger(name: str, entry: Entry, note: Callable[[str], None]) -> None:
    """Check one name by itself, so that the message can say where it stands."""
    try:
        *_, warnings = split_parameters(Settings, {name: entry.value}, [name] * entry.shared)
    except ValueError as error:
        raise ValueError(f"{entry.origin}: {error}") from None
    for warning in warnings:
        note(f"{entry.origin}: {warning}")
