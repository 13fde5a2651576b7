"""RuleML's elements and attributes. Every version is seen under the names of the latest."""

import re
from collections.abc import Iterator
from functools import lru_cache

from sweethub.model.vocabulary import BUILTIN
from sweethub.reading.xml_input import Element, child_elements

from .spelling import DEFEATER, MUTEX, OURS, XSI, token

XML = "http://www.w3.org/XML/1998/namespace"
XSI_TYPE = f"{{{XSI}}}type"
XML_LANG = f"{{{XML}}}lang"
DATATYPE = f"{{{OURS}}}datatype"
IRI_ATTRIBUTES = ("iri", "uri", "href", "wref", "wlab")

_RULEML_NAMESPACE = re.compile(r"https?://([\w-]+\.)*ruleml\.org(/.*)?")
_OLDER_NAMES = {
    "Rulebase": "rulebase",
    "Implies": "imp Imp",
    "Fact": "fact",
    "Query": "query",
    "Mutex": "mutex",
    "Integrity": "Constraint",
    "if": "_body body",
    "then": "_head head",
    "rlab": "_rlab",
    "oid": "_rbaselab rbaselab",
    "oppo": "_oppo",
    "mgiv": "_mgiv",
    "formula": "content warden clause",
    "Atom": "atom cslit fclit flit",
    "Uniterm": "Hterm",
    "Equal": "eq Eq",
    "And": "and andb andh ando",
    "Or": "or orb",
    "Naf": "naf",
    "Neg": "neg",
    "op": "_opr _opc _opf opr opc opf",
    "Rel": "rel",
    "Fun": "fun ctor Ctor",
    "Expr": "cterm Cterm",
    "Nano": "nano",
    "Ind": "ind Con Const",
    "Var": "var",
    "Plex": "plex tup roli",
    "slot": "Slot _slot _r _arv",
    "left": "lhs",
    "right": "rhs",
}
_KINDS = {old: new for new, names in _OLDER_NAMES.items() for old in names.split()}

_CLOSURES = ("universal", "existential")
_DIRECTIONS = ("forward", "backward", "bidirectional")
_YES_NO = ("yes", "no")
_FORMULAS = "RuleML Assert Query Rulebase Protect Integrity Entails Implies Equivalent Forall \
    Exists And Or Naf Neg Atom Uniterm Equal InstanceOf SubclassOf Signature Mutex"
_NAMES = "Ind Rel Fun arole"
_CALLS = "Fun Expr Uniterm Ind"
# For each attribute that we understand: the kinds of element that take it, and its values.
_ATTRIBUTES: dict[str, tuple[str, tuple[str, ...] | None]] = {
    **dict.fromkeys(("closure", "mapClosure", "innerclose"), (_FORMULAS, _CLOSURES)),
    **dict.fromkeys(("direction", "mapDirection"), (_FORMULAS, _DIRECTIONS)),
    **dict.fromkeys(("material", "mapMaterial"), (_FORMULAS, _YES_NO)),
    **dict.fromkeys(("kind", "mapKind"), (_FORMULAS, ("fo", "lp"))),
    **dict.fromkeys(("cneg", "fneg"), ("Atom", _YES_NO)),
    **dict.fromkeys(IRI_ATTRIBUTES, (_NAMES, None)),
    **dict.fromkeys(("name", "n", "minCard", "maxCard"), ("slot", None)),
    **dict.fromkeys((XSI_TYPE, DATATYPE), ("Data", None)),
    "oriented": ("Equal", _YES_NO),
    "per": (_CALLS, ("copy", "value")),
    "in": (_CALLS, _YES_NO),
    "val": ("Fun", ("1", "0..")),
    "type": ("Ind Var Skolem Expr", None),
    "index": ("arg formula act", None),
    "label": ("ur Rulebase Query Implies Fact if", None),
}
# These name or locate an element, and say nothing about its meaning.
_INERT = {
    "node",
    "key",
    XML_LANG,
    *(f"{{{XML}}}{name}" for name in ("id", "base", "space")),
    *(f"{{{XSI}}}{name}" for name in ("schemaLocation", "noNamespaceSchemaLocation")),
}


class Refusal(Exception):
    """The statement that holds this element cannot be read."""

    def __init__(self, element: Element, code: str, message: str, remedy: str = "") -> None:
        super().__init__(message)
        self.element, self.code, self.message, self.remedy = element, code, message, remedy


class Invalid(Refusal):
    """It is not RuleML. Every other refusal is of RuleML whose meaning we cannot keep."""

    def __init__(self, element: Element, message: str, remedy: str = "") -> None:
        super().__init__(element, "ruleml-invalid", message, remedy)


def unexpected(element: Element, place: str) -> Refusal:
    return Refusal(element, "ruleml-element", f"{shown(element)} is not supported {place}")


def kind(element: Element) -> str:
    """The element's name in RuleML 1.03. One of another vocabulary keeps its namespace."""
    return _kind_of_tag(element.tag)


