"""What passes between the hub and a backend that fires production rules."""

from collections.abc import Collection, Iterable, Sequence
from typing import Protocol

from sweethub.model import Atom, Origin
from sweethub.model.records import record

from .results import Action


@record()
class Firing:
    """One step of a trace. Number 0 stands for what logic changed before the first rule fired."""

    number: int
    rule: str
    origin: Origin | None
    matched: tuple[Atom, ...]
    retracted: tuple[Atom, ...]
    asserted: tuple[Atom, ...]
    withdrawn: tuple[Atom, ...] = ()  # the conclusions of logic that fell with those changes
    concluded: tuple[Atom, ...] = ()  # and those that came

    def __str__(self) -> str:
        matched = " on " + ", ".join(map(str, self.matched)) if self.matched else ""
        place = f" ({self.origin.file}:{self.origin.line})" if self.origin else ""
        lines = [f"{self.number}. {self.rule}{place}{matched}"]
        lines += [f"   - {atom}" for atom in self.retracted]
        lines += [f"   + {atom}" for atom in self.asserted]
        lines += [f"   - {atom}, no longer concluded" for atom in self.withdrawn]
        lines += [f"   + {atom}, concluded" for atom in self.concluded]
        return "\n".join(lines)


class Logic(Protocol):
    """The rules beside the production rules, which start with none of the engine's facts."""

    def update(
        self, asserted: Iterable[Atom], retracted: Iterable[Atom]
    ) -> tuple[Sequence[Atom], Sequence[Atom]]:
        """Take in a change of the stated facts. Give what came to hold, and what ceased to."""


@record()
class FinalState:
    """The stated ``facts`` at the end, and those that were ``given`` before any rule fired."""

    facts: Collection[Atom]
    given: Collection[Atom]
    actions: Sequence[Action]
