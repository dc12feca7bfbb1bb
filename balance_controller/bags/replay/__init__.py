"""The controller run over a bag: which topics it reads, when it ticks, and what it commands."""

import importlib
from typing import Any

from balance_controller.bags.replay._clock import CLOCKS, choose_clock
from balance_controller.bags.replay._opening import open_session
from balance_controller.bags.replay._outcome import (
    Body,
    Changes,
    Choices,
    Outcome,
    Replay,
    in_bursts,
)
from balance_controller.bags.replay._results import BAG, TABLE, recorded
from balance_controller.bags.replay._schedule import steps
from balance_controller.bags.replay._session import Session
from balance_controller.bags.replay._topics import (
    INPUT_NAMES,
    REPLAYED_COMMAND,
    Topics,
    find_topics,
)

__all__ = [
    "BAG",
    "CLOCKS",
    "INPUT_NAMES",
    "REPLAYED_COMMAND",
    "TABLE",
    "Body",
    "Changes",
    "Choices",
    "Outcome",
    "Replay",
    "Session",
    "Topics",
    "choose_clock",
    "find_topics",
    "in_bursts",
    "open_session",
    "recorded",
    "steps",
]

# Names of 0.1.0. They write a page too, so they live in `report`; nothing here uses them.
_MOVED = {"replay": "write_replay", "REPORT": "REPORT"}


def __getattr__(name: str) -> Any:
    if name not in _MOVED:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module("balance_controller.bags.report"), _MOVED[name])
