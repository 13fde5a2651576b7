"""Reading `deftemplate`: a relation's slots, and what each holds when a fact leaves it out."""

from collections.abc import Mapping
from typing import NamedTuple, TypeAlias

from ..common.sexpressions.forms import Form, Invalid, Node, Token, Unsupported, word_of
from ..common.sexpressions.words import NUMERAL
from .dialects import JESS, Dialect

_MOST_DIGITS_OF_CARDINALITY = 4  # one number in a file must not fill the memory
_STANDARD_DEFAULTS = {"SYMBOL": "nil", "STRING": '""', "INTEGER": "0", "FLOAT": "0.0"}
_TYPE_GROUPS = {
    "LEXEME": ("SYMBOL", "STRING"),
    "NUMBER": ("INTEGER", "FLOAT"),
    "?VARIABLE": tuple(_STANDARD_DEFAULTS),
}


class Slot(NamedTuple):
    name: Token
    is_multifield: bool
    default: list[Node] | None  # None: every fact must give a value


Template: TypeAlias = Mapping[str, Slot]


def read_template(parts: list[Node], dialect: Dialect) -> Template:
    slots: dict[str, Slot] = {}
    if len(parts) > 1 and word_of(parts[0]) == "extends":
        message = "a template that extends another also matches its patterns, which is not read"
        raise Unsupported("clips-construct", parts[0], message, "repeat the slots instead")
    for part in parts:
        if isinstance(part, Form) and part.head == "declare":
            raise Unsupported("clips-construct", part, "a template's declare is not read")
        kinds = ("slot", "field", "multislot", "multifield")
        if not (isinstance(part, Form) and part.head in kinds and part.args):
            raise Invalid(part, "expected (slot NAME ...) or (multislot NAME ...)")
        name, *attributes = part.args
        if not (isinstance(name, Token) and name.kind == "word") or name.text in slots:
            raise Invalid(name, "each slot needs a name of its own")
        is_multifield = part.head.startswith("multi")
        default = _default(name, _attributes(attributes), is_multifield, dialect)
        slots[name.text] = Slot(name, is_multifield, default)
    return slots


def given_slots(form: Form, template: Template) -> dict[str, Form]:
    """The slots that a fact or a pattern spells out."""
    given: dict[str, Form] = {}
    for part in form.args:
        if isinstance(part, Token) and part.text.startswith("{"):
            message = "a test in braces is not read"
            raise Unsupported("clips-construct", part, message, "write (slot ?x&:(test ?x))")
        if not isinstance(part, Form) or part.head not in template:
            raise Invalid(part, f"expected a slot of {form.head}: {', '.join(template)}")
        if part.head in given:
            raise Invalid(part, f"the slot {part.head} is given twice")
        given[part.head] = part
    return given


def _attributes(nodes: list[Node]) -> dict[str, list[Node]]:
    found = {}
    for node in nodes:
        if not (isinstance(node, Form) and node.head):
            raise Invalid(node, "expected an attribute of the slot, such as (default 0)")
        found[node.head] = node.args
    return found


def _texts(nodes: list[Node]) -> list[str]:
    return [node.text if isinstance(node, Token) else "" for node in nodes]


def _default(
    name: Token, attributes: Mapping[str, list[Node]], is_multifield: bool, dialect: Dialect
) -> list[Node] | None:
    given = attributes.get("default", attributes.get("default-dynamic"))
    if given is not None and _texts(given) != ["?DERIVE"]:
        return None if _texts(given) == ["?NONE"] else given
    derived = _derived({} if dialect is JESS else attributes, name)
    if not is_multifield:
        return derived
    least = "".join(_texts(attributes.get("cardinality", []))[:1])
    if not least.isdecimal():
        return []
    return derived * int(least) if derived and len(least) <= _MOST_DIGITS_OF_CARDINALITY else None


def _derived(attributes: Mapping[str, list[Node]], name: Token) -> list[Node] | None:
    """As CLIPS derives it: of the first type that is allowed, the first value that is allowed."""
    allowed = [
        node
        for attribute, nodes in attributes.items()
        if attribute.startswith("allowed-")
        for node in nodes
        if isinstance(node, Token) and node.kind != "variable"
    ]
    declared = _texts(attributes.get("type", []))
    types = {one for text in declared or ["?VARIABLE"] for one in _TYPE_GROUPS.get(text, (text,))}
    chosen = next((one for one in _STANDARD_DEFAULTS if one in types), None)
    if chosen is None:
        return None
    bounds = [node for node in attributes.get("range", []) if isinstance(node, Token)]
    for token in (*allowed, *bounds):
        if _type_of(token) == chosen and token.kind != "variable":
            return [token]
    return [
        Token("string" if chosen == "STRING" else "word", _STANDARD_DEFAULTS[chosen], name.start)
    ]


def _type_of(token: Token) -> str:
    if token.kind == "string":
        return "STRING"
    if not NUMERAL.fullmatch(token.text):
        return "SYMBOL"
    return "INTEGER" if token.text.lstrip("+-").isdecimal() else "FLOAT"
