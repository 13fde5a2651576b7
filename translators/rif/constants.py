"""Our names and values as RIF constants, and back."""

import json
import re
from urllib.parse import quote, unquote

from sweethub.model import Iri, Source, Symbol, Term, Typed
from sweethub.model.datatypes import LANGUAGE_TAG, PLAIN_LITERAL, as_literal, literal
from sweethub.model.vocabulary import LANG, RESERVED

from .syntax import IRI, LOCAL, MalformedError, Node, const

# RIF's only plain names are local to a document. Ours are not, so they travel as IRIs.
SYMBOL = RESERVED + "symbol:"
# The datatype of what RIF or XML cannot spell: a JSON array of an IRI, or of a literal's parts.
ESCAPED = LANG + "escaped"

_NOT_XML = r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]"
_NOT_IRI = r'[\x00-\x20<>"\ud800-\udfff\ufffe\uffff]'


def symbol_constant(name: str) -> Node:
    is_plain = name.isascii() and name.isidentifier()
    return const(SYMBOL + (name if is_plain else quote(name, safe="", errors="surrogatepass")))


def constant_for(term: Term) -> Node | None:
    """None for a term that is not a name or a literal."""
    if isinstance(term, Symbol):
        return symbol_constant(term.name)
    if isinstance(term, Iri):
        plain = not re.search(_NOT_IRI, term.text) and not term.text.startswith(SYMBOL)
        return const(term.text) if plain else _escaped(term.text)
    typed = as_literal(term)
    if typed is None:
        return None
    lexical, datatype = typed.lexical, typed.datatype
    if typed.language and re.fullmatch(LANGUAGE_TAG, typed.language):
        lexical, datatype = f"{lexical}@{typed.language}", PLAIN_LITERAL
    if (
        datatype.text in (IRI, LOCAL, ESCAPED)
        or re.search(_NOT_XML, lexical)
        or re.search(_NOT_IRI, datatype.text)
        or (isinstance(term, Typed) and literal(lexical, datatype) is not term)
    ):
        return _escaped(typed.lexical, typed.datatype.text, typed.language)
    return const(lexical, datatype.text)


def _escaped(*parts: str) -> Node:
    return const(json.dumps(parts), ESCAPED)


def value_of(constant: Node, source: Source) -> Term:
    text, datatype = constant.text, constant.datatype
    if datatype == IRI:
        if text.startswith(SYMBOL):
            return Symbol(_unquoted(text.removeprefix(SYMBOL)))
        return Iri(text)
    if datatype == LOCAL:
        return source.skolem(quote(text, safe="", errors="surrogatepass"))
    return _unescaped(text) if datatype == ESCAPED else literal(text, Iri(datatype))


def _unquoted(text: str) -> str:
    if "%" not in text:
        return text
    try:
        return unquote(text, errors="surrogatepass")
    except UnicodeDecodeError:
        raise MalformedError(f"the symbol {text!r} is not percent-encoded UTF-8") from None


def _unescaped(text: str) -> Term:
    try:
        parts = json.loads(text)
    except (ValueError, RecursionError):
        parts = None
    match parts:
        case [str(iri)]:
            return Iri(iri)
        case [str(lexical), str(datatype), str(language)]:
            return literal(lexical, Iri(datatype), language)
    raise MalformedError(f"the escaped constant {text!r} is not a JSON array of 1 or 3 strings")


def resolved(reference: str, base: str | None) -> str:
    if not base or re.match(r"[A-Za-z][A-Za-z0-9+.-]*:", reference):
        return reference
    from urllib.parse import urljoin

    try:
        # urljoin drops an empty fragment, with which many namespaces end.
        joined = urljoin(base, reference)
    except ValueError:
        raise MalformedError(f"the IRI <{reference}> cannot be resolved against <{base}>") from None
    return joined + "#" if reference.endswith("#") and not joined.endswith("#") else joined
