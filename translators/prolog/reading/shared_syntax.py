"""Operators reach beyond their file: into those that it loads, and back out of them.

The hub reads a loaded file only after the one that names it, so its directives are read ahead.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from copy import deepcopy
from dataclasses import dataclass, field
from functools import partial
from weakref import WeakKeyDictionary

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Origin, Source, Term
from sweethub.model.errors import InputError, UnsupportedError
from sweethub.reading.loading import fetch

from ...common.parsing import ParseError
from ..name_table import NameTable, table_in
from ..names import WRITTEN, WRITTEN_FOR_XSB
from ..syntax.parser import ClauseParser, Syntax, TooDeepError
from ..syntax.tokens import LAYOUT, skip_clause
from .directives import Declaration, Directives
from .program import Program, RefusalError, arguments, indicator_of

_EXTENSIONS = (".pl", ".P", ".prolog", ".pro")
_DIRECTIVE = re.compile(rf"{LAYOUT}:-", re.DOTALL)
_WORD = re.compile(r"[\w:-]+")
_MAYBE_DIRECTIVE = re.compile(r"(?m)(?:^|\.|\*/)[ \t]*:-")


@dataclass
class SharedSyntax:
    """By location: the syntax in force where a file was first named, and what it passes back."""

    _inherited: dict[str, Syntax] = field(default_factory=dict)
    _exported: dict[str, list[Declaration]] = field(default_factory=dict)
    _short_atoms: NameTable = field(default_factory=NameTable)  # of the written programs so far
    _others: list[Source] = field(default_factory=list)

    def initial(self, source: Source, context: Context) -> Syntax:
        inherited = self._inherited.get(source.location)
        syntax = deepcopy(inherited) if inherited else Syntax(context.settings.limits.nesting)
        syntax.short_atoms = self._short_atoms_of(source, context)
        return syntax

    def _short_atoms_of(self, source: Source, context: Context) -> NameTable:
        """Data for a written program spells its atoms as that does."""
        if not source.text.startswith((WRITTEN, WRITTEN_FOR_XSB)):
            self._others.append(source)
            return self._short_atoms
        table, _ = table_in(source.text)
        self._short_atoms = NameTable(
            self._short_atoms.atoms | table.atoms, self._short_atoms.prefixes | table.prefixes
        )
        for other in self._others if table else ():
            if short := next((w for w in _WORD.findall(other.text) if table.expanded(w) != w), ""):
                message = f"{short} is a short name of {source.name}, but an ordinary atom here"
                context.warn("short-name", message, Origin(other), f"name {source.name} first")
        return table

    def operators_of(
        self, context: Context, depth: int, path: str, origin: Origin, syntax: Syntax
    ) -> list[Declaration]:
        """The operators that loading a file declares. Its faults are reported when it is read."""
        if not path.endswith(_EXTENSIONS) or depth > context.settings.limits.include_depth:
            return []
        try:
            source = fetch(path, origin, context)
        except (InputError, UnsupportedError):
            return []
        if source.location not in self._exported:
            self._inherited[source.location] = deepcopy(syntax)
            own = deepcopy(syntax)
            directives = Directives(
                Program(source), own, partial(self.operators_of, context, depth + 1)
            )
            self._exported[source.location] = directives.exported_operators
            for directive in _directives(ClauseParser(source, context, own)):
                with suppress(RefusalError):
                    directives.obey(directive, Origin(source))
        return list(self._exported[source.location])


_OF_LOAD: WeakKeyDictionary[Sink, SharedSyntax] = WeakKeyDictionary()


def shared_syntax(sink: Sink) -> SharedSyntax:
    """What the Prolog files of one load have in common."""
    return _OF_LOAD.setdefault(sink, SharedSyntax())


def _directives(parser: ClauseParser) -> Iterator[Term]:
    text = parser.source.text
    last = max((found.end() for found in _MAYBE_DIRECTIVE.finditer(text)), default=0)
    offset = 0
    while offset < last:
        if _DIRECTIVE.match(text, offset):
            with suppress(ParseError, TooDeepError):
                clause = parser.clause(text, offset).term
                if indicator_of(clause) == (":-", 1):
                    yield arguments(clause)[0]
        offset = skip_clause(text, offset)
