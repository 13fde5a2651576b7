"""Replacing each element that has a ``keyref`` by a copy of the one with that ``key``."""

from copy import deepcopy

from sweethub.jobs.context import Context
from sweethub.model import Source
from sweethub.reading.xml_input import Element, origin_of

from .elements import Invalid, Refusal, attribute, attributes, kind, shown

_SMALL_DOCUMENT = 2_000  # elements


def expand_references(root: Element, source: Source, context: Context) -> None:
    """Expand in place, within the limits that hold for entities and for nesting."""
    limits = context.settings.limits
    keyed = _keyed_elements(root)
    allowance = limits.entity_expansion * max(_size(root), _SMALL_DOCUMENT)
    pending: list[tuple[Element, frozenset[str]]] = [(e, frozenset()) for e in _references(root)]
    while pending:
        reference, enclosing = pending.pop()
        key = attribute(reference, "keyref")
        origin = origin_of(reference, source)
        if key in enclosing:
            raise Invalid(reference, f"the element with the key {key!r} contains itself")
        if len(enclosing) + len(list(reference.iterancestors())) > limits.nesting:
            raise context.over_limit("nesting", origin, "references to keys nest too deeply")
        copy = _replace(reference, keyed.get(key))
        allowance -= _size(copy)
        if allowance < 0:
            raise context.over_limit("entity_expansion", origin, "the keys expand too far")
        pending += [(inner, enclosing | {key}) for inner in _references(copy)]


def _keyed_elements(root: Element) -> dict[str, Element]:
    keyed = {}
    for element in root.iter("*"):
        if key := attribute(element, "key"):
            if key in keyed:
                raise Invalid(element, f"the key {key!r} is given twice")
            keyed[key] = element
    return keyed


def _references(root: Element) -> list[Element]:
    return [element for element in root.iter("*") if "keyref" in element.attrib]


def _size(root: Element) -> int:
    return sum(1 for _ in root.iter())


def _replace(reference: Element, target: Element | None) -> Element:
    key, parent = attribute(reference, "keyref"), reference.getparent()
    if target is None or parent is None:
        raise Invalid(reference, f"no element of this file has the key {key!r}")
    if kind(target) != kind(reference):
        raise Invalid(reference, f"the key {key!r} is on {shown(target)}, not {shown(reference)}")
    if len(reference) or (reference.text or "").strip():
        message = f"{shown(reference)} has both a keyref and content of its own"
        raise Refusal(reference, "ruleml-attribute", message, "write the whole element in place")
    copy = deepcopy(target)
    for name, value in attributes(reference):
        if name != "keyref":
            copy.set(name, value)
    copy.tail = reference.tail
    parent.replace(reference, copy)
    return copy
