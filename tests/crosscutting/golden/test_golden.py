"""No writer's output changes unseen."""

import re

import pytest

import sweethub
from tests.crosscutting.golden import sample, targets, written
from tests.support import conclusions, engine_of, ignore


@pytest.mark.parametrize("target", list(targets()))
def test_the_text_is_as_it_was(target):
    path, text = written(target)
    assert path.exists(), "run `make golden`, and read the new file"
    assert text == path.read_bytes().decode(), "if the change is meant, run `make golden`"


@pytest.mark.parametrize("format", ["prolog", "asp", "clips", "n3", "sparql", "sql"])
def test_the_text_runs_on_its_engine(format):
    engine_of(format)
    assert sweethub.verify(sample("parking"), to=format, form="plain", on_warning=ignore).agree


@pytest.mark.parametrize("format", ["n3", "nemo", "souffle"])
def test_a_writers_own_helpers_have_no_digests(format):
    text = """e(a,b,1). e(a,c,1). e(b,c,2).
    p(?N) :- ?N = count{?X | e(?X,?_,?_)}.
    p(?N) :- ?A = count{?Y | e(?_,?Y,1)} and ?B = sum{?V | e(?_,?_,?V)} and ?N is ?A + ?B."""
    written = sweethub.dumps(sweethub.loads(text), format, form="plain", on_warning=ignore)
    assert not re.search("_[0-9a-f]{6}", written)
    assert conclusions(written, format)[0] >= {"p(2)", "p(5)"}
