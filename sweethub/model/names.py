"""Making names: helpers, lowered negations and fresh variables."""

import re
from collections.abc import Iterable

from .terms import Compound, Iri, Symbol, Term, Var
from .vocabulary import AUX, NEGATED

_IRI_MARK = "iri:"
# A helper with one of these roles has a digest, except in the plain form. There, any other helper
# that loses its digest ends in _helper, which tells it from those that all programs share.
_ROLES = (
    "applies|refuted|unrefuted|defeated|candidate[0-9]*|refuted[0-9]+|defeater|disarmed|strict|fact"
    "|sensed[0-9]+|clause|some|either|supports|demand|prefix|possible|copy|any|at|asked|holds"
    "|denied|nearest|offered|overridden|source|stated(?!_subclass$)|unchosen|no"
    "|items|step"
)
_DIGEST = "[0-9a-f]{6,12}"
_PLAIN = rf"(?:{_ROLES})_\w+|\w+_helper(?:_[0-9]+)?"


def digest(text: str, length: int = 10) -> str:
    """A short name for a text, the same on every run."""
    import hashlib

    return hashlib.sha256(text.encode("utf-8", "surrogatepass")).hexdigest()[:length]


def percent_decoded(text: str) -> str:
    """A text whose escapes are no UTF-8 stays as it is."""
    from urllib.parse import unquote

    try:
        return unquote(text, errors="surrogatepass")
    except UnicodeDecodeError:
        return text


def helper_name(*parts: str) -> Iri:
    """A hidden predicate's name.

    Let one part be a `digest` of the helper's definition. Then helpers of files that were
    translated apart and merged later share a name only when they share a meaning.
    """
    return Iri(AUX + "_".join(parts))


def without_digest(name: Term, served: str) -> str | None:
    """The text of a helper's name in the plain form, or None if it has no digest.

    A name that is only a role gets that of the predicate which it has ``served``.
    """
    if not (found := isinstance(name, Iri) and re.fullmatch(rf"{AUX}(\w+)_{_DIGEST}", name.text)):
        return None
    # A helper of a helper has that one's digest inside. A word such as "decade" is none.
    start = re.sub(rf"_(?=[0-9]*[a-f])(?=[a-f]*[0-9]){_DIGEST}(?![^_])", "", found[1])
    start = start if "_" in start else f"{start}_{served}"
    return AUX + (start if re.fullmatch(_PLAIN, start) else f"{start}_helper")


def is_plain_helper(name: Term) -> bool:
    """Whether this is such a name, which another program may use for something else."""
    pattern = rf"{AUX}(?!\w+_{_DIGEST}$)(?:{_PLAIN})"
    return isinstance(name, Iri) and re.fullmatch(pattern, name.text) is not None


def stem(name: Term) -> str:
    """A few identifier characters that remind a reader of this name. Not unique."""
    while isinstance(name, Compound):
        name = name.functor
    if isinstance(name, Iri):
        text = re.split(r"[#/:]", name.text.rstrip("#/:"))[-1]
    else:
        text = name.name if isinstance(name, Symbol) else ""
    return re.sub(r"[^A-Za-z0-9_]", "", text)[:40] or "p"


def negated_name(name: Symbol | Iri) -> Iri:
    """The ordinary predicate that stands for `neg name` once conflicts are compiled away."""
    from urllib.parse import quote

    if isinstance(name, Iri):
        return Iri(NEGATED + _IRI_MARK + name.text)
    # Quoting removes every colon, so no symbol can look like the mark of an IRI.
    return Iri(NEGATED + quote(name.name, safe="", errors="surrogatepass"))


def unnegated_name(name: Term) -> Symbol | Iri | None:
    """The inverse of `negated_name`, or None for any other name."""
    if not (isinstance(name, Iri) and name.text.startswith(NEGATED)):
        return None
    from urllib.parse import unquote

    text = name.text.removeprefix(NEGATED)
    if text.startswith(_IRI_MARK):
        return Iri(text.removeprefix(_IRI_MARK))
    return Symbol(unquote(text, errors="surrogatepass"))


def is_anonymous(variable: Var) -> bool:
    """Whether a reader made this name up for a `?_`."""
    return variable.name.startswith("_") and variable.name[1:].isdigit()


class FreshVariables:
    """Hands out variables that differ from the given ones and from each other."""

    def __init__(self, taken: Iterable[Var] = ()) -> None:
        self._taken = {variable.name for variable in taken}
        self._counters: dict[str, int] = {}

    def __call__(self, hint: str = "_") -> Var:
        """A variable named like the hint. The default hint gives an anonymous one."""
        name = hint
        while name in self._taken or name == "_":
            self._counters[hint] = self._counters.get(hint, 0) + 1
            name = f"{hint}{self._counters[hint]}"
        self._taken.add(name)
        return Var(name)
