"""What several files and arguments give one node: of two values, the one given last.

ROS has another order. It sorts values by the first mention of their section, `-p` counting as
`/**`, and within a section prefers an integer to a double whichever came last.
"""

import difflib
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from balance_controller.parameters._fields import Declaration
from balance_controller.parameters._file import EVERY_NODE, Entry, Source, read_file
from balance_controller.parameters._node import ROS_PARAMETERS

_PREFERRED_BY_ROS = {str: 1, float: 2, int: 3, bool: 4}  # and any plain value to any list
_SWITCH = Declaration(False, "")


class Given(NamedTuple):
    """The parameters of a node, and where they came from."""

    entries: dict[str, Entry]
    files: list[Path]  # those that gave a value, not counting ROS's own parameters
    warnings: list[str]

    def values(self) -> dict[str, Any]:
        """Return each value by its name."""
        return {name: entry.value for name, entry in self.entries.items()}

    def own(self) -> set[str]:
        """Return the names that were given to this node in particular."""
        return {name for name, entry in self.entries.items() if not entry.shared}

    def summary(self) -> str:
        """Say, for the log, which files the values are from."""
        return f"parameters from {', '.join(map(str, self.files)) or 'no file'}"

    def check(self, declared: Mapping[str, Declaration]) -> None:
        """Check each known value by itself, so that the ValueError can say where it stands."""
        known = {**dict.fromkeys(ROS_PARAMETERS, _SWITCH), **declared}
        for name, entry in self.entries.items():
            try:
                if name in known:
                    known[name].check(name, entry.value)
            except ValueError as error:
                raise ValueError(f"{entry.origin}: {error}") from None


class _Mention(NamedTuple):
    entry: Entry
    section: str
    source: Source


def applies(section: str, node: str) -> bool:
    """Whether a section of a file is for the node of this full name."""
    pattern = ("" if section.startswith("/") else "/") + section
    return re.fullmatch(pattern.replace("/*", r"(/\w+)"), node) is not None


def node_parameters(paths: Iterable[Path], node: str) -> tuple[dict[str, Entry], list[str]]:
    """Return what the files give the node of this full name, and the sections for other nodes."""
    sources = [read_file(path) for path in paths]
    return _last(_mentions(sources, node)), other_sections(sources, node)


def other_sections(sources: Iterable[Source], node: str) -> list[str]:
    """Return the names of the sections that are not for the node."""
    return list(dict.fromkeys(n for s in sources for n in _names(s) if not _is_for(n, s, node)))


def resolve(
    sources: Sequence[Source], node: str, called: str = "the node", *, required: bool = True
) -> Given:
    """Return what the sources give the node of this full name, which messages have `called` so.

    If a section is `required`, a file without one gives a warning, or a ValueError where the node
    would then run on its defaults.
    """
    mentions = _mentions(sources, node)
    giving = {
        m.source.path for n, given in mentions.items() if n not in ROS_PARAMETERS for m in given
    }
    files = list(dict.fromkeys(s.path for s in sources if s.path and s.path in giving))
    warnings = []
    for source in (source for source in sources if required and source.path):
        names = _names(source)
        if names and other_sections([source], node) == names:
            problem = f"{source.path} has no section for {called} {node}, only for "
            problem += ", ".join(names)
            if not files and (not giving or _resembling(names, node)):
                raise ValueError(f"{problem}; the section {EVERY_NODE} holds in every namespace")
            warnings.append(problem)
        else:
            warnings += _doubts(source, node, called)
    order = dict.fromkeys(section.node for source in sources for section in source.sections)
    rank = {section: index for index, section in enumerate(order)}
    for name, given in mentions.items():
        warnings += _surprises(name, given, rank)
    return Given(_last(mentions), files, warnings)


def _mentions(sources: Iterable[Source], node: str) -> dict[str, list[_Mention]]:
    mentions: dict[str, list[_Mention]] = {}
    for source in sources:
        for section, entries in source.sections:
            for name, entry in entries if _is_for(section, source, node) else ():
                mentions.setdefault(name, []).append(_Mention(entry, section, source))
    return mentions


def _last(mentions: Mapping[str, list[_Mention]]) -> dict[str, Entry]:
    return {
        name: given[-1].entry._replace(shared=all(m.entry.shared for m in given))
        for name, given in mentions.items()
    }


def _is_for(section: str, source: Source, node: str) -> bool:
    return applies(section, node) or _is_root_dump(source, node)


def _is_root_dump(source: Source, node: str) -> bool:
    """Whether `ros2 param dump` wrote this for the same node outside any namespace.

    Its author did not choose the section's name, and it names no other robot.
    """
    if len(source.sections) != 1:
        return False
    section, entries = source.sections[0]
    return section == f"/{_last_word(node)}" and "use_sim_time" in dict(entries)


def _doubts(source: Source, node: str, called: str) -> Iterator[str]:
    """Yield warnings about a file that was perhaps meant to do something else."""
    names = _names(source)
    if not any(section.entries for section in source.sections):
        yield f"{source.path} holds no parameters"
    elif not any(applies(name, node) for name in names):
        yield f"{source.path} is a dump of {names[0]}; its values are taken for {called} {node}"
    elif not any(applies(name, node) and not name.endswith("*") for name in names):
        for name in _resembling(names, node):
            yield f"{source.path}: the section {name} does not apply to {called} {node}"


def _surprises(name: str, given: list[_Mention], rank: Mapping[str, int]) -> Iterator[str]:
    """Yield a warning if the last value wins where its author or ROS may expect another."""

    def order_of_ros(mention: _Mention) -> tuple[int, bool, int]:
        value = mention.entry.value
        plain = not isinstance(value, list)
        kind = type(value if plain else next(iter(value), None))
        return rank[mention.section], plain, _PREFERRED_BY_ROS.get(kind, 0)

    last, of_ros = given[-1], max(reversed(given), key=order_of_ros)
    # A file may well go from the general to the particular. Any other repetition in it is a slip.
    slips = [m for m in given if m.source is last.source and _breadth(m) <= _breadth(last)]
    for other in (of_ros, *reversed(slips)):
        if other is not last and other.entry.value != last.entry.value:
            yield (
                f"{name} is {last.entry.value!r} ({last.entry.origin}), the value given last, "
                f"and not {other.entry.value!r} ({other.entry.origin})"
                + (", which ROS's own order would give" if other is of_ros else "")
            )
            return


def _breadth(mention: _Mention) -> tuple[bool, bool]:
    return mention.entry.shared, "*" in mention.section


def _names(source: Source) -> list[str]:
    return list(dict.fromkeys(section.node for section in source.sections))


def _resembling(names: list[str], node: str) -> list[str]:
    return [n for n in names if difflib.get_close_matches(_last_word(n), [_last_word(node)])]


def _last_word(name: str) -> str:
    return name.rpartition("/")[2]
