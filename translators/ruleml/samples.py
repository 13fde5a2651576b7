"""A statement as its shape and its leaves, by which its twins are recognised."""

import re
import sys
from collections.abc import Callable, Hashable
from typing import TypeAlias

from lxml import etree

from sweethub.model import Iri, Symbol, Term, Var
from sweethub.model.terms import CONS, NIL
from sweethub.model.vocabulary import BUILTIN, EMPTY_LABEL, LANG
from sweethub.reading.xml_input import Element

from .constants import Constants
from .elements import IRI_ATTRIBUTES, Refusal, attribute, kind
from .interpreted import BARE_BUILTINS
from .spelling import NUMERAL, token, variable_named

Values: TypeAlias = tuple[Term | None, ...]  # None for a leaf that says more, or is wrong
Sample: TypeAlias = tuple[Hashable, list[str], Values]  # the shape, the leaves, and their values

_TAGS = ("Ind", "Var", "Rel", "Data", "Fun", "var", "rel", "ind", "Con", "Const")
# This runs on lxml's own serialisation, where brackets are always markup. That is several times
# quicker than visiting each element.
_NAME = rf"(?:[^\s<>:/]++:)?(?:{'|'.join(_TAGS)})"
_LEAF = re.compile(rf"(<{_NAME}(?: [^<>]*+)?(?:(?<=/)>|/>|>[^<]*+</[^<>]*+>))")
_REFERENCE = re.compile(rf' (?:{"|".join(IRI_ATTRIBUTES)})="[^"\s]++"')
_SPECIAL = {NIL, CONS, EMPTY_LABEL, Symbol(""), Var(""), *BARE_BUILTINS}
_LARGEST_SHAPE = 200  # leaves; a long list is unlikely to have a twin


class Sampler:
    def __init__(self, constants: Constants) -> None:
        self._constants = constants
        self._values: dict[str, Term | None] = {}
        self._kinds: dict[str, str] = {}
        self._text_readers: dict[str, Callable[[str], Term]] = {}  # by start tag

    def sample(self, statement: Element, surroundings: Hashable) -> Sample | None:
        """``surroundings`` is all else that bears on how it is read."""
        if not self._constants.uniform:
            return None
        pieces = _LEAF.split(etree.tostring(statement, encoding="unicode", with_tail=False))
        leaves = pieces[1::2]
        if len(leaves) > _LARGEST_SHAPE:
            return None
        pieces[1::2] = map(self._kinds.get, leaves)
        if None in pieces:
            if not self._read_new(leaves, statement):
                return None
            pieces[1::2] = map(self._kinds.get, leaves)
        values = tuple(map(self._values.get, leaves))
        if Var in map(type, values):  # only then does it matter which leaves are equal
            return (surroundings, *pieces, *map(values.index, values)), leaves, values
        return (surroundings, *pieces), leaves, values

    def _read_new(self, leaves: list[str], statement: Element) -> bool:
        """Note the value and the kind of each leaf that is new, from its text where that serves."""
        elements: list[Element] = []
        for index, leaf in enumerate(leaves):
            if leaf in self._values:
                continue
            start, _, rest = leaf.partition(">")
            if start in self._text_readers and "&" not in rest:
                value: Term | None = self._text_readers[start](rest.partition("<")[0])
            else:
                elements = elements or leaves_of(statement)
                if len(elements) != len(leaves):  # an entity that was left unresolved
                    return False
                value = self._value(start, elements[index])
            self._values[leaf] = value
            self._kinds[leaf] = _kind_of(start) if is_ordinary(value) else leaf
        return True

    def _value(self, start: str, leaf: Element) -> Term | None:
        if kind(leaf) == "Var":
            return variable_named(token(leaf.text or ""))
        if ' type="' in start or kind(leaf) not in ("Ind", "Data", "Rel", "Fun"):
            return None  # a type is a further fact
        try:
            value = self._constants.value(leaf)
        except Refusal:
            return None
        if not attribute(leaf, *IRI_ATTRIBUTES):
            self._text_readers[start] = self._constants.text_reader(leaf)
        return value


def leaves_of(statement: Element) -> list[Element]:
    return [node for node in statement.iter(*[f"{{*}}{tag}" for tag in _TAGS]) if not len(node)]


def is_ambiguous(values: Values) -> bool:
    """Whether it has equal constants where its twins need not, so that their places are unclear."""
    ordinary = list(filter(is_ordinary, values))
    return len(set(ordinary)) < len(ordinary) and Var not in map(type, values)


def is_ordinary(value: Term | None) -> bool:
    """Whether the reader only puts this value in its place, and never acts on which one it is."""
    if value is None or value in _SPECIAL:
        return False
    if type(value) is Symbol:
        return not NUMERAL.fullmatch(value.name)  # in a Cterm it is a number
    if type(value) is Var:
        return not value.name.startswith("_")  # it may be taken for one that the reader makes up
    if type(value) is str:
        return bool(value.strip())  # a blank leaf may stand for no operator at all
    return not (type(value) is Iri and value.text.startswith((LANG, BUILTIN)))


def _kind_of(start_tag: str) -> str:
    """What another ordinary leaf must share with this one to take its place."""
    return sys.intern(_REFERENCE.sub(" iri", start_tag) if "=" in start_tag else start_tag)
