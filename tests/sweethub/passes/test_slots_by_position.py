"""Named arguments become columns for a flat target, but only where that keeps the meaning."""

import pytest

import sweethub
from sweethub.routing.registry import installed
from tests.support import ignore, require

CARS = """
(deftemplate car (slot name) (slot fuel (default 0)))
(deffacts cars (car (name a)) (car (name b) (fuel 20)))
(defrule empty (car (name ?n) (fuel 0)) => (assert (refuel ?n)))
"""


@pytest.mark.parametrize("options", [{"to": "nemo"}, {"to": "sql", "dialect": "sqlite"}])
def test_a_template_runs_on_the_targets_engine(options):
    if options["to"] == "nemo":
        require(not installed().format("nemo").engine.missing(), "Nemo is not installed")
    told = []
    result = sweethub.verify(sweethub.loads(CARS, "clips"), on_warning=told.append, **options)
    assert result.agree
    assert result.compared == 3
    assert [w.code for w in told] == ["slots-by-position"]
    assert "car(fuel,name)" in told[0].message


@pytest.mark.parametrize("other", ["p(a -> 1, c -> 2).", "p(1,2)."])
def test_atoms_that_would_come_to_match_are_refused(other):
    kb = sweethub.loads(f"q(?X) :- p(a -> ?X, b -> ?_). {other}")
    with pytest.raises(sweethub.UnsupportedError, match="named arguments"):
        sweethub.dumps(kb, "nemo", on_warning=ignore)


def test_typed_sql_keeps_slots_without_variables_as_values():
    kb = sweethub.loads("p(a -> 1, b -> 2). q :- p(a -> 1, b -> 2).")
    assert sweethub.verify(kb, to="sql", dialect="sqlite", strict=True).agree
