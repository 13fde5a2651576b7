"""A query as rules.

A solution may leave variables unbound, and a rule may not. So a pattern becomes several branches,
one for each set of variables that it can bind, and each branch becomes a rule.
"""

from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from sweethub.model import Atom, Formula, Naf, Origin, Rule, Term, Var
from sweethub.model.builtins.evaluation import test
from sweethub.model.datatypes import is_literal
from sweethub.model.formulas import FALSE, TRUE, conjoin, conjuncts
from sweethub.model.names import FreshVariables, digest
from sweethub.model.traversal import atoms, substitute, term_variables, variables

from ..common.rdf.triples import atom_triple
from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.self_negation import without_own_guards
from ..common.triple_rules.vocabulary import every, literal_guard, never, new_node, some
from . import syntax as s
from .expressions import Expressions, apart
from .grouping import Grouping
from .paths import Paths
from .size_limits import Budget, check_cases


class Branch(NamedTuple):
    condition: Formula
    bound: frozenset[Var]


THIS = Var("this")
EVERYTHING = Branch(TRUE, frozenset())


def rules_of(
    query: s.Construct, fresh: FreshVariables, origin: Origin, given: Branch = EVERYTHING
) -> list[Rule]:
    """``given`` binds variables beforehand, as SPIN and SHACL do with $this."""
    return Translation(query, fresh, origin).rules(given)


