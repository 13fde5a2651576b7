"""Writing RDF/XML."""

from collections.abc import Iterable, Iterator
from functools import cache

from sweethub.model import Term
from sweethub.model.datatypes import STRING
from sweethub.model.vocabulary import RDF, RDF_TYPE, is_skolem

from .comments import Remarks
from .layout import Layout
from .names import LOCAL_NAME, Base, Names, local_start
from .terms import iri_text, is_name, literal_parts, with_xml_name
from .triples import Triple

_ESCAPES = str.maketrans(
    {"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;"}
    | {unseen: f"&#{ord(unseen)};" for unseen in "\r\x7f\x85\xa0\u2028\u2029\ufeff"}
)
_SYNTAX_NAMES = "RDF Description ID about parseType resource nodeID datatype li bagID aboutEach"
_NOT_ELEMENTS = {RDF + name for name in _SYNTAX_NAMES.split()}
_OF_XML = ("http://www.w3.org/XML/1998/namespace", "http://www.w3.org/2000/xmlns/")


def xml_text(text: str) -> str:
    return text.translate(_ESCAPES)


def element_namespace(iri: str) -> str | None:
    """What is left of an IRI once an XML name is cut from its end; None if none can be."""
    if iri in _NOT_ELEMENTS or iri.startswith(_OF_XML):
        return None
    for local in LOCAL_NAME.finditer(iri, local_start(iri)):
        if local.end() == len(iri) and "%" not in iri[local.start() - 2 : local.start()]:
            return iri[: local.start()]
    return None


def write_rdfxml(triples: Iterable[Triple], names: Names, remarks: Remarks) -> Iterator[str]:
    names.use(RDF)
    writer = _Writer(Layout(triples), names)
    blocks = [
        remarks.above(root, "  ") + "".join(writer.description(root, 1, top=True))
        for root in writer.layout.roots()
    ]
    yield '<?xml version="1.0" encoding="UTF-8"?>\n<rdf:RDF'
    for name, namespace in sorted(names.used.items()):
        yield f'\n    xmlns{":" if name else ""}{name}="{xml_text(namespace)}"'
    if writer.base.iri:
        yield f'\n    xml:base="{writer.base.iri}"'
    yield ">\n"
    yield from blocks
    yield "</rdf:RDF>\n"


class _Writer:
    def __init__(self, layout: Layout, names: Names) -> None:
        self.layout = layout
        self._names = names
        self._tag = cache(self._element_name)
        self._iri = cache(lambda name: xml_text(iri_text(name)))
        self.base = Base(layout.subjects)
        self._relative = cache(self._relative_iri)

    def description(self, subject: Term, depth: int, top: bool = False) -> Iterator[str]:
        properties = self.layout.take(subject)
        tag = "rdf:Description"
        kinds = properties.get(RDF_TYPE, {})
        if (kind := next(filter(self._can_name_node, kinds), None)) is not None:
            tag = self._tag(kind)
            del kinds[kind]
        labelled = top and not self.layout.needs_no_label(subject)
        start = f"{'  ' * depth}<{tag}{self._reference(subject, 'about') if labelled else ''}"
        if not any(properties.values()):
            yield f"{start}/>\n"
            return
        yield f"{start}>\n"
        for predicate, values in properties.items():
            for value in values:
                yield from self._property(self._tag(predicate), value, depth + 1)
        yield f"{'  ' * depth}</{tag}>\n"

    def _property(self, tag: str, value: Term, depth: int) -> Iterator[str]:
        indent = "  " * depth
        nests = self.layout.nests(value, depth)
        if nests and (items := self.layout.take_collection(value, with_literals=False)):
            yield f'{indent}<{tag} rdf:parseType="Collection">\n'
            for item in items:
                yield from self._item(item, depth + 1)
            yield f"{indent}</{tag}>\n"
        elif nests:
            yield f"{indent}<{tag}>\n"
            yield from self.description(value, depth + 1)
            yield f"{indent}</{tag}>\n"
        elif is_name(value):
            yield f"{indent}<{tag}{self._reference(value, 'resource')}/>\n"
        else:
            typed = literal_parts(value)
            kind = (
                "" if typed.datatype is STRING else f' rdf:datatype="{self._iri(typed.datatype)}"'
            )
            kind = f' xml:lang="{typed.language}"' if typed.language else kind
            yield f"{indent}<{tag}{kind}>{xml_text(typed.lexical)}</{tag}>\n"

    def _item(self, item: Term, depth: int) -> Iterator[str]:
        if self.layout.nests(item, depth):
            yield from self.description(item, depth)
        else:
            yield f"{'  ' * depth}<rdf:Description{self._reference(item, 'about')}/>\n"

    def _relative_iri(self, name: Term) -> str:
        self._names.split(iri := iri_text(name))  # its prefix is declared, for the next reader
        return xml_text(self.base.reference(iri))

    def _reference(self, node: Term, attribute: str) -> str:
        if is_skolem(node):
            return f' rdf:nodeID="{self._names.blank_node(node)}"'
        return f' rdf:{attribute}="{self._relative(node)}"'

    def _can_name_node(self, kind: Term) -> bool:
        if not is_name(kind) or is_skolem(kind):
            return False
        return bool(element_namespace(iri := iri_text(kind)) and self._names.split(iri))

    def _element_name(self, name: Term) -> str:
        iri = iri_text(name)
        if (namespace := element_namespace(iri)) is None:
            iri = with_xml_name(name)
            namespace = iri[: iri.rindex("#") + 1]
        prefix, local = self._names.use(namespace), iri.removeprefix(namespace)
        return f"{prefix}:{local}" if prefix else local
