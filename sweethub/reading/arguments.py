"""What the functions of the API and a `Session` take from their callers."""

from collections.abc import Iterable

from sweethub.jobs.context import Context
from sweethub.model import Atom, KnowledgeBase, Query
from sweethub.model.errors import Diagnostic, InputError

from .loading import parse_goal


def flat_inputs(inputs: Iterable[object]) -> list[object]:
    """A list of inputs may stand wherever one does."""
    nested = (flat_inputs(i) if isinstance(i, list | tuple) else [i] for i in inputs)
    return [given for group in nested for given in group]


def as_goal(goal: str | Atom | Query, kb: KnowledgeBase, context: Context) -> Query:
    if isinstance(goal, Query):
        return goal
    require(goal, (str, Atom), "a goal is SWSL text, an Atom or a Query")
    return parse_goal(str(goal), kb, context)


def as_names(names: str | Iterable[str]) -> list[str]:
    return [names] if isinstance(names, str) else list(names)


def require(given: object, kind: type | tuple[type, ...], remedy: str) -> None:
    if not isinstance(given, kind):
        message = f"an object of type {type(given).__name__} cannot be used here"
        raise InputError(Diagnostic("bad-input", message, remedy=remedy))
