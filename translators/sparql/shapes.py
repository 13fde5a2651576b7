"""SHACL's paths and shapes as conditions."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from itertools import combinations

from sweethub.jobs.context import Context
from sweethub.model import Aggregate, Formula, Iri, Origin, Term, Var
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.datatypes import FALSE_VALUE, TRUE_VALUE
from sweethub.model.formulas import TRUE, conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.vocabulary import is_skolem

from ..common.rdf.embedded import SHACL
from ..common.rdf.graph import Graph
from ..common.triple_rules.vocabulary import every, never, some
from .attached_rules import instance_of, text_of
from .paths import Paths
from .shacl_queries import Queries, sh, unsupported
from .size_limits import Repeats
from .syntax import Path

_PATHS = {"inversePath": "^", "zeroOrMorePath": "*", "oneOrMorePath": "+", "zeroOrOnePath": "?"}
_BOUNDS = {
    "minInclusive": "greaterOrEqual",
    "minExclusive": "greater",
    "maxInclusive": "lessOrEqual",
    "maxExclusive": "less",
}
_LENGTHS = {"minLength": "greaterOrEqual", "maxLength": "lessOrEqual"}
_ORDERS = {"lessThan": "less", "lessThanOrEquals": "lessOrEqual"}
_NODE_KINDS = {"IRI": "isIri", "BlankNode": "isBlank", "Literal": "isLiteral"}
_NO_CONSTRAINT = frozenset(
    "path name description order group message severity defaultValue flags rule deactivated"
    " prefixes declare target targetClass targetNode targetSubjectsOf targetObjectsOf"
    " qualifiedValueShape qualifiedValueShapesDisjoint ignoredProperties".split()
)
_LARGEST_JOIN = 8  # n values take a join of n copies of the path; more take an aggregate
_COUNTS = ("minCount", "maxCount", "qualifiedMinCount", "qualifiedMaxCount")


class _ShapeVariables(FreshVariables):
    """Variables that are named unlike those of the rule's query."""

    def __call__(self, hint: str = "_") -> Var:
        return super().__call__("_shape" + hint)


