"""A language's names for the built-ins, usable both ways."""

from collections.abc import Iterable, Iterator
from enum import Enum, auto
from functools import reduce

from ..formulas import Atom, Builtin, Expression, Operation
from ..procedures import Function, Relation
from ..records import record
from ..terms import Row, Term, make_list
from .comparison import UNIFY
from .definitions import items

Arguments = tuple[Expression, ...]


def plain_terms(args: tuple[Expression, ...]) -> Row:
    terms = tuple(arg for arg in args if not isinstance(arg, Operation))
    if len(terms) < len(args):
        raise ValueError("a built-in must be flattened before it is spelled as an atom")
    return terms


class Layout(Enum):
    """Where an atom holds the arguments of a built-in, and a function's result."""

    PLAIN = auto()  # name(args), for a relation or for a function that is written as a term
    RESULT_FIRST = auto()  # name(result, args)
    RESULT_LAST = auto()  # name(args, result)
    LIST_THEN_RESULT = auto()  # name([args], result)


@record()
class Spelling:
    name: Term
    builtin: Function | Relation
    layout: Layout = Layout.PLAIN
    swapped: bool = False  # the arguments come in reverse order
    implied: Row = ()  # last arguments that the name stands for, as a cast's stands for its type
    unit: Term | None = None  # if set, any number of arguments are combined, and none give this

    def arguments(self, written: Arguments) -> Arguments | None:
        args = (*(written[::-1] if self.swapped else written), *self.implied)
        return args if len(args) in self.builtin.arities else None

    def written(self, args: Arguments) -> Arguments | None:
        cut = len(args) - len(self.implied)
        if args[cut:] != self.implied:
            return None
        return args[:cut][::-1] if self.swapped else args[:cut]

    def applied(self, written: Arguments) -> Operation | None:
        function = self.builtin
        if not isinstance(function, Function):
            return None
        if self.unit is None:
            args = self.arguments(written)
            return None if args is None else Operation(function, args)
        padded = [*written, *[self.unit] * (2 - len(written))]
        first, second, *others = padded
        start = Operation(function, (first, second))
        return reduce(lambda total, arg: Operation(function, (total, arg)), others, start)

    def formula(self, args: Row) -> Builtin | None:
        if isinstance(self.builtin, Relation):
            if self.layout is Layout.LIST_THEN_RESULT:
                listed = items(args[0]) if len(args) == 2 else None
                args = () if listed is None else (*listed, args[1])
            arguments = self.arguments(args)
            return None if arguments is None else Builtin(self.builtin, arguments)
        if self.layout is Layout.PLAIN or not args:
            return None
        first = self.layout is Layout.RESULT_FIRST
        result, inputs = (args[0], args[1:]) if first else (args[-1], args[:-1])
        if self.layout is Layout.LIST_THEN_RESULT:
            if len(inputs) != 1 or (listed := items(inputs[0])) is None:
                return None
            inputs = tuple(listed)
        operation = self.applied(inputs)
        return None if operation is None else Builtin(UNIFY, (result, operation))

    def atom(self, args: Row) -> Atom:
        """``args`` are as written, with a function's result last."""
        if self.layout is Layout.RESULT_FIRST:
            args = (args[-1], *args[:-1])
        elif self.layout is Layout.LIST_THEN_RESULT:
            args = (make_list(args[:-1]), args[-1])
        return Atom(self.name, args)


class Vocabulary:
    """Where several spellings fit, the first one is used."""

    def __init__(self, spellings: Iterable[Spelling]) -> None:
        self.spellings = tuple(spellings)
        self._by_name: dict[Term, list[Spelling]] = {}
        self._by_builtin: dict[Function | Relation, list[Spelling]] = {}
        for spelling in self.spellings:
            self._by_name.setdefault(spelling.name, []).append(spelling)
            self._by_builtin.setdefault(spelling.builtin, []).append(spelling)

    def __contains__(self, name: Term) -> bool:
        return name in self._by_name

    def formula(self, atom: Atom) -> Builtin | None:
        """The built-in that an atom spells."""
        found = (spelling.formula(atom.args) for spelling in self._by_name.get(atom.name, ()))
        return next(filter(None, found), None)

    def relation(self, name: Term, args: Arguments) -> Builtin | None:
        """As `formula`, for a language in which operations nest inside a relation."""
        for spelling in self._by_name.get(name, ()):
            arguments = spelling.arguments(args)
            if isinstance(spelling.builtin, Relation) and arguments is not None:
                return Builtin(spelling.builtin, arguments)
        return None

    def operation(self, name: Term, args: Arguments) -> Operation | None:
        """The operation that a function term spells."""
        found = (spelling.applied(args) for spelling in self._by_name.get(name, ()))
        return next(filter(None, found), None)

    def call(self, builtin: Function | Relation, args: Arguments) -> tuple[Term, Arguments] | None:
        """The inverse of `relation` and `operation`."""
        for spelling, written in self._fitting(builtin, args):
            return spelling.name, written
        return None

    def atom(self, step: Builtin) -> Atom | None:
        """The inverse of `formula`, for a step of `flatten`."""
        builtin: Function | Relation = step.relation
        args, result = step.args, step.args[:0]
        if builtin is UNIFY and isinstance(operation := args[1], Operation):
            builtin, args, result = operation.function, operation.args, args[:1]
        for spelling, written in self._fitting(builtin, args):
            if not (result and spelling.layout is Layout.PLAIN):
                return spelling.atom(plain_terms((*written, *result)))
        return None

    def _fitting(
        self, builtin: Function | Relation, args: Arguments
    ) -> Iterator[tuple[Spelling, Arguments]]:
        for spelling in self._by_builtin.get(builtin, ()):
            if (written := spelling.written(args)) is not None:
                yield spelling, written
