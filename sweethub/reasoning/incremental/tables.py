"""The tables of a session. Its statements are kept with their columns in their places."""

from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase, Statement
from sweethub.model.builder import merge
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.records import record
from sweethub.model.tables import Table, columns_asked, names_columns
from sweethub.passes.columns import by_position
from sweethub.reading.tables.breaches import Breaches
from sweethub.reading.tables.conforming import check_key
from sweethub.reading.tables.inputs import Known

from ..merged_rows import warn_of_merged_rows
from .statement_store import StatementStore


@record()
class Update:
    add: KnowledgeBase
    remove: KnowledgeBase
    known: Known  # afterwards


def placed_update(
    store: StatementStore, add: KnowledgeBase, remove: KnowledgeBase, context: Context
) -> Update:
    """Rules that name the columns of a table which only comes now are exchanged for placed ones."""
    known = store.known
    asked = {**known.asked}
    for name, columns in columns_asked(add.statements).items():
        asked[name] = columns | asked.get(name, set())
    # Each batch of rows brings a header. One is enough, but for those that tell of equal rows.
    given = add.tables or known.tables
    tables = tuple(t for i, t in enumerate(given) if t.repeats or t not in given[:i])
    if not tables:
        return Update(add, remove, Known((), asked))
    new = [table for table in tables if table.columns and table not in known.tables]
    waiting = _waiting(store, new, remove) if new else ()
    added = _placed((*waiting, *add.statements), tables, context)
    removed = (*waiting, *_placed(remove.statements, known.tables, context))
    return Update(add.with_statements(added), remove.with_statements(removed), Known(tables, asked))


def _waiting(store: StatementStore, new: list[Table], leaving: KnowledgeBase) -> list[Statement]:
    kb = store.knowledge_base()
    for table in (table for table in new if table.is_declared):
        if any(facts.predicate.name is table.name for facts in kb.facts):
            message = f"the table {table.name} has rows already, so it cannot be declared now"
            remedy = "declare it before its rows are added"
            raise InputError(Diagnostic("declared-late", message, table.origin, remedy))
    return [s for s in kb.statements if names_columns([s], new) and s not in leaving.statements]


def _placed(
    statements: tuple[Statement, ...], tables: tuple[Table, ...], context: Context
) -> tuple[Statement, ...]:
    kb = KnowledgeBase(statements, tables=tables)
    placed = by_position(kb, context)
    return statements if placed.statements == statements else merge([placed]).statements


def warn_of_new_rows(store: StatementStore, before: Known, context: Context) -> None:
    """A maintained model is not solved again, so it is looked over when a table has grown."""
    if list(map(id, store.known.tables)) != list(map(id, before.tables)):
        warn_of_merged_rows(store.knowledge_base(), context)


def check_keys(store: StatementStore, added: KnowledgeBase) -> None:
    """New rows must not have the key of one that stays."""
    grown, breaches = {facts.predicate for facts in added.facts}, Breaches()
    for table in store.known.tables:
        if table.predicate in grown and any(column.key for column in table.columns):
            facts = (f for f in store.knowledge_base().facts if f.predicate == table.predicate)
            check_key(table, facts, (), breaches)
    breaches.raise_any()
