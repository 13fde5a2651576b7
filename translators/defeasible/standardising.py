"""Courteous rules as a theory of standard defeasible logic, for the writers of SPINdle's syntaxes.

There each rule has a name of its own, superiority is a fixed order between names, the only conflict
is between a literal and its negation, and nothing is negated by failure.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from sweethub.analysis.graphs import reachable, strongly_connected
from sweethub.analysis.opposition import Opposition, complement, general_atom
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Body,
    Facts,
    Feature,
    KnowledgeBase,
    Mutex,
    Naf,
    Origin,
    Predicate,
    Rule,
    Symbol,
    Term,
)
from sweethub.model.comments import Comments, ending, heading
from sweethub.model.constraints import as_rule
from sweethub.model.features import COURTEOUS
from sweethub.model.names import digest, helper_name, stem, unnegated_name
from sweethub.model.notation import predicate_text
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms, body_of, label_of, map_atoms, variables
from sweethub.model.vocabulary import EMPTY_LABEL, OVERRIDES, STRICT
from sweethub.routing.translation import in_chosen_form, lower

from . import STANDARD
from .standard import Strength
from .superiority import cycles

_SUPERIORITY = Predicate(OVERRIDES, 2)
_NAME = re.compile(r"[A-Za-z]\w*(?:-\w+)*", re.ASCII)
_PREFIXES = {Strength.STRICT: "s", Strength.DEFEASIBLE: "r", Strength.DEFEATER: "d"}


class NamedRule(NamedTuple):
    """A strict rule without conditions is a fact, and has no name."""

    name: str
    strength: Strength
    head: Atom
    body: Body
    origin: Origin
    label: Term = EMPTY_LABEL


class StandardTheory(NamedTuple):
    rules: list[NamedRule]
    superiority: list[tuple[str, str, Origin]]
    kb: KnowledgeBase  # as it has been lowered, with what is said of the whole file


def standardise(
    kb: KnowledgeBase,
    reserved: frozenset[str],
    target: str,
    context: Context,
    adapted: Callable[[list[Rule], Context], list[Rule]],
) -> StandardTheory:
    """No rule is given a name that is ``reserved``. ``adapted`` lowers what the target lacks."""
    is_compiled = not _has_fixed_priorities(kb)
    if is_compiled:
        kb = in_chosen_form(kb, lower(kb, STANDARD - COURTEOUS, context, target), context)
    rules: list[Rule] = []
    for statement in map(as_rule, kb.statements):
        if isinstance(statement, Rule | Facts):
            rules += statement.as_rules() if isinstance(statement, Facts) else [statement]
    if is_compiled:
        rules = list(map(_with_negations, rules))
    ranks = [rule for rule in rules if rule.atom.predicate == _SUPERIORITY and not rule.body]
    if Feature.LABELS not in kb.features and Feature.NEG not in kb.features:
        ranks = []  # they rank nothing, so they stay facts
    ranking = set(ranks)
    rules = [rule for rule in rules if rule not in ranking]
    _warn_of_loops(rules, target, context)
    rules = adapted(rules, context)
    builder = _Builder(kb, reserved)
    for rule in rules:
        builder.add(rule)
    builder.rank(ranks)
    return builder.theory


def _with_negations(rule: Rule) -> Rule:
    """Compiled rules never conclude both a literal and its negation, so the engine may know it."""

    def negated(atom: Atom) -> Atom:
        name = unnegated_name(atom.name)
        return atom if name is None else Atom(name, atom.args, neg=True)

    body = tuple(map_atoms(part, negated) for part in rule.body)
    return replace(rule, head=negated(rule.atom), body=body)


def _has_fixed_priorities(kb: KnowledgeBase) -> bool:
    """Whether superiority between names can say what the mutexes and priorities do."""
    pairs = [row for facts in kb.facts if facts.predicate == _SUPERIORITY for row in facts.rows]
    asked = (atom for statement in kb.statements for atom in atoms(body_of(statement)))
    return not (
        any(kb.of_kind(Mutex))
        or cycles(pairs)
        or any(atom.name is OVERRIDES for atom in (*asked, *(rule.atom for rule in kb.rules)))
        or any(facts.predicate == complement(_SUPERIORITY) for facts in kb.facts)
        or any(rule.label is not None and not is_ground(rule.label) for rule in kb.rules)
    )


class _Builder:
    def __init__(self, kb: KnowledgeBase, reserved: frozenset[str]) -> None:
        self.theory = StandardTheory([], [], kb)
        self._opposition = Opposition.of(kb)
        self._reserved = {*reserved, "strict", "emptyLabel"}
        self._authors = {_given_name(label_of(s), s.origin) for s in kb.statements}
        self._taken: set[str] = set()
        self._numbers: dict[str, Iterator[int]] = {}
        self._excepted: set[Atom] = set()
        self._defaults: set[tuple[Atom, Body]] = set()

    def add(self, rule: Rule) -> None:
        is_free = rule.label is None and not self._opposition.is_contested(rule.atom.predicate)
        strength = Strength.STRICT if rule.label is STRICT or is_free else Strength.DEFEASIBLE
        strength = Strength.DEFEATER if rule.defeater else strength
        is_fact = strength is Strength.STRICT and not rule.body
        name = "" if is_fact else self._name(_given_name(rule.label, rule.origin), strength)
        label = EMPTY_LABEL if rule.label is None else rule.label
        place = len(self.theory.rules)
        body = tuple(
            self._absence(part.formula, rule)
            if isinstance(part, Naf) and isinstance(part.formula, Atom)
            else part
            for part in rule.body
        )
        self.theory.rules.insert(
            place, NamedRule(name, strength, rule.atom, body, rule.origin, label)
        )

    def rank(self, ranks: list[Rule]) -> None:
        """Superiority for the author's priorities, and for strict rules over all their rivals."""
        is_propositional = not variables(rule.head for rule in self.theory.rules)

        def kind(head: Atom) -> Atom | Predicate:
            return head if is_propositional else head.predicate

        by_label: dict[Term, list[NamedRule]] = {}
        weaker: dict[Atom | Predicate, list[NamedRule]] = {}
        for rule in self.theory.rules:
            if rule.name and rule.label is not STRICT:
                by_label.setdefault(rule.label, []).append(rule)
                weaker.setdefault(kind(rule.head), []).append(rule)
        for rank in ranks:
            superiors, inferiors = (by_label.get(label, []) for label in rank.atom.args)
            is_single = len(superiors) == len(inferiors) == 1
            self.theory.superiority.extend(
                (superior.name, inferior.name, rank.origin)
                for superior in superiors
                for inferior in (
                    inferiors if is_single else weaker.get(kind(superior.head.complement()), [])
                )
                if inferior.label == rank.atom.args[1]
            )
        for rule in self.theory.rules:
            if rule.name and rule.label is STRICT:
                rivals = weaker.get(kind(rule.head.complement()), [])
                self.theory.superiority.extend(
                    (rule.name, r.name, _bare(rule.origin)) for r in rivals
                )

    def _absence(self, atom: Atom, rule: Rule) -> Atom:
        """A literal that holds by default, and that gives way wherever the atom is proved."""
        origin = _bare(rule.origin)
        name = helper_name("no", stem(atom.name), digest(predicate_text(atom.predicate), 6))
        is_fixed = all(map(is_ground, atom.args))
        general = atom if is_fixed else general_atom(atom.predicate)
        if general not in self._excepted:
            exception = self._name("", Strength.DEFEATER)
            head = Atom(name, general.args, neg=True)
            self._excepted.add(general)
            self.theory.rules.append(
                NamedRule(exception, Strength.DEFEATER, head, (general,), origin)
            )
        absent = Atom(name, atom.args)
        binding = () if is_fixed else tuple(p for p in rule.body if not isinstance(p, Naf))
        if (absent, binding) not in self._defaults:
            self._defaults.add((absent, binding))
            default = self._name("", Strength.DEFEASIBLE)
            self.theory.rules.append(
                NamedRule(default, Strength.DEFEASIBLE, absent, binding, origin)
            )
        return absent

    def _name(self, given: str, strength: Strength) -> str:
        name, prefix = given, f"{given}_" if given else _PREFIXES[strength]
        numbers = self._numbers.setdefault(prefix, count(2 if given else 1))
        while not name or name in self._taken or name in self._reserved:
            name = f"{prefix}{next(numbers)}"
            name = "" if name in self._authors else name
        self._taken.add(name)
        return name


