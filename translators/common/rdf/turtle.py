"""Writing Turtle and N-Triples."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator
from functools import cache

from sweethub.model import Term
from sweethub.model.datatypes import BOOLEAN, DECIMAL, DOUBLE, INTEGER, STRING
from sweethub.model.vocabulary import RDF_TYPE, is_skolem

from .comments import Remarks
from .layout import Layout
from .names import Names
from .terms import iri_text, is_name, literal_parts
from .triples import Triple

_ESCAPES = str.maketrans(
    {"\\": "\\\\", '"': '\\"', "\n": "\\n", "\r": "\\r", "\t": "\\t"}
    | {unseen: f"\\u{ord(unseen):04X}" for unseen in "\x7f\x85\xa0\u2028\u2029\ufeff"}
)
_BARE = {
    INTEGER: re.compile(r"-?[0-9]+"),
    DECIMAL: re.compile(r"-?[0-9]+\.[0-9]+"),
    DOUBLE: re.compile(r"-?[0-9]+\.[0-9]+[eE]-?[0-9]+"),
    BOOLEAN: re.compile("true|false"),
}
_LONG_ESCAPES = _ESCAPES | {ord("\n"): "\n"}
_WIDTH = 100
_INDENT = "    "
_VERB_DEPTH = 4  # a verb is taken to be as wide as so many indents


def quoted_literal(value: Term, write_iri: Callable[[str], str], has_lines: bool = False) -> str:
    """One that ``has_lines`` keeps them, in triple quotes."""
    typed = literal_parts(value)
    quote, escapes = ('"""', _LONG_ESCAPES) if has_lines else ('"', _ESCAPES)
    text = quote + typed.lexical.translate(escapes) + quote
    if typed.language:
        return f"{text}@{typed.language}"
    return text if typed.datatype is STRING else f"{text}^^{write_iri(typed.datatype.text)}"


def turtle_term(term: Term, names: Names) -> str:
    """An RDF term as Turtle, N3 and SPARQL write it."""
    if is_name(term):
        return names.name(term)
    typed = literal_parts(term)
    if typed.datatype in _BARE and _BARE[typed.datatype].fullmatch(typed.lexical):
        return typed.lexical
    return quoted_literal(term, names.iri)


def write_ntriples(triples: Iterable[Triple], names: Names, remarks: Remarks) -> Iterator[str]:
    @cache
    def text(term: Term) -> str:
        if is_skolem(term):
            return names.name(term)
        return f"<{iri_text(term)}>" if is_name(term) else quoted_literal(term, "<{}>".format)

    for subject, predicate, value in dict.fromkeys(triples):
        verb = f"<{iri_text(predicate)}>" if is_skolem(predicate) else text(predicate)
        yield f"{remarks.above(subject)}{text(subject)} {verb} {text(value)} .\n"


def write_turtle(triples: Iterable[Triple], names: Names, remarks: Remarks) -> Iterator[str]:
    statements = list(turtle_statements(triples, names, remarks))
    yield from (f"@prefix {name}: <{iri}> .\n" for name, iri in sorted(names.used.items()))
    was_short = False
    for statement in statements:  # those of one line stand together
        is_short = statement.count("\n") == 1
        yield statement if is_short and was_short else "\n" + statement
        was_short = is_short


def turtle_statements(triples: Iterable[Triple], names: Names, remarks: Remarks) -> Iterator[str]:
    """The document without its prefix declarations."""
    layout = Layout(triples)

    @cache
    def text(term: Term) -> str:
        spelled = turtle_term(term, names)
        has_lines = "\\n" in spelled and "\n" in literal_parts(term).lexical
        return quoted_literal(term, names.iri, has_lines) if has_lines else spelled

    @cache
    def verb(predicate: Term) -> str:
        return "a" if predicate is RDF_TYPE else names.iri(iri_text(predicate))

    def properties(subject: Term, depth: int) -> list[str]:
        return [
            verb(predicate) + objects(values, depth)
            for predicate, values in layout.take(subject).items()
        ]

    def objects(values: Collection[Term], depth: int) -> str:
        """Several that do not fit on the line of their verb have one each, below it."""
        parts = [node(value, depth + (len(values) > 1)) for value in values]
        if len(parts) == 1 or _fits(parts, depth + _VERB_DEPTH):
            return " " + ", ".join(parts)
        return ",".join(_new_line(depth + 1) + part for part in parts)

    def node(value: Term, depth: int) -> str:
        if not layout.nests(value, depth):
            return text(value)
        if (items := layout.take_collection(value)) is not None:
            return _bracket("(", [node(item, depth + 1) for item in items], "", ")", depth)
        return _bracket("[", properties(value, depth + 1), " ;", "]", depth)

    for subject in layout.roots():
        start = "[]" if layout.needs_no_label(subject) else text(subject)
        yield f"{remarks.above(subject)}{start} " + " ;\n    ".join(properties(subject, 1)) + " .\n"


def _fits(parts: list[str], depth: int) -> bool:
    length = sum(len(part) + 2 for part in parts) + len(_INDENT) * depth
    return length < _WIDTH and not any("\n" in part for part in parts)


def _new_line(depth: int) -> str:
    return "\n" + _INDENT * depth


def _bracket(left: str, parts: list[str], separator: str, right: str, depth: int) -> str:
    if _fits(parts, depth + 1):
        return f"{left} {f'{separator} '.join(parts)} {right}"
    inside = separator.join(_new_line(depth + 1) + part for part in parts)
    return left + inside + _new_line(depth) + right
