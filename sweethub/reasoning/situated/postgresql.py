"""Reading from PostgreSQL the values that its drivers, psycopg 2 and 3, would otherwise change.

All of it holds for one transaction or one cursor, since the connection may be the host's.
"""

import json
import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from decimal import Decimal
from fractions import Fraction
from functools import cache
from typing import Any

import sqlalchemy as sql

from sweethub.model import Term
from sweethub.model.numbers import decimal_text
from sweethub.model.temporal import DAY, Duration
from sweethub.model.terms import exact

# The SQLSTATEs which say that a statement does not settle the type of a parameter.
_UNSETTLED_TYPE = ("42P18", "42P08", "42725", "42804")
_OUTPUT_STYLES = {"IntervalStyle": "postgres", "DateStyle": "ISO"}
_INTERVAL = re.compile(
    r"(?:(\S+) years? ?)?(?:(\S+) mons? ?)?(?:(\S+) days? ?)?(?:([+-]?)(\d+):(\d+):([\d.]+))?"
)


def _interval(text: str) -> Term:
    """The drivers would take a month for 30 days, and a year for 365."""
    if found := _INTERVAL.fullmatch(text):
        years, months, days, sign, hours, minutes, seconds = found.groups("0")
        clock = int(hours) * 3600 + int(minutes) * 60 + Fraction(seconds)
        total = int(days) * DAY + (-clock if sign == "-" else clock)
        duration = Duration(int(years) * 12 + int(months), exact(total))
        if duration.months * duration.seconds >= 0:
            return duration.term()
    raise ValueError(f"no duration stands for the interval '{text}'; cast it to text in a query")


def _json(text: str) -> object:
    """The drivers would round long numbers."""
    return text if text.lstrip().startswith("{") else json.loads(text, parse_float=Decimal)


def _unpadded(text: str) -> str:
    return text.rstrip(" ")


# By the OIDs of a type and of its arrays.
_PARSERS: dict[tuple[int, int], Callable[[str], object]] = {
    (114, 199): _json,
    (1042, 1014): _unpadded,  # char(n)
    (1186, 1187): _interval,
    (3802, 3807): _json,  # jsonb
}


def interval_text(duration: Duration) -> str:
    return f"{duration.months} months {decimal_text(duration.seconds)} seconds"


def needs_typed_parameters(error: BaseException | None) -> bool:
    cause = getattr(error, "orig", None)
    return getattr(cause, "sqlstate", None) in _UNSETTLED_TYPE


def other_relations(inspector: Any) -> Iterator[str]:
    """Foreign tables, and all that has rows in any schema, as ``schema.name``."""
    yield from inspector.get_foreign_table_names()
    for schema in inspector.get_schema_names():
        if schema != "information_schema":
            for names in (
                inspector.get_table_names,
                inspector.get_view_names,
                inspector.get_materialized_view_names,
                inspector.get_foreign_table_names,
            ):
                yield from (f"{schema}.{name}" for name in names(schema))


@contextmanager
def exact_values(connection: sql.Connection) -> Iterator[None]:
    """Inside this, a statement gives values as they are stored, and can be streamed."""
    register = _REGISTRARS.get(connection.dialect.driver)
    if connection.dialect.name != "postgresql" or register is None:
        yield
        return

    def prepare(_: object, cursor: Any, *__: object) -> None:
        register(connection.dialect.dbapi, cursor)

    sql.event.listen(connection, "before_cursor_execute", prepare)
    driver: Any = connection.connection.driver_connection
    with _in_transaction(connection, driver):
        for setting, style in _OUTPUT_STYLES.items():
            if (driver.info.parameter_status(setting) or style).partition(",")[0] != style:
                connection.exec_driver_sql(f"SET LOCAL {setting} = {style}")
        yield


@contextmanager
def _in_transaction(connection: sql.Connection, driver: Any) -> Iterator[None]:
    """A cursor on the server lives in a transaction, which autocommit would end at once."""
    if not driver.autocommit:
        yield
        return
    driver.autocommit = False
    try:
        yield
    finally:
        if not connection.invalidated:
            connection.rollback()
            driver.autocommit = True


@cache
def _loader(psycopg: Any, parse: Callable[[str], object]) -> type:
    def load(loader: Any, data: bytes) -> object:
        encoding = loader.connection.info.encoding
        return parse(str(data, "utf-8" if encoding == "ascii" else encoding))

    return type("Loader", (psycopg.adapt.Loader,), {"load": load})


def _register_with_psycopg(psycopg: Any, cursor: Any) -> None:
    for (oid, _), parse in _PARSERS.items():
        cursor.adapters.register_loader(oid, _loader(psycopg, parse))


def _register_with_psycopg2(psycopg2: Any, cursor: Any) -> None:
    types = psycopg2.extensions
    for (oid, array_oid), parse in _PARSERS.items():
        single = types.new_type((oid,), "value", lambda text, _, parse=parse: text and parse(text))
        types.register_type(single, cursor)
        types.register_type(types.new_array_type((array_oid,), "values", single), cursor)


_REGISTRARS = {"psycopg": _register_with_psycopg, "psycopg2": _register_with_psycopg2}
