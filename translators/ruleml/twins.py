"""The fast way through a large file: reading a fact or a rule from an earlier one of its shape.

A twin has the same markup, and leaves of the same kinds. If it has variables, its leaves are also
equal in the same places. To the reader one ordinary name or value is as good as another, so it
would give the earlier statement with those exchanged.
"""

from collections import Counter
from collections.abc import Callable, Container, Hashable, Iterator, Sequence, Set
from dataclasses import fields
from functools import partial
from typing import Any, NamedTuple, TypeAlias

from sweethub.jobs.plugins import Sink
from sweethub.model import (
    And,
    Atom,
    Builtin,
    Compound,
    Exists,
    Forall,
    Implies,
    Naf,
    Neg,
    Operation,
    Or,
    Origin,
    Row,
    Rule,
    Source,
    Term,
    Var,
)
from sweethub.model.constraints import VIOLATION
from sweethub.model.slots import is_slot
from sweethub.model.traversal import statement_variables, subformulas, subterms
from sweethub.reading.xml_input import Element

from ..common.stencils import Stencil
from .document import Document
from .samples import Sample, Values, is_ambiguous, is_ordinary, leaves_of

_BRANCHES = (Atom, Builtin, Operation, Naf, Neg, And, Or, Implies, Exists, Forall)
# Reads a twin from its values and its line. A ground fact goes straight into its table instead.
_ReadTwin: TypeAlias = Callable[[Values, int], Sequence[Rule]]


class _Family(NamedTuple):
    """The statements of one shape. They have a reader for each choice of the fixed leaves."""

    fixed: list[int]
    readers: dict[tuple[str, ...], _ReadTwin]


class Twins:
    def __init__(self, document: Document, sink: Sink) -> None:
        self._document, self._sink = document, sink
        self._seen: set[int] = set()
        self._families: dict[Hashable, _Family] = {}

    def read(self, sample: Sample, line: int) -> Sequence[Rule] | None:
        """What there is to add for a statement. None if none of its shape has been learnt."""
        shape, leaves, values = sample
        if (family := self._families.get(shape)) is None:
            return None
        read = family.readers.get(tuple(map(leaves.__getitem__, family.fixed)))
        return read(values, line) if read else None

    def learn(self, statement: Element, sample: Sample, rule: Rule) -> None:
        """Remember what the reader has just made of a sample, if it is the second of its shape."""
        shape, leaves, values = sample
        if hash(shape) not in self._seen:
            self._seen.add(hash(shape))
            return
        if is_ambiguous(values) or not _has_plain_markup(statement, rule):
            return
        elements = zip(leaves_of(statement), values, strict=False)
        kept = {value for leaf, value in elements if leaf not in self._document.visited}
        kept |= self._document.definitions.looked_up.intersection(values)
        if is_fact := _is_ground_fact(rule):  # its name and its label choose the table
            kept.update(subterms(term for term in (rule.atom.name, rule.label) if term is not None))
        parts = (rule.head, rule.body, rule.label, rule.defeater)
        holes = _holes(parts, values, kept)
        fixed = [index for index, value in enumerate(values) if value not in holes]
        family = self._families.setdefault(shape, _Family(fixed, {}))

        def hole_at(part: Any) -> int | None:
            return holes.get(part) if _is_term(part) else None

        if family.fixed != fixed:
            return
        if is_fact:
            table = self._sink.table(rule.atom.predicate, rule.origin, rule.label)
            row = Stencil(rule.atom.args, len(values), hole_at, _take_apart)
            read = partial(_read_fact, row, table)
        else:
            stencil = Stencil(parts, len(values), hole_at, _take_apart)
            read = partial(_read_rule, stencil, self._document.source)
        family.readers[tuple(map(leaves.__getitem__, fixed))] = read


def _read_fact(
    row: Stencil[Row], table: dict[Row, int], values: Values, line: int
) -> Sequence[Rule]:
    table.setdefault(row.fill(values), line)
    return ()


def _read_rule(parts: Stencil[Any], source: Source, values: Values, line: int) -> Sequence[Rule]:
    head, body, label, defeater = parts.fill(values)
    return [Rule(head, body, label, defeater, Origin(source, line))]


def _is_ground_fact(rule: Rule) -> bool:
    is_fact = type(rule.head) is Atom and not (rule.body or rule.defeater)
    return is_fact and rule.head != VIOLATION and not statement_variables(rule)


def _has_plain_markup(statement: Element, rule: Rule) -> bool:
    """Not so where a formula is a term, or each statement has a constant that is new."""
    formulas = subformulas((rule.head, *rule.body))
    return (
        all(type(formula) in _BRANCHES for formula in formulas)
        and not any(True for _ in statement.iter("{*}Reify"))
        and all((skolem.text or "").strip() for skolem in statement.iter("{*}Skolem"))
    )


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


def _holes(parts: object, values: Values, kept: Set[Term | None]) -> dict[Term | None, int]:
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
        if value in values and value not in kept and is_ordinary(value)
        if type(value) is Var or counts[value] == values.count(value)
    }
