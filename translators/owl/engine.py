"""Closing a written ontology under OWL 2 RL with owlrl. Other libraries than ours parse it."""

from importlib.util import find_spec
from pathlib import Path

from pyoxigraph import RdfFormat

from sweethub.engines.workers import run_job
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Findings, Trial
from sweethub.model import Iri, Predicate, Term
from sweethub.model.errors import Diagnostic, EngineError
from sweethub.model.vocabulary import OWL, RDF, RDF_TYPE, RDFS, SUBCLASS, XSD, is_skolem

from ..common.rdf.names import SWRL
from ..common.rdf.terms import RDF_REST
from ..common.rdf.triples import LIST_TERM, SAME_AS, Triple
from ..common.triple_rules.findings import atom_of, model_of, parse_triples, with_lists
from .detection import guess_syntax

_WORKER = Path(__file__).with_name("engine_worker.py")
_RULE = Iri(SWRL + "Imp")


def run(trial: Trial, context: Context) -> Findings:
    syntax, _ = guess_syntax(trial.text)
    if syntax in ("swrl-text", "swrlx") or "DLSafeRule" in trial.text:
        raise _no_engine_for_rules()
    if syntax in ("ofn", "owlxml") and not find_spec("pyhornedowl"):
        message = f"py-horned-owl, which reads {syntax} for owlrl, is not installed"
        remedy = "install sweethub with the extra [owlrl]"
        raise EngineError(Diagnostic("missing-engine", message, remedy=remedy))
    graph, errors = run_job("owlrl", _WORKER, (trial.text, syntax, trial.data), context)
    triples = parse_triples(graph, RdfFormat.N_TRIPLES)
    if any(triple[1:] == (RDF_TYPE, _RULE) for triple in triples):
        raise _no_engine_for_rules()
    folded = with_lists(triples, _list_cells(triples).__contains__)
    return Findings([model_of(atom_of(t) for t in folded if t[2] is not LIST_TERM)], errors)


def is_vocabulary(predicate: Predicate) -> bool:
    """owlrl holds the axioms as triples too, and concludes much about OWL's own terms."""
    name = predicate.name
    if name is SUBCLASS or is_skolem(name):  # a class expression is a blank node
        return True
    is_standard = isinstance(name, Iri) and name.text.startswith((RDF, RDFS, OWL, XSD))
    return is_standard and name is not SAME_AS


def _list_cells(triples: list[Triple]) -> set[Term]:
    rests = {subject: value for subject, link, value in triples if link is RDF_REST}
    cells = set()
    for cell in (subject for subject, _, kind in triples if kind is LIST_TERM):
        while cell in rests and cell not in cells:
            cells.add(cell)
            cell = rests[cell]
    return cells


def _no_engine_for_rules() -> EngineError:
    return EngineError(Diagnostic("missing-engine", "the text has SWRL rules, and owlrl runs none"))
