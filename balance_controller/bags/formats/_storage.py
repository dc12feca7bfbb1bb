"""What the readers of the three file formats have in common.

The package reads the containers itself, because rosbags refuses a file that was not closed, whose
last second is the one that explains the fall, and holds the whole index of a ROS 1 bag in memory.
"""

import bz2
import dataclasses
import sys
from collections import Counter
from collections.abc import Callable, Collection
from pathlib import Path
from typing import Any, NamedTuple

import lz4.frame

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

ZSTD_MAGIC = b"\x28\xb5\x2f\xfd"
MAX_BLOCK_BYTES = 1 << 30
_DECOMPRESSORS: dict[str, Callable[[], Any]] = {
    "zstd": zstd.ZstdDecompressor,
    "lz4": lz4.frame.LZ4FrameDecompressor,
    "bz2": bz2.BZ2Decompressor,
}
_STEP = 1 << 16


class Topic(NamedTuple):
    """A topic, with its type in the ROS 2 spelling."""

    name: str
    type: str
    encoding: str = "cdr"


Message = tuple[int, Topic, bytes]  # receive time in ns, topic, CDR


class Block(NamedTuple):
    """A part of a file that is small enough to load at once."""

    start: int  # no message in it was received earlier
    load: Callable[[Collection[Topic]], list[Message]]


@dataclasses.dataclass
class Contents:
    """What a bag holds. The reader of each file adds to it."""

    topics: Counter[Topic] = dataclasses.field(default_factory=Counter)
    blocks: list[Block] = dataclasses.field(default_factory=list)
    notes: list[str] = dataclasses.field(default_factory=list)

    def note(self, text: str) -> None:
        """Keep `text` for the user, once."""
        if text not in self.notes:
            self.notes.append(text)

    def cut_short(self, path: Path) -> None:
        """Note that a file has no proper end."""
        self.note(f"{path.name} is cut short, as by a power loss; what it holds is used")

    def damaged(self, path: Path) -> None:
        """Note that a block cannot be read."""
        self.note(f"{path.name} is damaged; the messages that cannot be read are left out")


def text_of(raw: bytes | str) -> str:
    """Decode a name, whatever bytes it has."""
    return raw if isinstance(raw, str) else raw.decode(errors="replace")


def read_at(path: Path, offset: int, size: int) -> bytes:
    """Return up to `size` bytes from `offset`."""
    with path.open("rb") as file:
        file.seek(offset)
        return file.read(min(size, MAX_BLOCK_BYTES))


def decompress(data: bytes, compression: str) -> bytes:
    """Return as much of `data` as can be decoded, up to MAX_BLOCK_BYTES."""
    if compression in ("", "none"):
        return data
    if compression not in _DECOMPRESSORS:
        raise ValueError(f"the bag is compressed with {compression!r}, not zstd, lz4 or bz2")
    decoder, parts, room = _DECOMPRESSORS[compression](), [], MAX_BLOCK_BYTES
    try:
        for offset in range(0, len(data), _STEP):  # in steps, to keep what precedes a fault
            piece = data[offset : offset + _STEP]
            # lz4 allocates its limit at once, and cannot expand a piece by more than 255.
            parts.append(decoder.decompress(piece, -1 if compression == "lz4" else room))
            room -= len(parts[-1])
            if decoder.eof or room <= 0:
                break
    except (zstd.ZstdError, RuntimeError, OSError):
        pass
    return b"".join(parts)


def unpack_file(source: Path, target: Path) -> bool:
    """Decompress a zstd file as far as it goes. Return whether it was whole."""
    with zstd.open(source, "rb") as packed, target.open("wb") as plain:
        try:
            while piece := packed.read1(_STEP):
                plain.write(piece)
        except (EOFError, zstd.ZstdError):
            return False
    return True
