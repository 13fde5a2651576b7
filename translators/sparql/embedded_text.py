"""A query that is a literal in an RDF file, and the places in that file of its parts."""

import re
from bisect import bisect_right
from collections.abc import Mapping
from functools import cached_property

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source

from ..common.parsing.places import Places
from ..common.rdf.names import STANDARD_PREFIXES
from .functions import Functions
from .parser import Parser

_PLAIN = re.compile(r"[\w?$:{}().]+", re.ASCII)  # what no syntax of RDF escapes


def embedded_parser(
    text: str, prefixes: Mapping[str, str], origin: Origin, functions: Functions, context: Context
) -> Parser:
    """``origin`` is that of the triple whose value is the text."""
    source = Source(origin.file, text, origin.source.location)
    parser = Parser(source, context)
    parser.prefixes = {**STANDARD_PREFIXES, **prefixes}
    parser.places = _PlacesInFile(source, origin)
    parser.functions = functions
    return parser


class _PlacesInFile(Places):
    def __init__(self, query: Source, triple: Origin) -> None:
        super().__init__(query)
        self._triple = triple
        self._file = Places(triple.source)

    def origin(self, offset: int, label: str = "") -> Origin:
        if not self._anchors:
            return self._triple
        index = bisect_right(self._anchors, offset, key=lambda anchor: anchor[0])
        in_query, in_file = self._anchors[max(index - 1, 0)]
        return self._file.origin(in_file + offset - in_query, label)

    @cached_property
    def _anchors(self) -> list[tuple[int, int]]:
        """Offsets in the query, each with that of the same character in the file."""
        file, line = self._triple.source.text, self._triple.line
        words = list(_PLAIN.finditer(self._text))
        lines = file.split("\n", line)[:line]
        end = sum(len(text) + 1 for text in lines)
        start = end - sum(len(text) + 1 for text in lines[-1:])
        # A triple's line is the first of its literal in some syntaxes, and the last in others.
        length = len(self._text)
        if (verbatim := file.rfind(self._text, max(start - length, 0), end)) >= 0:
            return [(0, verbatim)]
        found = filter(None, [_forwards(words, file, start), _backwards(words, file, end)])
        return min(found, key=lambda anchors: anchors[-1][1] - anchors[0][1], default=[])


def _forwards(words: list[re.Match[str]], file: str, at: int) -> list[tuple[int, int]]:
    anchors = []
    for word in words:
        if (at := file.find(word[0], at)) < 0:
            return []
        anchors.append((word.start(), at))
        at += len(word[0])
    return anchors


def _backwards(words: list[re.Match[str]], file: str, at: int) -> list[tuple[int, int]]:
    anchors = []
    for word in reversed(words):
        if (at := file.rfind(word[0], 0, at)) < 0:
            return []
        anchors.append((word.start(), at))
    return anchors[::-1]
