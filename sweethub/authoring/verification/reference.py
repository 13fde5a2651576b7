"""Our own side of a verification: all that can be listed, and goals for what cannot."""

from collections.abc import Iterator, Sequence

from sweethub.engines.findings import tables_of
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model
from sweethub.jobs.results import Answer
from sweethub.model import Atom, KnowledgeBase, Predicate, Query, Rule, Var
from sweethub.model.errors import Diagnostic, InputError, LimitError, UnsupportedError
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.records import record
from sweethub.model.terms import is_ground
from sweethub.model.traversal import substitute, substitute_term, variables
from sweethub.passes.answer_sets.shown_terms import TERMS_TO_SHOW
from sweethub.reasoning.listing import Listing, is_endless, is_unbound
from sweethub.reasoning.running import answers
from sweethub.reasoning.selection import Selection
from sweethub.reasoning.solving import program_of

_MOST_GOALS = 20


@record()
class Reference:
    """The ``models`` of the lowered ``program``. Of the ``unlisted`` they hold the goals alone."""

    program: KnowledgeBase
    models: Sequence[Model]
    unlisted: frozenset[Predicate] = frozenset()
    goals: tuple[Atom, ...] = ()


def reference_for(
    kb: KnowledgeBase, goals: Sequence[Query], can_ask: bool, context: Context
) -> Reference:
    """``can_ask`` says whether the other side can answer a goal."""
    asked = [_only_atom(goal, kb) for goal in goals]
    program = program_of(kb, context)
    needed = defined_predicates(program.statements) & {TERMS_TO_SHOW}
    listing = Listing(Selection(kb, (), context), needed, context)
    try:
        solution = listing.solve(program, [], partial=True)
        program, models = solution.program, solution.models
    except (UnsupportedError, LimitError):
        if not listing.unlisted:
            raise
        models = [Model({})]
    unlisted = frozenset(listing.unlisted)
    if not (unlisted and can_ask):
        return Reference(program, models, unlisted)
    found = {goal: _instances(kb, goal, context) for goal in asked if goal.predicate in unlisted}
    for goal in list(dict.fromkeys(_own_calls(kb, unlisted)))[:_MOST_GOALS]:
        try:
            found[goal] = _instances(kb, goal, context)
        except (UnsupportedError, LimitError) as error:
            if not (is_unbound(error) or is_endless(error)):
                raise
    [listed] = models
    true = tables_of(atom for instances, _ in found.values() for atom in instances)
    undefined = tables_of(atom for _, instances in found.values() for atom in instances)
    model = Model({**listed.true, **true}, {**listed.undefined, **undefined})
    return Reference(program, [model], unlisted, tuple(found))


def _only_atom(goal: Query, kb: KnowledgeBase) -> Atom:
    match goal.body:
        case (Atom() as atom,) if atom.predicate in defined_predicates(kb.statements):
            return atom
    message = "a goal to verify must be one atom, of a predicate that the input defines"
    raise InputError(Diagnostic("bad-option", message, goal.origin))


def _instances(kb: KnowledgeBase, goal: Atom, context: Context) -> tuple[list[Atom], list[Atom]]:
    """The true and the undefined instances of a goal."""
    reported = {variable: Var(f"V{n}") for n, variable in enumerate(variables([goal]))}
    result = answers(kb, Query((substitute(goal, reported),)), context)

    def instance(answer: Answer) -> Atom:
        values = {variable: answer.bindings[new.name] for variable, new in reported.items()}
        return goal.predicate.atom(tuple(substitute_term(arg, values) for arg in goal.args))

    return list(map(instance, result.true)), list(map(instance, result.undefined))


def _own_calls(kb: KnowledgeBase, unlisted: frozenset[Predicate]) -> Iterator[Atom]:
    """The calls that the program makes with arguments of its own, as in ``?- fib(10, X)``."""
    callers: list[Query | Rule] = [*kb.of_kind(Query), *kb.rules]
    for statement in callers:
        head = statement.head if isinstance(statement, Rule) else None
        is_called = isinstance(head, Atom) and head.predicate in unlisted
        bound = set(variables([head])) if head and is_called else set()
        for literal in statement.body:
            own = set(variables([literal]))
            if isinstance(literal, Atom) and literal.predicate in unlisted:
                is_given = bound.isdisjoint(own) and any(map(is_ground, literal.args))
                yield from [literal] if is_given else []
            bound |= own
