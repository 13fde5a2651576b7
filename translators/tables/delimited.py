"""Reading CSV and TSV."""

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Source, Symbol

from .dialects import find_dialect, sample, split
from .facts import add_facts
from .grids import make_grid
from .layout import find_layout, table_name


def read(source: Source, sink: Sink, context: Context) -> None:
    if not (table := sink.table_for(Symbol(table_name(source)))):
        return
    dialect = find_dialect(source, context)
    rows = split(source, dialect)
    if layout := find_layout(sample(source, dialect), source, context, table):
        grid = make_grid(rows, layout, source, context)
        add_facts(table, grid, sink, context, dialect.delimiter)
    else:
        list(rows)  # the table is empty, unless its first row has a fault to report
