"""Soufflé's tokens, and how strings and numbers are spelled."""

import re
from decimal import Decimal

from ..common.parsing import Lexer, ParseError, Token, any_of
from .macros import COMMENT, STRING

# From the loosest to the tightest. Prefix operators come next, and then ``^``.
INFIX_LEVELS = (
    *(("lor",), ("lxor",), ("land",), ("bor",), ("bxor",), ("band",)),
    *(("bshl", "bshr", "bshru"), ("+", "-"), ("*", "/", "%")),
)
PRECEDENCE = {operator: level for level, same in enumerate(INFIX_LEVELS) for operator in same}
PREFIXES = ("-", "bnot", "lnot")
AGGREGATORS = ("count", "sum", "min", "max", "mean")
INTRINSICS = (
    *"cat ord range strlen substr to_float to_number to_string to_unsigned".split(),
    *("autoinc", "recursive_iteration_cnt"),
)
REPRESENTATIONS = ("brie", "btree", "btree_delete", "eqrel")
IO_QUALIFIERS = ("input", "output", "printsize")
QUALIFIERS = (
    *(*REPRESENTATIONS, *IO_QUALIFIERS),
    *("overridable", "inline", "no_inline", "magic", "no_magic"),
)
KEYWORDS = frozenset(
    {
        *(word for word in (*PRECEDENCE, *PREFIXES) if word.isalpha()),
        *(*AGGREGATORS, *INTRINSICS, *QUALIFIERS),
        *"_ as nil true false match contains stateful debug_delta".split(),
    }
)
DIRECTIVES = (
    *".decl .type .number_type .symbol_type .functor .lattice .comp .init .override".split(),
    *".input .output .printsize .limitsize .pragma .plan".split(),
)
_MARKS = ":- <: <= >= != -> :: @! | [ ] $ + - ( ) , : ; . = ! * / ^ % { } < > @".split()
_INTEGER = "0b[01]+|0x[0-9a-fA-F]+|[0-9]+"

LEXER = Lexer(
    {
        "mark": rf"(?:{any_of(DIRECTIVES)})(?=\s)|choice-domain|(?!/\*)(?:{any_of(_MARKS)})",
        "name": r"[A-Za-z_?][A-Za-z0-9_?]*",
        "string": STRING,
        "address": r"[0-9]{1,3}(?:\.[0-9]{1,3}){3}",
        "decimal": r"[0-9]+\.[0-9]+",
        "natural": rf"(?:{_INTEGER})u",
        "integer": _INTEGER,
    },
    comment=COMMENT,
    keywords=KEYWORDS,
)

# The comments that sweethub writes for itself.
NOTES = r"// \S+ stands for (?:_iri\(|_symbol\(|sweethub's )"

_ESCAPES = dict(zip("\"'\\abfnrtv", "\"'\\\a\b\f\n\r\t\v", strict=True))
_ESCAPED = {ord(meant): "\\" + letter for letter, meant in _ESCAPES.items() if letter != "'"}
_MOST_DIGITS = 100


def read_string(token: Token) -> str:
    def meant(escape: re.Match[str]) -> str:
        if escape[1] not in _ESCAPES:
            message = f"{escape[0]} is no escape sequence"
            raise ParseError(
                token.start + 1 + escape.start(), message, "write \\\\ for a backslash"
            )
        return _ESCAPES[escape[1]]

    return re.sub(r"(?s)\\(.)", meant, token.text[1:-1])


def read_integer(token: Token) -> int:
    digits = token.text.removesuffix("u")
    if token.kind == "address":
        parts = list(map(int, digits.split(".")))
        if max(parts) > 255:
            raise ParseError(token.start, f"{digits} is no IP address")
        return int.from_bytes(bytes(parts), signed=True)
    if len(digits) > _MOST_DIGITS:
        raise ParseError(token.start, "this number does not fit in 32 bits")
    return int(digits, 10 if digits.isdigit() else 0)


def string_text(text: str) -> str:
    return f'"{text.translate(_ESCAPED)}"'


def float_text(value: float) -> str:
    """Soufflé's numerals have no exponent."""
    text = format(Decimal(repr(value)), "f")
    return text if "." in text else f"{text}.0"
