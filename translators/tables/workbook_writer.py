"""Results as a workbook: real numbers and dates, and never a formula."""

import datetime
import math
import re
from collections.abc import Iterable, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter

from sweethub.jobs.context import Context
from sweethub.jobs.result_tables import ResultTable, distinct_names, plain_value
from sweethub.model import Term
from sweethub.model.errors import Diagnostic, InputError, UnsupportedError
from sweethub.model.notation import term_text

# What a workbook can hold.
_MOST_ROWS, _MOST_COLUMNS, _MOST_CHARACTERS, _LONGEST_TITLE = 1_048_575, 16_384, 32_767, 31
_SMALLEST, _LARGEST_WHOLE = 1e-307, 10**15
_FIRST_DAY = datetime.date(1900, 3, 1)  # spreadsheets disagree on the days before it

_NOT_IN_TITLES = re.compile(r"[\[\]:*?/\\\x00-\x1f\ud800-\udfff\ufffe\uffff]|^'|'$")
# What XML cannot hold is spelled _x0007_, so a text that looks so must be escaped as well.
_TO_ESCAPE = re.compile(r"[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4}_)")
_FORMULA_STARTS = ("=", "+", "-", "@")
_FORMATS = {datetime.date: "yyyy-mm-dd", datetime.datetime: "yyyy-mm-dd hh:mm:ss"}
_NARROWEST, _WIDEST, _MARGIN, _NUMBER_WIDTH = 8, 60, 3, 15  # characters


def save(tables: Sequence[ResultTable], path: Path, context: Context) -> None:
    """One sheet for each table."""
    if path.suffix.lower() == ".xlsm":
        message = "a workbook with macros cannot be written"
        raise InputError(Diagnostic("bad-option", message, remedy="name the file .xlsx"))
    tables = tables or [ResultTable("no conclusions", (), ())]
    # A sheet that is begun must be finished, so all that may be refused is settled first.
    values = [_values(table) for table in tables]
    path.touch()
    workbook = Workbook(write_only=True)
    names = (_NOT_IN_TITLES.sub("_", table.name[:_LONGEST_TITLE]) or "_" for table in tables)
    for title, table, cells in zip(
        distinct_names(names, _LONGEST_TITLE), tables, values, strict=True
    ):
        _fill(workbook.create_sheet(title), table, cells)
    workbook.save(path)


def _values(table: ResultTable) -> list[dict[Term, object]]:
    """For each column, what each of its terms is written as."""
    if len(table.rows) > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
        raise _too_large(f"{table.name} has more rows or columns than a sheet holds")
    columns = ({row[place] for row in table.rows} for place in range(len(table.columns)))
    return [{term: _value(term) for term in column} for column in columns]


def _value(term: Term) -> object:
    """What a spreadsheet would change, such as a number of 16 digits, is kept as text."""
    value = plain_value(term)
    match value:
        case int() if abs(value) >= _LARGEST_WHOLE:
            return _text(term_text(term))
        case Decimal() | Fraction() if not _SMALLEST < abs(Fraction(value)) < _LARGEST_WHOLE:
            return _text(term_text(term))
        case Fraction():
            return float(value)
        case float() if not math.isfinite(value):
            return str(value)
        case datetime.datetime() | datetime.time() if value.tzinfo:
            return value.isoformat()
        case datetime.date() if value.toordinal() < _FIRST_DAY.toordinal():
            return value.isoformat()
        case list():
            return _text(term_text(term))
    return _text(value) if isinstance(value, str) else value


def _text(text: str) -> str:
    text = _TO_ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", text)
    if len(text) > _MOST_CHARACTERS:
        raise _too_large(f"a cell holds {_MOST_CHARACTERS:,} characters, and a value has more")
    return text


def _too_large(message: str) -> UnsupportedError:
    return UnsupportedError(Diagnostic("workbook-limit", message, remedy="write CSV or Parquet"))


def _fill(sheet: Any, table: ResultTable, values: list[dict[Term, object]]) -> None:
    for number, (name, column) in enumerate(zip(table.columns, values, strict=True), 1):
        widest = max(len(name), *map(_width, column.values()), _NARROWEST)
        sheet.column_dimensions[get_column_letter(number)].width = min(widest + _MARGIN, _WIDEST)
    if table.columns:
        sheet.freeze_panes = "A2"
        sheet.auto_filter.ref = f"A1:{get_column_letter(len(values))}{len(table.rows) + 1}"
    header = [_text_cell(sheet, _text(name)) for name in table.columns]
    for cell in header:
        cell.font = Font(bold=True)
    sheet.append(header)
    formats = [_number_format(column.values()) for column in values]
    for row in table.rows:
        cells = zip(row, values, formats, strict=True)
        sheet.append([_cell(sheet, column[term], format) for term, column, format in cells])


def _width(value: object) -> int:
    width = len(str(value))
    return min(width, _NUMBER_WIDTH) if isinstance(value, float | Decimal) else width


def _number_format(values: Iterable[object]) -> str:
    """A column of amounts shows both of its decimal places in every row."""
    places = {value.as_tuple().exponent for value in values if isinstance(value, Decimal)}
    return "0.00" if -2 in places and places <= {-1, -2} else ""


def _cell(sheet: Any, value: Any, number_format: str) -> object:
    if isinstance(value, str):
        return _text_cell(sheet, value)
    format = number_format if type(value) in (int, Decimal) else _FORMATS.get(type(value))
    if not format:
        return value
    cell = WriteOnlyCell(sheet, value)
    cell.number_format = format
    return cell


def _text_cell(sheet: Any, text: str) -> Any:
    cell: Any = WriteOnlyCell(sheet, text)
    cell.data_type = "s"  # openpyxl would take =1+1 for a formula, and #N/A for an error
    if text.startswith(_FORMULA_STARTS):
        cell.quotePrefix = True  # so that it stays text when somebody edits the cell
    return cell
