"""`list{...}` has one meaning on every backend and in every format that holds it."""

import pytest

import sweethub
from sweethub.model.errors import UnsupportedError
from sweethub.routing.registry import installed
from tests.support import CORE_BACKENDS, answers, as_kb, conclusions, round_trip
from tests.translators.prolog.plain import solutions

PROGRAM = """
lap(ann,1,62). lap(ann,2,59). lap(ann,10,62). runner(ann). runner(bo).
v(f(a)). v(b). v("s"). v(2.5). v(10). v([]). v([1]).
times(?R,?L) :- runner(?R) and ?L = list{?T,?N | lap(?R,?N,?T)}.
sorted(?L) :- ?L = list{?X | v(?X)}.
nested(?L) :- ?L = list{t(?R,?M) | runner(?R) and ?M = list{?T | lap(?R,?_,?T)}}.
opening(?T) :- [?T|?_] = list{?U,?N | lap(ann,?N,?U) and (?N > 1 or ?U < 0)}.
"""
EXPECTED = {
    "times(ann,[62,59,62])",
    "times(bo,[])",
    'sorted([2.5,10,"s",[],b,f(a),[1]])',
    "nested([t(ann,[59,62]),t(bo,[])])",
    "opening(59)",
}


@pytest.mark.parametrize("backend", [*CORE_BACKENDS, "clips"])
def test_on_each_backend(backend):
    assert conclusions(PROGRAM, backend=backend, derived=True)[0] == EXPECTED
    assert answers(PROGRAM, "times(ann,[?A,?B|?_])", backend=backend)[0] == {"62,59"}


def test_on_duckdb_where_no_compound_term_decides_the_order():
    flat = PROGRAM.replace("v(f(a)).", "v('B'). v(-3). v(_\"a:x\"). v('a,%').").replace(
        "v([1]).", ""
    )
    flat = flat.replace("list{t(?R,?M) |", "list{t(?R,?M),?R |")
    assert conclusions(flat, backend="duckdb") == conclusions(flat)
    with pytest.raises(UnsupportedError, match="can order a list only by"):
        conclusions(PROGRAM, backend="duckdb")


@pytest.mark.parametrize("format", [f.name for f in installed().formats.values() if f.write])
def test_each_writer_keeps_or_refuses_it(format):
    if format in ("ergo", "xsb"):  # they list values only in the values' own order
        with pytest.raises(UnsupportedError, match="order of other terms"):
            sweethub.dumps(as_kb(PROGRAM), format, strict=True)
    elif sweethub.Feature.LIST_AGGREGATES in installed().format(format).accepts:
        assert conclusions(round_trip(PROGRAM, format), derived=True)[0] == EXPECTED
    else:
        with pytest.raises(UnsupportedError):
            sweethub.dumps(as_kb("p(1). q(?L) :- ?L = list{?X | p(?X)}."), format)


def test_in_plain_prolog():
    goals = ["times(_, _)", "sorted(_)", "nested(_)", "opening(_)"]
    found, _ = solutions(sweethub.dumps(as_kb(PROGRAM), "prolog"), goals)
    assert conclusions(found, "prolog")[0] == EXPECTED
