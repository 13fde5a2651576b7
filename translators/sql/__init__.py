"""A stratified program as tables and views for DuckDB, PostgreSQL or SQLite."""

from sweethub.jobs.plugins import Engine, Format, lazy, needs_module
from sweethub.model import Feature
from sweethub.model.features import ORDINARY

ENGINE = Engine(
    name="DuckDB",
    run=lazy(f"{__name__}.engine", "run"),
    missing=needs_module("duckdb", "install sweethub with the extra [duckdb]"),
)

_TYPED = f"{__name__}.typed"
DIALECT_ENGINES = {
    "duckdb": Engine(
        name="DuckDB", run=lazy(f"{_TYPED}.engines", "on_duckdb"), missing=ENGINE.missing
    ),
    "postgresql": Engine(
        name="PostgreSQL",
        run=lazy(f"{_TYPED}.engines", "on_postgresql"),
        missing=lazy(f"{_TYPED}.postgresql", "missing"),
    ),
    "sqlite": Engine(name="SQLite", run=lazy(f"{_TYPED}.engines", "on_sqlite")),
}

FORMATS = [
    Format(
        name="sql",
        description="Tables and views for DuckDB, PostgreSQL or SQLite",
        extensions=(".sql",),
        write=lazy(f"{__name__}.writer", "write"),
        accepts=ORDINARY | {Feature.QUERIES},
        engine=ENGINE,
        dialect_engines=tuple(DIALECT_ENGINES.items()),
    )
]
