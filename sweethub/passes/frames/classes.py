"""``::`` is transitive, and membership passes up it."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sweethub.model import (
    Atom,
    Facts,
    Iri,
    Mutex,
    Origin,
    Predicate,
    Rule,
    Statement,
    Term,
    Var,
    encoding,
)
from sweethub.model import vocabulary as names
from sweethub.model.names import helper_name

from ..background_rules import background_origin
from ..predicate_encoding import Web
from ..rewriting import body_atoms, head_atoms, overlap
from ..strictness import strict_twin
from .molecules import SCHEME, as_molecule, first_origin

_SUBCLASS = Predicate(names.SUBCLASS, 2)
_STATED = Predicate(helper_name("stated_subclass"), 2)
_SUBCLASS_OF = Iri(names.RDFS + "subClassOf")
_OBJECT, _LOW, _MIDDLE, _HIGH = map(Var, ("Object", "Low", "Middle", "High"))


def member(instance: Term, of: Term) -> Atom:
    return Atom(names.MEMBER, (instance, of))


def subclass(low: Term, high: Term) -> Atom:
    return _SUBCLASS.atom((low, high))


def class_rules(statements: Sequence[Statement]) -> Iterator[Statement]:
    origin = first_origin(statements, names.SUBCLASS)
    if origin is None:
        return
    # Going up one stated link at a time is cheaper, but a conflict could block the way.
    step = _SUBCLASS if _has_conflicts(statements) else _STATED
    for statement in statements if step is _STATED else ():
        if isinstance(statement, Facts) and statement.predicate == _SUBCLASS:
            yield replace(statement, predicate=_STATED, label=None)
        elif isinstance(statement, Rule) and statement.atom.predicate == _SUBCLASS:
            yield replace(statement, head=_STATED.atom(statement.atom.args), label=None)
    yield from _class_laws(step, origin)


def strict_class_rules(statements: Sequence[Statement], web: Web) -> Iterator[Rule]:
    if origin := first_origin(statements, names.SUBCLASS):
        for law in _class_laws(_SUBCLASS, origin):
            yield from strict_twin(law)
        for law in subclass_triples(statements, web):
            yield from strict_twin(replace(law, head=as_molecule(law.atom)))


def _class_laws(step: Predicate, origin: Origin) -> Iterator[Rule]:
    link = step.atom((_LOW, _MIDDLE))
    chained = background_origin(origin, "a subclass of a subclass is a subclass")
    yield Rule(subclass(_LOW, _HIGH), (link, subclass(_MIDDLE, _HIGH)), origin=chained)
    raised = background_origin(origin, "a member of a class is a member of its superclasses")
    yield Rule(member(_OBJECT, _MIDDLE), (member(_OBJECT, _LOW), link), origin=raised)


def _has_conflicts(statements: Sequence[Statement]) -> bool:
    for statement in statements:
        is_opposing = isinstance(statement, Mutex) or getattr(statement, "defeater", False)
        for head in map(as_molecule, head_atoms(statement)):
            if (head.neg or is_opposing) and _is_about_classes(head):
                return True
    return False


def _is_about_classes(molecule: Atom) -> bool:
    if molecule.name is names.VALUE:
        return molecule.args[1] is names.RDF_TYPE or isinstance(molecule.args[1], Var)
    return molecule.name in (names.MEMBER, names.SUBCLASS)


def subclass_triples(statements: Sequence[Statement], web: Web) -> Iterator[Rule]:
    """As in RIF, ``::`` between IRIs implies rdfs:subClassOf, but not the other way round.

    The triple is only concluded if something asks for it, so that `run` shows each link once.
    """
    origin = first_origin(statements, names.SUBCLASS)
    if origin is None:
        return
    head = Atom(_SUBCLASS_OF, (_LOW, _HIGH))
    triple = Atom(encoding.VALUE, (_LOW, _SUBCLASS_OF, _HIGH))
    is_asked = any(
        atom.predicate == head.predicate or overlap(triple, SCHEME.as_shared(atom) or atom)
        for atom in body_atoms(statements)
    )
    if is_asked and web.resources:
        origin = background_origin(origin, ":: between IRIs implies rdfs:subClassOf")
        yield Rule(head, (subclass(_LOW, _HIGH), *web.test(_LOW), *web.test(_HIGH)), origin=origin)
