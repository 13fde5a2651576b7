"""How predicates and values are spelled in a Nemo program.

A predicate there has one arity, and at least one argument. One that needs another name for that,
or that is the hub's own, is listed in a note at the top, by which it reads back as it was.
"""

import math
import re
from collections.abc import Iterable, Iterator, Sequence
from fractions import Fraction
from urllib.parse import quote

from sweethub.model import Double, Iri, Predicate, Symbol, Term, Typed, datatypes
from sweethub.model.names import helper_name, stem, without_digest
from sweethub.model.notation import term_text
from sweethub.model.short_names import described, description, identifier_for, numbered
from sweethub.model.vocabulary import AUX, XSD, is_reserved

from ..common.rdf.terms import SYMBOL, escaped_iri
from . import values
from .builtins import BY_UPPER_CASE
from .parser import LANGUAGE, NAME, name_of

VIOLATION = helper_name("constraint_violated")

_QUERY = "query_"
_NAME = re.compile(NAME)
_IRI = re.compile(r"(?![?$=])[^>\s]+")
_LEGEND = re.compile(rf"^%! predicate ({NAME})/([0-9]{{1,4}}) =(?: (.*))?$", re.MULTILINE)


class InexpressibleError(Exception):
    """``lacking`` reads after "Nemo has no"."""

    def __init__(self, code: str, lacking: str, remedy: str = "") -> None:
        super().__init__(lacking)
        self.code, self.message, self.remedy = code, f"Nemo has no {lacking}", remedy


def query_name(number: int) -> Iri:
    return helper_name(f"{_QUERY}{number}")


def is_query(name: Term) -> bool:
    return isinstance(name, Iri) and name.text.startswith(AUX + _QUERY)


def read_legend(text: str) -> dict[str, Predicate]:
    return {
        identifier: Predicate(described(words, identifier), int(arity))
        for identifier, arity, words in _LEGEND.findall(text)
    }


def string(text: str) -> str:
    """Nemo's strings have no escapes."""
    if text.isprintable() and '"' not in text:
        return f'"{text}"'
    if text.isprintable() and '"""' not in text and not text.endswith('"'):
        return f'"""{text}"""'
    return f'URIDECODE("{quote(text, safe=" ,.:;!?()/", errors="replace")}")'


