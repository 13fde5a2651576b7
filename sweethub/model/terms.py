"""Terms: the names and values that statements speak of.

A string is a ``str`` and an exact number is an ``int`` or a ``Fraction`` that is not whole. Every
other term is interned: equal terms are one object. So hashing and comparing a term cost one
machine word whatever its depth, and a row of terms needs no encoding to be a fast dictionary key.
The order of a *set* of terms differs from run to run; sort before anything reaches the user.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Hashable, Iterable
from fractions import Fraction
from typing import Any, ClassVar, NoReturn, Self, TypeAlias
from weakref import ref

from .text import as_text

_INTERNING = threading.RLock()
_FIRST_SWEEP = 1 << 12  # entries

_set = object.__setattr__


def _absent() -> None:
    """Stands for the weak reference to a term that was never made."""


class _Interned:
    """Each class maps keys to weak references, and sweeps out dead ones when it has doubled.

    A ``WeakValueDictionary`` does the same job, but takes three times as long for each new term.
    """

    __slots__ = ("__weakref__",)
    __match_args__: ClassVar[tuple[str, ...]] = ()
    _instances: ClassVar[dict[Hashable, Callable[[], Any]]]
    _sweep_at: ClassVar[int] = _FIRST_SWEEP

    def __init_subclass__(cls) -> None:
        cls._instances = {}

    @classmethod
    def _create(cls, key: str, value: object) -> Self:
        """A new term of a class that has one field."""
        term = object.__new__(cls)
        _set(term, cls.__slots__[0], value)
        instances, reference = cls._instances, ref(term)
        # Entering a string that was never there is one step for Python, and so needs no lock.
        if len(instances) < cls._sweep_at and instances.setdefault(key, reference) is reference:
            return term
        return term._interned(key)

    def _interned(self, key: Hashable) -> Self:
        instances, reference = self._instances, ref(self)
        with _INTERNING:
            # One step, since `_create` may enter a key that is absent without taking the lock.
            if (known := instances.setdefault(key, reference)) is not reference:
                rival: Self | None = known()
                if rival is not None:  # another thread was first
                    return rival
                instances[key] = reference
            if len(instances) > self._sweep_at:
                self._sweep()
        return self

    @classmethod
    def _sweep(cls) -> None:
        # Newest first, letting go of each key: a dead compound's key keeps its older parts alive.
        entries = cls._instances.copy()
        while entries:
            key, reference = entries.popitem()
            if reference() is None:
                del cls._instances[key]
        cls._sweep_at = 2 * len(cls._instances) + _FIRST_SWEEP

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"{type(self).__name__} is immutable")

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        return type(self), tuple(getattr(self, field) for field in self.__match_args__)

    def __str__(self) -> str:
        return as_text(self)

    def __repr__(self) -> str:
        fields = ", ".join(repr(getattr(self, field)) for field in self.__match_args__)
        return f"{type(self).__name__}({fields})"


class Symbol(_Interned):
    """A plain name, such as ``nixon`` or ``'Tom Jr'``."""

    __slots__ = __match_args__ = ("name",)
    name: str

    def __new__(cls, name: str) -> Self:
        return cls._instances.get(name, _absent)() or cls._create(name, name)


class Iri(_Interned):
    """A name on the web."""

    __slots__ = __match_args__ = ("text",)
    text: str

    def __new__(cls, text: str) -> Self:
        return cls._instances.get(text, _absent)() or cls._create(text, text)


class Var(_Interned):
    """A variable, named without any sigil. A name that starts with ``_`` is never reported."""

    __slots__ = __match_args__ = ("name",)
    name: str

    def __new__(cls, name: str) -> Self:
        return cls._instances.get(name, _absent)() or cls._create(name, name)


class Double(_Interned):
    """A floating-point number. It is wrapped because Python holds ``2.0 == 2`` and we do not."""

    __slots__ = __match_args__ = ("value",)
    value: float

    def __new__(cls, value: float) -> Self:
        key = float(value).hex()
        return cls._instances.get(key, _absent)() or cls._create(key, float(value))

    def __float__(self) -> float:
        return self.value


class Typed(_Interned):
    """A literal that no other kind of term stands for. Build one with ``datatypes.literal``."""

    __slots__ = __match_args__ = ("lexical", "datatype", "language")
    lexical: str
    datatype: Iri
    language: str

    def __new__(cls, lexical: str, datatype: Iri, language: str = "") -> Self:
        key = (lexical, datatype, language)
        found: Self | None = cls._instances.get(key, _absent)()
        if found is not None:
            return found
        term = object.__new__(cls)
        for field, value in zip(cls.__slots__, key, strict=True):
            _set(term, field, value)
        return term._interned(key)


class Compound(_Interned):
    """A functor applied to arguments. In HiLog the functor may be any term.

    ``depth`` does not count the cells of a list, so that a long list is not a deep term.
    """

    __slots__ = ("args", "depth", "functor", "ground")
    __match_args__ = ("functor", "args")
    functor: Term
    args: tuple[Term, ...]
    ground: bool
    depth: int

    def __new__(cls, functor: Term, args: tuple[Term, ...]) -> Self:
        key = (functor, args)
        found: Self | None = cls._instances.get(key, _absent)()
        if found is not None:
            return found
        ground, depth = True, 1
        for part in (functor, *args):
            if type(part) is Compound:
                ground = ground and part.ground
                if part.depth >= depth:
                    depth = part.depth + 1
            elif type(part) is Var:
                ground = False
        if functor is CONS and len(args) == 2:
            depth = max(term_depth(args[0]) + 1, term_depth(args[1]))
        term = object.__new__(cls)
        _set_functor(term, functor)
        _set_args(term, args)
        _set_ground(term, ground)
        _set_depth(term, depth)
        return term._interned(key)

    def __reduce__(self) -> tuple[Callable[..., object], tuple[object, ...]]:
        # Cell by cell, a long list would be too deep for the stack.
        return (make_list, split_list(self)) if is_list_cell(self) else super().__reduce__()


# The slots' own setters, which spare each new term four look-ups by name.
_set_functor, _set_args, _set_ground, _set_depth = (
    vars(Compound)[name].__set__ for name in ("functor", "args", "ground", "depth")
)

Exact: TypeAlias = int | Fraction
Term: TypeAlias = Symbol | Iri | str | int | Fraction | Double | Typed | Compound | Var
Row: TypeAlias = tuple[Term, ...]

NIL = Symbol("[]")
CONS = Symbol("[|]")


def forget_unused_compounds() -> None:
    """Free what is still kept of the compound terms that nothing refers to."""
    with _INTERNING:
        Compound._sweep()


def exact(number: Exact) -> Exact:
    """The one term for an exact number: an ``int`` whenever it is whole."""
    return number.numerator if number.denominator == 1 else number


def is_ground(term: Term) -> bool:
    return term.ground if type(term) is Compound else type(term) is not Var


def is_pattern(term: object) -> bool:
    """Whether it is a compound term with a variable in it."""
    return type(term) is Compound and not term.ground


def term_depth(term: Term) -> int:
    return term.depth if type(term) is Compound else 0


def is_list_cell(term: Term) -> bool:
    return type(term) is Compound and term.functor is CONS and len(term.args) == 2


def make_list(items: Iterable[Term], tail: Term = NIL) -> Term:
    for item in reversed(list(items)):
        tail = Compound(CONS, (item, tail))
    return tail


def split_list(term: Term) -> tuple[list[Term], Term]:
    """A list's items and its tail, which is ``NIL`` for a proper list.

    Walk lists with this, never by recursion: they may be very long.
    """
    items = []
    while type(term) is Compound and is_list_cell(term):
        items.append(term.args[0])
        term = term.args[1]
    return items, term
