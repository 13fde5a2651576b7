"""Where CLIPS and Jess differ, and what their reader and writer must agree on."""

import re
from collections.abc import Mapping

from sweethub.model import Iri, Term
from sweethub.model.builtins import arithmetic, comparison, conversion, dates, lists, strings
from sweethub.model.names import unnegated_name
from sweethub.model.procedures import Function, Relation
from sweethub.model.records import record
from sweethub.model.vocabulary import LANG, is_reserved

from ..common.parsing import Lexer
from ..common.sexpressions.forms import BLOCK_COMMENT, DOUBLE_QUOTED, LINE_COMMENT, lexicon

# With this among the comments at its top, a file's numerals with a point are exact, not doubles.
EXACT_DECIMALS = ";! decimals are exact"
HOW_TO_RUN = "load them, then (reset) and (run)"  # the first line of a written file says so
BATCH = "run them with (batch)"  # the first line says so of a file that has commands
VIOLATION = Iri(LANG + "false")  # the fact that a constraint's rule asserts
UNNAMED = "_"  # a rule whose name starts with this has no label
HIGHEST_SALIENCE = 10_000  # and its negative is the lowest
INITIAL_FACT = "initial-fact"  # Jess asserts it at a reset, as CLIPS did before 6.4
RESERVED_RELATIONS = frozenset(
    "and or not test exists forall logical declare object initial-fact unique accumulate".split()
)


def has_header(text: str, comment: str) -> bool:
    """Whether this is among the comments at the top of a file."""
    return bool(re.match(rf"(?>\s|(?!{comment});.*)*+{comment}", text))


def signed_name(name: Term) -> tuple[Term, bool]:
    """A relation's name, and whether it stands for the classical negation of that."""
    positive = unnegated_name(name)
    return (name, False) if positive is None or is_reserved(positive) else (positive, True)


# The whole table of built-ins would also load those of other languages, which takes long.
_FAMILIES = (arithmetic, conversion, dates, lists, strings)
_BUILTINS = {builtin.name: builtin for family in _FAMILIES for builtin in family.BUILTINS}


def named_function(name: str, count: int = 1) -> Function:
    found = _BUILTINS[name]
    assert isinstance(found, Function) and count in found.arities
    return found


def named_relation(name: str, count: int = 1) -> Relation:
    found = _BUILTINS[name]
    assert isinstance(found, Relation) and count in found.arities
    return found


ORDERS = {
    "<": comparison.LESS,
    "<=": comparison.LESS_OR_EQUAL,
    ">": comparison.GREATER,
    ">=": comparison.GREATER_OR_EQUAL,
    "=": comparison.SAME_VALUE,
    "<>": comparison.OTHER_VALUE,
}
KIND_TESTS = {
    "numberp": named_relation("isNumber"),
    "integerp": named_relation("isInteger"),
    "floatp": named_relation("isDouble"),
    "stringp": named_relation("isString"),
    "symbolp": named_relation("isName"),
}
# These two have the names that the functions of `support` are made of.
TEXT_TESTS = {
    "has-text": named_relation("contains", 2),
    "starts-with": named_relation("startsWith", 2),
    "ends-with": named_relation("endsWith", 2),
}
ROUNDINGS = {
    arithmetic.FLOOR: "floor",
    arithmetic.CEILING: "ceiling",
    arithmetic.TRUNCATE: "truncate",
    arithmetic.ROUND: "round",
    arithmetic.ROUND_HALF_AWAY: "round-half-away",
    arithmetic.ROUND_HALF_EVEN: "round-half-even",
}
_REAL = {
    "float": arithmetic.TO_DOUBLE,
    "log": named_function("ln"),
    **{name: named_function(name) for name in ("sqrt", "exp", "log10")},
}
_TRIGONOMETRY = {n: named_function(n) for n in "sin cos tan asin acos atan sinh cosh tanh".split()}

_IN_WORD = r'[^\s"()&|<~;\x00-\x1f\x7f]'
WORD = re.compile(rf"(?!\$?\?|/\*)(?:<|{_IN_WORD}){_IN_WORD}*")


def _lexicon(comment: str, not_first: str = "") -> Lexer:
    return lexicon(
        comment,
        variable=rf"\$?\?{_IN_WORD}*+",
        word=rf"{not_first}(?:<|{_IN_WORD}){_IN_WORD}*+",
        string=DOUBLE_QUOTED,
        connective="[&|~]",
    )


@record()
class Dialect:
    name: str
    tokens: Lexer
    largest_integer: int
    real_functions: Mapping[str, Function]  # those of one number that give a double
    rounding: Function


CLIPS = Dialect(
    "CLIPS", _lexicon(LINE_COMMENT), 2**63 - 1, _REAL | _TRIGONOMETRY, arithmetic.ROUND_HALF_AWAY
)
JESS = Dialect(
    "Jess",
    _lexicon(f"{LINE_COMMENT}|{BLOCK_COMMENT}", r"(?!/\*)"),
    2**31 - 1,
    _REAL,
    arithmetic.ROUND,
)
