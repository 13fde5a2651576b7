"""A program as SQL takes it: in components, and with rules that are alike made into one."""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace
from functools import cached_property
from itertools import count

from sweethub.analysis.stratification import DependencyGraph, Through, uses
from sweethub.model import Atom, Facts, KnowledgeBase, Naf, Predicate, Rule, Statement, Term, Var
from sweethub.model.names import FreshVariables, digest, helper_name
from sweethub.model.notation import statement_text
from sweethub.model.records import record
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms, map_atoms, statement_variables

_MANY_ALIKE = 8
_HOLE = Var("a constant")


@record()
class Component:
    """Mutually recursive predicates, and their rules."""

    members: Collection[Predicate]
    rules: Sequence[Rule]

    def recursive_atoms(self, rule: Rule) -> dict[int, Predicate]:
        """The positive atoms of a rule that are of this component, by their place in the body."""
        return {
            index: literal.predicate
            for index, literal in enumerate(rule.body)
            if isinstance(literal, Atom) and literal.predicate in self.members
        }

    def negates_itself(self, rule: Rule) -> bool:
        found = uses(rule.body)
        return any(how is Through.NAF and atom.predicate in self.members for atom, how in found)

    @cached_property
    def reads(self) -> set[Predicate]:
        """The predicates below it that it uses."""
        used = (atom.predicate for rule in self.rules for atom in atoms(rule.body))
        return {predicate for predicate in used if predicate not in self.members}


def components(rules: Sequence[Rule]) -> Iterator[Component]:
    """Each after those that it depends on."""
    rules_of: dict[Predicate, list[Rule]] = {}
    for rule in rules:
        rules_of.setdefault(rule.atom.predicate, []).append(rule)
    for members in DependencyGraph(rules).components:
        if members[0] in rules_of:
            own = [rule for member in members for rule in rules_of[member]]
            yield Component(dict.fromkeys(members), own)


def merge_alike(kb: KnowledgeBase) -> KnowledgeBase:
    """Rules that differ only in constants become one rule and a table of those constants.

    A policy of two hundred such rules then reads its facts once, not two hundred times.
    """
    groups: dict[object, list[Rule]] = {}
    for rule in kb.rules:
        parts = [part.formula if isinstance(part, Naf) else part for part in rule.body]
        is_plain = all(isinstance(part, Atom) for part in parts)
        groups.setdefault(_with_constants(rule, None) if is_plain else id(rule), []).append(rule)
    statements: list[Statement] = list(kb.facts)
    for alike in groups.values():
        statements += _merged(alike) if len(alike) >= _MANY_ALIKE else alike
    return kb.with_statements(statements)


def _merged(alike: list[Rule]) -> list[Statement]:
    first = alike[0]
    rows = [
        [arg for atom in atoms((rule.head, *rule.body)) for arg in atom.args if is_ground(arg)]
        for rule in alike
    ]
    fresh = FreshVariables(statement_variables(first))
    by_place = list(zip(*rows, strict=True))
    varying = {column: fresh("K") for column in dict.fromkeys(by_place) if len(set(column)) > 1}
    if not varying:
        return [first]
    merged = _with_constants(first, [varying.get(column, column[0]) for column in by_place])
    table = Atom(helper_name("constants", digest(statement_text(first))), tuple(varying.values()))
    constants = tuple(dict.fromkeys(zip(*varying, strict=True)))
    return [
        Facts(table.predicate, constants, origin=first.origin),
        replace(merged, body=(*merged.body, table)),
    ]


def _with_constants(rule: Rule, terms: Sequence[Term] | None) -> Rule:
    """The rule with these terms, or with holes, in the places of its ground arguments."""
    places = count()

    def fill(atom: Atom) -> Atom:
        args = [
            arg if not is_ground(arg) else _HOLE if terms is None else terms[next(places)]
            for arg in atom.args
        ]
        return replace(atom, args=tuple(args))

    head = fill(rule.atom)
    return replace(rule, head=head, body=tuple([map_atoms(part, fill) for part in rule.body]))
