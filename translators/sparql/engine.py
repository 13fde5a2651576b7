"""Running written queries in Oxigraph, as their comments say: stratum by stratum, to a fixpoint."""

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

_WORKER = Path(__file__).with_name("engine_worker.py")
_QUERY = re.compile(r"(?ms)^# Query \d+, stratum (\d+)$(.*?)(?=^# Query \d|\Z)")


def run(trial: Trial, context: Context) -> Findings:
    numbered = groupby(_QUERY.findall(trial.text), key=lambda query: query[0])
    strata = [[query for _, query in stratum] for _, stratum in numbered]
    graph, errors = run_job("Oxigraph", _WORKER, (strata, trial.data), context)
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
