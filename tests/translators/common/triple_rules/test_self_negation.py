"""Rules that create something if it is absent, beside data that comes and goes."""

import pytest

import sweethub
from tests.support import answers, cli, ignore

PREFIX = "PREFIX e: <http://e.org/>\n"
RULE = """CONSTRUCT { ?x e:status e:normal ; a e:New }
WHERE { ?x a e:Person FILTER NOT EXISTS { ?x e:status ?any } }"""
DATA = 'prefix e = "http://e.org/". e#Person(e#al). e#Person(e#bo). e#status(e#bo,e#normal).'


def rule():
    return sweethub.loads(PREFIX + RULE, "sparql", on_warning=ignore)


def new(session):
    found = session.query("e#New(?X)")
    assert not found.undefined
    return {answer["X"].text.rpartition("/")[2] for answer in found.true}


@pytest.mark.parametrize("fact", ["e#status(e#al,e#normal)", "e#al[e#status -> e#normal]"])
def test_a_session_follows_the_stated_facts(fact):
    session = sweethub.Session(rule(), sweethub.loads(DATA), on_warning=ignore)
    assert new(session) == {"al"}
    with session.assuming(fact):
        assert new(session) == set()
    assert new(session) == {"al"}
    session.update(add=fact, remove="e#status(e#bo,e#normal)")
    assert new(session) == {"bo"}
    session.remove(fact)
    assert new(session) == {"al", "bo"}


def test_a_guard_may_be_one_of_several_alternatives():
    text = RULE.replace("NOT EXISTS { ?x e:status ?any }", "(?x = e:cy || !EXISTS { ?x a e:New })")
    data = sweethub.loads(DATA + " e#New(e#bo). e#Person(e#di). e#New(e#di).")
    kb = sweethub.load(sweethub.loads(PREFIX + text, "sparql"), data)
    assert answers(kb, "e#status(?X,?_)") == ({'_"http://e.org/al"', '_"http://e.org/bo"'}, set())


def test_a_rule_may_come_after_its_data():
    session = sweethub.Session(sweethub.loads(DATA), on_warning=ignore)
    with session.assuming(rule()):
        assert new(session) == {"al"}
    session.add(rule())
    assert new(session) == {"al"}


def test_a_rule_and_its_data_may_be_loaded_apart():
    kb = sweethub.load(rule(), sweethub.loads(DATA), on_warning=ignore)
    assert answers(kb, "e#New(?X)") == ({'_"http://e.org/al"'}, set())


@pytest.mark.parametrize(
    ("rules", "is_warned"),
    [
        ("[(?x e:p ?y) noValue(?x e:r) -> (?x e:r 0)]", False),
        ("[(?x e:p ?y) noValue(?x e:r) -> (?x e:r 0) (?x e:d ?y)]", False),
        ("[(?x e:p ?y) noValue(?x e:r) makeTemp(?t) -> (?x e:r ?t)]", False),
        ("[(?x e:p ?y) noValue(?x e:r) -> (?x e:r ?y)]", True),
        ("[(?x e:p ?y) noValue(?x e:r) noValue(?y e:r) -> (?x e:r 0)]", True),
        ("[(?x e:p ?y) noValue(?x e:r) -> (?x e:r 0)] [(?x e:r 0) -> (?x e:r 1)]", True),
    ],
)
def test_check_warns_only_of_a_guard_that_can_undo_its_rule(tmp_path, rules, is_warned):
    path = tmp_path / "default.rules"
    path.write_text(f"@prefix e: <http://e.org/>.\n-> (e:a e:p e:b).\n{rules}")
    assert ("negative-recursion" in cli("check", path).output) == is_warned


def test_check_passes_a_shacl_rule_that_creates_what_is_absent(tmp_path):
    path = tmp_path / "shapes.ttl"
    path.write_text(
        f"{PREFIX}PREFIX sh: <http://www.w3.org/ns/shacl#>\ne:al a e:Person .\n"
        f'e:S sh:targetNode e:al ; sh:rule [ sh:construct """{RULE}""" ] .'
    )
    result = cli("check", path)
    assert result.exit_code == 0
    assert "negative-recursion" not in result.output


@pytest.mark.parametrize("guard", ["?x a ?any", "?x a/e:below* e:New"])
def test_a_guard_may_ask_for_any_class(guard):
    query = f"CONSTRUCT {{ ?x a e:New ; e:r 1 }} {{ ?x e:n 1 FILTER NOT EXISTS {{ {guard} }} }}"
    data = """prefix e = "http://e.org/". e#n(e#al,1). e#n(e#bo,1). e#n(e#cy,1).
        e#New(e#bo). e#Young(e#cy). e#below(e#Young,e#New)."""
    kb = sweethub.load(sweethub.loads(PREFIX + query, "sparql"), sweethub.loads(data))
    assert answers(kb, "e#r(?X,1)") == ({'_"http://e.org/al"'}, set())
