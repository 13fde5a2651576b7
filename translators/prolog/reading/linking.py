"""What a clause means can depend on the files that it is merged with.

``member/2`` is the library's only if no file defines it, and a cut means one thing or another by
how its predicate is called. So clauses wait in the knowledge base until every file is read.
"""

from collections.abc import Iterator
from dataclasses import field, replace
from itertools import groupby

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import (
    Atom,
    Axiom,
    Builtin,
    Expression,
    Facts,
    Feature,
    KnowledgeBase,
    Operation,
    Origin,
    Predicate,
    Rule,
    Source,
    Statement,
)
from sweethub.model.builder import Builder
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.notation import predicate_text
from sweethub.model.records import record
from sweethub.model.traversal import atoms, body_of, subformulas
from sweethub.model.vocabulary import is_reserved
from sweethub.passes.named_builtins import settle_bare_names

from .. import library
from ..moded_tables import with_moded_tables
from ..names import terms_of
from . import effects
from .as_read import AsRead, Clauses
from .calls import Call, plain_call
from .database import Database
from .definitions import Case, Definition, read_clause
from .obstacles import obstacles_in
from .occurs_check import warn_of_cyclic_terms
from .program import TRUE_GOAL, Clause, Program, Table, arguments, indicator_of, predicate_of
from .simple_goals import Setting
from .specialising import Specialiser
from .statements import (
    goal_statement,
    helpers_of,
    is_goal,
    report,
    report_remarks,
    reported_by,
    rule_of,
    rules_beside,
)


@record(eq=False, kw_only=True)
class _Placeholder(Axiom):
    """Holds the place of a run of clauses. One without clauses stands for the whole file."""

    program: Program = field(repr=False)
    clauses: tuple[Clause, ...] = field(repr=False)


def hand_over(program: Program, sink: Sink, context: Context) -> None:
    """Give the sink a file's facts and placeholders for its clauses, in the author's order."""

    def hold(clauses: tuple[Clause, ...], origin: Origin) -> None:
        identity = f"{id(program)}:{origin.line}:{origin.column}"
        sink.add(_Placeholder(identity, "not linked", origin, program=program, clauses=clauses))

    hold((), Origin(program.source))
    for _, entries in groupby(program.entries, key=type):
        run = list(entries)
        if clauses := tuple(entry for entry in run if isinstance(entry, Clause)):
            hold(clauses, clauses[0].origin)
        for table in (entry for entry in run if isinstance(entry, Table)):
            sink.table(table.predicate, table.origin).update(table.rows)


