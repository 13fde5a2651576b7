"""Finding the cheapest chain of readers, passes, converters and writers.

A state is the text of some format, or the model with a set of features. No chain is listed by hand,
so whatever a plug-in adds is composed with everything else.
"""

import heapq
from collections.abc import Callable, Iterator
from itertools import count
from typing import TypeAlias

from sweethub.jobs.plugins import Converter, Format, Pass
from sweethub.model import Feature
from sweethub.model.errors import Diagnostic, UnsupportedError

from .registry import installed

Features: TypeAlias = frozenset[Feature]
State: TypeAlias = str | Features
# A format in a route stands for its reader when it comes from text, and for its writer otherwise.
Step: TypeAlias = Format | Pass | Converter
Edge: TypeAlias = tuple[float, Step | None, State]

_END = ""
_READ = _WRITE = 1.0
_LOSS = 1000.0  # for each feature that the target cannot hold: dearer than any chain of passes
# A helper rule can only be unsafe if the user's own rule is, so lowering has lost nothing by it.
TOLERATED = frozenset({Feature.UNBOUND_HELPERS})
_BLEMISH = 10.0


def _price_of(excess: Features) -> float:
    return _LOSS * len(excess - TOLERATED) + _BLEMISH * len(excess & TOLERATED)


def _cheapest(start: State, edges: Callable[[State], Iterator[Edge]]) -> list[Step] | None:
    tie = count()
    frontier: list[tuple[float, int, State, list[Step]]] = [(0, next(tie), start, [])]
    settled = set()
    while frontier:
        cost, _, state, route = heapq.heappop(frontier)
        if state == _END:
            return route
        if state not in settled:
            settled.add(state)
            for price, step, after in edges(state):
                longer = route if step is None else [*route, step]
                heapq.heappush(frontier, (cost + price, next(tie), after, longer))
    return None


def _conversions(name: str) -> Iterator[Edge]:
    return ((c.cost, c, c.target) for c in installed().converters if c.source == name)


def _lowerings(features: Features, hopeful: bool = False) -> Iterator[Edge]:
    for step in installed().passes:
        if features & step.removes and not features & step.obstacles:
            yield (
                step.cost,
                step,
                (features - step.removes) | (frozenset() if hopeful else step.adds),
            )


def reading_route(format: Format) -> list[Step]:
    """Converters, if any are needed, and then a reader."""

    def edges(state: State) -> Iterator[Edge]:
        if isinstance(state, str):
            yield from _conversions(state)
            if installed().formats[state].read:
                yield _READ, installed().formats[state], _END

    return _cheapest(format.name, edges) or _no_route(format, "read")


def lowering_route(features: Features, accepts: Features, hopeful: bool = False) -> list[Pass]:
    """The passes that leave the fewest features outside ``accepts``.

    A pass may add features of its own. A ``hopeful`` route assumes that none does.
    """

    def edges(state: State) -> Iterator[Edge]:
        if not isinstance(state, str):
            yield _price_of(state - accepts), None, _END
            yield from _lowerings(state, hopeful)

    return [step for step in _cheapest(features, edges) or () if isinstance(step, Pass)]


def writing_route(features: Features, target: Format) -> list[Step]:
    """Passes, a writer, and then converters, if any are needed."""

    def edges(state: State) -> Iterator[Edge]:
        if isinstance(state, str):
            yield from _conversions(state)
            if state == target.name:
                yield 0, None, _END
            return
        for writer in writers:
            yield _WRITE + _price_of(state - writer.accepts), writer, writer.name
        yield from _lowerings(state)

    formats = installed().formats.values()
    writers = [f for f in formats if f.write and conversion_route(f, target) is not None]
    return _cheapest(features, edges) or _no_route(target, "written")


def conversion_route(source: Format, target: Format) -> list[Step] | None:
    """Text-to-text converters alone, if they lead all the way."""

    def edges(state: State) -> Iterator[Edge]:
        if state == target.name:
            yield 0, None, _END
        if isinstance(state, str):
            yield from _conversions(state)

    return _cheapest(source.name, edges)


def shortcut(source: Format, target: Format) -> list[Converter]:
    """The converters that lead from text to text more cheaply than reading and writing does."""
    steps = [s for s in conversion_route(source, target) or () if isinstance(s, Converter)]
    through_model = _READ + _WRITE if source.read and target.write else float("inf")
    return steps if sum(step.cost for step in steps) < through_model else []


def left_over(features: Features, route: list[Pass]) -> Features:
    """The features that may remain after some passes."""
    for step in route:
        features = (features - step.removes) | step.adds
    return features - TOLERATED


def _no_route(format: Format, verb: str) -> list[Step]:
    message = f"{format.name} cannot be {verb}"
    remedy = "`sweethub formats` shows what can be read and written"
    raise UnsupportedError(Diagnostic("no-route", message, remedy=remedy))
