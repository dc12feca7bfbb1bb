"""A bag of CoM states and contacts, opened as the user asked, and the controller run over it."""

import contextlib
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from balance_controller import _wire
from balance_controller._wire import SECOND
from balance_controller.bags import load_settings
from balance_controller.bags.formats import Bag, msgs
from balance_controller.bags.formats.sample import STATUS, Sample, read_sample
from balance_controller.bags.replay._clock import choose_clock
from balance_controller.bags.replay._events import LiveParameters
from balance_controller.bags.replay._outcome import Choices, Outcome, stored_parameters
from balance_controller.bags.replay._schedule import Item, steps
from balance_controller.bags.replay._topics import find_topics
from balance_controller.control import Settings, Supervisor
from balance_controller.parameters import declarations

_FEEDS = (  # in the node's order
    (msgs.POLYGON, _wire.feed_polygon),
    (msgs.CLOUD, _wire.feed_cloud),
    (msgs.TARGET, _wire.feed_target),
    (msgs.STATE, _wire.feed_state),
)
_MAX_NOTICES = 20


class Session:
    """The topics, settings and clock for a bag.

    Args:
        bag: The open bag.
        choices: The user's options.
        replay: Compute commands even if the bag holds some.

    Attributes:
        computes: Whether the commands to show are computed here.
        compares: Whether recorded ones stand beside them.
        settings: Those at the start.
    """

    def __init__(self, bag: Bag, choices: Choices, *, replay: bool) -> None:
        self.bag, self.choices = bag, choices
        self.topics = topics = find_topics(bag, choices.topics, choices.node)
        self.computes = replay or not topics.recorded
        if self.computes:
            topics.replayed = None
            topics.require_inputs(bag)
        self.compares = bool(topics.recorded if self.computes else topics.replayed)
        stored = stored_parameters(bag)
        self.parameter_files = [Path(file) for file in choices.params] or stored
        self.settings = load_settings(
            self.parameter_files, topics.node, choices.assignments, bag.note
        )
        if not self.parameter_files:
            bag.note("the bag stores no parameters, so the defaults apply (see --params)")
        self._live = LiveParameters(
            self.settings,
            _values,
            topics.node,
            pinned=choices.pinned,
            declared=not choices.params,
            note=bag.note,
        )
        flown = self.settings
        if self.computes and self.compares and stored:
            with contextlib.suppress(ValueError):  # which may be why the user gave others
                flown = load_settings(stored, topics.node)
        self._flown = (
            LiveParameters(flown, _values, topics.node) if flown != self.settings else None
        )
        self._period = round(SECOND / self.settings.control_rate)
        self.clock = choose_clock(bag, topics, choices.clock, self._period)

    @property
    def in_force(self) -> Settings:
        """The settings at the last outcome."""
        return self._live.current

    @property
    def flown(self) -> Settings:
        """Those that the recorded node had then, as far as they are known."""
        return (self._flown or self._live).current

    def outcomes(self) -> Iterator[Outcome]:
        """Go through the bag, once."""
        supervisor = Supervisor(self._runnable(self.settings))
        notices = set[str]()
        own_ticks = self.computes and self.clock == "commands"
        command, recorded, data, state = None, None, b"", b""
        for step in steps(
            self.bag, self.topics, self.clock, self._period, progress=self.choices.progress
        ):
            # The node finds the newest message of each input in its queues.
            newest = {item.topic.type: item.data for item in step.items}
            changes = self._follow(supervisor, step.items) if msgs.PARAMETERS in newest else ()
            for kind, feed in _FEEDS:
                if kind in newest:
                    feed(supervisor, newest[kind])
            state = newest.get(msgs.STATE, state)
            if self.compares and not own_ticks:
                recorded = self._newest_recorded(step.items) or recorded
            tick = step.tick
            if tick is None:
                yield Outcome(step, changes=changes)
                continue
            new = supervisor.tick(tick.time)
            if self.computes:
                # A compute time of zero keeps the output the same from run to run.
                data = _wire.encode_command(new, tick.time, supervisor.frame, 0.0)
                command = read_sample(data, new.reason)
                recorded = tick.command or recorded
            else:  # the message lacks the cause, which the same inputs give again
                command = tick.command
                if command and command.fields[STATUS] == new.status:
                    command.reason = new.reason
            for notice in supervisor.take_notices():
                if len(notices) < _MAX_NOTICES and notice not in notices:
                    notices.add(notice)
                    self.bag.note(f"at {step.elapsed / SECOND:.3f} s: {notice}")
            contact, warning = supervisor.contact, supervisor.warning
            yield Outcome(step, command, recorded, contact, data, state, warning, changes)
        if command is None:
            raise ValueError(
                f"{self.bag.path} has nothing readable to tick at; " + "; ".join(self.bag.notes)
            )

    def _runnable(self, settings: Settings) -> Settings:
        """Commands that are not shown need no slow or missing solver."""
        return settings if self.computes else settings.replace(solver="native")

    def _follow(self, supervisor: Supervisor, items: list[Item]) -> Sequence[str]:
        events = [item.data for item in items if item.topic.type == msgs.PARAMETERS]
        if self._flown:
            self._flown.take(events, lambda _: None)
        changes = self._live.take(events, lambda new: supervisor.configure(self._runnable(new)))
        if self.clock != "commands" and self.in_force.control_rate != self.settings.control_rate:
            self.bag.note("control_rate changes in the run, but the ticks keep their first rate")
        return changes

    def _newest_recorded(self, items: list[Item]) -> Sample | None:
        for item in reversed(items):
            if item.topic == self.topics.recorded:
                try:
                    return read_sample(item.data)
                except ValueError:
                    self.bag.note(f"unreadable commands on {item.topic.name} are left out")
        return None


def _values(settings: Settings) -> dict[str, Any]:
    return {name: getattr(settings, name) for name in declarations(Settings)}
