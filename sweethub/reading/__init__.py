"""The one way in: finding files, decoding them, telling their format, and loading them."""

from sweethub.jobs.plugins import Pass, lazy
from sweethub.model import Feature

# This lowering loads the files that it is pointed to, so it lies here and not in `passes`.
SCOPING = Pass(
    name="scoping",
    description="scoped literals to predicates of their own, loading the files they name",
    run=lazy(f"{__name__}.scoping", "lower_scopes"),
    removes=frozenset({Feature.SCOPED}),
    after=frozenset({Feature.COLUMNS}),
)
