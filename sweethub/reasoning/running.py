"""All conclusions of a knowledge base, or the answers to one goal."""

import functools
import os
import re
from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from itertools import chain

from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model, Task, lazy
from sweethub.jobs.procedural import pose
from sweethub.jobs.result_tables import column_names
from sweethub.jobs.results import Answers, Conclusions, Tables
from sweethub.model import Atom, Compound, Feature, KnowledgeBase, Predicate, Query, Row, Rule, Var
from sweethub.model.errors import UnsupportedError
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.names import helper_name
from sweethub.model.safety import scope_variables
from sweethub.model.stored import difference, is_known_flat
from sweethub.model.tables import Table, names_columns
from sweethub.model.traversal import atoms, concluded_predicate, conditions_of
from sweethub.passes.answer_sets.shown_terms import TERMS_TO_SHOW, shown_atom
from sweethub.passes.courteous.naming import opposed_facts

from .backward_rules import called_helpers
from .data_checks import check_data
from .effects import actions, effect_rules
from .firing import after_firing
from .integrity import (
    IntegrityCheck,
    all_violations,
    conflict_checks,
    constraint_checks,
    with_checks,
)
from .listing import Listing
from .presentation import present, present_term
from .selection import Selection
from .situated.acting import Agenda
from .solving import Solution, call, program_of, rewritten, rewritten_for, solve

_VIOLATIONS_SHOWN = 3
_tabulate = lazy(f"{__package__}.tabulation", "tabulate")
_warn_of_tables = lazy(f"{__package__}.merged_rows", "warn_of_tables")
_check_outputs = lazy(f"{__package__}.declared_outputs", "check_outputs")
_write_outputs = lazy(f"{__package__}.declared_outputs", "write_outputs")


def conclusions(
    kb: KnowledgeBase,
    context: Context,
    show: Iterable[str] = (),
    derived: bool = False,
    partial: bool = False,
    checks_data: bool = False,
) -> Conclusions:
    """With ``partial``, a predicate that cannot be listed is left out with a warning.

    With ``checks_data``, there are warnings where the rules and their data do not fit together.
    """
    (found,) = conclusions_of_each([kb], context, show, derived, partial, checks_data)
    return found


def conclusions_with_outputs(
    kb: KnowledgeBase,
    context: Context,
    show: Iterable[str],
    derived: bool,
    folder: str | os.PathLike[str],
) -> tuple[Conclusions, list[str]]:
    """The declared outputs are written below ``folder``. This also gives those to be printed."""
    _check_outputs(kb, folder, context)
    (found,) = conclusions_of_each([kb], context, show, derived, checks_data=True, writes=True)
    return found, _write_outputs(kb, found, folder, context)


def conclusions_of_each(
    kbs: Sequence[KnowledgeBase],
    context: Context,
    show: Iterable[str],
    derived: bool,
    partial: bool = False,
    checks_data: bool = False,
    writes: bool = False,
) -> list[Conclusions]:
    """A name in ``show`` is warned of only if none of the knowledge bases has it."""
    show = tuple(show)
    outcomes = [
        _conclusions(kb, context, show, derived, partial, checks_data, writes) for kb in kbs
    ]
    for name in show:
        if all(name in unmatched for _, unmatched in outcomes):
            remedy = next(filter(None, (unmatched[name] for _, unmatched in outcomes)), "")
            context.warn("unknown-predicate", f"no predicate is named {name}", remedy=remedy)
    context.end_step()
    return [found for found, _ in outcomes]


