"""What runs in the worker process: clingo, and the functions that its program calls with ``@``."""

import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any

import clingo

Ask = Callable[[object], Any]

_STACK_BYTES = 256 * 2**20  # clingo recurses along a list, and lists may be very long
_REMEMBERED_CALLS = 2**18


class Callbacks:
    def __init__(self, job: dict[str, Any], ask: Ask) -> None:
        self._ask = ask
        self._list_cell = clingo.Function(job["list_cell"])
        self._most_depth = job["term_depth"]
        self._depths: dict[clingo.Symbol, int] = {}
        self._totals: dict[clingo.Symbol, int] = {}
        self._weighed: set[tuple[clingo.Symbol, clingo.Symbol]] = set()
        self.call = lru_cache(_REMEMBERED_CALLS)(self._call)

    def _call(self, question: clingo.Symbol) -> list[clingo.Symbol]:
        return [clingo.parse_term(row) for row in self._ask(("call", str(question)))]

    def value(self, question: clingo.Symbol) -> list[clingo.Symbol]:
        return [row.arguments[0] for row in self.call(question)]

    def small(self, rule: clingo.Symbol, term: clingo.Symbol) -> clingo.Symbol:
        """Stop at a number that clingo has only a name for."""
        if term.type == clingo.SymbolType.Function and term.name.startswith("n"):
            self._ask(("inexact", rule.number))
        return rule

    def weigh(self, rule: clingo.Symbol, key: clingo.Symbol, row: clingo.Symbol) -> clingo.Symbol:
        """Stop where the tuples of one sum could add up to more than 32 bits."""
        weight = row.arguments[0]
        if weight.type != clingo.SymbolType.Number:
            return self.small(rule, weight)
        if (key, row) not in self._weighed:
            self._weighed.add((key, row))
            total = self._totals[key] = self._totals.get(key, 0) + abs(weight.number)
            if total >= 2**31:
                self._ask(("inexact", rule.number))
        return rule

    def shallow(self, rule: clingo.Symbol, term: clingo.Symbol) -> clingo.Symbol:
        if self._depth(term) > self._most_depth:
            self._ask(("too deep", rule.number))
        return rule

    def _depth(self, term: clingo.Symbol) -> int:
        """As the hub counts it: the cells of a list are one level."""
        depths, pending = self._depths, [term]
        while pending:
            top = pending.pop()
            if top not in depths:
                parts = top.arguments if top.type == clingo.SymbolType.Function else []
                if unknown := [part for part in parts if part not in depths]:
                    pending += [top, *unknown]
                    continue
                levels = [depths[part] + 1 for part in parts]
                if len(parts) == 3 and parts[0] == self._list_cell:
                    levels[2] -= 1
                depths[top] = max(levels, default=0)
        return depths[term]


def _run(job: dict[str, Any], ask: Ask) -> list[tuple[str, dict[int, int]]]:
    options = job["solver_options"]
    control = clingo.Control(["--warn=none", *(options or ())])
    control.register_backend(clingo.BackendType.Aspif, job["ground_file"], replace=options is None)
    with suppress(OSError):  # both sides have it open: without a name, not even a kill leaves it
        Path(job["ground_file"]).unlink()
    control.add(job["text"])
    callbacks = Callbacks(job, ask)
    for number in range(job["parts"]):
        control.ground([(f"part{number}", ())], callbacks)
        ask(("grounded", len(control.symbolic_atoms)))
    is_estimate = any(option.startswith("--enum-mode") for option in options or ())
    is_descent = "--opt-mode=opt" in (options or ())  # each model is better than the last
    models: list[tuple[str, dict[int, int]]] = []

    def keep(model: clingo.Model) -> bool:
        cost = dict(zip(model.priority, model.cost, strict=True))
        if is_estimate or is_descent:
            models.clear()
        if is_descent or model.optimality_proven or not cost:
            models.append((str(model), cost))
        return bool(cost) or not is_descent

    control.solve(on_model=None if options is None else keep)  # this also completes the file
    return models


def serve(job: dict[str, Any], ask: Ask) -> list[tuple[str, dict[int, int]]]:
    if not job["has_compounds"]:
        return _run(job, ask)
    threading.stack_size(_STACK_BYTES)
    with ThreadPoolExecutor(1) as pool:
        return pool.submit(_run, job, ask).result()
