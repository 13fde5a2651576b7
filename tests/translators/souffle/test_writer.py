"""Writing Soufflé. No registry has the engine, so the reader, which checks types, stands in."""

import os
import random
import sys

import pytest

import sweethub
from sweethub.model import Symbol
from sweethub.model.names import negated_name
from sweethub.reading.loading import Text
from tests.support import cli, conclusions, ignore
from translators.souffle.writing.names import read_legend

OWN = """\
// Who may enter.
#define ADULT 18
.type Person <: symbol
.comp Club {
    .decl member(who: Person, age: number)  // from the register
    .decl adult(who: Person)
    adult(p) :- member(p, age), age >= ADULT.
}
.init chess = Club
.input chess.member(filename="members.tsv")
.output chess.adult
"""


def written(text, format="swsl", **options):
    options.setdefault("on_warning", ignore)
    return sweethub.translate(Text(text, format), to="souffle", **options)


def assert_verified(text, format="swsl"):
    given = Text(text, format)
    result = sweethub.verify(given, to="souffle", read_back=True, on_warning=ignore)
    assert (result.differences, result.problems) == ({}, ()), result.text


def test_a_program_comes_back_as_it_was_written():
    assert written(OWN, "souffle") == OWN


def test_other_statements_follow_a_program_and_use_its_declarations():
    more = Text("'chess.member'(\"al\", 30). guest(?X) :- 'chess.adult'(?X).", "swsl")
    own = OWN.replace(".input", "// ").replace(".output", "// ")
    text = sweethub.translate(Text(own, "souffle"), more, to="souffle")
    assert text.startswith(own)
    assert 'guest("al")' in conclusions(text, "souffle")[0]


def test_a_program_whose_relation_gets_a_rival_is_generated():
    own = Text('.decl ok(who: symbol)\n.output ok\nok("a"). ok("b").\n', "souffle")
    text = sweethub.translate(own, Text('{strict} neg ok("b").', "swsl"), to="souffle")
    assert ".decl ok(who: symbol)" in text
    assert conclusions(text, "souffle") == ({'ok("a")'}, set())


@pytest.mark.parametrize(
    "text",
    [
        "{a} ok(?X) :- item(?X). {b} neg ok(?X) :- bad(?X). overrides(b,a). item(p). bad(p).",
        'p(a). p("a"). p(1). p(_"http://e.org/a"). p(2026-01-01). q(?X) :- p(?X) and ?X != a.',
        "p(a). p(3). p(2.5). q(?Y) :- p(?X) and ?X > 2 and ?Y is ?X * 2.",
        "p(f(a,[1,2])). p(b). q(?H) :- p(f(?_,[?H|?_])). r(?X) :- p(?X) and naf p(f(?X,?_)).",
        "e(1,1). e(1,2). n(1). n(2). q(?X) :- n(?X) and naf e(?Y,?Y).",
        "e(a,1,5). e(a,2,5). k(a). k(b). s(?K,?S) :- k(?K) and ?S = sum{?V | e(?K,?_,?V)}.",
        "e(a,1,5). e(a,2,5). k(a). s(?S) :- ?S = sum{?V,?I | k(?K) and e(?K,?I,?V)}.",
        "n(1). n(2). e(1,a). e(2,b). c(?N,?C) :- n(?N) and ?C = count{?X | e(?M,?X) and ?M =< ?N}.",
        "n(1). n(4). m(?M,?A) :- ?M = max{?X | n(?X)} and ?A = avg{?X | n(?X)}.",
        "d(2026-01-31). d(2025-12-01). late(?D) :- d(?D) and ?D > 2026-01-01.",
        'w("teapot"). p(?Y) :- w(?X) and builtin#endsWith(?X,"pot") and ?Y is concat(?X,"s").',
        'w("teapot"). w("top"). p(?X) :- w(?X) and builtin#matches(?X,"ea|^x").',
        "p(1). p(a). q(?X) :- p(?X) and builtin#isInteger(?X). r(?X) :- p(?X) and naf ?X > 0.",
        "count(1). count(a,b). 'Name'(x). 'two words'(?X) :- count(?X). as(?max) :- count(?max).",
        "ann[age -> 3]. ann:child. child::person. p(?X) :- ?X:person.",
        "n(3). p(?X) :- n(?N) and builtin#between(1,?N,?X). ?- p(?X). false :- p(9).",
    ],
)
def test_the_meaning_is_kept(text):
    assert_verified(text)


def test_integer_arithmetic_is_kept():
    generator = random.Random(7)

    def expression(depth):
        if not depth:
            return generator.choice(["?X", "?Y", "3", "-2"])
        name = generator.choice("add subtract multiply quotient rem div mod min bitXor".split())
        inner = f"{name}({expression(depth - 1)},{expression(generator.randrange(depth))})"
        return generator.choice(["{}", "abs({})", "negate({})", "sign({})", "{}"]).format(inner)

    rules = (f"r{n}(?X,?Y,?Z) :- n(?X) and n(?Y) and ?Z is {expression(2)}." for n in range(40))
    assert_verified("n(-7). n(0). n(2). " + " ".join(rules))


