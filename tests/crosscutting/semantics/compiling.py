"""Lowering to an ordinary program, for tests that look at the result."""

from sweethub.jobs.context import Context
from sweethub.jobs.settings import Settings
from sweethub.model import Feature
from sweethub.model.features import ORDINARY
from sweethub.model.traversal import atoms, body_of
from sweethub.routing.translation import lower
from tests.support import as_kb

_KEPT = {Feature.NAF_VARIABLES, Feature.QUERIES, Feature.EFFECTORS, Feature.SENSORS}


def compiled(source, form="compact", format="swsl"):
    return lower(as_kb(source, format), ORDINARY | _KEPT, Context(Settings(form=form)), "a test")


def size(kb):
    """The number of literals in a program's rules."""
    return sum(1 + len(list(atoms(body_of(rule)))) for rule in kb.rules)
