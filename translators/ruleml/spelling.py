"""How names and values are spelled in RuleML, and the IRIs that mark our own extensions.

RuleML normalises white space in names, and XML has no way to write most control characters. A name
or value that would not come back unchanged is written as an IRI that holds it, percent-encoded.
"""

import re
from collections.abc import Container
from urllib.parse import quote, unquote

from sweethub.model import Iri, Symbol, Term, Var
from sweethub.model.builtins import arithmetic
from sweethub.model.datatypes import as_literal, literal
from sweethub.model.vocabulary import LANG, RESERVED, XSD

NAMESPACE = "http://ruleml.org/spec"
XS = XSD.removesuffix("#")
XSI = "http://www.w3.org/2001/XMLSchema-instance"
OURS = RESERVED + "ruleml:"
DECLARED_PREFIXES = {"xs": XS, "xsi": XSI, "sweethub": OURS}

# Relations, styles and constructors that stand for what RuleML has no markup for.
LABEL = OURS + "label"
AGGREGATE = OURS + "aggregate"
AGGREGATE_ATOM = OURS + "aggregateAtom"  # (function, operator, limit, ..., reified elements...)
CHOICE = OURS + "choice"  # likewise
DISJUNCTION = OURS + "disjunction"  # (reified elements...)
CONDITIONAL = OURS + "conditional"  # (terms..., a reified rule from condition to literal)
HOLDS = OURS + "holds"  # (reified literal), for a Naf that the schemas allow in no conclusion
EXTERNAL = OURS + "external"  # (reified atom, value)
SCOPED = OURS + "scoped"
SENSOR = OURS + "sensor"
EFFECTOR = OURS + "effector"
MUTEX = OURS + "mutex"
DEFEATER = OURS + "defeater"
LIST = OURS + "list"
OPEN_LIST = OURS + "openList"  # its last argument is the tail
APPLY = OURS + "apply"  # its first argument is the functor

PLEX = Iri(LANG + "plex")  # the functor of a Plex that has slots, and so is not a list
FUNCTION = RESERVED + "function:"  # the relations that interpreted functions become

OPERATORS = {
    "+": arithmetic.ADD,
    "-": arithmetic.SUBTRACT,
    "*": arithmetic.MULTIPLY,
    "/": arithmetic.DIVIDE,
}

# With a leading zero it is a code, not a number.
NUMERAL = re.compile(r"-?(0|[1-9][0-9]*)(\.[0-9]+)?")
_ABSOLUTE_IRI = re.compile(r"([A-Za-z][A-Za-z0-9.-]*):(\S+)")
_PREFIX = re.compile(r"(?!(?i:xml)|urn$)[A-Za-z_][A-Za-z0-9_-]*")
_NAMESPACE = re.compile(r"[a-z]+:(//[\w.-]+(:\d+)?(?=[/#]|$)|(?!/))[\w./:~-]*(#[\w.-]*)?", re.A)
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def token(text: str) -> str:
    return " ".join(text.split())


def is_token(text: str) -> bool:
    return bool(text) and text.isprintable() and token(text) == text


def is_plain_iri(text: str, prefixes: Container[str]) -> bool:
    """Whether an attribute with this text is read as this IRI, where the prefixes are declared."""
    parts = _ABSOLUTE_IRI.fullmatch(text)
    if parts is None or not text.isprintable() or text.startswith(OURS):
        return False
    return parts[1] not in prefixes or parts[2].startswith("//")


def is_declarable(prefix: str, namespace: str) -> bool:
    """Whether one of the author's prefixes can stand as an XML namespace beside ours."""
    return (
        bool(_PREFIX.fullmatch(prefix) and _NAMESPACE.fullmatch(namespace))
        and prefix not in DECLARED_PREFIXES
        and namespace not in (XS, XSI, OURS, NAMESPACE)
        and not namespace.startswith(("http://www.w3.org/XML/", "http://www.w3.org/2000/xmlns"))
    )


def fits_xml(text: str) -> bool:
    return text.isprintable() or not _NOT_XML.search(text)


def xml_text(text: str) -> str:
    text = text.replace("&", "&amp;").replace("<", "&lt;").replace(">", "&gt;")
    if text.isprintable():
        return text
    return "".join([c if c.isprintable() else f"&#{ord(c)};" for c in text])


def xml_attribute(text: str) -> str:
    return '"' + xml_text(text).replace('"', "&quot;") + '"'


def percent_encoded(text: str) -> str:
    return quote(text, safe="", errors="surrogatepass")


def _decoded(text: str) -> str:
    return unquote(text, errors="surrogatepass")


def escaped(term: Term) -> str:
    """The IRI that holds a symbol, an IRI or a literal."""
    if isinstance(term, Symbol):
        parts = ["symbol", term.name]
    elif isinstance(term, Iri):
        parts = ["iri", term.text]
    elif isinstance(term, str):
        parts = ["string", term]
    elif typed := as_literal(term):
        parts = ["literal", typed.lexical, typed.datatype.text, typed.language]
    else:
        raise TypeError(f"{term!r} is not a constant")
    return OURS + ":".join(map(percent_encoded, parts))


def unescaped(iri: str) -> Term | None:
    """The inverse of `escaped`, or None for any other IRI under `OURS`."""
    try:
        parts = [_decoded(part) for part in iri.removeprefix(OURS).split(":")]
    except UnicodeDecodeError:
        return None
    match parts:
        case ["symbol", name]:
            return Symbol(name)
        case ["iri", text]:
            return Iri(text)
        case ["string", text]:
            return text
        case ["literal", lexical, datatype, language]:
            return literal(lexical, Iri(datatype), language)
    return None


def variable_text(variable: Var) -> str:
    name = variable.name
    return name if is_token(name) and name[0] != "%" else "%" + percent_encoded(name)


def variable_named(text: str) -> Var:
    """The inverse of `variable_text`."""
    if text.startswith("%"):
        try:
            decoded = Var(_decoded(text[1:]))
        except UnicodeDecodeError:
            return Var(text)
        if variable_text(decoded) == text:
            return decoded
    return Var(text)
