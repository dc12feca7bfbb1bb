"""The bag and the CSV that a replay leaves."""

from collections.abc import Generator
from pathlib import Path

from balance_controller import _wire
from balance_controller.bags.formats import Recorder, msgs
from balance_controller.bags.replay._outcome import Outcome, Replay, in_bursts
from balance_controller.bags.replay._table import Table
from balance_controller.bags.replay._topics import EARLIER_REPLAYED_COMMAND, REPLAYED_COMMAND

BAG, TABLE = "bag", "commands.csv"
_ESTIMATED_STATE, _ESTIMATED_CONTACT = "/replay/com_state", "/replay/contact_polygon"


def recorded(session: Replay, folder: Path) -> Generator[Outcome, None, None]:
    """Yield the outcomes of `session`, and write each into BAG and TABLE in `folder`."""
    with (
        Recorder(folder / BAG, session.settings) as recorder,
        (folder / TABLE).open("w", encoding="utf-8", newline="") as file,
    ):
        table = Table(file, compares=session.compares, body=bool(session.robot))
        write = recorder.write
        contact = None
        for outcome in in_bursts(session.outcomes()):
            command, tick = outcome.command, outcome.step.tick
            for item in () if session.robot else outcome.step.items:  # raw sensors stay behind
                name, kind, _ = item.topic
                name = EARLIER_REPLAYED_COMMAND if name == REPLAYED_COMMAND else name
                write(name, kind, item.received, item.data)
            if command and tick:
                if outcome.body and outcome.contact is not contact:
                    contact, support = outcome.contact, outcome.body.estimate.support
                    polygon = _wire.encode_polygon(command.stamp, command.frame, support)
                    write(_ESTIMATED_CONTACT, msgs.POLYGON, tick.received, polygon)
                if outcome.body:
                    write(_ESTIMATED_STATE, msgs.STATE, tick.received, outcome.state)
                write(REPLAYED_COMMAND, msgs.COMMAND, tick.received, command.encode())
                table.add(outcome)
            yield outcome
