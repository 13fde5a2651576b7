"""RIF's presentation syntax to its abstract syntax."""

from collections.abc import Callable

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Source
from sweethub.model.datatypes import DECIMAL, DOUBLE, INTEGER, PLAIN_LITERAL, STRING
from sweethub.model.formulas import AGGREGATE_FUNCTIONS

from ..common.parsing import EOF, Cursor, ParseError
from . import scanner
from .comments import keep_comments
from .constants import resolved, symbol_constant
from .reader import read_document
from .scanner import unquoted
from .syntax import (
    IRI,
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
    priority_of,
)

_INFIXES = {"=": "Equal", "#": "Member", "##": "Subclass"}
_NEGATIONS = {"Naf": "Naf", "Neg": "Neg", "Not": "INeg", "INeg": "INeg"}
_OF_MANY = ("And", "Or", "Mutex")
_OF_ONE = ("Query", "Defeater", "Assert", "Modify", "Execute")
_KEYWORDS = frozenset(
    {*_NEGATIONS, *_OF_MANY, *_OF_ONE, *QUANTIFIERS, *OTHER_ACTIONS}
    | {"If", "Then", "Do", "Sensor", "Effector", "Document", "Group", "Prefix", "Import", "Base"}
)
_OPENING = ("(", "[", "{", "${", "(*")
_CLOSING = (")", "]", "}", "*)")
_ENDING = frozenset({*_CLOSING, ":-", EOF})
_REMEDIES = {",": "RIF separates items by white space", '"': "close the string"}


def read(source: Source, sink: Sink, context: Context) -> None:
    keep_comments(source)
    read_document(parse(source, context), source, sink, context)


def parse(source: Source, context: Context) -> Document:
    return _Parser(source, context).document()


def _as_term(node: Node) -> Node:
    """A call of a built-in looks the same as a formula and as a term."""
    if node.tag == "External":
        return Node("External", (Node("Expr", node.parts[0].parts),))
    return node


