"""Finding the actions that a model calls for.

Each effector gets a helper rule, so its literals are found whatever is shown and however lowered.
"""

from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model
from sweethub.jobs.results import Action, sorted_rows
from sweethub.model import Atom, Effector, KnowledgeBase, Rule
from sweethub.model.encoding import general_atom
from sweethub.model.names import helper_name

from .presentation import present_term


def effect_rules(kb: KnowledgeBase, context: Context) -> dict[Effector, Rule]:
    effectors = list(kb.of_kind(Effector))
    semantics = context.settings.semantics
    if effectors and semantics in ("stable", "brave"):
        message = f"no action is taken on {semantics} conclusions, which hold in some models only"
        context.warn("no-actions", message, effectors[0].origin)
        return {}
    return {effector: _rule(effector, number) for number, effector in enumerate(effectors)}


def _rule(effector: Effector, number: int) -> Rule:
    literal = general_atom(effector.predicate)
    head = Atom(helper_name("effect", str(number)), literal.args)
    return Rule(head, (literal,), origin=effector.origin)


def actions(rules: dict[Effector, Rule], model: Model) -> Iterator[Action]:
    for effector, rule in rules.items():
        rows = {tuple(map(present_term, row)) for row in model.true.get(rule.atom.predicate, ())}
        for row in sorted_rows(rows):
            yield Action(effector.procedure, effector.predicate.atom(row), effector.origin)
