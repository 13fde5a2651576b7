"""Which rules run forward, and which backward.

Jena fires forward rules on the facts of a rule file before it looks at any data. So beside such
facts, a forward noValue would miss the triples that the data states.
"""

from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.model import Atom, KnowledgeBase, Naf
from sweethub.model.notation import Printer

from ..common.rdf.private_names import is_on_the_web
from ..common.triple_rules.programs import Stratified, is_display_hint, stratify

BACKWARD = 1  # the stratum of the backward rules, which is the last that Jena has


def strata(kb: KnowledgeBase, context: Context) -> list[Stratified]:
    items = stratify(kb, context, "jena")
    early = list(_early_negations(items))
    if not early or all(map(is_display_hint, kb.facts)):
        return items
    waiting = stratify(kb, context, "jena", every_naf_waits=True)
    if all(item.stratum <= BACKWARD for item in waiting):
        return waiting
    stated = {facts.predicate for facts in kb.facts}
    for item, atom in early:
        if atom.predicate not in stated:
            message = (
                "Jena tries this rule on the facts of this file before it sees other data,"
                f" so it may miss a triple there for {Printer(kb.prefixes).atom(atom)}"
            )
            remedy = "translate the rules without their facts, or with all of them"
            context.warn("jena-naf", message, item.clause.origin, remedy)
    return items


def _early_negations(items: list[Stratified]) -> Iterator[tuple[Stratified, Atom]]:
    for item in (item for item in items if item.stratum < BACKWARD):
        negated = (part.formula for part in item.clause.body if isinstance(part, Naf))
        yield from (
            (item, atom) for atom in negated if isinstance(atom, Atom) and is_on_the_web(atom)
        )
