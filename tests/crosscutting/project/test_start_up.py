"""Nothing heavy loads before it is needed."""

import subprocess
import sys
from importlib.util import find_spec


def test_translating_prolog_loads_no_engine_and_no_other_formats_library(folder):
    folder({"a.pl": "p(a). q(X) :- p(X), \\+ r(X)."})
    script = "import sweethub, sys; sweethub.translate('a.pl', to='swsl'); print(*sys.modules)"
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    heavy = {"rdflib", "clingo", "pyoxigraph", "pyswip", "lxml", "elementpath", "rich", "jinja2"}
    assert not heavy & set(done.stdout.split())


def test_a_plain_query_loads_no_part_that_it_does_not_use(folder):
    folder({"a.swsl": "p(a). q(?X) :- p(?X)."})
    script = (
        "import sys; from sweethub.cli import commands;"
        "commands.main(['query', 'a.swsl', '-q', 'q(?X)'], standalone_mode=False);"
        "print(*sys.modules)"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], capture_output=True, text=True, check=True
    )
    unused = {
        "api.session",
        "passes.courteous.batch",
        "passes.lloyd_topor",
        "reasoning.situated.endpoints",
    }
    assert all(find_spec(f"sweethub.{name}") for name in unused)
    assert not {f"sweethub.{name}" for name in unused} & set(done.stdout.split())
