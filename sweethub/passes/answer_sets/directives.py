"""Acyclicity constraints as rules, and leaving out the hints that only a solver can use."""

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Constraint,
    Feature,
    Iri,
    KnowledgeBase,
    Rule,
    Statement,
    Symbol,
    Var,
)
from sweethub.model.answer_sets import directive_of
from sweethub.model.names import helper_name
from sweethub.model.reification import unreify

from ..courteous.negation import ordinary_atom
from ..rewriting import with_predicate_name

_ARC, _PATH = helper_name("arc"), helper_name("path")
_X, _Y, _Z = Var("X"), Var("Y"), Var("Z")


def lower_acyclicity(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    edges = [s for s in kb.statements if directive_of(s) is Feature.ACYCLICITY]
    origin = edges[0].origin
    statements: list[Statement] = [
        with_predicate_name(s, _ARC) if directive_of(s) is Feature.ACYCLICITY else s
        for s in kb.statements
    ]
    statements += [
        Rule(Atom(_PATH, (_X, _Y)), (Atom(_ARC, (_X, _Y)),), origin=origin),
        Rule(Atom(_PATH, (_X, _Z)), (Atom(_PATH, (_X, _Y)), Atom(_ARC, (_Y, _Z))), origin=origin),
        Constraint((Atom(_PATH, (_X, _X)),), origin=origin),
    ]
    return kb.with_statements(statements)


def hinted_atom(hint: Rule) -> Atom | None:
    """The condition that a hint is about, once neg is lowered. Other passes may have changed it."""
    subject = unreify(hint.atom.args[0])
    atom = (
        ordinary_atom(subject)
        if isinstance(subject, Atom) and isinstance(subject.name, Symbol | Iri)
        else None
    )
    return atom if atom in hint.body else None


def drop_hints(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    """The models stay the same, so this is only told where the user's text is lost."""
    hints = [s for s in kb.statements if directive_of(s) is Feature.SOLVER_HINTS]
    if context.for_output:
        message = "#heuristic and #project are left out: they only guide an answer set solver"
        context.warn("asp-directive", message, hints[0].origin)
    return kb.with_statements(
        s for s in kb.statements if directive_of(s) is not Feature.SOLVER_HINTS
    )
