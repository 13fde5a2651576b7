"""What a class is called in a tree, a picture or a question."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping

from sweethub.jobs.normal_form import NOTHING, THING
from sweethub.model import Term
from sweethub.reasoning.classification.hierarchy import full_name

from ..diagrams.drawing import visible

_SERIAL = re.compile(r"\d{4}")  # as in GO_0008150, which says nothing without its label


def local_name(name: Term) -> str:
    return re.split(r"[#/:]", full_name(name))[-1]


def prefixed_names(name: Term, prefixes: Iterable[tuple[str, str]]) -> list[str]:
    text = full_name(name)
    return [f"{prefix}:{text[len(iri) :]}" for prefix, iri in prefixes if text.startswith(iri)]


def short_names(
    classes: Iterable[Term], labels: Mapping[Term, str], prefixes: Iterable[tuple[str, str]]
) -> dict[Term, str]:
    """The last part of each IRI, unless two classes share it."""
    names = {name: local_name(name) for name in classes}
    uses = Counter(names.values())
    for name, local in names.items():
        if uses[local] > 1 or not local:
            names[name] = min(
                prefixed_names(name, prefixes), key=len, default=f"<{full_name(name)}>"
            )
        if name in labels and _SERIAL.search(local):
            names[name] += f" '{labels[name]}'"
    shown = {name: visible(text) for name, text in names.items()}
    return shown | {THING: "owl:Thing", NOTHING: "owl:Nothing"}
