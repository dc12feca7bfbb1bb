"""Parameters declared once: the checks, ROS descriptors and docs are all derived from these."""

import dataclasses
import difflib
import re
from collections.abc import Iterable, Mapping
from numbers import Integral, Real
from typing import Any

from balance_controller.parameters._scalars import typed


@dataclasses.dataclass(frozen=True)
class Declaration:
    """One parameter. Its type is that of its default: bool, int, float or str."""

    default: bool | int | float | str
    description: str
    unit: str = ""
    bounds: tuple[float, float] | None = None  # inclusive
    choices: tuple[str, ...] = ()

    def allowed(self) -> str:
        """Say in words which values are valid."""
        if self.choices:
            return "one of " + ", ".join(self.choices)
        if self.bounds:
            kind = "an integer" if isinstance(self.default, int) else "a number"
            return f"{kind} from {self.bounds[0]:g} to {self.bounds[1]:g} {self.unit}".rstrip()
        return "true or false" if isinstance(self.default, bool) else "text"

    def check(self, name: str, value: Any) -> Any:
        """Return `value` in the declared type. An integer passes for a float."""
        kind = type(self.default)
        accepted = {float: Real, int: Integral}.get(kind, kind)
        valid = isinstance(value, accepted) and isinstance(value, bool) == (kind is bool)
        if valid and self.bounds:
            valid = self.bounds[0] <= value <= self.bounds[1]
        if not valid or (self.choices and value not in self.choices):
            hint = "" if kind is str else _why_text(value)
            raise ValueError(f"{name} must be {self.allowed()}, not {value!r}{hint}")
        return kind(value)


def _why_text(value: Any) -> str:
    """Say why ROS took for text what was meant as a number or a switch."""
    if not isinstance(value, str):
        return ""
    if not isinstance(typed(value.strip()), str):
        return ", which is text; remove the quotes"
    if re.fullmatch(r"[-+]?\d*,\d+", value):
        return "; write a decimal point, and no comma"
    if re.match(r"[-+]?[\d.]+#", value):
        return "; put a space before the # of a comment"
    if re.match(r"[-+\u2212\u2013]?\.?\d", value):
        return "; write a plain number such as -1200.5, with no unit or separator"
    return ""


def declare(default: Any, description: str, **details: Any) -> Any:
    """Declare a field of a dataclass; `details` are those of `Declaration`."""
    declaration = Declaration(default, description, **details)
    return dataclasses.field(default=default, metadata={"declaration": declaration})


def declarations(*owners: Any) -> dict[str, Declaration]:
    """Return the declared fields of dataclasses, in order."""
    fields = (field for owner in owners for field in dataclasses.fields(owner))
    return {field.name: field.metadata["declaration"] for field in fields}


def unknown_name(name: str, known: Iterable[str]) -> str:
    """Say that `name` is no parameter, and which one is nearest."""
    nearest = difflib.get_close_matches(name, list(known), n=1, cutoff=0.0)[0]
    return f"unknown parameter '{name}'; the nearest is '{nearest}'"


def checked_values(owner: Any, values: Mapping[str, Any]) -> dict[str, Any]:
    """Return a checked value for each field of `owner`, the default where none is given."""
    declared = declarations(owner)
    for name in values:
        if name not in declared:
            raise ValueError(unknown_name(name, declared))
    return {name: d.check(name, values.get(name, d.default)) for name, d in declared.items()}
