"""Putting back the names that a file in the plain form has shortened."""

from collections.abc import Iterable
from dataclasses import replace

from sweethub.model import KnowledgeBase, Source
from sweethub.model.name_table import NameTable, table_in
from sweethub.model.prefixes import merged
from sweethub.passes.renaming import renamed


def with_long_names(kb: KnowledgeBase, sources: Iterable[Source]) -> KnowledgeBase:
    """A file without a table uses those of the others, as an engine would match its names."""
    own = {source: table for source in sources if (table := _table_of(source))}
    if not own:
        return kb
    shared: dict[str, NameTable] = {}

    def table_for(source: Source) -> NameTable:
        if source not in own and source.format not in shared:
            shared[source.format] = _shared_table(own, source.format)
        return own.get(source) or shared[source.format]

    statements = [renamed(s, table_for(s.origin.source).expanded) for s in kb.statements]
    prefixes = tuple(prefix for table in own.values() for prefix in table.prefixes.items())
    return replace(kb, statements=tuple(statements), prefixes=merged((*kb.prefixes, *prefixes)))


def _table_of(source: Source) -> NameTable:
    """One that stands inside a string is only text."""
    table, start = table_in(source.text)
    find = source.outline.find
    if table and find and not any(first <= start < last for first, last in find(source.text)):
        return NameTable()
    return table


def _shared_table(tables: dict[Source, NameTable], format: str) -> NameTable:
    """Prefixes are a way of spelling, so they hold only for files of the same format."""
    shared = NameTable()
    for source, table in tables.items():
        shared.names = table.names | shared.names
        if source.format == format:
            shared.prefixes = table.prefixes | shared.prefixes
    return shared
