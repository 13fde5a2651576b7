"""Our own side of a verification: all that can be listed, and goals for what cannot."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model, Task
from sweethub.model import Atom, KnowledgeBase, Predicate, Query, Row, Rule
from sweethub.model.errors import Diagnostic, InputError, LimitError, UnsupportedError
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.features import ORDINARY
from sweethub.model.terms import is_ground
from sweethub.model.traversal import substitute_term, term_variables, variables
from sweethub.reasoning.running import goal_rule
from sweethub.reasoning.selection import Selection
from sweethub.reasoning.solving import Solution, program_of, solve
from sweethub.routing.translation import lower

_MOST_GOALS = 20


@dataclass(frozen=True)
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
    asked = list(map(_only_atom, goals))
    program, selection = program_of(kb, context), Selection(kb, (), context)

    def shown(lowered: KnowledgeBase) -> list[Predicate]:
        return list(filter(selection.may_show, defined_predicates(lowered.statements)))

    try:
        solution = solve(program, lambda lowered: Task(frozenset(shown(lowered))), context)
        return Reference(solution.program, solution.models)
    except (UnsupportedError, LimitError) as error:
        if context.settings.semantics != "wfs" or not _is_unlistable(error):
            raise
    program = lower(program, ORDINARY, context, "an ordinary program")
    parts = _Parts(program, context)
    unlisted = frozenset(p for p in shown(program) if not parts.add_all(p))
    if not can_ask:
        return Reference(program, [parts.model], unlisted)
    answered = [goal for goal in asked if goal.predicate in unlisted]
    for goal in answered:
        parts.add_answers(goal)
    own = dict.fromkeys(goal for goal in _own_calls(kb, unlisted) if goal not in answered)
    answered += [goal for goal in list(own)[:_MOST_GOALS] if parts.try_answers(goal)]
    return Reference(program, [parts.model], unlisted, tuple(answered))


def _only_atom(goal: Query) -> Atom:
    match goal.body:
        case (Atom() as atom,):
            return atom
    message = "a goal to verify must be one atom"
    raise InputError(Diagnostic("bad-option", message, goal.origin, "give each its own --query"))


def _is_unlistable(error: UnsupportedError | LimitError) -> bool:
    code = error.diagnostics[0].code
    if isinstance(error, LimitError):
        return code in ("limit-term-depth", "limit-unbounded-steps", "limit-number-size")
    return code == "unbound-variable"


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


class _Parts:
    """A model that is put together one predicate or goal at a time."""

    def __init__(self, program: KnowledgeBase, context: Context) -> None:
        self._program, self._context = program, context
        self._true: dict[Predicate, set[Row]] = {}
        self._undefined: dict[Predicate, set[Row]] = {}
        self.model = Model(self._true, self._undefined)

    def add_all(self, predicate: Predicate) -> bool:
        """Whether the predicate could be listed."""
        try:
            [model] = self._solve((), Task(frozenset({predicate}))).models
        except (UnsupportedError, LimitError) as error:
            if not _is_unlistable(error):
                raise
            return False
        self._add(predicate, model.true.get(predicate, ()), model.undefined.get(predicate, ()))
        return True

    def add_answers(self, goal: Atom) -> None:
        names = tuple(dict.fromkeys(term_variables(goal.args)))
        rule = goal_rule(Query((goal,)), names)
        wanted = rule.atom.predicate
        [model] = self._solve((rule,), Task(frozenset({wanted}), goal_directed=True)).models

        def instances(rows: Iterable[Row]) -> Iterator[Row]:
            for row in rows:
                bindings = dict(zip(names, row, strict=True))
                yield tuple(substitute_term(arg, bindings) for arg in goal.args)

        true, undefined = model.true.get(wanted, ()), model.undefined.get(wanted, ())
        self._add(goal.predicate, instances(true), instances(undefined))

    def try_answers(self, goal: Atom) -> bool:
        try:
            self.add_answers(goal)
        except (UnsupportedError, LimitError) as error:
            if not _is_unlistable(error):
                raise
            return False
        return True

    def _solve(self, rules: tuple[Rule, ...], task: Task) -> Solution:
        program = self._program.with_statements(self._program.statements + rules)
        return solve(program, lambda _: task, self._context)

    def _add(self, predicate: Predicate, true: Iterable[Row], undefined: Iterable[Row]) -> None:
        self._true.setdefault(predicate, set()).update(true)
        self._undefined.setdefault(predicate, set()).update(undefined)
