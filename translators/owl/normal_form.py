"""OWL's axioms as the facts that ``classify`` reasons with.

An expression is named by a term of the same shape. On the right of an inclusion it is taken apart,
and on the left it is put together, so each side needs facts of its own.
"""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise

from sweethub.jobs.normal_form import Fact
from sweethub.model import Compound, Symbol, Term, Typed
from sweethub.model.builtins.arithmetic import number
from sweethub.model.datatypes import BOOLEAN, has_datatype
from sweethub.model.vocabulary import is_skolem

from .structure import Node, Part, as_node, as_term, make
from .vocabulary import (
    BOTTOM_PROPERTIES,
    EVERYTHING,
    LITERAL,
    NOTHING,
    THING,
    TOP_PROPERTIES,
    owl,
    xsd,
)

_INVERSE = Symbol("inverse")
_VALUES = Symbol("values")  # the group in which each literal is disjoint from every other
_BOUNDS: dict[Term, tuple[str, int]] = {
    xsd("minInclusive"): ("lower", 0),
    xsd("minExclusive"): ("lower", 1),
    xsd("maxInclusive"): ("upper", 0),
    xsd("maxExclusive"): ("upper", 1),
}
_WIDER_DATATYPES: dict[Term, Term] = {
    xsd("decimal"): owl("rational"),
    owl("rational"): owl("real"),
    **{
        xsd(narrow): xsd(wide)
        for chain in (
            "byte short int long integer decimal",
            "positiveInteger nonNegativeInteger integer",
            "unsignedByte unsignedShort unsignedInt unsignedLong nonNegativeInteger",
            "negativeInteger nonPositiveInteger integer",
            "NCName Name token normalizedString string",
            "dateTimeStamp dateTime",
        )
        for narrow, wide in pairwise(chain.split())
    },
}
_DATATYPES = (
    *map(xsd, "int positiveInteger nonNegativeInteger integer decimal string".split()),
    *map(xsd, "boolean double float dateTime anyURI".split()),
)
_KINDS = Symbol("datatypes")  # the group of these datatypes, which share no value
_APART = (owl("real"), *map(xsd, "string boolean dateTime".split()))
_symbol = cache(Symbol)


def _named(kind: str, *args: Term) -> Term:
    return Compound(_symbol(kind), args)


def _inverse(role: Term) -> Term:
    if isinstance(role, Compound) and role.functor is _INVERSE:
        return role.args[0]
    return Compound(_INVERSE, (role,))


def _shape(node: Node) -> str:
    """A data range is treated as a class of literals, so the two kinds of constructor are one."""
    if node.kind == "DatatypeRestriction":
        return "IntersectionOf"
    return node.kind.removeprefix("Object").removeprefix("Data")


