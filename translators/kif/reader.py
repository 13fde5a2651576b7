"""Reading a KIF or CLIF file. Each axiom becomes an omni rule with an empty body."""

import re

from sweethub.jobs.context import Context
from sweethub.jobs.garbage_collection import collector_paused
from sweethub.jobs.plugins import Sink
from sweethub.model import Iri, Predicate, Row, Rule, Source, Symbol
from sweethub.model.formulas import TRUE
from sweethub.model.vocabulary import BUILTIN
from sweethub.reading.sources import extension

from ..common.sexpressions.forms import (
    Document,
    Form,
    Invalid,
    Node,
    Problem,
    Token,
    Unsupported,
    arguments,
    unquoted,
    word_of,
)
from .dialects import CLIF, KIF, Dialect
from .sentences import SentenceReader
from .sumo import may_be_suo_kif

_CLIF_PHRASE = re.compile(r"\A\s*/[*/]|^\s*\(cl[-:][a-z]", re.MULTILINE)
_CLIF_SENTENCE = re.compile(r"\((?:iff?\s+\(|(?:forall|exists)\s*\(\s*\(?\s*[^\s?@()])")
_MOST_ERRORS = 50


def read_kif(source: Source, sink: Sink, context: Context) -> None:
    _FileReader(Document(source, context), _dialect_of(source), sink).read()


def read_clif(source: Source, sink: Sink, context: Context) -> None:
    _FileReader(Document(source, context), CLIF, sink).read()


def _dialect_of(source: Source) -> Dialect:
    text, suffix = source.text, extension(source.name)
    if text.lstrip().startswith(";"):
        return KIF
    if suffix == ".clif" or _CLIF_PHRASE.search(text):
        return CLIF
    return CLIF if suffix != ".kif" and _CLIF_SENTENCE.search(text) else KIF


class _FileReader:
    def __init__(self, document: Document, dialect: Dialect, sink: Sink) -> None:
        self._document, self._dialect, self._sink = document, dialect, sink
        is_sumo = dialect is KIF and may_be_suo_kif(document.source.text)
        self._sentences = SentenceReader(dialect, document.context, is_sumo)
        self._tables: dict[tuple[str, int], dict[Row, int]] = {}
        self._errors = 0

    def read(self) -> None:
        with collector_paused():
            self._phrases(self._document.nodes(self._dialect.tokens))

    def _phrases(self, nodes: list[Node]) -> None:
        for node in nodes:
            try:
                if not (isinstance(node, Form) and self._add_plain_fact(node)):
                    self._phrase(node)
            except Problem as problem:
                self._document.report(problem)
                self._errors += isinstance(problem, Invalid)
            if self._errors >= _MOST_ERRORS:
                return

    def _add_plain_fact(self, form: Form) -> bool:
        key = (form.head, len(form.items))
        if key not in self._tables and (not form.head or self._sentences.operator(form)):
            return False
        terms = [term for term in map(self._sentences.constant, form.items) if term is not None]
        if len(terms) < len(form.items):
            return False
        if key not in self._tables:
            if not isinstance(terms[0], Symbol | Iri) or form.head.startswith(BUILTIN):
                return False
            predicate = Predicate(terms[0], len(terms) - 1)
            self._tables[key] = self._sink.table(predicate, self._document.origin(form))
        self._tables[key].setdefault(tuple(terms[1:]), self._document.line(form))
        return True

    def _phrase(self, node: Node) -> None:
        operator = self._sentences.operator(node)
        if isinstance(node, Token):
            self._add_axiom(node)
        elif operator in ("cl-text", "cl-ttl"):
            has_name = bool(node.args) and isinstance(node.args[0], Token)
            if has_name:
                self._sink.provides(_name(node.args[0]))
            self._phrases(node.args[has_name:])
        elif operator == "cl-comment":
            self._phrases(arguments(node, 1)[1:])
        elif operator == "cl-imports":
            for target in arguments(node, 1):
                self._sink.include(_name(target), self._document.origin(node), optional=True)
        elif operator.startswith("def"):
            self._phrases(_defining_axioms(node, operator))
        else:
            self._add_axiom(node)

    def _add_axiom(self, node: Node) -> None:
        if isinstance(node, Token) and node.kind == "string":
            raise Invalid(node, "expected a sentence, but found a string")
        formula = self._sentences.axiom(node)
        if formula != TRUE:
            self._sink.add(Rule(formula, origin=self._document.origin(node)))


def _name(node: Node) -> str:
    if not isinstance(node, Token):
        raise Invalid(node, "expected the name of a text")
    return word_of(node) or unquoted(node.text)


def _defining_axioms(form: Form, operator: str) -> list[Node]:
    """The sentences that KIF gives as the content of a definition."""
    name, *parts = arguments(form, 1)
    parts = [part for part in parts if not (isinstance(part, Token) and part.kind == "string")]
    marks = [index for index, part in enumerate(parts) if word_of(part).startswith(":")]
    if not marks:
        return parts
    defined, rest = name, parts[marks[0] :]
    if marks[0] == 1 and isinstance(parts[0], Form):
        defined = Form([name, *parts[0].items], form.start)
    is_sentence = operator in ("defrelation", "deflogical")
    signs = {":=": "<=>", ":=>": "=>", ":<=": "<="} if is_sentence else {":=": "="}
    if marks[0] > 1 or len(rest) != 2 or word_of(rest[0]) not in signs:
        message = f"this form of {operator} is not read"
        raise Unsupported("kif-construct", form, message, "state its axioms as sentences")
    return [
        Form([Token("word", signs[word_of(rest[0])], form.start), defined, rest[1]], form.start)
    ]
