import json
import os
import subprocess
import sys

import pytest

import sweethub
from sweethub import Backend, Model, Predicate, Symbol
from sweethub.model.features import ORDINARY
from sweethub.routing.registry import installed
from tests.support import CORE_BACKENDS, cli, conclusions, needs, round_trip

BIRDS = """
{d} flies(?X) :- bird(?X). {e} neg flies(?X) :- penguin(?X). overrides(e,d).
bird(robin). bird(pingu). penguin(pingu).
"""
GAME = "move(a,b). move(b,a). move(b,c). move(c,d). win(?X) :- move(?X,?Y) and naf win(?Y)."
CHOICE = "a :- naf b. b :- naf a. c :- a. c :- b."


@pytest.fixture(autouse=True)
def files(folder):
    folder({"birds.swsl": BIRDS, "game.swsl": GAME, "choice.swsl": CHOICE})


def test_run_prints_a_swsl_file_of_the_true_literals():
    printed = cli("run", "birds.swsl", "game.swsl").stdout
    assert "// undefined: win(a)" in printed
    assert conclusions(printed)[0] == conclusions(BIRDS + GAME)[0]


@pytest.mark.parametrize(
    ("options", "printed"),
    [
        (["--show", "flies"], "flies(robin).\nneg flies(pingu).\n"),
        (["--show", "neg flies", "--show", "penguin/1"], "neg flies(pingu).\npenguin(pingu).\n"),
        (["--derived"], "flies(robin).\nneg flies(pingu).\n"),
    ],
)
def test_run_selects(options, printed):
    assert cli("run", "birds.swsl", *options).stdout == printed


def test_a_misspelt_show_is_noticed():
    assert "no predicate is named flys" in cli("run", "birds.swsl", "--show", "flys").stderr


def test_query_formats():
    def ask(*options):
        return cli("query", "game.swsl", "-q", "win(?X) and move(?X,?_Y)", *options).stdout

    assert ask().split() == "?X truth -- --------- c true a undefined b undefined".split()
    assert ask("--format", "csv") == "X,truth\nc,true\na,undefined\nb,undefined\n"
    assert ask("--count") == "1\n"
    document = json.loads(ask("--format", "json"))
    assert document["variables"] == ["X"]
    assert document["answers"][0] == {"bindings": {"X": "c"}, "truth": "true"}


@pytest.mark.parametrize(("position", "truth"), [("c", "true"), ("a", "undefined"), ("d", "false")])
def test_a_ground_query(position, truth):
    result = cli("query", "game.swsl", "-q", f"win({position})")
    assert (result.exit_code, result.stdout) == (0, f"{truth}\n")


def test_query_answers_those_in_the_files(folder):
    folder({"q.swsl": "?- win(c). ?- win(d)."})
    assert cli("query", "game.swsl", "q.swsl").stdout == "?- win(c).\ntrue\n\n?- win(d).\nfalse\n"
    assert cli("query", "game.swsl").exit_code == 2


def test_stable_models(folder):
    def models(*files):
        options = ["--semantics", "stable", "--models", 0, "--format", "json"]
        return sorted(m["true"] for m in json.loads(cli("run", *files, *options).stdout)["models"])

    folder({"not_a.swsl": "false :- a.", "odd.swsl": "p :- naf p."})
    assert models("choice.swsl") == [["a", "c"], ["b", "c"]]
    assert models("choice.swsl", "not_a.swsl") == [["b", "c"]]
    assert models("choice.swsl", "odd.swsl") == []
    assert cli("run", "choice.swsl", "--semantics", "brave", "--backend", "native").exit_code == 3


@pytest.mark.parametrize("form", ["compact", "textbook", "plain"])
def test_compile_leaves_an_ordinary_program_with_the_same_conclusions(form):
    compiled = sweethub.loads(cli("compile", "birds.swsl", "--form", form).stdout)
    assert compiled.features <= ORDINARY | {sweethub.Feature.NAF_VARIABLES}
    assert conclusions(compiled) == conclusions(BIRDS)


def test_compare_lists_each_backend():
    for backend in CORE_BACKENDS:
        needs(backend)
    result = cli("compare", "game.swsl", "--format", "json")
    counts = {
        b["backend"]: (b["true"], b["undefined"]) for b in json.loads(result.stdout)["backends"]
    }
    assert result.exit_code == 0
    assert [counts[backend] for backend in CORE_BACKENDS] == [(5, 2)] * 3


def test_compare_shows_every_difference(monkeypatch):
    win = Predicate(Symbol("win"), 1)

    def hasty(kb, task, context):
        facts = {table.predicate: table.rows for table in kb.facts}
        return [Model({**facts, win: [(Symbol("a"),), (Symbol("c"),)]})]

    monkeypatch.setitem(
        installed().backends, "hasty", Backend(name="hasty", solve=hasty, accepts=ORDINARY)
    )
    result = cli("compare", "game.swsl", "--backends", "native,hasty")
    assert result.exit_code == 1
    assert result.stdout.split()[-6:] == "win(a) undefined true win(b) undefined false".split()


