"""What this backend takes from the package of the language."""

from typing import TYPE_CHECKING

if TYPE_CHECKING:  # The checkers know `sweethub.translators` by the name of its folder.
    from translators.clips import (
        bounds,
        code_reader,
        dialects,
        engine_facts,
        layout,
        printing,
        productions,
        programs,
        spelling,
    )
    from translators.clips.bounds import Bound
    from translators.common.sexpressions import forms, words
else:
    from sweethub.translators.clips import (
        bounds,
        code_reader,
        dialects,
        engine_facts,
        layout,
        printing,
        productions,
        programs,
        spelling,
    )
    from sweethub.translators.clips.bounds import Bound
    from sweethub.translators.common.sexpressions import forms, words

__all__ = [
    "Bound",
    "bounds",
    "code_reader",
    "dialects",
    "engine_facts",
    "forms",
    "layout",
    "printing",
    "productions",
    "programs",
    "spelling",
    "words",
]
