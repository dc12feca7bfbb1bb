"""ROS 2 parameter files, by the rules of rcl_yaml_param_parser and rclpy.

Those differ from YAML's: `1e-3` is a number, `1_000` is text, and aliases are refused.
"""

import codecs
import math
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

MAX_FILE_BYTES = 1 << 20
_Loader = getattr(yaml, "CBaseLoader", yaml.BaseLoader)  # libyaml, which rcl uses
_SECTION = "ros__parameters"
_MAX_DEPTH = 50
_BOOLEANS = {
    spelling: value
    for value, words in ((True, ("y", "yes", "true", "on")), (False, ("n", "no", "false", "off")))
    for word in words
    for spelling in (word, word.title(), word.upper())
}
_INTEGERS = {8: r"[-+]?0[0-7]*", 10: r"[-+]?[1-9][0-9]*", 16: r"[-+]?0[xX][0-9a-fA-F]+"}
_FLOAT = r"[-+]?([0-9]+(\.[0-9]*)?|\.[0-9]+)([eE][-+]?[0-9]+)?"
_HEX_FLOAT = r"(?i)[-+]?0x[0-9a-f]{1,32}(\.[0-9a-f]*)?(p[-+]?[0-9]{1,2})?"
_NODE_NAME = r"(/([A-Za-z_]\w*|\*\*?))+"


class Entry(NamedTuple):
    """A value, and where it was given."""

    value: Any
    origin: str
    shared: bool = False  # from a section for every node, so perhaps meant for another


class _Fault(Exception):
    def __init__(self, event: yaml.Event, problem: str) -> None:
        super().__init__(f"line {_line(event)}: {problem}")


def node_parameters(paths: Iterable[Path], node: str) -> tuple[dict[str, Entry], list[str]]:
    """Return what the files give the node of this full name, and the sections for other nodes.

    Of two sections that apply, the one first mentioned later wins, be it a wildcard or not.
    """
    sections: dict[str, dict[str, Entry]] = {}
    for path in paths:
        for section, entries in read_sections(path).items():
            sections.setdefault(section, {}).update(entries)
    others = [section for section in sections if not applies(section, node)]
    applied = (entries for section, entries in sections.items() if section not in others)
    return {name: entry for entries in applied for name, entry in entries.items()}, others


def read_sections(path: Path) -> dict[str, dict[str, Entry]]:
    """Return the parameters under each node name or wildcard, in order of first mention."""
    text = _read_text(path)
    sections: dict[str, dict[str, Entry]] = {}
    try:
        for keys, value, event in _leaves(text):
            if _SECTION not in keys[1:-1]:
                raise _Fault(event, _misplaced(keys))
            split = keys.index(_SECTION, 1)
            node = "".join(f"{key.removesuffix('/')}/" for key in keys[: split - 1])
            node += keys[split - 1]
            absolute = node if node.startswith("/") else f"/{node}"
            if not re.fullmatch(_NODE_NAME, absolute, re.ASCII):
                raise _Fault(event, f"{node!r} is no valid node name")
            entry = Entry(value, f"{path}, line {_line(event)}", node.endswith("*"))
            sections.setdefault(node, {})[".".join(keys[split + 1 :])] = entry
    except _Fault as fault:
        raise ValueError(f"{path}, {_odd_space(text) or fault}") from None
    except yaml.YAMLError as error:
        raise ValueError(f"{path}, {_odd_space(text) or _syntax_problem(error, text)}") from None
    if not sections:
        raise ValueError(f"{path} holds no parameters")
    return sections


def applies(section: str, node: str) -> bool:
    """Whether a section of a file is for the node of this full name."""
    pattern = ("" if section.startswith("/") else "/") + section
    return re.fullmatch(pattern.replace("/*", r"(/\w+)"), node) is not None


def typed(text: str) -> Any:
    """Return what an unquoted value means to the node."""
    if text in _BOOLEANS:
        return _BOOLEANS[text]
    for base, pattern in _INTEGERS.items():
        if re.fullmatch(pattern, text) and len(text) < 99 and abs(int(text, base)) < 2**63:
            return int(text, base)
    if re.fullmatch(r"[-+]?\.(inf|Inf|INF)|\.(nan|NaN|NAN)", text):
        return float(text.replace(".", ""))
    if re.fullmatch(r"(?i)[-+]?(inf|infinity|nan)", text):
        return float(text)
    if re.fullmatch(_HEX_FLOAT, text):
        return float.fromhex(text)
    return float(text) if re.fullmatch(_FLOAT, text) and math.isfinite(float(text)) else text


