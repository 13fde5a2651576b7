"""Which variables a body binds, and in what order its literals can run.

Apart from `scope_variables`, this expects bodies whose connectives have been lowered.
"""

from collections.abc import Container, Iterable, Set

from .formulas import (
    Aggregate,
    AggregateAtom,
    And,
    Atom,
    Body,
    Builtin,
    Choice,
    Conditional,
    Disjunction,
    Exists,
    Expression,
    Forall,
    Formula,
    Implies,
    Naf,
    Neg,
    Operation,
    Or,
    Scoped,
)
from .procedures import Mode
from .records import record
from .statements import Statement
from .terms import Compound, Var
from .traversal import (
    body_of,
    children,
    head_elements,
    head_of,
    label_of,
    own_terms,
    term_variables,
    variables,
)


def scope_variables(formulas: Iterable[Formula]) -> list[Var]:
    """The variables that these formulas share with what stands around them, in order.

    That leaves out those under a quantifier that names them, and those that occur only under naf,
    in the condition of an implication, inside an aggregate's braces, or in a conditional literal.
    """
    found: list[Expression] = []
    for formula in formulas:
        match formula:
            case Atom():
                found += (formula.name, *formula.args)
            case Builtin():
                found += formula.args
            case Naf() | Conditional() | Disjunction():
                pass
            case AggregateAtom() | Choice():
                found += term_variables(own_terms(formula))
            case Aggregate():
                found += term_variables([formula.result])
            case And(parts) | Or(parts):
                found += scope_variables(parts)
            case Implies(_, inner) | Neg(inner):
                found += scope_variables([inner])
            case Exists(quantified, inner) | Forall(quantified, inner):
                found += [v for v in scope_variables([inner]) if v not in quantified]
            case _:
                found += variables([formula])
    return term_variables(found)


def rule_variables(statement: Statement) -> list[Var]:
    """The variables that belong to the whole statement. The rest are local to a part of it."""
    label, heads = label_of(statement), head_of(statement)
    has_elements = bool(heads) and isinstance(heads[0], Choice | Disjunction)
    return term_variables(
        [
            *(scope_variables(heads) if has_elements else variables(heads)),
            *(() if label is None else [label]),
            *scope_variables(body_of(statement)),
        ]
    )


def usable_mode(builtin: Builtin, bound: Set[Var]) -> Mode | None:
    """A mode that can find the arguments that are still unknown, if there is one."""
    for mode in builtin.relation.modes:
        for place, arg in enumerate(builtin.args):
            fits = type(arg) is not Operation if place in mode.outputs else is_known(arg, bound)
            if not fits:
                break
        else:
            return mode
    return None


def is_known(expression: Expression, bound: Container[Var]) -> bool:
    """Whether all its variables are bound."""
    if type(expression) is Var:
        return expression in bound
    if type(expression) is Operation:
        for operand in expression.args:
            if not is_known(operand, bound):
                return False
    elif type(expression) is Compound:
        return all(map(bound.__contains__, term_variables([expression])))
    return True


def can_run(literal: Formula, bound: Set[Var], shared: Set[Var]) -> bool:
    """Whether enough is bound to evaluate a literal; ``shared`` are the `rule_variables`."""
    match literal:
        case Atom():
            return True
        case Builtin():
            return (
                bound >= set(term_variables(literal.args))
                or usable_mode(literal, bound) is not None
            )
        case Naf(inner):
            needed = shared & set(variables([inner]))
            return bound >= needed and can_run(inner, bound, shared)
        case Aggregate(_, _, terms, body):
            needed = shared & {*term_variables(terms), *variables(body)}
            local = {*term_variables(terms), *scope_variables(body)}
            inside = schedule(body, bound, shared | local)
            return bound >= needed and not inside.stuck and inside.bound >= local
        case Conditional():
            needed = shared & set(variables([literal]))
            return bound >= needed and not unbound_locals(literal, bound, shared, binds=True)
        case AggregateAtom(_, elements, guards):
            assigned = term_variables(limit for operator, limit in guards if operator == "=")
            compared = set(term_variables(own_terms(literal))).difference(assigned)
            return bound >= compared and all(can_run(e, bound, shared) for e in elements)
    return False


