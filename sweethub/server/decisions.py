"""Prepared decisions on the files that the server was started with. This runs in a worker."""

from collections.abc import Iterable
from functools import lru_cache
from pathlib import Path
from typing import NamedTuple

from sweethub.api.prepared import Decision, Prepared, prepare
from sweethub.authoring.explanation.account import DEPTH
from sweethub.model.errors import Diagnostic, InputError
from sweethub.reading import file_system
from sweethub.reasoning.situated.procedures import load_procedures

from . import messages, results
from .configuration import Bounds, Policy, default_goal

_GOALS_KEPT = 16


class _Ready(NamedTuple):
    decide: Prepared[Decision]
    warnings: tuple[Diagnostic, ...]  # those from preparing it, which hold of every decision


class Decisions:
    """A posted goal is rule text too, so it sees only the copies of the policy's own files.

    It calls no procedure either: it could ask a sensor anything, past all that the rules check.
    """

    def __init__(self, policy: Policy, bounds: Bounds) -> None:
        self._policy = policy
        self._enclosure = file_system.Enclosure(policy.files, Path.cwd())
        self._heard: list[Diagnostic] = []
        self._options = {
            **policy.options,
            "tables": {},  # their rows are in the knowledge base already
            "allow_network": False,
            "timeout": bounds.seconds,
            "limits": bounds.limits,
            "on_warning": self._heard.append,
        }
        self._prepared = lru_cache(_GOALS_KEPT)(self._prepare)

    def prepared(self, goal: str | None) -> _Ready:
        self._heard.clear()
        with file_system.using(self._enclosure):
            return self._prepared(goal)

    def _prepare(self, goal: str | None) -> _Ready:
        if self._policy.faults:
            raise InputError(*self._policy.faults)
        options = self._options if goal else {**self._options, **self._host_options()}
        decide = prepare(self._policy.kb, goal or default_goal(self._policy), **options)
        return _Ready(decide, tuple(self._heard))

    def _host_options(self) -> dict[str, object]:
        return {
            "procedures": load_procedures(*self._policy.scripts),
            "allow_network": self._policy.options.get("allow_network", False),
        }

    def _check_tables(self, given: Iterable[str], needed: Iterable[str]) -> None:
        """A client that could bring rows for any predicate could state the decision itself."""
        unfilled = (str(table.name) for table in self._policy.kb.tables if not table.size)
        allowed = sorted({*needed, *unfilled, *self._policy.open_tables})
        if others := [name for name in given if name not in allowed]:
            message = f"a request may not bring rows for {others[0]}"
            remedy = f"it may bring {', '.join(allowed) or 'no tables'}; --allow-table adds another"
            raise InputError(Diagnostic("unknown-table", message, remedy=remedy))

    def decide(self, request: messages.DecideRequest) -> messages.Decision:
        decide, standing = self.prepared(request.goal)
        self._check_tables(request.data, decide.tables)
        with file_system.using(self._enclosure):
            decision = decide(request.data, **request.values)
            # A decision without answers has one explanation, of why there is none.
            count = max(len(decision.rows) + len(decision.undefined), 1) if request.explain else 0
            explanations = [results.reason(decision.explain(row), DEPTH) for row in range(count)]
        return messages.Decision(
            rows=decision.rows,
            undefined=decision.undefined,
            violations=results.diagnostics(decision.violations),
            warnings=results.diagnostics([*standing, *decision.warnings]),
            explanations=explanations,
        )
