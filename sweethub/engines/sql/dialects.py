"""The little in which the engines' SQL differs, and the one way in which text enters a query."""

import re
from collections.abc import Callable, Iterable, Sequence
from itertools import count

from sweethub.model import Term
from sweethub.model.records import record

from . import cells

_NEEDS_NO_NAME = re.compile(r"[\w.]+|'[^']*'")
# Other errors may quote the query, so the words count only where an engine puts a raised message.
_FAULT = re.compile(r"(?:Input Error:|RAISED_EXCEPTION\]) sweethub\[([a-z-]+)\]: ([^;]*);")


@record(kw_only=True)
class Dialect:
    """The templates take their arguments as `str.format` does."""

    text_type: str
    wide_type: str  # an integer type...
    digits: int  # ...that holds the sum of any two numbers of so many digits
    quotient: str  # of two wide integers, where it is whole
    is_quotable: Callable[[str], object]  # whether the text is safe in quotes, with its own doubled
    from_hex: str
    parameter: str  # the one named "data"
    let: str
    fail: str
    matches: str
    starts_with: str
    ends_with: str
    split: str  # one row for each part of a text
    series: str  # one row for each integer of a closed range
    days_between: str  # from one date to another
    add_months: str  # to a date, whose day is cut back to the end of a shorter month
    replace_all: str  # a text, a pattern and a replacement
    is_java: bool  # whether that runs its regular expressions, and not RE2
    planned_apart: str  # before a WITH query that is not to be merged into its user
    prints_doubles: bool  # whether a double becomes the same text as in Python
    has_recursion: bool  # whether WITH RECURSIVE takes UNION
    has_gcd: bool
    keeps_fractions: bool = False  # whether a quotient may be a fraction, which needs gcd


DUCKDB = Dialect(
    text_type="VARCHAR",
    wide_type="HUGEINT",
    digits=37,
    quotient="({} // {})",
    is_quotable=str.isprintable,
    from_hex="decode(unhex('{}'))",
    parameter="$data",
    let="list_transform([{value}], lambda {name}: {body})[1]",
    fail="error({})",
    matches="regexp_matches({}, {})",
    starts_with="starts_with({}, {})",
    ends_with="ends_with({}, {})",
    split="unnest(string_split({}, {}))",
    series="unnest(generate_series({}, {}))",
    days_between="({1} - {0})",
    add_months="CAST({} + to_months({}) AS DATE)",
    replace_all="regexp_replace({}, {}, {}, 'g')",
    is_java=False,
    planned_apart="MATERIALIZED ",
    prints_doubles=True,
    has_recursion=True,
    has_gcd=True,
)

SPARK = Dialect(
    text_type="STRING",
    wide_type="DECIMAL(32, 0)",
    digits=31,  # a quotient of decimals keeps six of its 38 digits for the fraction
    quotient="CAST({} / {} AS DECIMAL(32, 0))",
    # Backslashes, quotes and ${...} mean what the session's settings say.
    is_quotable=re.compile(r'[ !"#%&(-\[\]-~]*').fullmatch,
    from_hex="CAST(X'{}' AS STRING)",
    parameter=":data",
    let="transform(array({value}), {name} -> {body})[0]",
    fail="raise_error({})",
    matches="regexp_like({}, {})",
    starts_with="startswith({}, {})",
    ends_with="endswith({}, {})",
    split="explode(split({}, {}))",
    series="explode(sequence({}, {}))",
    days_between="datediff({1}, {0})",
    add_months="add_months({}, {})",
    replace_all="regexp_replace({}, {}, {})",
    is_java=True,
    planned_apart="",
    prints_doubles=False,
    has_recursion=False,
    has_gcd=False,
)


