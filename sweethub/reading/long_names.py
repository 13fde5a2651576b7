"""Putting back the names that a file in the plain form has shortened.

Its table holds for the file itself. Data and goals may borrow its names, as they would in the
file's own engine, but a word that is only spelled alike must stay what it is.
"""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cached_property

from sweethub.jobs.context import Context
from sweethub.model import Atom, Facts, Iri, KnowledgeBase, Source, Statement, Symbol, Term
from sweethub.model.name_table import NameTable, tables_in
from sweethub.model.names import is_plain_helper
from sweethub.model.prefixes import merged
from sweethub.model.short_names import description
from sweethub.model.traversal import atoms, body_of, head_of, subterms
from sweethub.model.vocabulary import is_reserved
from sweethub.passes.renaming import renamed, terms_in


def with_long_names(kb: KnowledgeBase, read: Collection[Source], context: Context) -> KnowledgeBase:
    """Only the sources that have just been ``read`` still have their own short names."""
    tables = _tables([*read, *kb.sources], context)
    if not tables:
        return kb
    own = {source: tables[source] for source in read if source in tables}
    prefixes = [prefix for table in own.values() for prefix in table.prefixes.items()]
    kb = _expanded(replace(kb, prefixes=merged((*kb.prefixes, *prefixes))), own)
    return _with_borrowed_names(kb, _lenders(kb, tables), context)


def in_names_of(kb: KnowledgeBase, typed: KnowledgeBase, context: Context) -> KnowledgeBase:
    """A goal or other text that is ``typed`` for a program, whose short names it may use."""
    context = context.silenced()
    return _with_borrowed_names(typed, _lenders(kb, _tables(kb.sources, context)), context)


def _tables(sources: Iterable[Source], context: Context) -> dict[Source, NameTable]:
    likely = (source for source in dict.fromkeys(sources) if source.outline.may_have_name_table)
    return {source: table for source in likely if (table := _table_of(source, context))}


def _table_of(source: Source, context: Context) -> NameTable:
    """Files that were joined have a table each. One that stands inside a string is only text."""
    whole = NameTable()
    for start, table in tables_in(source.text):
        if not any(first <= start < last for first, last in source.outline.comment_spans):
            continue
        if _clash(whole, table):
            message = "an earlier table in this file has some of these names for something else"
            remedy = "keep files in the plain form apart, or merge their sources"
            context.warn("short-name", message, source.origin_at(start), remedy)
        whole = NameTable(table.names | whole.names, table.prefixes | whole.prefixes)
    return whole


def _clash(one: NameTable, other: NameTable) -> bool:
    names = ((name, other.names[s]) for s, name in one.names.items() if s in other.names)
    return any(a is not b or is_plain_helper(a) for a, b in names) or any(
        other.prefixes.get(prefix, iri) != iri for prefix, iri in one.prefixes.items()
    )


def _expanded(kb: KnowledgeBase, tables: Mapping[Source, NameTable]) -> KnowledgeBase:
    return kb.with_statements(
        renamed(s, table.expanded) if (table := tables.get(s.origin.source)) else s
        for s in kb.statements
    )


class _Lender:
    """A file with a table, and its statements, which have their long names."""

    def __init__(self, source: Source, table: NameTable, statements: Sequence[Statement]) -> None:
        self.source, self._table, self._statements = source, table, statements

    @cached_property
    def terms(self) -> set[Term]:
        return {term for statement in self._statements for term in terms_in(statement)}

    @cached_property
    def _arguments(self) -> set[Term]:
        rows = (row for s in self._statements if isinstance(s, Facts) for row in s.rows)
        others = (atom.args for s in self._statements for atom in _atoms(s))
        return set(subterms(term for args in (*rows, *others) for term in args))

    def meaning(self, name: Symbol | Iri, is_predicate: bool, format: str) -> Term:
        """What the name stands for in another file, which has this format."""
        meant = self._table.expanded(name)
        if name in self._table.names:
            is_lent = isinstance(name, Iri) or is_predicate or meant in self._arguments
        else:  # A prefix is a way of spelling. A bare name is lent only if this file has it.
            is_lent = format == self.source.format and (type(name) is Iri or meant in self.terms)
        return meant if is_lent else name


def _lenders(kb: KnowledgeBase, tables: Mapping[Source, NameTable]) -> list[_Lender]:
    return [_Lender(source, table, _statements_of(source, kb)) for source, table in tables.items()]


def _statements_of(source: Source, kb: KnowledgeBase) -> list[Statement]:
    return [statement for statement in kb.statements if statement.origin.source is source]


def _with_borrowed_names(
    kb: KnowledgeBase, lenders: Sequence[_Lender], context: Context
) -> KnowledgeBase:
    lending = {lender.source for lender in lenders}
    others = [source for source in kb.sources if source not in lending] if lenders else []
    return _expanded(kb, {s: _borrowed(_statements_of(s, kb), lenders, context) for s in others})


def _borrowed(
    statements: Sequence[Statement], lenders: Sequence[_Lender], context: Context
) -> NameTable:
    """The short names that one file uses. The user is told of each that may be an accident."""
    table = NameTable()
    predicates = {name for statement in statements for name in _predicate_names(statement)}
    for name, statement in _first_uses(statements).items():
        meanings: dict[Symbol | Iri, Source] = {}
        for lender in lenders:
            meant = lender.meaning(name, name in predicates, statement.origin.source.format)
            if meant is not name and isinstance(meant, Symbol | Iri):
                meanings.setdefault(meant, lender.source)
        if not meanings or any(name in lender.terms for lender in lenders):
            continue
        (meant, source), *others = meanings.items()
        table.names[name] = meant
        # An IRI is the same name everywhere, and a helper that two files use has its own warning.
        if others or (type(name) is Symbol and is_reserved(meant) and not is_plain_helper(meant)):
            short = description(name, "")
            message = f"{short} is read as {description(meant, '')}, as it is in {source.name}"
            remedy = f"write that if you mean it; if not, rename {short}"
            context.warn("short-name", message, statement.origin, remedy)
    return table


def _first_uses(statements: Iterable[Statement]) -> dict[Symbol | Iri, Statement]:
    uses: dict[Symbol | Iri, Statement] = {}
    for statement in statements:
        for term in terms_in(statement):
            if isinstance(term, Symbol | Iri):
                uses.setdefault(term, statement)
    return uses


def _predicate_names(statement: Statement) -> Iterator[Term]:
    if isinstance(statement, Facts):
        yield statement.predicate.name
    yield from (atom.name for atom in _atoms(statement))


def _atoms(statement: Statement) -> Iterator[Atom]:
    return atoms((*head_of(statement), *body_of(statement)))
