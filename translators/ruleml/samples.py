"""A statement as its leaves and the markup around them, by which its twins are recognised."""

import re
from collections.abc import Callable
from typing import NamedTuple

from lxml import etree

from sweethub.model import Term
from sweethub.reading.xml_input import Element

from .constants import Constants
from .elements import IRI_ATTRIBUTES, Refusal, attribute, kind
from .spelling import token, variable_named


class Sample(NamedTuple):
    markup: tuple[bytes, ...]
    leaves: list[bytes]
    values: tuple[Term | None, ...]  # None for a leaf that is more than a value, or is wrong


class Sampler:
    """``tags`` are the local names of the elements that count as leaves."""

    def __init__(self, constants: Constants, tags: tuple[str, ...]) -> None:
        self._constants = constants
        self._tags = [f"{{*}}{tag}" for tag in tags]
        # It runs on lxml's own serialisation, where brackets are always markup. That is several
        # times quicker than visiting each element.
        name = rf"(?:[^\s<>:/]++:)?(?:{'|'.join(tags)})"
        self._leaf = re.compile(rf"(<{name}(?: [^<>]*+)?(?:(?<=/)>|/>|>[^<]*+</[^<>]*+>))".encode())
        self._values: dict[bytes, Term | None] = {}
        self._text_readers: dict[bytes, Callable[[str], Term]] = {}

    def sample(self, statement: Element) -> Sample | None:
        if not self._constants.uniform:
            return None
        pieces = self._leaf.split(etree.tostring(statement, encoding="utf-8", with_tail=False))
        written, known = pieces[1::2], self._values
        if [leaf for leaf in written if leaf not in known and not self._read_text(leaf)]:
            elements = self.leaves(statement)
            if len(elements) != len(written):  # an entity that was left unresolved
                return None
            for leaf, element in zip(written, elements, strict=True):
                if leaf not in known:
                    known[leaf] = self._value(leaf, element)
        return Sample(tuple(pieces[::2]), written, tuple(map(known.get, written)))

    def leaves(self, statement: Element) -> list[Element]:
        return [node for node in statement.iter(*self._tags) if not len(node)]

    def _read_text(self, written: bytes) -> bool:
        """Read a leaf whose start tag has been seen, unless its text has escapes."""
        start, _, rest = written.partition(b">")
        read = self._text_readers.get(start)
        if read is None or b"&" in rest:
            return False
        self._values[written] = read(rest.partition(b"<")[0].decode())
        return True

    def _value(self, written: bytes, leaf: Element) -> Term | None:
        if kind(leaf) == "Var":
            return variable_named(token(leaf.text or ""))
        if b' type="' in written or kind(leaf) not in ("Ind", "Data", "Rel", "Fun"):
            return None  # a type is a further fact
        try:
            value = self._constants.value(leaf)
        except Refusal:
            return None
        if not attribute(leaf, *IRI_ATTRIBUTES):
            self._text_readers[written.partition(b">")[0]] = self._constants.text_reader(leaf)
        return value
