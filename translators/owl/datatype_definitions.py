"""Putting the definitions of an ontology's own datatypes in the place of their names."""

from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Origin, Term

from .structure import Node, Part, sorted_arguments

_MOST_USES = 100  # in one axiom, for each unit of the entity-expansion limit


def definitions(axioms: list[Node]) -> dict[Term, Part]:
    return {
        axiom.args[0]: axiom.args[1]
        for axiom in axioms
        if axiom.kind == "DatatypeDefinition" and not isinstance(axiom.args[0], Node)
    }


def expanded(axiom: Node, defined: dict[Term, Part], origin: Origin, context: Context) -> Node:
    """A name stays only inside its own definition."""
    uses = 0

    def expand(node: Node, within: frozenset[Term]) -> Node:
        return replace(node, args=tuple(argument(s, p, within) for s, p in sorted_arguments(node)))

    def argument(sort: str, part: Part, within: frozenset[Term]) -> Part:
        nonlocal uses
        if isinstance(part, Node):
            return expand(part, within)
        if sort != "R" or part not in defined or part in within:
            return part
        uses += 1
        limits = context.settings.limits
        if len(within) > limits.nesting:
            raise context.over_limit("nesting", origin, "datatypes are defined too deeply")
        if uses > limits.entity_expansion * _MOST_USES:
            raise context.over_limit("entity_expansion", origin, "datatypes expand too far")
        return argument(sort, defined[part], within | {part})

    return expand(axiom, frozenset()) if defined else axiom
