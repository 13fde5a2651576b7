"""What holds in every model of a RIF document, but not of every knowledge base.

The reader adds these statements where they can matter, and the writer leaves them out.
"""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.model import (
    Atom,
    Constraint,
    Iri,
    Origin,
    Rule,
    Source,
    Statement,
    Var,
)
from sweethub.model.builtins.evaluation import test
from sweethub.model.formulas import And
from sweethub.model.terms import make_list
from sweethub.model.vocabulary import EQUAL, RDFS, SUBCLASS, VALUE

from .syntax import IRI, LOCAL, Node

_X, _Y, _XS, _YS = map(Var, ("X", "Y", "Xs", "Ys"))


_DISTINCT_VALUES = Constraint((Atom(EQUAL, (_X, _Y)), test("differentLiterals", _X, _Y)))
_NO_VALUE_IS_A_LIST = Constraint((Atom(EQUAL, (_X, _Y)), test("isLiteral", _X), test("isList", _Y)))
_EQUAL_LISTS = Rule(
    And((Atom(EQUAL, (_X, _Y)), Atom(EQUAL, (_XS, _YS)))),
    (Atom(EQUAL, (make_list([_X], _XS), make_list([_Y], _YS))),),
)
OF_EQUALITY: tuple[Statement, ...] = (_DISTINCT_VALUES, _NO_VALUE_IS_A_LIST, _EQUAL_LISTS)


def _may_be_value(side: Node) -> bool:
    return side.tag in ("Var", "External") or side.datatype not in ("", IRI, LOCAL)


def of_equalities(equalities: list[Node], source: Source) -> Iterator[Statement]:
    """``equalities`` are those that the document concludes."""
    sides = [side for equality in equalities for side in equality.parts]
    values, lists = any(map(_may_be_value, sides)), any(side.tag == "List" for side in sides)
    if values:
        origin = Origin(source, cited="in RIF, different literals are never equal")
        yield replace(_DISTINCT_VALUES, origin=origin)
    if values and lists:
        origin = Origin(source, cited="in RIF, a literal never equals a list")
        yield replace(_NO_VALUE_IS_A_LIST, origin=origin)
    if lists:
        origin = Origin(source, cited="in RIF, equal lists have equal items")
        yield replace(_EQUAL_LISTS, origin=origin)


def subclass_bridge(source: Source) -> Rule:
    origin = Origin(source, cited="in RIF with RDF, ## implies rdfs:subClassOf")
    head = Atom(VALUE, (_X, Iri(RDFS + "subClassOf"), _Y))
    return Rule(head, (Atom(SUBCLASS, (_X, _Y)),), origin=origin)
