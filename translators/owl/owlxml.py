"""OWL/XML, which has one element for each constructor of the functional syntax."""

from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.model import Iri, Source, Term, Typed
from sweethub.model.datatypes import STRING
from sweethub.model.numbers import integer_text, parse_exact
from sweethub.model.vocabulary import OWL, is_skolem
from sweethub.reading.xml_input import WHITE_SPACE, Element, origin_of, parse_xml

from ..common.rdf.comments import keep_comments
from ..common.rdf.names import STANDARD_PREFIXES, Names
from ..common.rdf.parsing import base_of
from ..common.rdf.rdfxml import xml_text
from ..common.rdf.terms import iri_text, is_name, literal_parts, read_iri, read_literal
from .functional import Draft, as_ontology, resolve
from .structure import ENTITY_OF_SORT, Node, Ontology, Part, sorted_arguments
from .vocabulary import DECLARATIONS, rdf

XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
XML_BASE = "{http://www.w3.org/XML/1998/namespace}base"

# The constructors whose first argument is an attribute, and that attribute.
_ATTRIBUTES = {"FacetRestriction": "facet", "BuiltInAtom": "IRI", "Variable": "IRI"}


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def parse_owlxml(source: Source, context: Context) -> Ontology:
    root = parse_xml(source, context)
    keep_comments(source, "rdfxml")
    if local_name(root) != "Ontology":
        context.error("owl-syntax", "the root of OWL/XML is <Ontology>", origin_of(root, source))
        return Ontology()
    return _Reader(root, source, context).ontology()


class _Reader:
    def __init__(self, root: Element, source: Source, context: Context) -> None:
        self._root = root
        self._source = source
        self._context = context
        self._base = resolve(root.get(XML_BASE, ""), base_of(source, context))
        self._blank_nodes: dict[str, Term] = {}
        self._prefixes = {
            prefix.get("name", ""): resolve(prefix.get("IRI", ""), self._base)
            for prefix in root.iterchildren("{*}Prefix")
        }

    def ontology(self) -> Ontology:
        draft = Draft("Ontology", origin_of(self._root, self._source).line)
        for attribute in ("ontologyIRI", "versionIRI"):
            if iri := self._root.get(attribute):
                draft.add(self._iri(iri))
        for child in self._root:
            self._context.check_time()
            if local_name(child) != "Prefix":
                draft.add(self._part(child))
        root = Node(draft.kind, tuple(draft.args), tuple(draft.annotations), draft.line)
        return as_ontology(root, self._prefixes, self._source, self._context)

    def _part(self, element: Element, declared: bool = False) -> Part | None:
        kind, text = local_name(element), element.text or ""
        if kind in DECLARATIONS and not declared:
            return self._entity(element)
        match kind:
            case "IRI":
                return self._iri(text.strip(WHITE_SPACE))
            case "AbbreviatedIRI":
                return self._expand(text.strip(WHITE_SPACE), element)
            case "Literal":
                return self._literal(element)
            case "AnonymousIndividual":
                fresh = self._source.skolem(f"n{len(self._blank_nodes)}")
                return self._blank_nodes.setdefault(element.get("nodeID", ""), fresh)
        return self._node(kind, element)

    def _node(self, kind: str, element: Element) -> Node | None:
        draft = Draft(kind, origin_of(element, self._source).line)
        if kind == "Import":
            draft.add(self._iri((element.text or "").strip(WHITE_SPACE)))
        elif kind in DECLARATIONS or kind in _ATTRIBUTES:
            draft.add(self._entity(element, _ATTRIBUTES.get(kind, "IRI")))
        elif (count := element.get("cardinality")) is not None:
            draft.add(parse_exact(count) if count.isascii() and count.isdigit() else count)
        data_keys = list(element.iterchildren("{*}DataProperty")) if kind == "HasKey" else []
        for child in element:
            if child not in data_keys:
                draft.add(self._part(child, declared=kind == "Declaration"))
        if kind == "HasKey":
            keys = [Draft("ObjectProperties", draft.line, draft.args[1:])]
            keys.append(Draft("DataProperties", draft.line))
            del draft.args[1:]
            for child in data_keys:
                keys[1].add(self._entity(child))
            for group in keys:
                draft.add(group.finish(self._source, self._context))
        return draft.finish(self._source, self._context)

    def _entity(self, element: Element, attribute: str = "IRI") -> Term | None:
        if (iri := element.get(attribute)) is not None:
            return self._iri(iri)
        if (abbreviated := element.get("abbreviatedIRI")) is not None:
            return self._expand(abbreviated, element)
        self._error(f"<{local_name(element)}> has no {attribute}", element)
        return None

    def _iri(self, reference: str) -> Term:
        return read_iri(resolve(reference, self._base))

    def _expand(self, abbreviated: str, element: Element) -> Term | None:
        prefix, local = abbreviated.split(":", 1) if ":" in abbreviated else ("", abbreviated)
        namespace = self._prefixes.get(prefix, STANDARD_PREFIXES.get(prefix))
        if namespace is None:
            self._error(f"the prefix {prefix}: is not declared", element)
            return None
        return read_iri(namespace + local)

    def _literal(self, element: Element) -> Term:
        datatype = Iri(resolve(element.get("datatypeIRI", STRING.text), self._base))
        if datatype is rdf("PlainLiteral"):  # here the language is never part of the text
            datatype = STRING
        return read_literal(element.text or "", datatype, element.get(XML_LANG, ""))

    def _error(self, message: str, element: Element) -> None:
        self._context.error("owl-syntax", message, origin_of(element, self._source))


