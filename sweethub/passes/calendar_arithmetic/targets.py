"""How a target holds a date, and the functions that are left for its writer to spell."""

from enum import Enum, auto

from sweethub.analysis.type_inference import values as inference
from sweethub.model import Compound, Iri, temporal
from sweethub.model.builtins.definitions import function, integer
from sweethub.model.procedures import Function
from sweethub.model.records import record
from sweethub.model.vocabulary import XSD

from .plain_dates import plain_day

XSD_DATE = Iri(XSD + "date")


class DateForm(Enum):
    TERM = auto()  # a function term, which matching takes apart
    LITERAL = auto()  # a value that has `year`, `month` and `day`, and is made by `DAY_OF_FIELDS`
    TEXT = auto()  # a text that `FIELDS` cut up, and that is made only where it is needed


@record()
class DateTarget:
    name: str
    form: DateForm
    rounds_down: bool = False  # its cheap division is `div`, and not `quotient`


def _field(name: str, index: int, most: int) -> Function:
    field = function(name, lambda day: day[index], plain_day)
    inference.RESULTS[field] = lambda _: inference.integers(1, most)
    return field


# Each with where it starts in a date's text, and its length.
FIELDS = {
    _field("yearOfDay", 0, 9999): (0, 4),
    _field("monthOfDay", 1, 12): (5, 2),
    _field("dayOfDay", 2, 31): (8, 2),
}
DAY_OF_FIELDS = function(
    "dayOfFields", lambda *fields: Compound(temporal.DATE, fields), integer, integer, integer
)
inference.RESULTS[DAY_OF_FIELDS] = lambda *_: inference.Values(
    inference.Kind.COMPOUND | inference.Kind.TEMPORAL, inner=inference.integers(1, 9999)
)
