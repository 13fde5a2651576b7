"""Copies of the stated facts, for rules that must tell those from their own conclusions.

A rule that creates a triple if it is absent passes over what it concludes itself. The same triple
stops it if the data states it, so the rule asks a helper that holds only what is stated.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from dataclasses import replace

from sweethub.model import Facts, Iri, KnowledgeBase, Naf, Or, Predicate, Row, Rule, Statement
from sweethub.model.names import digest, helper_name
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import AUX, MEMBER, VALUE

_STATED = "statedBefore"


def stated(predicate: Predicate) -> Predicate:
    """The helper that holds the predicate's facts."""
    return Predicate(helper_name(_STATED, digest(repr(predicate))), predicate.arity)


def asked_for(statements: Iterable[Statement]) -> dict[Predicate, Rule]:
    """Those helpers that the statements need, each with a rule that does."""
    return {
        atom.predicate: rule
        for rule in statements
        if isinstance(rule, Rule)
        for literal in rule.body
        if isinstance(literal, (Naf, Or))
        for atom in atoms([literal])
        if isinstance(atom.name, Iri) and atom.name.text.startswith(AUX + _STATED)
    }


def copies(statements: Iterable[Statement], asked: Set[Predicate]) -> Iterator[Facts]:
    """What the ``asked`` helpers hold of these statements."""
    for facts in statements if asked else ():
        if isinstance(facts, Facts):
            for table in _by_name(facts):
                if (helper := stated(table.predicate)) in asked:
                    yield Facts(helper, table.rows, origin=table.origin, lines=table.lines)


def with_copies(kb: KnowledgeBase) -> KnowledgeBase:
    """A part that was loaded earlier has its copies already."""
    asked = asked_for(kb.statements).keys()
    if not asked:
        return kb
    held = {(f.predicate, row) for f in kb.facts if f.predicate in asked for row in f.rows}
    missing = [
        copy.select(places)
        for copy in copies(kb.statements, asked)
        if (places := [i for i, row in enumerate(copy.rows) if (copy.predicate, row) not in held])
    ]
    return kb.with_statements([*kb.statements, *missing])


def _by_name(facts: Facts) -> Iterator[Facts]:
    """The table, and the triples of a table of frames under their properties and classes."""
    yield facts
    if facts.predicate not in (Predicate(VALUE, 3), Predicate(MEMBER, 2)):
        return
    tables: dict[Predicate, list[Row]] = defaultdict(list)
    for subject, name, *value in facts.rows:
        if isinstance(name, Iri):
            tables[Predicate(name, 1 + len(value))].append((subject, *value))
    for predicate, rows in tables.items():
        yield replace(facts, predicate=predicate, rows=tuple(rows), lines=())
