"""One job on SWI-Prolog: sending the program, answering the driver, and collecting the rows."""

import json
import math
import time
from collections.abc import Collection, Iterable
from fractions import Fraction
from pathlib import Path

from sweethub.engines.workers import run_job
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model, Task
from sweethub.model import KnowledgeBase, Predicate, Row, Rule, Symbol, Term
from sweethub.model.builtins import aggregate
from sweethub.model.errors import (
    Diagnostic,
    EngineError,
    LimitError,
    SweethubError,
    UnsupportedError,
)
from sweethub.model.safety import unbound_variables
from sweethub.model.terms import make_list, split_list, term_depth
from sweethub.model.traversal import atoms
from sweethub.passes.magic_sets import unbound_error
from sweethub.routing import translation

from .coding import EncodedRows
from .compiler import Compiler
from .numbering import Catalogue
from .residual_program import ResidualProgram

_WORKER = Path(__file__).with_name("worker.py")
# The driver keeps the time itself, so that it can name the rule. It is killed only if it is late.
_GRACE_SECONDS = 0.5


def solve(kb: KnowledgeBase, task: Task, context: Context) -> Iterable[Model]:
    return [_Job(kb, task, context).model()]


class _Job:
    def __init__(self, kb: KnowledgeBase, task: Task, context: Context) -> None:
        self._wanted = task.wanted
        self._context = context
        self._catalogue = Catalogue()
        self._codes = self._catalogue.codes
        self._compiler = Compiler(kb, self._catalogue, task.goal_directed)
        self._planner = self._compiler.calls.planner
        self._residual = ResidualProgram(context.check_time)
        self._true: dict[Predicate, Collection[Row]] = {}
        self._undefined: dict[Predicate, Collection[Row]] = {}
        self._derived = 0
        # Tables hold the given facts too, which the limit does not count.
        self._most_facts = context.settings.limits.facts + sum(len(f.rows) for f in kb.facts)

    def model(self) -> Model:
        for predicate, rows in self._compiler.calls.facts.items():
            if predicate in self._wanted and predicate not in self._planner.rules:
                self._true[predicate] = rows
        if derived := [predicate for predicate in self._planner.rules if predicate in self._wanted]:
            self._run(self._compiler.program(derived, self._options()))
        return Model(self._true, self._undefined)

    def _options(self) -> dict[str, Term]:
        limits = self._context.settings.limits
        return {
            "occurs_check": Symbol("true" if self._planner.loose else "false"),
            "facts": min(self._most_facts, 2**62),
            "term_depth": limits.term_depth,
            "number_size": limits.number_size,
        }

    def _run(self, program: KnowledgeBase) -> None:
        context = self._context
        text = "".join(translation.write(program, "prolog", context))
        left = context.seconds_left()
        if left is not None:
            text += f"option(milliseconds, {int(left * 1000)}).\n"
        started = time.monotonic()

        def watch() -> None:
            context.progress("reasoning on swipl")
            if left is not None and time.monotonic() > started + left + _GRACE_SECONDS:
                raise context.timed_out()

        run_job("SWI-Prolog", _WORKER, text, context, self._answer, watch)

    def _answer(self, question: str) -> str:
        """The reply to one of the driver's `ask` goals."""
        kind, _, rest = question[:-1].partition("(")
        catalogue = self._catalogue
        match kind, rest.split(",", {"rows": 3, "apply": 2, "aggregate": 2}.get(kind, 1)):
            case "rows", [number, truth, count, rows]:
                self._collect(catalogue.predicates.items[int(number)], truth, int(count), rows)
                return "true"
            case "ground", _:
                return json.dumps(self._residual.settle(json.loads(rest)))
            case "test", [number, args]:
                holds = catalogue.relations.items[int(number)].test(*self._codes.items(args))
                return "true" if holds else "false"
            case "solve", [number, args]:
                found = dict.fromkeys(
                    catalogue.modes.items[int(number)].solve(*self._codes.items(args))
                )
                return self._codes.reply(make_list(map(make_list, found)))
            case "apply", [number, site, args]:
                function = catalogue.functions.items[int(number)]
                return self._value(function.apply(*self._codes.items(args)), int(site))
            case "aggregate", [name, site, values]:
                total = aggregate(name, [(value,) for value in self._codes.items(values)])
                return self._value(total, int(site))
            case "collect", [site, tuples]:
                members = [tuple(split_list(row)[0]) for row in self._codes.items(tuples)]
                return self._value(aggregate("list", members), int(site))
            case "stop", [reason, number]:
                raise self._stopped(reason, int(number))
        detail = "".join(map(chr, json.loads(rest)))
        raise EngineError(Diagnostic("engine-failed", f"SWI-Prolog failed: {detail}"))

    def _value(self, value: Term | None, site: int) -> str:
        if value is None:
            return "[]"
        if isinstance(value, int | Fraction):
            digits = math.log10(max(abs(value.numerator), value.denominator))
            if digits >= self._context.settings.limits.number_size:
                raise self._stopped("number_size", site)
        if term_depth(value) > self._context.settings.limits.term_depth:
            raise self._stopped("term_depth", site)
        return f"[{self._codes.reply(value)}]"

    def _collect(self, predicate: Predicate, truth: str, cells: int, text: str) -> None:
        count = cells // max(1, predicate.arity)
        tables = self._true if truth == "true" else self._undefined
        tables[predicate] = EncodedRows(self._codes, text, predicate.arity, count)
        self._derived += count
        if self._derived > self._most_facts:
            origin = self._planner.rules[predicate][-1].origin
            raise self._context.over_limit("facts", origin, "the rules derive too many facts")

    def _stopped(self, reason: str, number: int) -> SweethubError:
        if reason == "open_answer":
            return self._unbound(self._planner.rules[self._catalogue.predicates.items[number]])
        rule = self._catalogue.rules[number - 1] if number else None
        origin, context = rule.origin if rule else None, self._context
        match reason:
            case "unbound" if rule:
                return self._unbound([rule])
            case "aggregate_undefined":
                message = "this aggregate ranges over an atom that is undefined"
                return UnsupportedError(Diagnostic("aggregate-undefined", message, origin))
            case "time":
                return context.timed_out(origin)
            case "facts":
                return context.over_limit(reason, origin, "this rule derives too many facts")
            case "term_depth":
                return context.over_limit(reason, origin, "this rule builds ever deeper terms")
            case "number_size":
                return context.over_limit(reason, origin, "this rule computes too large a number")
        message = "SWI-Prolog ran out of memory for its stack or its tables in this rule"
        return LimitError(Diagnostic("limit-memory", message, origin))

    def _unbound(self, rules: list[Rule]) -> UnsupportedError:
        """The refusal that names the nearest rule, from these down, that leaves a variable open."""
        queue, seen = list(rules), set[Predicate]()
        for rule in queue:
            if unbound_variables(rule):
                return unbound_error(rule)
            for predicate in (atom.predicate for atom in atoms(rule.body)):
                if predicate in self._planner.loose and predicate not in seen:
                    seen.add(predicate)
                    queue += self._planner.rules[predicate]
        raise AssertionError("safe rules gave an answer with variables")
