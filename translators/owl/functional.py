"""OWL's functional syntax, with SWRL rules as the OWL API writes them."""

import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import cache, partial
from itertools import groupby
from urllib.parse import urljoin

from sweethub.jobs.context import Context
from sweethub.model import Iri, Origin, Source, Term
from sweethub.model.datatypes import STRING
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.numbers import integer_text, parse_exact

from ..common.parsing import Lexer, Places
from ..common.rdf.comments import OWL_API_NOTES
from ..common.rdf.names import STANDARD_PREFIXES, Names
from ..common.rdf.parsing import base_of
from ..common.rdf.terms import (
    escaped_literal,
    iri_text,
    is_name,
    literal_parts,
    read_iri,
    read_literal,
)
from .structure import SORT_OF, Node, Ontology, Part, fault, sorted_arguments

# An IRI may hold the spaces of Unicode, such as a no-break one.
IN_BRACKETS = r"[^<>\x00-\x20]*"
_NAME = rf"""<{IN_BRACKETS}>|[^\s()<>"=^@\#]*:[^\s()<>"=^\#]*"""
_LEXER = Lexer(
    {
        "declaration": r"Prefix\s*\(\s*(?P<prefix>[^\s():=]*):\s*=\s*"
        rf"<(?P<namespace>{IN_BRACKETS})>\s*\)",
        "open": r"(?P<keyword>[A-Za-z]*+)\s*+\(",
        "close": r"\)",
        "name": _NAME,
        "literal": r'"(?P<text>(?>[^"\\]+|\\.)*+)"'
        rf"(?:@(?P<language>[A-Za-z0-9-]+)|\s*\^\^\s*(?P<datatype>{_NAME}))?",
        "number": r"[0-9]+(?![^\s()])",
        "other": r"[^\s()]+",
    },
    comment=r"#[^\n]*+",
    flags=re.DOTALL,
)
_ESCAPE = re.compile(r'\\(["\\])')
_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_WIDTH = 100
_UNNAMED = ("ObjectProperties", "DataProperties")


def resolve(reference: str, base: str) -> str:
    if _SCHEME.match(reference):
        return reference
    if not reference or reference.startswith("#"):  # urljoin drops an empty fragment
        return base.partition("#")[0] + reference
    try:
        return urljoin(base, reference) + "#" * reference.endswith("#")
    except ValueError:
        return reference


def parse_functional(source: Source, context: Context) -> Ontology:
    parser = _Parser(source, context)
    top = parser.parse()
    if len(top) != 1 or not isinstance(top[0], Node) or top[0].kind != "Ontology":
        message = "expected prefix declarations and then one Ontology(...)"
        raise InputError(Diagnostic("owl-syntax", message, Origin(source, 1)))
    return as_ontology(top[0], parser.prefixes, source, context)


def parse_axiom(text: str, context: Context) -> Node | None:
    """The axiom that `axiom_text` wrote, or None if the text is not one."""
    own = Context(context.settings)
    try:
        parts = _Parser(Source("<axiom>", text), own).parse()
        own.end_step()
    except InputError:
        return None
    node = parts[0] if len(parts) == 1 else None
    return node if isinstance(node, Node) and SORT_OF.get(node.kind) == "axiom" else None


def as_ontology(root: Node, prefixes: dict[str, str], source: Source, context: Context) -> Ontology:
    """Sort the arguments of ``Ontology(...)`` into its parts."""
    ontology = Ontology(annotations=list(root.annotations), prefixes=prefixes)
    for index, part in enumerate(root.args):
        if not isinstance(part, Node) and is_name(part) and index < 2:
            setattr(ontology, "version" if index else "iri", part)
        elif isinstance(part, Node) and part.kind == "Import":
            ontology.imports.append(part)
        elif isinstance(part, Node) and SORT_OF.get(part.kind) == "axiom":
            ontology.axioms.append(part)
        else:
            line = part.line if isinstance(part, Node) else root.line
            context.error("owl-syntax", "expected an axiom", Origin(source, line))
    return ontology


@dataclass
class Draft:
    """A node whose arguments are still being read. It is ``spoilt`` if one of them was wrong."""

    kind: str
    line: int
    args: list[Part] = field(default_factory=list)
    annotations: list[Node] = field(default_factory=list)
    spoilt: bool = False

    def add(self, part: Part | None) -> None:
        if part is None:
            self.spoilt = True
        elif isinstance(part, Node) and part.kind == "Annotation":
            self.annotations.append(part)
        else:
            self.args.append(part)

    def finish(self, source: Source, context: Context) -> Node | None:
        """The node, or None once its fault has been reported."""
        node = Node(self.kind, tuple(self.args), tuple(self.annotations), self.line)
        if self.kind == "Ontology":
            return node
        if not self.spoilt and (problem := fault(node)):
            context.error("owl-syntax", problem, Origin(source, self.line))
            return None
        return None if self.spoilt else node


