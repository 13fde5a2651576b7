"""Splitting text into tokens, one statement at a time."""

import re
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from sweethub.model.notation.terms import PLAIN_LANGUAGE

NAME = r"[^\W\d]\w*"
STRING = r'"(?>[^"\\]++|\\[\s\S])*+"'
QUOTED = r"'(?>[^'\\\n]++|\\.)*+'"
TAGGED_STRING = f"{STRING}(?:@(?:{PLAIN_LANGUAGE}|{QUOTED}))?"
OPENERS = {"(": ")", "[": "]", "{": "}", "${": "}", "@[": "]"}

_SIGNS = r"""<==> | ==> | <== | :=: | =:= | =\\= | \*-> | \*=> | :- | \?- | !- | <~ | -> | => | ::
    | \#\# | != | =< | <= | >= | \^\^ | \*\* | \$\{ | @\[ | [-+*/=<>()\[\]{},|:.!@;\#]"""
_STRING = re.compile(STRING)
_COMMENT_MARK = re.compile(r"/\*|\*/")
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[\s\S])")
_ESCAPED = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"', "'": "'"}


class Token(NamedTuple):
    """``kind`` is a group of the dialect's pattern, or the text itself for a sign or keyword."""

    kind: str
    text: str
    start: int

    @property
    def end(self) -> int:
        return self.start + len(self.text)


@dataclass(frozen=True)
class Lexicon:
    """The tokens on which SWSL and SILK differ, as regular expressions."""

    end: str
    prefix_mark: str
    iri: str
    skolem: str
    initial: str = "[A-Za-z]"  # how a plain name starts
    negation: str = r"neg\s++"  # what stands before a negated fact

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return re.compile(
            rf"""(?> [\s\ufeff\u200b]++ | //[^\n]*+ )*+
            (?: (?P<comment> /\* )
              | (?P<iri> {self.iri} )
              | (?P<qname> (?!_\W){NAME} {re.escape(self.prefix_mark)} (?: \w+ | {STRING} ) )
              | (?P<skolem> {self.skolem} )
              | (?P<name> {NAME} )
              | (?P<variable> \? (?!-) (?: \w+ | {QUOTED} )? )
              | (?P<number> [0-9]+ (?: \.[0-9]+ )? (?: [eE][+-]?[0-9]+ )? )
              | (?P<string> {TAGGED_STRING} )
              | (?P<quoted> {QUOTED} )
              | (?P<end> {self.end} )
              | (?P<sign> {_SIGNS} )
              | (?P<eof> \Z )
              | (?P<bad> [\s\S] ) )""",
            re.VERBOSE,
        )


def statement_tokens(
    text: str, position: int, lexicon: Lexicon, keywords: frozenset[str]
) -> list[Token]:
    """The tokens from a position up to and including the statement's end, or the file's."""
    tokens: list[Token] = []
    match_at = lexicon.pattern.match
    while match := match_at(text, position):
        kind = match.lastgroup or ""
        word, position = match[kind], match.end()
        start = position - len(word)
        if kind == "comment":
            if (closed := _comment_end(text, position)) is not None:
                position = closed
                continue
            return [*tokens, Token("bad", word, start), Token("eof", "", len(text))]
        if kind == "sign" or (kind == "name" and word in keywords):
            kind = word
        tokens.append(Token(kind, word, start))
        if kind in ("end", "eof"):
            break
    return tokens


def _comment_end(text: str, position: int) -> int | None:
    depth = 1
    for mark in _COMMENT_MARK.finditer(text, position):
        depth += 1 if mark[0] == "/*" else -1
        if not depth:
            return mark.end()
    return None


def split_literal(token: str) -> tuple[str, str]:
    """The text of a string token, and its language tag if it has one."""
    string = _STRING.match(token)
    assert string
    tag = token[string.end() + 1 :]
    return unquote(string[0]), unquote(tag) if tag.startswith("'") else tag


def unquote(quoted: str) -> str:
    """The text between quotes. A backslash before any other character is itself, as in ``\\d``."""
    inside = quoted[1:-1]
    return _ESCAPE.sub(_unescape, inside) if "\\" in inside else inside


def _unescape(escape: re.Match[str]) -> str:
    code = escape[1]
    if len(code) > 1 and int(code[1:], 16) <= 0x10FFFF:
        return chr(int(code[1:], 16))
    return _ESCAPED.get(code, escape[0])
