"""Asking an engine which values do get as far as a condition."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import cached_property

from sweethub.analysis.graphs import reachable
from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Task
from sweethub.jobs.results import Tables, sorted_rows
from sweethub.model import (
    Atom,
    Body,
    Builtin,
    Facts,
    KnowledgeBase,
    Predicate,
    Row,
    Rule,
    Statement,
    Term,
    Var,
)
from sweethub.model.builtins import find_relation
from sweethub.model.builtins.comparison import BUILTINS as COMPARISONS
from sweethub.model.errors import LimitError, UnsupportedError
from sweethub.model.names import helper_name
from sweethub.model.safety import scope_variables
from sweethub.model.stored import StoredRows, estimated_size
from sweethub.model.traversal import atoms, subformulas
from sweethub.routing.registry import installed
from sweethub.routing.translation import lower

from ..solving import Solution, call
from .evidence import rows_with

_PROBE, _SUSPECT = helper_name("probe"), helper_name("suspect")
# A probe is given up once it has outgrown the stated facts by this much.
_SPARE_FACTS, _FACTS_PER_FACT = 100_000, 10


class Prober:
    def __init__(
        self, program: KnowledgeBase, solution: Solution, known: Tables, context: Context
    ) -> None:
        self._program = program
        self._backend = solution.backend
        # Rows that an engine still holds would have to be loaded first.
        self._known = {p: rows for p, rows in known.items() if not isinstance(rows, StoredRows)}
        self._context = context

    @cached_property
    def _graph(self) -> DependencyGraph:
        return DependencyGraph(self._program.rules)

    def solutions(
        self, conditions: Body, variable: Var | None, values: Sequence[Term]
    ) -> list[dict[Var, Term]]:
        """Those in which the variable has one of the values. If it cannot be told, none."""
        variables = tuple(scope_variables(conditions))
        statements: list[Statement] = []
        if variable:
            replaced, atom, rows = self._suspect_rows(conditions, variable, values)
            if variable not in variables or not rows:
                return []
            statements.append(Facts(atom.predicate, tuple(rows)))
            conditions = (atom, *(part for part in conditions if part is not replaced))
        rule = Rule(Atom(_PROBE, variables), conditions)
        kb = KnowledgeBase((*statements, *self._support(conditions), rule))
        if any(map(_calls_out, kb.rules)):
            return []
        try:
            found = self._solve(kb, rule.atom.predicate)
        except (UnsupportedError, LimitError):
            return []
        return [dict(zip(variables, row, strict=True)) for row in sorted_rows(found)]

    def _suspect_rows(
        self, conditions: Body, variable: Var, values: Sequence[Term]
    ) -> tuple[Atom | None, Atom, list[Row]]:
        """A small table to start from, and the condition that it takes the place of, if any."""
        for atom in conditions:
            if type(atom) is Atom and variable in atom.args:
                tables = self._tables_of(atom.predicate)
                if tables and not any(isinstance(rows, StoredRows) for rows in tables):
                    place = atom.args.index(variable)
                    found = (row for rows in tables for row in rows_with(rows, place, values))
                    return atom, Atom(_SUSPECT, atom.args), list(dict.fromkeys(found))
        return None, Atom(_SUSPECT, (variable,)), [(value,) for value in values]

    def _tables_of(self, predicate: Predicate) -> list[Collection[Row]]:
        """All its rows, if they are at hand."""
        if predicate in self._graph.edges:
            return [self._known[predicate]] if predicate in self._known else []
        return [facts.rows for facts in self._program.facts if facts.predicate == predicate]

    def _support(self, conditions: Body) -> list[Statement]:
        """What the conditions rest on. What is known already need not be derived again."""
        known = self._known
        needed = reachable(
            [atom.predicate for atom in atoms(conditions)],
            lambda predicate: [] if predicate in known else self._graph.successors(predicate),
        )
        derived = {p for p in needed if p in known and p in self._graph.edges}
        needed -= derived
        rules = (rule for rule in self._program.rules if type(rule.head) is Atom)
        return [
            *(Facts(p, tuple(known[p])) for p in derived),
            *(facts for facts in self._program.facts if facts.predicate in needed),
            *(rule for rule in rules if rule.atom.predicate in needed),
        ]

    def _solve(self, kb: KnowledgeBase, wanted: Predicate) -> Collection[Row]:
        is_stored = any(isinstance(facts.rows, StoredRows) for facts in kb.facts)
        backend = self._backend if is_stored else installed().backend("native")
        limits = self._context.settings.limits
        stated = sum(estimated_size(facts.rows) for facts in kb.facts)
        most = min(limits.facts, _SPARE_FACTS + _FACTS_PER_FACT * stated)
        quiet = self._context.changed(
            semantics="wfs", limits=replace(limits, facts=most), lossy=False
        ).silenced()
        lowered = lower(kb, backend.accepts, quiet, backend.name)
        (model,) = call(backend, lowered, Task(frozenset({wanted}), goal_directed=True), quiet)
        return model.true.get(wanted, ())


def _calls_out(rule: Rule) -> bool:
    """A sensor is a built-in that was made for this run. A warning is no reason to call one."""
    return any(
        part.relation not in COMPARISONS
        and find_relation(part.relation.name, len(part.args)) is not part.relation
        for part in subformulas(rule.body)
        if isinstance(part, Builtin)
    )
