"""Which atoms are written as triples, and which as nodes that list their arguments."""

from sweethub.model import Atom, Iri, KnowledgeBase, Predicate, Rule, Symbol, Term
from sweethub.model.datatypes import is_literal
from sweethub.model.names import is_plain_helper
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import is_helper

from ..common.triple_rules.expression_types import ExpressionTypes
from ..common.triple_rules.programs import subject_may_be_literal
from ..common.triple_rules.same_as import is_same_as, written_triple
from .syntax import ARGUMENT, ATOM_OF


class Encoding:
    """No triple has a literal for its subject, so a predicate that may have one first is nodes.

    That is so of a symbol's, which is under a name of ours anyway, and of a helper's. Only a
    helper of the plain form is triples where it can be.
    """

    def __init__(self, kb: KnowledgeBase, flow: ExpressionTypes) -> None:
        self._flow = flow
        self._with_literals = {
            facts.predicate
            for facts in kb.facts
            if _is_ours(facts.predicate) and any(is_literal(row[0]) for row in facts.rows)
        }
        heads = [
            (h, rule) for rule in kb.rules for h in atoms([rule.head]) if _is_ours(h.predicate)
        ]
        while found := {h.predicate for h, rule in heads if self._needs_node(h, rule)}:
            self._with_literals |= found

    def is_node(self, atom: Atom) -> bool:
        is_hidden = is_helper(atom.name) and not (is_same_as(atom) or is_plain_helper(atom.name))
        return is_hidden or atom.predicate in self._with_literals or written_triple(atom) is None

    def links(self, atom: Atom) -> list[Term]:
        """The properties of the node that encodes an atom, if one does."""
        return node_links(atom) if self.is_node(atom) else []

    def _needs_node(self, head: Atom, rule: Rule) -> bool:
        if self.is_node(head):
            return False  # it is known already
        if not is_helper(head.name):
            return subject_may_be_literal(head, rule.body, self._flow, self.is_node)
        matched = (part for part in rule.body if isinstance(part, Atom) and not self.is_node(part))
        subjects = {triple[0] for atom in matched if (triple := written_triple(atom))}
        return not (head.args[0] in subjects or isinstance(head.args[0], Symbol | Iri))


def node_links(atom: Atom) -> list[Term]:
    return [ATOM_OF, *(Iri(f"{ARGUMENT}{n}") for n, _ in enumerate(atom.args, 1))]


def _is_ours(predicate: Predicate) -> bool:
    is_private = isinstance(predicate.name, Symbol) or is_plain_helper(predicate.name)
    return is_private and predicate.arity in (1, 2)
