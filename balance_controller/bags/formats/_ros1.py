"""ROS 1 bags of format 2.0, with or without their index. Messages come out as CDR."""

import functools
import io
import struct
from collections.abc import Collection, Iterator
from pathlib import Path
from typing import BinaryIO, NamedTuple

from rosbags.serde import SerdeError

from balance_controller.bags.formats._storage import (
    Block,
    Contents,
    Message,
    Topic,
    decompress,
    read_at,
    text_of,
)
from balance_controller.bags.formats.msgs import FOOTHOLDS, POLYGON, typestore

MAGIC = b"#ROSBAG V2.0\n"
_MESSAGE, _BAG_HEADER, _CHUNK, _CONNECTION = b"\2", b"\3", b"\5", b"\7"
_Fields = dict[bytes, bytes]


class _Chunk(NamedTuple):
    offset: int
    size: int
    compression: str


def survey(path: Path, contents: Contents) -> None:
    """Add the topics and blocks of one file to `contents`."""
    topics: dict[bytes, Topic] = {}
    for chunk in _chunks(path, contents):
        times = []
        for header, data in _records(path, chunk):
            connection = header.get(b"conn", b"")
            if header.get(b"op") == _CONNECTION:
                package, _, name = text_of(_fields(data).get(b"type", b"")).partition("/")
                topic = Topic(text_of(header.get(b"topic", b"")), f"{package}/msg/{name}")
                topics[connection] = topic
            elif header.get(b"op") == _MESSAGE and connection in topics:
                contents.topics[topics[connection]] += 1
                times.append(_time(header))
        if times:
            contents.blocks.append(Block(min(times), functools.partial(_load, path, chunk, topics)))
        else:
            contents.damaged(path)


def _chunks(path: Path, contents: Contents) -> Iterator[_Chunk]:
    file_size, index = path.stat().st_size, 0
    with path.open("rb") as stream:
        stream.seek(len(MAGIC))
        while record := _head(stream, file_size):
            header, size = record
            if header.get(b"op") == _BAG_HEADER:
                index = int.from_bytes(header.get(b"index_pos", b""), "little")
                if header.get(b"encryptor"):
                    raise ValueError(f"{path.name} is encrypted; run `rosbag decrypt` first")
            elif header.get(b"op") == _CHUNK:
                size = size or file_size - stream.tell()  # filled in when the chunk is closed
                yield _Chunk(stream.tell(), size, text_of(header.get(b"compression", b"")))
            stream.seek(size, io.SEEK_CUR)
        if not 0 < index <= stream.tell() == file_size:
            contents.cut_short(path)


def _load(
    path: Path, chunk: _Chunk, topics: dict[bytes, Topic], wanted: Collection[Topic]
) -> list[Message]:
    messages = []
    for header, data in _records(path, chunk):
        topic = topics.get(header.get(b"conn", b""))
        if topic and header.get(b"op") == _MESSAGE and topic in wanted:
            messages.append((_time(header), topic, _as_cdr(data, topic.type)))
    return messages


def _as_cdr(data: bytes, kind: str) -> bytes:
    """Convert a message. A malformed one becomes empty, which no decoder accepts."""
    try:
        if kind in (POLYGON, FOOTHOLDS):  # rosbags would count up to a damaged length
            after_header = 16 + struct.unpack_from("<I", data, 12)[0]
            if struct.unpack_from("<I", data, after_header)[0] > len(data):
                return b""
        return bytes(typestore().ros1_to_cdr(data, kind))
    except (SerdeError, AssertionError, LookupError, struct.error, ValueError):
        return b""


def _records(path: Path, chunk: _Chunk) -> Iterator[tuple[_Fields, bytes]]:
    records = decompress(read_at(path, chunk.offset, chunk.size), chunk.compression)
    stream = io.BytesIO(records)
    while record := _head(stream, len(records)):
        header, size = record
        data = stream.read(size)
        if len(data) < size:
            return
        yield header, data


def _head(stream: BinaryIO, end: int) -> tuple[_Fields, int] | None:
    """Read the header of a record and the size of its data, if they are whole."""
    size = int.from_bytes(stream.read(4), "little")
    if not size or stream.tell() + size + 4 > end:
        return None
    return _fields(stream.read(size)), int.from_bytes(stream.read(4), "little")


def _fields(data: bytes) -> _Fields:
    fields, end = {}, 0
    while (begin := end + 4) <= len(data):
        end = begin + int.from_bytes(data[end:begin], "little")
        name, _, value = data[begin:end].partition(b"=")
        fields[name] = value
    return fields


def _time(header: _Fields) -> int:
    nanoseconds, seconds = divmod(int.from_bytes(header.get(b"time", b"")[:8], "little"), 1 << 32)
    return seconds * 1_000_000_000 + nanoseconds
