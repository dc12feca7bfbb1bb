"""What a replay is asked for, and what it yields."""

import dataclasses
import os
from collections.abc import Sequence
from pathlib import Path

from balance_controller.bags import STORED_PARAMETERS
from balance_controller.bags.formats import Bag
from balance_controller.bags.formats.sample import Sample
from balance_controller.bags.replay._schedule import Step
from balance_controller.contact import Contact


@dataclasses.dataclass(frozen=True)
class Choices:
    """The options of the command line. `topics` maps state, contact, target or command."""

    params: Sequence[str | os.PathLike[str]] = ()
    assignments: Sequence[str] = ()
    node: str | None = None
    topics: dict[str, str | None] = dataclasses.field(default_factory=dict)
    clock: str | None = None
    progress: bool = False

    @property
    def pinned(self) -> set[str]:
        """The names in `assignments`."""
        return {text.partition("=")[0].strip().removesuffix(":") for text in self.assignments}


@dataclasses.dataclass(slots=True)
class Outcome:
    """One step, with the command to show for it and the recorded one to compare that with.

    Attributes:
        data: The command in CDR, if it was computed here.
        state: The newest CoM state in CDR; empty before the first.
        warning: Why that state, though well formed, looks wrong; or nothing.
        changes: The changes of parameters that precede the tick, in words.
    """

    step: Step
    command: Sample | None = None
    recorded: Sample | None = None
    contact: Contact | None = None
    data: bytes = b""
    state: bytes = b""
    warning: str = ""
    changes: Sequence[str] = ()


def stored_parameters(bag: Bag) -> list[Path]:
    """Return the parameter file in the bag's folder. A lone file lies in no such folder."""
    folder = bag.path if bag.path.is_dir() else bag.path.parent
    own = bag.path.is_dir() or (folder / "metadata.yaml").exists()
    return [folder / STORED_PARAMETERS] if own and (folder / STORED_PARAMETERS).is_file() else []
