"""The models of a program whose aggregates clingo can evaluate."""

from collections.abc import Collection, Iterator, Mapping

from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model
from sweethub.jobs.settings import Settings
from sweethub.model import Feature, KnowledgeBase, Predicate, Row
from sweethub.model.traversal import concluded_predicate
from sweethub.model.vocabulary import HEURISTIC

from . import aspif, engine
from .coding import Tables
from .program import Program


def well_founded(kb: KnowledgeBase, wanted: Collection[Predicate], context: Context) -> Model:
    program = Program(kb, wanted)
    text = engine.ground(program, context)
    if DependencyGraph(kb.rules).three_valued:
        return aspif.well_founded(text, program.codes, context)
    return Model(aspif.facts_shown(text, program.codes))


def possible(
    kb: KnowledgeBase, wanted: Collection[Predicate], context: Context
) -> Mapping[Predicate, Collection[Row]]:
    program = Program(kb, wanted)
    return aspif.possible_atoms(engine.ground(program, context), program.codes)


def stable(kb: KnowledgeBase, wanted: Collection[Predicate], context: Context) -> Iterator[Model]:
    """The optimal stable models, or the one set of their cautious or brave consequences."""
    program = Program(kb, wanted)
    for atoms, cost in engine.search(program, _solver_options(kb, context.settings), context):
        tables = Tables(program.codes)
        tables.add_atoms(atoms.split())
        yield Model(tables, cost=cost)


def _solver_options(kb: KnowledgeBase, settings: Settings) -> list[str]:
    if settings.semantics != "stable":
        options = ["--models=0", f"--enum-mode={settings.semantics}", "--opt-mode=optN"]
    elif settings.models == 1 and Feature.WEAK_CONSTRAINTS in kb.features:
        options = ["--models=0", "--opt-mode=opt"]
    else:
        options = [f"--models={settings.models}", "--opt-mode=optN"]
    if any(p and p.name is HEURISTIC for p in map(concluded_predicate, kb.rules)):
        options.append("--heuristic=Domain")
    return options
