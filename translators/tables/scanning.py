"""Leaving a large CSV or Parquet file where it is, for DuckDB to scan with the readers' meaning.

A file is checked first, by the engine. If it has anything that the scan would not read exactly as
the reader does, the reader gets it after all.
"""

from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path

from sweethub.engines.sql.embedded import Embedded, FileScan
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Facts, Origin, Source, Symbol
from sweethub.model.errors import Diagnostic, EngineError, InputError
from sweethub.model.tables import ROW, Table

from . import scanning_csv, scanning_parquet
from .layout import table_name
from .scanning_cells import IrregularError
from .storing import header_columns

SMALL = 1_000_000  # bytes of text that are read sooner than they are checked

_Plan = Callable[[Source, Path, Embedded, Context], tuple[FileScan, Sequence[str]]]


def scan_csv(name: str, path: Path, sink: Sink, context: Context) -> bool:
    return path.stat().st_size > SMALL and _scan(scanning_csv.plan, name, path, sink, context)


def scan_parquet(name: str, path: Path, sink: Sink, context: Context) -> bool:
    return _scan(scanning_parquet.plan, name, path, sink, context)


def _scan(plan: _Plan, name: str, path: Path, sink: Sink, context: Context) -> bool:
    source, engine = Source(name, location=path.as_uri()), Embedded(context)
    origin = engine.origin = Origin(source)
    if not (table := sink.table_for(Symbol(table_name(source)))):
        return False
    # Nothing is said until the scan is certain, since the reader would say it again.
    warnings: list[Diagnostic] = []
    trial = Context(replace(context.settings, on_warning=warnings.append, strict=False))
    try:
        with engine.on_the_clock():
            if table.is_declared or ROW in sink.columns_asked(table.name):
                raise IrregularError("its rows are checked against a declaration, or numbered")
            scan, headers = plan(source, path, engine, trial)
        trial.end_step()
    except InputError:
        return False
    except (IrregularError, EngineError) as error:
        if path.stat().st_size > SMALL:
            reason = error if isinstance(error, IrregularError) else "DuckDB cannot parse it"
            message = f"this table is read into memory instead of being scanned: {reason}"
            context.warn("table-not-scanned", message, origin)
        return False
    for warning in warnings:
        context.warn(warning.code, warning.message, warning.origin, warning.remedy)
    header = Table(table.name, header_columns(headers), origin=origin, sources=(source,))
    sink.describe(header)
    if scan.size:
        sink.add(Facts(header.predicate, scan.rows(context.settings), origin=origin))
    return True
