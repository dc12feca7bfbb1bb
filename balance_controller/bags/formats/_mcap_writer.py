"""Writing an indexed MCAP file with zstd chunks.

The writer of rosbags takes several times as long for a message, and replay writes four a tick.
"""

import struct
import zlib
from collections import Counter
from pathlib import Path

from balance_controller.bags.formats._mcap import MAGIC, Opcode
from balance_controller.bags.formats._storage import zstd

_CHUNK_BYTES = 1 << 20
_MESSAGE = struct.Struct("<BQH4xQQ")  # opcode, length, channel, log time, publish time
_MESSAGE_FIELDS = _MESSAGE.size - 9
_MESSAGE_OPCODE = Opcode.MESSAGE.value


class McapWriter:
    """A new file of the ros2 profile.

    Attributes:
        counts: The number of messages by channel. These three are complete after `flush`.
        start, end: The earliest and the latest time.
    """

    def __init__(self, path: Path) -> None:
        self._file = path.open("xb")
        self._file.write(MAGIC + _record(Opcode.HEADER, _text("ros2"), _text("balance_controller")))
        self.counts: Counter[int] = Counter()
        self.start = self.end = 0
        self._schemas: dict[str, int] = {}
        self._summary: dict[Opcode, list[bytes]] = {
            opcode: [] for opcode in (Opcode.SCHEMA, Opcode.CHANNEL, Opcode.CHUNK_INDEX)
        }
        self._chunk = bytearray()
        self._index: dict[int, list[int]] = {}  # by channel: time, offset, time, offset...

    def add_channel(self, topic: str, type_name: str, definition: str, type_hash: str) -> int:
        """Declare a topic, and return its channel."""
        if type_name not in self._schemas:
            schema = self._schemas[type_name] = len(self._schemas) + 1
            texts = map(_text, (type_name, "ros2msg", definition))
            self._declare(Opcode.SCHEMA, struct.pack("<H", schema), *texts)
        channel = len(self._index) + 1
        extras = map(_text, ("offered_qos_profiles", "", "topic_type_hash", type_hash))
        keys = struct.pack("<HH", channel, self._schemas[type_name])
        self._declare(Opcode.CHANNEL, keys, _text(topic), _text("cdr"), _sized(b"".join(extras)))
        self._index[channel] = []
        return channel

    def write(self, channel: int, time: int, data: bytes) -> None:
        """Add a message."""
        chunk = self._chunk
        head = _MESSAGE.pack(_MESSAGE_OPCODE, _MESSAGE_FIELDS + len(data), channel, time, time)
        self._index[channel] += time, len(chunk)
        chunk += head + data
        if len(chunk) > _CHUNK_BYTES:
            self.flush()

    def flush(self) -> None:
        """End the chunk."""
        chunk, file = self._chunk, self._file
        indexes = {channel: index for channel, index in self._index.items() if index}
        if not indexes:
            return
        start = min(min(index[::2]) for index in indexes.values())
        end = max(max(index[::2]) for index in indexes.values())
        self.start, self.end = min(self.start, start) if self.counts else start, max(self.end, end)

        packed, offset = zstd.compress(chunk, 1), file.tell()
        head = struct.pack("<QQQI", start, end, len(chunk), zlib.crc32(chunk))
        compression = _text("zstd") + struct.pack("<Q", len(packed))
        size = file.write(_record(Opcode.CHUNK, head, compression, packed))
        places = b""
        for channel, index in indexes.items():
            places += struct.pack("<HQ", channel, file.tell())
            entries = _sized(struct.pack(f"<{len(index)}Q", *index))
            file.write(_record(Opcode.MESSAGE_INDEX, struct.pack("<H", channel), entries))
            self.counts[channel] += len(index) // 2
            index.clear()
        self._summary[Opcode.CHUNK_INDEX].append(
            _record(
                Opcode.CHUNK_INDEX,
                struct.pack("<4Q", start, end, offset, size),
                _sized(places),
                struct.pack("<Q", file.tell() - offset - size),
                compression,
                struct.pack("<Q", len(chunk)),
            )
        )
        chunk.clear()

    def close(self) -> None:
        """Write the summary and the footer."""
        with self._file as file:
            self.flush()
            file.write(_record(Opcode.DATA_END, bytes(4)))
            summary, offsets = file.tell(), b""
            for opcode, records in (*self._summary.items(), (Opcode.STATISTICS, [self._totals()])):
                if records:
                    group = struct.pack("<BQQ", opcode, file.tell(), file.write(b"".join(records)))
                    offsets += _record(Opcode.SUMMARY_OFFSET, group)
            footer = _record(Opcode.FOOTER, struct.pack("<QQ4x", summary, file.tell()))
            file.write(offsets + footer + MAGIC)

    def _declare(self, opcode: Opcode, *fields: bytes) -> None:
        self._summary[opcode].append(_record(opcode, *fields))
        self._file.write(self._summary[opcode][-1])

    def _totals(self) -> bytes:
        chunks = len(self._summary[Opcode.CHUNK_INDEX])
        numbers = self.counts.total(), len(self._schemas), len(self._index), 0, 0, chunks
        counts = b"".join(struct.pack("<HQ", *count) for count in sorted(self.counts.items()))
        head = struct.pack("<QHIIIIQQ", *numbers, self.start, self.end)
        return _record(Opcode.STATISTICS, head, _sized(counts))


def _record(opcode: Opcode, *fields: bytes) -> bytes:
    return b"".join([struct.pack("<BQ", opcode, sum(map(len, fields))), *fields])


def _sized(data: bytes) -> bytes:
    return struct.pack("<I", len(data)) + data


def _text(text: str) -> bytes:
    return _sized(text.encode())
