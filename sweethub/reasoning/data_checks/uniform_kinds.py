"""A quick way to clear most rules of a long program, as type inference by unification does.

Columns that share a variable are one class. Nothing can clash in a class that has only one kind.
"""

from collections.abc import Hashable, Iterable, Sequence

from sweethub.analysis.value_kinds import ORDERS, ValueKind, kind_of, kinds_in
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Compound,
    Expression,
    Formula,
    KnowledgeBase,
    Naf,
    Operation,
    Rule,
    Var,
)
from sweethub.model.builtins import arithmetic
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.encoding import general_atom
from sweethub.model.stored import estimated_size
from sweethub.model.traversal import atoms, term_variables, variables

_FEWEST_RULES, _MOST_ROWS_FOR_EACH = 100, 20  # elsewhere, following the values is cheaper
_ON_NUMBERS = {f for f in arithmetic.BUILTINS if f.kinds and set(f.kinds) == {arithmetic.number}}
_UNJUDGED = {ValueKind.UNKNOWN, ValueKind.OTHER}


class _Class:
    __slots__ = ("kinds", "parent")

    def __init__(self) -> None:
        self.kinds: set[ValueKind] = set()
        self.parent: _Class | None = None

    def root(self) -> "_Class":
        root = self
        while root.parent:
            root = root.parent
        if root is not self:
            self.parent = root
        return root

    def join(self, other: "_Class") -> None:
        ours, theirs = self.root(), other.root()
        if ours is not theirs:
            ours.kinds |= theirs.kinds
            theirs.parent = ours

    @property
    def is_uniform(self) -> bool:
        kinds = self.root().kinds
        return len(kinds) <= 1 and kinds.isdisjoint(_UNJUDGED)


def suspect_rules(program: KnowledgeBase, rules: Sequence[Rule]) -> Sequence[Rule]:
    """Those of the rules in which values of several kinds may meet."""
    rows = sum(estimated_size(facts.rows) for facts in program.facts)
    if len(rules) < _FEWEST_RULES or rows > _MOST_ROWS_FOR_EACH * len(rules):
        return rules
    classes = _Classes()
    for facts in program.facts:
        for place, column in enumerate(classes.columns(general_atom(facts.predicate))):
            column.kinds |= kinds_in(facts.rows, place)
    met = {id(rule): classes.of_rule(rule) for rule in program.rules}
    mixed = {found for found in set().union(*met.values()) if not found.is_uniform}
    return [rule for rule in rules if not mixed.isdisjoint(met[id(rule)])]


class _Classes:
    def __init__(self) -> None:
        self._columns: dict[Hashable, list[_Class]] = {}
        self._variables: dict[Expression, _Class] = {}
        self._met: list[_Class] = []

    def columns(self, atom: Atom) -> list[_Class]:
        key = atom.name, len(atom.args)
        if key not in self._columns:
            self._columns[key] = [_Class() for _ in atom.args]
        return self._columns[key]

    def of_rule(self, rule: Rule) -> list[_Class]:
        self._variables, self._met = {}, []
        self._add((*rule.body, rule.head))
        return self._met

    def _add(self, literals: Iterable[Formula]) -> None:
        for literal in literals:
            part = literal.formula if type(literal) is Naf else literal
            if type(part) is Atom:
                for column, arg in zip(self.columns(part), part.args, strict=True):
                    self._put(arg, column)
            elif type(part) is Builtin and part.relation in ORDERS:
                self._put_together(part.args, ValueKind.NUMBER)
            elif type(part) is Builtin and part.relation in (UNIFY, DIFFERENT):
                self._put_together(part.args)
            elif type(part) is Aggregate and part.function != "list":
                self._add(part.body)
                values = () if part.function == "count" else part.terms[:1]
                self._put_together((part.result, *values), ValueKind.NUMBER)
            else:
                self._give_up(part)

    def _give_up(self, formula: Formula) -> None:
        self._put_together(variables([formula]), ValueKind.UNKNOWN)
        for atom in atoms([formula]):
            for column in self.columns(atom):
                column.root().kinds.add(ValueKind.UNKNOWN)

    def _put_together(self, expressions: Iterable[Expression], *kinds: ValueKind) -> None:
        common = _Class()
        common.kinds.update(kinds)
        self._met.append(common)
        for expression in expressions:
            self._put(expression, common)

    def _put(self, expression: Expression, target: _Class) -> None:
        self._met.append(target)
        if type(expression) is Var:
            if (known := self._variables.setdefault(expression, target)) is not target:
                known.join(target)
        elif isinstance(expression, Operation):
            kind = ValueKind.NUMBER if expression.function in _ON_NUMBERS else ValueKind.UNKNOWN
            target.root().kinds.add(kind)
            for arg in expression.args:
                self._put(arg, target)
        else:
            target.root().kinds.add(kind_of(expression))
            if type(expression) is Compound and (parts := term_variables([expression])):
                self._put_together(parts, ValueKind.UNKNOWN)
