"""Identifiers for the hub's names, and the legend that says which name each stands for."""

import json
import re
from collections.abc import Iterable, Mapping

from sweethub.model import Iri, Symbol, Term
from sweethub.model.names import stem, unnegated_name
from sweethub.model.short_names import described, description, own_names
from sweethub.model.vocabulary import AUX

from ..tokens import KEYWORDS

# What is declared below this line was generated, so the names of its types have their meaning.
NOTE = "// Written by sweethub. To read a relation from a file, add .input with its name.\n"

RESULT = re.compile("answer[0-9]+|violation")  # the helpers for queries and constraints
_IDENTIFIER = re.compile(r"[A-Za-z][A-Za-z0-9_]*")
_LEGEND = re.compile(r'(?m)^// (\S+) stands for _(iri|symbol)\((".*")\)$')
_OWN_LEGEND = re.compile(r"(?m)^// (\S+) stands for sweethub's (.+)$")
# The C preprocessor, which Soufflé runs first, may define the last ones.
_RESERVED = KEYWORDS | {*"number unsigned float symbol RAM_DOMAIN_SIZE linux unix".split()}


class Identifiers:
    """Hands out each once."""

    def __init__(self, taken: Iterable[str] = ()) -> None:
        self._taken = set(taken)
        self.legend: list[str] = []

    def fresh(self, hint: str, fallback: str = "x") -> str:
        word = re.sub(r"[^A-Za-z0-9_]+", "_", hint).strip("_")
        word = word if _IDENTIFIER.fullmatch(word) else fallback + word
        word = name = f"{word}_" if word in _RESERVED else word
        number = 1
        while name in self._taken:
            number += 1
            name = f"{word}_{number}"
        self._taken.add(name)
        return name

    def standing_for(self, name: Term, hint: str = "", mark: str = "") -> str:
        """``mark`` tells a branch from a relation in the legend."""
        word = self.fresh(hint or _hint(name), "p")
        if (
            not mark
            and name is Iri(AUX + word)
            and not RESULT.fullmatch(word)
            and f"_{word}" not in self._taken
        ):
            return f"_{word}"  # a helper, which needs no line in the legend
        if isinstance(name, Iri) and own_names([name]):
            self.legend.append(f"// {mark}{word} stands for sweethub's {description(name, '')}\n")
        elif isinstance(name, Symbol | Iri) and name is not Symbol(word):
            kind, text = ("iri", name.text) if isinstance(name, Iri) else ("symbol", name.name)
            self.legend.append(f"// {mark}{word} stands for _{kind}({json.dumps(text)})\n")
        return word


def _hint(name: Term) -> str:
    if (positive := unnegated_name(name)) is not None:
        return f"neg_{_hint(positive)}"
    if isinstance(name, Iri) and name.text.startswith(AUX):
        return name.text.removeprefix(AUX)
    return name.name if isinstance(name, Symbol) else stem(name)


def relation_name(word: str, legend: Mapping[str, Term]) -> Term:
    return legend.get(word, Iri(AUX + word[1:]) if word.startswith("_") else Symbol(word))


def read_legend(text: str) -> dict[str, Term]:
    legend: dict[str, Term] = {}
    for word, meaning in _OWN_LEGEND.findall(text):
        legend[word] = described(meaning, "")
    for word, kind, name in _LEGEND.findall(text):
        legend[word] = (Iri if kind == "iri" else Symbol)(json.loads(name))
    return legend
