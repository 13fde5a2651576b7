"""A stratified program as tables and views for DuckDB."""

from sweethub.jobs.plugins import Engine, Format, lazy, needs_module
from sweethub.model import Feature
from sweethub.model.features import ORDINARY

ENGINE = Engine(
    name="DuckDB",
    run=lazy(f"{__name__}.engine", "run"),
    missing=needs_module("duckdb", "install sweethub with the extra [duckdb]"),
)

FORMATS = [
    Format(
        name="sql",
        description="Tables and views for DuckDB",
        extensions=(".sql",),
        write=lazy(f"{__name__}.writer", "write"),
        accepts=ORDINARY | {Feature.QUERIES},
        engine=ENGINE,
    )
]
