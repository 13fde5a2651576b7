"""The characters whose case the engines change as the hub does.

Elsewhere a letter may become two, depend on its neighbours, or have a new partner in a later
version of Unicode. Each pattern finds a character of that sort.
"""

_ALIKE = (
    "\\x00-\u012f\u0132-\u0148\u014a-\u017f"  # Latin
    "\u01a0\u01a1\u01af\u01b0\u01cd-\u01dc\u0218-\u021b\u1e00-\u1e95\u1ea0-\u1eff"
    "\u0386-\u038f\u0391-\u03a2\u03a4-\u03af\u03b1-\u03ce"  # Greek
    "\u0400-\u052f"  # Cyrillic
    # The rest have no case: marks, Hebrew to Myanmar, signs, East Asian scripts and emoji.
    "\u0300-\u0344\u0590-\u109f\u2000-\u2125\u2190-\u24b5\u2500-\u2bff\u2e00-\ua63f"
    "\uac00-\ud7a3\ufe00-\ufe0f\U0001f000-\U0001faff"
)
_DOTLESS_I, _DOTTED_I, _SIGMA = "\u0131", "\u0130", "\u03a3"


def _none_of(characters: str) -> str:
    """A pattern, in ASCII, for RE2 and for Java."""
    return "[^" + "".join(c if c.isascii() else f"\\x{{{ord(c):x}}}" for c in characters) + "]"


NOT_FOR_UPPER = _none_of(_ALIKE + _DOTLESS_I + _DOTTED_I + _SIGMA)
NOT_FOR_LOWER = _none_of(_ALIKE + _DOTLESS_I)
# Without these, two texts fold alike exactly if they have one upper case.
NOT_FOR_FOLDING = _none_of(_ALIKE + _SIGMA)
SHARP_S = "\u00df"  # which becomes SS
