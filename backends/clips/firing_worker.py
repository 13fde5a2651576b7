"""What runs in the worker process when rules have state: CLIPS, firing them in its own order."""

import re
import runpy
import threading
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from pathlib import Path
from typing import Any

import clips  # type: ignore[import-untyped]

Ask = Callable[[object], Any]

# It is loaded by path, since to import it would start the whole hub in this process.
_PLAIN = runpy.run_path(str(Path(__file__).parents[2] / "translators/clips/engine_worker.py"))
_facts, _fact, _field = _PLAIN["plain_facts"], _PLAIN["plain_fact"], _PLAIN["plain_field"]

_FIRING = re.compile(r"^FIRE +\d+ (\S+): (.*)$", re.M)
_CHANGE = re.compile(r"^(?:==>|<==) f-(\d+) ", re.M)
_HALTED = re.compile(r"\[PRCCODE4\].*Execution halted.*")
_CHANNELS = ("sweethub-out", "stdout", "stdwrn", "stderr")
_STACK_PER_CALL, _LEAST_STACK, _MOST_STACK = 2**14, 2**23, 2**31  # bytes


class Stop(Exception):
    """The run cannot go on. Its arguments are the kind of cause, and what is known of it."""


class Capture(clips.Router):  # type: ignore[misc]
    def __init__(self) -> None:
        super().__init__("sweethub", 50)
        self.events: list[Any] = []  # what was printed or executed, in order
        self.watched: list[str] | None = None
        self.errors: list[str] = []

    def query(self, name: str) -> bool:
        return name in _CHANNELS

    def write(self, name: str, message: str) -> None:
        if name in ("stdwrn", "stderr"):
            self.errors.append(message)
        elif name == "stdout" and self.watched is not None:
            self.watched.append(message)
        else:
            self.events.append(message)

    def take_errors(self) -> str:
        text, self.errors = "".join(self.errors), []
        return text