def _conclusions(
    kb: KnowledgeBase,
    context: Context,
    show: Sequence[str],
    derived: bool,
    partial: bool,
    checks_data: bool,
    writes: bool,
) -> tuple[Conclusions, dict[str, str]]:
    """The conclusions, and a remedy for each name in ``show`` that stands for no predicate."""
    fired = after_firing(kb, context)
    kb, given = (fired.kb, fired.given) if fired else (kb, None)
    written = {output.predicate for output in kb.outputs if writes and output.codec}
    selection = Selection(kb, show, context, written)
    kb = rewritten(kb, context)
    if partial:
        selection.leave_out(called_helpers(kb))
    checks = conflict_checks(kb)
    if context.settings.semantics == "wfs":
        checks += constraint_checks(kb)

    effects = effect_rules(kb, context)

    program = program_of(kb, context)
    program = program.with_statements((*program.statements, *effects.values()))
    needed = {rule.atom.predicate for rule in effects.values()}
    if not show and TERMS_TO_SHOW in map(concluded_predicate, program.statements):
        needed.add(TERMS_TO_SHOW)
    listing = Listing(selection, needed, context)
    solution = listing.solve(program, checks, partial)

    def shown(tables: Tables) -> Tables:
        terms = () if show else tables.get(TERMS_TO_SHOW, ())
        tables = presented(
            solution.program, {p: r for p, r in tables.items() if selection.may_show(p)}
        )
        tables = with_shown_terms(
            {p: rows for p, rows in tables.items() if selection.shows(p)}, terms
        )
        return _without_facts(tables, given or kb) if derived else tables

    def outputs(tables: Tables) -> Tables:
        wanted = {p: rows for p, rows in tables.items() if written and selection.may_show(p)}
        return {p: rows for p, rows in presented(solution.program, wanted).items() if p in written}

    def result(model: Model) -> Conclusions:
        true = shown(model.true)
        if selection.left_out and not derived:
            true = {**true, **_stated(kb, selection.left_out)}
        undefined = _without(shown(model.undefined), true)
        agenda = Agenda(
            chain(fired.state.actions if fired else (), actions(effects, model)), context
        )
        return Conclusions(
            true,
            undefined,
            fired.backend if fired else solution.backend.name,
            kb.prefixes,
            _agenda=agenda,
            unlisted=listing.unlisted,
            cost=model.cost,
            _columns=columns,
            _outputs=outputs(model.true),
            _undefined_outputs=set(outputs(model.undefined)),
        )

    columns = column_names(kb)
    _warn_of_problems(solution, checks, kb, context)
    if kb.tables:
        _warn_of_tables(kb, (), context)
    if checks_data and not fired:
        statements = solution.program.statements
        wanted = filter(selection.may_show, defined_predicates(statements)) if show else None
        is_unique = context.settings.semantics == "wfs"
        check_data(kb, solution, wanted, solution.models[0].true if is_unique else {}, context)
    results = [result(model) for model in solution.models]
    mentioned = chain(
        listing.unlisted,
        defined_predicates(kb.statements),
        (atom.predicate for rule in kb.rules for atom in atoms(conditions_of(rule))),
        (predicate for found in results for predicate in found._true),
    )
    unmatched = selection.unmatched(mentioned) if show else {}
    if fired:
        unmatched = {name: unmatched[name] for name in unmatched if name not in fired.relations}
    if context.settings.semantics == "wfs":
        return results[0], unmatched
    return replace((results or [result(Model({}))])[0], _models=tuple(results)), unmatched


def answers(
    kb: KnowledgeBase,
    goal: Query,
    context: Context,
    checks_data: bool = False,
    variables: tuple[Var, ...] | None = None,
) -> Answers:
    if fired := after_firing(kb, context):
        found = answers(fired.kb, goal, context.changed(on_firing=None), variables=variables)
        return replace(found, backend=fired.backend)
    if goal.modifiers:
        answer = functools.partial(_answers, checks_data=checks_data)
        table: Answers = _tabulate(kb, goal, answer, context)
        return table
    variables = reported_variables(goal, kb.tables) if variables is None else variables
    return _answers(kb, goal, context, variables, checks_data)


def _answers(
    kb: KnowledgeBase, goal: Query, context: Context, variables: tuple[Var, ...], checks_data: bool
) -> Answers:
    kb, posed = pose(kb, goal, context)
    posed, kb = rewritten_for(posed, kb, context)
    rule = goal_rule(posed, variables)
    predicate = rule.atom.predicate
    well_founded = context.settings.semantics == "wfs"
    checks = conflict_checks(kb) if well_founded else []
    program = with_checks(program_of(kb, context), checks)
    task = Task(frozenset({predicate}), goal_directed=well_founded)
    solution = solve(program.with_statements((*program.statements, rule)), lambda _: task, context)
    _warn_of_problems(solution, [], kb, context)
    _warn_of_conflicts_below(predicate, solution, checks, kb, context)
    if kb.tables:
        _warn_of_tables(kb, [rule], context)
    if checks_data:
        check_data(kb, solution, [predicate], {}, context)
    context.end_step()
    names = tuple(variable.name for variable in variables)

    def result(model: Model) -> Answers:
        true, undefined = (
            _presented_rows(tables.get(predicate, ()), solution.program)
            for tables in (model.true, model.undefined)
        )
        name = solution.backend.name
        return Answers(goal, names, true, undefined, name, kb.prefixes, cost=model.cost)

    results = [result(model) for model in solution.models]
    if well_founded:
        return results[0]
    return replace((results or [result(Model({}))])[0], _models=tuple(results))


