"""Creating views so that DuckDB can plan them, however deep they are stacked.

DuckDB expands a view anew wherever it is named, so a plan can double with each layer. A view whose
plan would be large names none: it computes each that it rests on once, in a WITH clause.
"""

import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from sweethub.analysis.graphs import reachable
from sweethub.model.comments import comment_lines

_MOST_EXPANSIONS = 40
_QUOTED = re.compile(r"""'(?>[^']|'')*+'|"(?>[^"]|"")*+\"""")


class View(NamedTuple):
    name: str
    query: str
    caption: str = ""
    is_helper: bool = False
    comment: str = ""


def create_views(views: Iterable[View]) -> Iterator[str]:
    """Each view may name those before it."""
    earlier: dict[str, View] = {}
    reads: dict[str, list[str]] = {}
    expansions: dict[str, int] = {}
    is_flat: set[str] = set()
    for view in views:
        read = reads[view.name] = [w for w in _QUOTED.findall(view.query) if w in earlier]
        expansions[view.name] = 1 + sum(expansions[name] for name in read)
        query = view.query
        if expansions[view.name] > _MOST_EXPANSIONS:
            below = reachable(read, reads.__getitem__)
            if expansions[view.name] > 2 * len(below) or not is_flat.isdisjoint(read):
                is_flat.add(view.name)
                query = _with_parts(query, [earlier[name] for name in earlier if name in below])
        earlier[view.name] = view
        if not (view.is_helper and view.name in is_flat):
            caption = f"-- {view.caption}\n" if view.caption else ""
            comment = comment_lines(view.comment, "--")  # the caption must stay next to its view
            yield f"\n{comment}{caption}CREATE VIEW {view.name} AS\n{query};\n"


def _with_parts(query: str, parts: list[View]) -> str:
    named = ",\n".join(f"{part.name} AS MATERIALIZED (\n{part.query}\n)" for part in parts)
    return f"WITH {named}\nSELECT * FROM (\n{query}\n)"
