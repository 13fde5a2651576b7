"""Equations between terms that both hold unknowns, such as f(?X,a) = f(b,?Y).

Engines match a pattern against a known value and never unify two patterns, so those are solved
beforehand.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from .builtins.comparison import UNIFY
from .formulas import FALSE, Aggregate, Atom, Body, Builtin, Formula, Naf, Operation
from .safety import schedule, scope_variables
from .terms import Compound, Term, Var, is_pattern
from .traversal import term_variables, variables
from .unification import unify


def needs_solving(body: Body) -> bool:
    """Whether a body of literals has such an equation, in an aggregate or under naf too."""
    has_patterns = False
    for part in body:
        if type(part) is Atom:
            continue
        if isinstance(part, Aggregate) and needs_solving(part.body):
            return True
        if isinstance(part, Naf) and joins_patterns(part.formula):
            return True
        has_patterns = has_patterns or _has_pattern(part)
    return has_patterns and solve_equations(body, ()) is not body


def joins_patterns(formula: Formula) -> bool:
    sides = unified_sides(formula)
    return bool(sides) and all(map(is_pattern, sides))


def solve_equations(body: Body, outside: Sequence[Var]) -> Body:
    """The body with the equations that matching cannot run replaced by their solution."""
    if not any(map(_has_pattern, body)):
        return body
    stuck = schedule(body, set(), {*outside, *scope_variables(body)}).stuck
    equations = list(filter(_has_pattern, stuck))
    rest = tuple(part for part in body if part not in equations)
    pairs = list(map(unified_sides, equations))
    bindings = unify([left for left, _ in pairs], [right for _, right in pairs])
    if bindings is None:
        return (*rest, FALSE)
    if set(map(frozenset, bindings.items())) == set(map(frozenset, pairs)):
        return body
    needed = _constraining(list(bindings.items()), [*outside, *variables(rest)])
    return (*rest, *(Builtin(UNIFY, pair) for pair in needed))


def _constraining(
    bindings: Sequence[tuple[Var, Term]], used: Iterable[Var]
) -> list[tuple[Var, Term]]:
    """The bindings, without those that merely relate variables that nothing else mentions."""
    uses = Counter([*used, *(v for pair in bindings for v in term_variables(pair))])
    return [pair for pair in bindings if any(uses[v] > 1 for v in term_variables(pair))]


def unified_sides(formula: Formula) -> tuple[Term, ...]:
    """The two terms of an equation. Any other formula has none."""
    if not (isinstance(formula, Builtin) and formula.relation is UNIFY):
        return ()
    terms = tuple(side for side in formula.args if not isinstance(side, Operation))
    return terms if len(terms) == 2 else ()


def _has_pattern(formula: Formula) -> bool:
    has_compound = type(formula) is Builtin and Compound in map(type, formula.args)
    return has_compound and any(map(is_pattern, unified_sides(formula)))
