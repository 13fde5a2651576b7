"""The plain form's words for the hub's own names, and the table at its end that explains them.

A short word is only another spelling of a long one, so both directions work on finished text.
"""

import re
from collections.abc import Mapping
from dataclasses import replace

from sweethub.model import Iri, Source
from sweethub.model.short_names import described, description, identifier_for, numbered
from sweethub.model.vocabulary import AUX, LANG, NEGATED, PLAIN, RESERVED

from ..common.sexpressions.words import plain_word
from .dialects import VIOLATION
from .iteration import POSSIBLE

HEADING = "\n; The short names in this file, and what sweethub reads them as.\n"
_ENTRY = re.compile(r"^;   (\w+) = (\S+(?: \S+)*)", re.MULTILINE)
TOKEN = re.compile(r""";.*|"(?:[^"\\]|\\[\s\S])*"|[^\s()";&|~]+""")


def shortened(text: str) -> str:
    words = dict.fromkeys(TOKEN.findall(text))
    table: dict[str, str] = {}
    for word in words:
        if word.startswith((AUX, LANG, NEGATED, PLAIN)) and plain_word(Iri(word)) == word:
            table[numbered(_wish(word), lambda w: w in words or w in table)] = word
    if not table:
        return text
    lines = (f";   {short} = {description(Iri(word), short)}\n" for short, word in table.items())
    return (
        _replaced(text, {word: short for short, word in table.items()}) + HEADING + "".join(lines)
    )


def _wish(word: str) -> str:
    if word == VIOLATION.text:
        return "constraint_violated"
    if word.startswith(POSSIBLE + RESERVED):
        return "possible_" + identifier_for(Iri(word.removeprefix(POSSIBLE)))
    return identifier_for(Iri(word))


def long_words(text: str) -> dict[str, str]:
    """The word that each short one of a written program stands for."""
    _, has_table, table = text.rpartition(HEADING)
    entries = _ENTRY.findall(table) if has_table else ()
    return {short: plain_word(described(meaning, short)) or short for short, meaning in entries}


def with_long_words(source: Source) -> Source:
    table = long_words(source.text)
    return replace(source, text=_replaced(source.text, table)) if table else source


def _replaced(text: str, words: Mapping[str, str]) -> str:
    return TOKEN.sub(lambda token: words.get(token[0], token[0]), text)
