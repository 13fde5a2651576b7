"""Running a written script in a plain DuckDB, and selecting from each predicate's table or view."""

import re
from pathlib import Path

from sweethub.engines.sql.cells import decode
from sweethub.engines.workers import run_job
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Findings, Model, Trial
from sweethub.model import Atom, KnowledgeBase, Predicate
from sweethub.model.encoding import with_sign
from sweethub.model.short_names import described
from sweethub.reading.loading import parse_goal
from sweethub.reasoning.presentation import is_visible

WORKER = Path(__file__).with_name("engine_worker.py")
_CAPTIONED = re.compile(r'^-- (.+)/(\d+)\nCREATE (?:TABLE|VIEW) ("(?:[^"]|"")*")', re.MULTILINE)


def run(trial: Trial, context: Context) -> Findings:
    relations = {p: name for p, name in relations_in(trial.text, context) if is_visible(p)}
    job = ([trial.text, trial.data], list(relations.values()))
    tables, errors = run_job("DuckDB", WORKER, job, context)
    true = {
        with_sign(predicate): {tuple(map(decode, row[: predicate.arity])) for row in tables[name]}
        for predicate, name in relations.items()
        if name in tables
    }
    return Findings([Model(true)], errors)


def relations_in(script: str, context: Context) -> list[tuple[Predicate, str]]:
    """Each table and view, by the comment above it. A view comes after the table of its facts."""
    return [
        (captioned(caption, int(arity), context), name)
        for caption, arity, name in _CAPTIONED.findall(script)
    ]


def captioned(caption: str, arity: int, context: Context) -> Predicate:
    name_text = caption.removeprefix("neg ")
    if name_text.startswith(("encoded ", "construct ")):
        return Predicate(described(name_text, ""), arity, name_text != caption)
    # The name is parsed as an argument, since a reserved one is held to its arity elsewhere.
    [atom] = parse_goal(f"name({name_text})", KnowledgeBase(), context).body
    assert isinstance(atom, Atom)
    return Predicate(atom.args[0], arity, name_text != caption)
