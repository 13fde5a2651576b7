"""Running a program in a plain swipl."""

import shutil
import subprocess
import tempfile
from pathlib import Path

from tests.support import require


def swipl(program, goal):
    """What the goal prints. Loading and running must give no warning."""
    require(shutil.which("swipl"), "swipl is not installed")
    with tempfile.TemporaryDirectory() as folder:
        Path(folder, "program.pl").write_text(program, "utf-8")
        Path(folder, "goal.pl").write_text(f":- encoding(utf8).\n:- {goal}.\n", "utf-8")
        command = ["swipl", "-q", "-f", "none", "-g", "consult(goal)", "-t", "halt", "program.pl"]
        done = subprocess.run(
            command, cwd=folder, capture_output=True, stdin=subprocess.DEVNULL, timeout=30
        )
    assert (done.returncode, done.stderr.decode()) == (0, ""), done.stderr.decode()
    return done.stdout.decode()


def solutions(program, goals):
    """The true and the undefined solutions of the goals, each as the text of Prolog facts."""
    printing = (
        "use_module(library(wfs), []), use_module(library(lists), []), "
        "set_stream(user_output, encoding(utf8)), "
        f"forall((lists:member(G, [{', '.join(goals)}]), wfs:call_delays(user:G, D)), "
        "((D == true -> system:write(+) ; system:write(?)), "
        "write_term(G, [quoted(true), ignore_ops(true), fullstop(true), nl(true)])))"
    )
    lines = swipl(program, printing).split("\n")
    return tuple("\n".join(line[1:] for line in lines if line[:1] == mark) for mark in "+?")
