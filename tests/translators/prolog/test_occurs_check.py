"""The user is told where Prolog would build a cyclic term, and nowhere else."""

import shutil
import subprocess

import pytest

import sweethub
from tests.support import require

SAME = "same(X,X).\n"
APPEND = "app([],L,L).\napp([H|T],L,[H|R]) :- app(T,L,R).\n"
CYCLIC = [
    SAME + "t :- same(Y,f(Y)).",
    SAME + "t :- Z = f(Y), same(Y,Z).",
    SAME + "eq(A,B) :- same(A,B).\nt :- eq(Y,[a|Y]).",
    SAME + "t :- \\+ same(Y,f(Y)).",
    "t :- X = f(X).",
    "t :- X \\= f(X).",
    "t :- X = f(Y), Y = g(X).",
    "empty(L-L).\nt :- empty([a|T]-T).",
    "wrap(X,f(X)).\nt :- wrap(Y,Y).",
]
ORDINARY = [
    SAME + "n(a).\nt :- n(Y), same(Y,f(Y)).",
    SAME + "u(Y) :- same(Y,f(Y)).\nt :- u(a).",
    SAME + "t :- same(g(Y,a),g(f(Y),b)).",
    SAME + "t :- same(f(Y,a),f(a,Y)).",
    APPEND + "t :- app(X,X,[a,a]).",
    "join(A-B,B-C,A-C).\nt :- join([a|X]-X,[b|Y]-Y,_-[]).",
    ":- set_prolog_flag(occurs_check, true).\n" + SAME + "t :- same(Y,f(Y)).",
]


def holds_in_prolog(program, path, flag):
    path.write_text(f":- set_prolog_flag(occurs_check, {flag}).\n{program}\n")
    command = ["swipl", "-f", "none", "-q", "-g", "(t -> halt(0) ; halt(1))", str(path)]
    return subprocess.run(command, capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize("program", CYCLIC + ORDINARY)
def test_the_warning_comes_where_the_check_changes_the_answer(program, tmp_path):
    require(shutil.which("swipl"), "swipl is not installed")
    warnings = []
    sweethub.loads(program, "prolog", on_warning=warnings.append)
    is_warned = "prolog-occurs-check" in [warning.code for warning in warnings]
    outcomes = {holds_in_prolog(program, tmp_path / "t.pl", flag) for flag in ("true", "false")}
    assert is_warned == (len(outcomes) == 2) == (program in CYCLIC)
