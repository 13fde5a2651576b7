"""What is known of a data value that is only said to exist: the tests that it passes."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from sweethub.model import Atom, Body, Builtin, Formula, Iri, Naf, Operation, Term, Var
from sweethub.model import datatypes as types
from sweethub.model.builtins import find_relation
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.builtins.evaluation import holds
from sweethub.model.formulas import conjuncts
from sweethub.model.traversal import variables
from sweethub.model.vocabulary import EQUAL

from .clauses import Clause, Existential, X, Y, renamed
from .roles import Role, Roles, is_edge

# For each test of a bound: those that it implies, if the bounds are so ordered.
_WEAKER_BOUNDS = {
    "greaterOrEqual": ("greaterOrEqual", "greater"),
    "lessOrEqual": ("lessOrEqual", "less"),
}
_INCLUSIVE = {"greater": "greaterOrEqual", "less": "lessOrEqual"}
_NUMBERS = (types.DECIMAL, types.RATIONAL, types.REAL)  # each lies within the next
_APART = (types.REAL, types.STRING, types.BOOLEAN, types.DOUBLE, types.DATE_TIME)  # share no value


def with_implied_tests(
    existentials: list[Existential], clauses: list[Clause], roles: Roles
) -> list[Existential]:
    """Each value also passes the tests in conditions that are weaker than its own."""
    asked = dict.fromkeys(
        test
        for clause in clauses
        for part in clause.body
        if isinstance(part, Builtin) and len(free := variables([part])) == 1
        for test in renamed([part], {free[0]: Y})
    )

    ranges = list(_ranges(clauses))

    def completed(existential: Existential) -> Existential:
        facts = existential.facts
        links = {
            Role(fact.name) for fact in facts if isinstance(fact, Atom) and fact.args == (X, Y)
        }
        own = [fact for fact in facts if isinstance(fact, Builtin)]
        own += [test for role, test in ranges if not links.isdisjoint(roles.below(role))]
        if not own:
            return existential
        implied = (test for test in asked if any(_implies(known, test) for known in own))
        return replace(existential, facts=tuple(dict.fromkeys((*facts, *own, *implied))))

    return list(map(completed, existentials))


def _ranges(clauses: list[Clause]) -> Iterator[tuple[Role, Builtin]]:
    """Each data property whose range is a datatype, with the test that all its values pass."""
    has_datatype = find_relation("hasDatatype", 2)
    for clause in clauses:
        match clause:
            case Clause((), (Atom() as link, Builtin(relation, (value, datatype)))) if (
                has_datatype and relation.name == "lacksDatatype" and is_edge(link)
            ) and value is link.args[1]:
                yield Role(link.name), Builtin(has_datatype, (Y, datatype))


def _are_disjoint(datatype: Term, other: Term) -> bool:
    kinds = [
        {kind for kind in _APART if name is kind or _lies_within(name, kind)}
        for name in (datatype, other)
    ]
    return all(kinds) and kinds[0] != kinds[1]


def _implies(known: Builtin, test: Formula) -> bool:
    if not isinstance(test, Builtin) or len(known.args) != 2 or len(test.args) != 2:
        return False
    (value, own), (other, asked) = known.args, test.args
    if value != other or isinstance(own, Operation | Var) or isinstance(asked, Operation | Var):
        return False
    name, wanted = known.relation.name, test.relation.name
    if name == "hasDatatype" and wanted == "lacksDatatype":
        return _are_disjoint(own, asked)
    if name == "hasDatatype":
        return wanted == name and _lies_within(own, asked)
    inclusive = _INCLUSIVE.get(name, name)
    if wanted not in _WEAKER_BOUNDS.get(inclusive, ()):
        return False
    relation = find_relation(wanted if name == inclusive else inclusive, 2)
    return relation is not None and holds(Builtin(relation, (own, asked)))


def _lies_within(datatype: Term, other: Term) -> bool:
    ranges = types.INTEGER_RANGES
    if not (isinstance(datatype, Iri) and isinstance(other, Iri)):
        return False
    if datatype in ranges and other in ranges:
        return ranges[other][0] <= ranges[datatype][0] and ranges[datatype][1] <= ranges[other][1]
    if datatype in _NUMBERS:
        return other in _NUMBERS[_NUMBERS.index(datatype) :]
    if datatype is types.STRING or datatype in types.STRING_PATTERNS:
        return other in (types.STRING, types.PLAIN_LITERAL)
    is_stamp = datatype is types.DATE_TIME_STAMP and other is types.DATE_TIME
    return is_stamp or (datatype in ranges and other in _NUMBERS)


def as_equation(clause: Clause) -> Clause:
    """A constraint that forbids two different values, as the rule that makes them one."""
    match clause:
        case Clause((), (*rest, Builtin(relation, (Var() as one, Var() as other)))) if (
            relation is DIFFERENT
        ):
            return Clause((Atom(EQUAL, (one, other)),), tuple(rest), clause.origin)
    return clause


def failures(facts: Iterable[Formula]) -> Iterator[Body]:
    """For each test among the facts, the conditions under which it fails."""
    for fact in facts:
        if not isinstance(fact, Atom):
            yield conjuncts(fact.formula) if isinstance(fact, Naf) else (Naf(fact),)
