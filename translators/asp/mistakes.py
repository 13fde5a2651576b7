"""What clingo would reject or remark on: unsafe variables, and constants that were never set."""

from collections.abc import Iterator, Set

from sweethub.jobs.context import Context
from sweethub.model import (
    AggregateAtom,
    Atom,
    Body,
    Builtin,
    Choice,
    Compound,
    Conditional,
    Constraint,
    Expression,
    Naf,
    Operation,
    Rule,
    Statement,
    Symbol,
    Var,
)
from sweethub.model.builtins import comparison
from sweethub.model.formulas import under_not_not
from sweethub.model.names import is_anonymous
from sweethub.model.safety import is_plainly_safe, local_variables, rule_variables, schedule
from sweethub.model.traversal import (
    body_of,
    children,
    head_elements,
    head_of,
    subformulas,
    variables,
)

from . import builtins as asp
from .spelling import is_invented


def warn_of_unsafe_variables(statement: Statement, context: Context) -> None:
    if not isinstance(statement, Rule | Constraint) or is_plainly_safe(statement):
        return
    unsafe = list(dict.fromkeys(_unsafe_variables(statement)))
    names = ["_" if is_anonymous(v) else v.name for v in unsafe if not is_invented(v)]
    if names := list(dict.fromkeys(names)):
        listed = ", ".join(f"'{name}'" for name in names)
        message = f"clingo rejects this rule: {listed} {'are' if names[1:] else 'is'} unsafe"
        remedy = "bind each variable by a positive literal, in the body or in its own condition"
        context.warn("asp-unsafe", message, statement.origin, remedy)


def _unsafe_variables(statement: Rule | Constraint) -> Iterator[Var]:
    shared = [*rule_variables(statement), *_named_under_not(statement.body)]
    # What an aggregate assigns is judged apart from its elements.
    outline = [
        AggregateAtom(part.function, (), part.guards) if isinstance(part, AggregateAtom) else part
        for part in statement.body
    ]
    bound = schedule(tuple(outline), set(), set(shared)).bound
    yield from (variable for variable in shared if variable not in bound)
    for element in head_elements(statement):
        yield from _unsafe_locals(element, set(shared), binds=False)
    for part in subformulas(statement.body):
        if isinstance(part, Conditional) and not under_not_not(part):
            yield from _unsafe_locals(part, set(shared), binds=True)


def _named_under_not(literals: Body) -> list[Var]:
    """In ASP only ``_`` is local to a ``not``."""
    negated = (f.formula if isinstance(f, Naf) else under_not_not(f) for f in literals)
    found = variables(inner for inner in negated if isinstance(inner, Atom))
    return [variable for variable in found if not is_anonymous(variable)]


def _unsafe_locals(element: Conditional, shared: Set[Var], binds: bool) -> list[Var]:
    local = [*local_variables(element, shared), *_named_under_not(children(element))]
    binders = element.condition + element.conclusion[0 if binds else 1 :]
    bound = schedule(binders, shared, {*shared, *local}).bound
    return [variable for variable in local if variable not in bound]


def unset_constants(statement: Statement) -> Iterator[tuple[Symbol, str]]:
    """The names that stand where only a number makes sense, each with what comes of that."""
    for formula in subformulas((*head_of(statement), *body_of(statement))):
        match formula:
            case Atom():
                pass
            case Builtin(comparison.BETWEEN, (low, high, _)):
                for name in (*_operands(low), *_operands(high)):
                    yield name, "this interval is empty"
            case AggregateAtom(function, _, guards) | Choice(function, _, guards):
                for _, limit in guards if function not in ("min", "max") else ():
                    for name in _operands(limit):
                        yield name, "this bound is above every number"


def _operands(expression: Expression) -> Iterator[Symbol]:
    if isinstance(expression, Operation):
        for arg in expression.args:
            yield from _operands(arg)
    elif isinstance(expression, Symbol) and expression not in (asp.INFIMUM, asp.SUPREMUM):
        yield expression
    elif isinstance(expression, Compound) and expression.functor is asp.MINUS:
        yield from _operands(expression.args[0])
