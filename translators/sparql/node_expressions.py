"""SHACL's node expressions, each as a term and the condition that gives it its values."""

from itertools import product

from sweethub.model import Aggregate, Formula, Iri, Term, Var
from sweethub.model.builtins.evaluation import test
from sweethub.model.datatypes import FALSE_VALUE, TRUE_VALUE
from sweethub.model.formulas import FALSE, TRUE, conjuncts
from sweethub.model.vocabulary import is_skolem

from ..common.rdf.embedded import SHACL
from ..common.triple_rules.vocabulary import every, never, some
from .algebra import THIS
from .expressions import Expressions
from .shacl_queries import sh, unsupported
from .shapes import Shapes
from .size_limits import Budget, check_cases
from .spin_syntax import OPERATORS
from .syntax import Call

Values = tuple[Term, Formula]

# SPARQL's own functions and operators have IRIs in DASH, and in SPARQL 1.2.
_SPARQL = ("http://datashapes.org/sparql#", "http://www.w3.org/ns/sparql#")
_OPERATORS = OPERATORS | {
    "subtract": "-",
    "multiply": "*",
    "equals": "=",
    "not-equals": "!=",
    "less-than": "<",
    "less-than-or-equal": "<=",
    "greater-than": ">",
    "greater-than-or-equal": ">=",
}


class NodeExpressions(Shapes):
    def evaluated(self, expression: Term) -> Values:
        if not is_skolem(expression):
            return THIS if expression is sh("this") else expression, TRUE
        with self._entering(expression):
            found = self._selected(expression) or self._combined(expression)
            return found or self._summarized(expression) or self._called(expression)

    def _inputs(self, expression: Term) -> Values:
        inputs = self.values(expression, "nodes")
        return self.evaluated(inputs[0]) if inputs else (THIS, TRUE)

    def _among(self, value: Term, expression: Term) -> Formula:
        term, condition = self.evaluated(expression)
        return every(condition, test("identical", value, term))

    def _selected(self, expression: Term) -> Values | None:
        for path in self.values(expression, "path"):
            (start, given), result = self._inputs(expression), self.fresh()
            return result, every(given, self.paths.linked(start, self._path(path), result))
        for shape in self.values(expression, "filterShape"):
            start, given = self._inputs(expression)
            return start, every(given, self.conforms(start, shape))
        for others in self.values(expression, "minus"):
            start, given = self._inputs(expression)
            return start, every(given, never(self._among(start, others)))
        return next(map(self.evaluated, self.values(expression, "distinct")), None)

    def _combined(self, expression: Term) -> Values | None:
        for name, join in (("union", some), ("intersection", every)):
            for members in self.values(expression, name):
                result = self.fresh()
                return result, join(*(self._among(result, m) for m in self._items(members)))
        for inner in self.values(expression, "exists"):
            return self._existence(inner)
        for condition in self.values(expression, "if"):
            result = self.fresh()
            then, otherwise = (
                some(*(self._among(result, value) for value in self.values(expression, name)))
                for name in ("then", "else")
            )
            holds, fails = self._is_true(condition), never(self._is_true(condition))
            return result, some(every(holds, then), every(fails, otherwise))
        return None

    def _existence(self, expression: Term) -> Values:
        result = self.fresh()
        found, missing = self.evaluated(expression)[1], never(self.evaluated(expression)[1])
        return result, some(
            every(found, test("identical", result, TRUE_VALUE)),
            every(missing, test("identical", result, FALSE_VALUE)),
        )

    def _is_true(self, expression: Term) -> Formula:
        value, condition = self.evaluated(expression)
        other = every(condition, test("different", value, TRUE_VALUE))
        return every(self._among(TRUE_VALUE, expression), never(other))

    def _summarized(self, expression: Term) -> Values | None:
        for function in ("count", "sum", "min", "max"):
            for inner in self.values(expression, function):
                if function in ("count", "sum") and not self._is_a_set(inner):
                    what = f"sh:{function} of values that may repeat"
                    raise unsupported(what, "put sh:distinct around them")
                result, value = self.fresh(), self.fresh()
                body = conjuncts(self._among(value, inner))
                return result, Aggregate(function, result, (value,), body)
        return None

    def _is_a_set(self, expression: Term) -> bool:
        inputs = self.values(expression, "nodes")
        if self.values(expression, "path"):
            return not inputs
        if self.values(expression, "filterShape"):
            return all(map(self._is_a_set, inputs))
        return not is_skolem(expression) or bool(self.values(expression, "distinct"))

    def _called(self, expression: Term) -> Values:
        """A function is applied to each combination of its arguments' values."""
        used = [p for p in self._graph.properties if self._graph.objects(expression, p)]
        for name in (p for p in used if isinstance(p, Iri) and not p.text.startswith(SHACL)):
            arguments = self._graph.collection(self._graph.objects(expression, name)[0], [])
            if arguments is not None:
                return self._applied(name, arguments)
        raise unsupported(f"the node expression {used[0] if used else '[]'}")

    def _applied(self, name: Iri, arguments: list[Term]) -> Values:
        definition = self.queries.find(name, self._origin)
        choices: list[list[Values]] = []
        unbound = self.fresh()
        for place, argument in enumerate(arguments):
            choices.append([self.evaluated(argument)])
            if definition and definition.is_optional(place):
                choices[-1].append((unbound, never(self.evaluated(argument)[1])))
        function = name if definition else _sparql_name(name) or name
        result, budget = self.fresh(), Budget(len(self._origin.source.text))
        ways = []
        for chosen in product(*choices):
            args = tuple(term for term, _ in chosen)
            bound = {arg for arg in args if isinstance(arg, Var) and arg != unbound}
            expressions = Expressions(bound, self._variables, lambda _: FALSE, budget)
            for condition, value in expressions.cases(Call(function, args, None, definition)):
                given = (part for _, part in chosen)
                ways.append(every(*given, condition, test("identical", result, value)))
            check_cases(len(ways))
        return result, some(*ways)


def _sparql_name(name: Iri) -> str:
    namespace, mark, local = name.text.partition("#")
    return _OPERATORS.get(local, local.upper()) if namespace + mark in _SPARQL else ""