class _Parser:
    def __init__(self, source: Source, context: Context) -> None:
        self._source = source
        self._context = context
        self._base = base_of(source, context)
        self._names: dict[str, Term | None] = {}
        self._places = Places(source)
        self.prefixes: dict[str, str] = {}

    def parse(self) -> list[Part]:
        stack = [Draft("", 1)]
        outline, start = _LEXER.outline(self._source), 0
        outline.notes = OWL_API_NOTES
        for token in _LEXER.matches(self._source.text):
            match token.lastgroup:
                case "open":
                    start = token.start("open") if len(stack) == 2 else start
                    stack.append(self._open(token, stack))
                case "close" if len(stack) > 1:
                    draft = stack.pop()
                    stack[-1].add(self._close(draft))
                    if len(stack) == 2:
                        outline.statement(start, token.end())
                case "name":
                    stack[-1].add(self._name(token, "name"))
                case "literal":
                    stack[-1].add(self._literal(token))
                case "number":
                    stack[-1].add(parse_exact(token["number"]))
                case "declaration":
                    self.prefixes[token["prefix"]] = resolve(token["namespace"], self._base)
                case "close" | "other" as group:
                    self._error(f"unexpected {token[group][:40]!r}", token.start(group))
                    stack[-1].add(None)
        if len(stack) > 1:
            message = f"{stack[-1].kind}( is never closed"
            self._context.error("owl-syntax", message, Origin(self._source, stack[-1].line))
            self._context.end_step()
        return stack[0].args

    def _open(self, token: re.Match[str], stack: list[Draft]) -> Draft:
        line = self._places.line(token.start("open"))
        if len(stack) > self._context.settings.limits.nesting:
            origin = Origin(self._source, line)
            raise self._context.over_limit("nesting", origin, "brackets nest too deeply")
        kind = token["keyword"]
        if not kind and stack[-1].kind == "HasKey":
            kind = _UNNAMED[len(stack[-1].args) > 1]
        return Draft(kind, line)

    def _close(self, draft: Draft) -> Node | None:
        self._context.check_time()
        if draft.kind == "DatatypeRestriction" and len(draft.args) % 2:
            pairs = zip(draft.args[1::2], draft.args[2::2], strict=True)
            facets = [Draft("FacetRestriction", draft.line, list(pair)) for pair in pairs]
            del draft.args[1:]
            for facet in facets:
                draft.add(facet.finish(self._source, self._context))
        return draft.finish(self._source, self._context)

    def _name(self, token: re.Match[str], group: str) -> Term | None:
        text = token[group]
        if text not in self._names:
            prefix, _, local = text.partition(":")
            namespace = self.prefixes.get(prefix, STANDARD_PREFIXES.get(prefix))
            if text.startswith("<"):
                self._names[text] = read_iri(resolve(text[1:-1], self._base))
            elif prefix == "_":
                self._names[text] = self._source.skolem(f"n{len(self._names)}")
            elif namespace is not None:
                self._names[text] = read_iri(namespace + local.replace("\\", ""))
            else:
                self._error(f"the prefix {prefix}: is not declared", token.start(group))
                self._names[text] = None
        return self._names[text]

    def _literal(self, token: re.Match[str]) -> Term | None:
        datatype = self._name(token, "datatype") if token["datatype"] else STRING
        if not isinstance(datatype, Iri):
            return None
        return read_literal(_ESCAPE.sub(r"\1", token["text"]), datatype, token["language"] or "")

    def _error(self, message: str, offset: int) -> None:
        self._context.error("owl-syntax", message, self._places.origin(offset))


def _parts(node: Node, name: Callable[[Term], str], nested: Callable[[Node], str]) -> list[str]:
    parts = list(map(nested, node.annotations))
    for sort, part in sorted_arguments(node):
        if isinstance(part, Node):
            parts.append(nested(part))
        elif sort == "N" and isinstance(part, int):
            parts.append(integer_text(part))
        else:
            parts.append(name(part) if is_name(part) else value_text(part, name))
    return parts


def node_text(node: Node, name: Callable[[Term], str]) -> str:
    parts = _parts(node, name, partial(node_text, name=name))
    if node.kind == "FacetRestriction":
        return " ".join(parts)
    return f"{'' if node.kind in _UNNAMED else node.kind}({' '.join(parts)})"


def value_text(value: Term, name: Callable[[Term], str]) -> str:
    typed = literal_parts(value)
    if "\r" in typed.lexical:  # the syntax has no escape for it, and line ends are not kept
        typed = escaped_literal(typed)
    text = '"' + typed.lexical.replace("\\", "\\\\").replace('"', '\\"') + '"'
    if typed.language:
        return f"{text}@{typed.language}"
    return text if typed.datatype is STRING else f"{text}^^{name(typed.datatype)}"


def axiom_text(node: Node) -> str:
    """An axiom with full IRIs, which means the same in any file."""
    return node_text(node, lambda name: f"<{iri_text(name)}>")


def write_functional(ontology: Ontology, names: Names) -> Iterator[str]:
    name = cache(names.name)
    title = [f"<{iri_text(iri)}>" for iri in (ontology.iri, ontology.version) if iri is not None]
    nodes = [*ontology.imports, *ontology.annotations, *ontology.axioms]
    sections = [
        "".join([f"{ontology.remarks.above(n)}{_laid_out(n, name)}\n" for n in section])
        for _, section in groupby(nodes, key=_section)
    ]
    yield from (f"Prefix({prefix}:=<{iri}>)\n" for prefix, iri in sorted(names.used.items()))
    yield f"\nOntology({' '.join(title)}\n"
    yield "\n".join(sections)
    yield ")\n"


def _section(node: Node) -> str:
    """A blank line stands where this changes."""
    if node.kind in ("Import", "Annotation", "Declaration", "DLSafeRule"):
        return node.kind
    return "assertions" if node.kind.endswith("Assertion") else "axioms"


def _laid_out(node: Node, name: Callable[[Term], str], indent: str = "") -> str:
    """An expression that is too long for a line has one for each part."""
    text = node_text(node, name)
    if len(indent + text) <= _WIDTH or node.kind in _UNNAMED or node.kind.endswith("Atom"):
        return text
    if len(node.args) <= 3 and not any(isinstance(part, Node) for part in node.args):
        return text
    inner = indent + "    "
    parts = _parts(node, name, lambda part: _laid_out(part, name, inner))
    return f"{node.kind}(" + "".join(f"\n{inner}{part}" for part in parts) + ")"
