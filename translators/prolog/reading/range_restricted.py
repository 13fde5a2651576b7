"""Clauses that are rules as they stand: calls, and tests and arithmetic on what is bound by then.

Most clauses of a large program are such. They need none of the reading of modes, cuts and closures.
"""

from collections import Counter

from sweethub.model import Atom, Body, Builtin, Formula, Naf, Row, Term, Var
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.traversal import subterms, term_variables

from .. import library
from ..names import EXACT_COMPARISON, EXACT_IS, terms_of
from ..predicates import Indicator
from . import procedures
from .goals import CONTROL, NEGATIONS, IsOwn, is_meta_call
from .obstacles import is_prologs
from .program import Clause, RefusalError, arguments, indicator_of, operands, predicate_of

_NO_CALLS = {*CONTROL, *library.READ_IN_PLACE, (":", 2)}
_INEQUALITIES = (("\\==", 2), ("\\=", 2))
_NEGATIONS = {(name, 1) for name in NEGATIONS}
_ASSIGNMENTS = (("is", 2), (EXACT_IS, 2))
_COMPARISONS = {(EXACT_COMPARISON, 1), *((sign, 2) for sign in library.COMPARISONS)}
_NUMBER = ("number", 1)


def range_restricted_body(clause: Clause, is_own: IsOwn) -> Body | None:
    """The body as literals, if its goals bind each variable of the head and of a later test."""
    literals: list[Formula] = []
    bound: set[Term] = set()
    has_guards = False
    for goal in operands(clause.body, ","):
        indicator, args = indicator_of(goal), arguments(goal)
        if indicator is None:
            return None
        if atom := _call(indicator, args, is_own):
            literals.append(atom)
            bound.update(term_variables(args))
        elif not is_own(indicator) and (literal := _test(goal, indicator, bound, clause, is_own)):
            literals.append(literal)
            if indicator in _ASSIGNMENTS:
                bound.update(term_variables(args[:1]))
            has_guards |= indicator == _NUMBER
        else:
            return None
    if clause.head is None or not bound.issuperset(term_variables(arguments(clause.head))):
        return None
    return tuple(procedures.without_guards(literals) if has_guards else literals)


def has_arithmetic(body: Body) -> bool:
    """Whether the body of such a clause computes or compares a number."""
    return any(type(literal) is Builtin and literal.relation is not DIFFERENT for literal in body)


def _call(indicator: Indicator | None, args: Row, is_own: IsOwn) -> Atom | None:
    """The atom for a goal that is none of Prolog's own."""
    if indicator is None or indicator in _NO_CALLS:
        return None
    if not is_own(indicator) and (is_prologs(indicator) or is_meta_call(indicator)):
        return None
    return Atom(predicate_of(indicator).name, terms_of(args))


def _test(
    goal: Term, indicator: Indicator, bound: set[Term], clause: Clause, is_own: IsOwn
) -> Formula | None:
    """The literal for a negation, a comparison or is/2, if its inputs are bound."""
    args = arguments(goal)
    inputs = args[1:] if indicator in _ASSIGNMENTS else args
    unbound = [variable for variable in term_variables(inputs) if variable not in bound]
    if indicator in _NEGATIONS:
        atom = _call(indicator_of(args[0]), arguments(args[0]), is_own)
        return Naf(atom) if atom and _occur_once(unbound, clause) else None
    if unbound:
        return None
    if indicator in _INEQUALITIES:
        return Builtin(DIFFERENT, terms_of(args))
    is_guard = indicator == _NUMBER and type(args[0]) is Var
    if not (is_guard or indicator in _ASSIGNMENTS or indicator in _COMPARISONS):
        return None
    try:
        return procedures.builtin_call(goal, indicator)
    except RefusalError:  # `obstacles` reports it
        return None


def _occur_once(variables: list[Var], clause: Clause) -> bool:
    if not variables:
        return True
    uses = Counter(subterms([clause.parsed.term]))
    return all(uses[variable] == 1 for variable in variables)
