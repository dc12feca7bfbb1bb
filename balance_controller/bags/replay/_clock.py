"""When the controller ticks: the four clocks that a bag can offer."""

import dataclasses
import itertools
import statistics
from collections.abc import Callable, Iterable, Iterator

from balance_controller._wire import SECOND
from balance_controller.bags.formats import Bag, Message, Topic, msgs
from balance_controller.bags.formats.sample import STATE_AGE, Sample, read_sample, stamp_of
from balance_controller.bags.replay._topics import Topics

CLOCKS = {
    "commands": "at the stamps of the commands in the bag",
    "topic": "at control_rate on the bag's /clock",
    "received": "at control_rate on the times of reception",
    "stamps": "at control_rate on the stamps of the states",
}
_LONGEST_FILL = 10 * SECOND  # of a silence, so that a step of the system clock costs no hours
_PROBED_STATES = 100


@dataclasses.dataclass(slots=True)
class Tick:
    """A tick. Times are in nanoseconds."""

    time: int
    received: int  # its place among the messages of the bag
    state: int | None = None  # the stamp of the state that it probably used
    command: Sample | None = None  # what the bag holds for it


Events = Iterator[Message | Tick]


def choose_clock(bag: Bag, topics: Topics, asked: str | None) -> str:
    """Return the key in CLOCKS that was asked for, or else the one that suits the bag."""
    clock = topics.inputs.get(msgs.CLOCK)
    if asked is not None and asked not in CLOCKS:
        raise ValueError(f"the clock must be one of {', '.join(CLOCKS)}, not {asked!r}")
    if (asked == "commands" and not topics.recorded) or (asked == "topic" and not clock):
        raise ValueError(f"--clock {asked} ticks {CLOCKS[asked]}, but {bag.path} has none")
    if asked or topics.recorded:
        return asked or "commands"
    state, now = topics.inputs[msgs.STATE], None
    to_received, to_clock = [], []
    for received, topic, data in bag.messages([state, clock] if clock else [state]):
        if topic == clock:
            now = stamp_of(data)
            continue
        stamp = stamp_of(data)
        to_received.append(received - stamp if stamp else 0)
        if now is not None:
            to_clock.append(now - stamp if stamp else 0)
        if len(to_received) >= _PROBED_STATES * (10 if clock and not to_clock else 1):
            break
    if to_clock and abs(statistics.median(to_clock)) < SECOND:
        return "topic"
    offset = statistics.median(to_received or [0])
    if abs(offset) < SECOND:
        return "received"
    bag.note(
        f"the states are stamped {abs(offset) / SECOND:.1f} s {'before' if offset > 0 else 'after'}"
        " their reception, so their stamps serve as the clock (see --clock)"
    )
    return "stamps"


def at_commands(messages: Iterable[Message], source: Topic, note: Callable[[str], None]) -> Events:
    """Put a tick after each command on `source`."""
    for message in messages:
        yield message
        if message[1] == source:
            try:
                recorded = read_sample(message[2])
                state = recorded.stamp - round(recorded.fields[STATE_AGE] * SECOND)
            except (ValueError, OverflowError):
                note(f"unreadable commands on {source.name} are left out")
            else:
                yield Tick(recorded.stamp, message[0], state, recorded)


def at_clock_messages(messages: Iterable[Message], period: int) -> Events:
    """Tick as a timer on simulated time does: at a step of /clock, if a period has passed."""
    due = None
    for message in messages:
        yield message
        if message[1].type == msgs.CLOCK:
            now = stamp_of(message[2])
            if due is None or now < due - period:
                due = now
            if now >= due:
                due += period * ((now - due) // period + 1)
                yield Tick(now, message[0], now)


def on_a_grid(
    messages: Iterable[Message], period: int, note: Callable[[str], None], *, stamps: bool
) -> Events:
    """Tick every `period` of receive time or, with `stamps`, of the states' stamps."""
    due = latest = latest_received = None
    for message in itertools.chain(messages, [None]):
        if message is None:  # one more tick, for the last inputs
            if latest is None or latest_received is None:
                return
            received, now = latest_received + period, latest + period
        elif not stamps:
            received = now = message[0]
        elif message[1].type != msgs.STATE or not (now := stamp_of(message[2])):
            yield message
            continue
        else:
            received = message[0]
        if due is None or latest is None or latest_received is None or now < latest - SECOND:
            due, latest, latest_received = now, now, received
        while due < now:
            if due > latest + _LONGEST_FILL:
                note(f"only the first {_LONGEST_FILL // SECOND} s of a long silence are replayed")
                due = now
                break
            yield Tick(due, min(latest_received + due - latest, received), due if stamps else None)
            due += period
        if now >= latest:
            latest, latest_received = now, received
        if message is not None:
            yield message
