"""Every knowledge base crosses both syntaxes, in the smallest dialect that holds it."""

import pytest
from hypothesis import example, given, settings

import sweethub
from sweethub.model import Atom, Iri, KnowledgeBase, Rule, Sensor, Typed, Var
from sweethub.model.builder import merge
from sweethub.model.datatypes import PLAIN_LITERAL
from sweethub.model.errors import UnsupportedError
from tests.strategies import ground_terms, texts
from tests.support import ROOT, as_kb, conclusions, ignore, round_trip
from tests.translators.rif.schemas import schema_errors

syntaxes = pytest.mark.parametrize("via", ["rif", "rifps"])

CORE = [
    'p. q(a, "s", -1, 2.5, 1e3, "x"@en, _date(2020,2,29), [1,[]]).',
    "p(?X) :- q(?X,?Y) and (r(?Y) or exist ?Z (s(?Y,?Z))).",
    "p(?Y) :- q(?X) and ?Y is (?X + 1) * 2 and ?Y > 3.",
    "p(?X) and q(?X) :- ?X:c and ?X[m -> 1].",
    '{r1} p(a). {_"http://e.org/r"} q(?X) :- p(?X). {7} s(b).',
    "p(?Y) :- q(?X) and ?Y = ?X.",
]
BLD = [
    "p(f(a), g()).",
    "p(?X).",
    "a:c. c::d.",
    "a :=: b. p(?X) :- q(?X) and ?X :=: a.",
    "p(name -> n, size -> 2).",
    "p(?H) :- q([?H|?T]).",
]
SILK = [
    "p(?X) :- q(?X) and naf r(?X,?Y).",
    "{a} p :- q. {b(?X)} neg p :- r(?X). overrides(b(1), a). {strict} q.",
    "!- p(?X) and neg q(?X) and r | s(?X). !- a and b.",
    "{d} neg p(?X) <~ q(?X).",
    "{c} false :- p(?X) and ?X != 1.",
    "?- p(?X) and q(?X).",
    "{t} p(?X) or neg q(?X) :- r(?X).",
    "?P(?X) :- wraps(?P)(?X) and ?X.",
    "p(p).",
    "p(?X) :- q(?X) and naf ?X :=: a.",
    "says(a, ${p(?X) :- q(?X) and naf r}) :- s(?X).",
    "p(?N) :- ?N = count{?X | q(?X) and naf r(?X)}. s(?N) :- ?N = sum{?V,?K | t(?K,?V)}.",
    "p :- forall ?X (q(?X) ==> r(?X)).",
    "(q(?X) ==> p(?X)) and s :- r(?X).",
    "c[m *-> 1]. c[n => d]. o[flag].",
    "p(1, k -> v). q(?R) :- p(1, **?R). r('two words' -> 1).",
    "a :=: b. p(?X) :- q(?X) and ?X = a.",
    'sensor s(bound,free) by "lookup". effector neg e/1 by "notify".',
]
CASES = [
    (title, text)
    for title, texts_of_dialect in (("RIF-Core", CORE), ("RIF-BLD", BLD), ("RIF-SILK", SILK))
    for text in texts_of_dialect
]


@syntaxes
@pytest.mark.parametrize(("title", "text"), CASES)
def test_statements_come_back_as_they_were(via, title, text):
    assert title in sweethub.dumps(as_kb(text), via)[:100]
    assert round_trip(text, via) == as_kb(text)


@pytest.mark.parametrize("text", CORE + BLD)
def test_output_is_valid_in_its_dialect(text):
    output = sweethub.dumps(as_kb(text), "rif")
    assert not schema_errors(output, "BLD")
    if text in CORE:
        assert not schema_errors(output, "Core")
    sweethub.loads(output, "rif", dialect="core" if text in CORE else "bld")


def test_the_schemas_do_reject():
    assert schema_errors(sweethub.dumps(as_kb(BLD[0]), "rif"), "Core")
    assert schema_errors(sweethub.dumps(as_kb(SILK[0]), "rif"), "BLD")


@pytest.mark.parametrize(("dialect", "too_much"), [("core", BLD + SILK), ("bld", SILK)])
def test_a_forced_dialect_refuses(dialect, too_much):
    for text in too_much:
        with pytest.raises(UnsupportedError, match="dialect-"):
            sweethub.dumps(as_kb(text), "rif", dialect=dialect)


def test_lossy_drops_only_what_the_dialect_lacks():
    warnings = []
    kb = as_kb("p(a).\np(f(a)).")
    text = sweethub.dumps(kb, "rifps", dialect="core", lossy=True, on_warning=warnings.append)
    assert conclusions(text, "rifps")[0] == {"p(a)"}
    assert [warning.origin.line for warning in warnings] == [2]


@syntaxes
@settings(max_examples=150)
@given(term=ground_terms, name=texts)
@example(Iri("not an <iri>"), "\0")
@example(Iri("urn:sweethub:symbol:a"), " ")
@example(Typed("a", Iri("http://www.w3.org/2007/rif#iri")), "a->b")
@example(Typed("no tag", PLAIN_LITERAL), "a.")
@example("\0\ud800\r\n", "?")
def test_every_value_survives(via, term, name):
    facts = merge(
        [KnowledgeBase((Rule(Atom(Iri("http://e.org/p"), (term,))), Rule(Atom(term, (1,)))))]
    )
    assert round_trip(facts, via) == facts
    rule = Rule(Atom(Iri("http://e.org/q"), (Var(name), Var(name))), label=term)
    (back,) = round_trip(KnowledgeBase((rule,)), via).statements
    assert back.label == term
    assert isinstance(back.head.args[0], Var)


@syntaxes
def test_long_lists_and_bodies(via):
    body = " and ".join(f"q{n}(?X)" for n in range(1000))
    text = f"p([{','.join(map(str, range(20_000)))}]). r(?X) :- {body}."
    assert round_trip(text, via) == as_kb(text)


@syntaxes
def test_comparisons_use_the_predicate_of_their_kind(via):
    text = """v(1). v("a"). v("z"). v(_date(2001,1,1)). v(_date(2030,1,1)).
        early(?X) :- v(?X) and (?X < "m" or ?X < _date(2010,1,1))."""
    output = sweethub.dumps(as_kb(text), via)
    assert "date-less-than" in output
    assert "compare" in output
    assert conclusions(output, via) == conclusions(text)


@syntaxes
def test_the_axioms_of_equality_are_not_written_again(via):
    warnings = []
    once = round_trip("?X :=: ?Y :- key(?K,?X) and key(?K,?Y).", via, on_warning=warnings.append)
    assert [warning.code for warning in warnings] == ["rif-equality"]
    assert "RIF-BLD" in sweethub.dumps(once, via, strict=True)
    assert round_trip(once, via) == once


@syntaxes
def test_prefixes_carry_through(via):
    text = 'prefix shop = "http://e.org/shop#".\nshop#sells(shop#a).'
    assert ("shop", "http://e.org/shop#") in round_trip(text, via).prefixes


@syntaxes
@pytest.mark.parametrize("path", sorted(ROOT.glob("demo_kbs/*/*.swsl")), ids=lambda path: path.name)
def test_demos_keep_their_conclusions(via, path):
    kb = sweethub.load(path, on_warning=ignore)
    if list(kb.of_kind(Sensor)):  # it runs only with its host
        assert round_trip(kb, via) == kb
    else:
        assert conclusions(round_trip(kb, via)) == conclusions(kb)