def _given_name(label: Term | None, origin: Origin) -> str:
    name = label.name if isinstance(label, Symbol) and label is not STRICT else origin.label
    return name if _NAME.fullmatch(name) else ""


def theory_text(kb: KnowledgeBase, lines: Iterable[tuple[Origin, str]], mark: str) -> Iterator[str]:
    """The lines with their comments. ``mark`` starts a comment."""
    comments = Comments(mark)
    yield heading(kb, mark)
    for origin, line in lines:
        yield comments.around(origin, line + "\n")
    yield ending(kb, mark)


def _bare(origin: Origin) -> Origin:
    """The same place, for a further statement that must not repeat the comments."""
    return replace(origin, layout=None)


def _warn_of_loops(rules: list[Rule], target: str, context: Context) -> None:
    """SPINdle sees that a loop supports nothing only if it would fail without any conflict."""
    premises: dict[Predicate, list[Predicate]] = {}
    for rule in rules:
        positive = (part.predicate for part in rule.body if isinstance(part, Atom))
        premises.setdefault(rule.atom.predicate, []).extend(positive)

    def below(predicate: Predicate) -> list[Predicate]:
        return premises.get(predicate, [])

    doubtful = {r.atom.predicate for r in rules if any(isinstance(part, Naf) for part in r.body)}
    doubtful |= {predicate for predicate in premises if complement(predicate) in premises}
    deciding = (rule for rule in rules if rule.atom.predicate in doubtful)
    asked = reachable([atom.predicate for rule in deciding for atom in atoms(rule.body)], below)
    for group in strongly_connected(premises, below):
        first = group[0]
        is_loop = len(group) > 1 or first in below(first)
        if is_loop and first in asked and not doubtful.isdisjoint(reachable([first], below)):
            message = (
                f"{predicate_text(first)} is recursive and has exceptions, so where it is false,"
                f" {target} may leave it undecided, and with it the conflicts that depend on it"
            )
            origin = next(rule.origin for rule in rules if rule.atom.predicate == first)
            context.warn("spindle-loop", message, origin)
