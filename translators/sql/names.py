"""Readable names for tables and views, distinct although SQL ignores case, and their captions."""

import re

from sweethub.model import Iri, Predicate, Symbol
from sweethub.model.encoding import with_sign
from sweethub.model.names import is_plain_helper, stem, unnegated_name
from sweethub.model.notation import predicate_text
from sweethub.model.short_names import description
from sweethub.model.vocabulary import is_helper, is_reserved

# The compiler's own names start with an underscore, and the others are DuckDB's.
_RESERVED = re.compile("_|duckdb_|sqlite_|pragma_|pg_", re.IGNORECASE)


class Names:
    def __init__(self, is_plain: bool = False) -> None:
        self._is_plain = is_plain
        self._taken: set[str] = set()
        self._of: dict[Predicate, str] = {}

    def of(self, predicate: Predicate) -> str:
        if predicate not in self._of:
            self._of[predicate] = self.fresh(self._wish(predicate))
        return self._of[predicate]

    def fresh(self, wish: str) -> str:
        """A quoted name that nothing has yet."""
        name = wish = f"p {wish}" if _RESERVED.match(wish) else wish
        number = 1
        while name.lower() in self._taken:
            number += 1
            name = f"{wish} {number}"
        self._taken.add(name.lower())
        return '"' + name.replace('"', '""') + '"'

    def part_of(self, predicate: Predicate, part: str) -> str:
        return self.fresh(f"{self._wish(predicate)} {part}")

    def caption(self, predicate: Predicate) -> str:
        """The predicate in full. In the plain form, a helper's name says all there is to say."""
        signed = with_sign(predicate)
        name = signed.name
        if is_plain_helper(predicate.name) or (self._is_plain and is_helper(name)):
            return "a helper"
        if self._is_plain and isinstance(name, Iri) and is_reserved(name):
            return f"{'neg ' * (signed != predicate)}{description(name, '')}/{signed.arity}"
        return predicate_text(signed)

    def _wish(self, predicate: Predicate) -> str:
        positive = unnegated_name(predicate.name)
        name = positive or predicate.name
        if isinstance(name, Symbol) and name.name and name.name.isprintable():
            wish = name.name
        else:
            wish = "aux " * (is_helper(name) and not self._is_plain) + stem(name)
        return f"neg {wish}" if positive else wish
