"""Signatures: inherited without overriding, and checked but never assumed."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Constraint,
    Double,
    Exists,
    Feature,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Or,
    Origin,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins.comparison import GREATER, LESS, UNIFY
from sweethub.model.datatypes import REAL, has_datatype, is_temporal
from sweethub.model.procedures import Relation, arity
from sweethub.model.terms import NIL, is_list_cell
from sweethub.model.traversal import substitute_term, term_variables

from ..background_rules import background_origin
from ..strictness import strict_twin
from .classes import member, subclass
from .molecules import ANY_METHOD, first_origin, methods_of

_INHERITED_AS = {
    names.INHERITABLE_SIGNATURE: names.SIGNATURE,
    names.INHERITABLE_FLAG_SIGNATURE: names.FLAG_SIGNATURE,
}
_OBJECT, _VALUE, _CLASS = map(Var, ("Object", "Value", "Class"))
_MIN, _MAX, _COUNT = map(Var, ("Min", "Max", "Count"))


class SignatureCheck(NamedTuple):
    """``message`` is a `str.format` template over the names of the constraint's variables."""

    constraint: Constraint
    message: str


def signature_rules(statements: Sequence[Statement]) -> Iterator[Rule]:
    for inheritable, inherited in _INHERITED_AS.items():
        if origin := first_origin(statements, inheritable):
            rest = (ANY_METHOD, Var("Result"), _MIN, _MAX)[: names.MOLECULE_ARITIES[inherited] - 1]
            offer = Atom(inheritable, (_CLASS, *rest))
            origin = background_origin(origin, "signatures are inherited")
            for kind, below in ((inheritable, subclass), (inherited, member)):
                body = (offer, below(_OBJECT, _CLASS))
                yield Rule(Atom(kind, (_OBJECT, *rest)), body, origin=origin)


def strict_signature_rules(statements: Sequence[Statement]) -> Iterator[Rule]:
    for law in signature_rules(statements):
        yield from strict_twin(law)


def signature_constraints(kb: KnowledgeBase) -> list[SignatureCheck]:
    """What the signatures of a knowledge base demand. Lower the constraints together with it."""
    inheritable = methods_of(kb.statements, names.INHERITABLE_SIGNATURE)
    methods = methods_of(kb.statements, names.SIGNATURE) | inheritable
    if ANY_METHOD in methods:
        methods = {ANY_METHOD: methods[ANY_METHOD]}
    checks: list[SignatureCheck] = []
    for method, origin in methods.items():
        checks += _value_checks(method, origin, Feature.EQUALITY in kb.features)
    for method, origin in inheritable.items():
        body = _ill_typed(names.INHERITABLE_SIGNATURE, names.INHERITABLE_VALUE, method)
        message = "the inheritable value {Value} of {Object} for {Method} is not a {Class}"
        checks.append(SignatureCheck(Constraint(body, origin=origin), message))
    return checks


def _value_checks(method: Term, origin: Origin, has_equality: bool) -> list[SignatureCheck]:
    applies = _applies(names.SIGNATURE, names.VALUE, method)
    count = Aggregate("count", _COUNT, (_VALUE,), (Atom(names.VALUE, (_OBJECT, method, _VALUE)),))
    too_many: Body = (
        *applies,
        Builtin(GREATER, (_MAX, -1)),
        count,
        Builtin(GREATER, (_COUNT, _MAX)),
    )
    if has_equality:
        pair = (Var("One"), Var("Another"))
        values = tuple(Atom(names.VALUE, (_OBJECT, method, value)) for value in pair)
        are_distinct = Exists(pair, And((*values, Naf(Atom(names.EQUAL, pair)))))
        too_many += (Or((Builtin(UNIFY, (_MAX, 0)), are_distinct)),)
    too_few = (*applies, Builtin(GREATER, (_MIN, 0)), count, Builtin(LESS, (_COUNT, _MIN)))
    bodies = {
        "the value {Value} of {Object} for {Method} is not a {Class}": _ill_typed(
            names.SIGNATURE, names.VALUE, method
        ),
        "{Object} has {Count} values for {Method}, and may have at most {Max}": too_many,
        "{Object} has {Count} values for {Method}, and must have at least {Min}": too_few,
    }
    return [SignatureCheck(Constraint(body, origin=origin), text) for text, body in bodies.items()]


def _applies(signature: Term, value: Term, method: Term) -> Body:
    """A signature covers the method. One with arguments covers the calls that fit their types."""
    if not isinstance(method, Compound):
        declared = Atom(signature, (_OBJECT, method, _CLASS, _MIN, _MAX))
        return (
            (declared,)
            if method is ANY_METHOD
            else (declared, Builtin(UNIFY, (ANY_METHOD, method)))
        )
    types = {argument: Var(f"{argument.name}Class") for argument in term_variables([method])}
    return (
        Atom(signature, (_OBJECT, substitute_term(method, types), _CLASS, _MIN, _MAX)),
        Atom(value, (_OBJECT, method, Var("_Some"))),
        Builtin(UNIFY, (ANY_METHOD, method)),
        *(Or((Builtin(UNIFY, pair), _is_a(*pair))) for pair in types.items()),
    )


def _ill_typed(signature: Term, value: Term, method: Term) -> Body:
    has_value = Atom(value, (_OBJECT, method, _VALUE))
    return (*_applies(signature, value, method), has_value, Naf(_is_a(_VALUE, _CLASS)))


def _is_a(term: Term, of: Term) -> Formula:
    return Or((member(term, of), Builtin(_IS_LITERAL_OF, (term, of))))


def _is_literal_of(term: Term, of: Term) -> bool:
    """Datatypes are classes of literals: ``xsd#integer``, or just ``integer`` or ``_integer``."""
    if isinstance(of, Symbol):
        name = of.name.removeprefix("_")
        name = name[:1].lower() + name[1:]
        if of.name == "Formula":
            return _is_formula(term)
        if name == "number":
            return has_datatype(term, REAL) or isinstance(term, Double)
        of = Iri(names.XSD + name)
    return isinstance(of, Iri) and has_datatype(term, of)


def _is_formula(term: Term) -> bool:
    """A reified atom is the term that spells it, so every name counts as one."""
    if isinstance(term, Compound):
        return not is_list_cell(term) and not is_temporal(term)
    return isinstance(term, Symbol | Iri) and term is not NIL


_IS_LITERAL_OF = Relation("isLiteralOf", arity(2), _is_literal_of)
