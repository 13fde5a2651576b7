"""RIF Core's safeness: every alternative of a condition binds the variables that the rule needs."""

from collections.abc import Iterator

from sweethub.model.builtins.namespaces import RIF_PREDICATE

from .syntax import Node, declared, free_variables

Names = frozenset[str]

# The argument positions that a built-in predicate can bind, one at a time.
_OUTPUTS = {RIF_PREDICATE + "iri-string": (0, 1), RIF_PREDICATE + "list-contains": (1,)}
# What these bind does not depend on what else is bound.
_PATTERNS = frozenset({"Atom", "Frame", "Member", "Subclass"})


def unsafe_variables(condition: Node, head: Node) -> list[str]:
    bound = _bound(condition, frozenset())
    in_head = [name for name in free_variables(head) if name not in bound]
    if condition.tag == "And":
        in_condition = [name for part in condition.parts for name in _unbound(part, bound)]
    else:
        in_condition = list(_unbound(condition, frozenset()))
    return list(dict.fromkeys([*in_head, *in_condition]))


def _matched(terms: tuple[Node, ...]) -> list[str]:
    """The variables that matching terms binds, which those inside a built-in are not."""
    names = []
    for term in terms:
        if term.tag == "Var":
            names.append(term.text)
        elif term.parts and term.tag != "External":
            names += _matched(term.parts)
    return names


def _bound(node: Node, known: Names) -> Names:
    """The variables that are bound once a condition holds, given those ``known`` before."""
    match node.tag:
        case "And":
            return _bound_together(node.parts, known)
        case "Or":
            alternatives = [_bound(part, known) for part in node.parts]
            return Names.intersection(*alternatives) if alternatives else known
        case "Exists":
            local = Names(declared(node))
            return known | (_bound(node.parts[-1], known - local) - local)
        case "INeg":
            return known
        case "Equal":
            return _solved(node.parts, (0, 1), known)
        case "External" if node.parts[0].parts:
            name, *args = node.parts[0].parts
            return _solved(tuple(args), _OUTPUTS.get(name.text, ()), known)
    return known.union(_matched((node,)))


def _bound_together(parts: tuple[Node, ...], known: Names) -> Names:
    known = known.union(_matched(tuple([part for part in parts if part.tag in _PATTERNS])))
    others = [part for part in parts if part.tag not in _PATTERNS]
    while True:
        before = known
        for part in others:
            known = _bound(part, known)
        if known == before:
            return known


def _solved(args: tuple[Node, ...], outputs: tuple[int, ...], known: Names) -> Names:
    if not outputs:
        return known
    unknown = [index for index, arg in enumerate(args) if not known.issuperset(free_variables(arg))]
    if len(unknown) == 1 and unknown[0] in outputs:
        return known.union(_matched((args[unknown[0]],)))
    return known


def _unbound(node: Node, known: Names) -> Iterator[str]:
    if node.tag == "Exists":
        yield from _unbound(node.parts[-1], known - Names(declared(node)))
    elif node.tag in ("And", "Or", "INeg"):
        known = _bound(node, known) if node.tag == "And" else known
        for part in node.parts:
            yield from _unbound(part, known)
    elif not known.issuperset(names := free_variables(node)):
        known = _bound(node, known)
        yield from (name for name in names if name not in known)
