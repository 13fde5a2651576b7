"""Class expressions and data ranges as the conditions of rules.

Every function here gives *alternatives*: bodies of which one must hold. Leaving one out only loses
conclusions, so what is not Horn is left out, and noted as a shortfall.
"""

from collections.abc import Iterable
from itertools import combinations, product
from math import prod
from typing import TypeAlias

from sweethub.model import Atom, Body, Builtin, Iri, Naf, Term, Var
from sweethub.model.builtins import evaluation
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.datatypes import REAL, STRING, XML_LITERAL, is_known
from sweethub.model.formulas import conjoin, disjoin
from sweethub.model.names import FreshVariables, stem
from sweethub.model.vocabulary import EQUAL, LANG_STRING, RDF_TYPE

from ..common.rdf.triples import triple_atom
from .structure import Node, Part, as_node, as_term
from .vocabulary import (
    BOTTOM_PROPERTIES,
    DIFFERENT_FROM,
    EVERYTHING,
    LITERAL,
    NOTHING,
    THING,
    TOP_PROPERTIES,
)

Alternatives: TypeAlias = list[Body]

MOST_VALUES = 4  # counting n values takes a join of n atoms
_MOST_ALTERNATIVES = 32

# Each facet that bounds a value or its length: the relation that it asks for, and the opposite.
BOUNDS = {
    "minInclusive": ("greaterOrEqual", "less"),
    "minExclusive": ("greater", "lessOrEqual"),
    "maxInclusive": ("lessOrEqual", "greater"),
    "maxExclusive": ("less", "greaterOrEqual"),
}
LENGTHS = {
    "length": ("sameValue", "otherValue"),
    "minLength": BOUNDS["minInclusive"],
    "maxLength": BOUNDS["maxInclusive"],
}


def all_of(factors: Iterable[Alternatives]) -> Alternatives:
    """The conjunction, multiplied out unless that would give too many rules."""
    choices = list(factors)
    if prod(map(len, choices)) > max(_MOST_ALTERNATIVES, *map(len, choices), 0):
        choices = [c if len(c) < 2 else [(disjoin(map(conjoin, c)),)] for c in choices]
    return [tuple(part for body in bodies for part in body) for bodies in product(*choices)]


def any_of(choices: Iterable[Alternatives]) -> Alternatives:
    return [body for alternatives in choices for body in alternatives]


def oriented(link: Part, subject: Term, value: Term) -> tuple[Term, Term, Term]:
    """The triple that a property expression states between two terms."""
    while isinstance(link, Node):
        link, subject, value = link.args[0], value, subject
    return subject, link, value


def differing(values: Iterable[Term]) -> Body:
    return tuple(Builtin(DIFFERENT, pair) for pair in combinations(values, 2))


def is_trivial(filler: Part) -> bool:
    return filler in EVERYTHING or filler is LITERAL


def asks_for_values(part: Part) -> bool:
    """Whether it holds a restriction that a value without a name could meet."""
    if not isinstance(part, Node):
        return False
    is_existential = part.kind.endswith(("SomeValuesFrom", "MinCardinality", "ExactCardinality"))
    return is_existential or any(map(asks_for_values, part.args))


