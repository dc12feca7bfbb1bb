"""The sqlite3 files of rosbag2, from any distribution, whole or cut short."""

import contextlib
import functools
import shutil
import sqlite3
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any

from balance_controller.bags.formats._storage import (
    Block,
    Contents,
    Message,
    Topic,
    read_at,
    text_of,
)

MAGIC = b"SQLite format 3\0"
_BLOCK_ROWS = 2000
_BLOCK_BYTES = 1 << 22


def survey(path: Path, contents: Contents, scratch: Path) -> None:
    """Add the topics and blocks of one file to `contents`."""
    path = _recovered(path, scratch, contents)
    file = _File(path, contents)
    query = "SELECT id, name, type, serialization_format FROM topics"
    file.topics = {key: Topic(*map(str, fields)) for key, *fields in file.rows(query)}
    counts: Counter[int] = Counter()
    first = rows = size = start = 0
    # By id, since the index of times is spread over the file and may have lost pages.
    query = "SELECT id, topic_id, timestamp, length(data) FROM messages ORDER BY id"
    for key, topic, time, length in file.rows(query):
        if not length or type(time) is not int:  # a row in space that was never filled
            continue
        counts[topic] += 1
        if not rows:
            first, start = key, time
        elif time < start:
            start = time
        rows, size, last = rows + 1, size + length, key
        if rows >= _BLOCK_ROWS or size >= _BLOCK_BYTES:
            contents.blocks.append(Block(start, functools.partial(file.load, first, last)))
            rows = size = 0
    if rows:
        contents.blocks.append(Block(start, functools.partial(file.load, first, last)))
    for key, topic in file.topics.items():
        contents.topics[topic] += counts[key]


class _File:
    def __init__(self, path: Path, contents: Contents) -> None:
        self._path, self._contents = path, contents
        self.topics: dict[int, Topic] = {}
        pages = int.from_bytes(read_at(path, 28, 4), "big")
        self._cut = path.stat().st_size < pages * _page_size(path)
        if self._cut:
            contents.cut_short(path)

    def load(self, first: int, last: int, topics: Collection[Topic]) -> list[Message]:
        wanted = {key: topic for key, topic in self.topics.items() if topic in topics}
        query = (
            f"SELECT timestamp, topic_id, data FROM messages WHERE id BETWEEN {first} AND {last} "
            f"AND topic_id IN ({','.join(map(str, wanted))}) AND typeof(data) = 'blob' "
            "AND typeof(timestamp) = 'integer' ORDER BY id"
        )
        return [(time, wanted[key], data) for time, key, data in self.rows(query)]

    def rows(self, query: str) -> Iterator[Any]:
        """Yield the rows that precede the first unreadable one."""
        # As immutable, SQLite neither locks the file nor makes others beside it.
        address = f"{self._path.resolve().as_uri()}?mode=ro&immutable=1"
        try:
            with contextlib.closing(sqlite3.connect(address, uri=True)) as database:
                database.text_factory = text_of
                database.execute("PRAGMA writable_schema=ON")  # tolerates missing pages
                yield from database.execute(query)
        except sqlite3.DatabaseError as error:
            if "no such" in str(error):
                raise ValueError(f"{self._path.name} is a database, but no bag: {error}") from None
            if not self._cut:
                self._contents.damaged(self._path)


def _page_size(path: Path) -> int:
    size = int.from_bytes(read_at(path, 16, 2), "big")
    return size if size > 1 else 65536  # which the header spells as 1


def _recovered(path: Path, scratch: Path, contents: Contents) -> Path:
    """Return a file that is safe to read: `path`, or a copy that SQLite may repair.

    After a crash the newest messages are in a journal, and to open that is to write to the file.
    The last page of a file that was cut would read as if it ended in zeros, so it is dropped.
    """
    beside = [path.with_name(path.name + suffix) for suffix in ("-wal", "-journal")]
    journals = [journal for journal in beside if journal.is_file() and journal.stat().st_size]
    size = path.stat().st_size
    spare = size % _page_size(path)
    if not journals and not spare:
        return path
    scratch.mkdir(exist_ok=True)
    copy = scratch / path.name
    for file in (path, *journals):
        if file.parent != scratch:
            shutil.copyfile(file, scratch / file.name)
    if spare:
        contents.cut_short(path)
        with copy.open("r+b") as stream:
            stream.truncate(size - spare)
    if journals:
        contents.note(f"{path.name} was not closed; the journal beside it is read too")
        try:
            with contextlib.closing(sqlite3.connect(copy)) as database:
                database.execute("PRAGMA journal_mode=DELETE")
        except sqlite3.DatabaseError:
            contents.damaged(path)
    return copy