class Shapes:
    def __init__(self, graph: Graph, origin: Origin, context: Context) -> None:
        self._graph, self._origin, self._context = graph, origin, context
        self._variables = _ShapeVariables()
        self.queries = Queries(graph, context)
        self.paths = Paths(self.fresh, origin)
        self._open: list[Term] = []
        self._repeats = Repeats()

    def fresh(self, hint: str = "_v") -> Var:
        return self._variables(hint)

    def values(self, node: Term, name: str) -> list[Term]:
        return self._graph.objects(node, sh(name))

    def is_off(self, node: Term) -> bool:
        return TRUE_VALUE in self.values(node, "deactivated")

    def targeted(self, target: Term) -> Formula:
        return self.queries.target(target, self._variables)

    def conforms(self, node: Term, shape: Term) -> Formula:
        if self.is_off(shape):
            return TRUE
        with self._entering(shape):
            path = next(map(self._path, self.values(shape, "path")), None)
            names = [
                link.text.removeprefix(SHACL)
                for link in self._graph.properties
                if isinstance(link, Iri) and link.text.startswith(SHACL)
            ]
            return every(
                *(
                    self._constraint(node, path, shape, name, value)
                    for name in names
                    if name not in _NO_CONSTRAINT
                    for value in self.values(shape, name)
                )
            )

    def _constraint(
        self, node: Term, path: Path | Term | None, shape: Term, name: str, given: Term
    ) -> Formula:
        def has(value: Term) -> Formula:
            if path is None:
                return test("identical", value, node)
            return self.paths.linked(node, path, value)

        def also(value: Term) -> Formula:
            return self.paths.linked(node, given, value)

        value, other = self.fresh(), self.fresh()
        if name == "hasValue":
            return has(given)
        if name in _COUNTS:
            return self._counted(has, shape, name, given)
        if name == "uniqueLang" and given is TRUE_VALUE:
            tag = call("languageOf", value)
            same = test("identical", tag, call("languageOf", other))
            both = every(has(value), has(other), test("different", value, other))
            return never(every(both, same, test("different", tag, "")))
        if name == "sparql" and path is None:
            if self.is_off(given):
                return TRUE
            return never(self.queries.violated(given, node, self._variables))
        if name == "equals":
            extra, missing = (
                every(has(value), never(also(value))),
                every(also(other), never(has(other))),
            )
            return every(never(extra), never(missing))
        if name == "disjoint":
            return never(every(has(value), also(value)))
        if name in _ORDERS:
            return never(every(has(value), also(other), never(test(_ORDERS[name], value, other))))
        if path is None:
            return self._of_value(node, shape, name, given)
        return never(every(has(value), never(self._of_value(value, shape, name, given))))

    def _counted(
        self, has: Callable[[Term], Formula], shape: Term, name: str, limit: Term
    ) -> Formula:
        def counts(value: Term) -> Formula:
            return every(has(value), self._qualifies(value, shape) if is_qualified else TRUE)

        is_qualified = name.startswith("qualified")
        if is_qualified and not self.values(shape, "qualifiedValueShape"):
            return TRUE
        if not isinstance(limit, int):
            raise unsupported(f"sh:{name} {limit}")
        is_upper = name in ("maxCount", "qualifiedMaxCount")
        least = limit + is_upper
        if limit > _LARGEST_JOIN:
            value, count = self.fresh(), self.fresh()
            counting = Aggregate("count", count, (value,), conjuncts(counts(value)))
            enough = every(counting, test("greaterOrEqual", count, least))
        else:
            values = [self.fresh() for _ in range(least)]
            distinct = (test("different", *pair) for pair in combinations(values, 2))
            enough = every(*map(counts, values), *distinct)
        return never(enough) if is_upper else enough

    def _qualifies(self, value: Term, shape: Term) -> Formula:
        own = self.values(shape, "qualifiedValueShape")
        siblings = []
        if TRUE_VALUE in self.values(shape, "qualifiedValueShapesDisjoint"):
            siblings = [
                qualified
                for parent, child in self._graph.pairs(sh("property"))
                if child == shape
                for sibling in self.values(parent, "property")
                for qualified in self.values(sibling, "qualifiedValueShape")
                if qualified not in own
            ]
        return every(
            *(self.conforms(value, qualified) for qualified in own),
            *(never(self.conforms(value, sibling)) for sibling in siblings),
        )

    def _exactly_one(self, value: Term, shapes: list[Term]) -> Formula:
        def only(chosen: int) -> Formula:
            tests = (self.conforms(value, shape) for shape in shapes)
            return every(*(t if n == chosen else never(t) for n, t in enumerate(tests)))

        return some(*map(only, range(len(shapes))))

    def _of_value(self, value: Term, shape: Term, name: str, given: Term) -> Formula:
        """A constraint that each value meets on its own."""
        if name in _BOUNDS:
            return test(_BOUNDS[name], value, given)
        if name in _LENGTHS:
            return test(_LENGTHS[name], call("stringLength", call("toString", value)), given)
        match name:
            case "class":
                return instance_of(value, given, self.paths, self._context)
            case "datatype":
                return test("hasDatatype", value, given)
            case "nodeKind" if isinstance(given, Iri):
                kinds = given.text.removeprefix(SHACL).split("Or")
                return some(*(test(_NODE_KINDS[k], value) for k in kinds if k in _NODE_KINDS))
            case "pattern":
                flags = map(text_of, self.values(shape, "flags")[:1])
                return test("matches", call("toString", value), given, *flags)
            case "in":
                return some(*(test("identical", value, item) for item in self._items(given)))
            case "node" | "property":
                return self.conforms(value, given)
            case "not":
                return never(self.conforms(value, given))
            case "and" | "or":
                join = every if name == "and" else some
                return join(*(self.conforms(value, item) for item in self._items(given)))
            case "xone":
                return self._exactly_one(value, self._items(given))
            case "languageIn":
                tag = call("languageOf", value)
                return some(*(test("languageMatches", tag, item) for item in self._items(given)))
            case "closed" | "uniqueLang" if given is FALSE_VALUE:
                return TRUE
        raise unsupported(f"sh:{name}")

    def _path(self, node: Term) -> Path | Term:
        if not is_skolem(node):
            return node
        with self._entering(node, "path"):
            for name, operator in _PATHS.items():
                for inner in self.values(node, name):
                    return Path(operator, (self._path(inner),))
            for members in self.values(node, "alternativePath"):
                return Path("|", tuple(map(self._path, self._items(members))))
            return Path("/", tuple(map(self._path, self._items(node))))

    def _items(self, cell: Term) -> list[Term]:
        items = self._graph.collection(cell, [])
        if items is None:
            raise unsupported("a list or a path that is not well formed")
        return items

    @contextmanager
    def _entering(self, node: Term, what: str = "shape") -> Iterator[None]:
        self._context.check_time(self._origin)
        if node in self._open:
            raise unsupported(f"a {what} that refers to itself")
        if len(self._open) >= self._context.settings.limits.nesting:
            raise self._context.over_limit("nesting", self._origin, "this is nested too deeply")
        self._repeats.enter(node)
        self._open.append(node)
        yield
        self._open.pop()
