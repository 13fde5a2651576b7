"""Terms as the text of a column. Two cells are equal exactly when their terms are.

A cell's first character tells its kind. A symbol that starts with an ASCII letter and a decimal
numeral stand as they are; everything else has one of the marks below.
"""

import json
import re
from contextlib import suppress
from datetime import date, datetime
from fractions import Fraction

from sweethub.model import Compound, Double, Iri, Symbol, Term, Typed
from sweethub.model.numbers import decimal_text, integer_text, parse_exact
from sweethub.model.temporal import DATE, DATE_TIME
from sweethub.model.terms import CONS, is_list_cell

SYMBOL = ":"
STRING = '"'
IRI = "<"
DOUBLE = "~"
RATIO = "/"  # an exact number that has no decimal numeral
MOMENT = "@"  # a date, or a date and time in whole seconds, without a zone
TYPED = "^"
COMPOUND = "("
LIST = "["
NOT_UNICODE = "!"  # any other cell in hexadecimal, if it has a lone surrogate

MOMENT_SHAPES = {(DATE, 3): date, (DATE_TIME, 6): datetime}

# Commas separate the parts of a compound term. They are escaped in all parts but the last, so that
# the cell of a long list is no longer than its items are.
ESCAPES = (("%", "%25"), (",", "%2C"))

_SURROGATE = re.compile("[\ud800-\udfff]")


def escape(cell: str) -> str:
    for plain, escaped in ESCAPES:
        cell = cell.replace(plain, escaped)
    return cell


def unescape(part: str) -> str:
    for plain, escaped in reversed(ESCAPES):
        part = part.replace(escaped, plain)
    return part


def opening(term: Compound) -> str:
    """What comes before the arguments in the cell of a compound term."""
    if is_list_cell(term):
        return LIST
    return f"{COMPOUND}{len(term.args)},{escape(encode(term.functor))},"


def encode(term: Term) -> str:
    """The cell of a ground term."""
    pieces: list[str] = []
    while isinstance(term, Compound):
        if moment := _moment(term):
            return "".join([*pieces, MOMENT, moment])
        pieces += [opening(term), *(escape(encode(arg)) + "," for arg in term.args[:-1])]
        if not term.args:
            return "".join(pieces)
        term = term.args[-1]
    cell = _constant(term)
    if not cell.isascii() and _SURROGATE.search(cell):
        cell = NOT_UNICODE + cell.encode("utf-8", "surrogatepass").hex()
    return "".join([*pieces, cell])


def _moment(term: Compound) -> str | None:
    kind = MOMENT_SHAPES.get((term.functor, len(term.args)))  # type: ignore[arg-type]
    if kind and all(type(arg) is int for arg in term.args):
        with suppress(ValueError, OverflowError):
            return kind(*term.args).isoformat()  # type: ignore[arg-type]
    return None


def _constant(term: Term) -> str:
    match term:
        case Symbol(name):
            return name if name[:1].isascii() and name[:1].isalpha() else SYMBOL + name
        case int() | Fraction():
            parts = (term.numerator, term.denominator)
            return decimal_text(term) or RATIO + RATIO.join(map(integer_text, parts))
        case str():
            return STRING + term
        case Iri(text):
            return IRI + text
        case Double(value):
            return DOUBLE + repr(value)
        case Typed(lexical, datatype, language):
            return TYPED + json.dumps([lexical, datatype.text, language], ensure_ascii=False)
    raise TypeError(f"{term!r} is not ground")


def decode(cell: str) -> Term:
    around: list[tuple[Term, list[Term]]] = []  # compound terms that wait for their last argument
    start = 0

    def next_part() -> str:
        nonlocal start
        end = cell.index(",", start)
        part, start = cell[start:end], end + 1
        return unescape(part)

    while cell.startswith((COMPOUND, LIST), start):
        start += 1
        is_list = cell[start - 1] == LIST
        arity, functor = (2, CONS) if is_list else (int(next_part()), decode(next_part()))
        around.append((functor, [decode(next_part()) for _ in range(arity - 1)]))
    term = _decode_constant(cell[start:]) if cell[start:] else Compound(around.pop()[0], ())
    for functor, args in reversed(around):
        term = Compound(functor, (*args, term))
    return term


def _decode_constant(cell: str) -> Term:
    mark, rest = cell[0], cell[1:]
    if mark.isalpha():
        return Symbol(cell)
    if mark == SYMBOL:
        return Symbol(rest)
    if mark == STRING:
        return rest
    if mark == IRI:
        return Iri(rest)
    if mark == DOUBLE:
        return Double(float(rest))
    if mark == RATIO:
        return Fraction(*map(parse_exact, rest.split(RATIO)))
    if mark == MOMENT:
        fields = tuple(map(int, re.split("[-T:]", rest)))
        return Compound(DATE if len(fields) == 3 else DATE_TIME, fields)
    if mark == TYPED:
        lexical, datatype, language = json.loads(rest)
        return Typed(lexical, Iri(datatype), language)
    if mark == NOT_UNICODE:
        return _decode_constant(bytes.fromhex(rest).decode("utf-8", "surrogatepass"))
    return parse_exact(cell)
