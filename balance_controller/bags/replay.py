"""Running the controller over a bag."""

import os
from pathlib import Path

from balance_controller.bags import _types
from balance_controller.bags._bag import Bag
from balance_controller.bags._files import bag_path
from balance_controller.bags._findings import Findings
from balance_controller.bags._output import staged
from balance_controller.bags._page import render, summary
from balance_controller.bags._session import Choices, Session
from balance_controller.bags._table import Table
from balance_controller.bags._topics import EARLIER_REPLAYED_COMMAND, REPLAYED_COMMAND
from balance_controller.bags.recording import Recorder

BAG, TABLE, REPORT = "bag", "commands.csv", "report.html"


def replay(
    bag: str | os.PathLike[str],
    output: str | os.PathLike[str],
    choices: Choices | None = None,
    *,
    overwrite: bool = False,
) -> str:
    """Write a bag, a CSV and a report into the folder `output`. Return the verdict as text."""
    choices = choices or Choices()
    bag = bag_path(Path(bag))
    inputs = [bag, *map(Path, choices.params)]
    if Path(output).resolve().is_relative_to(bag.resolve()):
        raise ValueError(f"the output {os.fspath(output)} lies in the bag; choose another folder")
    with (
        staged(Path(output), (BAG, TABLE, REPORT), inputs, overwrite=overwrite) as stage,
        Bag(bag) as source,
    ):
        session = Session(source, choices, replay=True)
        findings = _run(session, stage)
        (stage / REPORT).write_text(render(findings), encoding="utf-8", errors="replace")
    return summary(findings)


def _run(session: Session, folder: Path) -> Findings:
    findings = Findings(session)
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
                write(REPLAYED_COMMAND, _types.COMMAND, outcome.step.tick.received, outcome.data)
                table.add(outcome)
            findings.add(outcome)
    findings.finish()
    return findings
