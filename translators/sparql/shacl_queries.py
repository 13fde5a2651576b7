"""The SELECT and ASK queries in shapes: functions, targets and constraints."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from sweethub.analysis.graphs import reachable
from sweethub.jobs.context import Context
from sweethub.model import Formula, Iri, Origin, Rule, Statement, Term, Var
from sweethub.model.builtins.arithmetic import number
from sweethub.model.builtins.evaluation import test
from sweethub.model.datatypes import FALSE_VALUE, TRUE_VALUE
from sweethub.model.names import FreshVariables
from sweethub.model.traversal import substitute, variables
from sweethub.model.vocabulary import OWL, RDF_TYPE

from ..common.parsing import ParseError
from ..common.rdf.embedded import SHACL
from ..common.rdf.graph import Graph
from ..common.triple_rules.problems import RefusedError
from ..common.triple_rules.vocabulary import every, never, some
from . import syntax as s
from .algebra import THIS, Branch, Translation
from .attached_rules import text_of
from .embedded_text import embedded_parser
from .functions import Functions
from .parser import Parser


def sh(name: str) -> Iri:
    return Iri(SHACL + name)


def unsupported(what: str, remedy: str = "") -> RefusedError:
    return RefusedError("shacl-unsupported", f"{what} is not supported in a SHACL rule", remedy)


class Queries(Functions):
    """The queries that one rule uses. A function of the host's goes before one of the file's."""

    def __init__(self, graph: Graph, context: Context) -> None:
        super().__init__(context)
        self._graph, self._context = graph, context
        self._rules: dict[Rule, None] = {}
        self._open: list[Term] = []

    def statements(self) -> list[Statement]:
        return [*super().statements(), *self._rules]

    def find(self, name: Iri, origin: Origin) -> s.Definition | None:
        supplied = super().find(name, origin)
        return supplied or (_Function(name, self) if self.has_query(name) else None)

    def has_query(self, node: Term) -> bool:
        return any(self._values(node, form) for form in ("select", "ask"))

    def parser(self, node: Term, form: str) -> Parser:
        text = self._values(node, form)[0]
        origin = Origin(self._graph.source, self._graph.first_line([(node, sh(form), text)]))
        return embedded_parser(text_of(text), self._prefixes(node), origin, self, self._context)

    def parameters(self, node: Term) -> list[tuple[Term, bool]]:
        """The path of each, and whether it is optional, in the order of the arguments."""
        found = [
            (self._order(parameter), _variable(path).name, path, parameter)
            for parameter in self._values(node, "parameter")
            for path in self._values(parameter, "path")
        ]
        found.sort(key=lambda entry: entry[:2])
        return [(path, TRUE_VALUE in self._values(p, "optional")) for *_, path, p in found]

    def target(self, target: Term, fresh: FreshVariables) -> Formula:
        """The condition on $this. A target has a query of its own, or that of its type."""
        kinds = (kind for kind in self._graph.classes if (target, RDF_TYPE, kind) in self._graph)
        owner = next(filter(self.has_query, (target, *kinds)), None)
        if owner is None:
            raise unsupported("a sh:target with no sh:select in this file")
        given = {
            _variable(path): value
            for path, _ in self.parameters(owner)
            for value in self._graph.objects(target, path)[:1]
        }
        query = self.read(owner, given)
        return query.holds(given | {THIS: THIS}, fresh, binding=THIS)

    def violated(self, constraint: Term, node: Term, fresh: FreshVariables) -> Formula:
        if not self.has_query(constraint):
            raise unsupported("sh:sparql with no sh:select")
        return self.read(constraint, {THIS: node}).holds({THIS: node}, fresh)

    def read(self, node: Term, given: Mapping[Var, Term], takes_one: bool = False) -> "_Query":
        form = "select" if self._values(node, "select") else "ask"
        parser = self.parser(node, form)
        origin = parser.origin()
        with self._entering(node, origin):
            try:
                select = parser.question(takes_one)
            except ParseError as error:
                parser.report("sparql-syntax", error)
                return _Query(s.Select((), True, s.Group(), (), (), s.Group()), [], origin)
            if parser.makes_values:
                raise unsupported("UUID, STRUUID or BNODE outside sh:construct")
            mentions = Counter(parser.variables_between(0, parser.index))
            query = s.Construct([], [], select.where, mentions)
            branches, rules = Translation(query, parser.fresh, origin).answers(select, set(given))
        self._rules.update(dict.fromkeys(rules))
        return _Query(select, branches, origin)

    def warn_of_several_results(self, name: Iri, origin: Origin) -> None:
        message = (
            f"if the query of the function {_variable(name).name} has several solutions,"
            " each is a value here, but SHACL takes just one"
        )
        self._context.warn("shacl-function", message, origin)

    @contextmanager
    def _entering(self, node: Term, origin: Origin) -> Iterator[None]:
        self._context.check_time(origin)
        if node in self._open:
            raise unsupported(f"the function {_variable(node).name}, which calls itself,")
        if len(self._open) >= self._context.settings.limits.nesting:
            raise self._context.over_limit("nesting", origin, "these calls are nested too deeply")
        self._open.append(node)
        yield
        self._open.pop()

    def _values(self, node: Term, name: str) -> list[Term]:
        return self._graph.objects(node, sh(name))

    def _order(self, parameter: Term) -> float:
        return next((float(number(v) or 0) for v in self._values(parameter, "order")), 0)

    def _prefixes(self, node: Term) -> dict[str, str]:
        """The declared ones. The file's own stand in for those of an import that is not here."""
        graph, imports = self._graph, Iri(OWL + "imports")
        owners = reachable(self._values(node, "prefixes"), lambda n: graph.objects(n, imports))
        return graph.prefixes | {
            text_of(prefix): text_of(namespace)
            for owner, declaration in graph.pairs(sh("declare"))
            if owner in owners
            for prefix in self._values(declaration, "prefix")
            for namespace in self._values(declaration, "namespace")
        }


