"""What runs in the worker process: CLIPS, and the iteration of the two bounds."""

from collections.abc import Callable, Iterable
from typing import Any

import clips  # type: ignore[import-untyped]

Ask = Callable[[object], Any]

_FIRINGS_BETWEEN_REPORTS = 10_000
# Asserting a step again gives the old fact, whose number is not above that of the newest step.
_COUNTING_OF_STEPS = (
    "(defglobal ?*steps* = 0 ?*newest* = 0)",
    """(deffunction note-step (?fact)
         (if (and ?fact (> (fact-index ?fact) ?*newest*))
          then (bind ?*newest* (fact-index ?fact)) (bind ?*steps* (+ ?*steps* 1))))""",
)


class Engine:
    def __init__(self, facts: str, stored: int, ask: Ask) -> None:
        self._ask = ask
        self._clips = clips.Environment()
        [self._error_router] = self._clips.routers()
        self._handed_over: list[tuple[int, ...]] = []
        self._clips.define_function(lambda *codes: self._handed_over.append(codes), "hand-over")
        for construct in _COUNTING_OF_STEPS:
            self._clips.build(construct)
        self._steps = self._clips.find_global("steps")
        self._load(facts)
        self._uncounted = stored  # facts that were given, or have been retracted

    def evaluate(self, component: dict[str, Any]) -> None:
        self._report(min(component["rules"]), is_idle=False)
        self._declare(
            table for kind, tables in component.items() if kind != "rules" for table in tables
        )
        for text in component["rules"].values():
            self._clips.build(text)
        self._settle()
        if component["upper"]:
            self._alternate(component)
        for rule in list(self._clips.rules()):
            rule.undefine()
        self._clear(component["lower_scratch"] + component["upper_scratch"], component["steps"])

    def rows(self, table: str) -> list[tuple[int, ...]]:
        self._clips.eval(f"(do-for-all-facts ((?f {table})) TRUE (hand-over ?f:implied))")
        rows, self._handed_over = self._handed_over, []
        return rows

    def _declare(self, tables: Iterable[str]) -> None:
        """A table that only we fill is in no rule, so CLIPS may never hear of it otherwise."""
        for table in tables:
            self._clips.eval(f"(if FALSE then (assert ({table})))")

    def _alternate(self, component: dict[str, Any]) -> None:
        """The lower bound only grows, so it is kept. The upper one shrinks, so it is made anew."""
        while True:
            self._run_phase("upper")
            known = self._size(component["lower"])
            self._run_phase("lower")
            if self._size(component["lower"]) == known:
                return
            self._clear(component["upper"] + component["upper_scratch"], component["steps"])

    def _run_phase(self, name: str) -> None:
        phase = self._clips.assert_string(f"(phase {name})")
        self._uncounted += 1
        self._settle()
        phase.retract()

    def _settle(self) -> None:
        """Fire rules, and take the answers to what they hand over, until neither gives more."""
        while True:
            self._clips.run(_FIRINGS_BETWEEN_REPORTS)
            upcoming = next(self._clips.activations(), None)
            rule = None if upcoming is None else int(upcoming.name[1:])
            facts = self._report(rule, is_idle=upcoming is None)
            if upcoming is None and facts is None:
                return
            self._load(facts)

    def _report(self, rule: int | None, is_idle: bool) -> Any:
        handed_over, self._handed_over = self._handed_over, []
        return self._ask((rule, self._derived(), handed_over, is_idle))

    def _derived(self) -> int:
        """CLIPS numbers its facts as they come, so the number of a new one counts them."""
        probe = self._clips.assert_string("(probe)")
        self._uncounted += 1
        count: int = probe.index - self._uncounted - self._steps.value
        probe.retract()
        return count

    def _load(self, facts: str | None) -> None:
        """Without the router that keeps error messages, which is asked about every character."""
        if facts:
            self._error_router.deactivate()
            self._clips.load_facts(facts)
            self._error_router.activate()

    def _size(self, tables: Iterable[str]) -> int:
        return sum(self._clips.eval(f"(length$ (find-all-facts ((?f {t})) TRUE))") for t in tables)

    def _clear(self, tables: list[str], steps: list[str]) -> None:
        self._uncounted += self._size(set(tables).difference(steps))
        for table in tables:
            # The delayed form of this query takes time quadratic in the facts that it retracts.
            self._clips.eval(f"(do-for-all-facts ((?f {table})) TRUE (retract ?f))")


def serve(job: dict[str, Any], ask: Ask) -> dict[str, list[tuple[int, ...]]]:
    engine = Engine(job["facts"], job["stored"], ask)
    for component in job["components"]:
        engine.evaluate(component)
    return {table: engine.rows(table) for table in job["wanted"]}
