"""Jena's rule syntax. Its tokens end only at brackets, commas, quotes and white space."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import NamedTuple

from sweethub.jobs.context import Context
from sweethub.model import Compound, Iri, Origin, Source, Symbol, Term, Var
from sweethub.model.datatypes import DOUBLE, INTEGER, parse_value
from sweethub.model.names import FreshVariables
from sweethub.model.records import record
from sweethub.model.vocabulary import OWL, RDF, RDFS, XSD

from ..common.parsing import Cursor, Lexer, ParseError
from ..common.rdf.terms import read_iri, read_literal

_LEXER = Lexer(
    {
        "string": "|".join(rf"{q}(?>[^{q}\\]++|\\.)*+{q}" for q in "\"'"),
        "mark": r"""[()\[\]'"]""",
        "word": r"""(?:\^\^)?<[^\x00-\x20<>]*:[^\x00-\x20<>]*>|[^\s,()\[\]'"]+""",
    },
    space=r"[\s,]",
    comment=r"(?:#|//)[^\n]*+",
    flags=re.DOTALL,
)
_KNOWN_PREFIXES = {
    "rdf": RDF,
    "rdfs": RDFS,
    "owl": OWL,
    "xsd": XSD,
    "rb": "urn:x-hp-jena:rubrik/",
    "eg": "urn:x-hp:eg/",
}
_SCHEMES = ("http", "https", "urn", "file", "ftp", "mailto")
_ARROWS = ("->", "<-")


class Pattern(NamedTuple):
    subject: Term
    verb: Term
    value: Term


class Call(NamedTuple):
    name: str
    args: tuple[Term, ...]


@record()
class JenaRule:
    name: str
    body: list[Pattern | Call | JenaRule]
    head: list[Pattern | Call | JenaRule]
    backward: bool
    origin: Origin


class Include(NamedTuple):
    target: str
    origin: Origin


class Parser(Cursor):
    expected_message = "expected {wanted}, but found {found}"
    eof_name = "the end"

    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(_LEXER, source, context)
        self.load_all()
        self.prefixes: dict[str, str] = {}
        self.fresh = FreshVariables(Var(t.text[1:]) for t in self.tokens if t.text.startswith("?"))

    def items(self) -> Iterator[JenaRule | Include]:
        return self.statements(self._item, "jena-syntax", ends=(".", "]"))

    def _item(self) -> JenaRule | Include | None:
        origin = self.origin()
        if self.accept_word("@prefix"):
            name = self.take().text.removesuffix(":")
            self.prefixes[name] = self._directive_argument(origin)
            return None
        if self.accept_word("@include"):
            return Include(self._directive_argument(origin), origin)
        return self._rule()

    def _directive_argument(self, origin: Origin) -> str:
        if self.kind != "word" or self.origin().line != origin.line:
            raise self.expected("an IRI")
        text = self.take().text
        self.accept_word(".")
        return text.removesuffix(".").removeprefix("<").removesuffix(">")

    def _rule(self) -> JenaRule:
        origin = self.origin()
        closer = "]" if self.accept("[") else "."
        name = self.take().text[:-1] if self.kind == "word" and self.text.endswith(":") else ""
        left = []
        while self.text not in _ARROWS:
            left.append(self._clause("'->' or '<-'"))
        backward = self.take().text == "<-"
        right = []
        while self.text not in (".", "]"):
            right.append(self._clause(f"'{closer}'"))
        self.expect_word(closer)
        if closer == "]":
            self.accept_word(".")
        body, head = (right, left) if backward else (left, right)
        return JenaRule(name, body, head, backward, origin)

    def _clause(self, or_else: str) -> Pattern | Call | JenaRule:
        if self.text == "[":
            with self.nested():
                return self._rule()
        if self.text == "(":
            offset, nodes = self.token.start, self._nodes()
            if len(nodes) != 3:
                raise ParseError(offset, f"a triple has three parts, not {len(nodes)}")
            return Pattern(*nodes)
        if self.kind != "word" or self.peek(1).text != "(":
            raise self.expected(f"a triple, a built-in or {or_else}")
        return Call(self.take().text, self._nodes())

    def _nodes(self) -> tuple[Term, ...]:
        self.expect("(")
        with self.nested():
            return tuple(self.until(")", self._node))

    def _node(self) -> Term:
        if self.kind == "string":
            return self._literal()
        if self.kind != "word" or self.text in _ARROWS:
            raise self.expected("a term or ')'")
        if self.peek(1).text == "(":
            return Compound(Symbol(self.take().text), self._nodes())
        term = self._word(self.text)
        self.take()
        return term

    def _word(self, text: str) -> Term:
        if text in ("_", "*", "?"):
            return self.fresh()
        if text.startswith("?"):
            return Var(text[1:])
        if text.startswith("_"):
            return self.source.skolem(re.sub(r"\W", "_", text))
        if re.match(r"-?[0-9]", text):
            number = parse_value(text, DOUBLE if "." in text else INTEGER)
            if number is None:
                raise self.error(f"{text} is not a number")
            return number
        return self._name(text)

    def _name(self, text: str) -> Symbol | Iri:
        if text.startswith("<") and text.endswith(">"):
            return read_iri(text[1:-1])
        prefix, colon, local = text.partition(":")
        if not colon:
            return Symbol(text)
        namespace = self.prefixes.get(prefix, _KNOWN_PREFIXES.get(prefix))
        if namespace is None and prefix not in _SCHEMES:
            raise self.error(f"the prefix {prefix}: is not declared", "declare it with @prefix")
        return read_iri(text if namespace is None else namespace + local)

    def _literal(self) -> Term:
        quoted = self.take().text[1:-1]
        lexical = re.sub(r"(?s)\\(.)", r"\1", quoted)  # so in Jena, \n is the letter n
        if not self.text.startswith("^^"):
            return lexical
        datatype = self._name(self.text[2:])
        if not isinstance(datatype, Iri):
            raise self.error("a datatype must be an IRI")
        self.take()
        return read_literal(lexical, datatype)
