"""RIF's presentation syntax to its abstract syntax."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Origin, Source
from sweethub.model.datatypes import DECIMAL, DOUBLE, INTEGER, PLAIN_LITERAL, STRING
from sweethub.model.formulas import AGGREGATE_FUNCTIONS

from . import scanner
from .constants import resolved, symbol_constant
from .reader import read_document
from .scanner import Scanner, unquoted
from .syntax import (
    LOCAL,
    OTHER_ACTIONS,
    QUANTIFIERS,
    STANDARD_PREFIXES,
    Document,
    MalformedError,
    Node,
    bare_document,
    const,
    flat_fact,
)

_INFIXES = {"=": "Equal", "#": "Member", "##": "Subclass"}
_NEGATIONS = {"Naf": "Naf", "Neg": "Neg", "Not": "INeg", "INeg": "INeg"}
_OF_MANY = ("And", "Or", "Mutex")
_OF_ONE = ("Query", "Defeater", "Assert")
_KEYWORDS = frozenset(
    {*_NEGATIONS, *_OF_MANY, *_OF_ONE, *QUANTIFIERS, *OTHER_ACTIONS}
    | {"If", "Then", "Do", "Sensor", "Effector", "Document", "Group", "Prefix", "Import", "Base"}
)
_OPENING = ("(", "[", "{", "${", "(*")
_CLOSING = (")", "]", "}", "*)")


def read(source: Source, sink: Sink, context: Context) -> None:
    read_document(parse(source, context), source, sink, context)


def parse(source: Source, context: Context) -> Document:
    return _Parser(source, context).document()


class _Parser(Scanner):
    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(source.text)
        self._source = source
        self._context = context
        self._document = Document()
        self._prefixes = {**STANDARD_PREFIXES, **dict(source.prefixes)}
        self._base = context.settings.base
        self._constants: dict[str, Node] = {}
        self._depth = 0

    def document(self) -> Document:
        try:
            self._file()
            if self.kind != "end":
                raise self.unexpected("the end of the file")
        except MalformedError as error:
            self._report(error)
        return self._document

    def _origin(self) -> Origin:
        return Origin(self._source, *self.place(self.start))

    def _report(self, error: MalformedError) -> None:
        self._context.error("rif-syntax", str(error), self._origin(), error.remedy)

    @contextmanager
    def _nested(self) -> Iterator[None]:
        if self._depth >= self._context.settings.limits.nesting:
            raise self._context.over_limit("nesting", self._origin(), "brackets nest too deeply")
        self._depth += 1
        try:
            yield
        finally:
            self._depth -= 1

    def _file(self) -> None:
        self._skip_annotation_of("Document")
        if self.skip("Document"):
            self.expect("(")
            self._directives()
            if self.token == "Group":
                self._group()
            if not self.skip(")"):
                raise self.unexpected("a directive, 'Group' or ')'")
            return
        self._directives()
        if self.token == "Group":
            self._group()
        elif self.kind != "end":
            content = bare_document(self._sentence())
            self._document.sentences, self._document.bare = content.sentences, content.bare

    def _skip_annotation_of(self, *keywords: str) -> None:
        """Nothing of these annotations is kept, and their prefixes may not be declared yet."""
        if self.token == "(*":
            start = self.start
            self._skip_brackets(start)
            if self.token not in keywords:
                self.move_to(start)

    def _skip_brackets(self, beyond: int) -> None:
        """Move on to just after a bracket past ``beyond`` that closes all that were opened."""
        depth = 0
        while self.kind != "end" and (depth or self.token not in _CLOSING):
            depth += (self.token in _OPENING) - (self.token in _CLOSING)
            done = not depth and self.token in _CLOSING and self.start >= beyond
            self.take()
            if done and self.token not in (":-", "Then", *_INFIXES):
                return

    def _directives(self) -> None:
        while True:
            self._skip_annotation_of("Import", "Group")
            if self.token not in ("Dialect", "Base", "Prefix", "Import"):
                return
            line, column = self.place(self.start)
            keyword = self.take()
            self.expect("(")
            if keyword == "Dialect":
                self._name()
            elif keyword == "Base":
                self._base = self._bracketed_iri()
            elif keyword == "Prefix":
                name = self._name()
                self._prefixes[name] = self._document.prefixes[name] = self._bracketed_iri()
            else:
                iris = [
                    self._bracketed_iri(),
                    *([] if self.token == ")" else [self._bracketed_iri()]),
                ]
                node = Node("Import", tuple(map(const, iris)), line=line, column=column)
                self._document.imports.append(node)
            self.expect(")")

    def _name(self) -> str:
        if self.kind != "name":
            raise self.unexpected("a name")
        return self.take()

    def _bracketed_iri(self) -> str:
        if self.kind != "constant" or self.token[0] != "<":
            raise self.unexpected("an IRI in angle brackets")
        return self._iri(self.take())

    def _group(self) -> None:
        self.expect("Group")
        while self.kind == "constant":  # PRD's strategy and priority: no order matters to asserts
            self.take()
        self.expect("(")
        with self._nested():
            while True:
                self._facts()
                self._skip_annotation_of("Group")
                if self.token == "Group":
                    self._group()
                elif self.kind == "end" or self.token in _CLOSING:
                    return self.expect(")")
                else:
                    self._sentence_or_report()

    def _facts(self) -> None:
        """A short cut through a run of plain facts."""
        offset, sentences, known = self.start, self._document.sentences, self._constants
        while found := scanner.FACT.match(self.text, offset):
            tag = str(found.lastgroup)
            tokens = [found["first"], *scanner.CONSTANT.findall(found[tag])]
            try:
                parts = tuple([known.get(token) or self._constant(token) for token in tokens])
            except MalformedError:
                break
            fact = flat_fact(tag, parts)
            fact.line, fact.column = self.place(found.start("first"))
            sentences.append(fact)
            offset = found.end()
            self._context.check_time()
        self.move_to(offset)

    def _sentence_or_report(self) -> None:
        self._context.check_time()
        start = self.start
        try:
            self._document.sentences.append(self._sentence())
        except MalformedError as error:
            fault = self.start
            self._report(error)
            self.move_to(start)
            self._skip_brackets(fault)

    def _sentence(self) -> Node:
        line, column = self.place(self.start)
        annotation = self._annotation()
        node = self._formula()
        if self.skip(":-"):
            node = Node("Implies", (self._formula(), node))
        return Node(node.tag, node.parts, node.text, node.datatype, line, column, annotation)

    def _annotation(self) -> tuple[Node, ...]:
        if not self.skip("(*"):
            return ()
        with self._nested():
            return self._until("*)", self._formula)

    def _until(self, closing: str, item: Callable[[], Node]) -> tuple[Node, ...]:
        items = []
        while not self.skip(closing):
            if self.kind == "end" or self.token in (*_CLOSING, ":-"):
                raise self.unexpected(repr(closing))
            items.append(item())
        return tuple(items)

    def _bracketed(self, *items: Callable[[], Node]) -> tuple[Node, ...]:
        self.expect("(")
        parts = tuple([item() for item in items])
        self.expect(")")
        return parts

    def _formula(self) -> Node:
        self._annotation()
        with self._nested():
            if self.token == "(":
                return self._bracketed(self._sentence)[0]
            return self._keyword_formula() if self.token in _KEYWORDS else self._atomic()

    def _keyword_formula(self) -> Node:
        keyword = self.token
        if keyword in OTHER_ACTIONS:
            self._skip_brackets(self.start)
            return Node(keyword)
        if keyword in ("Then", "Document", "Group", "Prefix", "Import", "Base"):
            raise self.unexpected("a formula")
        self.take()
        if keyword in QUANTIFIERS:
            return self._quantified(keyword)
        if keyword in _NEGATIONS:
            return Node(_NEGATIONS[keyword], (self._formula(),))
        if keyword in _OF_ONE:
            return Node(keyword, self._bracketed(self._formula))
        if keyword in ("Sensor", "Effector"):
            return Node(keyword, self._bracketed(self._formula, self._term))
        if keyword == "If":
            condition = self._formula()
            self.expect("Then")
            return Node("Implies", (condition, self._formula()))
        self.expect("(")
        return Node(keyword, self._until(")", self._action if keyword == "Do" else self._formula))

    def _action(self) -> Node:
        if self.token == "(":
            return Node("actionVar", self._bracketed(self._variable, self._formula))
        return self._formula()

    def _quantified(self, keyword: str) -> Node:
        parts = [self._variable()]
        while self.kind == "variable":
            parts.append(self._variable())
        if keyword == "Forall" and self.skip("such"):
            self.expect("that")
            while self.token != "(":
                parts.append(Node("pattern", (self._formula(),)))
        return Node(keyword, (*parts, *self._bracketed(self._sentence)))

    def _variable(self) -> Node:
        self._annotation()
        if self.kind != "variable":
            raise self.unexpected("a variable")
        name = self.take()[1:]
        return Node("Var", text=unquoted(name) if name[0] == '"' else name)

    def _atomic(self) -> Node:
        term = self._term("a formula")
        if self.token in _INFIXES:
            return Node(_INFIXES[self.take()], (term, self._term()))
        if self.skip("["):
            return Node("Frame", (term, *self._until("]", lambda: self._slot(self._term()))))
        if term.tag == "External" and term.parts[0].tag == "Expr":
            return Node("External", (Node("Atom", term.parts[0].parts),))
        return Node("Atom", term.parts) if term.tag == "Expr" else term

    def _slot(self, key: Node) -> Node:
        self.expect("->")
        return Node("slot", (key, self._term()))

    def _argument(self) -> Node:
        if self.kind == "name" and self.following() == "->":
            return self._slot(Node("Name", text=self.take()))
        term = self._term()
        return self._slot(term) if self.token == "->" else term

    def _term(self, wanted: str = "a term") -> Node:
        self._annotation()
        with self._nested():
            term = self._primary(wanted)
            return self._applied(term)

    def _applied(self, term: Node) -> Node:
        # Only a constant's arguments may stand apart from it, and a rule in brackets is not those.
        apart = term.tag == "Const" and self.token == "(" and self.following() not in _KEYWORDS
        if self.token != "(" or not (self.touches_previous or apart):
            return term
        self.take()
        term = Node("Expr", (term, *self._until(")", self._argument)))
        if self.token != "(":
            return term
        with self._nested():
            return self._applied(term)

    def _primary(self, wanted: str) -> Node:
        if self.kind == "constant":
            node = self._constant(self.token)
            self.take()
            return node
        if self.kind == "variable":
            return self._variable()
        if self.skip("${"):
            formula = self._sentence()
            self.expect("}")
            return formula
        if self.kind != "name" or self.token in _KEYWORDS:
            raise self.unexpected(wanted)
        name = self.take()
        if name == "External":
            return Node("External", self._bracketed(self._term))
        if name == "List":
            return self._list()
        if name.lower() in AGGREGATE_FUNCTIONS and self.skip("{"):
            parts = (
                Node("Name", text=name.lower()),
                *self._until("|", self._term),
                self._formula(),
            )
            self.expect("}")
            return Node("Aggregate", parts)
        return const(name[1:], LOCAL) if name[0] == "_" else symbol_constant(name)

    def _list(self) -> Node:
        self.expect("(")
        items = []
        while self.token not in (")", "|"):
            items.append(self._term())
        if self.skip("|"):
            items.append(Node("rest", (self._term(),)))
        self.expect(")")
        return Node("List", tuple(items))

    def _constant(self, token: str) -> Node:
        if string := scanner.STRING.match(token):
            node = self._literal(unquoted(string[0]), token[string.end() :])
        elif token[0] in "+-.0123456789":
            datatype = DOUBLE if "e" in token.lower() else DECIMAL if "." in token else INTEGER
            node = const(token, datatype.text)
        else:
            node = const(self._iri(token))
        return self._constants.setdefault(token, node)

    def _literal(self, text: str, suffix: str) -> Node:
        if suffix.startswith("^^"):
            return const(text, self._iri(suffix[2:]))
        return const(text + suffix, PLAIN_LITERAL.text if suffix else STRING.text)

    def _iri(self, token: str) -> str:
        if token[0] == "<":
            return resolved(token[1:-1], self._base)
        prefix, _, local = token.partition(":")
        if prefix not in self._prefixes:
            remedy = f"add Prefix({prefix or 'name'} <...>) before the group"
            raise MalformedError(f"the prefix {prefix!r} is not declared", remedy)
        return self._prefixes[prefix] + local