class _Parser(Cursor):
    too_deep_message = "brackets nest too deeply"

    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(scanner.LEXER, source, context)
        self._document = Document()
        self._prefixes = {**STANDARD_PREFIXES, **dict(source.prefixes)}
        self._base = context.settings.base
        self._leaves: dict[str, Node] = {}  # the constants and variables, by their tokens

    def document(self) -> Document:
        try:
            self._file()
            if self.kind != EOF:
                raise self.expected("the end of the file")
        except ParseError as error:
            self.report("rif-syntax", error)
        return self._document

    def remedy(self) -> str:
        return _REMEDIES.get(self.text, "")

    def _place(self, offset: int) -> tuple[int, int]:
        return self.places.line(offset), self.places.column(offset)

    def _file(self) -> None:
        self._skip_annotation_of("Document")
        if self.accept_word("Document"):
            self.expect("(")
            self._directives()
            if self.text == "Group":
                self._group()
            if not self.accept(")"):
                raise self.expected("a directive, 'Group' or ')'")
            return
        self._directives()
        if self.text == "Group":
            self._group()
        elif self.kind != EOF:
            content = bare_document(self._sentence())
            self._document.sentences, self._document.bare = content.sentences, content.bare

    def _skip_annotation_of(self, *keywords: str) -> None:
        """Nothing of these annotations is kept, and their prefixes may not be declared yet."""
        if self.text == "(*":
            start = self.index
            self._skip_brackets(self.token.start)
            if self.text not in keywords:
                self.seek(start)

    def _skip_brackets(self, beyond: int) -> None:
        """Move on to just after a bracket past ``beyond`` that closes all that were opened."""
        depth = 0
        while self.kind != EOF and (depth or self.text not in _CLOSING):
            depth += (self.text in _OPENING) - (self.text in _CLOSING)
            done = not depth and self.text in _CLOSING and self.token.start >= beyond
            self.take()
            if done and self.text not in (":-", "Then", *_INFIXES):
                return

    def _directives(self) -> None:
        while True:
            self._skip_annotation_of("Import", "Group")
            if self.text not in ("Dialect", "Base", "Prefix", "Import"):
                return
            line, column = self._place(self.token.start)
            keyword = self.take().text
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
                    *([] if self.text == ")" else [self._bracketed_iri()]),
                ]
                node = Node("Import", tuple(map(const, iris)), line=line, column=column)
                self._document.imports.append(node)
            self.expect(")")

    def _name(self) -> str:
        return self.expect("name", "a name").text

    def _bracketed_iri(self) -> str:
        if self.kind != "constant" or self.text[0] != "<":
            raise self.expected("an IRI in angle brackets")
        return self._iri(self.take().text)

    def _behavior(self, priority: int) -> int:
        """Note a group's strategy, and give its priority."""
        while self.kind == "constant":
            node = self._constant(self.text)
            if node.datatype == IRI:
                line, _ = self._place(self.token.start)
                self._document.strategies.append(Node("Const", text=node.text, line=line))
            else:
                try:
                    priority = priority_of(node.text)
                except MalformedError as error:
                    raise self.error(str(error)) from None
            self.take()
        return priority

    def _group(self, priority: int = 0) -> None:
        self.expect_word("Group")
        priority = self._behavior(priority)
        self.expect("(")
        with self.nested():
            while True:
                self._facts()
                self._skip_annotation_of("Group")
                if self.text == "Group":
                    self._group(priority)
                elif self.kind == EOF or self.text in _CLOSING:
                    self.expect(")")
                    return
                else:
                    self._sentence_or_report(priority)

    def _facts(self) -> None:
        """A short cut through a run of plain facts."""
        offset, sentences, known = self.token.start, self._document.sentences, self._leaves
        while found := scanner.FACT.match(self.source.text, offset):
            tag = str(found.lastgroup)
            tokens = [found["first"], *scanner.CONSTANT.findall(found[tag])]
            try:
                parts = tuple([known.get(token) or self._constant(token) for token in tokens])
            except ParseError:
                break
            fact = flat_fact(tag, parts)
            start = found.start("first")
            fact.line, fact.column = self.places.line(start), self.places.column(start)
            sentences.append(fact)
            offset = found.end()
            self.context.check_time()
        if offset > self.token.start:
            self.move_to(offset)

    def _sentence_or_report(self, priority: int) -> None:
        self.context.check_time()
        self.forget()
        start, offset = self.index, self.token.start
        try:
            self._document.sentences.append(self._sentence())
            self._document.sentences[-1].priority = priority
            self.outline.statement(offset, self.taken_end)
        except ParseError as error:
            fault = self.token.start
            self.report("rif-syntax", error)
            self.seek(start)
            self._skip_brackets(fault)

    def _sentence(self) -> Node:
        line, column = self._place(self.token.start)
        annotation = self._annotation()
        node = self._formula()
        if self.accept(":-"):
            node = Node("Implies", (self._formula(), node))
        return Node(node.tag, node.parts, node.text, node.datatype, line, column, annotation)

    def _annotation(self) -> tuple[Node, ...]:
        if self.kind != "(*":
            return ()
        self.take()
        with self.nested():
            return self._until("*)", self._formula)

    def _until(self, closing: str, item: Callable[[], Node]) -> tuple[Node, ...]:
        items = []
        while self.kind != closing:
            if self.kind in _ENDING:
                raise self.expected(repr(closing))
            items.append(item())
        self.take()
        return tuple(items)

    def _bracketed(self, *items: Callable[[], Node]) -> tuple[Node, ...]:
        self.expect("(")
        parts = tuple([item() for item in items])
        self.expect(")")
        return parts

    def _formula(self) -> Node:
        if self.kind == "(*":
            self._annotation()
        with self.nested():
            if self.text == "(":
                return self._bracketed(self._sentence)[0]
            return self._keyword_formula() if self.text in _KEYWORDS else self._atomic()

    def _keyword_formula(self) -> Node:
        keyword = self.text
        if keyword in ("Then", "Document", "Group", "Prefix", "Import", "Base"):
            raise self.expected("a formula")
        self.take()
        if keyword in QUANTIFIERS:
            return self._quantified(keyword)
        if keyword in _NEGATIONS:
            return Node(_NEGATIONS[keyword], (self._formula(),))
        if keyword in _OF_ONE:
            return Node(keyword, self._bracketed(self._formula))
        if keyword in ("Sensor", "Effector"):
            return Node(keyword, self._bracketed(self._formula, self._term))
        if keyword == "New" and self.text != "(":
            return Node(keyword)
        if keyword == "If":
            condition = self._formula()
            self.expect_word("Then")
            return Node("Implies", (condition, self._formula()))
        self.expect("(")
        parts = self._until(")", self._action if keyword == "Do" else self._formula)
        return Node(keyword, tuple(map(_as_term, parts)) if keyword == "Retract" else parts)

    def _action(self) -> Node:
        if self.text == "(":
            return Node("actionVar", self._bracketed(self._variable, self._formula))
        return self._formula()

    def _quantified(self, keyword: str) -> Node:
        parts = [self._variable()]
        while self.kind == "variable":
            parts.append(self._variable())
        if keyword == "Forall" and self.accept_word("such"):
            self.expect_word("that")
            while True:
                while self.text != "(":
                    parts.append(Node("pattern", (self._formula(),)))
                inside = self._bracketed(self._sentence)
                if self.text != "(":
                    return Node(keyword, (*parts, *inside))
                parts.append(Node("pattern", inside))  # a pattern may stand in brackets too
        return Node(keyword, (*parts, *self._bracketed(self._sentence)))

    def _variable(self) -> Node:
        self._annotation()
        token = self.expect("variable", "a variable").text
        if token not in self._leaves:
            name = token[1:]
            self._leaves[token] = Node("Var", text=unquoted(name) if name[0] == '"' else name)
        return self._leaves[token]

    def _atomic(self) -> Node:
        term = self._term("a formula")
        if self.text in _INFIXES:
            return Node(_INFIXES[self.take().text], (term, self._term()))
        if self.kind == "[":
            self.take()
            return Node("Frame", (term, *self._until("]", lambda: self._slot(self._term()))))
        if term.tag == "External" and term.parts[0].tag == "Expr":
            return Node("External", (Node("Atom", term.parts[0].parts),))
        return Node("Atom", term.parts) if term.tag == "Expr" else term

    def _slot(self, key: Node) -> Node:
        self.expect("->")
        return Node("slot", (key, self._term()))

    def _argument(self) -> Node:
        if self.kind == "name" and self.peek(1).text == "->":
            return self._slot(Node("Name", text=self.take().text))
        term = self._term()
        return self._slot(term) if self.text == "->" else term

    def _term(self, wanted: str = "a term") -> Node:
        if (leaf := self._leaves.get(self.text)) is not None:
            self.take()
            if self.kind != "(":
                return leaf
        else:
            self._annotation()
        with self.nested():
            return self._applied(leaf or self._primary(wanted))

    def _applied(self, term: Node) -> Node:
        if self.text != "(":
            return term
        # Only a constant's arguments may stand apart from it, and a rule in brackets is not those.
        is_apart = self.token.start != self.taken_end
        if is_apart and (term.tag != "Const" or self.peek(1).text in _KEYWORDS):
            return term
        self.take()
        term = Node("Expr", (term, *self._until(")", self._argument)))
        if self.text != "(":
            return term
        with self.nested():
            return self._applied(term)

    def _primary(self, wanted: str) -> Node:
        if self.kind == "constant":
            node = self._constant(self.text)
            self.take()
            return node
        if self.kind == "variable":
            return self._variable()
        if self.accept("${"):
            formula = self._sentence()
            self.expect("}")
            return formula
        if self.kind != "name" or self.text in _KEYWORDS:
            raise self.expected(wanted)
        name = self.take().text
        if name == "External":
            return Node("External", self._bracketed(self._term))
        if name.lower() in AGGREGATE_FUNCTIONS and self.accept("{"):
            parts = (
                Node("Name", text=name.lower()),
                *self._until("|", self._term),
                self._formula(),
            )
            self.expect("}")
            return Node("Aggregate", parts)
        if name == "List":
            return self._list()
        return const(name[1:], LOCAL) if name[0] == "_" else symbol_constant(name)

    def _list(self) -> Node:
        self.expect("(")
        items = []
        while self.text not in (")", "|"):
            items.append(self._term())
        if self.accept("|"):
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
        return self._leaves.setdefault(token, node)

    def _literal(self, text: str, suffix: str) -> Node:
        if suffix.startswith("^^"):
            return const(text, self._iri(suffix[2:]))
        return const(text + suffix, PLAIN_LITERAL.text if suffix else STRING.text)

    def _iri(self, token: str) -> str:
        if token[0] == "<":
            try:
                return resolved(token[1:-1], self._base)
            except MalformedError as error:
                raise self.error(str(error), error.remedy) from None
        prefix, _, local = token.partition(":")
        if prefix not in self._prefixes:
            remedy = f"add Prefix({prefix or 'name'} <...>) before the group"
            raise self.error(f"the prefix {prefix!r} is not declared", remedy)
        return self._prefixes[prefix] + local
