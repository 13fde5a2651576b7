"""Telling that two conjunctions cannot both hold, as ``X < 0`` and ``X >= 0`` cannot."""

from collections.abc import Sequence
from fractions import Fraction
from itertools import pairwise, product

from sweethub.model import Body, Builtin, Expression, Formula, Naf, Operation, Var
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.formulas import conjuncts
from sweethub.model.terms import exact

from ..library import COMPARISON_SIGNS


def exclude_each_other(one: Sequence[Formula], other: Sequence[Formula]) -> bool:
    return any(map(_is_false, (*one, *other))) or any(_clash(a, b) for a in one for b in other)


def without_idle_negations(body: Body) -> Body:
    """A body without the negations that its comparisons imply, as after a green cut."""
    tests = [part for part in body if _is_comparison(part)]
    return tuple(part for part in body if not exclude_each_other(_negated(part), tests))


def _negated(formula: Formula) -> Body:
    if isinstance(formula, Builtin) and formula.relation is DIFFERENT:
        return (Builtin(UNIFY, formula.args),)
    return conjuncts(formula.formula) if isinstance(formula, Naf) else ()


def _is_comparison(formula: Formula) -> bool:
    return isinstance(formula, Builtin) and formula.relation.name in COMPARISON_SIGNS


def _is_false(formula: Formula) -> bool:
    if not isinstance(formula, Builtin) or not (
        _is_comparison(formula) or formula.relation in (UNIFY, DIFFERENT)
    ):
        return False
    numbers = [arg for arg in formula.args if isinstance(arg, int | Fraction)]
    if formula.relation is DIFFERENT and formula.args[0] == formula.args[1]:
        return True
    return len(numbers) == 2 and not formula.relation.test(*numbers)


def _clash(a: Formula, b: Formula) -> bool:
    if _negated(a) == (b,) or _negated(b) == (a,):
        return True
    if not (isinstance(a, Builtin) and isinstance(b, Builtin)):
        return False
    ordered = [_is_comparison(part) for part in (a, b)]
    if not all(ordered) and not (any(ordered) and UNIFY in (a.relation, b.relation)):
        return False
    return not _satisfiable(a, b)


def _satisfiable(*tests: Builtin) -> bool:
    """By trying one value from each stretch that the constants cut the numbers into."""
    args = {arg for test in tests for arg in test.args}
    unknown = [arg for arg in args if isinstance(arg, Var | Operation)]
    known = sorted(arg for arg in args if isinstance(arg, int | Fraction))
    if len(unknown) + len(known) < len(args) or len(unknown) != (1 if known else 2):
        return True
    marks = [known[0] - 1, *known, known[-1] + 1] if known else [0, 1]
    points = [*marks, *(exact(Fraction(a + b) / 2) for a, b in pairwise(marks))]
    for values in product(points, repeat=len(unknown)):
        chosen: dict[Expression, Expression] = dict(zip(unknown, values, strict=True))
        if all(test.relation.test(*(chosen.get(a, a) for a in test.args)) for test in tests):
            return True
    return False