@pytest.mark.parametrize(
    ("text", "says"),
    [
        ("p(a). p(b).\nfalse :- p(?X) and ?X != a.", "2:1: violation[constraint-violated]"),
        ("{strict} p(a). {strict} neg p(a).", "p(a) and neg p(a)"),
        ("{strict} a. {strict} b. !- a and b.", "strict-conflict"),
        ("c[m {1:1} *=> c]. x:c.", "signature-violated"),
    ],
)
def test_check_finds_violations(folder, text, says):
    folder({"kb.swsl": text})
    result = cli("check", "kb.swsl")
    assert result.exit_code == 1
    assert says in result.stdout
    assert cli("check", "birds.swsl").exit_code == 0


@pytest.mark.parametrize("command", [["run"], ["query", "-q", "q"]])
def test_reasoning_warns_of_a_strict_conflict(folder, command):
    folder({"kb.swsl": "{strict} p. {strict} neg p. q :- p."})
    result = cli(*command, "kb.swsl")
    assert result.exit_code == 0
    assert "warning[strict-conflict]" in result.stderr
    assert cli(*command, "kb.swsl", "--strict").exit_code == 3


def test_a_constraint_that_cannot_be_judged_does_not_stop_the_run(folder):
    folder({"kb.swsl": "q. p(a) :- naf p(a).\nfalse :- ?N = count{?X | p(?X)} and ?N < 1."})
    result = cli("run", "kb.swsl")
    assert result.stdout == "q.\n// undefined: p(a)\n"
    assert "kb.swsl:2:1: warning[not-checked]" in result.stderr


def test_run_refuses_an_unbound_rule_without_searching_for_ever(folder):
    folder({"kb.swsl": "last([?X],?X). last([?_|?T],?X) :- last(?T,?X)."})
    result = cli("run", "kb.swsl", "--strict")
    assert result.exit_code == 3
    assert "?X" in result.stderr


@pytest.mark.parametrize("via", ["sclp", "defeasible"])
def test_a_constraint_crosses_a_format_that_has_rules_alone(via):
    text = "{c} false :- p(?X) and naf q(?X). false :- true."
    assert set(round_trip(text, via).statements) == set(sweethub.loads(text).statements)


def test_recursion_through_an_aggregate_is_refused(folder):
    folder({"kb.swsl": "p(0).\np(?N) :- ?N = count{?X | p(?X)}."})
    result = cli("run", "kb.swsl")
    assert result.exit_code == 3
    assert "kb.swsl:2" in result.stderr
    assert "p/1 -> p/1" in result.stderr


@pytest.mark.parametrize(
    ("conclusion", "status"),
    [
        ("r(a).", 0),
        ("r(b).", 1),
        ("r(_#1) and p(_#1).", 0),
        ("r(_#1) and s(_#1).", 1),
        ("?- r(?X).", 0),
        ("r(?X) :- p(?X).", 0),
        ("p(?X) :- r(?X).", 1),
        ("p(?X) :- naf r(?X).", 3),
    ],
)
def test_entails(folder, conclusion, status):
    folder({"kb.swsl": "p(a). s(b). q(?X) :- p(?X). r(?X) :- q(?X).", "c.swsl": conclusion})
    assert cli("entails", "kb.swsl", "c.swsl").exit_code == status


def test_a_refusal_names_feature_statement_and_formats_and_keeps_the_old_file(folder):
    home = folder({"kb.swsl": "p.\nsensor s(free) by look.", "out.lp": "old"})
    result = cli("translate", "kb.swsl", "-o", "out.lp")
    assert result.exit_code == 3
    assert all(word in result.stderr for word in ["kb.swsl:2", "sensors", "swsl", "--lossy"])
    assert (home / "out.lp").read_text() == "old"
    assert not list(home.glob(".*"))


def test_lossy_lists_what_it_drops(folder):
    folder({"kb.swsl": "p.\nsensor s(free) by look."})
    result = cli("translate", "kb.swsl", "--to", "asp", "--lossy")
    assert "dropped" in result.stderr
    assert "kb.swsl:2" in result.stderr
    assert conclusions(result.stdout, "asp")[0] == {"p"}


def test_route_names_each_step():
    steps = [line.split("  ")[0] for line in cli("route", "ruleml", "asp").stdout.splitlines()]
    assert steps.index("read ruleml") < steps.index("pass courteous") < steps.index("write asp")


def process(*args, **environment):
    command = [sys.executable, "-m", "sweethub", *args]
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
    return subprocess.Popen(command, env={**os.environ, **environment}, **pipes)


def test_output_is_utf_8_in_any_locale(folder):
    folder({"kb.swsl": "p('東京')."})
    printed, _ = process("run", "kb.swsl", LC_ALL="C", PYTHONIOENCODING="ascii").communicate()
    assert printed.decode() == "p('東京').\n"


def test_a_closed_pipe_ends_quietly(folder):
    folder({"kb.swsl": "".join(f"p({n}).\n" for n in range(30_000))})
    with process("translate", "kb.swsl") as running:
        running.stdout.close()
        assert (running.stderr.read(), running.wait()) == (b"", 0)


@pytest.mark.parametrize("target", ["swsl", "ruleml", "prolog", "asp"])
def test_the_same_input_gives_the_same_bytes(target):
    arguments = ["translate", "birds.swsl", "game.swsl", "--to", target]
    first, second = (process(*arguments, PYTHONHASHSEED=seed).communicate() for seed in "12")
    assert first[0]
    assert first == second
