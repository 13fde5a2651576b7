"""Values to and from SOAP messages. zeep would send or take a wrong one without a word."""

from collections.abc import Iterator, Mapping
from typing import Any

from zeep import xsd
from zeep.helpers import serialize_object

from sweethub.model import Term
from sweethub.model.builtins.conversion import lexical_form
from sweethub.model.notation import term_text
from sweethub.model.terms import NIL, split_list

from .procedures import Reply

_FALSE, _TRUE = ("false", "0"), ("true", "1")


def argument(term: Term, element: Any) -> object:
    """The value to send for an element of the request."""
    items, tail = split_list(term)
    if tail is NIL:
        return [argument(item, element) for item in items]
    kind, text = getattr(element, "type", None), lexical_form(term)
    misfit = ValueError(f"{term_text(term)} is no value for the parameter {element.name}")
    if text is None or (isinstance(kind, xsd.Boolean) and text not in (*_FALSE, *_TRUE)):
        raise misfit
    if not isinstance(kind, xsd.AnySimpleType):
        return text
    try:
        value = kind.pythonvalue(text)
    except (ValueError, ArithmeticError) as error:
        raise misfit from error
    # Python's own types would drop a date's zone, and digits of a second.
    return text if isinstance(kind, xsd.Date | xsd.DateTime | xsd.Time) else value


class SoapReply(Reply):
    def __init__(self, parsed: object, envelope: Any) -> None:
        self._value = serialize_object(parsed, dict)  # type: ignore[no-untyped-call]
        self._envelope = envelope

    def as_result(self, outputs: int) -> object:
        if self._value is None:
            raise ValueError("its reply has no value that the WSDL describes")
        self._check_parsed()
        if outputs:
            records = self._value if isinstance(self._value, list) else [self._value]
            return [_answer(record, outputs) for record in records]
        answer = _answer(self._value, 1)
        if not isinstance(answer, bool):
            raise ValueError(f"with no free argument its reply must be a Boolean, not {answer!r}")
        return answer

    def _check_parsed(self) -> None:
        """zeep gives None for a value that does not parse, and False for a Boolean."""
        elements = self._envelope.find("{*}Body").iter("{*}*")
        leaves = [element for element in elements if not len(element)]
        texts = [text for leaf in leaves if (text := (leaf.text or "").strip())]
        stated = [*texts, *self._envelope.xpath("//@*")]
        values = list(_leaves(self._value))
        denials = sum(value is False for value in values)
        if len(values) < len(texts) or denials > sum(text in _FALSE for text in stated):
            raise ValueError(f"its reply does not fit the WSDL: {', '.join(texts)[:200]}")


def _answer(record: object, outputs: int) -> object:
    fields = list(record.values()) if isinstance(record, Mapping) else [record]
    if len(fields) != outputs:
        raise ValueError(f"its reply has {len(fields)} fields, where {outputs} should be")
    if any(field is None or isinstance(field, Mapping) for field in fields):
        raise ValueError("a field of its reply is missing, or has fields of its own")
    return fields[0] if outputs == 1 else tuple(fields)


def _leaves(value: object) -> Iterator[object]:
    if isinstance(value, Mapping | list):
        for part in value.values() if isinstance(value, Mapping) else value:
            yield from _leaves(part)
    elif value is not None:
        yield value
