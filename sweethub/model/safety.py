"""Which variables a body binds, and in what order its literals can run.

Apart from `scope_variables`, this expects bodies whose connectives have been lowered.
"""

from collections.abc import Iterable, Set
from dataclasses import dataclass

from .formulas import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Exists,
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
from .statements import Statement
from .terms import Var
from .traversal import body_of, head_of, label_of, statement_variables, term_variables, variables


def scope_variables(formulas: Iterable[Formula]) -> list[Var]:
    """The variables that these formulas share with what stands around them, in order.

    That leaves out those under a quantifier that names them, and those that occur only under naf,
    in the condition of an implication, or inside an aggregate's braces.
    """
    found: list[Var] = []
    for formula in formulas:
        match formula:
            case Atom():
                found += term_variables((formula.name, *formula.args))
            case Naf():
                pass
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
    return list(dict.fromkeys(found))


def rule_variables(statement: Statement) -> list[Var]:
    """The variables that belong to the whole statement. The rest are local to a part of it."""
    label = label_of(statement)
    return term_variables(
        [
            *variables(head_of(statement)),
            *(() if label is None else [label]),
            *scope_variables(body_of(statement)),
        ]
    )


def usable_mode(builtin: Builtin, bound: Set[Var]) -> Mode | None:
    """A mode that can find the arguments that are still unknown, if there is one."""
    args = builtin.args
    unknown = {i for i, arg in enumerate(args) if not bound >= set(term_variables([arg]))}
    for mode in builtin.relation.modes:
        if unknown <= set(mode.outputs) and not any(
            isinstance(args[i], Operation) for i in mode.outputs
        ):
            return mode
    return None


def can_run(literal: Formula, bound: Set[Var], shared: Set[Var]) -> bool:
    """Whether enough is bound to evaluate a literal; ``shared`` are the `rule_variables`."""
    match literal:
        case Atom():
            return True
        case Builtin():
            return bound >= set(variables([literal])) or usable_mode(literal, bound) is not None
        case Naf(inner):
            needed = shared & set(variables([inner]))
            return bound >= needed and can_run(inner, bound, shared)
        case Aggregate(_, _, terms, body):
            needed = shared & {*term_variables(terms), *variables(body)}
            local = {*term_variables(terms), *scope_variables(body)}
            inside = schedule(body, bound, shared | local)
            return bound >= needed and not inside.stuck and inside.bound >= local
    return False


@dataclass(frozen=True)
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


def unbound_variables(statement: Statement, bound: Set[Var] = frozenset()) -> list[Var]:
    """The variables that keep a statement from being evaluated bottom-up. None: it is safe."""
    matched = variables(part for part in body_of(statement) if type(part) is Atom)
    if len(matched) == len(statement_variables(statement)):
        return []
    shared = rule_variables(statement)
    plan = schedule(body_of(statement), bound, set(shared))
    unbound = [v for v in shared if v not in plan.bound]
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
            case Atom() | Builtin() | Aggregate() | Scoped():
                found += scope_variables([formula])
    return list(dict.fromkeys(found))
