"""clingo: the well-founded model by way of its grounder, and stable models by its solver."""

from importlib.util import find_spec

from sweethub.jobs.plugins import Backend, lazy
from sweethub.jobs.settings import SEMANTICS
from sweethub.model import Feature
from sweethub.model.features import ANSWER_SET, ORDINARY


def _missing() -> str | None:
    return None if find_spec("clingo") else "install it with: pip install clingo"


BACKEND = Backend(
    name="clingo",
    description="clingo: the well-founded model, stable models, cautious and brave consequences",
    solve=lazy(f"{__name__}.solving", "solve"),
    accepts=ORDINARY
    | ANSWER_SET - {Feature.SHOWN_TERMS}
    | {Feature.LIST_AGGREGATES, Feature.UNBOUND_HELPERS},
    semantics=frozenset(SEMANTICS),
    missing=_missing,
    preference=10,
)