class _Query:
    def __init__(self, select: s.Select, branches: list[Branch], origin: Origin) -> None:
        self.select, self.origin, self._branches = select, origin, branches

    def holds(
        self, given: Mapping[Var, Term], fresh: FreshVariables, binding: Var | None = None
    ) -> Formula:
        """That it has a solution with these values, and one for ``binding``."""
        found = some(*(c for c, bound in self._branches if binding is None or binding in bound))
        own = {v: fresh("_" + v.name.lstrip("_")) for v in variables([found]) if v not in given}
        return substitute(found, {**own, **given})


class _Function:
    """A call is replaced by the function's query."""

    def __init__(self, name: Iri, queries: Queries) -> None:
        self._name, self._queries = name, queries
        self._parameters = queries.parameters(name)

    def is_optional(self, place: int) -> bool:
        return any(optional for _, optional in self._parameters[place : place + 1])

    def gives(self, args: list[Var | None], result: Var, fresh: FreshVariables) -> Formula:
        name = _variable(self._name).name
        needed = sum(not optional for _, optional in self._parameters)
        if not needed <= len(args) <= len(self._parameters):
            message = f"{name} has {len(self._parameters)} parameters, but is given {len(args)}"
            raise RefusedError("sparql-function", message)
        given: dict[Var, Term] = {
            _variable(path): arg
            for (path, _), arg in zip(self._parameters, args, strict=False)
            if arg is not None
        }
        query = self._queries.read(self._name, given, takes_one=True)
        shown = query.select.shown
        if shown == ():  # an ASK
            return some(
                every(query.holds(given, fresh), test("identical", result, TRUE_VALUE)),
                every(never(query.holds(given, fresh)), test("identical", result, FALSE_VALUE)),
            )
        if shown is None or len(shown) > 1:
            raise unsupported(f"the function {name}, which selects more than one variable,")
        if query.select.keys or (not query.select.aggregates and _can_repeat(query.select.where)):
            self._queries.warn_of_several_results(self._name, query.origin)
        if shown[0] in given:
            return every(query.holds(given, fresh), test("identical", result, given[shown[0]]))
        return query.holds({**given, shown[0]: result}, fresh, binding=shown[0])


def _can_repeat(group: s.Group) -> bool:
    return not all(isinstance(element, s.Bind | s.Minus) for element in group.elements)


def _variable(path: Term) -> Var:
    """A parameter is known by the local name of its path."""
    return Var(re.split("[#/:]", path.text)[-1] if isinstance(path, Iri) else str(path))
