"""The child process of `engine`: CLIPS, with nothing of ours in it."""

import re
from typing import Any

import clips  # type: ignore[import-untyped]

_CONSTRUCT = re.compile(
    r"\(def(rule|facts|template|global|function|module|class|instances|message-|generic|method)"
)


def serve(forms: list[str], ask: object) -> tuple[list[Any], list[str]]:
    """Each fact as its relation, its slots' names and its fields, and the errors.

    Unlike ``load``, this stops at the first error. Without the construct that failed, a later one
    could mean something else.
    """
    engine = clips.Environment()
    [errors] = engine.routers()
    try:
        for text in forms:
            engine.build(text) if _CONSTRUCT.match(text) else engine.eval(text)
        message = errors.last_message
    except clips.CLIPSError as error:
        message = str(error)
    return plain_facts(engine), [" ".join(message.split())] if message.strip() else []


def plain_facts(engine: Any) -> list[Any]:
    """The facts and instances as plain data, for the worker of the backend too."""
    return [*map(plain_fact, engine.facts()), *map(_instance, engine.instances())]


def plain_fact(fact: Any) -> tuple[str, list[str] | None, list[Any]]:
    if isinstance(fact, clips.ImpliedFact):
        return fact.template.name, None, list(map(plain_field, fact))
    slots = dict(fact)
    return fact.template.name, list(map(str, slots)), list(map(plain_field, slots.values()))


def _instance(instance: Any) -> tuple[str, list[str], list[Any]]:
    """As a fact of its class, with its name as one more slot."""
    slots = {"name": instance, **dict(instance)}
    return (
        instance.instance_class.name,
        list(map(str, slots)),
        list(map(plain_field, slots.values())),
    )


def plain_field(value: Any) -> tuple[str, Any]:
    if isinstance(value, clips.InstanceName):
        return "symbol", f"[{value}]"
    if isinstance(value, clips.Instance):
        try:
            return "symbol", f"[{value.name}]"
        except RuntimeError:  # it has been deleted
            return "symbol", "<Stale Instance>"
    if isinstance(value, clips.Symbol):
        return "symbol", "".join(value)
    if isinstance(value, tuple):
        return "multifield", tuple(map(plain_field, value))
    if isinstance(value, int | float | str):
        return "value", value
    index = getattr(value, "index", None)
    return "symbol", "nil" if index is None else f"<Fact-{index}>" if index else "<Dummy Fact>"
