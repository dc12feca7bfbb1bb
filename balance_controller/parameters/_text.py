"""The text of a parameter file, and what editors and web pages do to it."""

import codecs
import re
from pathlib import Path

import yaml

MAX_FILE_BYTES = 1 << 20


def read_bytes(path: Path, most: int, kind: str) -> bytes:
    """Return a file of up to `most` bytes, the limit for its `kind`, or raise ValueError."""
    try:
        with path.open("rb") as file:
            data = file.read(most + 1)
    except OSError as error:
        raise ValueError(f"cannot read {path}: {error.strerror}") from None
    if len(data) > most:
        raise ValueError(f"{path} is over {most >> 20} MiB, the limit for {kind}")
    return data


def read_text(path: Path) -> str:
    """Return the text of a file in UTF-8 or UTF-16, or raise ValueError."""
    data = read_bytes(path, MAX_FILE_BYTES, "a parameter file")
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


def syntax_problem(error: yaml.YAMLError, text: str) -> str:
    """Say where the YAML is wrong, and how."""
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


def pasting_problem(text: str) -> str:
    """Find what came along with text from a web page or a chat, in a file that cannot be read."""
    for number, line in enumerate(text.splitlines(), 1):
        content = line.partition("#")[0]
        if re.match(r"\s*(```|~~~)", content):
            return f"line {number}: a Markdown code fence; keep only the lines between the fences"
        if "\xa0" in content:
            return f"line {number}: a non-breaking space; use ordinary spaces"
    return ""
