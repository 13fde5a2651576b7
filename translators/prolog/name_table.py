"""The table at the end of a program in the plain form, which says what its short atoms stand for.

    %   'foaf:...' = <http://xmlns.com/foaf/0.1/...>
    %   builtin_... = built-in
    %   not_flies = neg flies

A short atom is only another spelling of one that `names` gives. So the writer shortens finished
text, and the reader expands each atom as it is parsed.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from sweethub.model import Iri
from sweethub.model.short_names import described, description
from sweethub.model.vocabulary import SKOLEM

from . import names

HEADING = "% The short names in this file, and what sweethub reads them as.\n"
WORDS = {names.CONSTRAINT: "constraint", names.QUERY: "query"}
_BUILT_IN, _BLANK_NODE = "built-in", "blank node "
_SKOLEM_ATOM = names.atom_for(Iri(SKOLEM))
_ENTRY = re.compile(r"%   '?([\w:-]+)(\.\.\.)?'? = (\S[^\n]*)\n")


@dataclass
class NameTable:
    """The atom for each short one, and the start of the atoms for each prefix."""

    atoms: dict[str, str] = field(default_factory=dict)
    prefixes: dict[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.atoms or self.prefixes)

    def expanded(self, atom: str) -> str:
        if atom in self.atoms:
            return self.atoms[atom]
        for prefix, start in self.prefixes.items():
            if atom.startswith(prefix):
                return start + atom.removeprefix(prefix) + ">" * start.startswith("<")
        return atom

    @property
    def has_iris(self) -> bool:
        return any(atom.startswith("<") for atom in (*self.atoms.values(), *self.prefixes.values()))

    def namespaces(self) -> Iterator[tuple[str, str]]:
        """The prefixes of IRIs, as other languages declare them."""
        for prefix, start in self.prefixes.items():
            if start.startswith("<"):
                yield prefix.removesuffix(":"), start[1:]

    def lines(self) -> Iterator[str]:
        for prefix, start in self.prefixes.items():
            if start == names.SUPPORT:
                yield f"%   {prefix}... = {_BUILT_IN}"
            elif start.startswith(_SKOLEM_ATOM):
                yield f"%   '{prefix}...' = {_BLANK_NODE}{start.removeprefix(_SKOLEM_ATOM)}..."
            else:
                yield f"%   '{prefix}...' = {start}...>"
        for short, atom in self.atoms.items():
            yield f"%   {short} = {WORDS.get(atom) or description(names.name_of_text(atom), short)}"


def table_in(text: str) -> tuple[NameTable, range]:
    """The table of a written program, which may be empty, and the offsets that it takes."""
    table = NameTable()
    start = text.rfind("\n" + HEADING) + 1
    if not start:
        return table, range(0)
    end = start + len(HEADING)
    while entry := _ENTRY.match(text, end):
        short, is_prefix, meaning = entry[1], entry[2], entry[3].rstrip()
        if is_prefix:
            table.prefixes[short] = _start(meaning)
        else:
            special = (atom for atom, word in WORDS.items() if word == meaning)
            table.atoms[short] = next(special, "") or names.atom_for(described(meaning, short))
        end = entry.end()
    return table, range(start, end)


def _start(meaning: str) -> str:
    if meaning.startswith(_BLANK_NODE):
        return _SKOLEM_ATOM + meaning.removeprefix(_BLANK_NODE).removesuffix("...")
    return names.SUPPORT if meaning == _BUILT_IN else meaning.removesuffix("...>")
