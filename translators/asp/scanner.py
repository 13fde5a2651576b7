"""Cutting a text into statements, so that clingo's parser sees one at a time, and harmlessly.

Left to itself, that parser opens included files, wraps long integers, and aborts the process on a
stray accented letter or on very deep nesting.
"""

import re
from dataclasses import dataclass

from sweethub.jobs.context import Context
from sweethub.jobs.settings import Limits
from sweethub.model import Origin

from ..common.parsing import BAD, EOF, Lexer, NestedComment, ParseError, Token
from .pools import unpooled
from .spelling import LIST_CELL, STRING

# White space and line comments, but not our own comments, which start with "%! ".
BLANK = r"(?>\s++|%(?![*]|! ).*|\#!.*)*+"

_BLANK = re.compile(BLANK)
_BLOCK_COMMENT = NestedComment("%*", "*%", hiding="%.*")
LEXER = Lexer(
    {
        "word": rf"(?a:#?[\w']++)|{STRING}|:-|:~|\.\.",
        # A decimal point ends no statement, but the dot in "X=1.2{a;b}" does.
        "end": r"(?!(?<=\d)\.\d++(?!\s*[{#<]))\.",
        "sign": r"\S",
    },
    comment=r"%(?![*]).*|#!.*",
    nested_comment=_BLOCK_COMMENT,
)
# Most statements have no comment, string, directive, suffix or inner dot, and need no lexer.
_SIMPLE_STATEMENT = re.compile(r'[^%#"~.]*+\.(?![.\d])')
_SIMPLE_WORD = re.compile(r"(?a:[\w']++)|:-|\S")
_END_OF_SCRIPT = re.compile(r"#end\s*\.")
HAVE_SUFFIX = frozenset({":~", "#const", "#external", "#heuristic"})
_OPERATORS = frozenset({*"+-*/\\^?&~|", ".."})
_MOST_LIST_CELLS = 10_000  # what clingo's parser surely survives


class StatementError(ParseError):
    """A statement that is not read. ``code`` is None if it is invalid, else names the loss."""

    def __init__(self, message: str, offset: int, code: str | None = None, remedy: str = ""):
        super().__init__(offset, message, remedy)
        self.code = code


@dataclass
class Tokens:
    """One statement, with its final dot if it has one."""

    words: list[str]
    offsets: list[int]
    end: int

    @property
    def start(self) -> int:
        return self.offsets[0]

    def masked(self) -> str:
        """The text on one line of ASCII, each token in its place, and its strings blanked."""
        pieces, position = [], self.start
        for word, offset in zip(self.words, self.offsets, strict=True):
            pieces.append(" " * (offset - position))
            pieces.append(f'"{" " * (len(word) - 2)}"' if word[0] == '"' else word)
            position = offset + len(word)
        return "".join(pieces)


def skip_blank(text: str, position: int) -> int:
    while True:
        blank = _BLANK.match(text, position)
        position = blank.end() if blank else position
        if not text.startswith("%*", position):
            return position
        end = _BLOCK_COMMENT.end(text, position)
        if end is None:
            raise _open_comment(position)
        position = end


def _open_comment(start: int) -> StatementError:
    return StatementError("this comment is never closed with *%", start)


def scan(text: str, position: int, limit: int) -> Tokens:
    """The statement that starts at the position."""
    if simple := _SIMPLE_STATEMENT.match(text, position, limit):
        found = list(_SIMPLE_WORD.finditer(text, position, simple.end()))
        return Tokens([*map(re.Match.group, found)], [*map(re.Match.start, found)], simple.end())
    words: list[str] = []
    offsets: list[int] = []
    for token in LEXER.scan(text, position, limit, until="end"):
        if token.kind == BAD:
            raise _open_comment(token.start)
        if token.kind != EOF:
            words.append(token.text)
            offsets.append(token.start)
        if token.text == "#script" and len(words) == 1:
            end = _END_OF_SCRIPT.search(text, token.end)
            return Tokens(words, offsets, end.end() if end else limit)
    position = token.end
    for token in _suffix(text, position, limit) if words and words[0] in HAVE_SUFFIX else ():
        words.append(token.text)
        offsets.append(token.start)
        position = token.end
    return Tokens(words, offsets, position)


def _suffix(text: str, position: int, limit: int) -> list[Token]:
    """The part in square brackets that follows the dot, as in ``:~ a. [1@2]``."""
    tokens: list[Token] = []
    for token in LEXER.scan(text, position, limit, until="end"):
        if token.kind in (BAD, EOF) or not (tokens or token.text == "["):
            break
        tokens.append(token)
        if token.text == "]":
            return tokens
    return []


def check_words(tokens: Tokens) -> None:
    """Report what clingo's parser would not survive, or would explain badly."""
    last = len(tokens.words) - 1
    for index, (word, offset) in enumerate(zip(tokens.words, tokens.offsets, strict=True)):
        if word == '"':
            remedy = 'a string ends on its line, and its only escapes are \\\\, \\" and \\n'
            raise StatementError("this string is not valid", offset, remedy=remedy)
        if word in "“”„‘’":
            raise StatementError(f"{word} is a typographic quote", offset, remedy='type " instead')
        if word[0] != '"' and not (word.isascii() and word.isprintable()):
            raise StatementError(f"the character {word!r} can stand only in a string", offset)
        if word == "." and index < last and tokens.words[index + 1][0].isdigit():
            raise StatementError(
                "ASP has no decimal numbers", offset, remedy='write _number("2.5")'
            )
        if word.startswith(("#include", "#script")):
            raise StatementError(f"unexpected {word}", offset)
    if "." not in (tokens.words if tokens.words[0] in HAVE_SUFFIX else tokens.words[-1:]):
        raise StatementError("this statement does not end with a dot", tokens.offsets[-1])


def check_size(tokens: Tokens, origin: Origin, context: Context) -> None:
    if len(tokens.words) > context.settings.limits.nesting:
        _check_depth(tokens, origin, context)
    if ";" in tokens.words:
        variants, most = unpooled(tokens.words), context.settings.limits.facts
        # A low limit is meant for facts, so the terms of a few small ones must not reach it.
        if variants.number > most or variants.terms > max(most, Limits.facts):
            raise context.over_limit("facts", origin, "these pools have too many combinations")


def _check_depth(tokens: Tokens, origin: Origin, context: Context) -> None:
    """Each operator counts as a level, since a chain of them is a deep tree."""
    levels = [0]  # of each open bracket
    is_list = [False]
    operators, previous = 0, ""
    for word in tokens.words:
        if word == "(":
            in_list = previous == LIST_CELL
            levels.append(levels[-1] + operators + (not (in_list and is_list[-1])))
            is_list.append(in_list)
            operators = 0
        elif word == ")" and len(levels) > 1:
            operators = max(0, levels.pop() - levels[-1] - 1)
            is_list.pop()
        elif word in _OPERATORS:
            operators += 1
        elif word in ",;:" or word == ":-":
            operators = 0
        if levels[-1] + operators > context.settings.limits.nesting:
            raise context.over_limit("nesting", origin, "a term is nested too deeply")
        previous = word


def check_lists(tokens: Tokens) -> None:
    if tokens.words.count(LIST_CELL) > _MOST_LIST_CELLS:
        message = f"lists of over {_MOST_LIST_CELLS:,} items are read in plain rules and facts only"
        raise StatementError(message, tokens.start, "asp-long-list")
