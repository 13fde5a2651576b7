"""Reading a document's header, frames and rules."""

from collections.abc import Callable, Container
from contextlib import suppress
from dataclasses import replace
from functools import partial

from sweethub.jobs.context import Context
from sweethub.model import Atom, Iri, Source, Term, Typed, Var
from sweethub.model.builtins import builtin_for
from sweethub.model.vocabulary import is_skolem

from ...common.parsing import EOF, ParseError, Token
from ...common.rdf.names import SWRLB
from ...common.rdf.terms import is_name
from ..functional import resolve
from ..structure import Node, Ontology, Part, make, variable
from ..swrl_text import is_builtin_name
from ..vocabulary import LABEL, is_vocabulary
from . import words
from .expressions import NAMES, ExpressionParser

_CODE = "manchester-syntax"
_RELATIONS = {"sameas": "SameIndividualAtom", "differentfrom": "DifferentIndividualsAtom"}


def parse_manchester(source: Source, context: Context) -> Ontology:
    parser = _Parser(source, context, {})
    if any(token.kind == "label" for token in parser.tokens):
        parser = _Parser(source, context, _labels(source, context))
    return parser.parse()


def _labels(source: Source, context: Context) -> dict[str, list[Term]]:
    """A label may be used above the frame that gives it, so the text is read once for them."""
    labels: dict[str, dict[Term, None]] = {}
    for axiom in _Parser(source, context.restarted(), None).parse().axioms:
        if axiom.kind == "AnnotationAssertion" and axiom.args[0] is LABEL:
            text = axiom.args[2].lexical if isinstance(axiom.args[2], Typed) else axiom.args[2]
            labels.setdefault(str(text), {})[axiom.term(1)] = None
    return {text: list(names) for text, names in labels.items()}