def test_an_empty_input_gets_its_types_from_the_rules():
    text = written(
        'old(?P) :- age(?P,?A) and ?A > 65 and name(?P,?N) and builtin#contains(?N,"x").'
    )
    assert ".decl age(P: Name, A: number)" in text
    assert ".decl name(P: Name, N: symbol)" in text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("win(?X) :- move(?X,?Y) and naf win(?Y).", "recursion through negation: win/1 -> win/1"),
        ("p(3000000000).", "3000000000, as its numbers have 32 bits"),
        ("p(?Y) :- q(?X) and ?Y is sqrt(?X).", "the built-in sqrt"),
        ("p(?X,?Y) :- q(?X).", "nothing binds ?Y"),
    ],
)
def test_what_souffle_lacks_is_refused_by_name(text, words):
    with pytest.raises(sweethub.UnsupportedError, match=words.replace("?", r"\?")):
        written(text)


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("n(1). p(?Y) :- n(?X) and ?Y is ?X + 1.", None),
        ("p(?Y) :- n(?X) and ?Y is ?X * ?X.", "wrap around"),
        ("price(0.1).", "no exact decimals"),
    ],
)
def test_numbers_that_may_differ_are_warned_of(text, words):
    warnings = []
    written(text, on_warning=warnings.append)
    assert [words in warning.message for warning in warnings] == ([True] if words else [])


@pytest.mark.skipif(sys.platform == "win32", reason="the stand-in is a script")
def test_verify_runs_the_command_on_the_path(tmp_path, monkeypatch):
    stand_in = tmp_path / "souffle"
    command = f'exec "{sys.executable}" -m sweethub run program.dl --outputs .'
    stand_in.write_text(f'#!/bin/sh\ncp program.dl "{tmp_path}/seen"\n{command}\n')
    stand_in.chmod(0o755)
    (policy := tmp_path / "a.swsl").write_text('p(f("x\\"y, z")). p(a). q(?X) :- p(f(?X)).')
    (own := tmp_path / "own.dl").write_text(
        '.decl p(x: number)\n.input p\n.output p(filename="mine")\n'
    )
    (tmp_path / "p.facts").write_text("1\n")
    monkeypatch.setenv("PATH", "")
    assert cli("translate", policy, "--to", "souffle", "--verify").exit_code == 4
    monkeypatch.setenv("PATH", os.pathsep.join([str(tmp_path), os.defpath]))
    for path in (policy, own):
        result = cli("translate", path, "--to", "souffle", "--verify")
        assert (result.exit_code, "Soufflé" in result.stderr) == (0, True), result.stderr
    assert "mine" not in (tmp_path / "seen").read_text()


def test_rounding_of_numbers_that_need_not_be_whole():
    text = """x(-2.5). x(-0.25). x(0). x(0.125). x(2.5). x(3). x(-3).
        r(?X, floor(?X), ceiling(?X), round(?X)) :- x(?X).
        cents(?X, ?N) :- x(?X) and ?R is round(?X, 2) and ?N is round(?R * 100)."""
    rows = {row for row in conclusions(written(text), "souffle")[0] if not row.startswith("x")}
    plain = {row.replace(".0e0", "").replace("e0", "") for row in rows}
    assert plain == {row for row in conclusions(text)[0] if not row.startswith("x")}


COUNTER = """.decl step(n: number) .decl last(n: number) .output last
step(2147483646). step(n + 1) :- step(n), n > 0.  last(n) :- step(n), n < 0."""


def test_asp_shows_only_the_outputs():
    text = sweethub.translate(Text(COUNTER, "souffle"), to="asp", on_warning=ignore)
    assert [line for line in text.splitlines() if line.startswith("#show")] == ["#show last/1."]


def test_a_wrap_around_goes_through_swsl_to_prolog():
    swsl = sweethub.translate(Text(COUNTER, "souffle"), to="swsl")
    result = sweethub.verify(Text(swsl, "swsl"), to="prolog")
    assert (result.differences, result.problems) == ({}, ()), result.text


def test_a_comparison_on_a_function_that_souffle_lacks_is_refused():
    kb = sweethub.loads("d(2026-01-01,2026-02-01). r(?A) :- d(?A,?B), naf addDays(?A,1) < ?B.")
    with pytest.raises(sweethub.UnsupportedError, match="addDays"):
        sweethub.dumps(kb, "souffle")


def test_a_term_that_only_a_constraint_has_is_declared():
    written = sweethub.dumps(sweethub.loads("n(1). r(?C) :- n(?C), f(?C) != 29."), "souffle")
    assert "r(1)" in conclusions(written, "souffle")[0]


def test_a_constraint_has_no_underscore():
    """Soufflé rejects one with "Underscore in binary relation"."""
    text = sweethub.dumps(sweethub.loads("n(1). p(?X) :- n(?X) and ?Y is ?X + 1."), "souffle")
    assert "p(X) :- n(X), _Y = X + 1." in text


def test_the_legend_gives_our_own_names_in_words():
    text = sweethub.dumps(sweethub.loads("neg open(?X) :- late(?X). late(a)."), "souffle")
    assert "urn:" not in text
    assert read_legend(text) == {"neg_open": negated_name(Symbol("open"))}
