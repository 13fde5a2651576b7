"""Writing a file: the prefixes that it uses, then the statements in the author's order."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Facts, KnowledgeBase, Rule, Statement
from sweethub.model.comments import Comments, comment_lines
from sweethub.model.notation import Printer
from sweethub.model.notation.terms import quoted, spellable
from sweethub.model.traversal import atoms
from sweethub.passes.columns import by_position

from .terms import KNOWN_PREFIXES


class FilePrinter(Printer):
    width = 100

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
    pieces = [printer.table(table) + "\n\n" for table in declared]
    pieces += _statements(kb.statements, printer)
    if kb.comment:
        yield comment_lines(kb.comment, "//") + "\n"
    for name, namespace in sorted(printer.used_prefixes.items()):
        yield printer.declaration(name, namespace) + "\n"
    if printer.used_prefixes:
        yield "\n"
    yield from pieces


def usable_prefixes(kb: KnowledgeBase) -> list[tuple[str, str]]:
    """The author's prefixes under names that SWSL allows, then the well-known ones."""
    names: dict[str, str] = {}
    for name, namespace in [*spellable(kb.prefixes), *KNOWN_PREFIXES.items()]:
        if namespace:
            names.setdefault(namespace, name)
    return spellable((name, namespace) for namespace, name in names.items())


def _statements(statements: Iterable[Statement], printer: Printer) -> Iterator[str]:
    previous: Statement | None = None
    comments = Comments("//")
    for statement in statements:
        if previous and _topic(previous) != _topic(statement):
            yield "\n"
        yield comments.before(statement.origin)
        is_cited = not (isinstance(statement, Facts) or statement.origin.comment)
        cited = statement.origin.cited if is_cited else ""
        if cited and (previous is None or cited != previous.origin.cited):
            yield "// " + " ".join(cited.split()) + "\n"
        yield printer.statement(statement) + "\n"
        previous = statement


def _topic(statement: Statement) -> object:
    """A blank line stands where this changes: between kinds, and between predicates' rules."""
    if statement.origin.comment:
        return statement.origin.comment
    if isinstance(statement, Rule):
        return [atom.name for atom in atoms([statement.head])]
    return type(statement)
