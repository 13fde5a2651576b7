"""N3 text to statements, each a list of triples whose parts may be quoted formulas."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import NamedTuple, TypeAlias

from sweethub.jobs.context import Context
from sweethub.model import Source, Term, Var
from sweethub.model.names import stem
from sweethub.model.vocabulary import RDF_TYPE

from ..common.rdf.terms import read_iri
from ..common.rdf.triples import SAME_AS
from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.turtle_terms import TermParser
from .vocabulary import IMPLIED_BY, IMPLIES

_VERBS = {"a": RDF_TYPE, "@a": RDF_TYPE, "=": SAME_AS, "=>": IMPLIES, "<=": IMPLIED_BY[0]}
_CLOSERS = frozenset({".", "]", "}", ""})


@dataclass(eq=False)
class Quoted:
    """``{ ... }``. Its blank nodes and its @forSome names are the variables in ``existential``."""

    triples: list[Triple] = field(default_factory=list)
    existential: list[Var] = field(default_factory=list)
    labels: dict[str, Term] = field(default_factory=dict)


Node: TypeAlias = "Term | Quoted | list[Node]"


class Triple(NamedTuple):
    subject: Node
    verb: Node
    value: Node
    offset: int


class Parser(TermParser):
    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(source, context)
        self._document = self._formula = Quoted()
        self._quantified: dict[Term, Term] = {}
        self._blank_nodes = 0
        self._bare_names = False

    def triples_by_statement(self) -> Iterator[list[Triple]]:
        return self.statements(self._outer_statement, "n3-syntax", ends=(".",))

    def namespace(self, prefix: str) -> str:
        if not prefix and prefix not in self.prefixes:
            return self.base.partition("#")[0] + "#"
        return super().namespace(prefix)

    def _outer_statement(self) -> list[Triple] | None:
        start = self.index
        self._formula = self._document
        self._document.triples = []
        try:
            if self._statement():
                self.expect(".")
        except RefusedError as refusal:
            refusal.report(self.origin(), self.context)
            self.skip_statement(start, ends=(".",))
            return None
        return self._document.triples

    def _statement(self) -> bool:
        """Read one, and say whether a full stop must end it."""
        if self.kind in ("tag", "word") and (dotted := self._directive()) is not None:
            return dotted
        offset = self.token.start
        subject = self._path()
        if self.text not in _CLOSERS:
            self._properties(subject, offset)
        elif isinstance(subject, Quoted):
            raise RefusedError("n3-quoted-formula", "this quoted formula is no part of a triple")
        return True

    def _directive(self) -> bool | None:
        word = self.text.upper() if self.kind == "word" else self.text
        if word in ("@prefix", "PREFIX"):
            self.take()
            self.prefix_declaration()
        elif word in ("@base", "BASE"):
            self.take()
            self.base_declaration()
        elif word in ("@forAll", "@forSome"):
            self._quantifier()
        elif self.accept_word("@keywords"):
            self._bare_names = True
            while self.kind == "word" or self.text == ",":
                self.take()
        else:
            return None
        return word.startswith("@")

    def _quantifier(self) -> None:
        universal = self.take().text == "@forAll"
        if universal and self._formula is not self._document:
            remedy = "declare the variable outside the rule, or use log:forAllIn"
            raise RefusedError("n3-quantifier", "@forAll inside a formula is not read", remedy)
        while self.text not in _CLOSERS:
            name = self._bare_name() if self.kind == "word" else self.name()
            self._quantified[name] = self.fresh(stem(name)) if universal else self._blank()
            if not self.accept(","):
                break

    def _properties(self, subject: Node, offset: int) -> None:
        triples = self._formula.triples
        while True:
            verb, inverse = self._verb()
            while True:
                value = self._path()
                pair = (value, subject) if inverse else (subject, value)
                triples.append(Triple(pair[0], verb, pair[1], offset))
                if not self.accept(","):
                    break
            if self.text != ";":
                return
            while self.accept(";"):
                pass
            if self.text in _CLOSERS:
                return
            offset = self.token.start

    def _verb(self) -> tuple[Node, bool]:
        if self.text in _VERBS:
            return _VERBS[self.take().text], False
        if self.text in ("is", "@is"):
            self.take()
            verb = self._path()
            if not self.accept_word("@of"):
                self.expect_word("of")
            return verb, True
        inverse = self.text == "<-"
        if inverse or self.text in ("has", "@has"):
            self.take()
        return self._path(), inverse

    def _path(self) -> Node:
        node = self._item()
        while self.text in ("!", "^"):
            offset, forward = self.token.start, self.take().text == "!"
            verb, other = self._item(), self._blank()
            pair = (node, other) if forward else (other, node)
            self._formula.triples.append(Triple(pair[0], verb, pair[1], offset))
            node = other
        return node

    def _item(self) -> Node:
        kind = self.kind
        if kind == "name" or kind == "iri":
            name = self.name()
            return self._quantified.get(name, name)
        if kind == "variable":
            return Var(self.take().text[1:])
        if kind == "blank":
            labels, label = self._formula.labels, self.take().text
            return labels.get(label) or labels.setdefault(label, self._blank())
        if self.text in ("(", "[", "{"):
            with self.nested():
                inside = {"(": self._list, "[": self._description, "{": self._quoted}
                return inside[self.take().text]()
        if self.text == "<<":
            raise RefusedError("rdf-triple-term", "a triple term cannot be the value of a fact")
        if kind == "word" and self._bare_names and self.text not in ("true", "false"):
            name = self._bare_name()
            return self._quantified.get(name, name)
        return self.constant()

    def _bare_name(self) -> Term:
        return read_iri(self.namespace("") + self.take().text)

    def _list(self) -> Node:
        return self.until(")", self._path)

    def _description(self) -> Node:
        offset = self.token.start
        node = self._item() if self.accept_word("id") else self._blank()
        if self.text != "]":
            self._properties(node, offset)
        self.expect("]")
        return node

    def _quoted(self) -> Node:
        outer, quantified = self._formula, self._quantified
        self._formula = formula = Quoted()
        self._quantified = dict(quantified)
        try:
            while not self.accept("}"):
                if self._statement() and not self.accept(".") and self.text != "}":
                    raise self.expected("'.' or '}'")
        finally:
            self._formula, self._quantified = outer, quantified
        return formula

    def _blank(self) -> Term:
        if self._formula is self._document:
            self._blank_nodes += 1
            return self.source.skolem(f"b{self._blank_nodes}")
        self._formula.existential.append(self.fresh("_b"))
        return self._formula.existential[-1]
