"""Built-ins that authors write as ordinary atoms, such as ``lessThan(?X,5)``, and the way back."""

from collections.abc import Callable

from ..formulas import Atom, Builtin, Expression, Formula, Operation
from ..terms import Iri, Row, Symbol, Term, Var
from ..vocabulary import BUILTIN
from . import comparison
from .namespaces import RIF_PREDICATE, SWAP, SWRLB, SWRLM
from .table import find_function, find_relation
from .vocabulary import Vocabulary, plain_terms

SYMBOLS = {
    Symbol("equals"): "identical",
    Symbol("notEquals"): "different",
    Symbol("lessThan"): "less",
    Symbol("lessThanOrEqual"): "lessOrEqual",
    Symbol("greaterThan"): "greater",
    Symbol("greaterThanOrEqual"): "greaterOrEqual",
    Symbol("_serialize"): "serialize",
}


def builtin_for(atom: Atom) -> Formula | None:
    """What an atom means if the knowledge base does not define its predicate; None if nothing."""
    name = atom.name
    if atom.neg:
        return None
    if isinstance(name, Symbol):
        return _named(SYMBOLS[name], atom.args) if name in SYMBOLS else None
    if not isinstance(name, Iri):
        return None
    if name.text.startswith(BUILTIN):
        return _named(name.text.removeprefix(BUILTIN), atom.args)
    if name.text.startswith((SWRLB, SWRLM, SWAP, RIF_PREDICATE)):
        from .vocabularies import N3, RIF, SWRL  # loads every built-in, which few jobs need

        return SWRL.formula(atom) or N3.formula(atom) or RIF.formula(atom)
    return None


def _named(name: str, args: Row) -> Builtin | None:
    if relation := find_relation(name, len(args)):
        return Builtin(relation, args)
    if function := find_function(name, len(args) - 1):
        return Builtin(comparison.UNIFY, (args[-1], Operation(function, args[:-1])))
    return None


def flatten(builtin: Builtin, fresh: Callable[[], Var]) -> list[Builtin]:
    """The same test in steps. Each relates plain terms, or is ``term = function(terms)``.

    Under naf the steps must stay together: an operation without a value makes the whole fail.
    """
    steps: list[Builtin] = []

    def plain(expression: Expression, target: Term | None = None) -> Term:
        if not isinstance(expression, Operation):
            return expression
        operation = Operation(expression.function, tuple([plain(a) for a in expression.args]))
        result = fresh() if target is None else target
        steps.append(Builtin(comparison.UNIFY, (result, operation)))
        return result

    if builtin.relation is comparison.UNIFY:
        left, right = sorted(builtin.args, key=lambda side: isinstance(side, Operation))
        if isinstance(right, Operation):
            plain(right, plain(left))
            return steps
    last = Builtin(builtin.relation, tuple([plain(arg) for arg in builtin.args]))
    return [*steps, last]


def spell(step: Builtin, vocabulary: Vocabulary | None = None) -> Atom:
    """A step of `flatten` as an atom: in the vocabulary if that has it, else by our own name."""
    if vocabulary and (atom := vocabulary.atom(step)):
        return atom
    if step.relation is comparison.UNIFY and isinstance(operation := step.args[1], Operation):
        args = plain_terms((*operation.args, step.args[0]))
        return Atom(Iri(BUILTIN + operation.function.name), args)
    return Atom(Iri(BUILTIN + step.relation.name), plain_terms(step.args))
