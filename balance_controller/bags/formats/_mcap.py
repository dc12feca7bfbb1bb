"""MCAP files, with or without their end. The format is specified at https://mcap.dev/spec."""

import enum
import functools
import struct
import zlib
from collections import Counter
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from balance_controller.bags.formats._storage import (
    Block,
    Contents,
    Message,
    Topic,
    decompress,
    read_at,
    text_of,
)

MAGIC = b"\x89MCAP0\r\n"
_RECORD = struct.Struct("<BQ")  # opcode, length
_MESSAGE_HEAD = struct.Struct("<H4xQ8x")  # channel, log time
_CHUNK_HEAD = struct.Struct("<Q8xQI")  # first log time, decoded size, CRC
_RUN_BYTES = 1 << 20


class _Opcode(enum.IntEnum):
    """The kinds of record that are read."""

    FOOTER = 2
    SCHEMA = 3
    CHANNEL = 4
    MESSAGE = 5
    CHUNK = 6
    STATISTICS = 11


_MESSAGE = _Opcode.MESSAGE.value  # quicker in a loop


class _Span(NamedTuple):
    """The body of a chunk, or a run of records outside any chunk."""

    start: int
    offset: int
    size: int
    chunk: bool


def survey(path: Path, contents: Contents) -> None:
    """Add the topics and blocks of one file to `contents`."""
    file = _File(path, contents)
    for channel in file.channels:
        contents.topics[file.topic(channel)] += file.counts[channel]
    contents.blocks += [
        Block(span.start, functools.partial(file.load, span)) for span in file.spans
    ]


class _File:
    def __init__(self, path: Path, contents: Contents) -> None:
        self._path, self._contents = path, contents
        self._schemas: dict[int, str] = {}
        self.channels: dict[int, tuple[str, int, str]] = {}  # topic, schema, encoding
        self.counts: Counter[int] = Counter()
        self.spans: list[_Span] = []
        with path.open("rb") as stream:
            self._closed = self._walk(stream)
        if not self._closed:
            contents.cut_short(path)
        if not (self._closed and self._has_summary()):
            self._count()

    def topic(self, channel: int) -> Topic:
        name, schema, encoding = self.channels[channel]
        return Topic(name, self._schemas.get(schema, "no type"), encoding)

    def load(self, span: _Span, topics: Collection[Topic]) -> list[Message]:
        wanted = {c: topic for c in self.channels if (topic := self.topic(c)) in topics}
        data, messages = self._read(span), []
        for opcode, begin, end in _records(data):
            if opcode == _MESSAGE and begin + _MESSAGE_HEAD.size <= end:
                channel, time = _MESSAGE_HEAD.unpack_from(data, begin)
                if channel in wanted:
                    messages.append((time, wanted[channel], data[begin + _MESSAGE_HEAD.size : end]))
        return messages

    def _walk(self, stream: BinaryIO) -> bool:
        """Find the spans without opening a chunk. Return whether the footer was reached."""
        offset, file_size = len(MAGIC), self._path.stat().st_size
        while offset + _RECORD.size + _CHUNK_HEAD.size <= file_size:
            stream.seek(offset)
            head = stream.read(_RECORD.size + _CHUNK_HEAD.size)
            opcode, size = _RECORD.unpack_from(head)
            begin = offset + _RECORD.size
            if opcode in (0, _Opcode.FOOTER):  # 0: space that the file system never filled
                return opcode == _Opcode.FOOTER
            if opcode == _Opcode.CHUNK:
                start = _CHUNK_HEAD.unpack_from(head, _RECORD.size)[0]
                self.spans.append(_Span(start, begin, min(size, file_size - begin), chunk=True))
            elif begin + size > file_size:
                break
            elif opcode == _MESSAGE:
                time = _MESSAGE_HEAD.unpack_from(head, _RECORD.size)[1]
                self._extend_run(time, offset, _RECORD.size + size)
            elif opcode in (_Opcode.SCHEMA, _Opcode.CHANNEL, _Opcode.STATISTICS):
                stream.seek(begin)
                self._learn(opcode, stream.read(size))
            offset = begin + size
        return False

    def _extend_run(self, time: int, offset: int, size: int) -> None:
        run = self.spans[-1] if self.spans else None
        if run and not run.chunk and offset + size - run.offset < _RUN_BYTES:
            size += offset - run.offset
            self.spans[-1] = _Span(min(run.start, time), run.offset, size, chunk=False)
        else:
            self.spans.append(_Span(time, offset, size, chunk=False))

    def _learn(self, opcode: int, body: bytes) -> None:
        try:
            if opcode == _Opcode.SCHEMA:
                self._schemas[struct.unpack_from("<H", body)[0]] = _string(body, 2)[0]
            elif opcode == _Opcode.CHANNEL:
                channel, schema = struct.unpack_from("<HH", body)
                name, offset = _string(body, 4)
                self.channels[channel] = (name, schema, _string(body, offset)[0])
            elif opcode == _Opcode.STATISTICS:
                (size,) = struct.unpack_from("<I", body, 42)
                self.counts = Counter(dict(struct.iter_unpack("<HQ", body[46 : 46 + size])))
        except struct.error:
            self._contents.damaged(self._path)

    def _has_summary(self) -> bool:
        return bool(self.counts) and all(
            channel in self.channels and self.channels[channel][1] in self._schemas
            for channel in self.counts
        )

    def _count(self) -> None:
        self.counts = Counter()
        for span in self.spans:
            data = self._read(span)
            for opcode, begin, end in _records(data):
                if opcode == _MESSAGE:
                    self.counts[int.from_bytes(data[begin : begin + 2], "little")] += 1
                else:
                    self._learn(opcode, data[begin:end])

    def _read(self, span: _Span) -> bytes:
        """Return the records of a span: all, none if it is damaged, or those before the cut."""
        data = read_at(self._path, span.offset, span.size)
        torn = not self._closed and span == self.spans[-1]
        if span.chunk:
            _, size, crc = _CHUNK_HEAD.unpack_from(data.ljust(_CHUNK_HEAD.size, b"\0"))
            try:
                compression, offset = _string(data, _CHUNK_HEAD.size)
                (packed_size,) = struct.unpack_from("<Q", data, offset)
                packed = data[offset + 8 : offset + 8 + packed_size]
                data = decompress(packed, compression.rstrip("\0"))
            except struct.error:
                data = b""
            except ValueError:
                if not torn:
                    raise
                data = b""
            if not torn and (len(data) != size or crc not in (0, zlib.crc32(data))):
                self._contents.damaged(self._path)
                return b""
        if torn and self._ends_in_zeros(span):
            return data.rstrip(b"\0")  # so that a message with unfilled space counts as cut
        return data

    def _ends_in_zeros(self, span: _Span) -> bool:
        """Whether the span ends in a zero, with no record after it."""
        end = span.offset + span.size
        return not any(read_at(self._path, end - 1, 2))


def _records(data: bytes) -> Iterator[tuple[int, int, int]]:
    """Yield the opcode and the bounds of the body of each whole record."""
    end, limit, unpack = 0, len(data), _RECORD.unpack_from
    while (begin := end + 9) <= limit:
        opcode, size = unpack(data, end)
        end = begin + size
        if not opcode or end > limit:
            return
        yield opcode, begin, end


def _string(data: bytes, offset: int) -> tuple[str, int]:
    """Return a string and the offset that follows it."""
    end = offset + 4 + struct.unpack_from("<I", data, offset)[0]
    if end > len(data):
        raise struct.error("the string overruns its record")
    return text_of(data[offset + 4 : end]), end
