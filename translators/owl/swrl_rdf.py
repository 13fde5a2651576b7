"""SWRL rules as triples, the way Protégé saves them."""

from sweethub.jobs.context import Context
from sweethub.model import Origin, Term
from sweethub.model.vocabulary import RDF_TYPE, is_skolem

from ..common.rdf.graph import Graph
from ..common.rdf.terms import RDF_FIRST, RDF_NIL, RDF_REST
from ..common.rdf.triples import Triple, collection
from .from_rdf import Expressions, MalformedError, remove_structure
from .structure import Node, Part, as_node, make
from .to_rdf import Mapper
from .undeclared_variables import with_variables
from .vocabulary import LABEL, swrl

# Each kind of atom: its class, and the property that gives its predicate.
_ATOMS: dict[str, tuple[Term, Term | None]] = {
    "ClassAtom": (swrl("ClassAtom"), swrl("classPredicate")),
    "DataRangeAtom": (swrl("DataRangeAtom"), swrl("dataRange")),
    "ObjectPropertyAtom": (swrl("IndividualPropertyAtom"), swrl("propertyPredicate")),
    "DataPropertyAtom": (swrl("DatavaluedPropertyAtom"), swrl("propertyPredicate")),
    "BuiltInAtom": (swrl("BuiltinAtom"), swrl("builtin")),
    "SameIndividualAtom": (swrl("SameIndividualAtom"), None),
    "DifferentIndividualsAtom": (swrl("DifferentIndividualsAtom"), None),
}
_ARGUMENTS = (swrl("argument1"), swrl("argument2"))
_VARIABLE_SCHEMES = ("urn:swrl#", "urn:swrl:var#")


def take_rules(graph: Graph, context: Context) -> list[Node]:
    """Remove the SWRL rules from the graph. What it says about a rule becomes its annotations."""
    nodes = [*graph.members(swrl("Imp")), *(node for node, _ in graph.pairs(swrl("head")))]
    reader = _Rules(graph, context)
    rules: dict[Term, Node] = {}
    consumed: list[Triple] = []
    for node in dict.fromkeys(nodes):
        context.check_time()
        reader.used = [(node, RDF_TYPE, swrl("Imp"))]
        try:
            sides = (reader.side("Body", node), reader.side("Head", node))
            rules[node] = Node("DLSafeRule", sides, line=graph.first_line(reader.used))
        except MalformedError as error:
            origin = Origin(graph.source, graph.first_line(reader.used))
            context.error("swrl-malformed", f"this rule is not well formed: {error}", origin)
        consumed += reader.used
    remove_structure(graph, consumed)
    if rules:
        for kind in (swrl("Variable"), swrl("AtomList"), swrl("Builtin")):
            graph.classes.pop(kind, None)
    described = {term for triple in graph.triples() for term in triple} if rules else set()
    for node, rule in rules.items():
        rules[node] = with_variables(rule, described, Origin(graph.source, rule.line), context)
    notes: dict[Term, list[Node]] = {node: [] for node in rules}
    about = graph.about(rules)
    for node, predicate, value in about:
        notes[node].append(make("Annotation", predicate, value))
    graph.remove(triple for triple in about if is_skolem(triple[0]))
    for node in rules:
        if not is_skolem(node) and all(note.args[0] is not LABEL for note in notes[node]):
            notes[node].append(make("Annotation", LABEL, node))
    return [Node(r.kind, r.args, tuple(notes[node]), r.line) for node, r in rules.items()]


class _Rules(Expressions):
    def side(self, kind: str, rule: Term) -> Node:
        predicate = swrl(kind.lower())
        if not self.has(rule, predicate) and kind == "Body":
            return make(kind)
        cell = self.value(rule, predicate)
        if self.is_a(cell, swrl("AtomList")) and not self.has(cell, RDF_FIRST):
            return make(kind)  # how Protégé 3 saved an empty list
        return self.make(kind, *map(self._atom, self.items(cell)))

    def _atom(self, node: Term) -> Node:
        kind = self._kind(node)
        class_, naming = _ATOMS[kind]
        self.used.append((node, RDF_TYPE, class_))
        if kind == "BuiltInAtom":
            arguments = self.items(self.value(node, swrl("arguments")))
        else:
            count = 1 if kind in ("ClassAtom", "DataRangeAtom") else 2
            arguments = [self.value(node, predicate) for predicate in _ARGUMENTS[:count]]
        parts = list(map(self._argument, arguments))
        if naming is None:
            return self.make(kind, *parts)
        read = {"ClassAtom": self.class_expression, "DataRangeAtom": self.data_range}
        return self.make(kind, read.get(kind, self.property)(self.value(node, naming)), *parts)

    def _kind(self, node: Term) -> str:
        for kind, (class_, _) in _ATOMS.items():
            if self.is_a(node, class_):
                return kind
        for kind, (_, naming) in _ATOMS.items():
            if naming is not None and self.has(node, naming):
                return kind
        raise MalformedError("one of its atoms is of no kind that SWRL has")

    def _argument(self, node: Term) -> Part:
        if self._is_variable(node):
            return make("Variable", node)
        if not self.graph.is_collection(node):
            return node
        return self._within(node, lambda cell: make("List", *map(self._argument, self.items(cell))))

    def _is_variable(self, node: Term) -> bool:
        text = getattr(node, "text", "")
        return self.is_a(node, swrl("Variable")) or text.startswith(_VARIABLE_SCHEMES)


def map_rule(rule: Node, mapper: Mapper, is_plain: bool = False) -> None:
    """A plain rule has its atoms in collections, as in SWRL's specification."""
    notes = [(note.term(0), note.term(1)) for note in rule.annotations]
    body, head = (_atom_list(as_node(side), mapper, is_plain) for side in rule.args)
    mapper.describe(swrl("Imp"), *notes, (swrl("body"), body), (swrl("head"), head))


def _atom_list(side: Node, mapper: Mapper, is_plain: bool) -> Term:
    atoms = [_map_atom(as_node(atom), mapper) for atom in side.args]
    if is_plain:
        return collection(atoms, mapper.fresh, mapper.triples)
    cell: Term = RDF_NIL
    for atom in reversed(atoms):
        cell = mapper.describe(swrl("AtomList"), (RDF_FIRST, atom), (RDF_REST, cell))
    return cell


def _map_atom(atom: Node, mapper: Mapper) -> Term:
    class_, naming = _ATOMS[atom.kind]
    named = [] if naming is None else [(naming, mapper.node(atom.args[0]))]
    arguments = [_map_argument(part, mapper) for part in atom.args[len(named) :]]
    if atom.kind == "BuiltInAtom":
        cell = collection(arguments, mapper.fresh, mapper.triples)
        return mapper.describe(class_, *named, (swrl("arguments"), cell))
    return mapper.describe(class_, *named, *zip(_ARGUMENTS, arguments, strict=False))


def _map_argument(part: Part, mapper: Mapper) -> Term:
    if not isinstance(part, Node):
        return part
    if part.kind == "List":
        items = [_map_argument(item, mapper) for item in part.args]
        return collection(items, mapper.fresh, mapper.triples)
    mapper.triples.append((part.term(0), RDF_TYPE, swrl("Variable")))
    return part.term(0)
