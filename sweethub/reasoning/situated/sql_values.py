"""A database's values as terms, and terms as the parameters that find them."""

import datetime
import json
import re
from collections.abc import MutableSequence
from decimal import Decimal
from fractions import Fraction
from ipaddress import IPv4Address, IPv4Network, IPv6Address, IPv6Network
from typing import Any
from uuid import UUID

import sqlalchemy as sql
from sqlalchemy.dialects.postgresql import INTERVAL
from sqlalchemy.types import NullType

from sweethub.model import Compound, Iri, Symbol, Term, Typed
from sweethub.model.python_values import EMPTY_CELL, cell_term, to_python
from sweethub.model.temporal import duration_of
from sweethub.model.terms import make_list

from .data_sources import Request
from .postgresql import interval_text
from .procedures import plain_text

_LONG_INTEGERS = range(-(2**63), 2**63)
_UUID = re.compile(r"[0-9a-f]{8}(?:-[0-9a-f]{4}){3}-[0-9a-f]{12}")
_ADDRESSES = (IPv4Address, IPv6Address, IPv4Network, IPv6Network)
# These store an instant without its zone, and show it in the zone of the session.
_SHOWING_LOCAL_TIME = ("postgresql", "duckdb")


class _StrictBoolean(sql.TypeDecorator[Any]):
    """0 and 1 are false and true. Any other value that a column holds stays what it is."""

    impl = NullType
    cache_ok = True

    def process_result_value(self, value: Any, dialect: sql.Dialect) -> Any:
        return bool(value) if value in (0, 1) else value


class _TemporalIfValid(sql.TypeDecorator[Any]):
    """SQLite lets a column of dates or times hold anything, and such a value stays what it is."""

    impl = NullType
    cache_ok = True

    def __init__(self, declared: sql.types.TypeEngine[Any]) -> None:
        super().__init__()
        self.declared = declared

    def process_result_value(self, value: Any, dialect: sql.Dialect) -> Any:
        convert = self.declared.dialect_impl(dialect).result_processor(dialect, None)
        try:
            return convert(value) if convert else value
        except (ValueError, TypeError):
            return value


class _Unpadded(sql.TypeDecorator[Any]):
    """In SQL, the spaces that fill a CHAR(n) are no part of its value."""

    impl = NullType
    cache_ok = True

    def process_result_value(self, value: Any, dialect: sql.Dialect) -> Any:
        return value.rstrip(" ") if isinstance(value, str) else value


def as_stored(column: sql.Column[Any], dialect: str) -> sql.ColumnElement[Any]:
    """Left to itself, SQLAlchemy rounds numbers, and takes the text 'false' for true."""
    kind = column.type
    if isinstance(kind, sql.CHAR | sql.NCHAR) and dialect != "sqlite":  # which does not pad
        return sql.type_coerce(column, _Unpadded())
    if isinstance(kind, sql.ARRAY) and isinstance(kind.item_type, sql.String):
        # A driver does not know the arrays of an enum or of citext.
        return sql.cast(column, sql.ARRAY(sql.Text))
    if dialect == "postgresql" or isinstance(kind, sql.Numeric | sql.Float):
        return sql.type_coerce(column, NullType())
    if isinstance(kind, sql.Boolean):
        return sql.type_coerce(column, _StrictBoolean())
    if isinstance(kind, sql.Date | sql.Time | sql.DateTime):
        return sql.type_coerce(column, _TemporalIfValid(kind))
    return column


def value_term(value: Any, dialect: str) -> Term:
    """The term for what a driver gives."""
    if value is None or isinstance(value, int | str):
        return cell_term(value)
    if isinstance(value, datetime.datetime) and value.tzinfo and dialect in _SHOWING_LOCAL_TIME:
        return cell_term(value.astimezone(datetime.UTC))
    if isinstance(value, dict):
        return Symbol(json.dumps(value, ensure_ascii=False, default=_json_value))
    if isinstance(value, _ADDRESSES):
        return Symbol(str(value))
    if hasattr(value, "lower_inc"):  # each driver has its own class of ranges
        bounds = ("[" if value.lower_inc else "(") + ("]" if value.upper_inc else ")")
        return value_term([] if value.isempty else [value.lower, value.upper, bounds], dialect)
    if isinstance(value, MutableSequence | tuple) and not isinstance(value, bytearray):
        return make_list(value_term(item, dialect) for item in value)
    return cell_term(value)


def _json_value(value: object) -> object:
    return float(value) if isinstance(value, Decimal) else str(value)


def condition(column: sql.Column[Any], term: Term, dialect: str) -> sql.ColumnElement[bool] | None:
    """A test that every cell with this value passes, or None if a database's might miss one."""
    kind, value = column.type, to_python(term)
    # To compare an enum with an unknown label is an error, and a float is not what it prints as.
    if isinstance(kind, sql.Enum | sql.Float):
        return None
    holds_anything = isinstance(kind, NullType) and dialect == "sqlite"
    if term is EMPTY_CELL:
        return column.is_(None) | (column == "") if isinstance(kind, sql.String) else None
    if isinstance(term, Symbol) and (isinstance(kind, sql.String) or holds_anything):
        return column == term.name if term.name.isprintable() else None
    if isinstance(term, Symbol) and isinstance(kind, sql.Uuid) and _UUID.fullmatch(term.name):
        return column == UUID(term.name)
    if isinstance(term, int) and (isinstance(kind, sql.Integer | sql.Numeric) or holds_anything):
        return column == sql.literal(term, sql.BigInteger) if term in _LONG_INTEGERS else None
    if type(value) is datetime.date and isinstance(kind, sql.Date):
        return column == value
    return None


def parameter(name: str, term: Term, dialect: str, request: Request) -> sql.BindParameter[Any]:
    if dialect == "postgresql" and (duration := duration_of(term)):
        return sql.bindparam(name, interval_text(duration), INTERVAL())
    value = plain_text(term) if isinstance(term, Symbol | Iri) else to_python(term)
    if isinstance(value, tuple | Compound | Fraction):
        raise request.failed(f"SQL has no value for {term}")
    return sql.bindparam(name, value.lexical if isinstance(value, Typed) else value)


def untyped(given: sql.BindParameter[Any]) -> sql.BindParameter[Any]:
    """Text without a type takes that of what it meets, as a quoted literal does."""
    is_text = isinstance(given.type, sql.String)
    return sql.bindparam(given.key, given.value, NullType()) if is_text else given
