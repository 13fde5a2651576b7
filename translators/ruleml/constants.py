"""Reading names and values: the leaves of a document."""

import re
from collections.abc import Callable, Mapping
from functools import partial
from urllib.parse import urljoin

from lxml import etree

from sweethub.model import Iri, Source, Symbol, Term, Typed
from sweethub.model.datatypes import literal
from sweethub.model.numbers import parse_exact
from sweethub.model.vocabulary import RDF, XSD
from sweethub.reading.xml_input import Element

from .elements import (
    DATATYPE,
    IRI_ATTRIBUTES,
    XML_LANG,
    XSI_TYPE,
    Invalid,
    Refusal,
    attribute,
    check_attributes,
    is_ruleml_namespace,
    kind,
    leaf_text,
)
from .spelling import NUMERAL, OURS, XS, percent_encoded, token, unescaped, xml_text

_SCHEME = re.compile(r"[A-Za-z][A-Za-z0-9+.-]*:")
_XML_LITERAL = Iri(RDF + "XMLLiteral")
# The types that OO jDREW has built in. Its files put them in any namespace, or in none.
_BUILT_IN_TYPES = {
    "Integer": Iri(XSD + "integer"),
    "Real": Iri(XSD + "decimal"),
    "Numeric": Iri(XSD + "decimal"),
    "String": Iri(XSD + "string"),
}


def is_datatype(term: Term | None) -> bool:
    return isinstance(term, Iri) and term.text.startswith(XSD)


def number_or_symbol(text: str) -> Term:
    return parse_exact(text) if NUMERAL.fullmatch(text) else Symbol(text)


def _number_or_string(text: str) -> Term:
    return parse_exact(text.strip()) if NUMERAL.fullmatch(text.strip()) else text


class Constants:
    """The constants of one document."""

    def __init__(self, root: Element, source: Source, base: str | None) -> None:
        self._source, self._base = source, base
        self._root_prefixes = root.nsmap
        self._skolems = 0
        # When all declarations are on the root, a leaf means the same wherever it stands.
        self.uniform = source.text.count("xmlns") == len(root.nsmap) and (
            source.text.count("xml:base") == (root.base is not None)
        )

    def value(self, element: Element) -> Term:
        if kind(element) == "Data" and len(element):
            return _xml_literal(element)
        text = leaf_text(element)
        if reference := attribute(element, *IRI_ATTRIBUTES):
            return self.named_by(element, reference)
        match kind(element):
            case "Ind" | "Data":
                return self.text_reader(element)(text)
            case "Skolem":
                return self._skolem(token(text))
            case "ur":
                return self.named_by(element, text.strip())
        return Symbol(token(text))

    def text_reader(self, element: Element) -> Callable[[str], Term]:
        """How text is read in a name or a ``Data`` with these attributes."""
        if kind(element) in ("Rel", "Fun"):
            return lambda text: Symbol(token(text))
        if kind(element) == "Ind":
            sort = self.declared_type(element)
            if isinstance(sort, Iri) and is_datatype(sort):
                return lambda text: literal(token(text), sort)
            return lambda text: number_or_symbol(token(text))
        if name := attribute(element, XSI_TYPE):
            return partial(literal, datatype=self._qualified(element, name))
        if reference := attribute(element, DATATYPE):
            return partial(literal, datatype=Iri(self._expanded(element, reference)))
        if language := attribute(element, XML_LANG):
            return partial(literal, language=language)
        return _number_or_string

    def declared_type(self, element: Element) -> Term | None:
        text = attribute(element, "type")
        if text in ("", "Thing"):  # everything is a Thing
            return None
        if built_in := _BUILT_IN_TYPES.get(re.split("[:#/]", text)[-1]):
            return built_in
        if text.startswith(("xs:", "xsd:")):
            return self._qualified(element, text)
        return self.named_by(element, text) if ":" in text or "#" in text else Symbol(text)

    def named_by(self, element: Element, reference: str) -> Term:
        """What an IRI, a CURIE or a relative reference in this element names."""
        if not reference.startswith(OURS):
            return Iri(self._expanded(element, reference))
        if (term := unescaped(reference)) is None:
            raise Refusal(element, "ruleml-extension", f"{reference} is not supported here")
        return term

    def _prefixes(self, element: Element) -> Mapping[str | None, str]:
        return self._root_prefixes if self.uniform else element.nsmap

    def _expanded(self, element: Element, reference: str) -> str:
        prefix, colon, local = reference.partition(":")
        namespace = self._prefixes(element).get(prefix or None)
        if colon and namespace and not local.startswith("//"):
            return (XSD if namespace == XS else namespace) + local
        if _SCHEME.match(reference):
            return reference
        try:
            base = urljoin(self._base or "", element.base or "")
            # urljoin drops an empty fragment, which makes another IRI.
            path, mark, fragment = reference.partition("#")
            return urljoin(base.partition("#")[0], path) + mark + fragment
        except ValueError:
            raise Invalid(element, f"{reference!r} cannot be resolved as an IRI") from None

    def _qualified(self, element: Element, name: str) -> Iri:
        prefix, _, local = name.rpartition(":")
        namespace = self._prefixes(element).get(prefix or None)
        if namespace is None and prefix not in ("", "xs", "xsd"):
            raise Invalid(element, f"the prefix of the type {name!r} is not declared")
        if namespace is None or namespace == XS:
            return Iri(XSD + local)
        if is_ruleml_namespace(namespace):  # RuleML 1.02 repeats XML Schema's types
            return Iri(XSD + (local.lower() if local in ("String", "Token") else local))
        return Iri(namespace + ("" if namespace[-1] in "#/:" else "#") + local)

    def _skolem(self, name: str) -> Iri:
        if name:
            return self._source.skolem(percent_encoded(name))
        self._skolems += 1
        return self._source.skolem(f"new:{self._skolems}")


def _xml_literal(data: Element) -> Typed:
    """Structured data, in canonical XML without its indentation."""
    check_attributes(data)
    for inner in data.iterdescendants():
        if kind(inner) in ("Var", "entity"):
            raise Refusal(inner, "ruleml-element", "a variable is not supported inside <Data>")
    parts = [xml_text((data.text or "").strip())]
    for child in data:
        markup = etree.tostring(child, encoding="unicode", with_tail=False)
        parts.append(etree.canonicalize(markup, strip_text=True))
        parts.append(xml_text((child.tail or "").strip()))
    return Typed("".join(parts), _XML_LITERAL)
