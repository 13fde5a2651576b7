"""Recursion through naf, sensors and effectors, in a plain CLIPS."""

import re

import pytest

import sweethub
from sweethub.model.errors import UnsupportedError
from tests.crosscutting.semantics import programs
from tests.support import cli, conclusions, ignore, needs
from tests.translators.clips.plain import plain_conclusions, written

GAME = "win(?X) :- move(?X,?Y) and naf win(?Y). "
MOVES = "move(a,b). move(b,c). move(c,d). move(d,e). move(e,f). move(x,y). move(y,x). "
PROGRAMS = {
    "a game": GAME + MOVES,
    "rules above it": GAME + MOVES + "lose(?X) :- move(?X,?_), naf win(?X). any :- win(x).",
    "an unfounded loop": "p :- q. q :- p. r :- naf p, naf s. s :- naf r, p. p :- naf r, s.",
    "a loop above another": GAME + MOVES + "p :- naf q, win(a). q :- naf p, win(b). u :- naf u.",
    "templates": MOVES + "win(at -> ?X) :- move(?X,?Y), naf win(at -> ?Y).",
    "function terms": MOVES + "win(f(?X)) :- move(?X,?Y), naf win(f(?Y)).",
    "arithmetic": "n(1). n(2). n(3). n(4). odd(?X) :- n(?X), ?Y is ?X - 1, naf odd(?Y).",
}
SHOP = """
    sensor stock(bound,free,free) by count_stock. sensor banned(bound) by is_banned.
    effector reorder/2 by place_order. effector win/1 by cheer.
    least(tea,10). least(jam,4). least(rum,5). least(oil,1).
    reorder(?I,?N) :- least(?I,?L), naf banned(?I), stock(?I,?_,?S), ?S < ?L, ?N is ?L - ?S.
    win(?X) :- move(?X,?Y), naf banned(?X), naf win(?Y).
    move(a,b). move(b,c). move(x,y). move(y,x). move(rum,z)."""
SHELVES = {"tea": [(1, 3), (2, 11), (3, 9)], "jam": [(1, 12)], "rum": [(1, 0)]}


def read_back(text, format="clips"):
    warnings = []
    kb = sweethub.loads(text, format, on_warning=warnings.append)
    assert not warnings
    return kb


@pytest.mark.parametrize("name", PROGRAMS)
def test_plain_clips_reaches_the_well_founded_model(name):
    expected, text = conclusions(PROGRAMS[name]), written(PROGRAMS[name])
    for strategy in ("DEPTH", "BREADTH", "RANDOM"):
        assert plain_conclusions(text, strategy) == expected
    assert conclusions(read_back(text), backend="auto") == expected
    assert conclusions(read_back(written(PROGRAMS[name], "jess"), "jess")) == expected
    assert conclusions(read_back(written(PROGRAMS[name], form="plain"))) == expected


def test_facts_may_be_added_afterwards():
    text = written(GAME) + "(deffacts mine (move a b) (move b c) (win c) (move x x))"
    expected = conclusions(GAME + "move(a,b). move(b,c). win(c). move(x,x).")
    assert plain_conclusions(text) == conclusions(read_back(text)) == expected


def test_rules_with_state_see_the_well_founded_model(folder):
    needs("clips")
    own = "(deffacts s (go)) (defrule r ?g <- (go) (win ?x&a) => (retract ?g) (assert (cheer ?x)))"
    folder({"game.clp": written(GAME + MOVES), "own.clp": own})
    true, undefined = conclusions(sweethub.load("game.clp", "own.clp"), backend="auto")
    assert "cheer(a)" in true and undefined == {"win(x)", "win(y)"}


def test_random_courteous_programs():
    iterated = 0
    for seed in programs.seeds(42):
        source = programs.text(programs.courteous_program(seed))
        text, expected = written(source), conclusions(source)
        iterated += "begin iteration" in text
        assert plain_conclusions(text) == expected, source
        assert conclusions(sweethub.loads(text, "clips", on_warning=ignore)) == expected, source
    assert iterated >= 10


