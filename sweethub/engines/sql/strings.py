"""The built-ins on strings. Text with a language is a string to them too, which SQL refuses."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

from sweethub.model import Expression
from sweethub.model.builtins import patterns as xpath

from . import cells, letter_case, numbers, patterns
from .dialects import Sql, beyond, case

_ANY_TEXT = (cells.STRING, cells.TYPED, cells.NOT_UNICODE)
WHITE_SPACE = r"[ \t\n\r]+"
# By name, the number of arguments before the flags.
WITH_PATTERNS = {"matches": 2, "notMatches": 2, "replace": 3}


def _on_strings(name: str, compute: Callable[..., str], sql: Sql, *args: str) -> str:
    def all_marked(*marks: str) -> str:
        return " AND ".join(sql.has_mark(arg, *marks) for arg in args) or "true"

    return case(
        (all_marked(cells.STRING), compute(sql, *(f"substr({arg}, 2)" for arg in args))),
        (all_marked(*_ANY_TEXT), beyond(sql, name)),
    )


def _concatenated(sql: Sql, *parts: str) -> str:
    return " || ".join([sql.text(cells.STRING), *parts])


def _before(sql: Sql, text: str, part: str) -> str:
    return _concatenated(sql, f"left({text}, greatest(instr({text}, {part}) - 1, 0))")


def _after(sql: Sql, text: str, part: str) -> str:
    rest = f"substr({text}, instr({text}, {part}) + length({part}))"
    return _concatenated(sql, case((f"contains({text}, {part})", rest), otherwise="''"))


def _substring(sql: Sql, cell: str, *places: str) -> str:
    """The cell's mark comes first, so its length is the place just after the text."""

    def within(place: str) -> str:
        return f"CAST(greatest(1, least({place}, length({cell}))) AS INTEGER)"

    def cut(start: str, length: str | None = None) -> str:
        end = f"length({cell})" if length is None else within(f"{start} + {length}")
        count = f"greatest({end} - {within(start)}, 0)"
        return _concatenated(sql, f"substr({cell}, {within(start)} + 1, {count})")

    rounded = [numbers.scaled(sql, numbers.rounded(sql, place), "0") for place in places]
    plain = [sql.has_mark(cell, cells.STRING), *map(numbers.is_decimal, places)]
    other = [sql.has_mark(cell, *_ANY_TEXT), *(numbers.is_number(sql, p) for p in places)]
    return case(
        (" AND ".join(plain), sql.let(rounded, cut)),
        (" AND ".join(other), beyond(sql, "substring")),
    )


def _text(name: str, sql: Sql, cell: str) -> str:
    """The lexical form of a constant."""
    return case(
        (
            sql.has_mark(cell, cells.STRING, cells.IRI, cells.SYMBOL, cells.MOMENT),
            f"substr({cell}, 2)",
        ),
        (f"{numbers.is_decimal(cell)} OR {sql.starts_with_letter(cell)}", cell),
        (f"{cell} IS NOT NULL", beyond(sql, name)),
    )


def _joined_texts(name: str, sql: Sql, *parts: str) -> str:
    return _concatenated(sql, *(_text(name, sql, part) for part in parts))


def _to_symbol(sql: Sql, cell: str) -> str:
    return sql.let([_text("toSymbol", sql, cell)], sql.symbol)


def _upper(sql: Sql, text: str) -> str:
    return f"upper(replace({text}, {sql.text(letter_case.SHARP_S)}, 'SS'))"


def _unless_found(pattern: str, sql: Sql, text: str, result: str) -> str:
    stop = sql.fail("unsupported-builtin", "SQL may change the case of this text in another way")
    return case((sql.matches(text, pattern), stop), otherwise=result)


def _upper_case(sql: Sql, text: str) -> str:
    result = _concatenated(sql, _upper(sql, text))
    return _unless_found(letter_case.NOT_FOR_UPPER, sql, text, result)


def _lower_case(sql: Sql, text: str) -> str:
    result = _concatenated(sql, f"lower({text})")
    return _unless_found(letter_case.NOT_FOR_LOWER, sql, text, result)


