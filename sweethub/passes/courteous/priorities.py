"""What `overrides` can say of a label, as far as that is known before reasoning."""

from collections.abc import Iterable

from sweethub.model import Compound, Facts, KnowledgeBase, Predicate, Row, Sensor, Term, Var
from sweethub.model.terms import is_ground
from sweethub.model.vocabulary import OVERRIDES

OVERRIDING = Predicate(OVERRIDES, 2)
_ANY_PAIR = (Var("Winner"), Var("Loser"))


class Labels:
    """A set of labels, some with variables. It may hold more than was put in, never less."""

    def __init__(self, labels: Iterable[Term]) -> None:
        self._labels = set(labels)
        self._has_any = any(isinstance(label, Var) for label in self._labels)
        self._has_compound = any(isinstance(label, Compound) for label in self._labels)

    def may_hold(self, label: Term) -> bool:
        if self._has_any or label in self._labels:
            return True
        if isinstance(label, Compound):
            return self._has_compound
        return not is_ground(label) and bool(self._labels)


class Priorities:
    """The labels that may override and that may be overridden. By default, all may."""

    def __init__(self, pairs: Iterable[Row] = (_ANY_PAIR,)) -> None:
        pairs = list(pairs)
        self.winners = Labels(pair[0] for pair in pairs)
        self.losers = Labels(pair[1] for pair in pairs)

    @classmethod
    def of(cls, kb: KnowledgeBase) -> "Priorities":
        pairs = [rule.atom.args for rule in kb.rules if rule.atom.predicate == OVERRIDING]
        for statement in kb.statements:
            if isinstance(statement, Facts | Sensor) and statement.predicate == OVERRIDING:
                pairs += statement.rows if isinstance(statement, Facts) else [_ANY_PAIR]
        return cls(pairs)
