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