class Spelling:
    """With ``as_doubles``, decimals are written as doubles, on which alone Nemo can compute."""

    def __init__(self, prefixes: Sequence[tuple[str, str]], as_doubles: bool) -> None:
        usable = [
            (n, iri) for n, iri in prefixes if _NAME.fullmatch(n or "a") and _IRI.fullmatch(iri)
        ]
        self._prefixes = {"xsd": XSD, **dict(usable)}
        self._as_doubles = as_doubles
        self._used: set[str] = set()
        self._terms: dict[Term, str] = {}
        self._predicates: dict[Predicate, str] = {}
        self.renamed: dict[Predicate, str] = {}

    def name_predicates(self, predicates: Iterable[Predicate], keeps_digests: bool) -> None:
        """The first to have a name keeps it."""
        ordered = sorted(
            dict.fromkeys(predicates), key=lambda p: (is_reserved(p.name), not p.arity)
        )
        taken: set[Term] = set()
        homeless = []
        for predicate in ordered:
            name = predicate.name
            is_plain = not is_reserved(name) and name not in taken and predicate.arity
            if is_plain and (text := self._tag(name)):
                taken.add(name)
                self._predicates[predicate] = f"<{text}>" if text.upper() in BY_UPPER_CASE else text
            else:
                homeless.append(predicate)
        shorter = {p: None if keeps_digests else without_digest(p.name, "rule") for p in homeless}
        # Those that lose a digest come last, lest they take another helper's name.
        for predicate, short in sorted(shorter.items(), key=lambda entry: bool(entry[1])):
            identifier = numbered(
                _wish(Iri(short) if short else predicate.name),
                lambda text: Symbol(text) in taken or text.upper() in BY_UPPER_CASE,
            )
            taken.add(Symbol(identifier))
            noted = predicate._replace(name=helper_name(identifier)) if short else predicate
            self._predicates[predicate] = self.renamed[noted] = identifier

    def predicate(self, predicate: Predicate) -> str:
        return self._predicates[predicate]

    def legend(self) -> Iterator[str]:
        for (name, arity, _), identifier in self.renamed.items():
            assert isinstance(name, Symbol | Iri)
            words = description(name, identifier)
            if (
                described(words, identifier) is not name
            ):  # a symbol that is one of the legend's words
                words = f"%{ord(words[0]):02X}{words[1:]}"
            yield f"%! predicate {identifier}/{arity} = {words}".rstrip() + "\n"

    def prefix_lines(self) -> Iterator[str]:
        for name, namespace in self._prefixes.items():
            if name in self._used:
                yield f"@prefix {name}: <{namespace}> .\n"

    def term(self, term: Term) -> str:
        if term not in self._terms:
            is_name = isinstance(term, Symbol | Iri)
            self._terms[term] = self._constant(term) if is_name else self._literal(term)
        return self._terms[term]

    def _tag(self, name: Term) -> str | None:
        """A name as a predicate has it, if it can be written so."""
        return self._abbreviated(_iri_text(name))

    def _abbreviated(self, text: str) -> str | None:
        if _NAME.fullmatch(text):
            return text
        for prefix, namespace in self._prefixes.items():
            if text.startswith(namespace) and _NAME.fullmatch(text, len(namespace)):
                self._used.add(prefix)
                return f"{prefix}:{text.removeprefix(namespace)}"
        return f"<{text}>" if text.isprintable() and _IRI.fullmatch(text) else None

    def _constant(self, name: Term) -> str:
        if (text := self._tag(name)) is None:
            return f"IRI({string(_iri_text(name))})"
        return f"<{_iri_text(name)}>" if text.startswith(("true", "false")) else text

    def _literal(self, term: Term) -> str:
        if isinstance(term, str):
            return string(term)
        if isinstance(term, Fraction) and self._as_doubles and abs(term) < 10**300:
            return repr(float(term))
        if isinstance(term, Double) and not math.isfinite(term.value):
            raise InexpressibleError("nemo-value", "infinity or NaN")
        if isinstance(term, Double) or values.is_integer(term):
            return repr(term.value) if isinstance(term, Double) else str(term)
        if (literal := datatypes.as_literal(term)) is None:
            raise InexpressibleError("unsupported-functions", f"function terms: {term_text(term)}")
        return self._typed(literal)

    def _typed(self, literal: Typed) -> str:
        text = string(literal.lexical)
        if literal in (datatypes.TRUE_VALUE, datatypes.FALSE_VALUE):
            return literal.lexical
        if values.is_float(literal):
            return literal.lexical + ("f" if "." in literal.lexical else ".0f")
        if literal.language:
            is_quoted = text.startswith('"') and re.fullmatch(LANGUAGE, literal.language)
            return (
                f"{text}@{literal.language}"
                if is_quoted
                else f"STRLANG({text}, {string(literal.language)})"
            )
        datatype = self._abbreviated(literal.datatype.text)
        if datatype is None or not text.startswith('"') or not _is_accepted(literal):
            raise InexpressibleError("nemo-value", f"way to write {term_text(literal)}")
        return f"{text}^^{datatype}"


def _is_accepted(literal: Typed) -> bool:
    try:
        values.typed_literal(literal.lexical, literal.datatype)
    except ValueError:
        return False
    return True


def _iri_text(name: Term) -> str:
    """A symbol that looks like an IRI is escaped, and so is an IRI that looks like a symbol."""
    assert isinstance(name, Symbol | Iri)
    text = name.name if isinstance(name, Symbol) else name.text
    if name_of(text) is name:
        return text
    return (
        escaped_iri(name) if isinstance(name, Iri) else SYMBOL + quote(text, "", errors="replace")
    )


def _wish(name: Term) -> str:
    assert isinstance(name, Symbol | Iri)
    wish = identifier_for(name) if is_reserved(name) else stem(name)
    return wish if wish[0].isalpha() else f"p{wish}"
