"""Defining built-ins by the kinds of their arguments, and bounding what they may make."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

from ..errors import Diagnostic, LimitError
from ..procedures import Function, Kind, Mode, Relation, arity, arity_from
from ..terms import NIL, Row, Term, Typed, split_list

MOST_BITS = 4_000_000
MOST_CHARACTERS = 100_000_000
MOST_ITEMS = 5_000_000


def anything(term: Term) -> Term:
    return term


def integer(term: Term) -> int | None:
    return term if isinstance(term, int) else None


def text(term: Term) -> str | None:
    """A string, with or without a language tag."""
    if isinstance(term, Typed):
        return term.lexical if term.language else None
    return term if isinstance(term, str) else None


def items(term: Term) -> list[Term] | None:
    found, tail = split_list(term)
    return found if tail is NIL else None


def over_limit(message: str) -> LimitError:
    """A result that exists but is out of reach must not pass for "no result"."""
    return LimitError(Diagnostic("limit-builtin", message, remedy="give it smaller arguments"))


def check_size(size: float, most: int, unit: str) -> None:
    if size > most:
        raise over_limit(f"a built-in's result would have more than {most:,} {unit}")


def _on_kinds(compute: Callable[..., Any], kinds: Sequence[Kind]) -> Callable[..., Any]:
    """``compute`` on terms. The last kind stands for any further arguments."""
    last = len(kinds) - 1

    def call(*args: Term) -> Any:
        values = [kinds[min(index, last)](arg) for index, arg in enumerate(args)]
        return None if None in values else compute(*values)

    return call


def _arities(kinds: Sequence[Kind], optional: int, repeated: bool) -> range:
    least = len(kinds) - optional
    return arity_from(least) if repeated else arity(least, len(kinds))


def function(
    name: str,
    compute: Callable[..., Term | None],
    *kinds: Kind,
    optional: int = 0,
    repeated: bool = False,
) -> Function:
    """The last ``optional`` arguments may be left out; the very last may be ``repeated``."""
    return Function(
        name, _arities(kinds, optional, repeated), _on_kinds(compute, kinds), kinds=kinds
    )


def relation(
    name: str,
    holds: Callable[..., object],
    *kinds: Kind,
    optional: int = 0,
    modes: tuple[Mode, ...] = (),
) -> Relation:
    call = _on_kinds(holds, kinds)
    arities = _arities(kinds, optional, False)
    return Relation(name, arities, lambda *args: bool(call(*args)), modes, kinds=kinds)


def mode(outputs: tuple[int, ...], solve: Callable[..., Iterable[Row]], *kinds: Kind) -> Mode:
    call = _on_kinds(solve, kinds)
    return Mode(outputs, lambda *args: call(*args) or ())


def solutions(values: Iterable[Term | None]) -> list[Row]:
    """One row for each distinct value."""
    return [(value,) for value in dict.fromkeys(values) if value is not None]


def opposite(name: str, original: Relation, *kinds: Kind) -> Relation:
    """Holds where the original does not, among arguments of these kinds."""
    right_kinds = _on_kinds(lambda *_: True, kinds)
    return Relation(
        name,
        original.arities,
        lambda *args: bool(right_kinds(*args)) and not original.test(*args),
        kinds=kinds,
    )
