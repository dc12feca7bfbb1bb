"""A bag of any kind as one stream of messages. Nothing here writes to the bag."""

import bisect
import operator
import os
import tempfile
from collections.abc import Iterable, Iterator
from pathlib import Path

from tqdm import tqdm

from balance_controller.bags.formats import _mcap, _ros1, _sqlite
from balance_controller.bags.formats._files import bag_path, storage_files
from balance_controller.bags.formats._storage import (
    ZSTD_MAGIC,
    Contents,
    Message,
    Topic,
    decompress,
    read_at,
    unpack_file,
)

_time = operator.itemgetter(0)
_END_OF_TIME = 2_145_916_800 * 10**9  # ns; a stamp overflows in January 2038
_BAR = "{percentage:3.0f}%|{bar}| {elapsed}, {remaining} left"


class Bag:
    """An open bag, and a context manager.

    Attributes:
        path: The folder or the file.
        files: The storage files.
        topics: The number of messages of each topic.
        notes: What the user should know about the bag. Reading may add to them.
    """

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self.path = bag_path(Path(path))
        self._contents = Contents()
        self.topics, self.notes = self._contents.topics, self._contents.notes
        self.files = storage_files(self.path, self._contents)
        self._scratch = tempfile.TemporaryDirectory(prefix="balancectl-")
        try:
            for file in self.files:
                self._survey(file)
        except BaseException:
            self._scratch.cleanup()
            raise
        self._contents.blocks.sort(key=_time)

    def __enter__(self) -> "Bag":
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    def note(self, text: str) -> None:
        """Keep `text` for the user, once."""
        self._contents.note(text)

    def messages(self, topics: Iterable[Topic], *, progress: bool = False) -> Iterator[Message]:
        """Yield the messages of `topics` by receive time, and in file order where that ties.

        Memory holds only the blocks that overlap in time. `progress` draws a bar on a terminal.
        """
        wanted = set(topics)
        waiting: list[Message] = []
        hidden = None if progress else True  # None: unless the output is a terminal
        with tqdm(self._contents.blocks, disable=hidden, leave=False, bar_format=_BAR) as blocks:
            for block in blocks:
                due = bisect.bisect_right(waiting, block.start, key=_time)
                yield from waiting[:due]
                waiting = waiting[due:] + [
                    # rosbag2 can compress each message; no CDR begins with these bytes.
                    (message[0], message[1], decompress(message[2], "zstd"))
                    if message[2].startswith(ZSTD_MAGIC)
                    else message
                    for message in block.load(wanted)
                ]
                waiting.sort(key=_time)
                if waiting and not 0 <= waiting[0][0] <= waiting[-1][0] < _END_OF_TIME:
                    self.note("messages received before 1970 or after 2037 are left out")
                    waiting = [message for message in waiting if 0 <= message[0] < _END_OF_TIME]
        yield from waiting

    def _survey(self, file: Path) -> None:
        scratch = Path(self._scratch.name)
        if not file.is_file():
            raise ValueError(f"{file} is not a regular file")
        if read_at(file, 0, 4) == ZSTD_MAGIC:
            packed, file = file, scratch / file.stem
            if not unpack_file(packed, file):
                self._contents.cut_short(file)
        magic = read_at(file, 0, 16)
        if magic.startswith(_mcap.MAGIC):
            _mcap.survey(file, self._contents)
        elif magic.startswith(_sqlite.MAGIC):
            _sqlite.survey(file, self._contents, scratch)
        elif magic.startswith(_ros1.MAGIC):
            _ros1.survey(file, self._contents)
        elif len(magic) < 16 or not any(magic):
            self.note(f"{file.name} is empty, as after a power loss")
        elif len(self.files) > 1:
            self._contents.damaged(file)
        else:
            raise ValueError(f"{file.name} is no bag: it is not MCAP, sqlite3 or ROS 1 format 2.0")
