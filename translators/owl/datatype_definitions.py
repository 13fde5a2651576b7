"""Putting the definitions of an ontology's own datatypes in the place of their names."""

from dataclasses import field, replace
from weakref import WeakKeyDictionary

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Iri, KnowledgeBase, Origin, Statement, Term
from sweethub.model.builder import Builder
from sweethub.model.records import record

from . import dlp
from .structure import Node, Part, sorted_arguments
from .vocabulary import is_vocabulary

_MOST_USES = 100  # in one axiom, for each unit of the entity-expansion limit
_WITH_FILLER = ("ObjectSomeValuesFrom", "ObjectAllValuesFrom", "ObjectPropertyRange")
_DEFINED: WeakKeyDictionary[Sink, dict[Term, Part]] = WeakKeyDictionary()


@record(slots=True, kw_only=True)
class _OpenOrigin(Origin):
    """The place of an axiom that names a datatype which a later file may define."""

    axiom: Node = field(compare=False, repr=False)
    defined: dict[Term, Part] = field(compare=False, repr=False)  # it grows as files are read


def learn_definitions(axioms: list[Node], sink: Sink) -> dict[Term, Part]:
    """The definitions of this file, and of all those that the sink was given before."""
    defined = _DEFINED.setdefault(sink, {})
    defined.update(_definitions(axioms))
    return defined


def translated(
    axiom: Node, defined: dict[Term, Part], origin: Origin, context: Context
) -> list[Statement]:
    axiom = expanded(axiom, defined, origin, context)
    if _may_name_a_datatype(axiom):
        place = (origin.source, origin.line)
        origin = _OpenOrigin(*place, cited=origin.cited, axiom=axiom, defined=defined)
    return list(dlp.translate(axiom, origin, context))


def with_later_definitions(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    """Translate again each axiom whose datatype a file has defined since it was read."""
    origins = (s.origin for s in kb.statements if isinstance(s.origin, _OpenOrigin))
    anew: dict[Node, list[Statement]] = {}
    for origin in (origin for origin in origins if origin.defined):
        settled = Origin(origin.source, origin.line, cited=origin.cited)
        axiom = expanded(origin.axiom, origin.defined, settled, context)
        if axiom != origin.axiom and origin.axiom not in anew:
            anew[origin.axiom] = list(dlp.translate(axiom, settled, context))
    if not anew:
        return kb
    builder = Builder()
    for statement in kb.statements:
        place = statement.origin
        if isinstance(place, _OpenOrigin) and place.axiom in anew:
            builder.extend(anew[place.axiom])
        else:
            builder.add(statement)
    return kb.with_statements(builder.build().statements)


def _may_name_a_datatype(node: Node) -> bool:
    if node.kind == "DatatypeDefinition":
        return False
    return _filler_of(node) is not None or any(
        _may_name_a_datatype(part)
        if isinstance(part, Node)
        else sort == "R" and not is_vocabulary(part)
        for sort, part in sorted_arguments(node)
    )


def _filler_of(node: Node) -> Term | None:
    """The name of a property's values. In RDF it passes for a class until it is defined."""
    if node.kind not in _WITH_FILLER or any(isinstance(part, Node) for part in node.args):
        return None
    return next((part for part in node.args[-1:] if isinstance(part, Iri)), None)


def _definitions(axioms: list[Node]) -> dict[Term, Part]:
    return {
        axiom.args[0]: axiom.args[1]
        for axiom in axioms
        if axiom.kind == "DatatypeDefinition" and not isinstance(axiom.args[0], Node)
    }


def expanded(axiom: Node, defined: dict[Term, Part], origin: Origin, context: Context) -> Node:
    """A name stays only inside its own definition."""
    uses = 0

    def expand(node: Node, within: frozenset[Term]) -> Node:
        if _filler_of(node) in defined:
            node = replace(node, kind=node.kind.replace("Object", "Data"))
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
