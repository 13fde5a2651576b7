"""Production rules as logic. That is possible where they only add facts and call the host."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Body,
    Effector,
    Exists,
    KnowledgeBase,
    Naf,
    Predicate,
    Rule,
    Statement,
    Var,
)
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.formulas import conjoin
from sweethub.model.productions import (
    Action,
    Assert,
    Execute,
    Halt,
    New,
    Production,
    Retract,
    When,
    all_actions,
    all_atoms,
    conditions,
)
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import atoms, subformulas, variables
from sweethub.model.vocabulary import MEMBER, SUBCLASS, VALUE

from .background_rules import background_origin
from .heads import tabled

_STATE = {Retract: "retracts a fact", Halt: "halts the engine", New: "makes a new object"}
# The code under which the first release refused such a rule of these formats.
_CODES = {"clips": "clips-action", "jess": "clips-action"}
REMEDY = "`sweethub run --trace` shows what it does; or translate it to a language that has state"


def lower_productions(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    statements: list[Statement] = []
    for statement in kb.statements:
        if not isinstance(statement, Production):
            statements.append(statement)
        elif cause := use_of_state(statement):
            code = _CODES.get(statement.origin.source.format, "unsupported-productions")
            message = f"{statement} {cause}, which has no meaning in logic"
            context.lose(code, message, statement.origin, REMEDY)
        else:
            _warn_of_negation(statement, context)
            statements += as_rules(statement)
    return kb.with_statements(tabled(statements))


def _warn_of_negation(production: Production, context: Context) -> None:
    """The readers of the other languages say this themselves."""
    has_negation = any(isinstance(part, Naf) for part in subformulas(production.body))
    if has_negation and production.origin.source.format in ("rif", "rifps"):
        message = "PRD's negation depends on the order of firing; it is read as naf"
        context.warn("prd-negation", message, production.origin)


def uses_frames(statements: Iterable[Statement]) -> bool:
    found = (atom for s in statements if isinstance(s, Production) for atom in all_atoms(s))
    return any(atom.name in (VALUE, MEMBER, SUBCLASS) for atom in found)


def with_subclass_rules(kb: KnowledgeBase) -> KnowledgeBase:
    """For a target to which frames and classes are relations like any other."""
    stating = (s for s in kb.statements if Predicate(SUBCLASS, 2) in defined_predicates([s]))
    if (first := next(stating, None)) is None:
        return kb
    below, middle, above = map(Var, ("Below", "Class", "Above"))
    origin = background_origin(first.origin, "members and subclasses pass up to a superclass")
    step = Atom(SUBCLASS, (middle, above))
    rules = (
        Rule(Atom(name, (below, above)), (Atom(name, (below, middle)), step), origin=origin)
        for name in (MEMBER, SUBCLASS)
    )
    return kb.with_statements([*kb.statements, *rules])


def use_of_state(production: Production) -> str | None:
    """What it does that no rule of logic can do."""
    if any(atoms(conditions(production)[len(production.body) :])):
        return "looks a fact up while it fires"
    kinds = map(type, all_actions(production.actions))
    return next((_STATE[kind] for kind in kinds if kind in _STATE), None)


def as_rules(production: Production) -> Iterator[Rule | Effector]:
    """For a production without a `use_of_state`. What it executes becomes a conclusion."""
    yield from _rules(production, _without_guard(production), production.actions)
    for action in all_actions(production.actions):
        if isinstance(action, Execute):
            predicate = Atom(action.procedure, action.args).predicate
            yield Effector(predicate, action.procedure, replace(production.origin, comment=""))


def _rules(production: Production, body: Body, actions: Sequence[Action]) -> Iterator[Rule]:
    if heads := [action.atom for action in actions if isinstance(action, Assert)]:
        yield Rule(conjoin(heads), body, production.name, origin=production.origin)
    for action in actions:
        if isinstance(action, Execute):
            yield Rule(Atom(action.procedure, action.args), body, origin=production.origin)
        elif isinstance(action, When):
            failure = _failure(action.condition, body)
            yield from _rules(production, (*body, *action.condition), action.then)
            yield from _rules(production, (*body, failure), action.otherwise)


def guard_of(production: Production) -> Atom | None:
    """``(not F) => (assert F)`` concludes F. The test only keeps the rule from firing twice."""
    heads = list({a.atom for a in all_actions(production.actions) if isinstance(a, Assert)})
    return heads[0] if len(heads) == 1 and Naf(heads[0]) in production.body else None


def _without_guard(production: Production) -> Body:
    guard = guard_of(production)
    return tuple(part for part in production.body if guard is None or part != Naf(guard))


def _failure(condition: Body, before: Body) -> Naf:
    known = set(variables(before))
    local = tuple(v for v in scope_variables(condition) if v not in known)
    return Naf(Exists(local, conjoin(condition)) if local else conjoin(condition))