class Normalizer:
    """The ``facts`` of one axiom, and the constructs in it that are ``beyond`` the calculus."""

    def __init__(self) -> None:
        self.facts: list[Fact] = []
        self.beyond: dict[str, None] = {}

    def axiom(self, axiom: Node) -> None:
        kind, args = axiom.kind, axiom.args
        if "Annotation" in kind:
            return
        if "Assertion" in kind or "Individual" in kind:
            self._assertion(kind, args)
        elif "Propert" in kind:
            self._property_axiom(kind.replace("Object", "").replace("Data", ""), axiom)
        else:
            self._class_axiom(kind, args)

    def _add(self, relation: str, *row: Term) -> None:
        self.facts.append((relation, row))

    def _class_axiom(self, kind: str, args: tuple[Part, ...]) -> None:
        match kind:
            case "SubClassOf":
                self._include(self._left(args[0]), args[1])
            case "EquivalentClasses":
                for other in args[1:]:
                    self._include(self._left(args[0]), other)
                    self._include(self._left(other), args[0])
            case "DisjointClasses":
                self._disjoint([self._left(part) for part in args])
            case "DisjointUnion":
                self._class_axiom("EquivalentClasses", (args[0], make("ObjectUnionOf", *args[1:])))
                self._class_axiom("DisjointClasses", args[1:])
            case "DatatypeDefinition":
                self._include(self._left(args[0], True), args[1], True)
                self._include(self._left(args[1], True), args[0], True)
            case "Declaration" if as_node(args[0]).kind == "Class":
                self._name(as_node(args[0]).term(0), False)
            case "HasKey":
                self.beyond["keys"] = None
            case "DLSafeRule":
                self.beyond["SWRL rules"] = None

    def _assertion(self, kind: str, args: tuple[Part, ...]) -> None:
        if kind == "ClassAssertion":
            self._include(self._one(args[1]), args[0])
        elif kind == "SameIndividual":
            for first, second in pairwise(map(self._one, args)):
                self._add("subClass", first, second)
                self._add("subClass", second, first)
        elif kind == "DifferentIndividuals":
            self._disjoint([self._one(part) for part in args])
        else:
            flavour = "Data" if "Data" in kind else "Object"
            value = make(f"{flavour}HasValue", args[0], args[2])
            if kind.startswith("Negative"):
                self._disjoint([self._one(args[1]), self._left(value)])
            else:
                self._include(self._one(args[1]), value)

    def _property_axiom(self, kind: str, axiom: Node) -> None:
        args = axiom.args
        if kind == "SubPropertyOf" and args[1] in TOP_PROPERTIES:
            return
        if isinstance(args[0], Node) and args[0].kind == "ObjectPropertyChain":
            self._chain([self._role(part) for part in args[0].args], self._role(args[1]))
            return
        role = self._role(args[0])
        match kind:
            case "SubPropertyOf":
                self._add("subRole", role, self._role(args[1]))
            case "EquivalentProperties":
                for other in map(self._role, args[1:]):
                    self._same_roles(role, other)
            case "InverseProperties" | "SymmetricProperty":
                self.beyond["inverse properties"] = None
                self._same_roles(role, _inverse(self._role(args[-1])))
            case "TransitiveProperty":
                self._add("transitive", role)
            case "PropertyDomain":
                self._add("domain", role, self._right(args[1]))
            case "PropertyRange":
                self._add("domain", _inverse(role), self._right(args[1], "Data" in axiom.kind))
            case "FunctionalProperty" | "InverseFunctionalProperty":
                self.beyond["functional properties"] = None
                role = _inverse(role) if kind.startswith("Inverse") else role
                self._add("subClass", THING, self._at_most(1, role, THING))
            case "ReflexiveProperty":
                self._add("subClass", THING, self._self(role))
            case "IrreflexiveProperty" | "AsymmetricProperty":
                self.beyond["irreflexive or asymmetric properties"] = None
                self._add("subClass", self._self(role), NOTHING)
            case _:
                self.beyond["disjoint properties"] = None

    def _same_roles(self, first: Term, second: Term) -> None:
        self._add("subRole", first, second)
        self._add("subRole", second, first)

    def _chain(self, roles: list[Term], implied: Term) -> None:
        if len(roles) == 1:
            self._add("subRole", roles[0], implied)
            return
        half = len(roles) // 2
        self._add("chain", self._composed(roles[:half]), self._composed(roles[half:]), implied)

    def _composed(self, roles: list[Term]) -> Term:
        if len(roles) == 1:
            return roles[0]
        role = self._role(_named("chain", *roles))
        self._chain(roles, role)
        return role

    def _role(self, part: Part) -> Term:
        if isinstance(part, Node):
            self.beyond["inverse properties"] = None
            return _inverse(self._role(part.args[0]))
        inverse = Compound(_INVERSE, (part,))
        self.facts += [("inverse", (part, inverse)), ("inverse", (inverse, part))]
        if part in BOTTOM_PROPERTIES:
            self._add("domain", part, NOTHING)
        elif part in TOP_PROPERTIES:
            self.beyond["the top property"] = None
        return part

    def _name(self, name: Term, data: bool) -> Term:
        if name in EVERYTHING or name is LITERAL:
            return THING
        if data:
            self._datatype(name)
        elif name is not NOTHING and not is_skolem(name):
            self.facts.append(("class", (name,)))
        return name

    def _datatype(self, name: Term) -> None:
        while wider := _WIDER_DATATYPES.get(name):
            self._add("subClass", name, wider)
            name = wider
        if name in _APART:
            self._add("disjoint", _KINDS, name, name)

    def _one(self, part: Part, data: bool = False) -> Term:
        """The class of one individual, or of one literal."""
        value = as_term(part)
        one = _named("one", value)
        if not data:
            self._add("nominal", one)
            return one
        for datatype in _DATATYPES:
            if has_datatype(value, datatype):
                self._add("subClass", one, self._name(datatype, True))
        if _is_ordered(value):
            self.facts += [("lower", (one, value, 0)), ("upper", (one, value, 0))]
        elif isinstance(value, str) or (isinstance(value, Typed) and value.datatype is BOOLEAN):
            self._add("disjoint", _VALUES, value, one)
        return one

    def _self(self, role: Term) -> Term:
        name = _named("self", role)
        self._add("self", name, role)
        return name

    def _disjoint(self, classes: Sequence[Term]) -> None:
        group = _named("disjoint", *classes)
        self.facts += [("disjoint", (group, place, name)) for place, name in enumerate(classes)]

    def _include(self, lower: Term, upper: Part, data: bool = False) -> None:
        if not isinstance(upper, Node):
            self.facts.append(("subClass", (lower, self._name(upper, data))))
        elif upper.kind.endswith("IntersectionOf"):
            for part in upper.args:
                self._include(lower, part, data)
        elif upper.kind.endswith("SomeValuesFrom"):
            filler = self._right(upper.args[1], upper.kind.startswith("Data"))
            self.facts.append(("some", (lower, self._role(upper.args[0]), filler)))
        else:
            self._add("subClass", lower, self._right(upper, data))

    def _right(self, part: Part, data: bool = False) -> Term:
        """The name of an expression, with the facts that say what follows from being in it."""
        if not isinstance(part, Node):
            return self._name(part, data)
        data, args = part.kind.startswith("Data") or part.kind == "FacetRestriction", part.args
        match shape := _shape(part):
            case "IntersectionOf":
                operands = [self._right(arg, data) for arg in args]
                name = _named("and", *operands) if len(operands) != 1 else operands[0]
                self.facts += [("subClass", (name, operand)) for operand in operands]
            case "UnionOf":
                self.beyond["unions"] = None
                name = self._tree("or", [self._right(arg, data) for arg in args], self._union)
            case "OneOf":
                self.beyond["enumerations"] = None
                name = self._tree("or", [self._one(arg, data) for arg in args], self._union)
            case "ComplementOf":
                name = self._outside(self._left(args[0], data))
            case "SomeValuesFrom" | "HasValue":
                filler = (self._one if shape == "HasValue" else self._right)(args[1], data)
                name = self._restriction("some", "some", self._role(args[0]), filler)
            case "AllValuesFrom":
                self.beyond["universal restrictions"] = None
                filler = self._right(args[1], data)
                name = self._restriction("only", "only", self._role(args[0]), filler)
            case "HasSelf":
                name = self._self(self._role(args[0]))
            case "FacetRestriction":
                name = self._facet(part, False)
            case "ExactCardinality":
                name = self._right(_both_bounds(part))
            case _:
                name = self._cardinality_on_right(part, data)
        return name

    def _left(self, part: Part, data: bool = False) -> Term:
        """The name of an expression, with the facts that say when something is in it."""
        if not isinstance(part, Node):
            return self._name(part, data)
        data, args = part.kind.startswith("Data") or part.kind == "FacetRestriction", part.args
        match shape := _shape(part):
            case "IntersectionOf":
                name = self._tree("and", [self._left(arg, data) for arg in args], self._meet)
            case "UnionOf" | "OneOf":
                operands = [(self._one if shape == "OneOf" else self._left)(a, data) for a in args]
                name = self._tree("or", operands, self._join)
            case "SomeValuesFrom" | "HasValue":
                filler = (self._one if shape == "HasValue" else self._left)(args[1], data)
                name = self._restriction("some", "ifSome", self._role(args[0]), filler)
            case "ComplementOf":
                name = self._complement_on_left(args[0], data)
            case "AllValuesFrom":
                self.beyond["universal restrictions"] = None
                filler = self._left(args[1], data)
                name = self._restriction("only", "ifOnly", self._role(args[0]), filler)
            case "HasSelf":
                name = self._self(self._role(args[0]))
            case "FacetRestriction":
                name = self._facet(part, True)
            case "ExactCardinality":
                name = self._left(_both_bounds(part))
            case _:
                name = self._cardinality_on_left(part, data)
        return name

    def _tree(self, kind: str, operands: list[Term], join: Callable[..., None]) -> Term:
        """Joins operands two at a time, in halves, so that a long list makes no deep term."""
        if len(operands) < 2:
            return operands[0] if operands else THING if kind == "and" else NOTHING
        name, half = _named(kind, *operands), len(operands) // 2
        join(name, self._tree(kind, operands[:half], join), self._tree(kind, operands[half:], join))
        return name

    def _meet(self, name: Term, first: Term, second: Term) -> None:
        self._add("intersection", name, first, second)

    def _union(self, name: Term, first: Term, second: Term) -> None:
        self._add("union", name, first, second)

    def _join(self, name: Term, first: Term, second: Term) -> None:
        self.facts += [("subClass", (first, name)), ("subClass", (second, name))]

    def _restriction(self, kind: str, relation: str, *args: Term) -> Term:
        name = _named(kind, *args)
        self._add(relation, name, *args)
        return name

    def _outside(self, inner: Term) -> Term:
        name = _named("not", inner)
        self._disjoint([name, inner])
        return name

    def _complement_on_left(self, inner: Part, data: bool) -> Term:
        self.beyond["complements"] = None
        name = self._restriction("not", "ifNot", self._right(inner, data))
        if isinstance(inner, Node) and inner.kind == "ObjectSomeValuesFrom":
            role, filler = inner.args
            outside = self._complement_on_left(filler, False)
            self._add(
                "subClass", self._restriction("only", "ifOnly", self._role(role), outside), name
            )
        return name

    def _facet(self, facet: Node, on_left: bool) -> Term:
        self.beyond["datatype facets"] = None
        kind, value = facet.term(0), facet.term(1)
        name = _named("facet", kind, value)
        if kind in _BOUNDS and _is_ordered(value):
            side, excluded = _BOUNDS[kind]
            self._add(f"if{side.title()}" if on_left else side, name, value, excluded)
        return name

    def _cardinality_on_right(self, node: Node, data: bool) -> Term:
        count, role, filler = self._counted(node)
        if "Max" in node.kind:
            return self._at_most(count, role, self._left(filler, data))
        return self._at_least(count, role, self._right(filler, data))

    def _cardinality_on_left(self, node: Node, data: bool) -> Term:
        count, role, filler = self._counted(node)
        if "Min" in node.kind:
            return self._if_at_least(count, role, self._left(filler, data))
        self.beyond["cardinalities"] = None
        more = self._at_least(count + 1, role, self._right(filler, data))
        return self._restriction("not", "ifNot", more)

    def _counted(self, node: Node) -> tuple[int, Term, Part]:
        count, role, *filler = node.args
        assert isinstance(count, int)
        if count > 1 or (count == 1 and "Max" in node.kind):
            self.beyond["cardinalities"] = None
        return count, self._role(role), filler[0] if filler else THING

    def _at_least(self, count: int, role: Term, filler: Term) -> Term:
        if count < 2:
            return self._restriction("some", "some", role, filler) if count else THING
        name = self._restriction("min", "atLeast", count, role, filler)
        self._add("some", name, role, filler)
        return name

    def _if_at_least(self, count: int, role: Term, filler: Term) -> Term:
        if count < 2:
            return self._restriction("some", "ifSome", role, filler) if count else THING
        return self._restriction("min", "ifAtLeast", count, role, filler)

    def _at_most(self, count: int, role: Term, filler: Term) -> Term:
        name = self._outside(self._if_at_least(count + 1, role, filler))
        if count == 1:
            self._add("atMostOne", name, role, filler)
        return name


def _both_bounds(exact: Node) -> Node:
    bounds = (Node(exact.kind.replace("Exact", bound), exact.args) for bound in ("Min", "Max"))
    return make("ObjectIntersectionOf", *bounds)


def _is_ordered(value: Term) -> bool:
    size = number(value)
    return size is not None and size == size
