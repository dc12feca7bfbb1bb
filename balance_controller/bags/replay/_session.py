"""A bag, opened as the user asked, and the controller run over it."""

import dataclasses
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

from balance_controller import _wire
from balance_controller._wire import SECOND
from balance_controller.bags import STORED_PARAMETERS, load_settings
from balance_controller.bags.formats import Bag, msgs
from balance_controller.bags.formats.sample import Sample, read_sample
from balance_controller.bags.replay._clock import choose_clock
from balance_controller.bags.replay._schedule import Item, Step, steps
from balance_controller.bags.replay._topics import find_topics
from balance_controller.contact import Contact
from balance_controller.control import Settings, Supervisor

_Feeds = Sequence[tuple[str, Callable[[Supervisor, bytes], None]]]
_CONTACT_FEEDS: _Feeds = (msgs.POLYGON, _wire.feed_polygon), (msgs.CLOUD, _wire.feed_cloud)
_FEEDS: _Feeds = (  # in the node's order
    *_CONTACT_FEEDS,
    (msgs.TARGET, _wire.feed_target),
    (msgs.STATE, _wire.feed_state),
)
_MAX_NOTICES = 20


@dataclasses.dataclass(frozen=True)
class Choices:
    """The options of the command line. `topics` maps state, contact, target or command."""

    params: Sequence[str | os.PathLike[str]] = ()
    assignments: Sequence[str] = ()
    node: str | None = None
    topics: dict[str, str | None] = dataclasses.field(default_factory=dict)
    clock: str | None = None
    progress: bool = False


@dataclasses.dataclass(slots=True)
class Outcome:
    """One step, with the command to show for it and the recorded one to compare that with."""

    step: Step
    command: Sample | None
    recorded: Sample | None
    contact: Contact | None
    data: bytes  # the command in CDR, if it was computed here


class Session:
    """The topics, settings and clock for a bag.

    Args:
        bag: The open bag.
        choices: The user's options.
        replay: Compute commands even if the bag holds some.
    """

    def __init__(self, bag: Bag, choices: Choices, *, replay: bool) -> None:
        self.bag, self.choices = bag, choices
        self.topics = topics = find_topics(bag, choices.topics, choices.node)
        self.computes = replay or not topics.recorded
        if self.computes:
            topics.replayed = None
            topics.require_inputs(bag)
        self.compares = bool(topics.recorded if self.computes else topics.replayed)
        self.parameter_files = [Path(file) for file in choices.params] or _stored_parameters(bag)
        self.settings = load_settings(
            self.parameter_files, topics.node, choices.assignments, bag.note
        )
        if not self.parameter_files:
            bag.note("the bag stores no parameters, so the defaults apply (see --params)")
        self._period = round(SECOND / self.settings.control_rate)
        self.clock = choose_clock(bag, topics, choices.clock, self._period)

    def outcomes(self) -> Iterator[Outcome]:
        """Go through the bag, once."""
        supervisor = Supervisor(self.settings if self.computes else Settings())
        notices = set[str]()
        own_ticks = self.computes and self.clock == "commands"
        command, recorded, data = None, None, b""
        for step in steps(
            self.bag, self.topics, self.clock, self._period, progress=self.choices.progress
        ):
            _feed(supervisor, step.items, _FEEDS if self.computes else _CONTACT_FEEDS)
            if self.compares and not own_ticks:
                recorded = self._newest_recorded(step.items) or recorded
            tick = step.tick
            if tick is None:
                yield Outcome(step, None, None, None, b"")
                continue
            if self.computes:
                new = supervisor.tick(tick.time)
                # A compute time of zero keeps the output the same from run to run.
                data = _wire.encode_command(new, tick.time, supervisor.frame, 0.0)
                command = read_sample(data, new.reason)
                recorded = tick.command or recorded
            else:
                supervisor.tick(tick.time)  # only to learn the contact
                command = tick.command
            for notice in supervisor.take_notices():
                if len(notices) < _MAX_NOTICES and notice not in notices:
                    notices.add(notice)
                    self.bag.note(f"at {step.elapsed / SECOND:.3f} s: {notice}")
            yield Outcome(step, command, recorded, supervisor.contact, data)
        if command is None:
            raise ValueError(
                f"{self.bag.path} has nothing readable to tick at; " + "; ".join(self.bag.notes)
            )

    def _newest_recorded(self, items: list[Item]) -> Sample | None:
        for item in reversed(items):
            if item.topic == self.topics.recorded:
                try:
                    return read_sample(item.data)
                except ValueError:
                    self.bag.note(f"unreadable commands on {item.topic.name} are left out")
        return None


def _feed(supervisor: Supervisor, items: list[Item], feeds: _Feeds) -> None:
    """Hand over what the node would find in its queues: the newest message of each input."""
    newest = {item.topic.type: item.data for item in items}
    for kind, feed in feeds:
        if kind in newest:
            feed(supervisor, newest[kind])


def _stored_parameters(bag: Bag) -> list[Path]:
    """Return the parameter file in the bag's folder. A lone file lies in no such folder."""
    folder = bag.path if bag.path.is_dir() else bag.path.parent
    own = bag.path.is_dir() or (folder / "metadata.yaml").exists()
    return [folder / STORED_PARAMETERS] if own and (folder / STORED_PARAMETERS).is_file() else []
