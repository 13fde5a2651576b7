"""Reading names, literals, class expressions and data ranges."""

import re
from collections.abc import Callable, Mapping
from urllib.parse import quote

from sweethub.jobs.context import Context
from sweethub.model import Iri, Source, Symbol, Term
from sweethub.model.datatypes import BOOLEAN, DECIMAL, DOUBLE, FLOAT, STRING, literal
from sweethub.model.numbers import parse_exact

from ...common.parsing import Cursor, Lexer, ParseError, Token, any_of
from ...common.rdf.names import STANDARD_PREFIXES
from ...common.rdf.parsing import base_of
from ...common.rdf.terms import read_iri, read_literal
from ..functional import IN_BRACKETS, resolve
from ..structure import Node, Ontology, Part, fault, make
from ..vocabulary import LITERAL, NOTHING, THING, is_standard_datatype
from . import words

_LOCAL = r"[\w%](?>[\w%/#]|-(?!>)|[.:](?=\w)|\\.)*+"
_NAME = rf"(?:[^\W\d][\w.-]*+)?:(?:{_LOCAL})?|{_LOCAL}"
_IRI = rf"<(?!=|[-+]?[0-9.]+[,\]]){IN_BRACKETS}>"  # but not a facet, as in [<5,>1]
LEXER = Lexer(
    {
        "iri": _IRI,
        "literal": r'"(?P<text>(?>[^"\\]+|\\.)*+)"(?:@(?P<language>[A-Za-z0-9-]+))?',
        "label": r"'(?>[^'\\\n]+|\\.)*+'",
        "variable": rf"\?(?:{_IRI}|{_NAME})",
        "number": r"[+-]?(?:[0-9]+(?:\.[0-9]+)?|\.[0-9]+)(?:[eE][+-]?[0-9]+)?[fF]?(?![\w-])",
        "name": _NAME,
        "mark": any_of("( ) [ ] { } , ^^ ^ -> <= >= < >".split()),
    },
    comment=r"#!(?= Annotations:)|#[^\n]*+",  # a rule's annotations are hidden from others
    keywords=words.HEADINGS,
    flags=re.DOTALL,
)
NAMES = ("iri", "name", "label")
_ESCAPE = re.compile(r"""\\(["'\\])""")
_BARE_CLASSES = {"Thing": THING, "Nothing": NOTHING}
_AFTER_A_PROPERTY = {*words.RESTRICTIONS, "onlysome"}


