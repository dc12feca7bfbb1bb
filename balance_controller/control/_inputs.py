"""Stamped inputs: which message of a topic is in force at a given time."""

import dataclasses
from typing import Any

_SIM_TIME_HINT = "; the clocks differ, and use_sim_time is the likely cure"
_ANOTHER_CLOCK = 60 * 10**9  # ns: no transport is this late
_REORDERING = 10**8  # ns: a message that another has overtaken is younger than this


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
        replaced: Whether `current` follows a message with another stamp.
        other_clock: Whether `current` was far too old when it arrived.
    """

    def __init__(self, name: str, notices: dict[str, None]) -> None:
        self._name, self._notices = name, notices
        self._latest: Message | None = None
        self._judged, self._newest = True, 0
        self.current: Message | None = None
        self.problem = ""
        self.replaced = self.other_clock = False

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
        if (
            self.current is not None
            and message.stamp < self._newest
            and not self._admit(message, now)
        ):
            return False
        self.replaced |= self.current is not None and self.current.stamp != message.stamp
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

    def _admit(self, message: Message, now: int) -> bool:
        """Return whether a message that is older than the one in force replaces it all the same."""
        self._notices[f"a {self._name} came out of order, and was ignored"] = None
        return False


class ContactChannel(Channel):
    """A contact holds until the next, so no time-out makes up for one that is wrongly dropped.

    Its content is the bytes of its points: none if the robot is airborne.
    """

    def __init__(self, notices: dict[str, None]) -> None:
        super().__init__("contact", notices)
        self._doubted: tuple[Message, int] | None = None  # far too old, and since when
        self._orphan: Message | None = None  # from before the clock went back
        self._adoption: int | None = None  # when it comes in force again

    def receive(self, message: Message) -> None:
        orphan = self._orphan
        if orphan and (orphan.stamp, orphan.content) == (message.stamp, message.content):
            return  # a latching publisher has sent it again
        self._orphan = self._adoption = None
        self._latest, self._judged = message, False

    def update(self, now: int, lead: int) -> bool:
        if self._adoption is not None and now >= self._adoption:
            assert self._orphan is not None
            self._latest = dataclasses.replace(self._orphan, stamp=now)
            self._judged, self._adoption = False, None
            self._notices["no contact followed the jump of the clock; the last one holds"] = None
        if self._judged or not Channel.update(self, now, lead):
            return False
        self._doubted = None
        return True

    def rewind(self, now: int, lead: int, keep: bool = True) -> None:
        """With `keep`, the last contact holds unless a new one comes: it may have been latched."""
        last = self._orphan or self.current
        super().rewind(now, lead)
        self._doubted = self._adoption = None
        if keep and self._latest is None and last is not None:
            # A publisher that has sent several is given the time to send the next.
            self._orphan, self._adoption = last, now + (_REORDERING if self.replaced else 1)

    def _admit(self, message: Message, now: int) -> bool:
        """One that is too old to have been overtaken means that its publisher's clock went back.

        A stray message looks the same at first. So it counts once a second one follows, or no other
        has for a while; but a report of no contact, which only stops the commands, counts at once.
        """
        if message.stamp >= now - _REORDERING:
            return super()._admit(message, now)
        first, since = self._doubted = self._doubted or (message, now)
        if message.content and message.stamp <= first.stamp and now - since < _REORDERING:
            self._judged = False
            return False
        self._notices["the stamps of the contact went back; check its publisher's clock"] = None
        return True
