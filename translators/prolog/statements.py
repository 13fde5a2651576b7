"""Clauses as statements, with a word wherever Prolog would compute something else."""

from collections.abc import Callable, Iterator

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
from sweethub.model.formulas import conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.safety import scope_variables
from sweethub.model.terms import split_list
from sweethub.model.traversal import substitute, variables

from . import names
from .bodies import UNDEFINED, read_body, uses_undefined
from .program import (
    Clause,
    InvalidError,
    Program,
    RefusalError,
    arguments,
    indicator_of,
    predicate_of,
)
from .repetitions import ExpansionError

CONSTRAINT_HEADS = ((names.CONSTRAINT, 0), ("false", 0))
QUERY_HEAD = (names.QUERY, 1)


def report(refusal: RefusalError, origin: Origin, context: Context) -> None:
    tell = context.error if isinstance(refusal, InvalidError) else context.lose
    tell(refusal.code, str(refusal), origin, refusal.remedy)


def statements_of(
    clause: Clause, program: Program, is_own: Callable[[Predicate], bool], context: Context
) -> Iterator[Statement]:
    """What a clause says. It is nothing if the clause is refused."""
    context.check_time(clause.origin)
    try:
        reader = read_body(clause, program, is_own, context.settings.limits.entity_expansion)
        refusals = reader.refusals
    except RefusalError as refusal:
        refusals = [refusal]
    except ExpansionError:
        what = "nested conditions or grouped aggregates expand too far"
        raise context.over_limit("entity_expansion", clause.origin, what) from None
    if refusals:
        report(refusals[0], clause.origin_of(refusals[0].at), context)
        return
    for note in reader.notes:
        context.warn(note.code, note.message, clause.origin_of(note.at), note.remedy)
    yield _statement(clause, conjuncts(reader.formula))
    helpers = reader.repetitions.helpers_of(reader.formula)
    yield from helpers
    if uses_undefined([reader.formula, *(part for rule in helpers for part in rule.body)]):
        yield Rule(UNDEFINED, (Naf(UNDEFINED),), origin=clause.origin)


def _statement(clause: Clause, body: Body) -> Statement:
    if clause.head is None:
        return Query(body, origin=clause.origin)
    indicator, args = indicator_of(clause.head), arguments(clause.head)
    assert indicator is not None
    if indicator in CONSTRAINT_HEADS:
        return Constraint(body, origin=clause.origin)
    if indicator == QUERY_HEAD:
        return Query(_reporting(body, args[0]), origin=clause.origin)
    head = predicate_of(indicator).atom(tuple(map(names.term_of, args)))
    return Rule(head, body, origin=clause.origin)


def _reporting(body: Body, pairs: Term) -> Body:
    """The body with its variables named as in ``['X' = X]``, and the others not reported."""
    renamed: dict[Var, Var] = {}
    for pair in split_list(pairs)[0]:
        match arguments(pair):
            case (Symbol(name), Var() as variable):
                renamed[variable] = Var(name)
    fresh = FreshVariables(renamed.values())
    shared = scope_variables(body)
    for variable in variables(body):
        if variable not in renamed:
            hidden = variable in shared and not variable.name.startswith("_")
            renamed[variable] = fresh("_" * hidden + variable.name)
    return tuple(substitute(formula, renamed) for formula in body)
