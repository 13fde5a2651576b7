"""Scoped literals under the closed and the bounded semantics."""

import random

import pytest

import sweethub
from tests.support import answers, conclusions, round_trip


@pytest.fixture
def files(tmp_path):
    """Writes the files, and loads the ``given`` ones."""

    def load(texts, given=("main.swsl",)):
        for name, text in texts.items():
            (tmp_path / name).parent.mkdir(exist_ok=True)
            (tmp_path / name).write_text(text)
        return sweethub.load(*(tmp_path / name for name in given))

    return load


def test_closed_and_bounded(files, backend):
    kb = files({"main.swsl": 'a :- b@"r.swsl". c.', "r.swsl": "b :- c. d."})
    assert conclusions(kb, backend=backend)[0] == {"c"}
    assert conclusions(kb, backend=backend, scoping="bounded")[0] == {"a", "b", "c", "d"}


def test_links_are_followed_across_folders_formats_and_cycles(files, tmp_path):
    kb = files(
        {
            "main.swsl": 'p(1). ok(?X) :- q(?X)@"in/a.swsl", naf bad(?X)@"in/b.pl".',
            "in/a.swsl": 'q(?X) :- p(?X)@"../main.swsl". q(?X) :- n(?X)@"b.pl".',
            "in/b.pl": "n(2). n(3). bad(X) :- n(X), X > 2.",
        }
    )
    expected = {"p(1)", "ok(1)", "ok(2)"}
    assert conclusions(kb)[0] == expected
    for via in ("prolog", "asp"):
        assert tmp_path.name not in sweethub.dumps(kb, via)
        assert conclusions(round_trip(kb, via))[0] == expected


def test_each_scope_has_its_own_layers(files):
    kb = files(
        {
            "main.swsl": "overrides(b,a). u :=: v. y:c. t(f(1)). "
            'r(1) :- p@"r.swsl". r(?X) :- ?X[m -> 1]@"r.swsl". r(2) :- naf q(v)@"r.swsl". '
            'r(?F) :- t(?T), k(?T,?F)@"r.swsl". r(3) :- q(w)@"r.swsl".',
            "r.swsl": "{a} p. {b} neg p. overrides(a,b). c[m *-> 1]. x:c. q(u). w :=: u. "
            "k(?F(1),?F) :- n(?F). n(f).",
        }
    )
    assert answers(kb, "r(?X)")[0] == {"1", "x", "2", "f", "3"}


def test_a_goal_may_be_scoped(files):
    kb = files({"main.swsl": "p(1).", "r.swsl": "p(2). q(3)."})
    assert answers(kb, '?P(?X)@"r.swsl"')[0] == {"p,2", "q,3"}


def test_bounded_refuses_negation_over_an_open_rule(files):
    kb = files(
        {"main.swsl": 'a :- naf b@"r.swsl".', "r.swsl": 'b :- c@"s.swsl".', "s.swsl": "e.\nc :- d."}
    )
    with pytest.raises(sweethub.UnsupportedError, match=r"s\.swsl:2"):
        conclusions(kb, scoping="bounded")


def test_a_missing_file_is_an_error_and_not_an_empty_scope(files):
    with pytest.raises(sweethub.InputError, match=r"gone\.swsl"):
        conclusions(files({"main.swsl": 'a :- naf b@"gone.swsl".'}))


def random_file(rng, names):
    def literal():
        atom, scope = rng.choice("abcde"), f'@"{rng.choice(names)}"'
        return rng.choice([atom, atom + scope, atom + scope, f"naf {atom}{scope}"])

    rules = [
        f"{rng.choice('abcde')} :- {', '.join(literal() for _ in range(rng.randint(1, 2)))}."
        for _ in range(2)
    ]
    return " ".join([f"{rng.choice('abcde')}.", *rules])


@pytest.mark.parametrize("scoping", ["closed", "bounded"])
def test_adding_a_file_retracts_nothing(files, scoping):
    rng, names, gained = random.Random(7), ["f0.swsl", "f1.swsl", "f2.swsl"], 0
    for _ in range(25):
        texts = {name: random_file(rng, names) for name in names}
        try:
            fewer, more = (conclusions(files(texts, names[:n]), scoping=scoping)[0] for n in (1, 3))
        except sweethub.UnsupportedError:
            assert scoping == "bounded"
            continue
        assert fewer <= more, texts
        gained += fewer < more
    assert gained
