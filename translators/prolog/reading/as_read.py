"""What stays of a Prolog program beside its rules, for goals and for translations."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Format
from sweethub.jobs.procedural import OwnForm, Procedural
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Facts,
    Feature,
    Formula,
    KnowledgeBase,
    Or,
    Origin,
    Predicate,
    Query,
    Rule,
    Statement,
    Var,
)
from sweethub.model.builder import Builder
from sweethub.model.errors import Diagnostic
from sweethub.model.feature_detection import defined_predicates, statement_features
from sweethub.model.formulas import FALSE, conjuncts
from sweethub.model.notation import predicate_text
from sweethub.model.records import record
from sweethub.model.safety import certain_variables, scope_variables
from sweethub.model.traversal import atoms, concluded_predicate, map_children, term_variables

from .calls import Call, Need, plain_call
from .database import Database
from .instantiation import Scope, State
from .program import Clause
from .specialising import Settled, Specialiser
from .statements import helpers_of, report_remarks
from .tabled_negation import can_be_tabled

_NAMED = 5


@record()
class Clauses(OwnForm):
    """All that is needed of a program whose rules mean the same for every call."""

    database: Database
    statements: tuple[Statement, ...]  # as they were linked
    goals: list[Clause]  # the queries and constraints
    start_up: list[Clause]

    def text(self, kb: KnowledgeBase, target: Format, context: Context) -> Iterable[str] | None:
        if target.name != "prolog" or kb.statements != self.statements:
            return None
        database = self.database
        sources = {program.source for program in database.programs}
        others = (s for s in kb.statements if s.origin.source not in sources)
        if not all(_is_plain_data(statement) for statement in others):
            return None
        from .listing import listing  # it loads the printer, which a run does not need

        if self._needs_its_order():
            return listing(database, self.goals, self.start_up)
        if any(program.is_written for program in database.programs):
            return None
        three_valued = DependencyGraph(kb.rules).three_valued
        if three_valued and context.settings.semantics != "wfs":
            return None  # the writer of rules says that Prolog has no stable models
        if three_valued and (self.goals or not can_be_tabled(database, three_valued)):
            return None
        return listing(database, self.goals, self.start_up, three_valued)

    def as_rules(self, kb: KnowledgeBase, target: Format, context: Context) -> KnowledgeBase:
        for caveat in (caveat for program in self.database.programs for caveat in program.caveats):
            context.warn(caveat.code, caveat.message, caveat.origin, caveat.remedy)
        return kb

    def _needs_its_order(self) -> bool:
        return False


@record()
class AsRead(Clauses, Procedural):
    effects: list[Diagnostic]
    calls: frozenset[Call]  # those whose remarks have been made
    keeping_first: frozenset[Origin]
    is_ordered: bool  # whether its rules would make a worse program than its clauses
    helpers: tuple[Rule, ...]  # as `aliases` gives them
    settled: Settled | None = None

    def aliases(self) -> Iterable[Rule]:
        return self.helpers

    def without_rules(self) -> Mapping[Predicate, Origin]:
        clauses = self.database.clauses.items()
        return {p: own[0].origin for p, own in clauses if p in self.database.higher_order}

    def warn_of_effects(self, context: Context) -> None:
        for effect in self.effects:
            context.warn(effect.code, effect.message, effect.origin, effect.remedy)

    def posed(
        self, kb: KnowledgeBase, goal: Query, context: Context
    ) -> tuple[KnowledgeBase, Query]:
        if not any(self._depends_on_call(atom.predicate) for atom in atoms(goal.body)):
            return kb, goal
        specialiser = Specialiser(self.database, context)
        poser = _Poser(self, specialiser)
        body = conjuncts(poser.formula(And(goal.body), frozenset()))
        calls = specialiser.relied_on(poser.calls)
        report_remarks((call for call in calls if call not in self.calls), specialiser, context)
        context.end_step()
        defined, builder = defined_predicates(kb.statements), Builder()
        for call in calls:
            new = helpers_of(call, specialiser)
            builder.extend(rule for rule in new if concluded_predicate(rule) not in defined)
        helpers = builder.build().statements
        extended = replace(self, helpers=(*self.helpers, *specialiser.aliases(calls)))
        kb = replace(kb, statements=(*kb.statements, *helpers), procedural=extended)
        return kb, replace(goal, body=body)

    def _depends_on_call(self, predicate: Predicate) -> bool:
        return predicate in self.database.sensitive and predicate not in self.database.shared

    def _needs_its_order(self) -> bool:
        return self.is_ordered or bool(self._for_fewer_calls(Context()))

    def as_rules(self, kb: KnowledgeBase, target: Format, context: Context) -> KnowledgeBase:
        kb = super().as_rules(kb, target, context)
        self.warn_of_effects(context)
        if narrowed := self._for_fewer_calls(context):
            listed = ", ".join(map(_mode_text, narrowed[:_NAMED])) + ", ..." * bool(
                narrowed[_NAMED:]
            )
            message = (
                f"the rules give the answers of the call{'s' * (len(narrowed) > 1)} {listed}; with "
                "an argument marked - bound, Prolog may answer otherwise"
            )
            remedy = "in Prolog, bind a result only after the cut or the test that decides it"
            origin = self.database.clauses[narrowed[0].predicate][0].origin
            context.warn("prolog-call-mode", message, origin, remedy)
        for predicate in sorted(self.database.higher_order, key=predicate_text)[:1]:
            others = len(self.database.higher_order) - 1
            message = (
                f"{predicate_text(predicate)}{f' and {others} more' * bool(others)} can be written "
                "only for the closures that the program passes"
            )
            context.warn("prolog-meta-call", message, self.database.clauses[predicate][0].origin)
        if Feature.LIST_AGGREGATES in target.accepts:
            return kb
        refused = sorted(self.keeping_first, key=lambda origin: (origin.file, origin.line))
        for origin in refused:
            message = (
                f"a cut, once/1 or -> here keeps the first of several answers, and {target.name} "
                "has no order of answers"
            )
            context.lose("prolog-first-solution", message, origin, "choose one with min or max")
        return kb.with_statements(s for s in kb.statements if s.origin not in self.keeping_first)

    def _for_fewer_calls(self, context: Context) -> list[Call]:
        """The principal calls whose answers are not those of a call that binds everything."""
        database, specialiser = self.database, Specialiser(self.database, context, self.settled)
        hidden = database.higher_order | database.goal_predicates
        predicates = [p for p in database.clauses if self._depends_on_call(p) and p not in hidden]
        checks = [plain_call(predicate, range(predicate.arity)) for predicate in predicates]
        specialiser.settle(checks)
        return [specialiser.principal(c.predicate) for c in checks if specialiser.has_helper(c)]


class _Poser:
    """Reads a goal from left to right, as Prolog would."""

    def __init__(self, program: AsRead, specialiser: Specialiser) -> None:
        self.calls: list[Call] = []
        self._program, self._specialiser = program, specialiser

    def formula(
        self, formula: Formula, bound: frozenset[Var], later: Sequence[Var] = ()
    ) -> Formula:
        """``later`` are the variables that goals further on bind."""
        if isinstance(formula, Atom):
            return self._atom(formula, bound, later)
        if isinstance(formula, Or):
            return map_children(formula, lambda part: self.formula(part, bound, later))
        if isinstance(formula, And):
            return And(self._sequence(formula.parts, bound, later))
        inside = bound.union(later)  # in a goal, naf and aggregates wait for their variables
        if isinstance(formula, Aggregate):
            return replace(formula, body=self._sequence(formula.body, inside, ()))
        return map_children(formula, lambda part: self.formula(part, inside))

    def _sequence(
        self, parts: Sequence[Formula], bound: frozenset[Var], later: Sequence[Var]
    ) -> tuple[Formula, ...]:
        return tuple(
            self.formula(
                part,
                bound.union(certain_variables(parts[:place])),
                [*later, *scope_variables(parts[place + 1 :])],
            )
            for place, part in enumerate(parts)
        )

    def _atom(self, atom: Atom, bound: frozenset[Var], later: Sequence[Var]) -> Formula:
        predicate, specialiser = atom.predicate, self._specialiser
        if not self._program._depends_on_call(predicate):
            return atom
        states = specialiser.principal(predicate).states
        inputs = (
            arg for arg, state in zip(atom.args, states, strict=True) if state is State.GROUND
        )
        bound |= set(term_variables(inputs)) & set(later)
        scope = Scope(bound, bound)
        specialiser.settle([specialiser.invoke(predicate, atom.args, scope, Need.SET).call])
        call, values, summary, helper = specialiser.invoke(predicate, atom.args, scope, Need.SET)
        if helper is None:
            return atom
        self.calls.append(call)
        return FALSE if summary.exits is None else Atom(helper, summary.kept(values))


def _is_plain_data(statement: Statement) -> bool:
    terms = {Feature.FUNCTIONS, Feature.LISTS}
    return isinstance(statement, Facts) and statement_features(statement, set()) <= terms


def _mode_text(call: Call) -> str:
    marks = ", ".join("+" if state is State.GROUND else "-" for state in call.states)
    return f"{call.predicate.name}({marks})"
