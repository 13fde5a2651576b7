"""SWRL's human form: ``Person(?p) ^ hasAge(?p, ?a) ^ swrlb:greaterThan(?a, 17) -> Adult(?p)``."""

import re
from collections.abc import Callable, Iterator
from functools import cache
from typing import NoReturn

from sweethub.jobs.context import Context
from sweethub.model import Iri, Origin, Source, Symbol, Term
from sweethub.model.datatypes import BOOLEAN, DECIMAL, DOUBLE, STRING, literal
from sweethub.model.notation import term_text
from sweethub.model.notation.terms import quoted

from ..common.rdf.names import STANDARD_PREFIXES, Names
from ..common.rdf.parsing import base_of
from ..common.rdf.terms import SYMBOL, is_name, read_iri, read_literal
from ..common.rdf.turtle import turtle_term
from .functional import IN_BRACKETS, node_text, resolve
from .structure import Node, Ontology, Part, as_node, fault, make, variable, variable_name
from .vocabulary import BUILTIN_LIBRARIES, LABEL, is_standard_datatype, owl

# The libraries that Protégé knows without a declaration.
_PREFIXES = STANDARD_PREFIXES | {
    "sqwrl": "http://sqwrl.stanford.edu/ontologies/built-ins/3.4/sqwrl.owl#",
    **{
        name: f"http://swrl.stanford.edu/ontologies/built-ins/{version}/{name}.owl#"
        for version, names in (("3.3", "swrlx temporal abox tbox"), ("3.4", "swrlm"))
        for name in names.split()
    },
}
_WORD = r"[^\W\d]\w*(?:[.-]\w+)*"
_PREFIX = r"[^\W\d][\w.-]*+"
_NAME = rf"<{IN_BRACKETS}>|(?:{_PREFIX})?:\w(?:\w|-(?!>)|\.(?=\w))*|{_WORD}"
_STRING = r'"(?>[^"\\\n]|\\.)*+"'
_TOKEN = re.compile(
    rf"""(?>\s+|(?:\#|//)[^\n]*)*+(?:
        (?P<prefix>@?(?i:prefix)[\s(]+(?P<short>{_PREFIX})?:\s*=?\s*<(?P<long>{IN_BRACKETS})>[^\S\n]*[.)]?)
      | (?P<label>(?P<title>\w[\w.-]*|{_STRING})[^\S\n]*:(?=\s))
      | (?P<variable>\?(?:\w*:)?\w+(?:-\w+)*)
      | (?P<literal>(?P<text>{_STRING})
            (?:@(?P<language>[A-Za-z0-9-]+)|\^\^(?P<datatype>{_NAME}))?)
      | (?P<number>[+-]?[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?)
      | (?P<arrow>->|=>|→|⇒)
      | (?P<name>{_NAME})
      | (?P<and>\^|∧|&)
      | (?P<mark>\S)
      | (?P<end>\Z))""",
    re.VERBOSE,
)
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|(.))")
_CONTROLS = {"n": "\n", "r": "\r", "t": "\t"}
_RELATIONS = {"sameAs": "SameIndividualAtom", "differentFrom": "DifferentIndividualsAtom"}
_RELATION_IRIS: dict[Term, str] = {owl(word): kind for word, kind in _RELATIONS.items()}
_KEYWORDS = {*_RELATIONS, "true", "false"}


class _SyntaxError(Exception):
    pass


def parse_swrl_text(source: Source, context: Context) -> Ontology:
    return _Parser(source, context).parse()


def _unquoted(text: str) -> str:
    return _ESCAPE.sub(
        lambda m: chr(int(m[1], 16)) if m[1] else _CONTROLS.get(m[2], m[2]), text[1:-1]
    )