def write_owlxml(ontology: Ontology, names: Names) -> Iterator[str]:
    nodes = [*ontology.imports, *ontology.annotations, *ontology.axioms]
    blocks = [ontology.remarks.above(n, "  ") + "".join(_element(n, names, 1)) for n in nodes]
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<Ontology xmlns="{OWL}"'
    for attribute, iri in (("ontologyIRI", ontology.iri), ("versionIRI", ontology.version)):
        if iri is not None:
            yield f'\n    {attribute}="{xml_text(iri_text(iri))}"'
    yield ">\n"
    for name, namespace in sorted(names.used.items()):
        yield f'  <Prefix name="{name}" IRI="{xml_text(namespace)}"/>\n'
    yield from blocks
    yield "</Ontology>\n"


def _element(node: Node, names: Names, depth: int) -> Iterator[str]:
    indent, kind = "  " * depth, node.kind
    if kind == "Import":
        yield f"{indent}<Import>{xml_text(iri_text(node.term(0)))}</Import>\n"
        return
    if kind in DECLARATIONS:
        yield f"{indent}{_leaf(kind, node.term(0), names)}\n"
        return
    arguments, attribute = list(sorted_arguments(node)), ""
    if kind in _ATTRIBUTES:
        attribute = f' {_ATTRIBUTES[kind]}="{xml_text(iri_text(node.term(0)))}"'
    elif kind.endswith("Cardinality") and isinstance(node.args[0], int):
        attribute = f' cardinality="{integer_text(node.args[0])}"'
    elif kind == "HasKey":
        arguments[1:] = [*sorted_arguments(node.node(1)), *sorted_arguments(node.node(2))]
    children = [*(("", note) for note in node.annotations), *arguments[bool(attribute) :]]
    closes = bool(children) or not attribute  # not every parser takes <Head/>
    yield f"{indent}<{kind}{attribute}{'' if closes else '/'}>\n"
    for sort, part in children:
        if isinstance(part, Node):
            yield from _element(part, names, depth + 1)
        else:
            yield f"{indent}  {_leaf(ENTITY_OF_SORT.get(sort, 'IRI'), part, names)}\n"
    if closes:
        yield f"{indent}</{kind}>\n"


def _leaf(entity: str, term: Term, names: Names) -> str:
    if not is_name(term):
        return literal_element("Literal", "datatypeIRI", literal_parts(term))
    if is_skolem(term) and entity in ("NamedIndividual", "IRI"):
        return f'<AnonymousIndividual nodeID="{names.blank_node(term)}"/>'
    iri = iri_text(term)
    short = ":".join(names.split(iri) or ())
    if entity == "IRI":
        tag = "AbbreviatedIRI" if short else "IRI"
        return f"<{tag}>{short or xml_text(iri)}</{tag}>"
    return f'<{entity} {"abbreviatedIRI" if short else "IRI"}="{short or xml_text(iri)}"/>'


def literal_element(tag: str, datatype_attribute: str, typed: Typed) -> str:
    kind = f' {datatype_attribute}="{xml_text(typed.datatype.text)}"'
    if typed.language or typed.datatype is STRING:
        kind = f' xml:lang="{typed.language}"' if typed.language else ""
    return f"<{tag}{kind}>{xml_text(typed.lexical)}</{tag}>"
