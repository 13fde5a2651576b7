"""A set such as ``{p(X) : q(X); not r}``, which counts its distinct literals that hold."""

from collections.abc import Sequence
from dataclasses import replace

from sweethub.model import Conditional, Formula, Row
from sweethub.model.answer_sets import signed_atom
from sweethub.model.names import is_anonymous
from sweethub.model.traversal import term_variables, variables


def with_tuples(elements: Sequence[Conditional]) -> list[Conditional]:
    """The elements with tuples that are equal just when their literals are."""
    keys = [_key(element.conclusion[0], index) for index, element in enumerate(elements)]
    kinds = list(dict.fromkeys(kind for kind, _ in keys))
    return [
        replace(element, terms=(kinds.index(kind), *args) if kinds[1:] else args)
        for element, (kind, args) in zip(elements, keys, strict=True)
    ]


def _key(literal: Formula, index: int) -> tuple[object, Row]:
    signs, atom = signed_atom(literal) or (0, None)
    if atom and not (signs and any(map(is_anonymous, term_variables(atom.args)))):
        return (signs, atom.predicate), atom.args
    return index, tuple(v for v in variables([literal]) if not (signs and is_anonymous(v)))
