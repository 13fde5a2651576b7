"""Keeping a body small, though some goals say a part of themselves twice.

An if-then-else has its condition twice, once negated, and a branch of a chain says that all
conditions before it fail. Spelled out, nesting would double the body with each level.
"""

from collections.abc import Iterable, Set

from sweethub.analysis.graphs import reachable
from sweethub.model import Atom, Formula, Origin, Rule, Symbol, Term, Var
from sweethub.model.formulas import conjuncts
from sweethub.model.names import digest, helper_name
from sweethub.model.notation import statement_text
from sweethub.model.traversal import atoms, canonical_variant, subformulas, variables

_ROLE = "condition"
# In subformulas. A helper under naf costs a stratum, which not every target has, so it comes late.
_MOST_REPEATED = 1000


class ExpansionError(Exception):
    """Repetition has multiplied a clause's size past the limit."""


class Repetitions:
    """For one clause, which may grow by ``allowance`` parts where no helper rule will do."""

    def __init__(self, origin: Origin, allowance: int) -> None:
        self._origin, self._allowance = origin, allowance
        self._helpers: dict[Term, Rule] = {}

    def allow(self, parts: Iterable[object]) -> None:
        self._allowance -= sum(1 for _ in parts)
        if self._allowance < 0:
            raise ExpansionError

    def shortened(self, formula: Formula, shared: Set[Var], bound: Set[Var]) -> Formula:
        """A helper's atom for a large formula, if its ``shared`` variables are sure to be bound."""
        parts = list(subformulas([formula]))
        if len(parts) <= _MOST_REPEATED:
            return formula
        args = tuple(variable for variable in variables([formula]) if variable in shared)
        if not bound >= set(args):
            self.allow(parts)
            return formula
        body = conjuncts(formula)
        definition = statement_text(canonical_variant(Rule(Atom(Symbol(_ROLE), args), body)))
        atom = Atom(helper_name(_ROLE, digest(definition)), args)
        self._helpers[atom.name] = Rule(atom, body, origin=self._origin)
        return atom

    def helpers_of(self, formula: Formula) -> list[Rule]:
        """A branch that fails is dropped, and so are the helpers that it alone calls."""

        def called(formulas: Iterable[Formula]) -> list[Term]:
            return [atom.name for atom in atoms(formulas) if atom.name in self._helpers]

        needed = reachable(called([formula]), lambda name: called(self._helpers[name].body))
        return [rule for name, rule in self._helpers.items() if name in needed]
