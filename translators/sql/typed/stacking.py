"""Creating views so that a database can plan them, however deep they are stacked.

A view is expanded anew wherever it is named, so a plan can double with each layer. A view whose
plan would be large computes its helpers once, in a WITH clause; failing that, all that it rests on.
"""

from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from sweethub.analysis.graphs import reachable
from sweethub.model.comments import comment_lines

from .select import LONGEST_LINE, bracketed

_SMALL_PLAN = 20  # views expanded
_MODEST_PLAN = 100  # up to which a helper that two views need is not written twice
_LARGE_PLAN = 600


class View(NamedTuple):
    """``reads`` has a name for each mention of a table or view."""

    name: str
    query: str
    reads: Sequence[str]
    citations: Sequence[str]
    comment: str
    is_helper: bool


def create_views(in_order: Sequence[View]) -> Iterator[str]:
    views = {view.name: view for view in in_order}
    sizes: dict[str, int] = {}
    parts: dict[str, Collection[str]] = {}
    users = Counter(
        helper
        for v in in_order
        if not v.is_helper
        for helper in _below(v, views, only_helpers=True)
    )
    for view in in_order:
        parts[view.name] = _parts(view, views, sizes, users)
        sizes[view.name] = _plan_size(view, parts[view.name], views, sizes)

    def named_by(name: str) -> list[str]:
        reads = (read for part in (name, *parts[name]) for read in views[part].reads)
        return [read for read in reads if read in views and read not in parts[name]]

    needed = reachable([view.name for view in in_order if not view.is_helper], named_by)
    was_short = False
    cited: set[str] = set()
    for view in in_order:
        if view.name in needed:
            query = _with_parts(view.query, [v for v in in_order if v.name in parts[view.name]])
            # A rule that a helper's view has quoted is known by that view's name.
            new = [text for text in view.citations if view.is_helper or text not in cited]
            comment = comment_lines("\n".join(new), "--") + view.comment
            cited.update(view.citations if view.is_helper else ())
            line = f"CREATE VIEW {view.name} AS {query};"
            fits = len(line) <= LONGEST_LINE and "\n" not in line
            text = line if fits else f"CREATE VIEW {view.name} AS\n{query};"
            yield ("\n" * (not (was_short and fits) or bool(comment)) + f"{comment}{text}\n")
            was_short = fits


def _below(view: View, views: Mapping[str, View], only_helpers: bool) -> set[str]:
    def reads(name: str) -> list[str]:
        found = (views[read] for read in views[name].reads if read in views)
        return [other.name for other in found if other.is_helper or not only_helpers]

    return reachable(reads(view.name), reads)


def _parts(
    view: View, views: Mapping[str, View], sizes: Mapping[str, int], users: Mapping[str, int]
) -> Collection[str]:
    """The views that this one computes by itself. ``users`` counts the views that need a helper."""
    if _plan_size(view, (), views, sizes) <= _SMALL_PLAN:
        return ()
    helpers = _below(view, views, only_helpers=True)
    own = {helper for helper in helpers if users[helper] == 1}
    if _plan_size(view, own, views, sizes) <= _MODEST_PLAN:
        return own
    if (size := _plan_size(view, helpers, views, sizes)) <= _LARGE_PLAN:
        return helpers
    everything = _below(view, views, only_helpers=False)
    return everything if size > 2 * len(everything) else helpers


def _plan_size(
    view: View, parts: Collection[str], views: Mapping[str, View], sizes: Mapping[str, int]
) -> int:
    reads = (read for name in (view.name, *parts) for read in views[name].reads)
    return 1 + len(parts) + sum(sizes.get(read, 0) for read in reads if read not in parts)


def _definition(part: View) -> str:
    opening = f"{part.name} AS MATERIALIZED "
    return opening + bracketed(part.query, room=LONGEST_LINE - len(f"WITH {opening}(),"))


def _with_parts(query: str, parts: Sequence[View]) -> str:
    if not parts:
        return query
    named = ",\n".join(map(_definition, parts))
    if query.startswith("WITH"):
        query = f"SELECT * FROM {bracketed(query)} AS t"
    return f"WITH {named}\n{query}"
