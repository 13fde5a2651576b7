"""SQWRL: a SWRL rule whose head selects is a query.

Its solutions are the bindings of the body's variables. A set or a bag becomes an aggregate over a
copy of the body, which shares only the variables that the collection is grouped by.
"""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sweethub.model import Aggregate, Body, Builtin, Formula, Iri, Naf, Term, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import conjoin, conjuncts, disjoin
from sweethub.model.solution_modifiers import Column, Grouping, Modifiers, SortKey, Summary
from sweethub.model.traversal import substitute, substitute_term, term_variables, variables

from .structure import Node, as_node

Operator = tuple[str, Sequence[Term]]  # a name without its namespace, and the arguments

_NAMESPACE = "http://sqwrl.stanford.edu/"
_SUMMARIES = ("count", "countDistinct", "sum", "avg", "min", "max", "median")
_AGGREGATES = {
    **{name: name for name in ("sum", "avg", "min", "max")},
    "size": "count",
    "least": "min",
    "greatest": "max",
}
_MAKERS = ("makeSet", "makeBag")


class QueryAtom(NamedTuple):
    node: Node
    args: Sequence[Term]


class UnsupportedQueryError(Exception):
    """The rule is a query that cannot be answered."""


def operator_name(atom: Node) -> str | None:
    name = atom.args[0] if atom.kind == "BuiltInAtom" else None
    if isinstance(name, Iri) and name.text.startswith(_NAMESPACE):
        return name.text.rpartition("#")[2]
    return None


def is_query(rule: Node) -> bool:
    return rule.kind == "DLSafeRule" and any(operator_name(as_node(a)) for a in rule.node(1).args)


def translate(
    body: Sequence[QueryAtom],
    head: Sequence[QueryAtom],
    conditions: Callable[[Iterable[Node]], Body],
    fresh: Callable[[str], Var],
) -> tuple[Body, Modifiers]:
    """``conditions`` translates the atoms that are plain SWRL."""
    if len(_operators(head)) < len(head):
        raise UnsupportedQueryError("a query's head can hold only SQWRL's operators")
    unknown = set(_variables(head)).difference(_variables(body))
    if unknown:
        raise UnsupportedQueryError(f"the body does not bind ?{min(v.name for v in unknown)}")
    operators, table = _operators(body), _Head(_operators(head), fresh)
    pattern, later = _split([atom for atom in body if not operator_name(atom.node)], operators)
    solution, found = _variables(pattern), conditions(atom.node for atom in pattern)
    if operators:
        collections = _Collections(found, solution, fresh)
        found += (*collections.conditions(operators), *conditions(atom.node for atom in later))
        solution = _variables(head)  # the solutions that were collected make one row
        if not collections.names.isdisjoint(solution):
            raise UnsupportedQueryError("a collection cannot be shown; take its sqwrl:element")
        solution += collections.keys
    return (*found, *table.constants), table.modifiers(solution)


def _operators(atoms: Iterable[QueryAtom]) -> list[Operator]:
    return [(name, atom.args) for atom in atoms if (name := operator_name(atom.node))]


def _variables(atoms: Iterable[QueryAtom]) -> list[Var]:
    return list(dict.fromkeys(term_variables(arg for atom in atoms for arg in atom.args)))


def _split(
    atoms: list[QueryAtom], operators: list[Operator]
) -> tuple[list[QueryAtom], list[QueryAtom]]:
    """The atoms from which collections are made, and the built-ins that use their results."""
    matched = _variables(atom for atom in atoms if atom.node.kind != "BuiltInAtom")
    outputs = (args[:1] for name, args in operators if name in (*_AGGREGATES, "element"))
    results = {v for args in outputs for v in term_variables(args) if v not in matched}
    later: list[QueryAtom] = []
    while more := [a for a in atoms if a not in later and not results.isdisjoint(a.args)]:
        later += more
        results.update(v for v in _variables(more) if v not in matched)
    return [atom for atom in atoms if atom not in later], later


def _unsupported(name: str, args: Sequence[Term]) -> UnsupportedQueryError:
    count = "1 argument" if len(args) == 1 else f"{len(args)} arguments"
    return UnsupportedQueryError(f"sqwrl:{name} with {count} is not supported here")


