"""Results as tables with named columns, for records, data frames, workbooks and notebooks."""

import datetime
from collections.abc import Collection, Iterable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from heapq import nsmallest
from itertools import islice
from typing import Any, NamedTuple

from sweethub.model import Atom, Iri, KnowledgeBase, Predicate, Row, Symbol, Term, Typed, Var
from sweethub.model.datatypes import as_literal
from sweethub.model.errors import Diagnostic, EngineError
from sweethub.model.notation import term_text
from sweethub.model.python_values import EMPTY_CELL, to_python
from sweethub.model.solution_modifiers import UNBOUND
from sweethub.model.terms import NIL, split_list

TRUE, UNDEFINED = "true", "undefined"
_CELLS: dict[Term, object] = {EMPTY_CELL: None, Symbol("true"): True, Symbol("false"): False}
_SHOWN_ROWS, _SHOWN_COLUMNS, _SHOWN_TABLES, _SHOWN_CHARACTERS = 20, 20, 10, 80


class ResultTable(NamedTuple):
    """Rows in the order in which they are shown. An undefined one is marked so, or left out."""

    name: str
    columns: tuple[str, ...]
    rows: Sequence[Row]

    def records(self) -> list[dict[str, object]]:
        return [dict(zip(self.columns, map(plain_value, row), strict=True)) for row in self.rows]

    def frame(self) -> Any:
        pandas = _pandas()
        columns = {
            name: _series(pandas, [plain_value(row[place]) for row in self.rows])
            for place, name in enumerate(self.columns)
        }
        return pandas.DataFrame(columns, index=range(len(self.rows)))


Parts = Sequence[tuple[Collection[Row], Collection[Row]]]  # by model: the true, the undefined


def result_table(
    name: str, columns: Sequence[str], models: Parts, truth: bool | None
) -> ResultTable:
    """Without a ``truth`` column, undefined rows are left out. None adds it where it is needed."""
    if truth is None:
        truth = not columns or any(undefined for _, undefined in models)
    is_numbered = len(models) > 1
    rows: list[Row] = []
    for number, (true, undefined) in enumerate(models, 1):
        model = (number,) * is_numbered
        rows += [(*row, *(TRUE,) * truth, *model) for row in true]
        rows += [(*row, UNDEFINED, *model) for row in undefined if truth]
    names = [*columns, *["truth"] * truth, *["model"] * is_numbered]
    return ResultTable(name, distinct_names(names), rows)


def distinct_names(names: Iterable[str], longest: int = 255) -> tuple[str, ...]:
    """A name that repeats, in any letter case, gets a number."""
    found: dict[str, str] = {}
    for given in names:
        name, number = given[:longest], 1
        while name.casefold() in found:
            number += 1
            name = f"{given[: longest - len(str(number)) - 1]}_{number}"
        found[name.casefold()] = name
    return tuple(found.values())


def column_names(kb: KnowledgeBase) -> dict[Predicate, Sequence[str]]:
    """A table's headers, or else the variables in the heads of a predicate's rules."""
    names: dict[Predicate, list[str]] = {}
    for rule in kb.rules:
        if type(head := rule.head) is Atom:
            known = names.setdefault(head.predicate, [""] * len(head.args))
            for place, arg in enumerate(head.args if "" in known else ()):
                if type(arg) is Var and not known[place] and not arg.name.startswith("_"):
                    known[place] = arg.name
    return {**names, **{table.predicate: table.names for table in kb.tables}}


def headers(predicate: Predicate, known: Mapping[Predicate, Sequence[str]]) -> list[str]:
    names = (
        known.get(predicate._replace(neg=False)) or known.get(predicate) or [""] * predicate.arity
    )
    return [name or f"arg{number}" for number, name in enumerate(names, 1)]


