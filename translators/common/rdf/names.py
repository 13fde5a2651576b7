"""How one output document spells its IRIs and blank nodes."""

import re
from collections import Counter
from collections.abc import Container, Iterable

from sweethub.model import Iri, Term
from sweethub.model.vocabulary import AUX, OWL, RDF, RDFS, RESERVED, XSD, is_skolem

from ..plain_names import PlainNames
from .terms import SYMBOL, iri_text, is_well_formed, read_iri

SWRL = "http://www.w3.org/2003/11/swrl#"
SWRLB = "http://www.w3.org/2003/11/swrlb#"
SWRL_VARIABLE = "urn:swrl:var#"

STANDARD_PREFIXES = {
    "rdf": RDF,
    "rdfs": RDFS,
    "owl": OWL,
    "xsd": XSD,
    "swrl": SWRL,
    "swrlb": SWRLB,
}
_OUR_PREFIXES = {"var": SWRL_VARIABLE, "symbol": SYMBOL, "aux": AUX}

# The subset that Turtle, XML, JSON-LD and OWL's functional syntax all allow. JSON-LD would take
# a prefix that is named like a URI scheme for that scheme.
_PREFIX = re.compile(r"(?![Xx][Mm][Ll]|(?:urn|file|tag|mailto|https?)$)(?:[A-Za-z][A-Za-z0-9_-]*)?")
_LETTER = "A-Za-z_\u00c0-\u00d6\u00d8-\u00f6\u00f8-\u02ff\u0388-\u1fff\u3041-\ud7a3"
LOCAL_NAME = re.compile(rf"(?=[^\W\d])[{_LETTER}](?:(?=\w)[{_LETTER}0-9]|-)*")


def local_start(iri: str) -> int:
    """Where the namespace of an IRI ends."""
    return max(iri.rfind("#"), iri.rfind("/"), iri.rfind(":")) + 1


class Base:
    """The namespace that most of these names are in, if references can be relative to it."""

    def __init__(self, names: Iterable[Term]) -> None:
        texts = (name.text for name in names if isinstance(name, Iri))
        counts = Counter(text[: local_start(text)] for text in texts)
        usable = (namespace for namespace, _ in counts.most_common() if _is_base(namespace))
        self.namespace = next(usable, "")
        self.iri = self.namespace.removesuffix("#")

    def reference(self, iri: str) -> str:
        """``#local`` or ``local``, or else the whole IRI."""
        is_inside = self.namespace and iri.startswith(self.namespace)
        is_local = is_inside and LOCAL_NAME.fullmatch(iri, len(self.namespace))
        return iri.removeprefix(self.iri) if is_local else iri


def _is_base(namespace: str) -> bool:
    """Not every parser resolves against other schemes, or against an IRI without a path."""
    is_plain = re.fullmatch(r"https?://[^/?#]+(?:/[\w.~-]+)*(?:/|/[\w.~-]+#)", namespace, re.ASCII)
    is_own = namespace not in STANDARD_PREFIXES.values()
    return bool(is_plain) and is_own and is_well_formed(namespace)


class Names:
    """Abbreviates IRIs by the author's prefixes or the standard ones, and numbers blank nodes.

    ``used`` holds the prefixes that have served so far, so lay out a document's header last.
    """

    def __init__(
        self, prefixes: Iterable[tuple[str, str]], plain: PlainNames | None = None
    ) -> None:
        self._plain = plain if plain and plain.is_wanted else None
        self.used: dict[str, str] = {}
        self._prefixes: dict[str, str] = {}
        self._blank_nodes: dict[Term, str] = {}
        own = [(name, iri) for name, iri in prefixes if STANDARD_PREFIXES.get(name, iri) == iri]
        for name, namespace in [*STANDARD_PREFIXES.items(), *own, *_OUR_PREFIXES.items()]:
            self.declare(name, namespace)

    def declare(self, name: str, namespace: str) -> None:
        if not self.has_prefix(name) and _PREFIX.fullmatch(name) and is_well_formed(namespace):
            self._prefixes.setdefault(namespace, name)

    def has_prefix(self, name: str) -> bool:
        return name in self._prefixes.values()

    def give_up(self, names: Container[str]) -> None:
        """Use none of these as a prefix."""
        self._prefixes = {iri: name for iri, name in self._prefixes.items() if name not in names}

    def default_to(self, namespace: str) -> None:
        """Give the empty prefix to a namespace, unless the author has given it to another."""
        if not self.has_prefix(""):
            self._prefixes[namespace] = ""

    def split(self, iri: str) -> tuple[str, str] | None:
        """The prefix and local name of an IRI, if it has them."""
        start = local_start(iri)
        namespace, local = iri[:start], iri[start:]
        if namespace not in self._prefixes or not LOCAL_NAME.fullmatch(local):
            return None
        return self.use(namespace), local

    def use(self, namespace: str) -> str:
        """The prefix of a namespace. One that has none gets a new one."""
        number = 0
        while namespace not in self._prefixes:
            number += 1
            if not self.has_prefix(f"ns{number}"):
                self._prefixes[namespace] = f"ns{number}"
        self.used[self._prefixes[namespace]] = namespace
        return self._prefixes[namespace]

    def iri(self, iri: str) -> str:
        """``prefix:local``, or else ``<iri>``."""
        if self._plain and iri.startswith(RESERVED):
            name = read_iri(iri)
            iri = iri if self._plain(name) is name else iri_text(self._plain(name))
        parts = self.split(iri)
        return f"{parts[0]}:{parts[1]}" if parts else f"<{iri}>"

    def table(self) -> str:
        """The comment that ends a file in the plain form, if `iri` has shortened any name."""
        return self._plain.comment("#") if self._plain else ""

    def name(self, term: Term) -> str:
        """A name as Turtle and the functional syntax write it."""
        return f"_:{self.blank_node(term)}" if is_skolem(term) else self.iri(iri_text(term))

    def blank_node(self, term: Term) -> str:
        return self._blank_nodes.setdefault(term, f"b{len(self._blank_nodes) + 1}")
