"""The value of each cell of a declared column, or why it has none."""

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from fractions import Fraction
from functools import partial
from typing import NamedTuple, TypeAlias
from unicodedata import normalize

from sweethub.model import Double, Symbol, Term, datatypes
from sweethub.model.python_values import EMPTY_CELL, cell_term
from sweethub.model.tables import BOOLEAN_WORDS, Column, ColumnType, folded

from .amounts import Amount, mark_of_format, read_amount
from .cells import SPREADSHEET_ERROR, read_cell
from .dates import date_remedy, from_serial, read_date, read_dates
from .decimal_marks import Doubt, Evidence, decimal_mark, weigh

NUMERIC = (ColumnType.INTEGER, ColumnType.DECIMAL, ColumnType.ROW_NUMBER)

_MIDNIGHT = "T00:00:00"
_CHOICES_SHOWN = 8
_USUAL_MARKS = {",": ".", ";": ","}  # by delimiter


class Breach(NamedTuple):
    """``problem`` continues a sentence whose subject is the cell."""

    problem: str
    remedy: str = ""


Outcome: TypeAlias = Term | Breach


class Marks(NamedTuple):
    """What tells the decimal mark where a column's cells do not, and the zero of date serials."""

    given: str | None
    table: Sequence[Evidence]
    delimiter: str
    counts_from_1904: bool = False


def text_of(cell: Term) -> str | None:
    """The text of a cell that has not been given a type yet."""
    if isinstance(cell, Symbol | str):
        text = cell.name if isinstance(cell, Symbol) else cell
        return normalize("NFC", text).replace("\u00a0", " ").strip()
    return None


def spelling(cell: Term) -> str:
    text, literal = text_of(cell), datatypes.as_literal(cell)
    return text if text is not None else literal.lexical if literal else str(cell)


def evidence(cells: Iterable[Term]) -> Evidence:
    amounts = (read_amount(text) for text in map(text_of, cells) if text)
    return weigh(amount.numeral for amount in amounts if amount)


def read_column(column: Column, cells: Collection[Term], marks: Marks) -> dict[Term, Outcome]:
    """``cells`` are the distinct ones, from one source."""
    filled = [cell for cell in cells if text_of(cell) != ""]
    read = _reader(column, filled, marks)
    missing = Breach("is empty", "fill it in, or declare the column optional")
    outcomes: dict[Term, Outcome] = dict.fromkeys(cells, EMPTY_CELL if column.optional else missing)
    return outcomes | {cell: read(cell) for cell in filled}


def _reader(column: Column, cells: Sequence[Term], marks: Marks) -> Callable[[Term], Outcome]:
    if column.type in NUMERIC:
        return _Numbers(column, cells, marks).read
    if column.type in (ColumnType.DATE, ColumnType.DATE_TIME):
        return _Dates(column, cells, marks.counts_from_1904).read
    if column.type is ColumnType.BOOLEAN:
        return partial(_choice, BOOLEAN_WORDS, Breach("is neither yes nor no"))
    if column.type is ColumnType.CHOICE:
        names = [spelling(choice) for choice in column.choices]
        listed = ", ".join(names[:_CHOICES_SHOWN]) + ", ..." * bool(names[_CHOICES_SHOWN:])
        choices = dict(zip(map(folded, names), column.choices, strict=True))
        return partial(_choice, choices, Breach(f"is not one of {listed}"))
    if column.type is ColumnType.TEXT:
        return _text
    return partial(_anything, marks.given or ".")


def _choice(choices: Mapping[str, Term], breach: Breach, cell: Term) -> Outcome:
    return choices.get(folded(spelling(cell)), breach)


def _text(cell: Term) -> Outcome:
    if SPREADSHEET_ERROR.fullmatch(text_of(cell) or ""):
        return Breach("is a spreadsheet's error", "correct the formula")
    is_single = text_of(cell) is not None or datatypes.as_literal(cell)
    return Symbol(spelling(cell)) if is_single else Breach("is not text")


def _anything(mark: str, cell: Term) -> Outcome:
    return read_cell(cell.name, mark) if isinstance(cell, Symbol) else cell


