"""The settings of a replay: from parameter files, the command line and the bag."""

from collections.abc import Callable, Sequence
from pathlib import Path

import yaml

from balance_controller.control import Settings
from balance_controller.parameters import (
    Entry,
    NodeOptions,
    declarations,
    node_parameters,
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
    entries, others = node_parameters(files, node)
    if files and not entries:
        raise ValueError(
            f"{', '.join(map(str, files))} has no section for the node {node}, only for "
            f"{', '.join(others)}; name the node in full, as with --node"
        )
    if others:
        note(f"the parameters under {', '.join(others)} are not for the node {node}")
    entries.update(map(_assignment, assignments))
    for name, entry in entries.items():
        _check(name, entry, note)
    return split_parameters(
        Settings, {name: entry.value for name, entry in entries.items()}, entries
    )[0]


def parameter_text(settings: Settings) -> str:
    """Return a parameter file for any node. Limits that follow target_height stay at 0."""
    given = {name: vars(settings)["_given"][name] for name in declarations(Settings)}
    return yaml.safe_dump({"/**": {"ros__parameters": given}}, sort_keys=False)


def _assignment(text: str) -> tuple[str, Entry]:
    name, equals, value = (part.strip() for part in text.partition("="))
    if not (name and equals and value):
        raise ValueError(f"--set takes NAME=VALUE, not {text!r}")
    quoted = len(value) > 1 and value[0] == value[-1] and value[0] in "'\""
    # NAME:=VALUE is how ROS spells it.
    return name.removesuffix(":"), Entry(value[1:-1] if quoted else typed(value), f"--set {text}")


def _check(name: str, entry: Entry, note: Callable[[str], None]) -> None:
    """Check one value by itself, so that the message can say where it stands."""
    try:
        if name in PARAMETERS:
            PARAMETERS[name].check(name, entry.value)
        else:
            for warning in split_parameters(Settings, {name: entry.value}, [name] * entry.shared)[
                2
            ]:
                note(f"{entry.origin}: {warning}")
    except ValueError as error:
        raise ValueError(f"{entry.origin}: {error}") from None
