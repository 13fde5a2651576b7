"""What a built-in is. The built-ins themselves are listed in `builtins`."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from .terms import Row, Term


@dataclass(frozen=True, eq=False)
class Function:
    """Computes a value from ground terms, or None when they are of the wrong kind."""

    name: str
    arities: range = field(repr=False)
    apply: Callable[..., Term | None] = field(repr=False)


@dataclass(frozen=True)
class Mode:
    """One way to call a relation while the arguments at ``outputs`` are still unknown.

    ``solve`` takes the other arguments, in order, and gives one row of outputs per solution.
    """

    outputs: tuple[int, ...]
    solve: Callable[..., Iterable[Row]]


@dataclass(frozen=True, eq=False)
class Relation:
    """A built-in predicate. ``test`` decides it on ground terms; ``modes`` can bind variables."""

    name: str
    arities: range = field(repr=False)
    test: Callable[..., bool] = field(repr=False)
    modes: tuple[Mode, ...] = field(default=(), repr=False)


def arity(least: int, most: int | None = None) -> range:
    return range(least, (least if most is None else most) + 1)


def arity_from(least: int) -> range:
    return range(least, 2**31)
