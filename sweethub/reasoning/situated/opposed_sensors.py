"""Keeping a predicate listable when one of the contenders for it is a sensor that needs input.

The courteous pass makes a candidate of every answer of such a sensor, and those cannot be listed.
So the predicate keeps what its own facts and rules propose, and bodies ask a helper that has all.
"""

from collections.abc import Iterator, Set
from dataclasses import replace

from sweethub.model import Atom, Facts, KnowledgeBase, Predicate, Rule, Sensor, Statement
from sweethub.model.encoding import general_atom
from sweethub.model.names import digest, helper_name, stem
from sweethub.model.notation import predicate_text
from sweethub.model.traversal import body_of, map_atoms, with_body
from sweethub.passes.courteous.naming import is_sensed

from ..presentation import is_visible


def set_sensed_candidates_apart(kb: KnowledgeBase) -> KnowledgeBase:
    """Takes a program whose conflicts are compiled, and which still declares its sensors."""
    sources = {
        (s.predicate, s.origin)
        for s in kb.of_kind(Sensor)
        if any(s.bound) and is_sensed(s.predicate.name)
    }
    bridges = {
        rule for rule in kb.rules if any((p, rule.origin) in sources for p in _matched(rule))
    }
    if not bridges:
        return kb
    reached = _up_to_visible({rule.atom.predicate for rule in bridges}, kb)
    shown = set(filter(is_visible, reached))
    hidden = reached - shown

    def whole(atom: Atom) -> Atom:
        return _renamed(atom, "asked") if atom.predicate in shown else atom

    def listable(atom: Atom) -> Atom:
        return _renamed(atom, "proposed") if atom.predicate in hidden else atom

    def versions(given: Statement) -> Iterator[Statement]:
        statement = with_body(given, tuple([map_atoms(part, whole) for part in body_of(given)]))
        if isinstance(statement, Rule) and statement.atom.predicate in reached:
            yield replace(statement, head=whole(statement.atom))
            if given not in bridges:
                body = tuple([listable(p) if isinstance(p, Atom) else p for p in statement.body])
                yield replace(statement, head=listable(statement.atom), body=body)
            return
        yield statement
        if isinstance(statement, Facts) and statement.predicate in reached:
            copy = listable(whole(general_atom(statement.predicate)))
            yield replace(statement, predicate=copy.predicate)

    return kb.with_statements(version for s in kb.statements for version in versions(s))


def _matched(rule: Rule) -> list[Predicate]:
    return [part.predicate for part in rule.body if isinstance(part, Atom)]


def _up_to_visible(start: Set[Predicate], kb: KnowledgeBase) -> set[Predicate]:
    """What rests on these predicates without naf, as far as the first that the user can see."""
    users: dict[Predicate, set[Predicate]] = {}
    for rule in kb.rules:
        for predicate in _matched(rule):
            users.setdefault(predicate, set()).add(rule.atom.predicate)
    reached, pending = set(start), list(start)
    while pending:
        predicate = pending.pop()
        if not is_visible(predicate):
            new = users.get(predicate, set()) - reached
            reached |= new
            pending += new
    return reached


def _renamed(atom: Atom, role: str) -> Atom:
    unique = digest(predicate_text(atom.predicate), 8)
    return replace(atom, name=helper_name(role, stem(atom.name), unique))
