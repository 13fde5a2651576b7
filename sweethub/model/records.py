"""Frozen dataclasses that are quick to define and to make.

`dataclass` compiles each method of each class anew on every start, which would take a third of a
small job. Comparing, hashing and printing need no code of their own, so they are shared here. A
constructor is compiled when it is first used, which in a small job most are not.
"""

from collections.abc import Callable
from dataclasses import MISSING, Field, dataclass, field, fields
from functools import cache
from operator import attrgetter
from reprlib import recursive_repr
from types import MemberDescriptorType
from typing import Any, TypeVar, dataclass_transform

Record = TypeVar("Record")


@dataclass_transform(frozen_default=True, field_specifiers=(field,))
def record(
    *, eq: bool = True, slots: bool = False, kw_only: bool = False
) -> Callable[[type[Record]], type[Record]]:
    """The same as ``dataclass(frozen=True, ...)``. A method that the class defines is kept."""

    def define(cls: type[Record]) -> type[Record]:
        cls.__doc__ = cls.__doc__ or cls.__name__  # or `dataclass` works out a signature for it
        cls = dataclass(
            frozen=True, init=False, eq=False, repr=False, slots=slots, kw_only=kw_only
        )(cls)
        methods: dict[str, object] = {"__init__": _DeferredConstructor(cls), "__repr__": _repr}
        if eq:
            methods |= _comparisons(cls)
        for name, method in methods.items():
            if name not in vars(cls):
                setattr(cls, name, method)
        return cls

    return define


def with_field(original: Record, name: str, value: object) -> Record:
    """As `dataclasses.replace` does for one field, in half the time."""
    kind: Any = type(original)
    names, values_of = _given_fields(kind)
    given = dict(zip(names, values_of(original), strict=False))
    given[name] = value
    changed: Record = kind(**given)
    return changed


@cache
def _given_fields(cls: Any) -> tuple[list[str], Callable[[object], Any]]:
    names = [each.name for each in fields(cls) if each.init]
    return names, attrgetter(*names, "__class__")  # with one name it would give no tuple


class _DeferredConstructor:
    """Stands for ``__init__`` until that is first looked up."""

    def __init__(self, cls: Any) -> None:
        self._cls = cls

    def __get__(self, instance: object, owner: type) -> Any:
        constructor = self._cls.__init__ = _constructor(self._cls)
        return constructor.__get__(instance, owner)


class _FromFactory:
    """The default of a parameter whose field has a ``default_factory``."""

    def __repr__(self) -> str:
        return "<factory>"


def _constructor(cls: Any) -> Any:
    """The ``__init__`` that `dataclass` would write, except that it fills slots directly."""
    names: dict[str, object] = {"_unset": _FromFactory(), "_set": object.__setattr__}
    lines = []
    for each in fields(cls):
        names[f"_default_{each.name}"] = each.default
        names[f"_make_{each.name}"] = each.default_factory
        slot = getattr(cls, each.name, None)
        if not (value := _value(each)):
            continue
        if isinstance(slot, MemberDescriptorType):
            names[f"_set_{each.name}"] = slot.__set__
            lines.append(f"_set_{each.name}(self, {value})")
        else:
            lines.append(f"_set(self, {each.name!r}, {value})")
    if hasattr(cls, "__post_init__"):
        lines.append("self.__post_init__()")
    given = [each for each in fields(cls) if each.init]
    exec(f"def __init__({_parameters(given)}): {'; '.join(lines) or 'pass'}", names)
    constructor: Any = names["__init__"]
    constructor.__module__ = cls.__module__
    constructor.__qualname__ = f"{cls.__qualname__}.__init__"
    constructor.__annotations__ = {**{each.name: each.type for each in given}, "return": None}
    return constructor


def _parameters(given: list[Field[Any]]) -> str:
    positional = [_parameter(each) for each in given if not each.kw_only]
    named = [_parameter(each) for each in given if each.kw_only]
    return ", ".join(["self", *positional, *(["*", *named] if named else [])])


def _parameter(each: Field[Any]) -> str:
    if each.default_factory is not MISSING:
        return f"{each.name}=_unset"
    return each.name if each.default is MISSING else f"{each.name}=_default_{each.name}"


def _value(each: Field[Any]) -> str:
    """The code for a field's first value, or nothing if ``__post_init__`` must set it."""
    if each.default_factory is not MISSING:
        made = f"_make_{each.name}()"
        return f"{made} if {each.name} is _unset else {each.name}" if each.init else made
    if each.init:
        return each.name
    return "" if each.default is MISSING else f"_default_{each.name}"


@recursive_repr()
def _repr(self: Any) -> str:
    shown = [f"{f.name}={getattr(self, f.name)!r}" for f in fields(self) if f.repr]
    return f"{type(self).__qualname__}({', '.join(shown)})"


def _comparisons(cls: Any) -> dict[str, Callable[..., object]]:
    key = attrgetter(*[f.name for f in fields(cls) if f.compare] or ["__class__"])

    def equals(self: object, other: object) -> object:
        return key(self) == key(other) if type(self) is type(other) else NotImplemented

    def hashed(self: object) -> int:
        return hash(key(self))

    return {"__eq__": equals, "__hash__": hashed}
