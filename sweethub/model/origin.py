"""Where a statement came from."""

from dataclasses import dataclass, field
from functools import cached_property

from .names import digest
from .terms import Iri
from .vocabulary import SKOLEM


@dataclass(frozen=True, eq=False)
class Source:
    """One input. ``text`` is decoded, with ``\\n`` line ends; a binary format gets ``data``."""

    name: str
    text: str = field(default="", repr=False)
    location: str = ""  # an absolute URL, against which includes resolve; empty for a string
    data: bytes = field(default=b"", repr=False)
    prefixes: tuple[tuple[str, str], ...] = field(default=(), repr=False)  # declared elsewhere
    media_type: str = field(default="", repr=False)  # if a server gave one

    @cached_property
    def _lines(self) -> list[str]:
        return self.text.split("\n")

    @cached_property
    def _digest(self) -> str:
        return digest(self.text or self.data.decode("latin-1"), 12)

    def line(self, number: int) -> str:
        return self._lines[number - 1] if 0 < number <= len(self._lines) else ""

    def origin_at(self, offset: int) -> "Origin":
        """The place of a character. It counts lines from the top, so keep it out of loops."""
        line = self.text.count("\n", 0, offset) + 1
        return Origin(self, line, offset - self.text.rfind("\n", 0, offset))

    def skolem(self, local_name: str) -> Iri:
        """A constant that no other file has, named the same on every run."""
        return Iri(f"{SKOLEM}s{self._digest}_{local_name}")


@dataclass(frozen=True, slots=True)
class Origin:
    """A place in a source. Lines and columns count from 1; 0 means unknown.

    ``label`` keeps a rule's label or name after a pass has removed it. ``cited`` is what the user
    wrote, for statements that do not look like their source, such as an OWL axiom's rules.
    """

    source: Source
    line: int = 0
    column: int = 0
    label: str = ""
    cited: str = ""
    implied: bool = False  # not the file's own claim, but what its language means by a name in it

    @property
    def file(self) -> str:
        return self.source.name

    def __str__(self) -> str:
        if not self.line:
            return self.file
        return f"{self.file}:{self.line}" + (f":{self.column}" if self.column else "")


NOWHERE = Origin(Source("<generated>"))