def _ignoring_case(test: str, sql: Sql, a: str, b: str) -> str:
    result = test.format(_upper(sql, a), _upper(sql, b))
    return _unless_found(letter_case.NOT_FOR_FOLDING, sql, f"{a} || {b}", result)


def _normalized(sql: Sql, text: str) -> str:
    spaced = sql.dialect.replace_all.format(text, sql.text(WHITE_SPACE), "' '")
    return _concatenated(sql, f"trim(BOTH ' ' FROM {spaced})")


class Search(NamedTuple):
    """A pattern and a replacement for RE2. One that is not valid gives no value."""

    pattern: str
    replacement: str = ""
    is_valid: bool = True


def search_for(name: str, others: Sequence[object]) -> Search | None:
    """That of one of `WITH_PATTERNS`, if its other arguments are strings that RE2 can take."""
    texts = [arg for arg in others if isinstance(arg, str) and _is_unicode(arg)]
    if not texts or len(texts) != len(others):
        return None
    pattern, flags = texts[0], "".join(texts[WITH_PATTERNS[name] - 1 :])
    is_replace = name == "replace"
    trial = xpath.replace("", pattern, texts[1], flags) if is_replace else None
    if xpath.matches("", pattern, flags) is None or (is_replace and trial is None):
        return Search(pattern, is_valid=False)
    written = patterns.in_re2(pattern, flags, exact_groups=is_replace)
    if written is None:
        return None
    replacement = patterns.replacement_in_re2(texts[1], written, flags) if is_replace else ""
    return None if replacement is None else Search(written, replacement)


def with_pattern(sql: Sql, name: str, cell: str, others: Sequence[Expression]) -> str | None:
    if (search := search_for(name, others)) is None:
        return None
    pattern, replacement, is_valid = search
    if not is_valid:
        return f"CAST(NULL AS {sql.dialect.text_type if name == 'replace' else 'BOOLEAN'})"
    if sql.dialect.is_java:
        replacement = patterns.replacement_in_java(replacement)

    def compute(sql: Sql, text: str) -> str:
        if name == "replace":
            replaced = sql.dialect.replace_all.format(text, *map(sql.text, (pattern, replacement)))
            return _concatenated(sql, replaced)
        return "NOT " * (name == "notMatches") + sql.matches(text, pattern)

    return sql.let([cell], partial(_on_strings, name, compute, sql))


def _is_unicode(text: str) -> bool:
    return cells.encode(text).startswith(cells.STRING)


_ON_TEXTS: dict[str, Callable[..., str]] = {
    "concat": _concatenated,
    "stringLength": lambda sql, text: sql.as_text(f"length({text})"),
    "contains": lambda sql, text, part: f"contains({text}, {part})",
    "startsWith": lambda sql, text, part: sql.dialect.starts_with.format(text, part),
    "endsWith": lambda sql, text, part: sql.dialect.ends_with.format(text, part),
    "substringBefore": _before,
    "substringAfter": _after,
}
_EDITS = {"upperCase": _upper_case, "lowerCase": _lower_case, "normalizeSpace": _normalized}
_IGNORING_CASE = {
    "equalIgnoringCase": "{} = {}",
    "unequalIgnoringCase": "{} <> {}",
    "containsIgnoringCase": "contains({}, {})",
}
# By name and arity, where None is any.
BUILTINS: dict[tuple[str, int | None], Callable[..., str]] = {
    **{(name, None): partial(_on_strings, name, how) for name, how in _ON_TEXTS.items()},
    **{(name, 1): partial(_on_strings, name, how) for name, how in _EDITS.items()},
    **{
        (name, 2): partial(_on_strings, name, partial(_ignoring_case, test))
        for name, test in _IGNORING_CASE.items()
    },
    ("toString", 1): partial(_joined_texts, "toString"),
    ("concatText", None): partial(_joined_texts, "concatText"),
    ("toSymbol", 1): _to_symbol,
    ("substring", 2): _substring,
    ("substring", 3): _substring,
}
