import json
import random

import pytest

from tests.support import cli

PREFIX = "@prefix : <http://example.org/> .\n"


@pytest.fixture
def diff(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def run(old, new, *options, extensions=("swsl", "swsl")):
        paths = [f"{name}.{extension}" for name, extension in zip("ab", extensions, strict=True)]
        for path, text in zip(paths, (old, new), strict=True):
            (tmp_path / path).write_text(text)
        result = cli("diff", *paths, *options)
        assert result.exit_code == (1 if result.stdout else 0), result.stderr
        return result.stdout.splitlines()

    return run


def test_conclusions_lost_gained_and_undefined(diff):
    lines = diff("p. q :- p. s.", "p :- naf p. r. s :- r.")
    assert lines == ["- p", "- q", "+ r", "+ p  // undefined"]


def test_json_and_selection(diff):
    lines = diff("p(1). q(?X) :- p(?X).", "p(2). q(?X) :- p(?X).", "--derived", "--format=json")
    assert json.loads("".join(lines)) == {
        "lost": {"true": ["q(1)"], "undefined": []},
        "gained": {"true": ["q(2)"], "undefined": []},
    }


def test_a_predicate_that_one_side_lacks_is_known(diff):
    assert diff("q.", "p. q.", "--show", "p", "--strict") == ["+ p"]
    assert "no predicate is named z" in cli("diff", "a.swsl", "b.swsl", "--show", "z").stderr


def test_two_policies_on_the_same_data(diff, tmp_path):
    (tmp_path / "data.swsl").write_text("age(al,17).")
    rule = "adult(?X) :- age(?X,?A) and ?A >= {}."
    assert diff(rule.format(18), rule.format(16), "--with", "data.swsl") == ["+ adult(al)"]


def test_statements_up_to_variable_names(diff):
    old = "p(?X) :- q(?X,?Y).\nr(?X) :- q(?X,?X).\nq(a,b)."
    new = "q(a,b).\np(?B) :- q(?B,?A).\nr(?X) :- q(?X,?Y)."
    removed, added = diff(old, new, "--statements")
    assert removed.startswith("- r(?X) :- q(?X,?X).  // a.swsl:2")
    assert added.startswith("+ r(?X) :- q(?X,?Y).  // b.swsl:3")


@pytest.mark.parametrize("options", [(), ("--statements",)])
def test_renamed_skolems_are_no_change(diff, options):
    assert diff("p(_#,a). p(f(_#),b).", "p(f(_#),b). p(_#,a). // edited", *options) == []
    assert len(diff("p(_#,a). p(_#,a).", "p(_#,a).", *options)) == 1


def test_only_the_changed_triple_of_a_blank_node_is_shown(diff):
    text = PREFIX + ":al :home [ :city :rome; :zip {}; :geo [ :lat 41 ] ] ."
    lines = diff(text.format(1), text.format(2), extensions=("ttl", "ttl"))
    assert [(line[0], "zip" in line) for line in lines] == [("-", True), ("+", True)]


def test_blank_nodes_that_look_alike_locally(diff):
    def rings(*sizes):
        edges = [
            f"_:r{ring}n{i} :next _:r{ring}n{(i + 1) % size} .\n"
            for ring, size in enumerate(sizes)
            for i in range(size)
        ]
        random.Random(sizes[0]).shuffle(edges)
        return PREFIX + "".join(edges)

    assert diff(rings(3, 5), rings(5, 3), extensions=("ttl", "ttl")) == []
    assert diff(rings(3, 3), rings(6), extensions=("ttl", "ttl")) != []


def test_the_form_of_a_triple_is_no_change(diff):
    frames = 'prefix e = "http://example.org/". e#al:e#Person[e#age -> 3].'
    assert diff(frames, PREFIX + ":al a :Person; :age 3 .", extensions=("swsl", "ttl")) == []
