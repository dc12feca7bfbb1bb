"""Stamps and commands as plain numbers.

Replay reads several a tick, and the general decoders of `_wire` would take a fifth of its time.
"""

import dataclasses
import functools
import math
import struct

from balance_controller._wire import SECOND, decode_command
from balance_controller.control import Status

# Places in Sample.fields, which are those of BalanceCommand after its header.
STATUS, STIFFNESS, MARGIN, STATE_AGE, COMPUTE_TIME = 0, 1, 12, 13, 14
COP, COM, CAPTURE_POINT = slice(2, 5), slice(5, 8), slice(9, 12)
NO_FIELDS = (math.nan,) * 15
IN_CONTROL = tuple(status.value for status in Status if status.in_control)

_STATUSES = frozenset(status.value for status in Status)
_STARTS = {b"\0\0": struct.Struct(">4xiI"), b"\0\1": struct.Struct("<4xiI")}


@dataclasses.dataclass(slots=True)
class Sample:
    """A command. Only one that was computed here has a reason."""

    stamp: int
    frame: str
    fields: tuple[float, ...]
    reason: str


def stamp_of(data: bytes) -> int:
    """Return the time that a message begins with, or 0 if it is unreadable."""
    try:
        seconds, nanoseconds = _STARTS[data[:2]].unpack_from(data)
    except (KeyError, struct.error):
        return 0
    stamp: int = seconds * SECOND + nanoseconds
    return stamp


def read_sample(data: bytes, reason: str = "") -> Sample:
    """Read a BalanceCommand. Raise ValueError if it is malformed."""
    name_end = 16 + int.from_bytes(data[12:16], "big" if data[1:2] == b"\0" else "little")
    layout, frame = _layout(data[:2], data[12:name_end], len(data))
    fields = layout.unpack_from(data)
    if fields[STATUS] not in _STATUSES:
        raise ValueError(f"{fields[STATUS]} is no status")
    return Sample(stamp_of(data), frame, fields, reason)


@functools.lru_cache(maxsize=16)
def _layout(order: bytes, name: bytes, size: int) -> tuple[struct.Struct, str]:
    """Have `_wire` check a blank message of this frame and size."""
    frame = decode_command((order + bytes(10) + name).ljust(size, b"\0")[:size]).frame
    offset = 12 + len(name)
    return struct.Struct(f"{_STARTS[order].format[0]}{offset}xB{(3 - offset) % 8}x14d"), frame
