"""Identifiers for the hub's own names in the plain form, and the words that say what each is.

A file lists them in a table, so that it reads back as it was:

    not_flies = neg flies
    applies_penguins_neg_flies = helper
    value_card = encoded value:card
"""

import re
from collections.abc import Callable, Iterable
from itertools import count
from urllib.parse import quote, unquote

from sweethub.model import Iri, Symbol, Term
from sweethub.model.names import negated_name, percent_decoded, stem, unnegated_name
from sweethub.model.vocabulary import AUX, LANG, PLAIN, is_reserved, is_skolem

_NAMESPACES = {"helper": AUX, "encoded": PLAIN, "construct": LANG}
# A single everyday word could turn up as a constant in data that is added later.
_SECOND_WORDS = {AUX: "helper", PLAIN: "table", LANG: "term"}
_UNESCAPED = "!#$&()+,/:;=?@[]"


def own_names(names: Iterable[Term]) -> list[Iri]:
    """Those of the hub, each once. A blank node stands for an individual, and is none of them."""
    found = (name for name in dict.fromkeys(names) if isinstance(name, Iri))
    return [name for name in found if is_reserved(name) and not is_skolem(name)]


def identifier_for(name: Symbol | Iri) -> str:
    """Words in lower case at the start, which may not be free."""
    if positive := unnegated_name(name):
        return f"not_{_words(positive)}"
    words = _words(name)
    words = words[0].lower() + words[1:] if words[0].isalpha() else f"p_{words}"
    text = name.text if isinstance(name, Iri) else ""
    second = [word for namespace, word in _SECOND_WORDS.items() if text.startswith(namespace)]
    return words if "_" in words else "_".join([words, *second])


def _words(name: Symbol | Iri) -> str:
    if not (isinstance(name, Iri) and is_reserved(name)):
        return stem(name)
    parts = name.text.split(":")[3:]
    words = (stem(Iri(unquote(part.partition("/")[0]))) for part in parts if part != "iri")
    return parts[0] if len(parts) == 1 and _is_word(parts[0]) else "_".join(words) or stem(name)


def _is_word(text: str) -> bool:
    return re.fullmatch("[A-Za-z0-9_]+", text) is not None


def numbered(wish: str, is_taken: Callable[[str], bool]) -> str:
    """The wish, or else the first of ``wish_2``, ``wish_3`` and so on that is free."""
    texts = (wish if number == 1 else f"{wish}_{number}" for number in count(1))
    return next(text for text in texts if not is_taken(text))


def description(name: Symbol | Iri, identifier: str) -> str:
    """What stands after the equals sign in the table."""
    if isinstance(name, Symbol):
        return _escaped(name.name)
    if positive := unnegated_name(name):
        return f"neg {description(positive, '')}"
    for word, namespace in _NAMESPACES.items():
        if local := name.text.startswith(namespace) and name.text.removeprefix(namespace):
            return word if local == identifier else f"{word} {_escaped(local)}"
    return f"<{_escaped(name.text)}>"


def described(text: str, identifier: str) -> Symbol | Iri:
    """The inverse of `description`."""
    word, space, rest = text.partition(" ")
    if word == "neg" and space:
        return negated_name(described(rest, ""))
    if word in _NAMESPACES and (space or identifier):
        return Iri(_NAMESPACES[word] + (percent_decoded(rest) or identifier))
    return (
        Iri(percent_decoded(text[1:-1])) if text.startswith("<") else Symbol(percent_decoded(text))
    )


def _escaped(text: str) -> str:
    return quote(text, safe=_UNESCAPED, errors="surrogatepass")
