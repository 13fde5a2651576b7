"""Writing a file: the prefixes that it uses, then the statements in the author's order."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Facts, Iri, KnowledgeBase, Rule, Statement, Term
from sweethub.model.comments import ending, heading
from sweethub.model.notation import Printer
from sweethub.model.notation.terms import quoted, spellable
from sweethub.model.traversal import atoms
from sweethub.passes.columns import by_position

from ..common.plain_names import PlainNames
from ..common.styling import StyledComments
from .statements import StatementParser
from .terms import KNOWN_PREFIXES


class FilePrinter(Printer):
    width = 100
    directives: Sequence[str] = ()  # lines that the language needs above all statements
    plain_name: Callable[[Term], Term] | None = None

    def _iri(self, iri: Iri) -> str:
        short = self.plain_name(iri) if self.plain_name else iri
        return self.long_iri(iri) if short is iri else self.term(short)

    def long_iri(self, iri: Iri) -> str:
        """One that has no short name."""
        return super()._iri(iri)

    def declaration(self, name: str, namespace: str) -> str:
        return f"prefix {name} = {quoted(namespace)}{self.end}"


def write_swsl(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    return write_file(kb, FilePrinter(usable_prefixes(kb)), context)


def write_file(kb: KnowledgeBase, printer: FilePrinter, context: Context) -> Iterator[str]:
    # Rows that were read are written as facts, so a declaration loses its file. A header is lost.
    declared = [
        t if t.awaits_file else replace(t, file="", sheet="") for t in kb.tables if t.is_declared
    ]
    kb = by_position(replace(kb, tables=tuple(t for t in kb.tables if not t.is_declared)), context)
    names = PlainNames(kb, context)
    printer.plain_name = names if names.is_wanted else None
    pieces = [printer.table(table) + "\n\n" for table in declared]
    pieces += _statements(kb.statements, printer)
    yield heading(kb, "//")
    for name, namespace in sorted(printer.used_prefixes.items()):
        yield printer.declaration(name, namespace) + "\n"
    yield from (line + "\n" for line in printer.directives)
    if printer.used_prefixes or printer.directives:
        yield "\n"
    yield from pieces
    yield ending(kb, "//") + names.comment("//")


def usable_prefixes(kb: KnowledgeBase) -> list[tuple[str, str]]:
    """The author's prefixes under names that SWSL allows, then the well-known ones."""
    names: dict[str, str] = {}
    for name, namespace in [*spellable(kb.prefixes), *KNOWN_PREFIXES.items()]:
        if namespace:
            names.setdefault(namespace, name)
    return spellable((name, namespace) for namespace, name in names.items())


def _statements(statements: Iterable[Statement], printer: Printer) -> Iterator[str]:
    previous: Statement | None = None
    comments = StyledComments("//", StatementParser.lexicon.lexer)
    for statement in statements:
        origin, text = statement.origin, printer.statement(statement) + "\n"
        cited = "" if isinstance(statement, Facts) or origin.comment else origin.cited
        if cited and (previous is None or cited != previous.origin.cited):
            text = "// " + " ".join(cited.split()) + "\n" + text
        is_apart = previous is not None and _topic(previous) != _topic(statement)
        yield comments.around(origin, text, is_apart)
        previous = statement


def _topic(statement: Statement) -> object:
    """A blank line stands where this changes: between kinds, and between predicates' rules."""
    if statement.origin.comment:
        return statement.origin.comment
    if isinstance(statement, Rule):
        return [atom.name for atom in atoms([statement.head])]
    return type(statement)
