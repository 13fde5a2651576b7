"""The comment at the end of a file in the plain form, which says what its short names stand for.

    not_flies = neg flies
    <http://example.org/not_Flies> = neg <http://example.org/Flies>
    foaf:... = <http://xmlns.com/foaf/0.1/...>
    ... = <http://example.org/...>

The last line puts every other symbol in a namespace. A file's reader knows nothing of the table:
the names are put back in the statements that it gives.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field

from .names import percent_decoded
from .outline import NAME_TABLE
from .short_names import described, description
from .terms import NIL, Iri, Symbol, Term

_HEADING = re.compile(rf"{re.escape(NAME_TABLE)}[ \t]*\n")
_ENTRY = re.compile(r"[#;/ ]+  (\S+) = (\S+(?: (?!-->)\S+)*)(?: -->)?[ \t]*(?:\n|\Z)")
_ANY = "..."
_NAMESPACE = re.compile(r"<(.*)\.\.\.>")


@dataclass
class NameTable:
    """``prefixes`` holds namespaces by prefix. The empty prefix is that of symbols."""

    names: dict[Symbol | Iri, Symbol | Iri] = field(default_factory=dict)
    prefixes: dict[str, str] = field(default_factory=dict)

    def __bool__(self) -> bool:
        return bool(self.names or self.prefixes)

    def expanded(self, term: Term) -> Term:
        if not isinstance(term, Symbol | Iri) or term is NIL:
            return term
        if term in self.names:
            return self.names[term]
        if isinstance(term, Symbol):
            return Iri(self.prefixes[""] + term.name) if "" in self.prefixes else term
        prefix, colon, local = term.text.partition(":")
        is_short = prefix and colon and prefix in self.prefixes
        return Iri(self.prefixes[prefix] + local) if is_short else term

    def text(self) -> str:
        """Without comment marks. No two hyphens meet in it, which XML forbids there."""
        lines = [
            f"{prefix}{':' * bool(prefix)}{_ANY} = {description(Iri(namespace + _ANY), '')}"
            for prefix, namespace in sorted(self.prefixes.items())
        ]
        for short, name in self.names.items():
            lines.append(f"{description(short, '')} = {description(name, local_name(short))}")
        return "\n  ".join([NAME_TABLE, *lines]).replace("--", "-%2D") if lines else ""


def local_name(name: Symbol | Iri) -> str:
    return name.name if isinstance(name, Symbol) else re.split("[#/:]", name.text)[-1]


def tables_in(text: str) -> Iterator[tuple[int, NameTable]]:
    """Each table of a text, after the offset of its heading."""
    for heading in _HEADING.finditer(text):
        table, end = NameTable(), heading.end()
        while entry := _ENTRY.match(text, end):
            key, meaning, end = entry[1], entry[2], entry.end()
            if not key.endswith(_ANY):
                short = described(key, "")
                table.names[short] = described(meaning, local_name(short))
            elif namespace := _NAMESPACE.fullmatch(meaning):
                prefix = percent_decoded(key.removesuffix(_ANY).removesuffix(":"))
                table.prefixes[prefix] = percent_decoded(namespace[1])
        yield heading.start(), table


def table_in(text: str) -> NameTable:
    """The table that ends a text which has just been written. It may be empty."""
    tables = [table for _, table in tables_in(text)]
    return tables[-1] if tables else NameTable()
