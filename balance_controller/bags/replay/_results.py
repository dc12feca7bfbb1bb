"""The bag and the CSV that a replay leaves."""

from collections.abc import Generator
from pathlib import Path

from balance_controller.bags.formats import Recorder, msgs
from balance_controller.bags.replay._outcome import Outcome
from balance_controller.bags.replay._session import Session
from balance_controller.bags.replay._table import Table
from balance_controller.bags.replay._topics import EARLIER_REPLAYED_COMMAND, REPLAYED_COMMAND

BAG, TABLE = "bag", "commands.csv"


def recorded(session: Session, folder: Path) -> Generator[Outcome, None, None]:
    """Yield the outcomes of `session`, and write each into BAG and TABLE in `folder`."""
    with (
        Recorder(folder / BAG, session.settings) as recorder,
        (folder / TABLE).open("w", encoding="utf-8", newline="") as file,
    ):
        table, write = Table(file, compares=session.compares), recorder.write
        for outcome in session.outcomes():
            for item in outcome.step.items:
                name, kind, _ = item.topic
                name = EARLIER_REPLAYED_COMMAND if name == REPLAYED_COMMAND else name
                write(name, kind, item.received, item.data)
            if outcome.command and outcome.step.tick:
                write(REPLAYED_COMMAND, msgs.COMMAND, outcome.step.tick.received, outcome.data)
                table.add(outcome)
            yield outcome
