"""SILK, stated as its differences from SWSL."""

import re
from collections.abc import Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import (
    Constraint,
    Forall,
    Formula,
    Implies,
    Iri,
    KnowledgeBase,
    Origin,
    Rule,
    Source,
    Statement,
    Symbol,
    Term,
)
from sweethub.model import vocabulary as names
from sweethub.model.datatypes import TEMPORAL_FUNCTORS
from sweethub.model.formulas import disjoin, negate
from sweethub.model.notation import term_text
from sweethub.model.notation.terms import VALUE_CONSTRUCTORS, quoted
from sweethub.model.traversal import map_children

from ..common.parsing import ParseError
from .reader import FileReader
from .statements import StatementParser
from .tokens import STRING, Lexicon
from .writer import FilePrinter, usable_prefixes, write_file

_ANGLED_IRI = r"<[A-Za-z][\w+.-]*:[^\s<>\"]*>"
# Any other name that starts with an underscore is a skolem.
_NOT_SKOLEMS = sorted({*VALUE_CONSTRUCTORS, *(f.name for f in TEMPORAL_FUNCTORS), "_serialize"})
_SILK_STRICT = Iri(names.SILK + "strict")
_TAG = (Symbol("tag"), Iri(names.SILK + "tag"))
_ID = (Symbol("id"), Iri(names.SILK + "id"))


def read_silk(source: Source, sink: Sink, context: Context) -> None:
    FileReader(SilkParser(source, context), sink).read()


def write_silk(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    return write_file(kb, SilkPrinter(usable_prefixes(kb)), context)


class SilkParser(StatementParser):
    lexicon = Lexicon(
        end=";",
        prefix_mark=":",
        iri=f"_{STRING}|{_ANGLED_IRI}",
        skolem=rf"(?!(?:{'|'.join(_NOT_SKOLEMS)})\b)_\w*",
    )
    end_name = "the final ';'"
    member_sign = "#"
    subclass_sign = "##"

    def parse(self, origin: Origin, sink: Sink) -> int:
        if self.kind == ":-" and self.peek(1).text in ("prefix", "include"):
            self.take()
        return super().parse(origin, sink)

    def skolem(self, text: str) -> Iri:
        """``_`` is new wherever it stands; ``_name`` is the same throughout its file."""
        return super().skolem(text) if text == "_" else self.source.skolem("n" + text)

    def label(self, origin: Origin) -> tuple[Term | None, Origin]:
        if not self.accept("@["):
            return super().label(origin)
        label = None
        while True:
            token, key = self.token, self.label_term()
            value = self.label_term() if self.accept("->") else None
            if value is None and key in (names.STRICT, _SILK_STRICT):
                key, value = _TAG[0], key
            if key in _TAG and value is not None:
                if label is not None:
                    raise ParseError(token.start, "a rule has one tag")
                label = value
            elif key in _ID and value is not None:
                origin = replace(origin, label=_id_text(value))
            else:
                message = f"the annotation {term_text(key)} has no meaning here, and is left out"
                self.context.warn("silk-annotation", message, self.places.origin(token.start))
            if not self.accept(","):
                self.expect("]", "',' or ']'")
                return label, origin

    def rule_head(self, head: Formula) -> Formula:
        while isinstance(head, Forall):
            head = head.formula
        return _classical(head)


def _classical(head: Formula) -> Formula:
    """In SILK an implication in a head is a clause, and so works in every direction."""
    head = map_children(head, _classical)
    if isinstance(head, Implies):
        return disjoin([head.conclusion, negate(head.condition)])
    return head


def _id_text(name: Term) -> str:
    return name.name if isinstance(name, Symbol) else term_text(name)


class SilkPrinter(FilePrinter):
    end = " ;"
    prefix_mark = ":"
    member_mark = " # "
    subclass_mark = " ## "

    def declaration(self, name: str, namespace: str) -> str:
        return f":- prefix {name} = {self.full_iri(Iri(namespace))}{self.end}"

    def full_iri(self, iri: Iri) -> str:
        angled = f"<{iri.text}>"
        plain = iri.text.isprintable() and re.fullmatch(_ANGLED_IRI, angled)
        return angled if plain else super().full_iri(iri)

    def symbol(self, symbol: Symbol) -> str:
        if symbol.name.startswith("_") and symbol.name not in _NOT_SKOLEMS:
            return quoted(symbol.name, "'")
        return super().symbol(symbol)

    def label(self, label: Term | None) -> str:
        if label is None:
            return ""
        return "@[strict] " if label is names.STRICT else f"@[tag->{self.term(label)}] "

    def statement(self, statement: Statement) -> str:
        text, name = super().statement(statement), statement.origin.label
        if not name or not isinstance(statement, Rule | Constraint):
            return text
        identity = f"@[id->{self.term(Symbol(name))}"
        if statement.label is None:
            return f"{identity}] {text}"
        return text if name == _id_text(statement.label) else f"{identity}, {text[2:]}"
