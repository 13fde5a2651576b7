"""Creating and filling a table, and checking one that was there before."""

from collections.abc import Iterator, Sequence

from sweethub.model import Row
from sweethub.model.lines import filled
from sweethub.model.tables import Column

from .columns import Kind, Relation, Type
from .dialects import DUCKDB, SQLITE, Dialect
from .select import LONGEST_LINE
from .values import SQLITE_DIGITS, cells_of, literal

_ROWS_IN_AN_INSERT = 500
_NARROW_ROW = 24  # several such rows share a line
_LARGEST_DOUBLE = "1.7976931348623157e308"
_TEXTUAL = (Kind.SYMBOL, Kind.STRING, Kind.IRI, Kind.MIXED)
_TYPE_PATTERNS = {
    Kind.NUMBER: "([a-z]*int|u?integer|decimal[(0-9, )]*|numeric)",
    Kind.DOUBLE: "double( precision)?",
    Kind.BOOLEAN: "boolean",
    Kind.DATE: "date",
    Kind.DATE_TIME: "timestamp( without time zone)?",
}
_TEXT_PATTERN = "(text|varchar|character varying)"


def create_table(
    table: Relation, declared: Sequence[Column], rows: Sequence[Row], dialect: Dialect
) -> Iterator[str]:
    """A table without rows may be there already."""
    typed = list(zip(table.columns, table.types, strict=True))
    is_strict = dialect is SQLITE and any(map(_is_integer, table.types))
    if any(name in table.may_be_blank and dialect.type_name(t) != "TEXT" for name, t in typed):
        is_strict = False  # which would reject the blanks
    columns = [_definition(table, name, type, is_strict, dialect) for name, type in typed]
    parts = [*columns, *_constraints(table, declared, dialect)]
    opening = f"CREATE TABLE {'IF NOT EXISTS ' * (not rows)}{table.name} ("
    ending = ") STRICT;\n" if is_strict else ");\n"
    line = f"{opening}{', '.join(parts)}{ending}"
    if len(line) > LONGEST_LINE:
        line = f"{opening}\n  " + ",\n  ".join(parts) + f"\n{ending}"
    yield line
    for start in range(0, len(rows), _ROWS_IN_AN_INSERT):
        batch = rows[start : start + _ROWS_IN_AN_INSERT]
        yield _insert(table, [f"({_cells(row, table, dialect)})" for row in batch])


def _definition(table: Relation, column: str, type: Type, is_strict: bool, dialect: Dialect) -> str:
    check = _check(column, type, dialect)
    if dialect is SQLITE and _is_integer(type) and not is_strict:
        check = _whole_in_sqlite(column)
    if column in table.never_blank:
        check = f"{column} <> ''"
    elif check and column in table.may_be_blank:
        check = f"{column} = '' OR {check}"
    definition = f"{column} {dialect.type_name(type)}{' NOT NULL' * (not type.optional)}"
    return f"{definition} CHECK ({check})" if check else definition


def _whole_in_sqlite(column: str) -> str:
    return f"typeof({column}) IN ('integer', 'null')"


def _insert(table: Relation, rows: Sequence[str]) -> str:
    opening = f"INSERT INTO {table.name} VALUES"
    if len(line := f"{opening} {', '.join(rows)};\n") <= LONGEST_LINE:
        return line
    width = LONGEST_LINE if max(map(len, rows)) <= _NARROW_ROW else 0
    return f"{opening}\n{filled('  ', rows, ',', width, '  ')};\n"


def _constraints(table: Relation, declared: Sequence[Column], dialect: Dialect) -> Iterator[str]:
    columns = list(zip(declared, table.columns, table.types, strict=False))
    if keys := [name for column, name, _ in columns if column.key]:
        yield f"UNIQUE ({', '.join(keys)})"
    for column, name, type in columns:
        if choices := [literal(choice, type, dialect) for choice in column.choices]:
            choices += ["''"] * (name in table.may_be_blank)
            yield f"CHECK ({name} IN ({', '.join(choices)}))"


def _cells(row: Row, table: Relation, dialect: Dialect) -> str:
    pairs = zip(row, table.types, strict=False)
    return ", ".join([literal(term, type, dialect) for term, type in pairs]) or "TRUE"


def _is_integer(type: Type) -> bool:
    return type.kind is Kind.NUMBER and not type.places


def _check(column: str, type: Type, dialect: Dialect) -> str:
    """What a value must meet beside its SQL type. SQLite has only integers, doubles and text."""
    if type.kind is Kind.DOUBLE:
        return f"abs({column}) <= {_LARGEST_DOUBLE}"
    if dialect is not SQLITE:
        return ""
    if type.places:
        scale, bound = f"1e{type.places}", f"1e{SQLITE_DIGITS - type.places}"
        return f"{column} = round({column} * {scale}) / {scale} AND abs({column}) < {bound}"
    checks = {
        Kind.BOOLEAN: f"{column} IN (0, 1)",
        Kind.DATE: f"{column} IS date({column}, '+0 days')",
        Kind.DATE_TIME: f"{column} IS datetime({column}, '+0 days')",
    }
    return checks.get(type.kind, "")


def check_existing(tables: Sequence[Relation], scratch: str, dialect: Dialect) -> Iterator[str]:
    """Statements that fail if a table that was there before holds what the views would misread."""
    yield "\n-- A table that was there before must fit its definition above.\n"
    for table in tables:
        fits: list[str] = []
        for column, cell in zip(table.columns, cells_of(table, "t"), strict=True):
            # Text is tested as it stands, since a function may hide its collation.
            fits += _fits(f"t.{column}" if cell.kind in _TEXTUAL else cell.sql, cell.type, dialect)
            if column in table.never_blank:
                fits.append(f"t.{column} <> ''")
        name = table.name.removeprefix('"').removesuffix('"')
        count = f'n BIGINT CONSTRAINT "{name} must fit" CHECK (n = 0)'
        yield (
            f"CREATE TEMPORARY TABLE {scratch} ({count});\n"
            f"INSERT INTO {scratch} SELECT count(*) FROM {table.name} AS t WHERE NOT (\n  "
            + "\n  AND ".join(fits)
            + f"\n);\nDROP TABLE {scratch};\n"
        )


def _fits(column: str, type: Type, dialect: Dialect) -> Iterator[str]:
    if not type.optional:
        yield f"{column} IS NOT NULL"
    if check := _check(column, type, dialect):
        yield check
    pattern = _TYPE_PATTERNS.get(type.kind, _TEXT_PATTERN)
    if dialect is not SQLITE:
        own = f"lower(typeof({column}))" if dialect is DUCKDB else f"pg_typeof({column})::text"
        yield f"{own} ~ '^{pattern}$'"
    elif type.kind in _TEXTUAL:
        yield f"typeof({column}) IN ('text', 'null')"
    elif _is_integer(type):
        yield _whole_in_sqlite(column)
    elif type.places or type.kind is Kind.DOUBLE:
        yield f"typeof({column}) <> 'text'"
    if type.kind in _TEXTUAL:
        # Under a collation that ignores case, different names would be taken for one.
        upper, lower = f"upper({column})", f"lower({column})"
        same = " = ".join(map(dialect.fingerprint.format, (upper, lower)))
        yield f"({column} <> {upper} OR {column} <> {lower} OR {same})"
    elif (dialect is DUCKDB and type.places) or (dialect is not SQLITE and _is_integer(type)):
        yield f"{column} = round({column}, {type.places})"
