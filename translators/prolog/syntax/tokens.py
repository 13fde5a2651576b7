"""Cutting Prolog text into tokens, one clause at a time."""

import math
import re
from fractions import Fraction

from sweethub.model import Double, Term
from sweethub.model.numbers import parse_exact
from sweethub.model.terms import exact

from ...common.parsing import BAD, EOF, Lexer, ParseError, Token

_COMMENT = r"%[^\n]*+|/\*.*?\*/"
LAYOUT = rf"(?>\s++|{_COMMENT})*+"
CLAUSE_END = r"\.(?=[\s%]|\Z)"

_ESCAPE = r"\\(?:x[0-9a-fA-F]+\\?|[0-7]+\\?|u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|c\s*|\n[ \t]*|.)"
_QUOTES = {"quoted": "'", "string": '"', "codes": "`"}
LEXER = Lexer(
    {
        "variable": r"[A-Z_]\w*",
        "mark": r"[()\[\]{},|]",
        "end": CLAUSE_END,
        "open_comment": r"/\*",
        "name": r"[a-z]\w*|[!;]|[-+*/\\^<>=~:.?@#&$]+|[^\x00-\xa0\w\s]+",
        "word": r"[^\W0-9]\w*",  # a name or a variable, which a pattern cannot tell beyond ASCII
        "code": rf"0'(?:{_ESCAPE}|''|[^\n])",
        "based": r"0x[0-9a-fA-F]+|0o[0-7]+|0b[01]+|(?:[2-9]|[12][0-9]|3[0-6])'[0-9a-zA-Z]+",
        "rational": r"[0-9]+r[0-9]+",
        "double": r"[0-9]+(?:\.[0-9]+(?:Inf|NaN)|(?:\.[0-9]+)?[eE][+-]?[0-9]+)",
        "decimal": r"[0-9]+\.[0-9]+",
        "integer": r"[0-9]+(?:_\s*[0-9]+| [0-9]{3}(?![0-9]))*",
        **{kind: rf"{q}(?>{_ESCAPE}|{q}{q}|[^{q}\\])*+{q}" for kind, q in _QUOTES.items()},
    },
    comment=_COMMENT,
    flags=re.DOTALL,
)
NUMBERS = frozenset({"code", "based", "rational", "double", "decimal", "integer"})
_NEED_A_LOOK = frozenset({*NUMBERS, *_QUOTES, "word", "open_comment", BAD, EOF})
_SINGLE_ESCAPES = dict(zip("abefnrstv\\'\"`", "\a\b\x1b\f\n\r \t\v\\'\"`", strict=True))


def clause_tokens(text: str, offset: int) -> tuple[list[Token], dict[int, Term]]:
    """The tokens up to and with the next full stop, and the values of literals, by offset."""
    tokens = list(LEXER.scan(text, offset, until="end"))
    values = {}
    for index, token in enumerate(tokens):
        if token.kind not in _NEED_A_LOOK:
            continue
        if token.kind == "word":
            kind = "variable" if token.text[0].isupper() else "name"
            tokens[index] = Token(kind, token.text, token.start)
        elif token.kind == EOF:
            last = tokens[index - 1].end if index else offset
            raise ParseError(max(0, last - 1), "the clause has no full stop")
        else:
            values[token.start] = _value(token)
    return tokens, values


def skip_clause(text: str, offset: int) -> int:
    """Where the clause after a faulty one starts."""
    for found in LEXER.matches(text, offset):
        if found.lastgroup == "end":
            return found.end()
        if found.lastgroup == "open_comment":
            break
    return len(text)


def _value(token: Token) -> Term:
    kind, text, start = token.kind, token.text, token.start
    if kind in _QUOTES:
        return _unquoted(text[1:-1], text[0], start)
    if kind == "open_comment":
        raise ParseError(start, "this comment is never closed")
    if kind == BAD:
        unclosed = text in _QUOTES.values()
        message = "this quote is never closed" if unclosed else f"unexpected character {text!r}"
        raise ParseError(start, message)
    try:
        return _number(kind, text, start)
    except (ValueError, TypeError, ZeroDivisionError):
        raise ParseError(start, f"{text[:40]} is not a number") from None


def _number(kind: str, text: str, start: int) -> Term:
    match kind:
        case "code":
            return ord(_unquoted(text[2:], "'", start))
        case "based":
            base, mark, digits = text.partition("'")
            return int(digits, int(base)) if mark else int(text, 0)
        case "rational":
            numerator, denominator = map(parse_exact, text.split("r"))
            return exact(Fraction(numerator, denominator))
        case "decimal":
            return parse_exact(text)
        case "double":
            special = {"Inf": math.inf, "NaN": math.nan}.get(text[-3:])
            return Double(float(text) if special is None else special)
    return parse_exact(text if text.isdecimal() else re.sub(r"\D", "", text))


def _unquoted(body: str, quote: str, start: int) -> str:
    def character(found: re.Match[str]) -> str:
        escape = found[0]
        if escape[0] == quote:
            return quote
        if escape[1] in "c\n":
            return ""
        if escape[1] in _SINGLE_ESCAPES:
            return _SINGLE_ESCAPES[escape[1]]
        digits = escape[1:].rstrip("\\")
        try:
            code = int(digits[1:], 16) if digits[0] in "xuU" else int(digits, 8)
        except ValueError:
            code = -1
        if not 0 <= code <= 0x10FFFF or 0xD800 <= code <= 0xDFFF:
            raise ParseError(start + 1 + found.start(), f"unknown escape {escape[:12]}")
        return chr(code)

    if "\\" not in body and quote not in body:
        return body
    return re.sub(f"{_ESCAPE}|{quote}{quote}", character, body, flags=re.DOTALL)