class _Parser:
    def __init__(self, source: Source, context: Context) -> None:
        self._source = source
        self._context = context
        self._base = base_of(source, context)
        self._ontology = Ontology()
        self._blank_nodes: dict[str, Term] = {}
        self._tokens = _TOKEN.finditer(source.text)
        self._token = next(self._tokens)

    def parse(self) -> Ontology:
        line, counted = 1, 0
        while (kind := self._token.lastgroup or "") != "end":
            self._context.check_time()
            line += self._source.text.count("\n", counted, self._token.start(kind))
            counted = self._token.start(kind)
            if prefix := self._accept("prefix"):
                self._ontology.prefixes[prefix["short"] or ""] = resolve(prefix["long"], self._base)
                continue
            try:
                self._ontology.axioms.append(self._rule(line))
            except _SyntaxError:
                self._skip_line()
        return self._ontology

    def _rule(self, line: int) -> Node:
        notes: tuple[Node, ...] = ()
        if label := self._accept("label"):
            title = _unquoted(label["title"]) if label["title"][0] == '"' else label["title"]
            notes = (make("Annotation", LABEL, title),)
        body = [] if self._token.lastgroup == "arrow" else self._atoms()
        if self._accept("arrow"):
            empty = self._accept("name", "false") or self._at("mark", ".") or self._at("end")
            head = [] if empty else self._atoms()
        elif self._at("mark", "."):
            body, head = [], body
        else:
            self._fail("expected ^ or ->")
        self._accept("mark", ".")
        return Node("DLSafeRule", (make("Body", *body), make("Head", *head)), notes, line)

    def _atoms(self) -> list[Node]:
        atoms = [self._atom()]
        while self._accept("and") or self._accept("mark", ","):
            atoms.append(self._atom())
        return atoms

    def _atom(self) -> Node:
        token = self._token
        if not self._at("name"):
            self._fail("expected an atom, such as Person(?p)")
        name = self._name(token["name"])
        self._accept("name")
        if not self._accept("mark", "("):
            self._fail("expected (")
        args = self._arguments(1)
        if relation := _RELATIONS.get(token["name"]) or _RELATION_IRIS.get(name):
            node = make(relation, *args)
        elif len(args) not in (1, 2) or is_builtin_name(name):
            node = make("BuiltInAtom", name, *args)
        elif len(args) == 1:
            node = make("DataRangeAtom" if is_standard_datatype(name) else "ClassAtom", name, *args)
        else:
            node = make("ObjectPropertyAtom", name, *args)
        if problem := fault(node):
            self._context.error("swrl-syntax", problem, self._source.origin_at(token.start("name")))
            raise _SyntaxError
        return node

    def _arguments(self, depth: int) -> list[Part]:
        if depth > self._context.settings.limits.nesting:
            raise self._context.over_limit("nesting", self._origin(), "lists nest too deeply")
        args: list[Part] = []
        while not self._accept("mark", ")"):
            if args and not self._accept("mark", ","):
                self._fail("expected , or )")
            nested = self._accept("mark", "(")
            args.append(make("List", *self._arguments(depth + 1)) if nested else self._argument())
        return args

    def _argument(self) -> Part:
        token, kind = self._token, self._token.lastgroup or ""
        text = token[kind]
        part: Part
        if kind == "variable":
            part = variable(text[1:].rpartition(":")[2])
        elif kind == "number":
            part = literal(text, DOUBLE if "e" in text.lower() else DECIMAL)
        elif kind == "name":
            part = literal(text, BOOLEAN) if text in ("true", "false") else self._name(text)
        elif kind == "literal":
            datatype = self._name(token["datatype"]) if token["datatype"] else STRING
            if not isinstance(datatype, Iri):
                self._fail("a datatype is an IRI, such as xsd:integer")
            part = read_literal(_unquoted(token["text"]), datatype, token["language"] or "")
        else:
            self._fail("expected a variable, a name or a literal")
        self._accept(kind)
        return part

    def _name(self, text: str) -> Term:
        prefixes = self._ontology.prefixes
        if text.startswith("<"):
            return read_iri(resolve(text[1:-1], self._base))
        prefix, colon, local = text.rpartition(":")
        if prefix == "_":
            fresh = self._source.skolem(f"n{len(self._blank_nodes)}")
            return self._blank_nodes.setdefault(local, fresh)
        if (namespace := prefixes.get(prefix, _PREFIXES.get(prefix))) is not None:
            return read_iri(namespace + local)
        if not prefix and self._context.settings.base:
            return Iri(self._base + "#" * (self._base[-1] not in "#/:") + local)
        if colon:
            self._fail(f"the prefix {prefix}: is not declared", f"add @prefix {prefix}: <...> .")
        return Symbol(local)

    def _at(self, kind: str, text: str | None = None) -> bool:
        return self._token.lastgroup == kind and text in (None, self._token[kind])

    def _accept(self, kind: str, text: str | None = None) -> re.Match[str] | None:
        if not self._at(kind, text):
            return None
        token, self._token = self._token, next(self._tokens, self._token)
        return token

    def _skip_line(self) -> None:
        end = self._source.text.find("\n", self._token.start(self._token.lastgroup or ""))
        self._tokens = _TOKEN.finditer(
            self._source.text, end if end >= 0 else len(self._source.text)
        )
        self._token = next(self._tokens)

    def _origin(self) -> Origin:
        return self._source.origin_at(self._token.start(self._token.lastgroup or ""))

    def _fail(self, message: str, remedy: str = "") -> NoReturn:
        self._context.error("swrl-syntax", message, self._origin(), remedy)
        raise _SyntaxError


def is_builtin_name(name: Term) -> bool:
    return isinstance(name, Iri) and name.text.startswith(BUILTIN_LIBRARIES)


def rule_text(rule: Node, name: Callable[[Term], str], value: Callable[[Term], str]) -> str:
    def argument(part: Part) -> str:
        if not isinstance(part, Node):
            return name(part) if is_name(part) else value(part)
        if part.kind == "List":
            return f"({', '.join(map(argument, part.args))})"
        return f"?{variable_name(part)}" if part.kind == "Variable" else node_text(part, name)

    def atom(node: Node) -> str:
        parts = list(map(argument, node.args))
        word = next((word for word, kind in _RELATIONS.items() if kind == node.kind), None)
        return f"{word or parts.pop(0)}({', '.join(parts)})"

    body, head = (" ^ ".join(atom(as_node(a)) for a in as_node(side).args) for side in rule.args)
    return f"{body} -> {head or 'false'}".lstrip()


def write_swrl_text(ontology: Ontology, names: Names) -> Iterator[str]:
    """The axioms must all be rules, whose atoms have names for predicates."""

    @cache
    def name(term: Term) -> str:
        text = names.name(term)
        return (
            text[1:] if text[0] == ":" and text[1:] not in _KEYWORDS and "-" not in text else text
        )

    names.default_to(SYMBOL)
    lines = []
    for rule in ontology.axioms:
        titles = [note.term(1) for note in rule.annotations if note.args[0] is LABEL]
        title = "".join(f"{_title(label)}: " for label in titles)
        lines.append(f"{title}{rule_text(rule, name, lambda value: turtle_term(value, names))}\n")
    declared = [(p, iri) for p, iri in sorted(names.used.items()) if p not in STANDARD_PREFIXES]
    yield from (f"@prefix {prefix}: <{iri}> .\n" for prefix, iri in declared)
    yield "\n" if declared else ""
    yield from lines


def _title(label: Term) -> str:
    text = label if isinstance(label, str) else term_text(label)
    return text if re.fullmatch(r"\w+", text) else quoted(text, escape=_escape)


def _escape(code: int) -> str:
    return f"\\u{code:04X}" if code <= 0xFFFF else chr(code)
