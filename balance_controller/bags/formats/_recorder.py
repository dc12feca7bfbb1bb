"""Writing a bag."""

import os
from pathlib import Path
from typing import Any

import yaml
from mcap.reader import SeekingReader
from mcap.writer import Writer

from balance_controller.bags import STORED_PARAMETERS, parameter_text
from balance_controller.bags.formats.msgs import typestore
from balance_controller.control import Settings


class Recorder:
    """Write a rosbag2 folder: one MCAP file with zstd chunks and the definition of every type.

    Use it as a context manager, or call `close`.

    Args:
        path: The folder, which must not exist.
        settings: The controller's settings. They are stored in the folder, where replay and
            report find them.
    """

    def __init__(self, path: str | os.PathLike[str], settings: Settings | None = None) -> None:
        self._folder = Path(path)
        self._folder.mkdir(parents=True)
        if settings is not None:
            (self._folder / STORED_PARAMETERS).write_text(parameter_text(settings), "utf-8")
        self._file_name = f"{self._folder.name}.mcap"
        self._file = (self._folder / self._file_name).open("xb")
        self._writer = Writer(self._file)
        self._writer.start("ros2", "balance_controller")
        self._schemas: dict[str, int] = {}
        self._channels: dict[tuple[str, str], int] = {}
        self._closed = False

    def __enter__(self) -> "Recorder":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def write(self, topic: str, type_name: str, time_ns: int, data: bytes) -> None:
        """Add one message in CDR, of a standard type or BalanceCommand, received at `time_ns`."""
        if self._closed:
            raise ValueError(f"{self._folder} is closed")
        if not 0 <= time_ns < 1 << 63:
            raise ValueError(f"a bag cannot hold the time {time_ns} ns")
        channel = self._channels.get((topic, type_name)) or self._add_channel(topic, type_name)
        self._writer.add_message(channel, time_ns, data, time_ns)

    def close(self) -> None:
        """Write the index and metadata.yaml. Closing again does nothing."""
        if not self._closed:
            self._closed = True
            with self._file:
                self._writer.finish()
            metadata = {"rosbag2_bagfile_information": self._information()}
            (self._folder / "metadata.yaml").write_text(yaml.safe_dump(metadata), "utf-8")

    def _add_channel(self, topic: str, type_name: str) -> int:
        store = typestore()
        if type_name not in store.types:
            raise ValueError(f"unknown type {type_name!r}; spell it as in 'nav_msgs/msg/Odometry'")
        if type_name not in self._schemas:
            definition = store.generate_msgdef(type_name, ros_version=2)[0].encode()
            self._schemas[type_name] = self._writer.register_schema(
                type_name, "ros2msg", definition
            )
        extras = {"offered_qos_profiles": "", "topic_type_hash": store.hash_rihs01(type_name)}
        channel = self._writer.register_channel(topic, "cdr", self._schemas[type_name], extras)
        self._channels[topic, type_name] = channel
        return channel

    def _information(self) -> dict[str, Any]:
        """Return version 8 of rosbag2's metadata, which later distributions read too."""
        with (self._folder / self._file_name).open("rb") as file:
            summary = SeekingReader(file).get_summary()
        totals = summary.statistics if summary else None
        assert totals

        def extent() -> dict[str, Any]:
            return {
                "starting_time": {"nanoseconds_since_epoch": totals.message_start_time},
                "duration": {"nanoseconds": totals.message_end_time - totals.message_start_time},
                "message_count": totals.message_count,
            }

        topics = [
            {
                "message_count": totals.channel_message_counts[channel],
                "topic_metadata": {
                    "name": topic,
                    "type": type_name,
                    "serialization_format": "cdr",
                    "offered_qos_profiles": "",
                    "type_description_hash": typestore().hash_rihs01(type_name),
                },
            }
            for (topic, type_name), channel in self._channels.items()
        ]
        return extent() | {
            "version": 8,
            "storage_identifier": "mcap",
            "relative_file_paths": [self._file_name],
            "files": [extent() | {"path": self._file_name}],
            "topics_with_message_count": topics,
            "compression_format": "",
            "compression_mode": "",
            "custom_data": {},
            "ros_distro": "",
        }
