"""Rolling a tree-shaped rule up into the axiom that says the same."""

from collections.abc import Set

from sweethub.model import Builtin, Term, Var
from sweethub.model.traversal import term_variables
from sweethub.model.vocabulary import RDF_TYPE

from ..common.rdf.terms import is_name
from ..common.rdf.triples import SAME_AS, Triple
from .data_ranges import complement, take_range
from .rule_forms import NotExpressibleError, RuleForm
from .structure import Node, Part, fault, make
from .vocabulary import DIFFERENT_FROM, LITERAL, NOTHING, THING

_NOT_A_TREE = "its variables do not form a tree"
_DEEPEST = 100


def roll_up(form: RuleForm, data: Set[Term]) -> list[Node]:
    """One axiom for each conclusion. ``data`` are the data properties."""
    if any(link in (SAME_AS, DIFFERENT_FROM) for _, link, _ in form.body):
        raise NotExpressibleError("it tests whether individuals are the same")
    axioms = [_Tree(form, data).implication(head) for head in form.head]
    axioms = axioms or [_Tree(form, data).constraint()]
    if not all(map(_is_valid, axioms)):
        raise NotExpressibleError("it puts a literal where OWL needs an individual")
    return axioms


def _is_valid(part: Part) -> bool:
    if isinstance(part, Node):
        return not fault(part) and all(map(_is_valid, part.args))
    return not isinstance(part, Var)


def _conjunction(parts: list[Part]) -> Part:
    return make("ObjectIntersectionOf", *parts) if len(parts) > 1 else parts[0] if parts else THING


def _inverse(link: Part) -> Part:
    return link.args[0] if isinstance(link, Node) else make("ObjectInverseOf", link)


