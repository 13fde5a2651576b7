"""Running a written script on its own database, and reading each predicate's rows back."""

from collections.abc import Callable, Mapping, Sequence
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any, TypeAlias

from sweethub.engines.sql import cells
from sweethub.engines.workers import run_job
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Findings, Model, Trial
from sweethub.model import Double, Iri, Symbol, Term, datatypes
from sweethub.model.encoding import with_sign
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.tables import NO, YES
from sweethub.model.terms import exact
from sweethub.reasoning.presentation import is_visible

from ..engine import WORKER
from . import postgresql
from .captions import captions_in
from .columns import Kind

Job: TypeAlias = tuple[list[str], list[str]]  # the scripts to run, and the relations to select
Outcome: TypeAlias = tuple[Mapping[str, Sequence[Sequence[Any]]], list[str]]  # rows, and errors

_SQLITE_WORKER = Path(__file__).with_name("sqlite_worker.py")


def on_duckdb(trial: Trial, context: Context) -> Findings:
    return _findings(trial, context, lambda job: run_job("DuckDB", WORKER, job, context))


def on_sqlite(trial: Trial, context: Context) -> Findings:
    return _findings(trial, context, lambda job: run_job("SQLite", _SQLITE_WORKER, job, context))


def on_postgresql(trial: Trial, context: Context) -> Findings:
    return _findings(trial, context, lambda job: postgresql.run(*job, context))


def _findings(trial: Trial, context: Context, run: Callable[[Job], Outcome]) -> Findings:
    # A view comes after the table of its facts, and so takes its place here.
    relations = {
        predicate: (name, kinds[: predicate.arity])
        for predicate, name, kinds in captions_in(trial.text, context)
        if is_visible(predicate)
    }
    tables, errors = run(([trial.text, trial.data], [name for name, _ in relations.values()]))
    true = {
        with_sign(predicate): {tuple(map(_term, kinds, row)) for row in tables[name]}
        for predicate, (name, kinds) in relations.items()
        if name in tables
    }
    return Findings([Model(true)], errors)


def _term(kind: Kind, cell: object) -> Term:
    if cell is None or (cell == "" and kind is not Kind.STRING):
        return EMPTY_CELL
    text = str(cell)
    match kind:
        case Kind.NUMBER:
            return exact(Fraction(Decimal(text)))
        case Kind.DOUBLE:
            return Double(float(text))
        case Kind.BOOLEAN:
            return YES if cell else NO
        case Kind.DATE | Kind.DATE_TIME:
            datatype = datatypes.DATE if kind is Kind.DATE else datatypes.DATE_TIME
            return datatypes.literal(text.replace(" ", "T"), datatype)
        case Kind.MIXED:
            return cells.decode(text)
        case Kind.STRING:
            return text
    return Iri(text) if kind is Kind.IRI else Symbol(text)
