"""The comment at the end of a file in the plain form, which says what its short names stand for.

    not_flies = neg flies
    <http://example.org/not_Flies> = neg <http://example.org/Flies>
    foaf:... = <http://xmlns.com/foaf/0.1/...>
    ... = <http://example.org/...>

The last line puts every other symbol in a namespace. A file's reader knows nothing of the table:
the names are put back in the statements that it gives.
"""

import re
from dataclasses import dataclass, field

from .names import percent_decoded
from .outline import SHORT_NAMES
from .short_names import described, description
from .terms import NIL, Iri, Symbol, Term

# Prolog, ASP and the others whose readers expand their own tables have another heading.
HEADING = f"{SHORT_NAMES} takes them for."
_START = re.compile(rf"^(?:#|;|//|<!--) {re.escape(HEADING)}\n", re.MULTILINE)
_ENTRY = re.compile(r"[#;/ ]+  (\S+) = (\S+(?: (?!-->)\S+)*)(?: -->)?[ \t]*(?:\n|\Z)")
_ANY = "..."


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
        return "\n  ".join([HEADING, *lines]).replace("--", "-%2D") if lines else ""


def local_name(name: Symbol | Iri) -> str:
    return name.name if isinstance(name, Symbol) else re.split("[#/:]", name.text)[-1]


def table_in(text: str) -> tuple[NameTable, int]:
    """The last table of a text, which may be empty, and where it starts."""
    table = NameTable()
    headings = list(_START.finditer(text)) if HEADING in text else []
    if not headings:
        return table, len(text)
    end = headings[-1].end()
    while entry := _ENTRY.match(text, end):
        key, meaning, end = entry[1], entry[2], entry.end()
        if key.endswith(_ANY):
            prefix = percent_decoded(key.removesuffix(_ANY).removesuffix(":"))
            table.prefixes[prefix] = percent_decoded(meaning[1:].removesuffix(f"{_ANY}>"))
        else:
            short = described(key, "")
            table.names[short] = described(meaning, local_name(short))
    return table, headings[-1].start()
