"""The macros of the C preprocessor, and the conditions of its ``#if``."""

import operator
import re
from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source
from sweethub.model.records import record

from ..common.parsing import EOF, Cursor, Lexer, ParseError, any_of

STRING = r'"[^"\\]*(?:\\[\s\S][^"\\]*)*"'
COMMENT = r"//.*|/\*[\s\S]*?\*/"
_PIECE = re.compile(rf"{COMMENT}|{STRING}|\w+|\s+|##|[\s\S]")
_DEFINITION = re.compile(r"([A-Za-z_]\w*)(?:\(([^)]*)\))?(.*)", re.DOTALL)
_REST = "__VA_ARGS__"
_LEAST_BUDGET = 100_000  # pieces that even the shortest file may expand to


class MacroError(Exception):
    pass


class Piece(NamedTuple):
    """A token or a gap. It is ``hidden`` from the macros whose expansion gave it."""

    text: str
    hidden: frozenset[str] = frozenset()

    @property
    def is_gap(self) -> bool:
        return self.text.isspace() or self.text.startswith(("//", "/*"))


@record()
class _Macro:
    parameters: tuple[str, ...] | None
    body: Sequence[Piece]


def pieces(text: str) -> list[Piece]:
    return list(map(Piece, _PIECE.findall(text)))


def joined(found: Iterable[Piece]) -> str:
    return "".join(piece.text for piece in found)


def _tidied(found: Iterable[Piece]) -> list[Piece]:
    """With one space for each run of gaps, and none at either end."""
    kept: list[Piece] = []
    for piece in found:
        if not piece.is_gap:
            kept.append(piece)
        elif kept and not kept[-1].is_gap:
            kept.append(Piece(" "))
    return kept[:-1] if kept and kept[-1].is_gap else kept


class Macros:
    """``origin`` is the line that is being expanded. Its user keeps that up to date."""

    def __init__(self, origin: Origin, context: Context) -> None:
        self.origin = origin
        self._context = context
        self._defined: dict[str, _Macro] = {}
        self._budget = _LEAST_BUDGET

    def allow_for(self, text: str) -> None:
        """Let expansions grow in proportion to the text that has been read."""
        self._budget += len(text) * self._context.settings.limits.entity_expansion

    def define(self, definition: str) -> None:
        found = _DEFINITION.fullmatch(definition)
        if not found:
            raise MacroError("#define needs a name")
        name, listed, body = found.groups()
        names = (part.strip().replace("...", _REST) for part in (listed or "").split(","))
        parameters = None if listed is None else tuple(filter(None, names))
        self._defined[name] = _Macro(parameters, _tidied(pieces(body)))

    def undefine(self, name: str) -> None:
        self._defined.pop(name, None)

    def __contains__(self, name: str) -> bool:
        return name in self._defined

    def expansion(self, first: Piece, rest: deque[Piece], depth: int = 0) -> list[Piece]:
        """What a piece becomes. A macro takes its arguments from the ``rest``."""
        done: list[Piece] = []
        after = len(rest)
        rest.appendleft(first)
        while len(rest) > after:
            piece = rest.popleft()
            replacement = self._replacement(piece, rest, depth)
            after = min(after, len(rest))
            if replacement is None:
                done.append(piece)
            else:
                self._spend(len(replacement) + 1)
                rest.extendleft(reversed(replacement))
        return done

    def expanded(self, found: Iterable[Piece], depth: int = 0) -> list[Piece]:
        if depth > self._context.settings.limits.nesting:
            raise self._context.over_limit("nesting", self.origin, "macros are nested too deeply")
        rest, done = deque(found), []
        while rest:
            done += self.expansion(rest.popleft(), rest, depth)
        return done

    def _spend(self, count: int) -> None:
        self._budget -= count
        self._context.check_time(self.origin)
        if self._budget < 0:
            raise self._context.over_limit("entity_expansion", self.origin, "macros expand too far")

    def _replacement(self, piece: Piece, rest: deque[Piece], depth: int) -> list[Piece] | None:
        if piece.text == "__LINE__":
            return [Piece(str(self.origin.line))]
        if piece.text == "__FILE__":
            return [_stringified([Piece(self.origin.file)])]
        macro = self._defined.get(piece.text)
        if macro is None or piece.text in piece.hidden:
            return None
        arguments: dict[str, list[Piece]] = {}
        if macro.parameters is not None:
            if next((p.text for p in rest if not p.is_gap), "") != "(":
                return None
            arguments = _arguments(piece.text, macro.parameters, rest)
        hidden = piece.hidden | {piece.text}
        body = self._substituted(macro.body, arguments, depth)
        return [Piece(part.text, part.hidden | hidden) for part in body]

    def _substituted(
        self, body: Sequence[Piece], arguments: dict[str, list[Piece]], depth: int
    ) -> list[Piece]:
        done: list[Piece] = []
        for index, piece in enumerate(body):
            before = next((p.text for p in reversed(body[:index]) if not p.is_gap), "")
            after = next((p.text for p in body[index + 1 :] if not p.is_gap), "")
            is_pasted = "##" in (before, after)
            if piece.is_gap and (is_pasted or (before == "#" and after in arguments)):
                continue
            if piece.text == "##" or (piece.text == "#" and after in arguments):
                continue
            new = arguments.get(piece.text, [piece])
            if piece.text in arguments and before == "#":
                new = [_stringified(new)]
            elif piece.text in arguments and not is_pasted:
                new = self.expanded(new, depth + 1)
            if before == "##" and done and new:
                new = [*pieces(done.pop().text + new[0].text), *new[1:]]
            done += new
        return done

    def holds(self, condition: str) -> bool:
        def defined(found: re.Match[str]) -> str:
            return " 1 " if (found[1] or found[2]) in self else " 0 "

        text = re.sub(r"\bdefined\b\s*(?:\(\s*(\w+)\s*\)|(\w+))", defined, condition)
        source = Source(self.origin.file, joined(self.expanded(pieces(text))))
        try:
            return _Condition(_CONDITION_LEXER, source, self._context).whole() != 0
        except ParseError as error:
            raise MacroError(f"this condition is not valid: {error.message}") from None