class ExpressionParser(Cursor):
    """``labels`` gives the entities that have each rdfs:label, or is None while they are sought."""

    def __init__(
        self, source: Source, context: Context, labels: Mapping[str, list[Term]] | None
    ) -> None:
        super().__init__(LEXER, source, context)
        self.load_all()
        self.ontology = Ontology()
        self.base = base_of(source, context)
        self.declared: dict[Term, set[str]] = {}
        self._labels = labels
        self._names: dict[str, Term] = {}

    def node(self, kind: str, *args: Part) -> Node:
        node = Node(kind, args)
        if problem := fault(node):
            raise ParseError(self.peek(-1).start, problem)
        return node

    def is_declared(self, name: Part, kind: str) -> bool:
        return not isinstance(name, Node) and kind in self.declared.get(name, ())

    def is_data_property(self, name: Part) -> bool:
        data = self.is_declared(name, "DataProperty")
        return data and not self.is_declared(name, "ObjectProperty")

    # Names and literals.

    def name(self, wanted: str = "a name") -> Term:
        if self.kind not in NAMES:
            raise self.expected(wanted)
        name = self.name_of(self.token)
        self.take()
        return name

    def name_of(self, token: Token, is_subject: bool = False) -> Term:
        if token.text not in self._names:
            read = self._labelled if token.kind == "label" else self._spelled
            self._names[token.text] = read(token, is_subject)
        return self._names[token.text]

    def _spelled(self, token: Token, is_subject: bool) -> Term:
        text = token.text
        if token.kind == "iri":
            return read_iri(resolve(text[1:-1], self.base))
        prefix, colon, local = text.partition(":")
        if not colon:
            known = None if is_subject else (words.DATATYPE_WORDS | _BARE_CLASSES).get(text)
            return known or self._in_default_namespace(text)
        if prefix == "_":
            return self.source.skolem(f"n{len(self._names)}")
        if not prefix:
            return self._in_default_namespace(local)
        namespace = self.ontology.prefixes.get(prefix, STANDARD_PREFIXES.get(prefix))
        if namespace is None and not local:
            raise ParseError(token.start, f"{text} is no keyword of the Manchester syntax")
        if namespace is None:
            remedy = f"add Prefix: {prefix}: <...>"
            raise ParseError(token.start, f"the prefix {prefix}: is not declared", remedy)
        return read_iri(namespace + local.replace("\\", ""))

    def _in_default_namespace(self, local: str) -> Term:
        namespace = self.ontology.prefixes.get("")
        if namespace is None and isinstance(own := self.ontology.iri, Iri):
            namespace = own.text + "#" * (not own.text.endswith(("#", "/")))
        local = local.replace("\\", "")
        return Symbol(local) if namespace is None else read_iri(namespace + local)

    def _labelled(self, token: Token, is_subject: bool) -> Term:
        """Text in single quotes is an entity's label, or else the name of a frame."""
        label = _ESCAPE.sub(r"\1", token.text[1:-1])
        found = [] if self._labels is None else self._labels.get(label, [])
        if len(found) > 1:
            raise ParseError(token.start, f"{len(found)} entities have the label {token.text}")
        own = self._in_default_namespace(quote(label, safe="", errors="surrogatepass"))
        if found or is_subject or self._labels is None or own in self.declared:
            return found[0] if found else own
        message = f"nothing in this file has the label {token.text}"
        raise ParseError(token.start, message, "write its IRI, or give it a frame with that label")

    def is_literal(self, token: Token) -> bool:
        return token.kind in ("literal", "number") or token.text in ("true", "false")

    def value(self) -> Term:
        return self.literal() if self.is_literal(self.token) else self.name("a name or a literal")

    def literal(self) -> Term:
        if not self.is_literal(self.token):
            raise self.expected("a literal")
        token = self.take()
        if token.kind == "name":
            return literal(token.text, BOOLEAN)
        if token.kind == "number" and token.text[-1] in "fF":
            return literal(token.text[:-1], FLOAT)
        if token.kind == "number":
            return literal(token.text, DOUBLE if "e" in token.text.lower() else DECIMAL)
        parts = LEXER.parts(self.source.text, token)
        datatype = self.name("a datatype") if self.accept("^^") else STRING
        if not isinstance(datatype, Iri):
            raise ParseError(token.start, "a datatype is an IRI, such as xsd:integer")
        return read_literal(_ESCAPE.sub(r"\1", parts["text"]), datatype, parts["language"] or "")

    # Expressions. The two flavours, Object and Data, have the same connectives.

    def property(self) -> Part:
        if not self._at_inverse():
            return self.name("a property")
        self.take()
        with self.nested():
            inner = self.bracketed("(", self.property) if self.kind == "(" else self.property()
        return self.node("ObjectInverseOf", inner)

    def _at_inverse(self) -> bool:
        return self.text == "inverse" or (self.text == "inv" and self.peek(1).kind == "(")

    def expression(self, flavour: str = "Object") -> Part:
        def conjunction() -> Part:
            kind = f"{flavour}IntersectionOf"
            return self._joined(kind, ("and", "that"), lambda: self.primary(flavour))

        return self._joined(f"{flavour}UnionOf", ("or",), conjunction)

    def _joined(self, kind: str, connectives: tuple[str, ...], operand: Callable[[], Part]) -> Part:
        operands = [operand()]
        while self.text in connectives:
            self.take()
            operands.append(operand())
        return operands[0] if len(operands) == 1 else self.node(kind, *operands)

    def primary(self, flavour: str) -> Part:
        with self.nested():
            if self.accept_word("not"):
                return self.node(f"{flavour}ComplementOf", self.primary(flavour))
            if self.kind == "(":
                return self.bracketed("(", lambda: self.expression(flavour))
            if self.kind == "{":
                member = self.literal if flavour == "Data" else self.name
                return self.node(f"{flavour}OneOf", *self.listed("{", member))
            if flavour == "Data":
                return self._datatype()
            if self._at_inverse() or self.peek(1).text in _AFTER_A_PROPERTY:
                return self._restriction()
            if self.text in ("and", "or", *words.RESTRICTIONS):
                raise self.expected("a class expression")
            return self.name("a class expression")

    def _datatype(self) -> Part:
        name = self.name("a data range")
        if self.kind != "[":
            return name
        return self.node("DatatypeRestriction", name, *self.listed("[", self._facet))

    def _facet(self) -> Node:
        if facet := words.FACET_WORDS.get(self.text):
            self.take()
        elif self.kind == "iri" or ":" in self.text:
            facet = self.name()
        else:
            raise self.expected("a facet, such as >= or length")
        return self.node("FacetRestriction", facet, self.literal())

    def _restriction(self) -> Node:
        link = self.property()
        if self.text not in _AFTER_A_PROPERTY:
            raise self.expected("some, only, value, min, max, exactly or Self")
        word = self.take().text
        if word == "Self" or (word == "some" and self.accept_word("Self")):
            return self.node("ObjectHasSelf", link)
        if word == "onlysome":
            fillers = self.listed("[", self.expression)
            each = (self.node("ObjectSomeValuesFrom", link, filler) for filler in fillers)
            only = self.node("ObjectAllValuesFrom", link, make("ObjectUnionOf", *fillers))
            return self.node("ObjectIntersectionOf", *each, only)
        kind = words.RESTRICTIONS[word]
        if word == "value":
            flavour = "Data" if self.is_literal(self.token) else "Object"
            return self.node(flavour + kind, link, self.value())
        count = [self._count()] if kind.endswith("Cardinality") else []
        has_filler = not count or self._at_filler()
        is_data = self.is_data_property(link) or (has_filler and self.at_data_range())
        flavour = "Data" if is_data else "Object"
        filler = [self.primary(flavour)] if has_filler else []
        if count and filler in ([THING], [LITERAL]):
            filler = []
        return self.node(flavour + kind, *count, link, *filler)

    def _count(self) -> Term:
        if not (self.text.isascii() and self.text.isdigit()):
            raise self.expected("a whole number")
        return parse_exact(self.take().text)

    def _at_filler(self) -> bool:
        return self.kind in (*NAMES, "(", "{") and self.text not in ("and", "or", "that")

    def at_data_range(self) -> bool:
        """A property may be declared in another file, so what follows it has to tell its kind."""
        ahead = 0
        while self.peek(ahead).text in ("(", "{", "not") and ahead <= self.most_depth:
            ahead += 1
        token = self.peek(ahead)
        if token.kind not in NAMES or self.is_literal(token):
            return self.is_literal(token)
        name = self.name_of(token)
        known = is_standard_datatype(name) or self.is_declared(name, "Datatype")
        return known or self.peek(ahead + 1).kind == "["
