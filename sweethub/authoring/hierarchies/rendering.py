"""A class hierarchy as a tree, a list, a picture or JSON."""

from collections.abc import Iterator

from sweethub.jobs.normal_form import NOTHING, THING
from sweethub.model import Term
from sweethub.reasoning.classification.hierarchy import Hierarchy, full_name

from ..diagrams.drawing import Diagram, Edge, Node
from .names import short_names


class _Groups:
    """Equivalent classes are shown together, and the first of them stands for all."""

    def __init__(self, hierarchy: Hierarchy) -> None:
        names = short_names(hierarchy.classes, hierarchy._labels, hierarchy._prefixes)
        self.names = names
        self.members: dict[Term, list[Term]] = {THING: [THING, *hierarchy.equivalents(THING)]}
        placed = {*self.members[THING], *hierarchy.unsatisfiable}
        for name in sorted(hierarchy.classes, key=lambda name: names[name].casefold()):
            if name not in placed:
                self.members[name] = [name, *hierarchy.equivalents(name)]
                placed.update(self.members[name])
        self.children: dict[Term, list[Term]] = {name: [] for name in self.members}
        for name in list(self.members)[1:]:
            parents = [p for p in hierarchy.superclasses(name, direct=True) if p in self.members]
            for parent in parents or [THING]:
                self.children[parent].append(name)

    def title(self, name: Term) -> str:
        return " = ".join(self.names[member] for member in self.members[name])


def as_tree(hierarchy: Hierarchy) -> Iterator[str]:
    """A class stands under each of its parents, and its own subclasses under the first."""
    groups = _Groups(hierarchy)
    pending: list[tuple[Term, int]] = [(THING, 0)] if hierarchy.consistent else []
    opened = set()
    while pending:
        name, depth = pending.pop()
        children = groups.children[name]
        again = " (see above)" if children and name in opened else ""
        yield f"{'  ' * depth}{groups.title(name)}{again}\n"
        if name not in opened:
            opened.add(name)
            pending += [(child, depth + 1) for child in reversed(children)]
    if hierarchy.unsatisfiable:
        yield "owl:Nothing (unsatisfiable)\n"
        yield from (f"  {groups.names[name]}\n" for name in hierarchy.unsatisfiable)


def as_pairs(hierarchy: Hierarchy) -> Iterator[str]:
    names = short_names(hierarchy.classes, hierarchy._labels, hierarchy._prefixes)
    return (f"{names[lower]} SubClassOf {names[upper]}\n" for lower, upper in hierarchy.pairs())


def as_diagram(hierarchy: Hierarchy) -> Diagram:
    groups = _Groups(hierarchy)
    places = {name: place for place, name in enumerate(groups.members)}
    nodes = [Node([groups.title(name)], "plain" if name is THING else "") for name in places]
    edges = [
        Edge(places[child], places[parent])
        for parent, children in groups.children.items()
        for child in children
    ]
    if hierarchy.unsatisfiable:
        nodes.append(Node([groups.names[NOTHING]], "plain"))
        bottom = len(nodes) - 1
        for name in hierarchy.unsatisfiable:
            edges.append(Edge(len(nodes), bottom, line="dashed"))
            nodes.append(Node([groups.names[name]], "bad"))
    return Diagram(nodes, edges, "RL")


def as_document(hierarchy: Hierarchy, direct: bool) -> dict[str, object]:
    def texts(names: list[Term] | tuple[Term, ...]) -> list[str]:
        return list(map(full_name, names))

    classes = {
        full_name(name): {
            "superclasses": texts(hierarchy.superclasses(name, direct)),
            "equivalents": texts(hierarchy.equivalents(name)),
        }
        for name in hierarchy.classes
    }
    return {
        "consistent": hierarchy.consistent,
        "complete": hierarchy.complete,
        "classes": classes,
        "unsatisfiable": texts(hierarchy.unsatisfiable),
    }