def _stringified(found: Iterable[Piece]) -> Piece:
    return Piece('"' + re.sub(r'["\\]', r"\\\g<0>", joined(found)) + '"')


def _arguments(name: str, parameters: Sequence[str], rest: deque[Piece]) -> dict[str, list[Piece]]:
    while rest.popleft().text != "(":
        pass
    given: list[list[Piece]] = [[]]
    depth = 0
    while rest and (depth or rest[0].text != ")"):
        piece = rest.popleft()
        depth += (piece.text == "(") - (piece.text == ")")
        takes_the_rest = _REST in parameters and len(given) == len(parameters)
        if piece.text == "," and not depth and not takes_the_rest:
            given.append([])
        else:
            given[-1].append(piece)
    if not rest:
        raise MacroError(f"the arguments of the macro {name} have no closing ')'")
    rest.popleft()
    given = list(map(_tidied, given))
    if given == [[]] and not parameters:
        return {}
    if _REST in parameters and len(given) == len(parameters) - 1:
        given.append([])
    if len(given) != len(parameters):
        raise MacroError(f"the macro {name} takes {len(parameters)} arguments, not {len(given)}")
    return dict(zip(parameters, given, strict=True))


def _quotient(a: int, b: int) -> int:
    """Dividing by zero gives 0, as it may stand in the part of a condition that is passed over."""
    return abs(a) // abs(b) * (1 if a * b > 0 else -1) if b else 0


# From the loosest to the tightest.
_LEVELS: list[dict[str, Callable[[int, int], int]]] = [
    {"||": lambda a, b: bool(a or b)},
    {"&&": lambda a, b: bool(a and b)},
    {"|": operator.or_},
    {"^": operator.xor},
    {"&": operator.and_},
    {"==": operator.eq, "!=": operator.ne},
    {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge},
    {"<<": lambda a, b: a << b % 64, ">>": lambda a, b: a >> b % 64},
    {"+": operator.add, "-": operator.sub},
    {"*": operator.mul, "/": _quotient, "%": lambda a, b: a - b * _quotient(a, b)},
]
_PREFIXES: dict[str, Callable[[int], int]] = {
    "!": operator.not_,
    "~": lambda a: -a - 1,
    "-": operator.neg,
    "+": operator.pos,
}
_CONDITION_LEXER = Lexer(
    {
        "number": r"(?:0[xX][0-9a-fA-F]{1,16}|0[0-7]{0,22}|[1-9][0-9]{0,19})[uUlL]*",
        "name": r"\w+",
        "mark": any_of([*(mark for level in _LEVELS for mark in level), *_PREFIXES, *"()?:"]),
    },
    comment=COMMENT,
)


class _Condition(Cursor):
    eof_name = "the end of the line"

    def whole(self) -> int:
        value = self._choice()
        self.expect(EOF, "an operator")
        return value

    def _choice(self) -> int:
        value = self._binary(0)
        if not self.accept("?"):
            return value
        with self.nested():
            yes, _, no = self._choice(), self.expect(":"), self._choice()
        return yes if value else no

    def _binary(self, level: int) -> int:
        if level == len(_LEVELS):
            return self._operand()
        value = self._binary(level + 1)
        while mark := self.accept_any(_LEVELS[level]):
            value = _LEVELS[level][mark.text](value, self._binary(level + 1))
        return value

    def _operand(self) -> int:
        with self.nested():
            if mark := self.accept_any(_PREFIXES):
                return _PREFIXES[mark.text](self._operand())
            if self.kind == "(":
                return self.bracketed("(", self._choice)
        if self.accept("name"):
            return 0  # as in C, where it is no macro
        digits = self.expect("number", "a number").text.lower().rstrip("ul")
        return int(digits, 16 if "x" in digits else 8 if digits.startswith("0") else 10)
