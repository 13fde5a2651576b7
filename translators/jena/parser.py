"""Jena's rule syntax. Its tokens end only at brackets, commas, quotes and white space."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from sweethub.jobs.context import Context
from sweethub.model import Compound, Iri, Origin, Source, Symbol, Term, Var
from sweethub.model.datatypes import DOUBLE, INTEGER, parse_value
from sweethub.model.names import FreshVariables
from sweethub.model.vocabulary import OWL, RDF, RDFS, XSD

from ..common.rdf.terms import read_iri, read_literal
from ..common.triple_rules.problems import MalformedError
from ..common.triple_rules.tokens import END, Tokens

_TOKEN = re.compile(
    r"""[\s,]+ | (?:\#|//)[^\n]*
    | (?P<string>'(?>[^'\\]++|\\.)*+'|"(?>[^"\\]++|\\.)*+")
    | (?P<mark>[()\[\]'"])
    | (?P<word>(?:\^\^)?<[^\x00-\x20<>]*:[^\x00-\x20<>]*>|[^\s,()\[\]'"]+)""",
    re.VERBOSE | re.DOTALL,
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
_MOST_ERRORS = 50


class Pattern(NamedTuple):
    subject: Term
    verb: Term
    value: Term


class Call(NamedTuple):
    name: str
    args: tuple[Term, ...]


@dataclass(frozen=True)
class JenaRule:
    name: str
    body: list[Pattern | Call | JenaRule]
    head: list[Pattern | Call | JenaRule]
    backward: bool
    origin: Origin


class Include(NamedTuple):
    target: str
    origin: Origin


class Parser(Tokens):
    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(_TOKEN, source, context)
        self.prefixes: dict[str, str] = {}
        self.fresh = FreshVariables(Var(text[1:]) for text in self.texts if text.startswith("?"))

    def items(self) -> Iterator[JenaRule | Include]:
        errors = 0
        while self.kind != END and errors < _MOST_ERRORS:
            self.context.check_time()
            start, origin = self.index, self.origin()
            try:
                if self.accept("@prefix"):
                    name = self.take().removesuffix(":")
                    self.prefixes[name] = self._directive_argument(origin)
                elif self.accept("@include"):
                    yield Include(self._directive_argument(origin), origin)
                else:
                    yield self._rule()
            except MalformedError as error:
                errors += 1
                self.report("jena-syntax", error)
                self._skip_rule(start)

    def _directive_argument(self, origin: Origin) -> str:
        if self.kind != "word" or self.line() != origin.line:
            raise self.expected("an IRI")
        text = self.take()
        self.accept(".")
        return text.removesuffix(".").removeprefix("<").removesuffix(">")

    def _skip_rule(self, start: int) -> None:
        for index, depth in self.bracket_depths(start):
            if index >= self.index and depth <= 0 and self.texts[index] in (".", "]"):
                return self.seek(index + 1)
        return self.seek_end()

    def _rule(self) -> JenaRule:
        origin = self.origin()
        closer = "]" if self.accept("[") else "."
        name = self.take()[:-1] if self.kind == "word" and self.text.endswith(":") else ""
        left = []
        while self.text not in _ARROWS:
            left.append(self._clause("'->' or '<-'"))
        backward = self.take() == "<-"
        right = []
        while self.text not in (".", "]"):
            right.append(self._clause(f"'{closer}'"))
        self.expect(closer)
        if closer == "]":
            self.accept(".")
        body, head = (right, left) if backward else (left, right)
        return JenaRule(name, body, head, backward, origin)

    def _clause(self, or_else: str) -> Pattern | Call | JenaRule:
        if self.text == "[":
            with self.nested():
                return self._rule()
        if self.text == "(":
            offset, nodes = self.offsets[self.index], self._nodes()
            if len(nodes) != 3:
                raise MalformedError(f"a triple has three parts, not {len(nodes)}", offset)
            return Pattern(*nodes)
        if self.kind != "word" or self.texts[self.index + 1] != "(":
            raise self.expected(f"a triple, a built-in or {or_else}")
        return Call(self.take(), self._nodes())

    def _nodes(self) -> tuple[Term, ...]:
        self.expect("(")
        nodes = []
        with self.nested():
            while not self.accept(")"):
                nodes.append(self._node())
        return tuple(nodes)

    def _node(self) -> Term:
        if self.kind == "string":
            return self._literal()
        if self.kind != "word" or self.text in _ARROWS:
            raise self.expected("a term or ')'")
        if self.texts[self.index + 1] == "(":
            return Compound(Symbol(self.take()), self._nodes())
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
                raise self.malformed(f"{text} is not a number")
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
            raise self.malformed(f"the prefix {prefix}: is not declared", "declare it with @prefix")
        return read_iri(text if namespace is None else namespace + local)

    def _literal(self) -> Term:
        quoted = self.take()[1:-1]
        lexical = re.sub(r"(?s)\\(.)", r"\1", quoted)  # so in Jena, \n is the letter n
        if not self.text.startswith("^^"):
            return lexical
        datatype = self._name(self.text[2:])
        if not isinstance(datatype, Iri):
            raise self.malformed("a datatype must be an IRI")
        self.take()
        return read_literal(lexical, datatype)
