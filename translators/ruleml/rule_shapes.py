"""The fast way through a file of rules.

A large rule base has few shapes of rule. A twin of an earlier rule has the same markup, and
leaves of the same kinds, which are equal in the same places. To the reader one ordinary name or
value is as good as another, so it would give the earlier rule with those exchanged.
"""

import re
from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterator, Sequence, Set
from dataclasses import fields
from typing import Any, NamedTuple

from sweethub.model import (
    And,
    Atom,
    Builtin,
    Compound,
    Exists,
    Forall,
    Implies,
    Iri,
    Naf,
    Neg,
    Operation,
    Or,
    Origin,
    Rule,
    Symbol,
    Term,
    Var,
)
from sweethub.model.slots import is_slot
from sweethub.model.terms import CONS, NIL
from sweethub.model.traversal import subformulas, subterms
from sweethub.model.vocabulary import BUILTIN, EMPTY_LABEL, LANG
from sweethub.reading.xml_input import Element

from ..common.stencils import Stencil
from .document import Document
from .elements import IRI_ATTRIBUTES
from .interpreted import BARE_BUILTINS
from .samples import Sampler
from .spelling import NUMERAL

_TAGS = ("Var", "Rel", "Ind", "Data", "Fun", "var", "rel", "ind", "Con", "Const")
_REFERENCE = re.compile(rf' (?:{"|".join(IRI_ATTRIBUTES)})="[^"\s]++"'.encode())
_SPECIAL = {NIL, CONS, EMPTY_LABEL, Symbol(""), Var(""), *BARE_BUILTINS}
_BRANCHES = (Atom, Builtin, Operation, Naf, Neg, And, Or, Implies, Exists, Forall)
_LARGEST_SHAPE = 200  # leaves
# Looking for a twin takes time too. Once that has long been in vain, only some rules are looked at.
_PATIENCE = 500  # rules
_WORTH_OF_A_TWIN = 4  # such looks
_RARELY = 16


class RuleSample(NamedTuple):
    shape: Hashable
    markup: tuple[bytes, ...]
    leaves: list[bytes]
    values: tuple[Term | None, ...]


class _Family(NamedTuple):
    """The rules of one shape. They have a stencil for each choice of the leaves that are fixed."""

    fixed: list[int]
    stencils: dict[tuple[bytes, ...], Stencil[tuple[Any, ...]]]


class RuleShapes:
    def __init__(self, document: Document) -> None:
        self._document = document
        self._sampler = Sampler(document.constants, _TAGS)
        self._kinds: dict[bytes, bytes] = {}
        self._credit = _PATIENCE
        self._seen: set[int] = set()
        self._families: dict[Hashable, _Family] = {}

    def sample(self, statement: Element, surroundings: Hashable) -> RuleSample | None:
        """``surroundings`` is all else that bears on how it is read."""
        self._credit -= 1
        if self._credit < 0 and self._credit % _RARELY:
            return None
        sample = self._sampler.sample(statement)
        if sample is None:
            return None
        markup, leaves, values = sample
        if len(leaves) > _LARGEST_SHAPE:
            return None
        for leaf, value in zip(leaves, values, strict=True):
            if leaf not in self._kinds:
                self._kinds[leaf] = _kind_of(leaf, value)
        kinds, equalities = tuple(map(self._kinds.get, leaves)), tuple(map(values.index, values))
        return RuleSample((markup, kinds, equalities, surroundings), markup, leaves, values)

    def twin(self, sample: RuleSample, origin: Origin) -> Rule | None:
        """The rule, if one of its shape has been learnt."""
        if (family := self._families.get(sample.shape)) is None:
            return None
        stencil = family.stencils.get(tuple([sample.leaves[index] for index in family.fixed]))
        if stencil is None:
            return None
        self._credit = min(max(self._credit, 0) + _WORTH_OF_A_TWIN, _PATIENCE)
        head, body, label, defeater = stencil.fill(sample.values)
        return Rule(head, body, label, defeater, origin)

    def learn(self, statement: Element, sample: RuleSample, rule: Rule) -> None:
        """Remember what the reader has just made of a sample, if it is the second of its shape."""
        if hash(sample.shape) not in self._seen:
            self._seen.add(hash(sample.shape))
            return
        if not _has_plain_markup(sample, rule):
            return
        parts = (rule.head, rule.body, rule.label, rule.defeater)
        leaves = zip(self._sampler.leaves(statement), sample.values, strict=False)
        passed_over = {value for leaf, value in leaves if leaf not in self._document.visited}
        functions = self._document.definitions.looked_up.intersection(sample.values)
        holes = _holes(parts, sample.values, {*passed_over, *functions})
        fixed = [index for index, value in enumerate(sample.values) if value not in holes]
        family = self._families.setdefault(sample.shape, _Family(fixed, {}))

        def hole_at(part: Any) -> int | None:
            return holes.get(part) if _is_term(part) else None

        if family.fixed == fixed:
            stencil = Stencil(parts, len(sample.values), hole_at, _take_apart)
            family.stencils[tuple([sample.leaves[index] for index in fixed])] = stencil


