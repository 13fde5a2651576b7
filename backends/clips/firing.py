"""From rules with state to their final facts, with CLIPS in a worker process."""

import re
from collections.abc import Iterator, Sequence
from fractions import Fraction
from functools import partial
from itertools import groupby
from pathlib import Path
from typing import Any

from sweethub.engines.workers import run_job
from sweethub.jobs.context import Context
from sweethub.jobs.firing import FinalState, Logic
from sweethub.jobs.results import Action
from sweethub.model import Atom, Builtin, Double, KnowledgeBase, Origin, Term
from sweethub.model.builtins import evaluate
from sweethub.model.builtins.evaluation import holds
from sweethub.model.errors import Diagnostic, EngineError, InputError, SweethubError
from sweethub.model.statements import Construct
from sweethub.model.vocabulary import PRINTOUT

from .clips_language import dialects, engine_facts, productions, words
from .hosted_calls import Questions, checked_fact
from .script import Script
from .working_memory import WorkingMemory

_WORKER = Path(__file__).with_name("firing_worker.py")
_RULE_NAMED = re.compile(r"rule '?([^\s']+?)'?[.\s]")
_MOST_COMPLAINTS = 3

Field = tuple[str, Any]


def fire(kb: KnowledgeBase, logic: Logic | None, context: Context) -> FinalState:
    return _Run(kb, logic, context).final_state()


class _Run:
    def __init__(self, kb: KnowledgeBase, logic: Logic | None, context: Context) -> None:
        self._context, self._origin = context, next(kb.of_kind(Construct)).origin
        self._script = Script(kb, logic is not None, context)
        self._memory = WorkingMemory(self._script, logic, context)
        self._questions = Questions(context)
        symbol = partial(words.read_word, context=context)
        self._decoder = engine_facts.FactDecoder(symbol, self._number, context)
        self._is_followed = logic is not None or context.settings.on_firing is not None

    def final_state(self) -> FinalState:
        job = {
            "script": list(map(tuple, self._script.steps)),
            "limit": self._context.settings.limits.firings,
            "depth": self._context.settings.limits.call_depth,
            "steps": self._is_followed,
        }
        result = run_job("CLIPS", _WORKER, job, self._context, self._answer)
        if "stop" in result:
            raise self._failure(*result["stop"])
        for text in result["complaints"][:_MOST_COMPLAINTS]:
            message = f"CLIPS went on after an error: {_first_error(text)}"
            self._context.warn("clips-error", message, self._blamed(text))
        facts, given = ([self._atom(*fact) for fact in result[key]] for key in ("facts", "given"))
        hidden = self._memory.only_concluded
        facts = [
            atom for atom in facts if atom not in hidden and atom.name is not productions.FIRED
        ]
        return FinalState(facts, given, list(self._actions(result["events"])))

    def _answer(self, question: tuple[Any, ...]) -> object:
        match question:
            case ("step", fired, changes, stated):
                return self._memory.step(fired, self._changes(changes), stated)
            case ("followed", changes):
                return self._memory.followed(self._changes(changes))
            case ("question", call, prompt):
                return self._questions.line(self._script.printer.calls[call], prompt)
            case ("fact", call, module, text):
                printer = self._script.printer
                return checked_fact(text, module, printer.calls[call], printer, self._context)
        return self._evaluated(*map(self._decoder.term, question[1]))

    def _changes(self, changes: dict[int, Any]) -> dict[int, Atom | None]:
        return {index: fact and self._atom(*fact) for index, fact in changes.items()}

    def _evaluated(self, number: Any, *values: Term) -> Field:
        asked, inputs = self._script.callbacks.builtins[number]
        bindings = dict(zip(inputs, values, strict=True))
        if isinstance(asked, Builtin):
            return "value", holds(asked, bindings)
        value = evaluate(asked, bindings)
        if value is None:
            return "value", False
        text = self._script.printer.constant(value)
        if isinstance(value, str) and text.startswith('"'):
            return "value", value
        if text.lstrip("-")[:1].isdecimal() and isinstance(value, int | Fraction | Double):
            return "value", value if isinstance(value, int) else float(value)
        return "symbol", text

    def _number(self, value: float) -> Term:
        return self._script.printer.decimals.get(value) or Double(value)

    def _atom(self, relation: str, slots: Sequence[str] | None, fields: Sequence[Field]) -> Atom:
        name, neg = dialects.signed_name(words.read_word(relation, self._context))
        return Atom(name, self._decoder.args(slots, fields), neg)

    def _actions(self, events: list[Any]) -> Iterator[Action]:
        """What was printed is an action for each line."""
        calls: list[Atom] = []
        for is_text, group in groupby(events, key=lambda event: isinstance(event, str)):
            if is_text:
                lines = re.findall(r"[^\n]*\n|[^\n]+", "".join(group))
                calls += [Atom(PRINTOUT, (line,)) for line in lines]
                continue
            for (_, number), *fields in group:
                procedure = self._script.callbacks.executed[number].procedure
                calls.append(Atom(procedure, tuple(map(self._decoder.term, fields))))
        return (Action(call.name, call, self._origin, step) for step, call in enumerate(calls, 1))

    def _failure(self, step: int, cause: str, detail: Any) -> SweethubError:
        origin = self._script.origins[step]
        origin = origin if origin and origin.line else None
        if cause == "firings":
            what = f"the rules do not stop firing; the next is {detail[1]}"
            return self._context.over_limit("firings", self._script.rules.get(detail), what)
        if cause == "loop":
            what = "a loop among the actions does not end"
            return self._context.over_limit("firings", self._script.printer.loops[detail], what)
        if cause == "depth":
            call = self._script.printer.calls[detail]
            what = f"the calls of {call.function} go ever deeper"
            return self._context.over_limit("call_depth", call.origin, what)
        if cause == "build":
            message = f"CLIPS does not accept this: {_first_error(detail)}"
            return InputError(Diagnostic("syntax", message, origin))
        message = f"CLIPS stopped with an error: {_first_error(detail)}"
        return EngineError(Diagnostic("clips-error", message, self._blamed(detail) or origin))

    def _blamed(self, text: str) -> Origin | None:
        names = _RULE_NAMED.findall(text)
        return next((at for (_, name), at in self._script.rules.items() if name in names), None)


def _first_error(text: str) -> str:
    """Without CLIPS's code for it, and the text of ours that it quotes."""
    first = re.split(r"\n\s*(?:ERROR:|\[[A-Z]+\d+\])", text.strip())[0]
    return " ".join(re.sub(r"^\[\w+\]", "", first).split())
