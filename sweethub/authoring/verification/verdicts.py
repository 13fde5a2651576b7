"""The models of both sides in one form: the user's own literals, each with its truth value."""

from collections.abc import Callable, Iterable, Iterator
from fractions import Fraction
from functools import cache
from math import isfinite

from sweethub.engines.findings import BLANK_NODE, unescaped
from sweethub.jobs.plugins import Model
from sweethub.jobs.results import Tables
from sweethub.model import Compound, Double, KnowledgeBase, Predicate, Row, Term, encoding
from sweethub.model import vocabulary as names
from sweethub.model.traversal import map_term
from sweethub.reasoning.presentation import is_visible, present
from sweethub.reasoning.user_relations import Relation, relation_of

Literal = tuple[Predicate, Row]
Verdicts = dict[Literal, str]

PRIVATE = "only under a private name"


class Decoder:
    """``program`` is our lowered one, whose hints say how the author wrote each triple."""

    def __init__(
        self, program: KnowledgeBase, is_compared: Callable[[Predicate], bool], blank_nodes: bool
    ) -> None:
        self._program, self._is_compared, self._blank_nodes = program, is_compared, blank_nodes
        self._value = cache(lambda term: map_term(term, self._comparable))
        # What the engine holds under our names, as its language has no words for it.
        self.encoded: set[Relation] = set()

    def ours(self, model: Model) -> Verdicts:
        return {
            literal: truth
            for truth, tables in (("undefined", model.undefined), ("true", model.true))
            for literal, _ in self._literals(tables)
        }

    def theirs(self, model: Model) -> Verdicts:
        """A literal that has a plain spelling counts only if the engine holds it so."""
        verdicts: Verdicts = {}
        for truth, tables in (("undefined", model.undefined), ("true", model.true)):
            for literal, is_private in self._literals(tables):
                if is_private and _has_plain_spelling(literal):
                    verdicts.setdefault(literal, PRIVATE)
                    continue
                verdicts[literal] = truth
                if is_private:
                    self.encoded.add(relation_of(literal[0].atom(literal[1])))
        return verdicts

    def _literals(self, tables: Tables) -> Iterator[tuple[Literal, bool]]:
        """Each with whether the table that holds it has a private name."""
        for held, held_rows in tables.items():
            name = unescaped(held.name)
            is_molecule = name in names.MOLECULE_ARITIES
            is_private = name is not held.name or (names.is_reserved(name) and not is_molecule)
            if name in (encoding.SAME_AS, names.EQUAL) and held.arity == 2:
                name = encoding.EQUAL
            if not is_visible(held := held._replace(name=name)):
                continue
            for predicate, rows in present(self._program, held, held_rows):
                if self._is_compared(predicate):
                    for row in rows:
                        yield (predicate, tuple(map(self._value, row))), is_private

    def _comparable(self, term: Term) -> Term:
        """Most engines have only floats for 2.5, and all give blank nodes their own labels."""
        if isinstance(term, Double) and isfinite(term.value) and not term.value.is_integer():
            return Fraction(repr(term.value))
        if self._blank_nodes and names.is_skolem(encoding.root_name(term)):
            return BLANK_NODE
        return term


def _has_plain_spelling(literal: Literal) -> bool:
    """Whether it is an ordinary atom or a triple, unlike `neg p` or a frame of plain names."""
    (name, _, neg), row = literal
    if name in (names.VALUE, names.MEMBER):
        name = row[1] if names.is_web_name(row[1]) else name
    return not (neg or names.is_reserved(name) or isinstance(name, Compound))


def has_blank_nodes(models: Iterable[Model]) -> bool:
    tables = (table for model in models for table in model.true.items())
    return any(
        predicate.name is BLANK_NODE or any(BLANK_NODE in row for row in rows)
        for predicate, rows in tables
    )