def _evident_mark(own: Evidence, marks: Marks) -> str | None:
    """The other columns count only if the delimiter agrees: they may come from elsewhere."""
    mark = decimal_mark(own, marks.table, marks.delimiter)
    is_borrowed = own.either and not (own.point or own.comma)
    if isinstance(mark, Doubt) or (is_borrowed and mark != _USUAL_MARKS.get(marks.delimiter, mark)):
        return None
    return mark


class _Numbers:
    def __init__(self, column: Column, cells: Sequence[Term], marks: Marks) -> None:
        self._column = column
        self._amounts = {cell: read_amount(text) for cell in cells if (text := text_of(cell))}
        amounts = [amount for amount in self._amounts.values() if amount]
        self._unit = next((amount.unit for amount in amounts if amount.unit), "")
        own = weigh(amount.numeral for amount in amounts)
        self._mark = mark_of_format(column.format) or marks.given or _evident_mark(own, marks)

    def read(self, cell: Term) -> Outcome:
        amount = self._amounts.get(cell)
        number = self._value(amount) if amount else cell
        if isinstance(number, Breach):
            return number
        if isinstance(number, Double):
            number = cell_term(number.value)
        if not isinstance(number, int | Fraction):
            return Breach("is not a number")
        if self._unit == "%" and not -1 <= number <= 1 and not (amount and amount.unit):
            return Breach("stands among percentages, but has no %")
        return number if self._fits(number) else Breach("is not a whole number")

    def _fits(self, number: Term | None) -> bool:
        is_decimal = self._column.type is ColumnType.DECIMAL
        return isinstance(number, int) or (is_decimal and number is not None)

    def _value(self, amount: Amount) -> Outcome:
        if amount.unit not in ("", self._unit):
            return Breach(f"is in {amount.unit}, but an earlier row is in {self._unit}")
        if self._mark:
            value = amount.value(self._mark)
            name = "point" if self._mark == "." else "comma"
            return Breach(f"is not a number with a decimal {name}") if value is None else value
        readings = {amount.value(mark) for mark in amount.usual_mark or ".,"}
        possible = [number for number in readings if number is not None and self._fits(number)]
        if len(possible) == 1:
            return possible[0]
        if not possible:
            return Breach("is not a number")
        declared = f"{Symbol(self._column.name)}: {self._column.type.value}"
        remedy = f'declare the column as `{declared} "1,234.56"`, or with "1.234,56"'
        return Breach("has a mark that may set off decimals or thousands", remedy)


class _Dates:
    def __init__(self, column: Column, cells: Sequence[Term], counts_from_1904: bool) -> None:
        self._column = column
        self._counts_from_1904 = counts_from_1904
        texts = [] if column.format else filter(None, map(text_of, cells))
        dates = read_dates(texts)
        self._known, self._doubtful = dates.known, set(dates.doubtful)

    def read(self, cell: Term) -> Outcome:
        text, column = spelling(cell), self._column
        if text in self._doubtful:
            remedy = date_remedy(str(Symbol(column.name)))
            return Breach("does not show whether the day or the month comes first", remedy)
        moment = self._known.get(text) or read_date(text, column.format) or self._serial(text)
        literal = moment and datatypes.as_literal(moment)
        if not literal and column.format:
            return Breach(f"is not a date in the format {column.format}")
        if not literal:
            declared = f'{Symbol(column.name)}: {column.type.value} "DD/MM/YY"'
            remedy = f"if it is one, declare its format, as in `{declared}`"
            return Breach("is not a date", remedy if any(map(str.isdigit, text)) else "")
        day, is_day = literal.lexical[:10], literal.datatype is datatypes.DATE
        if column.type is ColumnType.DATE_TIME:
            return datatypes.literal(literal.lexical + _MIDNIGHT * is_day, datatypes.DATE_TIME)
        if is_day or literal.lexical.removesuffix("Z") == day + _MIDNIGHT:
            return datatypes.literal(day, datatypes.DATE)
        return Breach("has a time of day", "declare the column as datetime")

    def _serial(self, text: str) -> Term | None:
        number = read_cell(text, ".")
        if not isinstance(number, int | Fraction):
            return None
        return from_serial(number, self._counts_from_1904)
