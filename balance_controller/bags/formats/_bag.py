"""A bag of any kind as one stream of messages. Nothing here writes to the bag."""

import bisect
import itertools
import operator
import os
import tempfile
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path

from tqdm import tqdm

from balance_controller.bags.formats import _mcap, _ros1, _sqlite
from balance_controller.bags.formats._files import bag_path, storage_files
from balance_controller.bags.formats._storage import (
    ZSTD_MAGIC,
    Block,
    Contents,
    Message,
    Topic,
    decompress,
    read_at,
    unpack_file,
)
from balance_controller.bags.formats._timeline import Timeline

_time = operator.itemgetter(0)
_END_OF_TIME = 2_145_916_800 * 10**9  # ns; a stamp overflows in January 2038
_GLIMPSES = 5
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

    def __enter__(self) -> "Bag":
        return self

    def __exit__(self, *_: object) -> None:
        self._scratch.cleanup()

    def note(self, text: str) -> None:
        """Keep `text` for the user, once."""
        self._contents.note(text)

    def messages(self, topics: Iterable[Topic], *, progress: bool = False) -> Iterator[Message]:
        """Yield the messages of `topics` by receive time, and in file order where that ties.

        Times are mended where the recorder's clock was unset or set back. Memory holds only the
        blocks that overlap in time. `progress` draws a bar on a terminal.
        """
        blocks, wanted = self._contents.blocks, set(topics)
        in_order = all(one.start <= other.start for one, other in itertools.pairwise(blocks))
        parts = self._as_written(wanted) if in_order else self._by_start(wanted)
        waiting: list[Message] = []
        hidden = None if progress else True  # None: unless the output is a terminal
        with tqdm(parts, total=len(blocks), disable=hidden, leave=False, bar_format=_BAR) as bar:
            for start, messages in bar:
                due = bisect.bisect_right(waiting, start, key=_time)
                yield from waiting[:due]
                waiting = waiting[due:] + messages
                waiting.sort(key=_time)
        yield from waiting

    def glimpses(self, topics: Iterable[Topic]) -> Iterator[list[Message]]:
        """Yield the messages of `topics` in a few stretches from the start to the end.

        That is all of them in a small bag. Each stretch has its times mended by itself.
        """
        blocks, wanted = self._contents.blocks, set(topics)
        last = -1
        for number in range(_GLIMPSES):
            place = number * (len(blocks) - 1) // (_GLIMPSES - 1)
            for index in range(max(place, last + 1), len(blocks)):
                last, messages = index, self._load(blocks[index], wanted)
                if messages:
                    yield sorted(_moved(messages, Timeline(self.note).mend(messages)), key=_time)
                    break

    def _as_written(self, wanted: Collection[Topic]) -> Iterator[tuple[int, list[Message]]]:
        """Yield each block's messages, after a time that none of them precedes."""
        timeline = Timeline(self.note)
        for block in self._contents.blocks:
            start, messages = block.start + timeline.shift, self._load(block, wanted)
            yield start, _moved(messages, timeline.mend(messages))

    def _by_start(self, wanted: Collection[Topic]) -> Iterator[tuple[int, list[Message]]]:
        """The same for blocks that are out of order, which must all be read once to sort them."""
        timeline, plan = Timeline(self.note), []
        for block in self._contents.blocks:
            if messages := self._load(block, wanted):
                times = timeline.mend(messages)
                plan.append((min(map(_time, _moved(messages, times))), block, times))
        for start, block, times in sorted(plan, key=_time):
            yield start, _moved(self._load(block, wanted), times)

    def _load(self, block: Block, wanted: Collection[Topic]) -> list[Message]:
        loaded = block.load(wanted)
        messages = [
            # rosbag2 can compress each message; no CDR begins with these bytes.
            (message[0], message[1], decompress(message[2], "zstd"))
            if message[2].startswith(ZSTD_MAGIC)
            else message
            for message in loaded
            if 0 <= message[0] < _END_OF_TIME
        ]
        if len(messages) < len(loaded):
            self.note("messages received before 1970 or after 2037 are left out")
        return messages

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


def _moved(messages: list[Message], times: list[int] | int) -> list[Message]:
    """Return `messages` at the times that `Timeline.mend` gave."""
    if isinstance(times, list):
        return [(time, *message[1:]) for time, message in zip(times, messages, strict=True)]
    return [(time + times, topic, data) for time, topic, data in messages] if times else messages