class _Parser(ExpressionParser):
    def parse(self) -> Ontology:
        try:
            self._header()
        except ParseError as error:
            self.report(_CODE, error)
            return self.ontology
        self._find_declarations()
        list(self.statements(self._statement, _CODE, words.STARTS))
        return self.ontology

    def skip_statement(self, start: int, ends: Container[str]) -> None:
        while self.kind != EOF and (self.index == start or self.kind not in ends):
            self.take()

    def _header(self) -> None:
        while self.accept("Prefix:"):
            if not self.text.endswith(":"):
                raise self.expected("a prefix, such as ex:")
            prefix = self.take().text[:-1]
            namespace = self.expect("iri", "an IRI in angle brackets").text[1:-1]
            self.ontology.prefixes[prefix] = resolve(namespace, self.base)
        if self.accept("Ontology:") and self.kind in NAMES:
            self.ontology.iri = self.name()
            self.ontology.version = self.name() if self.kind in NAMES else None

    def _find_declarations(self) -> None:
        for keyword, token in zip(self.tokens, self.tokens[1:], strict=False):
            if keyword.kind in words.FRAMES and token.kind in NAMES:
                with suppress(ParseError):  # it is reported when the frame is read
                    name = self.name_of(token, is_subject=True)
                    self.declared.setdefault(name, set()).add(words.FRAMES[keyword.kind])

    def _statement(self) -> None:
        line = self._line()
        if self.accept("Import:"):
            self.ontology.imports.append(Node("Import", (self.name("an IRI"),), line=line))
        elif self.accept("Annotations:"):
            self.ontology.annotations += self.separated(self._annotation)
        elif self.accept("Rule:"):
            self._axiom(self._rule)
        elif keyword := self.accept_any(words.LISTS):
            self._axiom(partial(self._list, words.LISTS[keyword.kind]))
        elif keyword := self.accept_any(words.FRAMES):
            self._frame(words.FRAMES[keyword.kind], line)
        else:
            raise self.expected("a frame, such as Class:, or one of its sections")

    def _line(self) -> int:
        return self.places.line(self.token.start)

    def _axiom(self, read: Callable[[], Node]) -> None:
        notes, line = self._notes(), self._line()
        self.ontology.axioms.append(replace(read(), annotations=notes, line=line))

    def _notes(self) -> tuple[Node, ...]:
        if not self.accept("Annotations:"):
            return ()
        with self.nested():
            return tuple(self.separated(self._annotation))

    def _annotation(self) -> Node:
        notes = self._notes()
        annotation = self.node("Annotation", self.name("an annotation property"), self.value())
        return replace(annotation, annotations=notes)

    def _list(self, kind: str) -> Node:
        if "Classes" in kind:
            return _as_inclusion(self.node(kind, *self.separated(self.expression)))
        parts = self.separated(self.property if "Properties" in kind else self.name)
        flavour = "Data" if any(map(self.is_data_property, parts)) else "Object"
        return self.node(kind.format(flavour), *parts)

    # Frames.

    def _frame(self, entity: str, line: int) -> None:
        notes = self._notes()
        subject = self._item({"Class": "C", "ObjectProperty": "O"}.get(entity, "X"))
        if not (isinstance(subject, Node) or is_vocabulary(subject) or is_skolem(subject)):
            declaration = Node("Declaration", (self.node(entity, subject),), notes, line)
            self.ontology.axioms.append(declaration)
        known = ["Annotations:", *words.SECTIONS[entity], *words.OTHER_SECTIONS.get(entity, ())]
        while self.kind in words.HEADINGS and self.kind not in words.STARTS:
            if self.kind not in known:
                remedy = f"its sections are {' '.join(known)}"
                raise self.error(f"{self.kind} cannot stand in this frame", remedy)
            read = partial(self._entry, entity, subject, self.take().kind)
            if self.kind not in words.STARTS and self.kind != EOF:
                self.separated(partial(self._axiom, read))

    def _item(self, sort: str) -> Part:
        if sort in "CR":
            return self.expression("Object" if sort == "C" else "Data")
        return self.property() if sort == "O" else self.name()

    def _entry(self, entity: str, subject: Part, section: str) -> Node:
        """The axiom that one item of a section states."""
        match section:
            case "Annotations:":
                link = self.name("an annotation property")
                return self.node("AnnotationAssertion", link, subject, self.value())
            case "SuperClassOf:":
                return self.node("SubClassOf", self.expression(), subject)
            case "SuperPropertyOf:":
                return self.node(f"Sub{entity}Of", self.property(), subject)
            case "DisjointUnionOf:":
                return self.node("DisjointUnion", subject, *self.separated(self.expression))
            case "Individuals:":
                return self.node("ClassAssertion", subject, self.name("an individual"))
            case "Types:":
                return self.node("ClassAssertion", self.expression(), subject)
            case "HasKey:":
                return self._key(subject)
            case "Characteristics:":
                return self.node(self._quality(entity), subject)
            case "SubPropertyChain:":
                return self.node("SubObjectPropertyOf", self._chain(), subject)
            case "Facts:":
                negative = "Negative" if self.accept_word("not") else ""
                about, value = self.property(), self.value()
                kind = f"{negative}{'Object' if is_name(value) else 'Data'}PropertyAssertion"
                return self.node(kind, about, subject, value)
        kind, sort = words.SECTIONS[entity][section]
        return self.node(kind, subject, self._item(sort))

    def _quality(self, entity: str) -> str:
        known = words.QUALITIES
        if entity == "DataProperty":
            known = {"Functional": "FunctionalDataProperty"}
        if self.text not in known:
            raise self.expected(" or ".join(known))
        return known[self.take().text]

    def _chain(self) -> Node:
        links = [self.property()]
        while self.accept_word("o"):
            links.append(self.property())
        return self.node("ObjectPropertyChain", *links)

    def _key(self, subject: Part) -> Node:
        """The note puts spaces between the properties, and Protégé commas."""
        links = [self.property()]
        while self.kind in NAMES or (self.kind == "," and self.peek(1).kind in NAMES):
            self.accept(",")
            links.append(self.property())
        data = [link for link in links if self.is_data_property(link)]
        others = make("ObjectProperties", *(link for link in links if link not in data))
        return self.node("HasKey", subject, others, make("DataProperties", *data))

    # Rules.

    def _rule(self) -> Node:
        body = self._atoms()
        self.expect("->", "',' or '->'")
        return make("DLSafeRule", make("Body", *body), make("Head", *self._atoms()))

    def _atoms(self) -> list[Node]:
        if self.kind in ("->", EOF) or self.kind in words.STARTS:
            return []
        atoms = [self._atom()]
        while self.accept_any((",", "^")):
            atoms.append(self._atom())
        return atoms

    def _atom(self) -> Node:
        token = self.token
        if token.text.lower() in _RELATIONS:
            self.take()
            return self.node(_RELATIONS[token.text.lower()], *self.listed("(", self._argument))
        if self.at_data_range():
            return self.node(
                "DataRangeAtom", self.primary("Data"), *self.listed("(", self._argument)
            )
        predicate = self.property() if token.text == "inverse" else self.primary("Object")
        args = self.listed("(", self._argument)
        if builtin := self._builtin(token, predicate, len(args)):
            return self.node("BuiltInAtom", builtin, *args)
        if len(args) == 1:
            return self.node("ClassAtom", predicate, *args)
        flavour = "Data" if self.is_data_property(predicate) else "Object"
        return self.node(f"{flavour}PropertyAtom", predicate, *args)

    def _builtin(self, token: Token, predicate: Part, count: int) -> Term | None:
        """Protégé leaves out the prefix of SWRL's own built-ins."""
        if isinstance(predicate, Node) or predicate in self.declared:
            return None
        standard = Iri(SWRLB + token.text)
        if builtin_for(Atom(standard, tuple(Var(f"v{n}") for n in range(count)))):
            return standard
        return predicate if is_builtin_name(predicate) or count not in (1, 2) else None

    def _argument(self) -> Part:
        if not (token := self.accept("variable")):
            return self.value()
        text = token.text[1:]
        if text[0] != "<" and ":" not in text:
            return variable(text)
        name = Token("iri" if text[0] == "<" else "name", text, token.start)
        return make("Variable", self.name_of(name))


def _as_inclusion(axiom: Node) -> Node:
    """ "A" is equivalent to "A and B" just if A is under B. The note has no other way to say so."""
    match axiom:
        case Node("EquivalentClasses", (lower, Node("ObjectIntersectionOf", (same, upper)))):
            return make("SubClassOf", lower, upper) if lower == same else axiom
    return axiom
