from pathlib import Path

import sweethub
from sweethub.cli.shell import Shell
from tests.support import cli, conclusions, needs

RULES = "{birds} flies(?X) :- bird(?X).\nbird(tux).\n"


def converse(*lines, files=(), status=0):
    result = cli("shell", *files, input="\n".join(lines))
    assert result.exit_code == status
    return result.stdout.splitlines(), result.stderr


def test_editing_asking_and_saving(folder):
    folder({"birds.swsl": RULES})
    printed, errors = converse(
        "// a comment,",
        "add neg flies(?X) :-",
        "    penguin(?X).",
        "add penguin(tux)",
        "?- flies(tux).",
        "remove neg flies(?P) :- penguin(?P)",
        "list birds",
        "save out.pl",
        "quit",
        "add never",
        files=["birds.swsl"],
    )
    assert not errors
    assert printed == [
        "no conclusion changed",
        "- flies(tux)",
        "+ penguin(tux)",
        "false",
        "+ flies(tux)",
        "{birds} flies(?X) :- bird(?X).",
        "saved out.pl",
    ]
    assert conclusions(Path("out.pl"))[0] == {"bird(tux)", "flies(tux)", "penguin(tux)"}


def test_no_error_ends_it(folder):
    wrong = ["ad p", "add p(", "remove q", "query", "run now", "backend abacus", "load absent.swsl"]
    wrong += ["save absent/out.swsl", "track maybe", "add p(?X)", "help me", "explain p("]
    printed, errors = converse(*wrong, "add p", "run", status=2)
    assert printed == ["+ p", "p."]
    assert errors.count("error[") >= len(wrong)
    assert "did you mean `add`?" in errors
    assert "internal" not in errors


def test_rules_for_queries_alone():
    assert converse("track off", "add same(?X,?X)", "query same(a,a)") == (["done", "true"], "")


def test_another_backend():
    needs("clingo")
    assert converse("add p :- q", "backend clingo", "add q")[0][1:] == [
        *("backend: clingo", "+ p", "+ q")
    ]


def test_explaining_cites_the_file(folder):
    folder({"birds.swsl": RULES})
    printed, _ = converse("add bird(red)", "explain flies(red)", files=["birds.swsl"])
    assert any("birds.swsl:1" in line for line in printed)


def test_completion(folder):
    folder({"rules/my birds.swsl": RULES})
    shell = Shell(sweethub.Session("rules/my birds.swsl"), {})
    assert shell.completions("", "qu") == ["query ", "quit "]
    assert shell.completions("query flies(?X), ", "bi") == ["bird", "birds"]
    assert shell.completions("backend ", "na") == ["native"]
    assert shell.completions("load ", "ru") == ["rules/"]
    assert shell.completions("load rules/my ", "b") == ["birds.swsl"]