def _leaves(text: str) -> Iterator[tuple[list[str], Any, yaml.Event]]:
    """Yield each value with the keys that lead to it."""
    keys: list[str] = []
    depth = 0
    events = iter(yaml.parse(text, _Loader))
    for event in events:
        if isinstance(event, yaml.AliasEvent):
            raise _Fault(event, "ROS 2 does not support aliases; write the value out")
        if isinstance(event, yaml.MappingStartEvent):
            if len(keys) < depth or depth > _MAX_DEPTH:
                raise _Fault(event, "expected a name")
            depth += 1
        elif isinstance(event, yaml.MappingEndEvent):
            depth -= 1
            keys = keys[: max(depth - 1, 0)]
        elif isinstance(event, yaml.ScalarEvent) and len(keys) < depth:
            keys = [*keys, event.value]
        elif isinstance(event, yaml.ScalarEvent | yaml.SequenceStartEvent):
            if not keys and isinstance(event, yaml.ScalarEvent) and not event.value:
                continue  # an empty document
            if len(keys) < depth:
                raise _Fault(event, "expected a name")
            yield keys, _value(event, events, keys), event
            keys = keys[:-1]


def _value(event: yaml.Event, events: Iterator[yaml.Event], keys: list[str]) -> Any:
    if isinstance(event, yaml.ScalarEvent):
        quoted = event.style in ("'", '"') or event.tag == "tag:yaml.org,2002:str"
        if not event.value and not quoted:
            raise _Fault(event, f"{keys[-1] if keys else 'the list'} has no value")
        return event.value if quoted else typed(event.value)
    items = []
    while isinstance(item := next(events), yaml.ScalarEvent):
        items.append(_value(item, events, keys))
    if not isinstance(item, yaml.SequenceEndEvent) or len(set(map(type, items))) > 1:
        raise _Fault(event, "a list may hold only plain values, all of one type")
    return items


def _misplaced(keys: list[str]) -> str:
    if keys[-1:] == [_SECTION]:
        return f"expected 'name: value' lines under {_SECTION}, with a space after each colon"
    return f"a value must stand under a node name or /**, then {_SECTION} (two underscores)"


def _read_text(path: Path) -> str:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_FILE_BYTES + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > MAX_FILE_BYTES:
        raise ValueError(f"{path} is over {MAX_FILE_BYTES >> 20} MiB: it is no parameter file")
    encoding = "utf-16" if data[:2] in (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE) else "utf-8-sig"
    try:
        text = data.decode(encoding)
    except UnicodeDecodeError as error:
        line = error.object[: error.start].count(b"\n") + 1
        raise ValueError(f"{path}, line {line}: the text is not UTF-8; save it as UTF-8") from None
    if "\0" in text:
        line = text[: text.index("\0")].count("\n") + 1
        raise ValueError(
            f"{path}, line {line}: a zero byte, as in UTF-32 or in UTF-16 with no byte-order "
            "mark; save the file as UTF-8"
        )
    return text


def _syntax_problem(error: yaml.YAMLError, text: str) -> str:
    if isinstance(error, yaml.reader.ReaderError):
        character = chr(error.character) if isinstance(error.character, int) else error.character
        line = text[: text.find(character)].count("\n") + 1
        return f"line {line}: the control character {character!r} is not allowed"
    assert isinstance(error, yaml.MarkedYAMLError)
    index = error.problem_mark.line if error.problem_mark else 0
    lines = text.splitlines()
    if index < len(lines) and re.match(r" *\t", lines[index]):
        return f"line {index + 1}: a tab indents this line; YAML takes spaces only"
    return f"line {index + 1}: {error.problem}"


def _odd_space(text: str) -> str:
    """Find what text pasted from a web page often has, and no editor shows."""
    for number, line in enumerate(text.splitlines(), 1):
        if "\xa0" in line.partition("#")[0]:
            return f"line {number}: a non-breaking space; use ordinary spaces"
    return ""


def _line(event: yaml.Event) -> int:
    return event.start_mark.line + 1 if event.start_mark else 1
