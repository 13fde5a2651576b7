"""Whether the rules of a written file still agree with their copies for the upper bound."""

import re
from collections.abc import Iterator
from typing import TypeAlias

from sweethub.jobs.context import Context
from sweethub.model import Source

from ..common.sexpressions.forms import Document, Form, Node, Token, word_of
from .dialects import UNNAMED, Dialect
from .iteration import CONTROL_HINTS, POSSIBLE, STALE
from .sections import ITERATION, intact_spans

# It stands above each rule that has a copy. As one of sweethub's notes, it is not read.
NOTE = ";! the iteration below repeats this rule: after a change, translate this file again\n"

_CONTROL = re.compile(rf"{UNNAMED}(?:{'|'.join(CONTROL_HINTS)})-[0-9]+(?:@.*)?")
_REMEDY = "translate this file to its own format again, which renews the copies"

_Relation: TypeAlias = tuple[str, int | None]  # a template needs no number of fields


def warn_of_stale_copies(source: Source, dialect: Dialect, context: Context) -> None:
    """Reading takes each rule as it stands, but an engine would also run the old copy."""
    spans = intact_spans(source.text)
    if ITERATION not in spans:
        return
    document = Document(source, context.silenced())
    nodes = document.nodes(dialect.tokens)
    forms = [node for node in nodes if isinstance(node, Form) and node.args]
    relations = _Relations(forms)
    rules = [form for form in forms if form.head == "defrule"]
    copies = {relations.text(r, is_copy=True): r for r in rules if r.start in spans[ITERATION]}
    own = {relations.text(r): r for r in rules if not any(r.start in s for s in spans.values())}
    changed = [
        rule for text, rule in own.items() if text not in copies and relations.is_bounded(rule)
    ]
    message = "this rule is not as the iteration below has it"
    if not changed:
        orphans = (rule for text, rule in copies.items() if text not in own)
        changed = [rule for rule in orphans if not _CONTROL.fullmatch(word_of(rule.args[0]))]
        message = "this is the copy of a rule that is gone"
    for rule in changed:
        effect = f"so {dialect.name} alone may conclude otherwise; here the copies are passed over"
        origin = document.origin(rule)
        context.warn("clips-stale-copy", f"{message}, {effect}", origin, _REMEDY)


class _Relations:
    def __init__(self, forms: list[Form]) -> None:
        self._templates = {word_of(form.args[0]) for form in forms if form.head == "deftemplate"}
        inner = (form for outer in forms if outer.head == "defrule" for form in _within(outer))
        self._bounded = {self._relation(f) for f in inner if f.head.startswith(POSSIBLE)}

    def is_bounded(self, rule: Form) -> bool:
        return any(self._relation(form) in self._bounded for form in _within(rule))

    def text(self, rule: Form, is_copy: bool = False) -> str:
        """Without its name and salience. A copy has the two bounds the other way round."""
        parts = (part for part in rule.args[1:] if not _is_beside_the_point(part))
        return " ".join(self._text(part, is_copy) for part in parts)

    def _text(self, node: Node, is_copy: bool) -> str:
        if isinstance(node, Token):
            return node.text
        texts = [self._text(item, is_copy) for item in node.items]
        if is_copy and self._relation(node) in self._bounded:
            is_upper = node.head.startswith(POSSIBLE)
            texts[0] = node.head.removeprefix(POSSIBLE) if is_upper else POSSIBLE + node.head
        return f"({' '.join(texts)})"

    def _relation(self, form: Form) -> _Relation:
        name = form.head.removeprefix(POSSIBLE)
        return name, None if name in self._templates else sum(word_of(a) != "=" for a in form.args)


def _within(form: Form) -> Iterator[Form]:
    for item in form.items:
        if isinstance(item, Form):
            yield item
            yield from _within(item)


def _is_beside_the_point(part: Node) -> bool:
    if isinstance(part, Token):
        return part.kind == "string"
    return part.head == "declare" or any(form.head == STALE for form in _within(part))