class Engine:
    def __init__(self, job: dict[str, Any], ask: Ask) -> None:
        self._ask, self._limit, self._steps = ask, job["limit"], job["steps"]
        self._clips = clips.Environment()
        self.capture = Capture()
        self._clips.add_router(self.capture)
        self._firings = self._rounds = self._loop = self._shown = 0
        self._is_halted = self._is_running = self.has_exited = False
        self._stop: Stop | None = None  # it cannot be raised through CLIPS
        self._stated: list[int] = []
        self.given: list[Any] | None = None
        self.complaints: list[str] = []
        functions: dict[str, Callable[..., object]] = {
            "halt": self._halt,
            "round": self._round,
            "run": self._run_for_code,
            "stated": self._note_stated,
            "builtin": self._builtin,
            "question": self._question,
            "fact": self._checked_fact,
            "deep": partial(self._stop_at_call, "depth"),
            "execute": lambda *args: self.capture.events.append(tuple(map(_field, args))),
        }
        for name, function in functions.items():
            self._clips.define_function(function, f"sweethub-{name}")
        # They are called through python-function, as only one module would see clipspy's wrappers.
        self._clips.clear()
        self._clips.eval("(seed 1)")  # as in a process that has just started

    def perform(self, kind: str, text: Any, module: str, templates: list[str]) -> None:
        if kind == "run":
            self._run(text)
            return
        self._check_templates(module, templates)
        try:
            self._clips.build(text) if kind == "build" else self._clips.eval(text)
        except clips.CLIPSError as error:
            raise Stop(kind, self.capture.take_errors() or str(error)) from None
        finally:
            if self._stop:
                raise self._stop
            self._check_rounds()
        if errors := self.capture.take_errors():
            self.complaints += [errors] * (kind != "build")

    def _check_templates(self, module: str, templates: list[str]) -> None:
        """Were one of them not seen there, CLIPS would take its slots for calls."""
        if templates:
            self._clips.eval(f"(set-current-module {module})")
        for name in templates:
            if self._clips.find_template(name).implied:
                raise Stop("build", f"{name} has no template in the module {module}")

    def facts(self) -> list[Any]:
        return list(_facts(self._clips))

    def _run_for_code(self, most: int = -1) -> None:
        """As in CLIPS, this does nothing among a rule's actions."""
        try:
            if not (self._is_running or self._stop):
                self._run(most)
        except Stop as stop:
            self._stop = stop

    def _run(self, most: int) -> None:
        self.given = self.facts() if self.given is None else self.given
        self._is_halted, self._is_running = False, True
        allowed = self._limit - self._firings
        wanted = allowed if most < 0 else min(most, allowed)
        fired = self._step_by_step(wanted) if self._steps else self._clips.run(wanted)
        self._firings += fired
        self._is_running = False
        if self._stop:
            raise self._stop
        self._check_rounds()
        errors, upcoming = self.capture.take_errors(), self._upcoming()
        if self._is_halted:  # while rules are watched, CLIPS tells of a halt as of an error
            errors = _HALTED.sub("", errors).strip()
        elif _HALTED.search(errors) or (errors and upcoming and fired < wanted):
            raise Stop("error", errors)
        self.complaints += [errors] * bool(errors)
        if fired == allowed != most and upcoming and not self._is_halted:
            raise Stop("firings", upcoming)

    def _upcoming(self) -> tuple[str, str] | None:
        for module in self._clips.eval("(get-focus-stack)"):
            if activation := self._in_module(module, lambda: next(self._clips.activations(), None)):
                return str(module), activation.name
        return None

    def _in_module(self, module: str, action: Callable[[], Any]) -> Any:
        before = self._clips.eval(f"(set-current-module {module})")
        try:
            return action()
        finally:
            self._clips.eval(f"(set-current-module {before})")

    def _step_by_step(self, most: int) -> int:
        """Tell of each firing, and take the changes that logic makes before the next."""
        self._clips.eval("(progn (watch rules) (watch facts))")
        self._report(None, {fact.index: _fact(fact) for fact in self._clips.facts()})
        for fired in range(most):
            self.capture.watched = []
            upcoming = self._upcoming()
            if not self._clips.run(1):
                return fired
            if self._stop:
                raise self._stop
            watched = "".join(self.capture.watched)
            name, matched = _FIRING.findall(watched)[0]
            firing = (
                upcoming[0] if upcoming else "MAIN",
                name,
                list(map(int, re.findall(r"\bf-(\d+)", matched))),
            )
            has_news = self._report(firing, self._looked_up(_CHANGE.findall(watched)))
            has_focus = has_news or self._clips.eval("(get-focus)") != "FALSE"
            if self._is_halted or not has_focus or _HALTED.search("".join(self.capture.errors)):
                return fired + 1
        return most

    def _looked_up(self, indexes: list[str]) -> dict[int, Any]:
        """The fact that has each index now, or None."""
        found = {int(index): self._clips.eval(f"(fact-index-to-fact {index})") for index in indexes}
        return {i: None if isinstance(f, str) else _fact(f) for i, f in found.items()}

    def _report(self, firing: Any, changes: dict[int, Any]) -> bool:
        stated, self._stated = self._stated, []
        edits = self._ask(("step", firing, changes, stated))
        while edits:
            self.capture.watched = []
            for module, text in edits:
                self._in_module(module, partial(self._clips.eval, text))
            changes = self._looked_up(_CHANGE.findall("".join(self.capture.watched)))
            if not (edits := self._ask(("followed", changes))):
                return True
        return False

    def _halt(self, exits: str) -> None:
        self._is_halted = True
        self.has_exited |= exits == "TRUE"

    def _round(self, loop: int) -> bool:
        """Whether loops have gone on for too long."""
        self._rounds += 1
        if self._rounds <= self._limit:
            self._loop = loop
        self._is_halted |= self._rounds > self._limit
        return bool(self._rounds > self._limit)

    def _check_rounds(self) -> None:
        if self._rounds > self._limit:
            raise Stop("loop", self._loop)

    def _note_stated(self, fact: Any) -> Any:
        self._stated += [] if isinstance(fact, str) else [fact.index]
        return fact

    def _stop_at_call(self, cause: str, call: int) -> None:
        self._stop = self._stop or Stop(cause, call)

    def _checked_fact(self, call: int, text: Any) -> Any:
        """The hub reads the text as a fact of constants, and prints that fact anew."""
        module = "".join(self._clips.eval("(get-current-module)"))
        return self._ask(("fact", call, module, str(text)))

    def _question(self, call: int) -> Any:
        """The host answers, and is told what was printed since the last question."""
        printed = (event for event in self.capture.events[self._shown :] if isinstance(event, str))
        self._shown = len(self.capture.events)
        line = self._ask(("question", call, "".join(printed)))
        return clips.Symbol("EOF") if line is None else line

    def _builtin(self, *args: Any) -> Any:
        kind, value = self._ask(("builtin", tuple(map(_field, args))))
        return clips.Symbol(value) if kind == "symbol" else value


def serve(job: dict[str, Any], ask: Ask) -> dict[str, Any]:
    """In a thread, as that can be given a stack for calls as deep as the limit allows."""
    threading.stack_size(min(_LEAST_STACK + _STACK_PER_CALL * job["depth"], _MOST_STACK))
    with ThreadPoolExecutor(1) as thread:
        return thread.submit(_result, job, ask).result()


def _result(job: dict[str, Any], ask: Ask) -> dict[str, Any]:
    engine = Engine(job, ask)
    for number, step in enumerate(job["script"]):
        try:
            engine.perform(*step)
        except Stop as stop:
            return {"stop": (number, *stop.args)}
        if engine.has_exited:
            break
    return {
        "facts": engine.facts(),
        "given": engine.given or [],
        "events": engine.capture.events,
        "complaints": engine.complaints,
    }