def test_an_edited_section_is_read_as_it_stands():
    needs("clips")
    text = written(GAME + MOVES).replace(
        ";! end", "(defrule mine (win a) => (assert (ok)))\n;! end"
    )
    assert "ok" in conclusions(text, "clips", backend="auto")[0]


@pytest.mark.parametrize("form", ["compact", "plain"])
@pytest.mark.parametrize(
    ("edit", "rules", "said"),
    [
        (
            lambda text: text.replace("(move ?X ?Y)", "(move ?Y ?X)", 1),
            GAME.replace("move(?X,?Y)", "move(?Y,?X)"),
            "not as the iteration",
        ),
        (
            lambda text: text + "(defrule mine (move ?x f) => (assert (win f)))",
            GAME + "win(f) :- move(?_,f). ",
            "not as the iteration",
        ),
        (lambda text: re.sub(r"\(defrule _win-1@.+\n(.+\n)+", "", text), "", "that is gone"),
    ],
)
def test_a_rule_that_differs_from_its_copy_is_reported(form, edit, rules, said):
    text, warnings = written(GAME + MOVES, form=form), []
    assert "translate this file again\n(defrule _win-1" in text
    kb = sweethub.loads(edit(text), "clips", on_warning=warnings.append)
    assert [(w.code, said in w.message) for w in warnings] == [("clips-stale-copy", True)]
    renewed = sweethub.dumps(kb, "clips")
    assert renewed.count("translate this file again") == rules.count(":-")
    assert plain_conclusions(renewed) == conclusions(kb) == conclusions(rules + MOVES)


@pytest.mark.parametrize("form", ["compact", "plain"])
def test_verify_sees_undefined_atoms_and_does_not_act(folder, form):
    needs("clips")
    folder({"a.swsl": GAME + MOVES + "effector win/1 by cheer."})
    result = cli("translate", "a.swsl", "-o", "a.clp", "--verify", "--form", form)
    assert result.exit_code == 0, result.output


def test_the_host_defines_sensors_and_effectors(tmp_path):
    needs("clips")
    import clips

    calls, engine = [], clips.Environment()

    def count_stock(item):
        calls.append(("asked", item))
        return [field for row in SHELVES[item] for field in row] if item in SHELVES else None

    engine.define_function(count_stock)
    engine.define_function(lambda item: item == "rum", "is_banned")
    engine.define_function(lambda *args: calls.append(("order", *args)), "place_order")
    engine.define_function(lambda *args: calls.append(("cheer", *args)), "cheer")
    (tmp_path / "shop.clp").write_text(written(SHOP), encoding="utf-8")
    engine.load(str(tmp_path / "shop.clp"))
    engine.reset()
    engine.run()
    assert sorted(calls[:4]) == [("asked", item) for item in ("jam", "oil", "rum", "tea")]
    assert sorted(calls[4:6]) == [("order", "tea", 1), ("order", "tea", 7)]
    assert calls[6:] == [("cheer", "b")]


@pytest.mark.parametrize("format", ["clips", "jess"])
def test_sensors_and_effectors_read_back(format):
    procedures = {
        "count_stock": lambda item: SHELVES.get(item.name),
        "is_banned": lambda item: item.name == "rum",
    }
    source = SHOP + " neg fine(?I) :- banned(?I), least(?I,?_). effector neg fine/1 by warn."
    before, after = (
        sweethub.run(kb, procedures=procedures, on_warning=ignore)
        for kb in (sweethub.loads(source), sweethub.loads(written(source, format), format))
    )
    assert set(map(str, after.true)) == set(map(str, before.true))
    assert [str(a.literal) for a in after.actions] == [str(a.literal) for a in before.actions]
    assert len(after.actions) == 4


def test_a_procedure_is_never_a_function_of_the_engine():
    assert "(host-system ?x1)" in written('p("ls"). effector p/1 by system.')


def test_a_sensor_needs_its_inputs():
    with pytest.raises(UnsupportedError):
        written("sensor s(bound) by f. p(?X) :- s(?X).")