class Translation:
    def __init__(self, query: s.Construct, fresh: FreshVariables, origin: Origin) -> None:
        self._query, self._fresh, self._origin = query, fresh, origin
        self._budget = Budget(len(origin.source.text))
        self._stops: set[Var] = set()
        self._given: frozenset[Var] = frozenset()
        self._paths = Paths(self._new_stop, origin)
        self._template = list(atoms(self._paths.patterns(query.template)))
        self._blanks = [v for v in variables(self._template) if v in query.blanks]
        # Whether it shows how often a solution is found.
        self._is_counting = bool(self._blanks) or query.makes_values
        self._encodes = {p.value for p in query.template if p.path is s.ATOM_OF}
        stem = "f" + digest(repr(query), 6) if self._blanks else ""
        self._functors = (origin.source.skolem(f"{stem}_{number}") for number in count(1))

    def rules(self, given: Branch) -> list[Rule]:
        if given is EVERYTHING and (facts := self._listed_facts()):
            return facts
        self._given = given.bound
        rules = [
            rule
            for branch in self._group(self._query.where, given.bound)
            for rule in self._rules(every(given.condition, branch.condition), branch.bound)
        ]
        return [*without_own_guards(rules, all_at_once=True), *self._paths.rules]

    def _listed_facts(self) -> list[Rule]:
        """Our writer lists the facts of an encoded table in VALUES, and makes each only once."""
        match self._template, self._query.where.elements:
            case [atom], [s.Values(rows)] if atom.name in self._encodes and not self._blanks:
                columns = frozenset(variables([atom]))
                guards = map(self._expressions(columns).truth, self._query.where.filters)
                if list(guards) == [Naf(atom)] and all(row.keys() == columns for row in rows):
                    return [Rule(substitute(atom, row), origin=self._origin) for row in rows]
        return []

    def answers(self, select: s.Select, given: set[Var]) -> tuple[list[Branch], list[Rule]]:
        """The solutions of a whole SELECT, some of whose variables are bound beforehand."""
        self._given = frozenset(given)
        shown = None if select.shown is None else (*select.shown, *given)
        return self._subquery(replace(select, shown=shown), frozenset(given)), self._paths.rules

    def _new_stop(self, hint: str) -> Var:
        self._stops.add(stop := self._fresh(hint))
        return stop

    def _rules(self, condition: Formula, bound: frozenset[Var]) -> Iterator[Rule]:
        body = conjuncts(condition)
        solution = tuple(v for v in variables(body) if v in bound)
        nodes = {blank: new_node(next(self._functors), solution) for blank in self._blanks}
        subjects = {t[0] for a in body if isinstance(a, Atom) and (t := atom_triple(a))}
        heads: dict[Term | None, list[Formula]] = {}
        for atom in self._template:
            subject = None if atom.name in self._encodes else atom.args[0]
            if subject is not None and is_literal(subject):
                continue
            if all(v in bound or v in nodes for v in variables([atom])):
                doubtful = subject if subject in bound and subject not in subjects else None
                heads.setdefault(doubtful, []).append(substitute(atom, nodes))
        for subject, parts in heads.items():
            # Our writer keeps an encoded atom from being made again and again.
            repeats = [Naf(part) for part in parts] if self._encodes else []
            guards = [literal_guard(subject)] if isinstance(subject, Var) else []
            kept = (*(part for part in body if part not in repeats), *guards)
            for head in [conjoin(parts)] if kept else parts:  # without a body, each is a fact
                yield Rule(head, kept, origin=self._origin)

    def _group(self, group: s.Group, outer: frozenset[Var]) -> list[Branch]:
        branches = self._filtered(self._elements(group, outer), group.filters)
        return [Branch(self._budget.spend(condition), bound) for condition, bound in branches]

    def _elements(self, group: s.Group, outer: frozenset[Var]) -> list[Branch]:
        branches = [Branch(TRUE, outer)]
        for element in group.elements:
            branches = self._extended(branches, element, outer)
        return branches

    def _extended(
        self, branches: list[Branch], element: s.Element, outer: frozenset[Var]
    ) -> list[Branch]:
        extended: list[Branch] = []
        for old in branches:
            extended += (new for new in self._extend(old, element, outer) if new.condition != FALSE)
            check_cases(len(extended))
        return extended

    def _filtered(self, branches: list[Branch], filters: tuple[s.Expr, ...]) -> list[Branch]:
        tested = (
            Branch(every(condition, *map(self._expressions(bound).truth, filters)), bound)
            for condition, bound in branches
        )
        return [branch for branch in tested if branch.condition != FALSE]

    def _expressions(self, bound: frozenset[Var]) -> Expressions:
        def matches(group: s.Group) -> Formula:
            return some(*(branch.condition for branch in self._group(group, bound)))

        return Expressions(bound, self._fresh, matches, self._budget)

    def _apart(self, formula: Formula, shared: frozenset[Var]) -> Formula:
        return apart(self._budget.spend(formula), shared, self._fresh)

    def _extend(self, left: Branch, element: s.Element, outer: frozenset[Var]) -> list[Branch]:
        match element:
            case s.Union(groups):
                return _join(left, _merged(b for g in groups for b in self._group(g, outer)))
            case s.Values(rows):
                return _join(left, _merged(map(_row, rows)))
            case s.Optional():
                return self._optional(left, element, outer)
            case s.Minus(group):
                absent = [
                    never(self._apart(right.condition, left.bound & right.bound))
                    for right in self._group(group, outer)
                    if self._has_common_variable(left, right, outer)
                ]
                return [Branch(every(left.condition, *absent), left.bound)]
            case s.Bind():
                return self._bind(left, element)
            case s.Select():
                return _join(left, self._subquery(element, outer))
        terms = (part for pattern in element for part in pattern if not isinstance(part, s.Path))
        found = every(*self._paths.patterns(element))
        return _join(left, [Branch(found, frozenset(term_variables(terms)))])

    def _has_common_variable(self, left: Branch, right: Branch, outer: frozenset[Var]) -> bool:
        """EXISTS puts values in the place of variables, but $this stays one though it is bound."""
        named = self._given.intersection(variables([right.condition]))
        return bool((left.bound & right.bound) - (outer - named))

    def _subquery(self, select: s.Select, outer: frozenset[Var]) -> list[Branch]:
        grouped = bool(select.keys or select.aggregates)
        shows_all = select.shown is None or (grouped and set(select.keys) <= set(select.shown))
        if self._is_counting and not (select.distinct or shows_all):
            message = "a subquery that is counted, or that makes blank nodes, needs DISTINCT"
            raise RefusedError("sparql-unsupported", message)
        # What is bound beforehand reaches a subquery if that shows it; $this always does.
        given = outer if select.shown is None else outer & {*select.shown, THIS}
        was_counting, self._is_counting = self._is_counting, self._is_counting or grouped
        branches = self._group(select.where, given)
        self._is_counting = was_counting
        if grouped:
            keys = given | set(select.keys)
            groups = Grouping(branches, keys, self._stops, self._fresh).groups(select)
            branches = [Branch(*group) for group in groups]
        for bind in select.then.elements:
            branches = self._extended(branches, bind, given)
        branches = self._filtered(branches, select.then.filters)
        if select.shown is None:
            return branches
        shown = given | set(select.shown)
        return [Branch(self._apart(c, shown), bound & shown) for c, bound in branches]

    def _optional(self, left: Branch, optional: s.Optional, outer: frozenset[Var]) -> list[Branch]:
        rights = _join(Branch(TRUE, left.bound), self._elements(optional.group, outer))
        matched = self._filtered(rights, optional.group.filters)
        added = {variable for branch in matched for variable in branch.bound - left.bound}
        if self._is_unobserved(added, optional.mentions):
            return [*_join(left, matched), left]
        unmatched = never(self._apart(some(*(b.condition for b in matched)), left.bound))
        return _join(left, [*matched, Branch(unmatched, frozenset())])

    def _bind(self, left: Branch, bind: s.Bind) -> list[Branch]:
        variable = bind.variable
        if variable in left.bound:
            raise RefusedError("sparql-bind", f"BIND is given {variable}, which is bound already")
        expressions = self._expressions(left.bound)
        cases = expressions.cases(bind.expression)
        valued = some(*(every(c, test("identical", variable, value)) for c, value in cases))
        failed = expressions.fails(bind.expression)
        if failed != FALSE and self._is_unobserved({variable}, {variable: 1}):
            failed = TRUE
        return _join(left, [Branch(valued, frozenset({variable})), Branch(failed, frozenset())])

    def _is_unobserved(self, added: set[Var], mentions: dict[Var, int]) -> bool:
        """Whether only the template looks at these variables.

        A solution without them then adds nothing to one with them, and needs no negation.
        """
        total = self._query.mentions
        return not self._is_counting and all(total[v] == mentions.get(v, 0) for v in added)


def _row(row: dict[Var, Term]) -> Branch:
    return Branch(every(*(test("identical", *pair) for pair in row.items())), frozenset(row))


def _join(left: Branch, rights: Iterable[Branch]) -> list[Branch]:
    return [Branch(every(left.condition, r.condition), left.bound | r.bound) for r in rights]


def _merged(branches: Iterable[Branch]) -> list[Branch]:
    """Branches that bind the same variables are alternatives of one."""
    alternatives: dict[frozenset[Var], list[Formula]] = {}
    for condition, bound in branches:
        alternatives.setdefault(bound, []).append(condition)
    return [Branch(some(*conditions), bound) for bound, conditions in alternatives.items()]
