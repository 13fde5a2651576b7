"""Telling the user how to state ``neg p`` in a language that has no word for it."""

from collections.abc import Callable

from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase, Predicate
from sweethub.model.encoding import with_sign
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.notation import predicate_text
from sweethub.model.traversal import atoms, body_of
from sweethub.model.vocabulary import is_reserved


def warn_of_negated_inputs(
    kb: KnowledgeBase, spelled: Callable[[Predicate], str], context: Context
) -> None:
    """A rule may wait for facts of ``neg p``, which match only under our private name."""
    if not context.awaits_data:
        return
    defined = defined_predicates(kb.statements)
    for statement in kb.statements:
        for predicate in (atom.predicate for atom in atoms(body_of(statement))):
            signed = with_sign(predicate)
            if signed.neg and predicate not in defined and not is_reserved(signed.name):
                message = (
                    f"this language has no neg, so facts of {predicate_text(signed)} match only"
                    f" under the name {spelled(predicate)}"
                )
                remedy = "use that name in your own facts, and likewise for any other neg"
                context.warn("private-name", message, statement.origin, remedy)
                return
