"""Two individuals are different if an axiom would be violated were they the same.

Such pairs can be quadratically many, so the rules conclude only those that another rule compares.
"""

from collections.abc import Iterable, Iterator

from sweethub.model import Atom, Body, Builtin, Formula, Origin, Statement, Var
from sweethub.model.builtins import builtin_for
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.names import FreshVariables, helper_name
from sweethub.model.traversal import atoms, body_of, variables
from sweethub.model.vocabulary import DIFFERENT_FROM, EQUAL

from .clauses import Clause, X, Y, renamed
from .normal_form import centre_of

_COMPARED = helper_name("compared")


def comparisons(statements: Iterable[Statement]) -> list[Clause]:
    """For each condition that asks for a difference, a rule for the pairs that it may ask of."""
    found = []
    for statement in statements:
        body = body_of(statement)
        for atom in atoms(body):
            if atom.name is DIFFERENT_FROM and len(atom.args) == 2 and not statement.origin.implied:
                pair = Atom(_COMPARED, atom.args)
                found.append(Clause((pair,), tuple(filter(_binds, body)), statement.origin))
    return found


def _binds(part: Formula) -> bool:
    is_plain = isinstance(part, Atom) and not part.neg and part.name not in (DIFFERENT_FROM, EQUAL)
    return is_plain and isinstance(part, Atom) and builtin_for(part) is None


def difference_rules(clauses: Iterable[Clause], compared: list[Clause]) -> list[Clause]:
    asks_of_all = any(set(c.variables) - set(variables(c.body)) for c in compared)
    rules = [rule for clause in clauses for rule in _rules(clause, asks_of_all)]
    if not rules:
        return []
    origin = compared[0].origin
    rules.append(_symmetry(Atom(DIFFERENT_FROM, (X, Y)), origin))
    return rules if asks_of_all else [*compared, _symmetry(Atom(_COMPARED, (X, Y)), origin), *rules]


def _symmetry(atom: Atom, origin: Origin) -> Clause:
    return Clause((Atom(atom.name, atom.args[::-1]),), (atom,), origin)


def _rules(clause: Clause, asks_of_all: bool) -> Iterator[Clause]:
    is_bound = centre_of(clause) is not None
    if (clause.heads and not is_bound) or any(a.name is DIFFERENT_FROM for a in clause.conditions):
        return
    values = clause.heads[0].args if is_bound else ()
    tested = variables(part for part in clause.body if not isinstance(part, Atom))
    twin = FreshVariables(clause.variables)("Y")
    for variable in clause.variables:
        if variable in tested or variable in values:
            continue
        pair = (variable, twin)
        guard = () if asks_of_all else (Atom(_COMPARED, pair),)
        for body in _splits(clause.body, variable, twin):
            body = (*guard, *body)
            if is_bound and guard:
                yield Clause((Atom(_COMPARED, values),), body, clause.origin)
            apart = (Atom(DIFFERENT_FROM, values),) if is_bound else ()
            body = (*body, *apart, Builtin(DIFFERENT, pair))
            yield Clause((Atom(DIFFERENT_FROM, pair),), body, clause.origin)


def _splits(body: Body, variable: Var, twin: Var) -> Iterator[Body]:
    """The body with the twin in the place of one occurrence of the variable, if it has several."""
    places = [index for index, part in enumerate(body) if variable in variables([part])]
    for index in places:
        part = body[index]
        if isinstance(part, Atom) and part.args == (variable, variable):
            yield (*body[:index], Atom(part.name, (variable, twin), part.neg), *body[index + 1 :])
    for index in places if len(places) > 2 else places[1:]:
        yield (*body[:index], *renamed([body[index]], {variable: twin}), *body[index + 1 :])