class Sql:
    """Writes expressions in a dialect. Unless it says otherwise, a `str` here is SQL."""

    def __init__(self, dialect: Dialect) -> None:
        self.dialect = dialect
        self._numbers = count(1)

    def text(self, data: str) -> str:
        """Any text as a literal."""
        if self.dialect.is_quotable(data):
            return "'" + data.replace("'", "''") + "'"
        return self.dialect.from_hex.format(data.encode().hex())

    def cell(self, term: Term) -> str:
        return self.text(cells.encode(term))

    def as_text(self, value: str) -> str:
        return f"CAST({value} AS {self.dialect.text_type})"

    def has_mark(self, cell: str, *marks: str) -> str:
        return f"left({cell}, 1) IN ({', '.join(map(self.text, marks))})"

    def starts_with_letter(self, text: str) -> str:
        first = f"left({text}, 1)"
        return f"({first} BETWEEN 'a' AND 'z' OR {first} BETWEEN 'A' AND 'Z')"

    def is_symbol(self, cell: str) -> str:
        return f"({self.starts_with_letter(cell)} OR {self.has_mark(cell, cells.SYMBOL)})"

    def symbol(self, name: str) -> str:
        """The cell of the symbol with this name."""
        return case((self.starts_with_letter(name), name), otherwise=f"'{cells.SYMBOL}' || {name}")

    def symbol_name(self, cell: str) -> str:
        return case((self.has_mark(cell, cells.SYMBOL), f"substr({cell}, 2)"), otherwise=cell)

    def starts_with(self, value: str, data: str) -> str:
        return self.dialect.starts_with.format(value, self.text(data))

    def matches(self, value: str, pattern: str) -> str:
        """Whether the regular expression is found anywhere in the value."""
        return self.dialect.matches.format(value, self.text(pattern))

    def escaped(self, cell: str) -> str:
        for plain, escaped in cells.ESCAPES:
            cell = f"replace({cell}, '{plain}', '{escaped}')"
        return cell

    def part(self, parts: str, number: int) -> str:
        """One of several escaped cells with commas between them, counted from 1."""
        part = f"split_part({parts}, ',', {number})"
        for plain, escaped in reversed(cells.ESCAPES):
            part = f"replace({part}, '{escaped}', '{plain}')"
        return part

    def let(self, values: Sequence[str], body: Callable[..., str]) -> str:
        """``body`` of the values, with each computed once however often it is mentioned."""
        names = [v if _NEEDS_NO_NAME.fullmatch(v) else f"_{next(self._numbers)}" for v in values]
        result = body(*names)
        for name, value in zip(names, values, strict=True):
            if name != value:
                result = self.dialect.let.format(value=value, name=name, body=result)
        return result

    def call(self, name: str, args: Sequence[str], body: Callable[..., str]) -> str:
        """A use of a built-in, which a subclass may turn into the call of a macro."""
        return self.let(args, body)

    def fail(self, code: str, message: str) -> str:
        """An expression that stops the query, in words that `fault_in` finds again."""
        return self.dialect.fail.format(self.text(f"sweethub[{code}]: {message};"))


def beyond(sql: Sql, name: str) -> str:
    return sql.fail("unsupported-builtin", f"SQL cannot apply {name} to this kind of value")


def fault_in(error: str) -> tuple[str, str] | None:
    """The code and message of the `Sql.fail` that an engine reports, if that is what it reports."""
    found = _FAULT.search(error)
    return (found[1], found[2]) if found else None


def case(*branches: tuple[str, str], otherwise: str | None = None) -> str:
    whens = " ".join(f"WHEN {condition} THEN {value}" for condition, value in branches)
    return f"CASE {whens}{f' ELSE {otherwise}' if otherwise else ''} END"


def columns(arity: int) -> list[str]:
    """The columns of a predicate's table. SQL has no table without any."""
    return [f"c{number + 1}" for number in range(max(arity, 1))]


def named(values: Iterable[str], names: Iterable[str]) -> str:
    return ", ".join(f"{value} AS {name}" for value, name in zip(values, names, strict=True))


NO_ARGUMENTS = "true"  # the one cell in the row of a predicate that has no arguments


def empty_table(arity: int) -> str:
    blanks = ", ".join(f"'' AS {name}" for name in columns(arity))
    return f"(SELECT {blanks} WHERE false)"
