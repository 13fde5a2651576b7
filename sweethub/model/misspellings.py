"""Finding the name that was meant."""

from collections.abc import Iterable


def nearest(word: str, known: Iterable[str], likeness: float = 0.7) -> str | None:
    """The known word that this one may be a misspelling of."""
    from difflib import get_close_matches

    spellings = {other.lower(): other for other in known}
    close = get_close_matches(word.lower(), spellings, n=1, cutoff=likeness)
    # In a short word, two letters that change places are too much for difflib.
    close = close or [other for other in _transposed(word.lower()) if other in spellings]
    return spellings[close[0]] if close else None


def _transposed(word: str) -> list[str]:
    return [word[:i] + word[i + 1] + word[i] + word[i + 2 :] for i in range(len(word) - 1)]
