"""What a user loads beside a written program: facts of other kinds, and other translations."""

import pytest

import sweethub
from sweethub.model import Compound, temporal
from sweethub.translators.common.sexpressions.words import escaped_word
from tests.support import cli, conclusions, needs
from tests.translators.clips.plain import plain_conclusions, written

FRACTIONS = ["2.5,2", "-2.5,2", "10,2.5", "-7,0.5", "123456789012345678,7"]
TEXTS = ['"ab","a"', "ab,a", '"ab",a', "1,2", "2026-01-31,2026-02-01"]
NO_DATES = ["'2023-02-29',1", "'2026-13-01',1", "'1234-ab-cd',1", '"2026-01-31",1', "2000-02-29,1"]


def rules_for(*conditions):
    return " ".join(f"r({n},?X,?Y,?V) :- of(?X,?Y), {c}." for n, c in enumerate(conditions))


@pytest.mark.parametrize(
    ("given", "conditions", "later"),
    [
        ("", ["?V is floor(?X)", "?V is round(?X)", "?V is roundHalfEven(?X,1)"], FRACTIONS[:4]),
        ("of(1,2).", ["?V is ceiling(?X)", "?V is roundHalfAway(?X)"], FRACTIONS),
        ("of(1,2).", ["?V is ?X div ?Y", "?V is quotient(?X,?Y)"], FRACTIONS),
        ("of(1,2). k(0.5).", ["?V is ?X mod ?Y", "?V is ?X rem 2"], ["7.1,2", *FRACTIONS]),
        ('of("a","b").', ["?V is concat(?X,?Y)", "?V is 1, contains(?X,?Y)"], TEXTS),
        ('of("a","b").', ["?V is 1, ?X < ?Y", "?V is 1, naf ?X > ?Y"], TEXTS),
        ("of(1,2).", ['?V is 1, ?X < "b"', "?V is 1, ?X < 2026-02-01"], TEXTS),
        ("of(2026-01-31,1).", ["?V is addMonths(?X,?Y)", "?V is year(?X)"], NO_DATES),
    ],
)
def test_values_of_other_kinds(given, conditions, later):
    source = f"{given} {rules_for(*conditions)}"
    own = " ".join(f"(of {row})" for row in later).replace(",", " ").replace("'", "")
    text = f";! decimals are exact\n;! symbols such as 2026-01-31 are dates\n{written(source)}"
    expected = conclusions(source + "".join(f" of({row})." for row in later))
    assert plain_conclusions(f"{text}(deffacts mine {own})") == expected


def test_a_float_is_rounded_in_a_program_with_doubles():
    text = written("k(1e0). n(1). r(?Y) :- n(?X), ?Y is round(?X).") + "(deffacts mine (n 2.5))"
    assert "r(3)" in plain_conclusions(text)[0]


def test_a_date_is_not_moved_by_a_fraction(folder):
    needs("clips")
    text = written("of(2026-01-31,1). " + rules_for("?V is addDays(?X,?Y)"))
    folder({"a.clp": text + "(deffacts mine (of 2026-01-31 1.5))"})
    assert "stopped with an error" in cli("run", "a.clp", "--trace").output


def test_negating_a_decimal_cannot_overflow():
    warnings = []
    written("n(2). r(?Y) :- n(?X), ?Y is -(?X * 1.5).", on_warning=warnings.append)
    assert not warnings


def test_the_floats_in_a_file_of_facts_are_decimals_too(folder):
    rules = "r(?T) :- of(?X,?Y), ?T is ?X + ?Y. low(?Y) :- of(0.1,?Y)."
    folder({"a.clp": written(rules), "mine.clp": "(deffacts mine (of 0.1 0.2))"})
    assert conclusions(sweethub.load("a.clp", "mine.clp")) == conclusions(rules + " of(0.1,0.2).")


def test_dates_in_slots_read_back():
    source = "pay(day -> 2026-01-31). late(?D) :- pay(day -> ?D), ?D > 2026-01-01."
    assert conclusions(written(source), "clips") == conclusions(source)


@pytest.mark.parametrize("form", ["compact", "plain"])
def test_dates_as_earlier_releases_spelled_them(form):
    source = """
        holiday(2026-01-01). holiday(_date(33,12,25)).
        works(?P) :- shift(who -> ?P, on -> ?D), naf holiday(?D)."""
    days = {"a": (2026, 1, 1), "b": (33, 12, 25), "c": (2026, 5, 1), "d": (2026, 1, 1, 60)}
    days["e"] = (2023, 2, 29)
    old = {who: escaped_word(Compound(temporal.DATE, day)) for who, day in days.items()}
    own = " ".join(f"(shift (who {who}) (on {word}))" for who, word in old.items())
    text = written(source, form=form) + f"(deffacts mine {own} (holiday {old['c']}))"
    true = plain_conclusions(text)[0]
    assert {literal for literal in true if literal.startswith("works")} == {"works(d)", "works(e)"}
    assert conclusions(text, "clips")[0] == true


def test_a_program_that_orders_dates_respells_none():
    assert "respell" not in written("late(?D) :- paid(?D), ?D > 2026-01-01.")


@pytest.mark.parametrize("names", [("a.swsl", "b.swsl"), ("x/a b.swsl", "y/a b.swsl"), None])
def test_files_that_were_translated_apart_add_up(folder, names):
    sources = [
        "p(a). q(?X) :- p(?X). t(f(a)). u(?X) :- t(f(?X)).",
        "p(b). q(g(?X)) :- p(?X), p(a). t(f(b)). u(?X) :- t(f(?X)), p(?X).",
    ]
    moves = "{0}(a,b). {0}(b,c). {0}(c,d). {0}(d,e). {1}(?X) :- {0}(?X,?Y), naf {1}(?Y)."
    sources[0] += " " + moves.format("move", "win")
    sources[1] += " " + moves.format("step", "lead")
    if names:
        folder(dict(zip(names, sources, strict=True)))
    texts = [sweethub.dumps(sweethub.load(name), "clips") for name in names or ()]
    together = "".join(texts or map(written, sources))
    assert plain_conclusions(together) == conclusions(" ".join(sources))


def test_files_of_assertions_add_up(folder):
    folder({"a.clp": "(assert (p a))", "b.clp": "(assert (p b))"})
    texts = [sweethub.dumps(sweethub.load(name), "clips") for name in ("a.clp", "b.clp")]
    assert plain_conclusions("".join(texts))[0] == {"p(a)", "p(b)"}
