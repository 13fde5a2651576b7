"""Nothing heavy loads before it is needed."""

import subprocess
import sys
from importlib.util import find_spec

import pytest


def test_translating_prolog_loads_no_engine_and_no_other_formats_library(folder):
    folder({"a.pl": "p(a). q(X) :- p(X), \\+ r(X)."})
    script = "import sweethub, sys; sweethub.translate('a.pl', to='swsl'); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    heavy = {"rdflib", "clingo", "pyoxigraph", "pyswip", "lxml", "elementpath", "rich", "jinja2"}
    assert not heavy & set(done.stdout.split())


ELSEWHERE = {
    "sweethub.api.session",
    "sweethub.authoring",
    "sweethub.passes.courteous.batch",
    "sweethub.passes.equality",
    "sweethub.passes.frames",
    "sweethub.passes.lloyd_topor",
    "sweethub.passes.strata",
    "sweethub.passes.subsumption",
    "sweethub.reading.tables.cells",
    "sweethub.reasoning.data_checks.kinds",
    "sweethub.reasoning.merged_rows",
    "sweethub.reasoning.situated.endpoints",
    "sweethub.model.builtins.strings",
    "translators.n3.builtins",
    "translators.prolog.reading.listing",
    "clingo",
    "numpy",
    "rich",
}


@pytest.mark.parametrize(
    ("arguments", "most", "also_unused"),
    [
        (["run", "a.swsl"], 215, {"jinja2", "translators.owl.detection"}),
        (
            ["query", "a.swsl", "-q", "q(?X)"],
            215,
            {"hashlib", "jinja2", "translators.owl.detection"},
        ),
        (
            ["query", "a.pl", "-q", "q(?X)"],
            260,
            {"hashlib", "jinja2", "translators.prolog.writing"},
        ),
        (["translate", "a.swsl", "--to", "prolog"], 195, {"sweethub.reasoning"}),
        (["translate", "a.lp", "--to", "swsl"], 185, {"jinja2", "sweethub.reasoning"}),
    ],
)
def test_a_small_job_loads_no_part_that_it_does_not_use(arguments, most, also_unused, folder):
    """``most`` leaves room for a dozen more modules. Each takes about 0.2% of such a job."""
    rules = "p(a). q(X) :- p(X)."
    folder({"a.swsl": rules.replace("X", "?X"), "a.pl": rules, "a.lp": rules})
    script = (
        "import sys; from sweethub.cli import commands;"
        f"commands.main({arguments}, standalone_mode=False);"
        "print(*sys.modules, file=sys.stderr)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    loaded, unused = set(done.stderr.split()), ELSEWHERE | also_unused
    assert all(map(find_spec, unused))
    assert unused & loaded == set()
    assert sum(name.startswith(("sweethub", "translators", "backends")) for name in loaded) <= most
