"""Stamped inputs: which message of a topic is in force at a given time."""

import dataclasses
from typing import Any

_SIM_TIME_HINT = "; the clocks differ, and use_sim_time is the likely cure"
_ANOTHER_CLOCK = 60 * 10**9  # ns: no transport is this late


@dataclasses.dataclass(slots=True, eq=False)
class Message:
    """`problem` says why the message cannot be used. A stamp of 0 means that it has none."""

    stamp: int
    frame: str
    content: Any
    problem: str = ""


class Channel:
    """One input. Messages are judged at a tick, since only then is the time known.

    Attributes:
        current: The message in force.
        problem: Why the input cannot be used, or nothing.
        other_clock: Whether `current` was far too old when it arrived.
    """

    def __init__(self, name: str, notices: dict[str, None]) -> None:
        self._name, self._notices = name, notices
        self._latest: Message | None = None
        self._judged, self._newest = True, 0
        self.current: Message | None = None
        self.problem = ""
        self.other_clock = False

    def receive(self, message: Message) -> None:
        self._latest, self._judged = message, False

    def update(self, now: int, lead: int) -> bool:
        """Judge the latest message, which may be `lead` ahead. Return whether it came in force."""
        message = self._latest
        if self._judged or message is None:
            return False
        if message.problem:
            self._judged, self.problem = True, message.problem
            return False
        if message.stamp == 0 and now != 0:
            message.stamp = now
            self._notices[f"the {self._name} has a zero stamp; its time of arrival is used"] = None
        if message.stamp > now + lead:  # it is judged again at each tick, until its time comes
            hint = _SIM_TIME_HINT if message.stamp > now + _ANOTHER_CLOCK else ""
            self.problem = f"the {self._name} is stamped in the future{hint}"
            return False
        self._judged = True
        if self.current is not None and message.stamp < self._newest:
            self._notices[f"a {self._name} came out of order, and was ignored"] = None
            return False
        self.current, self.problem = message, ""
        self._newest = min(message.stamp, now)  # one early stamp must not shut out those after it
        self.other_clock = message.stamp < now - _ANOTHER_CLOCK
        return True

    def rewind(self, now: int, lead: int) -> None:
        """The clock has gone back to `now`: keep only what could have been sent by then."""
        kept = [m for m in (self._latest, self.current) if m and m.stamp <= now + lead]
        self._latest = kept[0] if kept else None
        self.current, self.problem, self._judged = None, "", False

    def stale_reason(self) -> str:
        return f"the {self._name} is stale{_SIM_TIME_HINT if self.other_clock else ''}"
