"""Which statements outrank which, as far as that shows without reasoning."""

from sweethub.model import Facts, KnowledgeBase, Origin, Predicate, Row, Rule, Var
from sweethub.model.traversal import substitute_term, term_variables
from sweethub.model.unification import unify
from sweethub.model.vocabulary import EMPTY_LABEL, OVERRIDES, STRICT
from sweethub.reasoning.user_relations import conclusions

PRIORITY = Predicate(OVERRIDES, 2)


def stated_priorities(kb: KnowledgeBase) -> dict[Row, Origin]:
    tables = (facts for facts in kb.facts if facts.predicate == PRIORITY)
    return {row: facts.origin_of(n) for facts in tables for n, row in enumerate(facts.rows)}


def terms_apart(terms: Row, copy: int) -> Row:
    """Copies of the terms with fresh variables, which no statement or other copy has."""
    renamed = {variable: Var(f"{variable.name} {copy}") for variable in term_variables(terms)}
    return tuple([substitute_term(term, renamed) for term in terms])


class Priorities:
    def __init__(self, kb: KnowledgeBase) -> None:
        self._stated = stated_priorities(kb)
        heads = ((head, rule) for rule in kb.rules for head in conclusions(rule))
        self._derived = [(h.args, bool(r.body)) for h, r in heads if h.predicate == PRIORITY]

    def between(self, high: Rule | Facts, low: Rule | Facts) -> str:
        """In what way one statement outranks another, if it can."""
        labels = [EMPTY_LABEL if s.label is None else s.label for s in (high, low)]
        if labels[1] is STRICT or (isinstance(high, Rule) and high.defeater):
            return ""
        if labels[0] is STRICT:
            return "strict"
        if tuple(labels) in self._stated:
            return "overrides"
        pair = (*terms_apart((labels[0],), 0), *terms_apart((labels[1],), 1))
        if term_variables(pair) and any(unify(pair, row) is not None for row in self._stated):
            return "may override"
        fitting = [has_body for row, has_body in self._derived if unify(pair, row) is not None]
        return "" if not fitting else "may override" if all(fitting) else "overrides"
