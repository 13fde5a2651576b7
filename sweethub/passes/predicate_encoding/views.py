"""Letting an open atom in a body range over the tables that it can match, and over no helper."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import NamedTuple

from sweethub.model import (
    And,
    Atom,
    Body,
    Facts,
    Origin,
    Predicate,
    Rule,
    Sensor,
    Statement,
    Symbol,
    encoding,
)
from sweethub.model.builtins import builtin_for
from sweethub.model.names import digest, helper_name, stem
from sweethub.model.notation import formula_text
from sweethub.model.vocabulary import is_web_name

from ..rewriting import body_atoms, map_body_atoms, overlap
from .scheme import EncodingScheme, name_pattern


class Source(NamedTuple):
    """Where the instances of an atom of a shared table are found."""

    shared: Atom
    body: Body


def read_through_views(
    statements: Sequence[Statement],
    scheme: EncodingScheme,
    more_sources: Callable[[], Iterable[Source]] = tuple,
    awaits_data: bool = False,
) -> list[Statement]:
    """If the program ``awaits_data``, a predicate that is only read may have rows too."""
    views = _Views(statements, scheme, more_sources, awaits_data)
    rewritten = [views.rewrite(statement) for statement in statements]
    return [*rewritten, *(rule for rules in views.rules.values() for rule in rules)]


class _Views:
    def __init__(
        self,
        statements: Sequence[Statement],
        scheme: EncodingScheme,
        more: Callable[[], Iterable[Source]],
        awaits_data: bool,
    ) -> None:
        self._awaits_data = awaits_data
        self.rules: dict[Predicate, list[Rule]] = {}
        self._statements = statements
        self._scheme = scheme
        self._more = more
        self._matches: dict[Atom, list[Source]] = {}

    def rewrite(self, statement: Statement) -> Statement:
        return map_body_atoms(statement, lambda atom: self._read(atom, statement.origin))

    def _read(self, atom: Atom, origin: Origin) -> Atom:
        shared = self._scheme.as_shared(atom)
        if shared is None:
            return atom
        sources = self._matching(name_pattern(shared))
        if all(source.body == (source.shared,) for source in sources):
            return shared
        key = digest(" ".join(formula_text(And(source.body)) for source in sources))
        view = Atom(helper_name("any", stem(shared.name), key), shared.args)
        if view.predicate not in self.rules:
            self.rules[view.predicate] = [
                Rule(Atom(view.name, source.shared.args), source.body, origin=origin)
                for source in sources
            ]
        return view

    def _matching(self, pattern: Atom) -> list[Source]:
        if pattern not in self._matches:
            self._matches[pattern] = [
                source
                for source in self._sources
                if source.shared.neg == pattern.neg and overlap(pattern, source.shared)
            ]
        return self._matches[pattern]

    @cached_property
    def _sources(self) -> list[Source]:
        defined = (
            statement.atom.predicate if isinstance(statement, Rule) else statement.predicate
            for statement in self._statements
            if isinstance(statement, Rule | Facts | Sensor)
        )
        inputs = (
            atom.predicate
            for atom in (body_atoms(self._statements) if self._awaits_data else ())
            if isinstance(atom.name, Symbol) or is_web_name(atom.name)
            if builtin_for(atom) is None and self._scheme.as_shared(atom) is None
        )
        sources = []
        for predicate in dict.fromkeys(map(encoding.with_sign, (*defined, *inputs))):
            own = encoding.general_atom(predicate)
            shared = encoding.shared_atom(own) or own
            # An equality is found in its closure, not where it was stated.
            if shared.name in self._scheme.shared_names and own.name is not encoding.SAME_AS:
                sources.append(Source(shared, (own,)))
        return [*sources, *self._more()]
