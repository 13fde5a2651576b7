"""The table of built-ins. Names come from the code, and descriptions from builtins.toml."""

import tomllib
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import NamedTuple

from sweethub.model import Iri, Symbol
from sweethub.model.builtins.namespaces import EYE, RIF_FUNCTION, RIF_PREDICATE, SWAP, SWRLB, SWRLM
from sweethub.model.builtins.spellings import SYMBOLS
from sweethub.model.builtins.vocabularies import N3, RIF, SWRL
from sweethub.model.procedures import Function, Relation
from sweethub.translators.jena.vocabulary import JENA

HEADER = ("built-in", "meaning", "example", "also spelled")
PREFIXES = {
    RIF_FUNCTION: "func:",
    RIF_PREDICATE: "pred:",
    SWRLB: "swrlb:",
    SWRLM: "swrlm:",
    EYE: "e:",
    SWAP: "",
}


class Entry(NamedTuple):
    parameters: str
    meaning: str
    example: str
    result: str | None = None  # A relation has none.


@cache
def entries() -> dict[str, Entry]:
    text = Path(__file__).with_name("builtins.toml").read_text("utf-8")
    return {name: Entry(*fields) for name, fields in tomllib.loads(text).items()}


def row(builtin: Function | Relation) -> list[str]:
    if builtin.name not in entries():
        raise LookupError(f"describe {builtin.name} in docs/generators/builtins.toml")
    entry = entries()[builtin.name]
    call = f"{builtin.name}({entry.example})"
    if isinstance(builtin, Function):
        meaning, example = entry.meaning, f"`{call}` gives `{entry.result}`"
    else:
        meaning, example = entry.meaning + _modes(builtin, entry), f"`{call}` holds"
    return [f"`{builtin.name}({entry.parameters})`", meaning, example, ", ".join(_names(builtin))]


def _modes(relation: Relation, entry: Entry) -> str:
    parameters = entry.parameters.split(", ")
    modes = [", ".join(parameters[n] for n in mode.outputs) for mode in relation.modes]
    return f". Can find {'; or '.join(modes)}" if modes else ""


def _names(builtin: Function | Relation) -> Iterator[str]:
    """Its bare name, and its names in RIF, SWRL, N3 and Jena."""
    yield from (symbol.name for symbol, ours in SYMBOLS.items() if ours == builtin.name)
    for vocabulary in (RIF, SWRL, N3, JENA):
        for spelling in vocabulary.spellings:
            if spelling.builtin is builtin and not spelling.implied:
                yield _abbreviated(spelling.name)


def _abbreviated(name: Symbol | Iri) -> str:
    if isinstance(name, Symbol):
        return f"Jena {name.name}"
    namespace = next(namespace for namespace in PREFIXES if name.text.startswith(namespace))
    return PREFIXES[namespace] + name.text.removeprefix(namespace).replace("#", ":")
