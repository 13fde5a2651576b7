"""The rules that a written program needs beside the author's: for bounds, sensors and effectors."""

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import Protocol

from sweethub.model import Effector, KnowledgeBase, Origin, Predicate, Rule, Sensor, Symbol, Term
from sweethub.model.encoding import general_atom
from sweethub.model.traversal import atoms

from . import host_calls, sections
from .bounds import Bound
from .iteration import Iteration, Phase
from .spelling import Spelling

_ABOUT_ITERATION = """\
; These rules recurse through not, so they are run twice over. Their own relations hold what is
; true, and the "possible" ones what is not false. A fact that ends up only possible is undefined.
"""
_ABOUT_CALLS = "; Before this file is loaded, the host must define {}.\n"


class Writer(Protocol):
    spelling: Spelling
    iteration: Iteration

    def pattern(self, predicate: Predicate, fields: Sequence[str], bound: Bound) -> str: ...

    def defrule(self, about: Term, salience: int, lines: Sequence[str], origin: Origin) -> str: ...

    def helper_rule(
        self, rule: Rule, bound: Bound, salience: int, guard: Sequence[str] = ()
    ) -> str: ...

    def attempt(self, write: Callable[[], str], origin: Origin) -> str: ...


def machinery(kb: KnowledgeBase, written: Sequence[Rule], writer: Writer) -> Iterator[str]:
    """``written`` are the rules of the knowledge base that have not been refused."""
    sensors, effectors = list(kb.of_kind(Sensor)), list(kb.of_kind(Effector))
    if writer.iteration.components:
        text = "".join(_iteration(set(written), writer))
        yield sections.section(sections.ITERATION, _ABOUT_ITERATION + text)
    if sensors:
        texts = [writer.attempt(partial(_answering, s, writer), s.origin) for s in sensors]
        texts += [writer.attempt(partial(_asking, r, sensors, writer), r.origin) for r in written]
        yield sections.section(sections.SENSORS, "".join(texts))
    launchers = (
        writer.attempt(partial(_launching, effector, place, writer), effector.origin)
        for place, effector in enumerate(effectors, 1)
    )
    yield sections.section(sections.EFFECTORS, "".join(launchers))


def _iteration(written: set[Rule], writer: Writer) -> Iterator[str]:
    iteration = writer.iteration
    for component in iteration.components:
        salience = iteration.salience(component.members[0], Phase.UPPER)
        for rule in (rule for rule in component.rules if rule in written):
            yield writer.helper_rule(rule, Bound.UPPER, salience, iteration.guard(component))
        for hint, salience, lines in iteration.control(component, writer.pattern):
            yield writer.defrule(Symbol(hint), salience, lines, component.rules[0].origin)


def _asking(rule: Rule, sensors: Sequence[Sensor], writer: Writer) -> str:
    texts = []
    for asking in host_calls.asking(rule, sensors):
        has_upper = any(
            a.predicate in writer.iteration.graph.three_valued for a in atoms(asking.body)
        )
        for bound in Bound if has_upper else [Bound.LOWER]:
            texts.append(writer.helper_rule(asking, bound, writer.iteration.top + 1))
    return "".join(texts)


def _answering(sensor: Sensor, writer: Writer) -> str:
    asked = host_calls.question(sensor, general_atom(sensor.predicate))
    words = map(writer.spelling.relation, (asked.name, sensor.predicate.name))
    lines, salience = host_calls.answering(sensor, *words), writer.iteration.top + 1
    text = _heading(sensor) + writer.defrule(sensor.procedure, salience, lines, sensor.origin)
    # One that needs no input is asked in any case, so that its facts are listed.
    asking = Rule(asked, origin=sensor.origin)
    return text if asked.args else text + writer.helper_rule(asking, Bound.LOWER, salience)


def _launching(effector: Effector, place: int, writer: Writer) -> str:
    lines = host_calls.launching(effector, writer.spelling.relation(effector.predicate.name))
    salience = writer.iteration.lowest - place
    return _heading(effector) + writer.defrule(effector.procedure, salience, lines, effector.origin)


def _heading(declared: Sensor | Effector) -> str:
    if isinstance(declared, Effector) and declared.prints:
        return sections.declaration(declared)
    about = _ABOUT_CALLS.format(f"the function {host_calls.function_name(declared)}")
    return f"{sections.declaration(declared)}\n{about.rstrip()}"
