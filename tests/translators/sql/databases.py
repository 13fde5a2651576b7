"""Writing a script for a dialect, and comparing its database's rows with our conclusions."""

import sweethub
from sweethub.authoring.verification.comparing import compare
from sweethub.jobs.job import job
from sweethub.jobs.plugins import Trial
from sweethub.translators.sql import DIALECT_ENGINES
from tests.support import as_kb, ignore


def script(given, dialect, **options):
    return sweethub.dumps(as_kb(given), "sql", dialect=dialect, on_warning=ignore, **options)


def checked(given, dialect, text, later=""):
    """Compare what the database holds after ``text`` and ``later`` with our own conclusions."""
    with job({"allow_network": True, "on_warning": ignore}) as context:
        return compare(as_kb(given), Trial(text, later), DIALECT_ENGINES[dialect], [], context)


def assert_agrees(given, dialect, text=None, later=""):
    result = checked(given, dialect, text or script(given, dialect), later)
    assert (result.problems, result.differences) == ((), {})
