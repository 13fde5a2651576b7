"""Reading the sheets of an xlsx workbook."""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterator, Set
from contextlib import closing
from dataclasses import replace
from fractions import Fraction
from functools import partial
from itertools import chain
from typing import Any, NamedTuple

import openpyxl
from openpyxl.styles.numbers import is_datetime
from openpyxl.utils.escape import unescape
from openpyxl.xml.functions import fromstring

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Origin, Source, Symbol
from sweethub.model.datatypes import as_literal
from sweethub.model.errors import Diagnostic, InputError, SweethubError
from sweethub.model.python_values import cell_term
from sweethub.reading.decoding import decode
from sweethub.reading.tables.cells import PADDING

from . import delimited
from .facts import add_facts
from .grids import make_grid
from .layout import SAMPLE_ROWS, Record, declared_names_in, find_layout, table_name

_ZIP = b"PK"
_OLD_OR_ENCRYPTED = b"\xd0\xcf\x11\xe0"
_FULL_CALCULATION = re.compile(rb"fullCalcOnLoad=.(1|true)")
# What openpyxl says of parts that hold no cell, as it does for many programs' exports.
_OF_LOOKS = "Workbook contains no|.* extension is not supported|Cannot parse header|Print area"
_SHOWN_DIGITS = 15  # a spreadsheet keeps no more: further digits are noise from its arithmetic


class _Sheet(NamedTuple):
    """A sheet as the text that a CSV file of it would hold, and is then read like one."""

    title: str
    rows: list[Record]
    counts_from_1904: bool


def read(source: Source, sink: Sink, context: Context) -> None:
    if source.data.startswith(_OLD_OR_ENCRYPTED):
        raise _unreadable(source, "it has a password, or is in the old xls format")
    if not source.data.startswith(_ZIP):  # a text table under the wrong name
        text = source.text or decode(source.data, source.name, context)
        delimited.read(replace(source, text=text, data=b""), sink, context)
        return
    try:
        with warnings.catch_warnings():
            warnings.filterwarnings("ignore", _OF_LOOKS, module="openpyxl")
            sheets = [sheet for sheet in _sheets(source, context) if sheet.rows]
    except (SweethubError, MemoryError):
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise _unreadable(source, str(error)) from error
    name, is_declared = table_name(source), False
    if sheets and (declared := sink.table_for(Symbol(name))) and declared.is_declared:
        # The sheet that fits the declaration best counts as the first.
        fits = [max(declared_names_in(sheet.rows[:SAMPLE_ROWS], declared)) for sheet in sheets]
        sheets.insert(0, sheets.pop(fits.index(max(fits))))
    for index, sheet in enumerate(sheets):
        place = _place(source, sheet.title)
        own_name = Symbol(f"{name}_{sheet.title}" if index else name)
        table = sink.table_for(own_name, sheet.title, not index)
        is_declared |= table is None or table.is_declared
        if table and (layout := find_layout(sheet.rows[:SAMPLE_ROWS], place, context, table)):
            grid = make_grid(sheet.rows, layout, place, context)
            add_facts(table, replace(grid, counts_from_1904=sheet.counts_from_1904), sink, context)
    if is_declared:
        return
    if len(sheets) > 1 and _looks_like_notes(sheets[0]) and len(sheets[1].rows[0].cells) > 1:
        message = (
            f"the first sheet, {sheets[0].title!r}, looks like notes, but is read as {name};"
            f" the next is {Symbol(f'{name}_{sheets[1].title}')}"
        )
        context.warn("notes-sheet", message, Origin(source), "move the table's sheet to the front")


def _looks_like_notes(sheet: _Sheet) -> bool:
    """One column of prose, or a lone title. A column of names or numbers is a table."""
    cells = [row.cells[0] for row in sheet.rows]
    return len(sheet.rows[0].cells) == 1 and (len(cells) == 1 or any(" " in c for c in cells))