class Conditions:
    """Translates the expressions of one axiom."""

    def __init__(self) -> None:
        self.shortfalls: list[str] = []
        self.restart()

    def restart(self) -> None:
        """Begin an unrelated rule, whose variables may have the first names again."""
        self.variables = FreshVariables()
        self._letters = iter("XYZUW")

    def individual(self) -> Var:
        return self.variables(next(self._letters, "X"))

    def value_for(self, kind: str) -> Var:
        """A variable for the value of a property, in a constructor of this kind."""
        return self.variables("V") if "Data" in kind else self.individual()

    def fall_short(self, reason: str) -> Alternatives:
        self.shortfalls.append(reason)
        return []

    def related(self, link: Part, subject: Term, value: Term) -> Alternatives:
        triple = oriented(link, subject, value)
        if triple[1] in TOP_PROPERTIES:
            return self.fall_short("the universal property is a condition")
        return [] if triple[1] in BOTTOM_PROPERTIES else [(triple_atom(*triple),)]

    def member(self, expression: Part, x: Term) -> Alternatives:
        """When ``x`` is in a class."""
        if not isinstance(expression, Node):
            name = THING if expression in EVERYTHING else expression
            return [] if name is NOTHING else [(triple_atom(x, RDF_TYPE, name),)]
        kind, args = expression.kind, expression.args
        match kind:
            case "ObjectIntersectionOf":
                return all_of(self.member(part, x) for part in args or (THING,))
            case "ObjectUnionOf":
                return any_of(self.member(part, x) for part in args)
            case "ObjectOneOf" if isinstance(x, Var):
                return [(Builtin(UNIFY, (x, as_term(name))),) for name in args]
            case "ObjectOneOf":
                return [() if name == x else (Atom(EQUAL, (x, as_term(name))),) for name in args]
            case "ObjectHasValue" | "DataHasValue":
                return self.related(args[0], x, expression.term(1))
            case "ObjectHasSelf":
                return self.related(args[0], x, x)
            case "ObjectSomeValuesFrom" | "DataSomeValuesFrom":
                return self.values(kind, args[0], args[1], x, [self.value_for(kind)])
            case "ObjectMinCardinality" | "DataMinCardinality":
                return self._at_least(expression, x)
            case "ObjectExactCardinality":
                bounds = (Node(f"Object{bound}Cardinality", args) for bound in ("Min", "Max"))
                return all_of(self.member(bound, x) for bound in bounds)
        return self.by_refutation(expression, x)

    def by_refutation(self, expression: Node, x: Term) -> Alternatives:
        """When ``x`` is in a class that no positive facts can show it to be in."""
        return self.fall_short(f"{expression.kind} in a condition is not Horn")

    def _at_least(self, restriction: Node, x: Term) -> Alternatives:
        count, link, filler = cardinality_parts(restriction)
        if count == 0:
            return self.member(THING, x)
        if count > MOST_VALUES:
            return self.fall_short(f"a condition counts more than {MOST_VALUES} values")
        values = [self.value_for(restriction.kind) for _ in range(count)]
        apart = differing(values)
        if count > 1 and "Data" not in restriction.kind:
            self.fall_short("a condition counts individuals, which needs them stated different")
            apart = tuple(Atom(DIFFERENT_FROM, pair) for pair in combinations(values, 2))
        return all_of([self.values(restriction.kind, link, filler, x, values), [apart]])

    def values(self, kind: str, link: Part, filler: Part, x: Term, ys: list[Var]) -> Alternatives:
        """When each of ``ys`` is a value of a property of ``x``, and lies in ``filler``."""
        factors = []
        for y in ys:
            factors.append(self.related(link, x, y))
            if not is_trivial(filler):
                factors.append(self.within(filler, y) if "Data" in kind else self.member(filler, y))
        return all_of(factors)

    def within(self, data_range: Part, v: Term, inside: bool = True) -> Alternatives:
        """When the value ``v`` is in a data range, or else when it is outside."""
        if not isinstance(data_range, Node):
            return self._of_datatype(data_range, v, inside)
        args = data_range.args
        match data_range.kind:
            case "DataComplementOf":
                return self.within(args[0], v, not inside)
            case "DataOneOf" if inside:
                return [(Builtin(UNIFY, (v, as_term(value))),) for value in args]
            case "DataOneOf":
                return [tuple(Builtin(DIFFERENT, (v, as_term(value))) for value in args)]
            case "DatatypeRestriction":
                typed = self.within(args[0], v)
                facets = [self._facet(as_node(facet), v, inside) for facet in args[1:]]
                if inside:
                    return all_of([typed, *facets])
                return [*self.within(args[0], v, False), *all_of([typed, any_of(facets)])]
        parts = [self.within(part, v, inside) for part in args]
        return (
            all_of(parts) if (data_range.kind == "DataIntersectionOf") == inside else any_of(parts)
        )

    def _of_datatype(self, name: Term, v: Term, inside: bool) -> Alternatives:
        if name is LITERAL and not inside:
            return []
        if not is_testable(name):
            self.fall_short(f"the values of the datatype {stem(name)} are not known")
            if not inside:
                return []
        return [(evaluation.test("hasDatatype" if inside else "lacksDatatype", v, name),)]

    def _facet(self, facet: Node, v: Term, inside: bool) -> Alternatives:
        name, bound = stem(facet.term(0)), facet.term(1)
        if name in BOUNDS:
            return [(evaluation.test(BOUNDS[name][not inside], v, bound),)]
        text = evaluation.call("toString", v)
        if name in LENGTHS:
            length = evaluation.call("stringLength", text)
            return [(evaluation.test(LENGTHS[name][not inside], length, bound),)]
        if name == "pattern" and isinstance(bound, str):
            return [(evaluation.test("matches" if inside else "notMatches", text, f"^({bound})$"),)]
        if name == "langRange":
            test = evaluation.test("inLanguageRange", v, bound)
            return [(test if inside else Naf(test),)]
        return self.fall_short(f"the facet {name} is not supported")


def is_testable(datatype: Term) -> bool:
    others = (LITERAL, LANG_STRING, STRING, REAL, XML_LITERAL)
    return isinstance(datatype, Iri) and (datatype in others or is_known(datatype))


def cardinality_parts(restriction: Node) -> tuple[int, Part, Part]:
    """The count, the property and the filler."""
    count, link, *filler = restriction.args
    anything = LITERAL if "Data" in restriction.kind else THING
    return count if isinstance(count, int) else 0, link, filler[0] if filler else anything
