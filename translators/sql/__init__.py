"""A stratified program as tables and views for DuckDB."""

from sweethub.jobs.plugins import Format, lazy
from sweethub.model import Feature
from sweethub.model.features import ORDINARY

FORMATS = [
    Format(
        name="sql",
        description="Tables and views for DuckDB",
        extensions=(".sql",),
        write=lazy(f"{__name__}.writer", "write"),
        accepts=ORDINARY | {Feature.QUERIES},
    )
]