def of_kind(root: Element, wanted: str) -> Iterator[Element]:
    """Such elements in a tree. It takes lxml far less time to pass over the others than us."""
    names = [wanted, *_OLDER_NAMES.get(wanted, "").split()]
    return (e for e in root.iter(*[f"{{*}}{name}" for name in names]) if kind(e) == wanted)


@lru_cache(maxsize=1024)
def _kind_of_tag(tag: object) -> str:
    if not isinstance(tag, str):
        return "entity"
    namespace, _, name = tag.removeprefix("{").rpartition("}")
    return _KINDS.get(name, name) if is_ruleml_namespace(namespace) else tag


def is_ruleml_namespace(namespace: str) -> bool:
    return not namespace or bool(_RULEML_NAMESPACE.fullmatch(namespace))


def local_name(element: Element) -> str:
    return str(element.tag).rpartition("}")[2]


def shown(element: Element) -> str:
    """The element's name as the author wrote it."""
    if kind(element).startswith("{"):
        return f"<{local_name(element)}> of the namespace {kind(element)[1:].partition('}')[0]}"
    return f"<{local_name(element)}>"


def line_of(element: Element) -> int:
    return element.sourceline or 0  # type: ignore[return-value]


def attributes(element: Element) -> list[tuple[str, str]]:
    return element.items()  # type: ignore[return-value]


def attribute(element: Element, *names: str) -> str:
    """The value of one of these attributes, which are synonyms; empty if none is there."""
    for name in element.keys():  # noqa: SIM118
        if name in names and (value := element.get(name)):
            return value.strip()
    return ""


def check_attributes(element: Element) -> None:
    for name, value in attributes(element):
        if not _is_understood(kind(element), name, "" if name in IRI_ATTRIBUTES else value):
            written = f'{name.rpartition("}")[2]}="{value}"'
            message = f"{written} is not supported on {shown(element)}"
            raise Refusal(element, "ruleml-attribute", message)


@lru_cache(maxsize=1024)
def _is_understood(element_kind: str, name: str, value: str) -> bool:
    value = value.strip()
    if name in _INERT:
        return True
    if name == "style":
        return (
            value.endswith("/splittableHeadConjunction")
            or (element_kind == "Implies" and value in (MUTEX, DEFEATER))
            or (element_kind == "Atom" and value.startswith(BUILTIN))
        )
    kinds, values = _ATTRIBUTES.get(name, ("", None))
    return element_kind in kinds.split() and (values is None or value in values)


def children(element: Element) -> list[Element]:
    """The children that carry meaning. Reading them checks the element's attributes and text."""
    if element.keys():
        check_attributes(element)
    found = child_elements(element)
    for text in (element.text, *[child.tail for child in found]):
        if text and not text.isspace():
            raise Invalid(element, f"{shown(element)} cannot hold the text {token(text)[:40]!r}")
    return [child for child in found if _kind_of_tag(child.tag) != "meta"]


def leaf_text(element: Element) -> str:
    if element.keys():
        check_attributes(element)
    if len(element):
        raise Invalid(element[0], f"{shown(element)} holds text, not {shown(element[0])}")
    return element.text or ""


def only(found: list[Element], parent: Element) -> Element:
    if len(found) != 1:
        _refuse_degree(found)
        raise Invalid(parent, f"{shown(parent)} takes one element here, not {len(found)}")
    return found[0]


def _refuse_degree(found: list[Element]) -> None:
    for element in found:
        if kind(element) == "degree":
            raise unexpected(element, "on a formula")


def unwrapped(element: Element, *roles: str) -> Element:
    """What stands under a role tag, or the element itself if the stripe was skipped."""
    return only(children(element), element) if kind(element) in roles else element


def operands(element: Element, *roles: str) -> list[Element]:
    """The children without their role tags, and without the element's own name."""
    found = [unwrapped(child, *roles) for child in children(element) if kind(child) != "oid"]
    _refuse_degree(found)
    return found


def pair(element: Element, first: tuple[str, ...], second: tuple[str, ...]) -> list[Element]:
    """The two operands. Role tags place them; without those, their order does."""
    found = [child for child in children(element) if kind(child) not in ("oid", "rlab")]
    _refuse_degree(found)
    if len(found) != 2:
        raise Invalid(element, f"{shown(element)} takes two parts, not {len(found)}")
    if first != second and (kind(found[0]) in second or kind(found[1]) in first):
        found.reverse()
        if kind(found[0]) in second or kind(found[1]) in first:
            raise Invalid(element, f"{shown(element)} has {shown(found[0])} twice")
    return [unwrapped(found[0], *first), unwrapped(found[1], *second)]


def in_index_order(elements: list[Element], parent: Element) -> list[Element]:
    """Children in the order of their ``index``. One without stays at its position."""
    if not [element for element in elements if element.get("index")]:
        return elements
    placed = {attribute(e, "index").lstrip("+0") or str(n): e for n, e in enumerate(elements, 1)}
    wanted = [str(n) for n in range(1, len(elements) + 1)]
    if placed.keys() != set(wanted):
        raise Invalid(parent, f"the indexes in {shown(parent)} must run from 1 to {len(elements)}")
    return [placed[index] for index in wanted]