def link(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    holders = list(kb.of_kind(_Placeholder))
    programs = [holder.program for holder in holders if not holder.clauses]
    _warn_of_shared_privates(programs, kb, context)
    declared = {p for program in programs for p in program.declared | program.tabled}
    linker = None
    stays_prolog = context.output_format == "prolog" and not any(p.is_written for p in programs)
    has_directives = any(
        p.start_up or p.exports is not None or (stays_prolog and p.declarations) for p in programs
    )
    if len(holders) > len(programs) or has_directives:
        linker = _Linker(Database(programs, kb), context)
        kb = linker.linked(kb)
    else:  # there are only facts, which may be very many
        kb = kb.with_statements(s for s in kb.statements if not isinstance(s, _Placeholder))
    warn_of_cyclic_terms(kb, sources, context)
    kb = with_moded_tables(kb, {p: m for program in programs for p, m in program.modes.items()})
    kb = settle_bare_names(kb, sources, declared, ":- dynamic", context)
    if linker is None:
        return kb
    clauses = linker.as_read(kb)
    # Rules that mean the same for every call are all that another language needs.
    is_needed = isinstance(clauses, AsRead) or context.output_format in ("", "prolog")
    return replace(kb, procedural=clauses) if is_needed else kb


class _Linker:
    def __init__(self, database: Database, context: Context) -> None:
        self._database, self._context = database, context
        self._specialiser = Specialiser(database, context)
        self._clauses: dict[Source, list[Clause]] = {}  # neither plain nor refused
        self._goals: list[tuple[Clause, Call]] = []
        self._start_up: list[tuple[Clause, Call]] = []
        self._calls: list[Call] = []
        self._statements: dict[Origin, list[Statement]] = {}
        entry_points = effects.entry_points(database)
        for program in database.programs:
            for entry in program.entries:
                if isinstance(entry, Clause):
                    self._admit(entry, entry.head in entry_points)
            for directive in program.start_up:
                self._admit_directive(directive)

    def _admit(self, clause: Clause, may_halt: bool) -> None:
        database = self._database
        if database.plain_body(clause) is not None:
            return
        found = list(obstacles_in(clause.body, database.is_own, may_halt))
        for obstacle in found:
            report(obstacle, clause.origin_of(obstacle.at), self._context)
        if not found:
            self._clauses.setdefault(clause.origin.source, []).append(clause)
            if is_goal(clause):
                predicate = database.add_goal(clause, reported_by(clause))
                self._goals.append((clause, plain_call(predicate, ())))
        elif clause.head is not None and not is_goal(clause):
            database.drop(predicate_of(indicator_of(clause.head) or ("", 0)), clause)

    def _admit_directive(self, directive: Clause) -> None:
        found = list(effects.obstacles_to(directive, self._database))
        for obstacle in found:
            report(obstacle, directive.origin_of(obstacle.at), self._context)
        if not found:
            goal = directive._replace(body=effects.goal_of(directive))
            self._start_up.append((directive, plain_call(self._database.add_goal(goal, ()), ())))

    def linked(self, kb: KnowledgeBase) -> KnowledgeBase:
        database, specialiser = self._database, self._specialiser
        own = [p for p in database.clauses if p not in database.goal_predicates]
        roots = []
        for predicate in own:
            if predicate in database.plain_bodies and predicate not in database.sensitive:
                self._define_as_written(predicate)
            elif predicate not in database.sensitive:
                self._define(predicate, self._plain_cases(predicate))
            elif predicate not in database.higher_order:
                roots.append(specialiser.principal(predicate))
        goals = [call for _, call in self._goals]
        specialiser.settle([*roots, *goals, *(call for _, call in self._start_up)])
        self._calls = specialiser.relied_on([*roots, *goals])
        report_remarks(self._calls, specialiser, self._context)
        self._check_closures(kb)
        for root in roots:
            self._define(root.predicate, specialiser.cases(root))
        for clause, call in self._goals:
            for case in (case for case in specialiser.cases(call) if not case.remarks.refusals):
                self._statements[clause.origin] = [goal_statement(clause, case.body)]

        builder = Builder()
        for statement in kb.statements:
            if isinstance(statement, _Placeholder):
                for clause in statement.clauses:
                    builder.extend(self._statements.get(clause.origin, ()))
            elif not (isinstance(statement, Facts) and self._may_be_cut(statement)):
                builder.add(statement)
        for call in self._calls:
            builder.extend(helpers_of(call, specialiser))
        return kb.with_statements(builder.build().statements)

    def _may_be_cut(self, facts: Facts) -> bool:
        return facts.predicate in self._database.cutting and facts.label is None

    def _define_as_written(self, predicate: Predicate) -> None:
        clauses, bodies = self._database.clauses[predicate], self._database.plain_bodies[predicate]
        for clause, body in zip(clauses, bodies, strict=True):
            head = Atom(predicate.name, terms_of(arguments(clause.head or TRUE_GOAL)))
            rules = self._statements.setdefault(clause.origin, [])
            rules.append(Rule(head, body, origin=clause.origin))

    def _plain_cases(self, predicate: Predicate) -> list[Case]:
        """The clauses of a predicate that means the same for every call."""
        setting = Setting(predicate, self._database, None, trial=False, in_library=False)
        call, definition = plain_call(predicate, range(predicate.arity)), Definition()
        for clause in self._database.clauses[predicate]:
            definition.extend(read_clause(call, clause, definition, setting, self._context))
        for case in definition.cases:
            for refusal in case.remarks.refusals:
                report(refusal, case.clause.origin_of(refusal.at), self._context)
        return definition.cases

    def _define(self, predicate: Predicate, cases: list[Case]) -> None:
        """A fact that a cut guards becomes a rule, and stands with the clause before it."""
        cutting = predicate in self._database.cutting
        place = self._database.clauses[predicate][0].origin
        cases = [case for case in cases if not case.remarks.refusals]
        succeeding = [case for case in cases if not case.fails]
        for case in (succeeding or cases[:1]) if cutting else cases:
            origin = case.clause.origin
            place = place if case.clause.from_table else origin
            if cutting or not case.clause.from_table:
                rule = rule_of(predicate, case)
                self._statements.setdefault(place, []).extend([rule, *rules_beside(case, origin)])

    def _check_closures(self, kb: KnowledgeBase) -> None:
        """Nothing but Prolog can call a predicate that takes a closure, nor run an unknown one."""
        specialiser, higher_order = self._specialiser, self._database.higher_order
        for statement in kb.statements if higher_order else ():
            for atom in (a for a in atoms(body_of(statement)) if a.predicate in higher_order):
                message = (
                    f"{predicate_text(atom.predicate)} takes a closure, as only Prolog can pass"
                )
                self._context.lose("prolog-meta-call", message, statement.origin)
        for call in specialiser.relied_on(call for _, call in self._start_up):
            for case in specialiser.cases(call):
                for refusal in case.remarks.refusals:
                    if refusal.code in ("prolog-meta-call", "prolog-builtin"):
                        origin = specialiser.origin_of(call, case.clause, refusal.at)
                        report(refusal, origin, self._context)

    def as_read(self, kb: KnowledgeBase) -> Clauses:
        database, specialiser = self._database, self._specialiser
        warnings = [
            effects.effects_of(program, self._clauses.get(program.source, []), database)
            for program in database.programs
        ]
        needs_own_words = not library.READ_ONLY.isdisjoint(_builtin_names(kb))
        cases = [(call, case) for call in self._calls for case in specialiser.cases(call)]
        statements = () if any(case.remarks.refusals for _, case in cases) else kb.statements
        goals = [clause for clause, _ in self._goals]
        start_up = [directive for directive, _ in self._start_up]
        if not (database.sensitive or database.modes or needs_own_words or any(warnings)):
            return Clauses(database, statements, goals, start_up)
        first = [
            specialiser.origin_of(c, case.clause) for c, case in cases if case.remarks.keeps_first
        ]
        has_helpers = any(map(specialiser.has_helper, self._calls))
        lists = Feature.LIST_AGGREGATES in kb.features and not all(
            p.is_written for p in database.programs
        )
        return AsRead(
            database,
            statements,
            goals,
            start_up,
            list(filter(None, warnings)),
            frozenset(self._calls),
            frozenset(first),
            any(
                [
                    *warnings,
                    has_helpers,
                    lists,
                    needs_own_words,
                    database.cutting,
                    database.higher_order,
                    database.modes,
                ]
            ),
            tuple(specialiser.aliases(self._calls)),
            specialiser.settled(),
        )


def _warn_of_shared_privates(programs: list[Program], kb: KnowledgeBase, context: Context) -> None:
    modules = [program for program in programs if program.exports is not None]
    if not modules:
        return
    definitions = [(facts.predicate, facts.origin) for facts in kb.facts]
    definitions += ((a.predicate, r.origin) for r in kb.rules for a in concluded_atoms(r.head))
    for program in programs:
        definitions += ((p, clauses[0].origin) for p, clauses in program.clauses.items())
        definitions += ((p, table.origin) for p, table in program.tables.items())
    for module in modules:
        private = {*module.clauses, *module.tables} - (module.exports or set())
        for predicate, origin in definitions:
            elsewhere = origin.source is not module.source and not is_reserved(predicate.name)
            if elsewhere and predicate in private:
                private.remove(predicate)
                message = (
                    f"{predicate_text(predicate)} is private to the module in "
                    f"{module.source.name}, but here the two definitions are one predicate"
                )
                context.warn("prolog-private-predicate", message, origin, "rename one of them")


def _builtin_names(kb: KnowledgeBase) -> Iterator[str]:
    """Of the relations and the functions that the statements call."""
    pending: list[Expression] = []
    for formula in subformulas(part for statement in kb.statements for part in body_of(statement)):
        if isinstance(formula, Builtin):
            yield formula.relation.name
            pending += formula.args
    while pending:
        if isinstance(expression := pending.pop(), Operation):
            yield expression.function.name
            pending += expression.args
