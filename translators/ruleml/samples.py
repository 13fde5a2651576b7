"""A statement as its leaves and the markup around them, by which its twins are recognised."""

import re
from collections.abc import Callable
from typing import TypeAlias

from lxml import etree

from sweethub.model import Term
from sweethub.reading.xml_input import Element

from .constants import Constants
from .elements import IRI_ATTRIBUTES, Refusal, attribute, kind
from .spelling import token, variable_named

# The markup, the leaves as written, and their values: None for one that says more, or is wrong.
Sample: TypeAlias = tuple[tuple[bytes, ...], list[bytes], tuple[Term | None, ...]]


class _Values(dict[bytes, Term | None]):
    """A new leaf is read from its text if its start tag has a reader, and the text no escape."""

    def __init__(self) -> None:
        self.readers: dict[bytes, Callable[[str], Term]] = {}

    def __missing__(self, written: bytes) -> Term:
        start, _, rest = written.partition(b">")
        if start not in self.readers or b"&" in rest:
            raise KeyError(written)
        value = self[written] = self.readers[start](rest.partition(b"<")[0].decode())
        return value


class Sampler:
    """``tags`` are the local names of the elements that count as leaves."""

    def __init__(self, constants: Constants, tags: tuple[str, ...]) -> None:
        self._constants = constants
        self._tags = [f"{{*}}{tag}" for tag in tags]
        # It runs on lxml's own serialisation, where brackets are always markup. That is several
        # times quicker than visiting each element.
        name = rf"(?:[^\s<>:/]++:)?(?:{'|'.join(tags)})"
        self._leaf = re.compile(rf"(<{name}(?: [^<>]*+)?(?:(?<=/)>|/>|>[^<]*+</[^<>]*+>))".encode())
        self._values = _Values()

    def sample(self, statement: Element) -> Sample | None:
        if not self._constants.uniform:
            return None
        pieces = self._leaf.split(etree.tostring(statement, encoding="utf-8", with_tail=False))
        written = pieces[1::2]
        try:
            values = tuple(map(self._values.__getitem__, written))
        except KeyError:
            elements = self.leaves(statement)
            if len(elements) != len(written):  # an entity that was left unresolved
                return None
            values = tuple(map(self._value, written, elements))
        return tuple(pieces[::2]), written, values

    def leaves(self, statement: Element) -> list[Element]:
        return [node for node in statement.iter(*self._tags) if not len(node)]

    def _value(self, written: bytes, leaf: Element) -> Term | None:
        if written not in self._values:
            self._values[written] = self._new_value(written, leaf)
        return self._values[written]

    def _new_value(self, written: bytes, leaf: Element) -> Term | None:
        if kind(leaf) == "Var":
            return variable_named(token(leaf.text or ""))
        if b' type="' in written or kind(leaf) not in ("Ind", "Data", "Rel", "Fun"):
            return None  # a type is a further fact
        try:
            value = self._constants.value(leaf)
        except Refusal:
            return None
        if not attribute(leaf, *IRI_ATTRIBUTES):
            self._values.readers[written.partition(b">")[0]] = self._constants.text_reader(leaf)
        return value
