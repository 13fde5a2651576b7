"""XPath's regular expressions in the dialect of SWI-Prolog's library(pcre)."""

import re

from sweethub.model.builtins.patterns import compiled_pattern

from ..names import SUPPORT, has_surrogate
from ..syntax.printer import quoted

TABLE = "_regex"
# For each built-in, the places of its pattern and of its optional flags.
PLACES = {"matches": (1, 2), "notMatches": (1, 2), "replace": (1, 3), "scrape": (1, 2)}

# Unicode's word characters and white space, which PCRE's own \w and \s do not quite follow.
_WORD = (
    r"\p{L}\p{M}\p{Nd}\p{Nl}\p{Pc}\x{200c}\x{200d}\x{24b6}-\x{24e9}"
    r"\x{1f130}-\x{1f149}\x{1f150}-\x{1f169}\x{1f170}-\x{1f189}"
)
_SPACE = r"\t-\r\x{85}\p{Z}"
_ESCAPES = {
    r"\Z": r"\z",
    r"\d": r"\p{Nd}",
    r"\D": r"\P{Nd}",
    r"\w": f"[{_WORD}]",
    r"\W": f"[^{_WORD}]",
    r"\s": f"[{_SPACE}]",
    r"\S": f"[^{_SPACE}]",
}


def table_row(pattern: str, flags: str) -> str | None:
    """The fact that gives PCRE's form of a pattern and its number of groups, if it has one."""
    found = compiled_pattern(pattern, flags) if set(flags) <= set("ims") else None
    if found is None or has_surrogate(found.pattern):
        return None
    options = f"(?{flags})" if flags else ""
    pcre = options + re.sub(r"\\.|[^ -~]", _piece, found.pattern)
    texts = ", ".join(quoted(text, '"') for text in (pattern, flags, pcre))
    return f"'{SUPPORT}{TABLE}'({texts}, {found.groups})."


def _piece(found: re.Match[str]) -> str:
    piece = found[0]
    return f"\\x{{{ord(piece):x}}}" if len(piece) == 1 else _ESCAPES.get(piece, piece)