def _sheets(source: Source, context: Context) -> Iterator[_Sheet]:
    """The visible sheets, and then the hidden ones."""
    with zipfile.ZipFile(io.BytesIO(source.data)) as archive:
        if sum(part.file_size for part in archive.infolist()) > context.settings.limits.file_size:
            raise context.over_limit("file_size", Origin(source), "unpacked, it is too large")
        is_uncalculated = _was_never_calculated(archive)
        escaped_texts = _texts_with_escapes(archive)
    load = partial(openpyxl.load_workbook, read_only=True, keep_links=False)
    with (
        closing(load(io.BytesIO(source.data), data_only=True)) as values,
        closing(load(io.BytesIO(source.data))) as formulas,
    ):
        for sheet in values.worksheets if escaped_texts else ():
            sheet._shared_strings = escaped_texts  # type: ignore[attr-defined]
        for sheet in sorted(values.worksheets, key=lambda sheet: sheet.sheet_state != "visible"):
            place = _place(source, sheet.title)
            rows = list(_rows(sheet, formulas[sheet.title], is_uncalculated, place, context))
            width = max((len(row) for _, row in rows), default=0)
            padded = [Record(line, row + [""] * (width - len(row))) for line, row in rows]
            yield _Sheet(sheet.title, padded, values.epoch.year == 1904)


def _was_never_calculated(archive: zipfile.ZipFile) -> bool:
    """A library that cannot calculate stores 0 for each formula, and asks to have them all done."""
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    return any(_FULL_CALCULATION.search(part) for part in parts)


def _texts_with_escapes(archive: zipfile.ZipFile) -> list[str]:
    """The shared texts as stored, if openpyxl would spoil them: it drops an escaped underscore."""
    for name in archive.namelist():
        if name.endswith("sharedStrings.xml") and b"x005F_" in (part := archive.read(name)):
            items = fromstring(part).iterfind("{*}si")
            runs = ([*item.findall("{*}t"), *item.findall("{*}r/{*}t")] for item in items)
            return ["".join(run.text or "" for run in parts) for parts in runs]
    return []


def _rows(
    sheet: Any, formulas: Any, is_uncalculated: bool, source: Source, context: Context
) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not empty, each up to its last value."""
    sheet.reset_dimensions()  # some programs record a wrong size
    valueless = set()
    for line, cells in enumerate(sheet.iter_rows(), 1):
        context.check_time(Origin(source, line))
        valueless |= {c.coordinate for c in cells if _is_valueless(c, is_uncalculated)}
        texts = [_text(cell, context.settings.decimal_mark or ".") for cell in cells]
        while texts and not texts[-1]:
            texts.pop()
        if texts:
            yield line, texts
    if valueless:
        _refuse_formulas(formulas, valueless, source)


def _is_valueless(cell: Any, is_uncalculated: bool) -> bool:
    if cell.data_type not in ("n", "d") or not hasattr(cell, "coordinate"):
        return False
    return cell.value is None or (is_uncalculated and cell.value in (0, datetime.time()))


def _refuse_formulas(sheet: Any, coordinates: Set[str], source: Source) -> None:
    sheet.reset_dimensions()
    for cell in chain.from_iterable(sheet.iter_rows()):
        if cell.data_type == "f" and cell.coordinate in coordinates:
            message = f"the formula in {cell.coordinate} has never been calculated"
            remedy = "open the workbook in a spreadsheet program, and save it"
            raise InputError(Diagnostic("formula-cell", message, Origin(source, cell.row), remedy))


def _text(cell: Any, decimal_mark: str) -> str:
    value = cell.value
    if value is None or isinstance(value, str):
        return unescape(value or "").strip(PADDING)
    if isinstance(value, float):
        value = float(f"{value:.{_SHOWN_DIGITS}g}")
    elif type(value) is int and re.fullmatch("00+", cell.number_format):
        return str(value).zfill(len(cell.number_format))  # a postcode, shown with its zeros
    elif isinstance(value, datetime.datetime) and _shows_only_a_day(value, cell.number_format):
        value = value.date()
    term = cell_term(value)
    literal = as_literal(term)
    text = literal.lexical if literal else str(term)
    if not isinstance(term, Fraction):
        return text
    # One more zero makes 1.234 a numeral that no one could take for thousands.
    return (text + "0" if text[-4:-3] == "." else text).replace(".", decimal_mark)


def _shows_only_a_day(moment: datetime.datetime, number_format: str) -> bool:
    return moment.time() == datetime.time() and is_datetime(number_format.lower()) == "date"


def _place(source: Source, title: str) -> Source:
    return Source(f"{source.name}[{title}]", location=source.location)


def _unreadable(source: Source, reason: str) -> InputError:
    message = f"this is no workbook that can be read: {reason}"
    return InputError(Diagnostic("bad-workbook", message, Origin(source), "save it as xlsx or CSV"))
