"""Writing a bag."""

import os
from pathlib import Path

from rosbags.interfaces import Connection
from rosbags.rosbag2 import CompressionFormat, CompressionMode, StoragePlugin, Writer

from balance_controller.bags._parameters import STORED_PARAMETERS, parameter_text
from balance_controller.bags._types import typestore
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
        if os.path.lexists(path):
            raise FileExistsError(f"{os.fspath(path)} exists already")
        self._connections: dict[tuple[str, str], Connection] = {}
        self._writer = Writer(Path(path), version=8, storage_plugin=StoragePlugin.MCAP)
        self._writer.set_compression(CompressionMode.STORAGE, CompressionFormat.ZSTD)
        self._writer.open()
        if settings is not None:
            Path(path, STORED_PARAMETERS).write_text(parameter_text(settings), encoding="utf-8")

    def __enter__(self) -> "Recorder":
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def write(self, topic: str, type_name: str, time_ns: int, data: bytes) -> None:
        """Add one message in CDR, of a standard type or BalanceCommand, received at `time_ns`."""
        connection = self._connections.get((topic, type_name)) or self._connect(topic, type_name)
        if time_ns < 0:
            raise ValueError(f"a bag cannot hold the negative time {time_ns} ns")
        self._writer.write(connection, time_ns, data)

    def close(self) -> None:
        """Write the index and metadata.yaml. Closing again does nothing."""
        if self._writer.storage:
            self._writer.close()

    def _connect(self, topic: str, type_name: str) -> Connection:
        if type_name not in typestore().types:
            raise ValueError(f"unknown type {type_name!r}; spell it as in 'nav_msgs/msg/Odometry'")
        connection = self._writer.add_connection(topic, type_name, typestore=typestore())
        self._connections[topic, type_name] = connection
        return connection
