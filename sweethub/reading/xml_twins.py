"""Statements in XML that differ from an earlier one only in the text of their leaves.

A large file has few shapes of statement. Once the parser has accepted a shape, and the reader has
shown what it makes of it, a twin needs neither. It is known by its text alone.
"""

import re
from collections.abc import Callable, Sequence
from typing import TypeAlias

from lxml import etree

Element: TypeAlias = etree._Element
# Reads a twin from the texts of its leaves, and the line of its first child, which to lxml is where
# the start tag ends. If it declines, the parser gets the twin, and reports any error as usual.
ReadTwin: TypeAlias = Callable[[Sequence[str], int], bool]
# Gets an element and its leaves, each with the start of its text that every twin has too.
Learn: TypeAlias = Callable[[Element, list[tuple[Element, str]]], ReadTwin | None]
Cut: TypeAlias = tuple[tuple[str, ...], list[str]]  # the markup, and the texts in between

# Text before an end tag that can be nothing but text: no markup, reference or illegal character.
_NOT_PLAIN = r"<>&\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff"
_LEAF_TEXT = re.compile(rf"(>(?:&\w++;)?)([^{_NOT_PLAIN} \t\n][^{_NOT_PLAIN}]*+)(?=</)")
# Of comments, instructions and CDATA sections, each mark with a part that is quicker to look for.
_OTHER_MARKS = (("!", "<!"), ("?", "<?"), ("?", "?>"), ("--", "-->"), ("]", "]]>"))
_MOST_SHAPES = 1_000


def is_whole_element(written: str, name: str) -> bool:
    """Whether a text that ends with this end tag is one such element, and only has elements."""
    return (
        written.lstrip().startswith(f"<{name}>")
        and written.count(name) == 2
        and not any(part in written and mark in written for part, mark in _OTHER_MARKS)
    )


class Twins:
    """The shapes of the children of one element, which all have its namespaces and its base."""

    def __init__(self, parent: Element | None, learn: Learn) -> None:
        self.parent = parent
        self._learn = learn
        self._seen: set[int] = set()
        self._shapes: dict[tuple[str, ...], tuple[ReadTwin, int]] = {}

    def read(self, cut: Cut, line: int) -> bool:
        """Read a text that starts on this line, if it is a twin."""
        markup, texts = cut
        if (shape := self._shapes.get(markup)) is None:
            return False
        read, lines_above = shape
        return read(texts, line + lines_above)

    def note(self, cut: Cut, element: Element) -> None:
        """Learn from an element that the parser has read, if it is the second of its shape."""
        markup, texts = cut
        if hash(markup) not in self._seen:
            self._seen.add(hash(markup))
        elif markup not in self._shapes and len(self._shapes) < _MOST_SHAPES:
            leaves = _leaves(element, texts)
            if leaves and (read := self._learn(element, leaves)):
                start_tags = "".join(markup).split(">", 2)[:2]
                self._shapes[markup] = read, "".join(start_tags).count("\n")


def cut_at_leaves(written: str) -> Cut:
    pieces = _LEAF_TEXT.split(written)
    texts = pieces[2::3]
    del pieces[2::3]
    return tuple(pieces), texts


def _leaves(element: Element, texts: list[str]) -> list[tuple[Element, str]]:
    """The elements that hold these texts. None are given unless each leaf with text holds one."""
    inside = list(element.iterdescendants())
    leaves = [inner for inner in inside if inner.text and not len(inner)]
    if len(leaves) != len(texts) or any((inner.tail or "").strip(" \t\n") for inner in inside):
        return []
    pairs = zip(leaves, texts, strict=True)
    return [(leaf, (leaf.text or "").removesuffix(text)) for leaf, text in pairs]
