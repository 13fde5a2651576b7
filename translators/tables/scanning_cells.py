"""The meaning that `cells` gives to text, as DuckDB expressions for the cells of the SQL compiler.

An expression is NULL where only the Python reader knows the meaning.
"""

import re

from sweethub.engines.sql import cells as marks
from sweethub.engines.sql.dialects import DUCKDB, Sql, case
from sweethub.reading.tables.cells import (
    BOOLEAN,
    DOUBLE,
    GROUP_MARKS,
    INTEGER,
    MOMENTS,
    NOT_PLAIN,
    NUMBER,
    Kind,
)

EMPTY = f"'{marks.SYMBOL}'"
ANY_MOMENT = "|".join(pattern.pattern for pattern in MOMENTS.values())

_CLOCK = r"([01][0-9]|2[0-3]):([0-5][0-9]):([0-5][0-9](?:\.[0-9]+)?)"
_ZONE = "(Z|[+-](?:(?:0[0-9]|1[0-3]):[0-5][0-9]|14:00))?"
_VALID_MOMENT = f"^(?:([0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}})[T ]?)?(?:{_CLOCK}{_ZONE})?$"


class IrregularError(Exception):
    """Why a file is left to the Python reader."""


class Typing(Sql):
    def __init__(self) -> None:
        super().__init__(DUCKDB)

    def fits(self, text: str, pattern: re.Pattern[str] | str) -> str:
        source = pattern if isinstance(pattern, str) else pattern.pattern
        return f"regexp_full_match({text}, {self.text(source)})"

    def read_text(self, text: str, kind: Kind) -> str:
        if kind is Kind.STRING:
            return f"'{marks.STRING}' || {text}"
        if kind is Kind.IRI:
            return case((f"{text} = ''", EMPTY), otherwise=f"'{marks.IRI}' || {text}")
        return self.symbol(text)

    def read_cell(self, text: str, mark: str) -> str:
        symbol = self.read_text(text, Kind.SYMBOL)
        name = case((self.fits(text, BOOLEAN), f"lower({text})"), otherwise=symbol)
        plain = self.text("\u2212" + mark + GROUP_MARKS[mark])
        return case(
            (f"NOT {self.matches(text, '^' + NOT_PLAIN.pattern)}", name),
            (f"{self.fits(text, INTEGER)} AND {text} <> '-0'", text),
            (self.fits(text, DOUBLE), f"'{marks.DOUBLE}' || TRY_CAST({text} AS DOUBLE)"),
            (self.fits(text, NUMBER[mark]), self.numeral(f"translate({text}, {plain}, '-.')")),
            (self.fits(text, ANY_MOMENT), self.moment(text)),
            otherwise=symbol,
        )

    def numeral(self, text: str) -> str:
        """The cell of a number such as ``-007.50`` or ``1e-05``."""

        def without_exponent(text: str) -> str:
            mantissa = f"ltrim(split_part(lower({text}), 'e', 1), '-')"
            whole, fraction = (f"split_part({mantissa}, '.', {n})" for n in (1, 2))
            point = f"length({whole}) + CAST(split_part(lower({text}), 'e', 2) AS INTEGER)"
            return self.let([f"{whole} || {fraction}", point], moved)

        def moved(digits: str, point: str) -> str:
            padded = f"repeat('0', -{point}) || {digits} || repeat('0', {point} - length({digits}))"
            place = f"greatest({point}, 0)"
            return f"left({padded}, {place}) || '.' || substr({padded}, {place} + 1)"

        def canonical(text: str) -> str:
            unsigned = case(
                (f"contains(lower({text}), 'e')", without_exponent(text)),
                (f"contains({text}, '.')", f"ltrim({text}, '-')"),
                otherwise=f"ltrim({text}, '-') || '.'",
            )
            return self.let([text, f"rtrim(trim({unsigned}, '0'), '.')"], signed)

        def signed(text: str, bare: str) -> str:
            sign = case((self.has_mark(text, "-"), "'-'"), otherwise="''")
            zero = case((self.has_mark(bare, "."), "'0'"), otherwise="''")
            return case((f"{bare} = ''", "'0'"), otherwise=f"{sign} || {zero} || {bare}")

        return self.let([text], canonical)

    def moment(self, text: str) -> str:
        """The cell of a valid date of the years 1 to 9999, of a time of day, or of both."""

        def from_parts(parts: str) -> str:
            day, hours, minutes, seconds, zone = (f"{parts}.{name}" for name in "dhmsz")
            offset = f"(substr({zone}, 2, 2)::INTEGER * 60 + right({zone}, 2)::INTEGER)"
            zone_field = case(
                (f"{zone} = ''", "''"),
                (f"{zone} = 'Z'", "',0'"),
                otherwise=f"',' || {offset} * (left({zone}, 1) || '1')::INTEGER",
            )
            clock = (
                f"{hours}::INTEGER || ',' || {minutes}::INTEGER || ',' || {self.numeral(seconds)}"
            )
            date = f"strftime(TRY_CAST({day} AS DATE), '%Y,%-m,%-d,')"
            has_zone = f"({zone} <> '')::INTEGER"
            is_whole = f"{zone} = '' AND NOT {self.matches(seconds, '[.].*[1-9]')}"
            return case(
                (f"{day} || {hours} = ''", "NULL"),
                (f"{day} = ''", f"'(' || 3 + {has_zone} || ',:_time,' || {clock} || {zone_field}"),
                (f"TRY_CAST({day} AS DATE) IS NULL OR {day} < '0001'", "NULL"),
                (f"{hours} = ''", f"'{marks.MOMENT}' || {day}"),
                (is_whole, f"'{marks.MOMENT}' || {day} || 'T' || substr({text}, 12, 8)"),
                otherwise=f"'(' || 6 + {has_zone} || ',:_dateTime,' || ltrim({date}, '0') "
                f"|| {clock} || {zone_field}",
            )

        parts = f"regexp_extract({text}, {self.text(_VALID_MOMENT)}, ['d', 'h', 'm', 's', 'z'])"
        return self.let([parts], from_parts)