class _Head:
    """The columns, order and limit that a head asks for. ``constants`` join the body."""

    def __init__(self, operators: Iterable[Operator], fresh: Callable[[str], Var]) -> None:
        self._fresh = fresh
        self.constants: list[Formula] = []
        self._columns: list[Column] = []
        self._keys: list[Var] = []
        self._summaries: list[Summary] = []
        self._order: list[SortKey] = []
        self._names: list[str] = []
        self._settings = Modifiers()
        for name, args in operators:
            self._add(name, args)

    def _add(self, name: str, args: Sequence[Term]) -> None:
        match name, args:
            case "select" | "selectDistinct", _:
                for variable in map(self._variable, args):
                    self._keys.append(variable)
                    self._columns.append(Column(variable.name, variable))
                if name == "selectDistinct":
                    self._settings = replace(self._settings, distinct=True)
            case _, [Var() as value] if name in _SUMMARIES:
                function = name.removesuffix("Distinct")
                summary = Summary(function, value, self._fresh(name), function != name)
                self._summaries.append(summary)
                self._columns.append(Column(f"{name}({value.name})", summary.result))
            case "orderBy" | "orderByDescending", _:
                self._order += [SortKey(v, name != "orderBy") for v in term_variables(args)]
            case "columnNames", _ if all(isinstance(arg, str) for arg in args):
                self._names += map(str, args)
            case "limit" | "firstN", [int(count)] if count >= 0:
                self._settings = replace(self._settings, limit=count)
            case "nth", [int(place)] if place > 0:
                self._settings = replace(self._settings, offset=place - 1, limit=1)
            case _:
                raise _unsupported(name, args)

    def _variable(self, term: Term) -> Var:
        if isinstance(term, Var):
            return term
        variable = self._fresh("constant")
        self.constants.append(Builtin(UNIFY, (variable, term)))
        return variable

    def modifiers(self, solution: Iterable[Var]) -> Modifiers:
        variables = tuple(dict.fromkeys((*solution, *self._keys)))
        keys = tuple(dict.fromkeys(self._keys))
        grouping = Grouping(keys, tuple(self._summaries), may_be_empty=False)
        order = tuple(key._replace(variable=self._sorted_by(key.variable)) for key in self._order)
        settings = replace(self._settings, variables=variables, order=order, columns=self._named())
        return replace(settings, grouping=grouping) if self._summaries else settings

    def _sorted_by(self, variable: Var) -> Var:
        """To order by a variable that is aggregated is to order by its aggregate."""
        results = [summary.result for summary in self._summaries if summary.value is variable]
        if self._summaries and variable not in self._keys and not results:
            raise UnsupportedQueryError(f"?{variable.name} orders the rows, but is in no column")
        return results[0] if results and variable not in self._keys else variable

    def _named(self) -> tuple[Column, ...]:
        columns: dict[str, Column] = {}
        for place, column in enumerate(self._columns):
            name = self._names[place] if place < len(self._names) else column.name
            while name in columns:
                name += "'"
            columns[name] = column._replace(name=name)
        return tuple(columns.values())


@dataclass
class _Collection:
    is_bag: bool
    elements: list[Term] = field(default_factory=list)
    keys: list[Var] = field(default_factory=list)


class _Collections:
    """The sets and bags that are made from the solutions of a ``pattern``."""

    def __init__(self, pattern: Body, solution: Sequence[Var], fresh: Callable[[str], Var]) -> None:
        self._pattern, self._solution, self._fresh = pattern, solution, fresh
        self._made: dict[Term, _Collection] = {}
        self._derived: dict[Term, Operator] = {}

    @property
    def names(self) -> set[Term]:
        return {*self._made, *self._derived}

    @property
    def keys(self) -> list[Var]:
        return [key for made in self._made.values() for key in made.keys]

    def conditions(self, operators: Sequence[Operator]) -> list[Formula]:
        tests = [operator for operator in operators if not self._defines(*operator)]
        for name, args in operators:
            if name == "groupBy" and args and args[0] in self._made:
                self._made[args[0]].keys += term_variables(args[1:])
                tests.remove((name, args))
        return [self._condition(name, args) for name, args in tests]

    def _defines(self, name: str, args: Sequence[Term]) -> bool:
        if name in _MAKERS and len(args) == 2:
            made = self._made.setdefault(args[0], _Collection(name == "makeBag"))
            made.elements.append(args[1])
        elif name in ("union", "intersection", "difference") and len(args) == 3:
            if not all(part in self._made or part in self._derived for part in args[1:]):
                raise UnsupportedQueryError(f"sqwrl:{name} is given a collection before it is made")
            if args[0] in self._made or args[0] in self._derived:
                raise UnsupportedQueryError(f"sqwrl:{name} must make a new collection")
            self._derived[args[0]] = (name, args[1:])
        else:
            return False
        return True

    def _condition(self, name: str, args: Sequence[Term]) -> Formula:
        element = self._fresh("_element")
        match name, args:
            case "element", [member, collection]:
                return self._member(member, collection)[0]
            case "notElement", [member, collection]:
                return Naf(self._member(member, collection)[0])
            case "notEmpty", [collection]:
                return self._member(element, collection)[0]
            case "isEmpty", [collection]:
                return Naf(self._member(element, collection)[0])
            case _, [result, collection] if name in _AGGREGATES:
                found, telling = self._member(element, collection)
                return Aggregate(_AGGREGATES[name], result, (element, *telling), conjuncts(found))
        raise _unsupported(name, args)

    def _member(self, element: Term, collection: Term) -> tuple[Formula, list[Term]]:
        """When the element is in the collection, and what tells its copies in a bag apart."""
        if collection in self._derived:
            return self._in_derived(element, *self._derived[collection]), []
        if collection not in self._made:
            raise UnsupportedQueryError("a collection is used, but no makeSet or makeBag makes it")
        made = self._made[collection]
        own = [v for v in variables(self._pattern) if v not in made.keys]
        copies: dict[Var, Term] = {v: self._fresh("_" + v.name) for v in own}
        place = self._fresh("_place")
        values = (substitute_term(term, copies) for term in made.elements)
        ways = [
            conjoin([Builtin(UNIFY, (element, value)), Builtin(UNIFY, (place, number))])
            for number, value in enumerate(values)
        ]
        found = conjoin([*(substitute(part, copies) for part in self._pattern), disjoin(ways)])
        telling = [place, *(copies[v] for v in self._solution if v in copies)]
        return found, telling if made.is_bag else []

    def _in_derived(self, element: Term, name: str, operands: Sequence[Term]) -> Formula:
        (first, repeats), (second, more) = (self._member(element, part) for part in operands)
        if repeats or more:
            raise UnsupportedQueryError(f"sqwrl:{name} is supported for sets, and not for bags")
        if name == "union":
            return disjoin([first, second])
        return conjoin([first, second if name == "intersection" else Naf(second)])