def reported_variables(goal: Query, tables: Iterable[Table] = ()) -> tuple[Var, ...]:
    found = [v for v in scope_variables(goal.body) if not v.name.startswith("_")]
    if names_columns([goal], tables):
        # The model sorts named arguments, but an answer's columns should come as they were asked.
        lines = goal.origin.source.text.split("\n")[max(goal.origin.line - 1, 0) :]
        written = re.findall(r"\?(\w+)", "\n".join(lines)[max(goal.origin.column - 1, 0) :])
        found.sort(key=lambda v: written.index(v.name) if v.name in written else len(written))
    return tuple(found)


def goal_rule(goal: Query, variables: tuple[Var, ...], number: int = 0) -> Rule:
    return Rule(Atom(helper_name("goal", str(number)), variables), goal.body, origin=goal.origin)


def presented(lowered: KnowledgeBase, tables: Tables) -> dict[Predicate, Collection[Row]]:
    """Tables of the lowered program in the user's terms. Empty ones are left out."""
    shown: dict[Predicate, Collection[Row]] = {}
    for lowered_predicate, lowered_rows in tables.items():
        for predicate, rows in present(lowered, lowered_predicate, lowered_rows):
            if predicate in shown:
                shown[predicate] = {*shown[predicate], *rows}
            elif rows:
                shown[predicate] = rows
    return shown


def with_shown_terms(tables: Tables, terms: Collection[Row]) -> Tables:
    """The tables, and each term of a ``#show`` as the atom that looks like it."""
    added: dict[Predicate, set[Row]] = {}
    for (term,) in terms:
        atom = shown_atom(present_term(term))
        added.setdefault(atom.predicate, set()).add(atom.args)
    return {**tables, **{p: rows.union(tables.get(p, ())) for p, rows in added.items()}}


def _presented_rows(rows: Collection[Row], lowered: KnowledgeBase) -> Collection[Row]:
    if is_known_flat(rows) or Feature.FUNCTIONS not in lowered.features:
        return rows  # only function terms can be encodings
    return {tuple(present_term(t) if type(t) is Compound else t for t in row) for row in rows}


def _stated(kb: KnowledgeBase, predicates: Collection[Predicate]) -> Tables:
    tables: dict[Predicate, set[Row]] = {}
    for facts in kb.facts:
        if facts.predicate in predicates:
            tables.setdefault(facts.predicate, set()).update(facts.rows)
    return tables


def _without_facts(tables: Tables, kb: KnowledgeBase) -> Tables:
    for facts in chain(kb.facts, opposed_facts(kb)):
        tables = _without(tables, presented(kb, {facts.predicate: facts.rows}))
    return tables


def _without(tables: Tables, others: Tables) -> Tables:
    remaining = {p: difference(r, others[p]) if p in others else r for p, r in tables.items()}
    return {predicate: rows for predicate, rows in remaining.items() if len(rows)}


def _warn_of_problems(
    solution: Solution, checks: list[IntegrityCheck], kb: KnowledgeBase, context: Context
) -> None:
    if not solution.models:
        context.warn("no-stable-model", "the program has no stable model")
        return
    warn_of_violations(solution.models[0], checks, kb.prefixes, context)


def warn_of_violations(
    model: Model,
    checks: Iterable[IntegrityCheck],
    prefixes: Iterable[tuple[str, str]],
    context: Context,
) -> None:
    found = all_violations(checks, model, prefixes, "warning")
    for violation in found[:_VIOLATIONS_SHOWN]:
        context.warn(violation.code, violation.message, violation.origin)
    if more := len(found[_VIOLATIONS_SHOWN:]):
        context.warn("more-violations", f"and {more} more", remedy="`sweethub check` lists them")


def _warn_of_conflicts_below(
    goal: Predicate,
    solution: Solution,
    checks: list[IntegrityCheck],
    kb: KnowledgeBase,
    context: Context,
) -> None:
    """Look for strict conflicts among the predicates that a goal rests on.

    That takes those predicates in full, so it is left out where they may be infinite or unbound.
    """
    if not checks or solution.program.features & {Feature.FUNCTIONS, Feature.LISTS}:
        return
    graph = DependencyGraph(solution.program.rules)
    needed = graph.needed_by([goal])
    checks = [w for w in checks if not needed.isdisjoint(graph.successors(w.predicate))]
    if not checks:
        return
    task = Task(frozenset(check.predicate for check in checks), goal_directed=True)
    try:
        models = call(solution.backend, solution.program, task, context)
    except UnsupportedError:
        return
    _warn_of_problems(replace(solution, models=models), checks, kb, context)
