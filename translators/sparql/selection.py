"""SELECT and ASK as queries.

A query's answers are a set, and SPARQL's solutions a bag. So whatever tells two solutions apart
becomes a variable: the alternative that was taken, the nodes inside a path, and what a subquery
does not show.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import fields, is_dataclass, replace

from sweethub.model import Atom, Formula, Origin, Query, Statement, Term, Var
from sweethub.model.builtins.evaluation import test
from sweethub.model.formulas import FALSE, TRUE, conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.solution_modifiers import GROUP, UNBOUND, Column, Grouping, Modifiers
from sweethub.model.traversal import substitute

from ..common.triple_rules.vocabulary import every, some
from . import syntax as s
from .algebra import Branch, Translation
from .size_limits import check_cases


def statements_of(query: s.Selection, fresh: FreshVariables, origin: Origin) -> list[Statement]:
    """The query, after the rules that its paths need."""
    return _Selection(query, fresh, origin).statements()


def _mentions(part: object) -> Iterator[Var]:
    """Each occurrence of a variable in a piece of syntax."""
    if isinstance(part, Var):
        yield part
    elif isinstance(part, s.Optional):
        yield from _mentions(part.group)
    elif isinstance(part, list | tuple | dict):
        for item in part:
            yield from _mentions(item)
    elif is_dataclass(part):
        yield from _mentions([getattr(part, field.name) for field in fields(part)])


def _in_scope(group: s.Group) -> Iterator[Var]:
    """The variables that SELECT * shows."""
    for element in group.elements:
        match element:
            case s.Union(groups):
                yield from (variable for inner in groups for variable in _in_scope(inner))
            case s.Optional(inner):
                yield from _in_scope(inner)
            case s.Select():
                yield from _in_scope(element.where) if element.shown is None else element.shown
            case s.Bind():
                yield element.variable
            case list() | s.Values():
                yield from _mentions(element)


def _padded(branches: Sequence[Branch], variables: Iterable[Var]) -> Formula:
    """One condition for all the branches, which gives each of the variables a value."""
    wanted = list(variables)
    return some(
        *(
            every(condition, *(test("identical", v, UNBOUND) for v in wanted if v not in bound))
            for condition, bound in branches
        )
    )


def _bound_by(branches: Iterable[Branch]) -> tuple[Var, ...]:
    found = {variable for branch in branches for variable in branch.bound}
    return tuple(sorted(found, key=lambda variable: variable.name))


class _Selection(Translation):
    def __init__(self, query: s.Selection, fresh: FreshVariables, origin: Origin) -> None:
        super().__init__(s.Construct([], [], query.where, Counter()), fresh, origin)
        self._selection = query
        self._is_counting = bool(query.summaries) or not query.distinct
        self._uses = Counter(_mentions((query.where, query.before, query.then)))
        self._in_subquery = False

    def statements(self) -> list[Statement]:
        query = self._selection
        where = self._told_apart(query.where) if self._is_counting else query.where
        branches = self._following(self._group(where, frozenset()), query.before)
        grouping = self._grouping() if query.keys or query.summaries else None
        if grouping is None:
            branches = self._following(branches, query.then)
        shown = query.shown
        if shown is None:
            shown = tuple(v for v in dict.fromkeys(_in_scope(query.where)) if v not in query.blanks)
        variables = _bound_by(branches)
        if query.distinct and grouping is None:
            needed = {*shown, *(key.variable for key in query.order)}
            variables = tuple(variable for variable in variables if variable in needed)
        columns = tuple(Column(variable.name, variable) for variable in shown)
        modifiers = Modifiers(
            variables, grouping, query.order, columns, query.distinct, query.offset, query.limit
        )
        body = conjuncts(_padded(branches, variables))
        return [*self._paths.rules, Query(body, self._origin, modifiers)]

    def _following(self, branches: list[Branch], group: s.Group) -> list[Branch]:
        for element in group.elements:
            branches = self._extended(branches, element, frozenset())
        return self._filtered(branches, group.filters)

    def _grouping(self) -> Grouping:
        query = self._selection
        grouping = Grouping(query.keys, query.summaries)
        if query.then == s.Group():
            return grouping
        branches = [Branch(Atom(GROUP, grouping.variables), frozenset(grouping.variables))]
        counts = {summary.result for summary in query.summaries if summary.function == "count"}
        for variable in dict.fromkeys(_mentions(query.then)):
            if variable in grouping.variables and variable not in counts:
                branches = [case for branch in branches for case in _cases(branch, variable)]
                check_cases(len(branches))
        branches = self._following(branches, query.then)
        added = tuple(v for v in _bound_by(branches) if v not in grouping.variables)
        return replace(grouping, then=conjuncts(_padded(branches, added)), added=added)

    # A variable that nothing else looks at needs no branch for being unbound.

    def _optional(self, left: Branch, optional: s.Optional, outer: frozenset[Var]) -> list[Branch]:
        return self._merged(left, super()._optional(left, optional, outer), optional)

    def _bind(self, left: Branch, bind: s.Bind) -> list[Branch]:
        return self._merged(left, super()._bind(left, bind), bind)

    def _is_unobserved(self, added: set[Var], mentions: dict[Var, int]) -> bool:
        return False  # a table shows a solution without a variable beside one with it

    def _merged(self, left: Branch, branches: list[Branch], element: s.Element) -> list[Branch]:
        branches = [branch for branch in branches if branch.condition != FALSE]
        added = [variable for variable in _bound_by(branches) if variable not in left.bound]
        own = Counter(_mentions(element))
        if self._in_subquery or len(branches) < 2 or any(self._uses[v] > own[v] for v in added):
            return branches
        shared = len(conjuncts(left.condition)) if left.condition != TRUE else 0
        rests = [Branch(every(*conjuncts(found)[shared:]), bound) for found, bound in branches]
        return [Branch(every(left.condition, _padded(rests, added)), left.bound.union(added))]

    def _subquery(self, select: s.Select, outer: frozenset[Var]) -> list[Branch]:
        if select.distinct or select.keys or select.aggregates or self._in_subquery:
            was_inside, self._in_subquery = self._in_subquery, True
            branches = super()._subquery(select, outer)
            self._in_subquery = was_inside
            return branches
        given = outer if select.shown is None else outer.intersection(select.shown)
        branches = self._following(self._group(select.where, given), select.then)
        if select.shown is None:
            return branches
        own = dict.fromkeys((*_bound_by(branches), *_mentions(select)))
        names: dict[Var, Var] = {v: self._fresh("_" + v.name) for v in own if v not in select.shown}
        return [
            Branch(substitute(condition, names), frozenset(names.get(v, v) for v in bound))
            for condition, bound in branches
        ]

    # Giving each way to a solution a variable.

    def _told_apart(self, group: s.Group) -> s.Group:
        elements = (new for old in group.elements for new in self._element_told_apart(old))
        return s.Group(tuple(elements), group.filters)

    def _element_told_apart(self, element: s.Element) -> list[s.Element]:
        match element:
            case s.Union(groups):
                return [self._numbered([self._told_apart(group) for group in groups])]
            case s.Optional(group):
                return [replace(element, group=self._told_apart(group))]
            case s.Values(rows):
                place = self._fresh("_row")
                return [s.Values(tuple({**row, place: n} for n, row in enumerate(rows)))]
            case s.Select() if not (element.distinct or element.keys or element.aggregates):
                return [replace(element, where=self._told_apart(element.where))]
            case list() if any(isinstance(pattern.path, s.Path) for pattern in element):
                return [step for pattern in element for step in self._steps(*pattern)]
        return [element]

    def _numbered(self, groups: list[s.Group]) -> s.Union:
        if len(groups) == 1:
            return s.Union(tuple(groups))
        place = self._fresh("_branch")
        numbered = (
            s.Group((*group.elements, s.Values(({place: n},))), group.filters)
            for n, group in enumerate(groups)
        )
        return s.Union(tuple(numbered))

    def _steps(self, start: Term, path: s.Path | Term, end: Term) -> list[s.Element]:
        """As in Oxigraph, the alternatives of a path give each pair of ends once."""
        match path:
            case s.Path("^", (inner,)):
                return self._steps(end, inner, start)
            case s.Path("/", parts):
                stops = [start, *(self._fresh("_n") for _ in parts[1:]), end]
                return [step for each in map(self._steps, stops, parts, stops[1:]) for step in each]
        return [[s.Pattern(start, path, end)]]


def _cases(branch: Branch, variable: Var) -> list[Branch]:
    condition, bound = branch
    return [
        Branch(every(condition, test("different", variable, UNBOUND)), bound),
        Branch(every(condition, test("identical", variable, UNBOUND)), bound - {variable}),
    ]
