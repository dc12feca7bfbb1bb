"""Mistakes on the command line and in parameter files that ROS ignores, or reports obscurely."""

import contextlib
import difflib
import itertools
from collections.abc import Iterator, Sequence
from pathlib import Path

from rclpy.utilities import remove_ros_args

from balance_controller.parameters import applies, read_sections


def inspect(argv: Sequence[str], node: str) -> tuple[set[str], list[str]]:
    """Return the names that the files give to `node` in particular, and warnings.

    Raise ValueError for an argument or a whole file that would have no effect.
    """
    if stray := remove_ros_args(list(argv))[1:]:
        raise ValueError(f"unexpected argument '{stray[0]}'; see --help")
    own: set[str] = set()
    warnings = []
    for path in _parameter_files(argv):
        sections = read_sections(path)
        used = [section for section in sections if applies(section, node)]
        if not used:
            raise ValueError(
                f"{path} has no section for this node, {node}, only for {', '.join(sections)}; "
                f"the section /**/{_last_word(node)} holds in every namespace"
            )
        named = [section for section in used if "*" not in _last_word(section)]
        own.update(*(sections[section] for section in named))
        warnings += [
            f"{path}: the section {section} does not apply to this node, {node}"
            for section in sections
            if not named and difflib.get_close_matches(_last_word(section), [_last_word(node)])
        ]
    return own, warnings


@contextlib.contextmanager
def explained(argv: Sequence[str]) -> Iterator[None]:
    """Turn the failure of ROS to read its arguments into a ValueError that names the cause."""
    for path in _parameter_files(argv):
        read_sections(path)
    try:
        yield
    except (RuntimeError, TypeError) as error:
        raise ValueError(f"ROS cannot start: {error}") from None


def _parameter_files(argv: Sequence[str]) -> list[Path]:
    """A pipe is left to ROS, since it can be read only once."""
    paths = [Path(path) for flag, path in itertools.pairwise(argv) if flag == "--params-file"]
    return [path for path in paths if not path.is_fifo()]


def _last_word(name: str) -> str:
    return name.rpartition("/")[2]