def local_variables(element: Conditional, shared: Set[Var]) -> list[Var]:
    """The variables that belong to an element as a whole, and to nothing outside it."""
    found = term_variables([*element.terms, *scope_variables(children(element))])
    return [variable for variable in found if variable not in shared]


def unbound_locals(
    element: Conditional, bound: Set[Var], shared: Set[Var], binds: bool
) -> list[Var]:
    """The `local_variables` that nothing binds. In a body the literal ``binds``, in a head not."""
    local = local_variables(element, shared)
    binders = element.condition + element.conclusion[0 if binds else 1 :]
    plan = schedule(binders, bound, {*shared, *local})
    return [variable for variable in local if variable not in plan.bound]


@record()
class Schedule:
    """``ordered`` can run left to right and leaves ``bound``; the ``stuck`` never can run."""

    ordered: Body
    bound: frozenset[Var]
    stuck: Body


def schedule(body: Body, bound: Set[Var], shared: Set[Var]) -> Schedule:
    """The author's order, with each literal put off until its inputs are bound."""
    known = set(bound)
    ordered: list[Formula] = []
    waiting: list[Formula] = []
    for literal in body:
        waiting.append(literal)
        while ready := next((w for w in waiting if can_run(w, known, shared)), None):
            waiting.remove(ready)
            ordered.append(ready)
            known.update(scope_variables([ready]))
    return Schedule(tuple(ordered), frozenset(known), tuple(waiting))


def plainly_bound(body: Body) -> set[Var] | None:
    """All its variables, if each other literal can run after the atoms, in the author's order.

    This settles most bodies at a fraction of the cost of a `schedule`. None settles nothing.
    """
    bound = set(variables([literal for literal in body if type(literal) is Atom]))
    for literal in body:
        if type(literal) is Builtin:
            used = term_variables(literal.args)
            if not bound.issuperset(used) and usable_mode(literal, bound) is None:
                return None
            bound.update(used)
        elif type(literal) is not Atom and not bound.issuperset(variables([literal])):
            return None
    return bound


def is_plainly_safe(statement: Statement) -> bool:
    """Whether every variable of the statement is `plainly_bound`."""
    bound, label = plainly_bound(body_of(statement)), label_of(statement)
    if bound is None or not bound.issuperset(variables(head_of(statement))):
        return False
    return label is None or is_known(label, bound)


def unbound_variables(statement: Statement, bound: Set[Var] = frozenset()) -> list[Var]:
    """The variables that keep a statement from being evaluated bottom-up. None: it is safe."""
    if is_plainly_safe(statement):
        return []
    shared = rule_variables(statement)
    plan = schedule(body_of(statement), bound, set(shared))
    unbound = [v for v in shared if v not in plan.bound]
    for element in head_elements(statement):
        unbound += unbound_locals(element, {*plan.bound, *shared}, set(shared), binds=False)
    return unbound or [v for v in variables(plan.stuck) if v not in plan.bound]


def certain_variables(formulas: Iterable[Formula]) -> list[Var]:
    """The `scope_variables` that have a value whichever alternative holds."""
    found: list[Var] = []
    for formula in formulas:
        match formula:
            case Or((first, *others)):
                common = [set(certain_variables([other])) for other in others]
                found += [v for v in certain_variables([first]) if all(v in c for c in common)]
            case And(parts):
                found += certain_variables(parts)
            case Exists(quantified, inner):
                found += [v for v in certain_variables([inner]) if v not in quantified]
            case Atom() | Builtin() | Aggregate() | AggregateAtom() | Scoped():
                found += scope_variables([formula])
    return list(dict.fromkeys(found))
