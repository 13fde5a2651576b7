"""RIF's abstract syntax, which the XML and the presentation syntax both stand for."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field

from sweethub.model import Origin, Source
from sweethub.model.builtins.namespaces import RIF_FUNCTION, RIF_PREDICATE
from sweethub.model.vocabulary import OWL, RDF, RDFS, SILK, XSD

RIF = "http://www.w3.org/2007/rif#"
IRI = RIF + "iri"
LOCAL = RIF + "local"
TAG = SILK + "tag"  # in an annotation, the property whose value is the rule's label
ACTION = "http://www.w3.org/2007/rif-builtin-action#"
PRINT = ACTION + "print"
FORWARD_CHAINING = RIF + "forwardChaining"  # the one conflict resolution strategy that PRD defines
HIGHEST_PRIORITY = 10_000  # and its negative is the lowest

# A hyphen may stand in a name, but not as the start of an arrow; nor may a name end in a dot.
NAME_REST = r"(?>\w++|-(?!>)|\.(?=[\w-]))*+"
NAME = rf"[^\W\d]{NAME_REST}"

STANDARD_PREFIXES = {
    "rif": RIF,
    "xs": XSD,
    "rdf": RDF,
    "rdfs": RDFS,
    "owl": OWL,
    "pred": RIF_PREDICATE,
    "func": RIF_FUNCTION,
    "act": ACTION,
    "silk": SILK,
}

# Each class with the roles of its parts, in the order that a node holds them.
ROLES = {
    "Document": ("directive*", "payload?"),
    "Import": ("location", "profile?"),
    "Group": ("behavior?", "sentence*"),
    "Forall": ("declare+", "pattern*", "formula"),
    "Exists": ("declare+", "formula"),
    "Implies": ("if", "then"),
    "And": ("formula*",),
    "Or": ("formula*",),
    "Atom": ("op", "args?", "slot*"),
    "Expr": ("op", "args?", "slot*"),
    "Frame": ("object", "slot*"),
    "Equal": ("left", "right"),
    "Member": ("instance", "class"),
    "Subclass": ("sub", "super"),
    "External": ("content",),
    "List": ("items?", "rest?"),
    # PRD
    "INeg": ("formula",),
    "Do": ("actionVar*", "actions"),
    "Assert": ("target",),
    "Retract": ("target",),
    "Modify": ("target",),
    "Execute": ("target",),
    "New": (),
    # RIF-SILK
    "Naf": ("formula",),
    "Neg": ("formula",),
    "Mutex": ("formula+",),
    "Defeater": ("formula",),
    "Query": ("formula",),
    "Aggregate": ("op", "args?", "formula"),
    "Sensor": ("formula", "procedure"),
    "Effector": ("formula", "procedure"),
}
LEAVES = frozenset({"Const", "Var", "Name"})
# These roles are nodes themselves. The content of any other stands directly among the parts.
ROLE_NODES = frozenset({"slot", "rest", "pattern", "actionVar"})
OTHER_ACTIONS = frozenset({"Retract", "Modify", "Execute", "New"})
ASSERTABLE = ("Atom", "Frame", "Member")
# With one of these in a document, all its rules fire in order, and none is taken as logic.
STATEFUL = ("Retract", "Modify", "Execute", "actionVar")
QUANTIFIERS = ("Forall", "Exists")
_BINDERS = frozenset({*QUANTIFIERS, "Do"})
_JOINING_CONCLUSIONS = frozenset({"And", "Or", "Neg", "Defeater", "Do", "Assert"})
SENTENCES = frozenset(
    {"Document", "Group", "Forall", "Implies", "Do", "Query", "Sensor", "Effector"}
)


@dataclass(slots=True, eq=False)
class Node:
    """A construct, tagged with its XML class name. Only Const, Var and Name have text."""

    tag: str
    parts: tuple[Node, ...] = ()
    text: str = ""
    datatype: str = ""
    line: int = 0
    column: int = 0
    annotation: tuple[Node, ...] = ()  # an identifier, frames, or both
    priority: int = 0  # of a sentence, from the innermost group that has one

    def origin(self, source: Source) -> Origin:
        return Origin(source, self.line, self.column)


@dataclass
class Document:
    """``sentences`` are those of all groups, in order. A bare formula is one Query."""

    sentences: list[Node] = field(default_factory=list)
    imports: list[Node] = field(default_factory=list)
    prefixes: dict[str, str] = field(default_factory=dict)
    bare: bool = False
    dialect: str = ""
    strategies: list[Node] = field(default_factory=list)  # those that its groups name
    comments: dict[int, str] = field(default_factory=dict)  # by the sentence that follows each


class MalformedError(Exception):
    """A sentence is not RIF."""

    def __init__(self, message: str, remedy: str = "") -> None:
        super().__init__(message)
        self.remedy = remedy


def priority_of(text: str) -> int:
    if not re.fullmatch(r"[+-]?[0-9]{1,9}", text.strip()) or abs(int(text)) > HIGHEST_PRIORITY:
        raise MalformedError(f"a priority is an integer within {HIGHEST_PRIORITY:,} of 0")
    return int(text)


def const(text: str, datatype: str = IRI) -> Node:
    return Node("Const", (), text, datatype)


def bare_document(root: Node) -> Document:
    """What a file means that holds one rule or formula and nothing around it."""
    if root.tag in SENTENCES:
        return Document([root])
    return Document([Node("Query", (root,), line=root.line, column=root.column)], bare=True)


def flat_parts(node: Node) -> tuple[Node, ...] | None:
    """The constants of an atom, membership or one-slot frame that holds nothing else."""
    parts = node.parts
    if node.tag == "Frame" and len(parts) == 2:
        parts = (parts[0], *parts[1].parts)
    elif node.tag not in ("Atom", "Member"):
        return None
    for part in parts:
        if part.tag != "Const":
            return None
    return parts


def flat_fact(tag: str, parts: tuple[Node, ...]) -> Node:
    """The inverse of `flat_parts`."""
    return Node(tag, (parts[0], Node("slot", parts[1:])) if tag == "Frame" else parts)


def descendants(node: Node) -> Iterator[Node]:
    pending = [node]
    while pending:
        node = pending.pop()
        yield node
        pending.extend(reversed(node.parts))


def declared(quantifier: Node) -> list[str]:
    return [part.text for part in quantifier.parts[:-1] if part.tag == "Var"]


def free_variables(node: Node) -> list[str]:
    found: dict[str, None] = {}
    _note_free((node,), frozenset(), found)
    return list(found)


def _note_free(nodes: tuple[Node, ...], bound: frozenset[str], found: dict[str, None]) -> None:
    for node in nodes:
        if node.parts:
            inside = bound.union(_bound_by(node)) if node.tag in _BINDERS else bound
            _note_free(node.parts, inside, found)
        elif node.tag == "Var" and node.text not in bound:
            found[node.text] = None


def _bound_by(node: Node) -> list[str]:
    if node.tag in QUANTIFIERS:
        return declared(node)
    return [part.parts[0].text for part in node.parts if part.tag == "actionVar"]


def conclusions(sentences: Iterable[Node]) -> Iterator[Node]:
    """The atomic formulas and the actions that sentences conclude."""
    for node in sentences:
        while node.tag in ("Forall", "Implies", "Exists"):
            node = node.parts[-1]
        if node.tag in _JOINING_CONCLUSIONS:
            yield from conclusions(node.parts)
        else:
            yield node


def concluded_equalities(document: Document) -> list[Node]:
    return [node for node in conclusions(document.sentences) if node.tag == "Equal"]


def has_state(document: Document) -> bool:
    return not {node.tag for node in conclusions(document.sentences)}.isdisjoint(STATEFUL)


def is_action_block(node: Node) -> bool:
    if node.tag == "And":
        return all(map(is_action_block, node.parts))
    return node.tag in ("Do", "Assert", *STATEFUL, *ASSERTABLE)
