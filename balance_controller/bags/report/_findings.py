"""Everything that the report shows, gathered tick by tick in bounded memory."""

from typing import NamedTuple

import numpy as np

from balance_controller._checks import Array
from balance_controller._wire import SECOND
from balance_controller.bags.formats import msgs
from balance_controller.bags.formats.sample import NO_FIELDS, STATUS
from balance_controller.bags.replay import Outcome, Session
from balance_controller.bags.report._series import series
from balance_controller.bags.report._thinning import Thinner
from balance_controller.bags.report._verdict import Difference, Gaps, Verdict
from balance_controller.contact import table_of
from balance_controller.control import Status

MAX_CHANGES = 200
_BATCH = 2048


class Change(NamedTuple):
    """A tick whose status is not that of the tick before."""

    time: float
    status: Status
    reason: str


class Findings:
    """Call `add` with every outcome of the session, then `finish`."""

    def __init__(self, session: Session) -> None:
        self.session = session
        self.verdict, self.recorded, self.difference = Verdict(), Verdict(), Difference()
        settings = session.settings
        timeouts = dict.fromkeys((msgs.POLYGON, msgs.CLOUD), settings.contact_timeout)
        timeouts[msgs.STATE] = settings.state_timeout
        self.gaps = {
            topic: Gaps(timeouts[kind])
            for kind, topic in session.topics.inputs.items()
            if kind in timeouts
        }
        self.changes: list[Change] = []
        self.change_count = self.first_stamp = 0
        self.duration, self.frame = 0.0, ""
        self.names: list[str] = []  # of the columns in `thinner`
        self.thinner = Thinner(0)
        self.last_status = Status.WAITING
        self._times: list[int] = []
        self._new: list[float] = []
        self._old: list[float] = []
        self._contacts: list[Array | None] = []  # their tables: a Contact is 100 times larger

    def add(self, outcome: Outcome) -> None:
        """Take in one step."""
        step, command, recorded = outcome.step, outcome.command, outcome.recorded
        for item in step.items:
            if gaps := self.gaps.get(item.topic):
                gaps.add(item.stamp or item.received, step.elapsed)
        if command is None:
            return
        if command.fields[STATUS] != self.last_status or not self.changes:
            if not self.changes:
                self.first_stamp = command.stamp
            self.last_status = Status(int(command.fields[STATUS]))
            self.frame = self.frame or command.frame
            self.change_count += 1
            if len(self.changes) < MAX_CHANGES:
                change = Change(step.elapsed / SECOND, self.last_status, command.reason)
                self.changes.append(change)
        self._times.append(step.elapsed)
        self._contacts.append(table_of(outcome.contact) if outcome.contact else None)
        self._new += command.fields
        if self.session.compares:
            self._old += recorded.fields if recorded else NO_FIELDS
        if len(self._times) == _BATCH:
            self._digest()

    def finish(self) -> None:
        """Take in what is still pending."""
        if self._times:
            self._digest()
        session, ticks = self.session, self.thinner.count
        if session.computes and session.clock == "commands" and ticks > 10:
            rate = (ticks - 1) / max(self.duration - self.verdict.silence, 1e-9)
            if abs(rate / session.settings.control_rate - 1) > 0.2:
                session.bag.note(
                    f"the recorded commands set the ticks, at {rate:.0f} Hz, but control_rate is "
                    f"{session.settings.control_rate:g} Hz (see --clock)"
                )

    @np.errstate(all="ignore")  # a bag can hold any number
    def _digest(self) -> None:
        times = np.array(self._times) / SECOND
        new, old = np.fromiter(self._new, float).reshape(len(times), -1), None
        earlier = {self.verdict.first_loss, self.recorded.first_loss, None}
        self.verdict.add(times, new)
        if self.session.compares:
            old = np.fromiter(self._old, float).reshape(new.shape)
            self.recorded.add(times, old)
            self.difference.add(times, new, old)
        curves = {"time": times} | series(new, old, self._contacts)
        if not self.names:
            self.names, self.thinner = list(curves), Thinner(len(curves))
        losses = {self.verdict.first_loss, self.recorded.first_loss} - earlier
        self.thinner.add(
            np.column_stack(list(curves.values())),
            self._contacts,
            [int(np.searchsorted(times, loss)) for loss in losses if loss is not None],
        )
        self.duration = float(times[-1])
        self._times, self._new, self._old, self._contacts = [], [], [], []
