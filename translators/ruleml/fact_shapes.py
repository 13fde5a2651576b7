"""The fast way through a file of facts.

Facts of one relation differ only in their constants. The first goes through the whole reader, which
shows where each constant ends up. The rest are recognised by having the same markup around their
constants, whatever the version.
"""

from collections import Counter
from collections.abc import Callable, Hashable
from typing import NamedTuple, cast

from sweethub.model import Compound, Row, Rule, Term, Var
from sweethub.model.slots import is_slot
from sweethub.model.traversal import map_term, substitute_term, subterms
from sweethub.model.vocabulary import EMPTY_LABEL
from sweethub.reading.xml_input import Element

from .constants import Constants
from .elements import kind
from .samples import Sample, Sampler

Table = dict[Row, int]
_TAGS = ("Ind", "ind", "Con", "Const", "Data")
_LARGEST_SHAPE = 200  # constants; a long list is unlikely to have a twin


class _Shape(NamedTuple):
    table: Table
    row: Callable[[Row], Row]


class FactShapes:
    def __init__(self, constants: Constants) -> None:
        self._sampler = Sampler(constants, _TAGS)
        # Where the constants stand that are part of the shape: labels, and the names of slots.
        self._fixed: dict[Hashable, list[int]] = {}
        self._shapes: dict[Hashable, _Shape] = {}

    def sample(self, statement: Element) -> Sample | None:
        return self._sampler.sample(statement)

    def add(self, sample: Sample, line: int) -> bool:
        """Put the fact in its table, if one of its shape has been learnt."""
        markup, _, values = sample
        fixed = self._fixed.get(markup)
        if fixed is None or None in values:
            return False
        shape = self._shapes.get((markup, *map(values.__getitem__, fixed)))
        if shape is not None:
            shape.table.setdefault(shape.row(cast("Row", values)), line)
        return shape is not None

    def learn(self, statement: Element, sample: Sample, fact: Rule, table: Table) -> None:
        """Remember the shape, unless equal constants leave it open which went where."""
        markup, _, found = sample
        values = tuple([value for value in found if value is not None])
        if len(set(values)) < len(found) or len(values) > _LARGEST_SHAPE:
            return
        if any(not (skolem.text or "").strip() for skolem in statement.iter("{*}Skolem")):
            return  # each is a new constant
        leaves = self._sampler.leaves(statement)
        data = _data_in(fact)
        holes = {
            value: index
            for index, (value, leaf) in enumerate(zip(values, leaves, strict=True))
            if value in data and not _is_annotation(leaf)
        }
        fixed = [index for index, value in enumerate(values) if value not in holes]
        if self._fixed.setdefault(markup, fixed) == fixed:
            key = (markup, *[values[index] for index in fixed])
            self._shapes[key] = _Shape(table, _row_maker(fact.atom.args, holes))


def _data_in(fact: Rule) -> set[Term]:
    """The terms that occur once in a fact, and not as the name of anything."""
    parts = list(subterms(fact.atom.args))
    compounds = [part for part in parts if isinstance(part, Compound)]
    names = [fact.atom.name, EMPTY_LABEL if fact.label is None else fact.label]
    names += [term.args[0] if is_slot(term) else term.functor for term in compounds]
    return {part for part, count in Counter(parts).items() if count == 1} - set(subterms(names))


def _is_annotation(leaf: Element) -> bool:
    return any(kind(parent) in ("meta", "rlab") for parent in leaf.iterancestors())


def _row_maker(args: Row, holes: dict[Term, int]) -> Callable[[Row], Row]:
    """A function from the constants of a fact of this shape to its arguments."""
    if all(arg in holes for arg in args):
        indexes = [holes[arg] for arg in args]
        return lambda values: tuple(map(values.__getitem__, indexes))
    variables = {value: Var(str(index)) for value, index in holes.items()}
    template = [map_term(arg, lambda part: variables.get(part, part)) for arg in args]

    def fill(values: Row) -> Row:
        bindings = {variables[value]: values[index] for value, index in holes.items()}
        return tuple([substitute_term(arg, bindings) for arg in template])

    return fill
