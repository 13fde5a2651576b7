"""The comments that say which predicate each table or view is, and how to read its values."""

import re
from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.model import Iri, Predicate, Symbol
from sweethub.model.encoding import with_sign
from sweethub.model.notation import predicate_text
from sweethub.model.short_names import described, description
from sweethub.model.vocabulary import is_helper

from ..engine import captioned
from .columns import Kind, Relation

_HEADING = "\n-- The predicate that each table or view holds, and the kinds of its values.\n"
_NAME = r'"(?:[^"]|"")*"|\w+'
_ABOVE = re.compile(
    rf"^-- (.+)/(\d+): ([a-z, ]+)\nCREATE (?:TABLE|VIEW) (?:IF NOT EXISTS )?({_NAME})", re.MULTILINE
)
_LISTED = re.compile(rf"^--   ({_NAME}) = (.+)/(\d+): ([a-z, ]+)$", re.MULTILINE)


class Captions:
    """Each stands above its definition, or else they all make one table ``at_the_end``."""

    def __init__(self, at_the_end: bool) -> None:
        self._at_the_end = at_the_end
        self._listed: list[str] = []

    def above(self, predicate: Predicate, relation: Relation) -> str:
        if is_helper(predicate.name):
            return ""
        kinds = ", ".join(type.kind.value for type in relation.types)
        if self._at_the_end:
            assert isinstance(predicate.name, Symbol | Iri)
            held = f"{description(predicate.name, '')}/{predicate.arity}"
            self._listed.append(f"--   {relation.name} = {held}: {kinds}\n")
            return ""
        text = "".join(c if c.isprintable() else "?" for c in predicate_text(with_sign(predicate)))
        return f"-- {text}: {kinds}\n"

    def table(self) -> list[str]:
        return [_HEADING, *self._listed] if self._listed else []


def captions_in(script: str, context: Context) -> Iterator[tuple[Predicate, str, list[Kind]]]:
    """Each predicate with the name of its relation. A view comes after the table of its facts."""
    _, is_listed, table = script.rpartition(_HEADING)
    if is_listed:
        for name, held, arity, kinds in _LISTED.findall(table):
            yield Predicate(described(held, ""), int(arity)), name, _kinds(kinds)
    else:
        for caption, arity, kinds, name in _ABOVE.findall(script):
            yield captioned(caption, int(arity), context), name, _kinds(kinds)


def _kinds(words: str) -> list[Kind]:
    return [Kind(word) for word in words.split(", ")]
