"""DuckDB, in this process: for facts in large files, and for models that outgrow memory."""

from importlib.util import find_spec

from sweethub.jobs.plugins import Backend, lazy
from sweethub.model import Feature
from sweethub.model.features import ORDINARY


def _missing() -> str | None:
    return None if find_spec("duckdb") else "install sweethub with the extra [duckdb]"


BACKEND = Backend(
    name="duckdb",
    description="SQL on DuckDB; scans CSV and Parquet, and spills to disk",
    solve=lazy(f"{__name__}.solving", "solve", extra="duckdb"),
    accepts=ORDINARY | {Feature.LIST_AGGREGATES, Feature.UNBOUND_HELPERS},
    missing=_missing,
    senses=False,
    scans=True,
)
