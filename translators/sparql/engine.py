"""Running written queries in Oxigraph, in the order and as often as their headings say."""

import re
from collections.abc import Iterator
from itertools import groupby
from pathlib import Path

from pyoxigraph import RdfFormat

from sweethub.engines.workers import run_job
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Findings, Trial
from sweethub.model import Atom, Iri, Term

from ..common.rdf.triples import Triple
from ..common.triple_rules.findings import atom_of, model_of, parse_triples
from .syntax import ARGUMENT, ATOM_OF
from .update import ONCE, REPEAT

_WORKER = Path(__file__).with_name("engine_worker.py")
_QUERY = re.compile(r"(?ms)^# Query \d+, stratum (\d+)$(.*?)(?=^# Query \d|\Z)")
_PART = re.compile(rf"(?m)^# (?:The whole request|Part \d+): ({ONCE}|{REPEAT})$")


def run(trial: Trial, context: Context) -> Findings:
    numbered = groupby(_QUERY.findall(trial.text), key=lambda query: query[0])
    steps = [([query for _, query in stratum], True) for _, stratum in numbered]
    return _findings(steps, False, trial, context)


def run_update(trial: Trial, context: Context) -> Findings:
    prologue, *rest = _PART.split(trial.text)
    parts = zip(rest[::2], rest[1::2], strict=True)
    steps = [([prologue + text], how == REPEAT) for how, text in parts] or [([prologue], False)]
    return _findings(steps, True, trial, context)


def _findings(
    steps: list[tuple[list[str], bool]], is_update: bool, trial: Trial, context: Context
) -> Findings:
    graph, errors = run_job("Oxigraph", _WORKER, (steps, is_update, trial.data), context)
    return Findings([model_of(_atoms(parse_triples(graph, RdfFormat.N_TRIPLES)))], errors)


def _atoms(triples: list[Triple]) -> Iterator[Atom]:
    """An atom that is no triple is a node, with its predicate and its arguments as properties."""
    names = {node: name for node, link, name in triples if link is ATOM_OF}
    arguments: dict[Term, dict[int, Term]] = {node: {} for node in names}
    for node, link, value in triples:
        if node not in names:
            yield atom_of((node, link, value))
        elif isinstance(link, Iri) and link.text.startswith(ARGUMENT):
            arguments[node][int(link.text.removeprefix(ARGUMENT))] = value
    for node, name in names.items():
        yield Atom(name, tuple(arguments[node][place] for place in sorted(arguments[node])))