def _has_plain_markup(sample: RuleSample, rule: Rule) -> bool:
    """Not so where a formula is a term, or each rule has a constant that is new."""
    formulas = subformulas((rule.head, *rule.body))
    return all(type(formula) in _BRANCHES for formula in formulas) and not any(
        b"Reify" in piece or b"Skolem" in piece for piece in sample.markup
    )


def _is_ordinary(value: Term | None) -> bool:
    """Whether the reader only puts this value in its place, and never acts on which one it is."""
    if value is None or value in _SPECIAL:
        return False
    if type(value) is Symbol:
        return not NUMERAL.fullmatch(value.name)  # in a Cterm it is a number
    if type(value) is Var:
        return not value.name.startswith("_")  # it may be taken for one that the reader makes up
    return not (type(value) is Iri and value.text.startswith((LANG, BUILTIN)))


def _kind_of(leaf: bytes, value: Term | None) -> bytes:
    """What another leaf must share with this one to take its place."""
    if not _is_ordinary(value):
        return leaf
    start = leaf.partition(b">")[0]
    return _REFERENCE.sub(b" iri", start) if b"=" in start else start


def _take_apart(part: object) -> tuple[Callable[..., object], Sequence[object]] | None:
    if type(part) is Compound:
        return Compound, (part.functor, part.args)
    if isinstance(part, _BRANCHES):
        return type(part), [getattr(part, field.name) for field in fields(part)]
    return None


def _is_term(part: object) -> bool:
    """A flag is none, though Python holds that False == 0."""
    return isinstance(part, Term) and type(part) is not bool


def _terms(part: Any, values: Container[Term | None]) -> Iterator[Term]:
    """The terms in a part of a rule, and those in them, except in one of the ``values``."""
    if _is_term(part):
        yield part
        if part in values:
            return
    if branch := (tuple, part) if type(part) is tuple else _take_apart(part):
        for inner in branch[1]:
            yield from _terms(inner, values)


def _holes(
    parts: tuple[object, ...], values: tuple[Term | None, ...], kept: Set[Term | None]
) -> dict[Term | None, int]:
    """The values that can be exchanged, each with its first place among the leaves.

    A constant must occur in the rule as often as it was written, or the markup may have given it
    too. The names of slots cannot be exchanged, since they decide the order of the slots.
    """
    counts = Counter(_terms(parts, values))
    slots = [term for term in counts if isinstance(term, Compound) and is_slot(term)]
    kept = {*kept, *subterms(slot.args[0] for slot in slots)}
    return {
        value: values.index(value)
        for value in counts
        if value in values and value not in kept and _is_ordinary(value)
        if type(value) is Var or counts[value] == values.count(value)
    }