class _Tree:
    """A rule's body, whose parts are taken away as they go into the axiom."""

    def __init__(self, form: RuleForm, data: Set[Term]) -> None:
        self._edges = list(form.body)
        self._tests = list(form.tests)
        self._data = data
        self._visited: set[Term] = set()

    def implication(self, head: Triple) -> Node:
        x, link, y = head
        if link is DIFFERENT_FROM:
            raise NotExpressibleError("it concludes that individuals differ")
        if link is RDF_TYPE:
            return self._subclass(x, y)
        if isinstance(x, Var) and isinstance(y, Var) and x is not y:
            return self._equality(x, y) if link is SAME_AS else self._inclusion(x, link, y)
        if not isinstance(x, Var):
            x, y, predicate = y, x, _inverse(link)
        else:
            predicate = link
        if link is SAME_AS:
            return self._subclass(x, make("ObjectOneOf", y))
        return self._subclass(x, self._has_value(predicate, x, y))

    def constraint(self) -> Node:
        match self._edges, self._tests:
            case [(Var() as x, p, y)], [] if x is y:
                return make("IrreflexiveObjectProperty", p)
            case [(x, p, y)], [] if not term_variables([x, y]):
                if p is RDF_TYPE:
                    return make("ClassAssertion", make("ObjectComplementOf", y), x)
                flavour = "Object" if is_name(y) else "Data"
                return make(f"Negative{flavour}PropertyAssertion", p, x, y)
            case [(Var() as x, p, Var() as y)], [_, *_] if x is not y:
                return self._whole(make("DataPropertyRange", p, complement(self._range(y))), 1)
            case [(Var() as x, p, Var() as y), (u, q, w)], [] if x is not y and {x, y} == {u, w}:
                if p is q:
                    return make("AsymmetricObjectProperty", p)
                flavour = self._flavour(p)
                return make(f"Disjoint{flavour}Properties", p, q if u is x else _inverse(q))
            case _, [*_, Builtin(relation, (Var() as y, Var() as z))] if (
                relation.name == "different"
            ):
                self._tests.pop()
                return self._at_most_one(y, z, "Data")
        roots = term_variables(subject for subject, _, _ in self._edges)
        if not roots:
            raise NotExpressibleError(_NOT_A_TREE)
        parts = self._parts(roots[0])
        if len(parts) == 2:
            return self._whole(make("DisjointClasses", *parts))
        return self._whole(make("SubClassOf", _conjunction(parts), NOTHING))

    def _whole(self, axiom: Node, edges_used: int = 0) -> Node:
        if self._tests:
            raise NotExpressibleError("it uses a built-in that is no data range")
        if len(self._edges) > edges_used:
            raise NotExpressibleError(_NOT_A_TREE)
        return axiom

    def _flavour(self, link: Part) -> str:
        return "Data" if link in self._data else "Object"

    def _subclass(self, x: Term, conclusion: Part) -> Node:
        if not isinstance(x, Var) or not self._touching(x):
            raise NotExpressibleError(_NOT_A_TREE)
        # A value that nothing else is asked of reads best as "all values of".
        while len(edges := self._touching(x)) == 1 and edges[0][0] is not x:
            above, link, _ = edges[0]
            if not isinstance(above, Var) or link in self._data:
                break
            self._edges.remove(edges[0])
            self._visited.add(x)
            x, conclusion = above, make("ObjectAllValuesFrom", link, conclusion)
        match _conjunction(self._parts(x)), conclusion:
            case Node(kind, (p, filler)), _ if "Some" in kind and filler in (THING, LITERAL):
                return self._whole(make(f"{self._flavour(p)}PropertyDomain", p, conclusion))
            case condition, Node("ObjectAllValuesFrom", args) if condition is THING:
                return self._whole(make("ObjectPropertyRange", *args))
            case condition, _:
                return self._whole(make("SubClassOf", condition, conclusion))

    def _inclusion(self, x: Var, implied: Term, y: Var) -> Node:
        chain: list[Part] = []
        at: Term = x
        while at is not y:
            edges = self._touching(at)
            if len(edges) != 1 or edges[0][1] is RDF_TYPE or not isinstance(at, Var):
                raise NotExpressibleError("it concludes a property from more than a chain of them")
            link, at = self._step(edges[0], at)
            chain.append(link)
        if implied in self._data or self._data & set(chain):
            if len(chain) > 1 or isinstance(chain[0], Node):
                raise NotExpressibleError("a chain of properties cannot end in a literal")
            return self._whole(make("SubDataPropertyOf", chain[0], implied))
        if chain == [implied, implied]:
            return self._whole(make("TransitiveObjectProperty", implied))
        if chain == [_inverse(implied)]:
            return self._whole(make("SymmetricObjectProperty", implied))
        sub = chain[0] if len(chain) == 1 else make("ObjectPropertyChain", *chain)
        return self._whole(make("SubObjectPropertyOf", sub, implied))

    def _equality(self, y: Var, z: Var) -> Node:
        shared = self._neighbours(y) & self._neighbours(z)
        below = any(s in shared and o is y for s, _, o in self._edges)
        plain = len(self._edges) == 2 and not self._data & {link for _, link, _ in self._edges}
        if len(shared) == 1 and (below or plain):
            return self._at_most_one(y, z, "Object")
        keys: list[list[Part]] = [[], []]
        for other in term_variables(term for edge in self._edges for term in edge):
            if other in shared:
                for edge in self._touching(other):
                    if edge in self._edges and y in edge:
                        link = self._twin_step(edge, y, z)
                        keys[link in self._data].append(link)
                if len(self._touching(other)) or sum(map(len, keys)) > len(self._visited) + 1:
                    raise NotExpressibleError(_NOT_A_TREE)
                self._visited.add(other)
        if not shared or (kind := self._parts(y)) != self._parts(z):
            raise NotExpressibleError(_NOT_A_TREE)
        groups = make("ObjectProperties", *keys[0]), make("DataProperties", *keys[1])
        return self._whole(make("HasKey", _conjunction(kind), *groups))

    def _at_most_one(self, y: Var, z: Var, flavour: str) -> Node:
        shared = self._neighbours(y) & self._neighbours(z)
        if len(shared) != 1 or y is z:
            raise NotExpressibleError(_NOT_A_TREE)
        [x] = shared
        link = _inverse(self._twin_step(next(e for e in self._touching(x) if y in e), y, z))
        if flavour != self._flavour(link):
            raise NotExpressibleError("it compares values of the wrong kind for their property")
        fillers = [self._range(v) if flavour == "Data" else self._class(v) for v in (y, z)]
        if fillers[0] != fillers[1]:
            raise NotExpressibleError(_NOT_A_TREE)
        filler = [part for part in fillers[:1] if part not in (THING, LITERAL)]
        owner = self._class(x)
        if owner is not THING or filler:
            bound = make(f"{flavour}MaxCardinality", 1, link, *filler)
            return self._whole(make("SubClassOf", owner, bound))
        if isinstance(link, Node):
            return self._whole(make("InverseFunctionalObjectProperty", link.args[0]))
        return self._whole(make(f"Functional{flavour}Property", link))

    def _twin_step(self, edge: Triple, y: Var, z: Var) -> Part:
        """Take an edge from ``y`` and the same one from ``z``: the property along them."""
        subject, link, value = edge
        twin = (z if subject is y else subject, link, z if value is y else value)
        if twin not in self._edges:
            raise NotExpressibleError(_NOT_A_TREE)
        self._edges.remove(twin)
        self._edges.remove(edge)
        return link if subject is y else _inverse(link)

    def _touching(self, x: Term) -> list[Triple]:
        return [edge for edge in self._edges if edge[0] is x or edge[2] is x]

    def _neighbours(self, x: Var) -> set[Var]:
        return set(term_variables(term for edge in self._touching(x) for term in edge)) - {x}

    def _step(self, edge: Triple, start: Term) -> tuple[Part, Term]:
        """Take an edge: the property that leads along it from ``start``, and where it ends."""
        self._edges.remove(edge)
        subject, link, value = edge
        if subject is start:
            return link, value
        if link in self._data:
            raise NotExpressibleError("it joins two individuals by a literal")
        return _inverse(link), subject

    def _has_value(self, link: Part, x: Term, value: Term) -> Node:
        if value is x:
            return make("ObjectHasSelf", link)
        return make("ObjectHasValue" if is_name(value) else "DataHasValue", link, value)

    def _class(self, x: Term, depth: int = 0) -> Part:
        return _conjunction(self._parts(x, depth))

    def _parts(self, x: Term, depth: int = 0) -> list[Part]:
        """The classes that the body asks ``x`` to be in."""
        if x in self._visited or depth > _DEEPEST:
            raise NotExpressibleError(_NOT_A_TREE)
        self._visited.add(x)
        parts: list[Part] = []
        for link, y in [self._step(edge, x) for edge in self._touching(x)]:
            if link is RDF_TYPE:
                parts.append(y)
            elif y is x or not isinstance(y, Var):
                parts.append(self._has_value(link, x, y))
            elif link not in self._data:
                parts.append(make("ObjectSomeValuesFrom", link, self._class(y, depth + 1)))
            elif y in self._visited:
                raise NotExpressibleError(_NOT_A_TREE)
            else:
                parts.append(make("DataSomeValuesFrom", link, self._range(y)))
        return parts

    def _range(self, v: Var) -> Part:
        self._visited.add(v)
        return take_range(v, self._tests)
