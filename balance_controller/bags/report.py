"""One page that shows what the controller did in a bag."""

import os
from pathlib import Path

from balance_controller.bags._bag import Bag
from balance_controller.bags._findings import Findings
from balance_controller.bags._output import staged
from balance_controller.bags._page import render, summary
from balance_controller.bags._session import Choices, Session


def write_report(
    bag: str | os.PathLike[str],
    html: str | os.PathLike[str],
    choices: Choices | None = None,
    *,
    overwrite: bool = False,
) -> str:
    """Write the page and return its verdict as text. A bag without commands is replayed."""
    choices, page = choices or Choices(), Path(html)
    if page.is_dir():
        raise ValueError(f"{page} is a folder; name the page, as in {page / 'report.html'}")
    with Bag(bag) as source:
        beside = source.files[0].parent.glob("*.yaml")
        inputs = [*source.files, *beside, *map(Path, choices.params)]
        with staged(page.parent, [page.name], inputs, overwrite=overwrite) as stage:
            session = Session(source, choices, replay=False)
            findings = Findings(session)
            for outcome in session.outcomes():
                findings.add(outcome)
            findings.finish()
            (stage / page.name).write_text(render(findings), encoding="utf-8", errors="replace")
    return summary(findings)
