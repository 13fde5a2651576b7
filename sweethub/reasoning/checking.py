"""Finding what is violated in a knowledge base's well-founded model."""

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Task
from sweethub.model import KnowledgeBase
from sweethub.model.errors import Diagnostic
from sweethub.model.notation import Printer

from .integrity import conflict_watches, constraint_watches, signature_watches, solve_watching
from .solving import program_of


def violations(kb: KnowledgeBase, context: Context) -> list[Diagnostic]:
    """Each violated constraint or signature, and each conflict between strict literals."""
    context = context.changed(semantics="wfs")
    watches = constraint_watches(kb) + signature_watches(kb) + conflict_watches(kb)
    program = program_of(kb, context)
    if not watches:
        return []
    nothing_else = Task(frozenset(), goal_directed=True)
    (model,) = solve_watching(program, watches, lambda _: nothing_else, context).models
    printer = Printer(kb.prefixes)
    return [found for watch in watches for found in watch.violations(model, printer, "violation")]
