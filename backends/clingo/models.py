"""The models of a program whose aggregates clingo can evaluate."""

from collections.abc import Collection, Iterator, Mapping

from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model
from sweethub.model import KnowledgeBase, Predicate, Row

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
    """Stable models, or the one set of cautious or brave consequences."""
    settings = context.settings
    options = [f"--models={settings.models}"]
    if settings.semantics != "stable":
        options = ["--models=0", f"--enum-mode={settings.semantics}"]
    program = Program(kb, wanted)
    for atoms in engine.search(program, options, context):
        tables = Tables(program.codes)
        tables.add_atoms(atoms.split())
        yield Model(tables)
