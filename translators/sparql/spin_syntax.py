"""A query that SPIN spells out in triples, as SPARQL text."""

from collections.abc import Callable

from sweethub.jobs.context import Context
from sweethub.model import Iri, Origin, Term
from sweethub.model.vocabulary import is_skolem

from ..common.rdf.embedded import SPIN, SPIN_SYNTAX
from ..common.rdf.graph import Graph
from ..common.rdf.terms import iri_text, is_name
from ..common.rdf.turtle import quoted_literal
from ..common.triple_rules.problems import RefusedError
from .attached_rules import text_of
from .size_limits import Repeats

_INFIX = {
    "eq": "=",
    "ne": "!=",
    "lt": "<",
    "le": "<=",
    "gt": ">",
    "ge": ">=",
    "add": "+",
    "sub": "-",
    "mul": "*",
    "divide": "/",
    "and": "&&",
    "or": "||",
}
_PREFIX = {"not": "!", "unaryMinus": "-", "unaryPlus": "+"}
OPERATORS = _INFIX | _PREFIX
_GROUPS = {
    "Optional": "OPTIONAL",
    "Minus": "MINUS",
    "Exists": "FILTER EXISTS",
    "NotExists": "FILTER NOT EXISTS",
}
_MODIFIERS = "deletePattern limit offset groupBy having orderBy from fromNamed values with using"


def query_text(graph: Graph, query: Term, origin: Origin, context: Context) -> str:
    return _Printer(graph, origin, context).query(query)


def _refusal(what: str) -> RefusedError:
    return RefusedError("spin-unsupported", f"{what} is not supported in a SPIN rule")


class _Printer:
    def __init__(self, graph: Graph, origin: Origin, context: Context) -> None:
        self._graph, self._origin, self._context = graph, origin, context
        self._depth = 0
        self._repeats = Repeats()

    def query(self, node: Term) -> str:
        kind = self._kind(node)
        if kind not in ("Construct", "Modify"):
            raise _refusal(f"a rule of the class or template {kind or '[]'}")
        for name in _MODIFIERS.split():
            if self._values(node, name):
                raise _refusal(f"sp:{name}")
        template = self._values(node, "templates") or self._values(node, "insertPattern")
        head = self._group(template[0]) if template else "{ }"
        return f"CONSTRUCT {head} WHERE {self._group(self._value(node, 'where'))}"

    def _values(self, node: Term, name: str) -> list[Term]:
        return self._graph.objects(node, Iri(SPIN_SYNTAX + name))

    def _value(self, node: Term, name: str) -> Term:
        if len(values := self._values(node, name)) != 1:
            raise _refusal(f"a part without one sp:{name}")
        return values[0]

    def _kind(self, node: Term) -> str:
        """The local name of a class of SPIN's syntax, or any other class in angle brackets."""
        for kind, members in self._graph.classes.items():
            if (node,) in members and isinstance(kind, Iri):
                local = kind.text.removeprefix(SPIN_SYNTAX)
                return local if local != kind.text else f"<{iri_text(kind)}>"
        return ""

    def _each(self, cell: Term, text: Callable[[Term], str]) -> list[str]:
        items = self._graph.collection(cell, [])
        if items is None:
            raise _refusal("a list that is not well formed")
        return [self._nested(item, text) for item in items]

    def _nested(self, node: Term, text: Callable[[Term], str]) -> str:
        self._context.check_time(self._origin)
        if self._depth >= self._context.settings.limits.nesting:
            raise self._context.over_limit("nesting", self._origin, "this is nested too deeply")
        if is_skolem(node) and not self._values(node, "varName"):
            self._repeats.enter(node)
        self._depth += 1
        result = text(node)
        self._depth -= 1
        return result

    def _group(self, cell: Term) -> str:
        return f"{{ {' '.join(self._each(cell, self._element))} }}"

    def _element(self, node: Term) -> str:
        if self._graph.is_collection(node):
            return self._group(node)
        match kind := self._kind(node):
            case "" | "TriplePattern" | "TripleTemplate":
                parts = (self._value(node, part) for part in ("subject", "predicate", "object"))
                return f"{' '.join(map(self._term, parts))} ."
            case "Filter":
                return f"FILTER ({self._expression(self._value(node, 'expression'))})"
            case "Bind":
                value = self._expression(self._value(node, "expression"))
                return f"BIND ({value} AS {self._term(self._value(node, 'variable'))})"
            case "Union":
                return " UNION ".join(self._each(self._value(node, "elements"), self._group))
        if kind not in _GROUPS:
            raise _refusal(f"sp:{kind}")
        return f"{_GROUPS[kind]} {self._group(self._value(node, 'elements'))}"

    def _expression(self, node: Term) -> str:
        kind = self._kind(node) if is_skolem(node) and not self._values(node, "varName") else ""
        if not kind:
            return self._term(node)
        if kind in ("exists", "notExists"):
            return (
                f"{'NOT ' * (kind != 'exists')}EXISTS {self._group(self._value(node, 'elements'))}"
            )
        args: list[str] = []
        while found := self._values(node, f"arg{len(args) + 1}"):
            args.append(self._nested(found[0], self._expression))
        if kind in _INFIX:
            return f"({f' {_INFIX[kind]} '.join(args)})"
        if kind in ("in", "notIn") and args:
            return f"({args[0]} {'NOT ' * (kind != 'in')}IN ({', '.join(args[1:])}))"
        return f"({_PREFIX.get(kind, kind)}({', '.join(args)}))"

    def _term(self, node: Term) -> str:
        if names := self._values(node, "varName"):
            return f"?{text_of(names[0])}"
        if isinstance(node, Iri) and node.text.startswith(SPIN + "_"):
            return f"?{node.text.removeprefix(SPIN + '_')}"
        if isinstance(node, Iri) and is_skolem(node):
            return f"_:{node.text.rpartition(':')[2]}"
        return f"<{iri_text(node)}>" if is_name(node) else quoted_literal(node, "<{}>".format)
