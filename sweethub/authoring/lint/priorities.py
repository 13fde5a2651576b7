"""Priorities that name no rule, or that go round in a circle."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from sweethub.analysis.graphs import shortest_path, strongly_connected
from sweethub.model import KnowledgeBase, Origin, Row, Term
from sweethub.model.errors import Diagnostic
from sweethub.model.misspellings import nearest
from sweethub.model.names import unnegated_name
from sweethub.model.notation import Printer
from sweethub.model.terms import is_ground
from sweethub.model.traversal import label_of
from sweethub.model.unification import unify
from sweethub.model.vocabulary import EMPTY_LABEL, STRICT, is_helper
from sweethub.reasoning.user_relations import Relations, conclusions

from ..priorities import PRIORITY, stated_priorities, terms_apart
from .findings import warning


def unknown_labels(kb: KnowledgeBase, relations: Relations) -> Iterator[Diagnostic]:
    labels = dict.fromkeys(label for s in kb.statements if (label := label_of(s)) is not None)
    is_compiled = any(is_helper(r.name) or unnegated_name(r.name) for r in relations.mentioned)
    if is_compiled and not labels:
        return  # compiling keeps the priorities, and takes the labels off their rules
    pairs = stated_priorities(kb)
    for rule in kb.rules:
        pairs.update((h.args, rule.origin) for h in conclusions(rule) if h.predicate == PRIORITY)
    known = {*labels, EMPTY_LABEL, STRICT}
    if any(use.relation.name is PRIORITY.name for use in relations.uses):
        # If rules read the priorities, a name between two others may be a mere rank, which labels
        # no rule.
        known |= {high for high, _ in pairs} & {low for _, low in pairs}
    patterns = [label for label in labels if not is_ground(label)]
    printer = Printer(kb.prefixes)
    for pair, origin in pairs.items():
        for label in pair:
            others = patterns if is_ground(label) else [*labels, EMPTY_LABEL]
            apart = terms_apart((label,), 0)
            if label in known or any(unify(apart, [other]) is not None for other in others):
                continue
            known.add(label)
            alike = nearest(printer.term(label), map(printer.term, labels))
            message = f"this priority names {printer.term(label)}, but no rule has that label"
            yield warning(
                "unknown-label", message, origin, f"did you mean {alike}?" if alike else ""
            )


def cycles(kb: KnowledgeBase, derived: Iterable[tuple[Row, Origin]]) -> Iterator[Diagnostic]:
    """One cycle for each set of labels that override each other."""
    origins = dict(derived) | stated_priorities(kb)
    below: dict[Term, list[Term]] = defaultdict(list)
    for high, low in origins:
        below[high].append(low)
    printer = Printer(kb.prefixes)
    for members in strongly_connected(list(below), below.__getitem__):
        start, inside = members[0], set(members)
        for second in [low for low in below[start] if low in inside][:1]:
            cycle = [start, *(shortest_path(second, start, below.__getitem__) or ())]
            message = f"priorities go round in a circle: {' > '.join(map(printer.term, cycle))}"
            remedy = "remove one; rules that refute each other all lose"
            yield warning("priority-cycle", message, origins[cycle[-2], cycle[-1]], remedy)
