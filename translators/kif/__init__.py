"""First-order logic: KIF, and CLIF, the interchange form of Common Logic."""

import re

from sweethub.jobs.plugins import Format, lazy
from sweethub.model import Feature
from sweethub.model.features import COURTEOUS, LLOYD_TOPOR, ORDINARY

_SENTENCE = re.compile(
    r"^[ \t]*\((?:cl[-:](?:text|comment|module|imports)\s|forall\s*\(|<?=>\s+\(|iff?\s+\()", re.M
)
# The writer takes naf and priorities in order to refuse them by name. Left to the router, a
# priority would be compiled to naf, and refused as that.
_ACCEPTS = (
    ORDINARY - {Feature.AGGREGATES}
    | COURTEOUS
    | LLOYD_TOPOR
    | {Feature.OMNI, Feature.HILOG, Feature.EQUALITY, Feature.NAF_VARIABLES}
)


def _sniff(text: str) -> float:
    if text.lstrip().startswith("<"):
        return 0
    if _SENTENCE.search(text):
        return 0.8
    # A bare word is a sentence too, so nearly any text would pass for KIF.
    return 0.05 if re.match(r"(?>\s+|;[^\n]*)*+\(", text) else 0.01


FORMATS = [
    Format(
        name="kif",
        description="first-order axioms in KIF, or in CLIF for a .clif file",
        extensions=(".kif", ".clif"),
        read=lazy(f"{__name__}.reader", "read_kif"),
        write=lazy(f"{__name__}.writer", "write_kif"),
        accepts=_ACCEPTS,
        sniff=_sniff,
    ),
    Format(
        name="clif",
        description="first-order axioms in the interchange form of Common Logic",
        read=lazy(f"{__name__}.reader", "read_clif"),
        write=lazy(f"{__name__}.writer", "write_clif"),
        accepts=_ACCEPTS,
    ),
]
