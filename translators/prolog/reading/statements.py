"""Clauses as statements, with a word wherever Prolog would compute something else."""

from collections import Counter
from collections.abc import Iterable, Iterator

from sweethub.jobs.context import Context
from sweethub.model import (
    Body,
    Constraint,
    Naf,
    Origin,
    Predicate,
    Query,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.names import FreshVariables
from sweethub.model.notation import predicate_text
from sweethub.model.safety import scope_variables
from sweethub.model.terms import split_list
from sweethub.model.traversal import (
    own_terms,
    subformulas,
    substitute,
    subterms,
    term_variables,
    variables,
)

from .. import names
from .bodies import UNDEFINED
from .calls import Call
from .definitions import Case
from .program import Clause, InvalidError, RefusalError, arguments, indicator_of
from .specialising import Specialiser

CONSTRAINT_HEADS = ((names.CONSTRAINT, 0), ("false", 0))
QUERY_HEAD = (names.QUERY, 1)
GOAL_HEADS = frozenset({*CONSTRAINT_HEADS, QUERY_HEAD})


def report(refusal: RefusalError, origin: Origin, context: Context) -> None:
    tell = context.error if isinstance(refusal, InvalidError) else context.lose
    tell(refusal.code, str(refusal), origin, refusal.remedy)


def report_remarks(calls: Iterable[Call], specialiser: Specialiser, context: Context) -> None:
    """The conditions of a cut come again in each later clause, so each thing is said once."""
    said: set[object] = set()
    for call in calls:
        if call.predicate in specialiser.database.modes and specialiser.has_helper(call):
            _refuse_second_table(call, specialiser, context)
        for case in specialiser.cases(call):
            for refusal in case.remarks.refusals:
                origin = specialiser.origin_of(call, case.clause, refusal.at)
                is_copy = refusal.at not in case.clause.parsed.offsets
                if not (is_copy and (call.predicate, refusal.code) in said):
                    report(refusal, origin, context)
                said.add((call.predicate, refusal.code))
            for code, message, at, remedy in case.remarks.notes:
                if (call.predicate, code) not in said:
                    context.warn(
                        code, message, specialiser.origin_of(call, case.clause, at), remedy
                    )
                said.add((call.predicate, code))


def _refuse_second_table(call: Call, specialiser: Specialiser, context: Context) -> None:
    """A call that needs rules of its own would not be held to the table's best answer."""
    name = predicate_text(call.predicate)
    message = f"the best answer in the table of {name} depends on how it is called"
    origin = specialiser.database.clauses[call.predicate][0].origin
    context.lose("prolog-table-modes", message, origin, "call it with the same arguments bound")


def helpers_of(call: Call, specialiser: Specialiser) -> Iterator[Statement]:
    """The hidden rules that belong to one call."""
    yield from specialiser.helper_rules(call)
    for case in specialiser.cases(call):
        yield from rules_beside(case, specialiser.origin_of(call, case.clause))


def rules_beside(case: Case, origin: Origin) -> Iterator[Rule]:
    yield from case.helpers
    if UNDEFINED in subformulas([*case.body, *(part for r in case.helpers for part in r.body)]):
        yield Rule(UNDEFINED, (Naf(UNDEFINED),), origin=origin)


def rule_of(predicate: Predicate, case: Case) -> Rule:
    """A variable that only an output goal used again is marked, or it would look like a slip."""
    formulas: Body = (predicate.atom(case.values), *case.body)
    uses = Counter(subterms(term for part in subformulas(formulas) for term in own_terms(part)))
    lonely = [
        v for v, count in uses.items() if count == 1 and isinstance(v, Var) and v.name[0] != "_"
    ]
    if lonely:
        written, fresh = (
            Counter(subterms([case.clause.parsed.term])),
            FreshVariables(variables(formulas)),
        )
        marked = {v: fresh("_" + v.name) for v in lonely if written[v] != 1}
        formulas = tuple(substitute(formula, marked) for formula in formulas)
    return Rule(formulas[0], formulas[1:], origin=case.clause.origin)


def is_goal(clause: Clause) -> bool:
    """Whether a clause is a query or a constraint."""
    return clause.head is None or indicator_of(clause.head) in GOAL_HEADS


def reported_by(goal: Clause) -> list[Var]:
    if goal.head is not None:
        return term_variables([goal.head])
    return [variable for variable in term_variables([goal.body]) if variable.name[0] != "_"]


def goal_statement(clause: Clause, body: Body) -> Statement:
    if clause.head is None:
        pairs = {variable: variable for variable in reported_by(clause)}
    elif indicator_of(clause.head) == QUERY_HEAD:
        pairs = _named(arguments(clause.head)[0])
    else:
        return Constraint(body, origin=clause.origin)
    return Query(_reporting(body, pairs), origin=clause.origin)


def _named(pairs: Term) -> dict[Var, Var]:
    """The names in ``['X' = X]``."""
    renamed: dict[Var, Var] = {}
    for pair in split_list(pairs)[0]:
        match arguments(pair):
            case (Symbol(name), Var() as variable):
                renamed[variable] = Var(name)
    return renamed


def _reporting(body: Body, renamed: dict[Var, Var]) -> Body:
    """The body with these variables renamed, and the others not reported."""
    fresh = FreshVariables(renamed.values())
    shared = scope_variables(body)
    for variable in variables(body):
        if variable not in renamed:
            hidden = variable in shared and not variable.name.startswith("_")
            renamed[variable] = fresh("_" * hidden + variable.name)
    return tuple(substitute(formula, renamed) for formula in body)
