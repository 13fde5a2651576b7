"""Names for the constructs that have none.

A construct replaces an earlier one of its name. So a name ends in the file that it comes from:
files that were translated apart add up, and a new translation of one file replaces the old.
"""

import re
from functools import lru_cache
from pathlib import PurePath

from sweethub.model import Source, Term
from sweethub.model.names import digest, stem

from .dialects import UNNAMED


def made_name(about: Term, number: int, source: Source) -> str:
    """Such as ``_owes-1@fees.swsl``."""
    name = f"{UNNAMED}{stem(about)}-{number}"
    mark = _path_word(source.name) if source.location else _text_word(source.text)
    return f"{name}@{mark}" if mark else name


def _path_word(file: str) -> str:
    """Only the folders below the current one are named, so the output is alike on all machines."""
    path = PurePath(file)
    is_below = not path.is_absolute() and ".." not in path.parts
    return re.sub(r"[^\w./-]", "_", path.as_posix() if is_below else path.name)


@lru_cache(maxsize=1)
def _text_word(text: str) -> str:
    return text and digest(text, 6)