def plain_value(term: Term) -> object:
    """A value that needs nothing of ours: a name is a ``str``, and an empty cell is None."""
    if term is UNBOUND:
        return None
    if isinstance(term, Symbol) and term is not NIL:
        return _CELLS.get(term, term.name)
    if isinstance(term, Iri):
        return term.text
    items, tail = split_list(term)
    if tail is NIL:
        return list(map(plain_value, items))
    value = to_python(term)
    if value is not term or isinstance(term, str | int | Fraction):
        return value
    literal = term if isinstance(term, Typed) else as_literal(term)
    return literal.lexical if literal else term_text(term)


def _pandas() -> Any:
    from importlib import import_module

    try:
        return import_module("pandas")
    except ImportError:
        message = "a data frame needs pandas, which is not installed"
        raise EngineError(
            Diagnostic("missing-engine", message, remedy="pip install pandas")
        ) from None


def _series(pandas: Any, values: list[Any]) -> Any:
    """A column of one kind gets the type that pandas computes with."""
    types = set(map(type, values)) - {type(None)}
    if types & {Decimal, Fraction} and types <= {int, float, Decimal, Fraction}:
        return pandas.Series([None if v is None else float(v) for v in values], dtype="float64")
    if types in ({int}, {bool}) and None in values:
        return pandas.Series(pandas.array(values))
    is_dates = types and types <= {datetime.date, datetime.datetime}
    if is_dates and not any(getattr(value, "tzinfo", None) for value in values):
        return pandas.Series(values, dtype="datetime64[us]")
    return pandas.Series(values, dtype=None if len(types) == 1 else object)


class Preview(NamedTuple):
    """A table before it is sorted, since only its first rows will be shown."""

    title: str
    columns: Sequence[str]
    true: Collection[Row]
    undefined: Collection[Row]
    is_ordered: bool = False  # by the query itself


def as_html(previews: Sequence[Preview], summary: str) -> str:
    tables = "".join(map(_html_table, previews[:_SHOWN_TABLES]))
    if more := len(previews[_SHOWN_TABLES:]):
        summary += f"; {more:,} more predicate{'s are' if more > 1 else ' is'} not shown"
    return f'<div class="tex2jax_ignore mathjax_ignore">{tables}<p>{summary}</p></div>'


def _html_table(preview: Preview) -> str:
    def first(rows: Collection[Row], count: int) -> list[Row]:
        if not preview.is_ordered:
            rows = nsmallest(count, rows, key=lambda row: list(map(term_text, row)))
        return [row[:_SHOWN_COLUMNS] for row in islice(rows, count)]

    def line(tag: str, cells: Iterable[str]) -> str:
        return f"<tr>{''.join(f'<{tag}>{_cut(cell)}</{tag}>' for cell in cells)}</tr>"

    undefined = first(preview.undefined, max(_SHOWN_ROWS // 2, _SHOWN_ROWS - len(preview.true)))
    parts = [(first(preview.true, _SHOWN_ROWS - len(undefined)), undefined)]
    columns = preview.columns[:_SHOWN_COLUMNS]
    table = result_table(preview.title, columns, parts, None)
    size, caption = len(preview.true) + len(preview.undefined), _cut(preview.title)
    if size > len(table.rows):
        caption += f" ({len(table.rows)} of {size:,} rows)"
    if len(columns) < len(preview.columns):
        caption += f" ({len(columns)} of {len(preview.columns)} columns)"
    body = "".join(line("td", map(_cell_text, row)) for row in table.rows)
    head = line("th", table.columns)
    return f"<table><caption>{caption}</caption><thead>{head}</thead><tbody>{body}</tbody></table>"


def _cell_text(term: Term) -> str:
    if term is UNBOUND:
        return ""
    if isinstance(term, Symbol):
        return term.name
    literal = as_literal(term)
    return literal.lexical if literal else term_text(term)


def _cut(text: str) -> str:
    from html import escape  # only here, to keep start-up short

    return escape(text if len(text) <= _SHOWN_CHARACTERS else text[:_SHOWN_CHARACTERS] + "…")
