"""The one way to parse XML. It never reads a DTD or an entity from outside the file."""

import re
from collections.abc import Callable
from typing import Any, cast

from lxml import etree

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source
from sweethub.model.errors import Diagnostic, InputError, LimitError, SweethubError

from .decoding import has_no_break_spaces, with_plain_spaces

Element = etree._Element
WHITE_SPACE = " \t\r\n"  # an IRI may end in a no-break space

_EXTERNAL_ENTITY = re.compile(r"<!ENTITY\s+(%\s+)?([^\s%]\S*)\s+(?:SYSTEM|PUBLIC)\b")
_INTERNAL_ENTITY = re.compile(r"""<!ENTITY\s+(?:%\s+)?(\S+)\s+(?:"([^"]*)"|'([^']*)')""")
_ESCAPED_MARK = re.compile(r"&#(?:0*3[78]|x0*2[56]);")  # & or %, which start a reference once read
_REFERENCE = re.compile(r"[&%]([^\s&%;#<>]+);")
_QUOTED = r""""[^"]*+"|'[^']*+'"""
_NAMESPACE = re.compile(rf"xmlns[^\s=<>]{{0,200}}+\s*+=\s*+({_QUOTED})")
_MARKUP = re.compile(
    r"<!--.*?(?:-->|\Z)|<!\[CDATA\[.*?(?:\]\]>|\Z)|"
    rf"(?P<tag><(?>[^<>\"']++|{_QUOTED})*+>?)(?P<gap>\s*+(?=<|\Z))?",
    re.DOTALL,
)
_EXCESSIVE_DEPTH = re.compile(r"Excessive depth in document: (\d+)")
_SMALL_FILE = 100_000
_PIECE = 1 << 18  # characters
_LONGEST_LOG = 100  # after this many, libxml2 keeps quiet about further faults
_STRIDE = 16  # levels
_OPTIONS: dict[str, Any] = {
    "encoding": "utf-8",  # the text is decoded already, whatever its declaration says
    "resolve_entities": "internal",
    "load_dtd": False,
    "no_network": True,
    "huge_tree": True,
    "remove_comments": True,
    "remove_pis": True,
}


def parse_xml(source: Source, context: Context) -> Element:
    """The root element, without comments or processing instructions."""
    check_entities(source, context)
    data = _declaration_first(with_plain_markup(source.text)).encode("utf-8", "replace")
    parser = etree.XMLParser(**_OPTIONS)
    try:
        root = etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        if refusal := _first_fault(error, cast(Any, parser).error_log, source, context):
            raise refusal from None
        root = etree.fromstring(data, etree.XMLParser(**_OPTIONS, recover=True))
    _check_nesting(root, source, context)
    return root


def _first_fault(
    error: etree.XMLSyntaxError, log: Any, source: Source, context: Context
) -> SweethubError | None:
    """libxml2 wants a namespace to be a URI, but in RDF it is an IRI, and may hold an umlaut."""
    entries = log.filter_from_errors()
    for entry in entries:
        if entry.type_name != "WAR_NS_URI":
            origin = Origin(source, entry.line or 1, entry.column + 1)
            return _refusal(entry.message, origin, context)
    return None if entries and len(log) < _LONGEST_LOG else _refusal_of(error, source, context)


def stream_xml(
    source: Source, context: Context, tag: str, take: Callable[[Element], bool]
) -> Element:
    """Like `parse_xml`, but the tree need never be whole.

    Each element with this tag is offered to ``take`` soon after it ends, and leaves the tree if
    that says yes. Where entities may hold elements, or a namespace is no URI, none is offered.
    """
    text = _declaration_first(with_plain_markup(source.text))
    if not _can_stream(text):
        return parse_xml(source, context)
    check_entities(source, context)
    parser = etree.XMLPullParser(("end",), tag=tag, **_OPTIONS)
    taken = None
    try:
        for start in range(0, len(text) + 1, _PIECE):
            parser.feed(text[start : start + _PIECE].encode("utf-8", "replace"))
            ended = [cast(Element, element) for _, element in parser.read_events()]
            if ended:
                _check_nesting(ended[0].getroottree().getroot(), source, context)
            for element in ended:
                _discard(taken)  # only now: until then the parser could still add to its tail
                taken = element if take(element) else None
            context.progress(f"reading {source.name}: {start / (len(text) or 1):.0%}")
        root: Element = parser.close()
    except etree.XMLSyntaxError as error:
        raise _refusal_of(error, source, context) from None
    _discard(taken)
    _check_nesting(root, source, context)
    return root


def _can_stream(text: str) -> bool:
    if any("<" in entity[0][1:] or "&#" in entity[0] for entity in _INTERNAL_ENTITY.finditer(text)):
        return False
    entities = [double or single for _, double, single in _INTERNAL_ENTITY.findall(text)]
    namespaces = {quoted[1:-1] for quoted in _NAMESPACE.findall(text)}
    return all(map(_is_uri, namespaces.union(entities)))


def _is_uri(text: str) -> bool:
    try:
        etree.Element("probe", nsmap={"n": text or "empty"})
    except ValueError:
        return False
    return "&#" not in text


def _discard(element: Element | None) -> None:
    if element is not None and (parent := element.getparent()) is not None:
        element.clear()
        parent.remove(element)


def with_plain_markup(text: str) -> str:
    """No-break spaces in tags and in indentation made plain. Those in values stay."""

    def plain(found: re.Match[str]) -> str:
        tag, gap = found["tag"], found["gap"] or ""
        if tag is None:
            return found[0]
        opens = not tag.startswith(("</", "<?", "<!")) and not tag.endswith("/>")
        is_value = "\n" not in gap or (opens and text.startswith("</", found.end()))
        if is_value:
            return with_plain_spaces(tag, _QUOTED) + gap
        return with_plain_spaces(tag + gap, _QUOTED)

    return _MARKUP.sub(plain, text) if has_no_break_spaces(text) else text


def _declaration_first(text: str) -> str:
    """A declaration must come first, so blank lines move behind it and keep their count."""
    stripped = text.lstrip()
    skipped = text[: len(text) - len(stripped)]
    if skipped and stripped.startswith("<?xml"):
        return stripped.replace("?>", "?>" + skipped, 1)
    return text


def _refusal_of(error: etree.XMLSyntaxError, source: Source, context: Context) -> SweethubError:
    cause = re.sub(r", line \d+, column \d+$", "", error.msg or "the document is empty")
    return _refusal(cause, Origin(source, error.lineno or 1, (error.offset or 0) + 1), context)


def _refusal(cause: str, origin: Origin, context: Context) -> SweethubError:
    if too_deep := _EXCESSIVE_DEPTH.match(cause):  # libxml2 has a limit of its own
        if context.settings.limits.nesting < int(too_deep[1]):
            return context.over_limit("nesting", origin, "elements nest too deeply")
        message = f"elements nest more than {too_deep[1]} deep, which the XML parser cannot read"
        return LimitError(Diagnostic("limit-nesting", message, origin))
    return InputError(Diagnostic("xml-syntax", f"not well-formed XML: {cause}", origin))


def origin_of(element: Element, source: Source) -> Origin:
    return Origin(source, element.sourceline or 0)  # type: ignore[arg-type]


def check_entities(source: Source, context: Context) -> None:
    """Refuse external entities and runaway expansion. Call it before any other XML parser, too."""
    text = source.text
    if "<!ENTITY" not in text:
        return
    for external in _EXTERNAL_ENTITY.finditer(text):
        is_parameter, name = external.groups()
        if f"{'%' if is_parameter else '&'}{name};" in text:
            message = f"the entity {name!r} names another file, which is never read"
            origin = source.origin_at(external.start())
            remedy = "write its text in place, or include the file as a rule base"
            raise InputError(Diagnostic("xml-external-entity", message, origin, remedy))
    declared = reversed(list(_INTERNAL_ENTITY.finditer(text)))  # the first declaration counts
    values = {m[1]: _ESCAPED_MARK.sub("&", m[2] or m[3] or "") for m in declared}
    allowed = context.settings.limits.entity_expansion * max(len(text), _SMALL_FILE)
    if _expanded_size(text, values, {}, allowed) > allowed:
        origin = source.origin_at(text.index("<!ENTITY"))
        raise context.over_limit("entity_expansion", origin, "the entities expand too far")


def _expanded_size(text: str, values: dict[str, str], sizes: dict[str, int], allowed: int) -> int:
    size = len(text)
    for name in _REFERENCE.findall(text):
        if name in values and name not in sizes:
            sizes[name] = allowed + 1  # what an entity that contains itself comes to
            sizes[name] = _expanded_size(values[name], values, sizes, allowed)
        size += sizes.get(name, 0)
    return size


def _check_nesting(root: Element, source: Source, context: Context) -> None:
    level = [root]
    for left in range(context.settings.limits.nesting, 0, -_STRIDE):
        path = "/".join("*" * min(left, _STRIDE)) + "[*]"
        level = [inner for element in level for inner in cast(list[Element], element.xpath(path))]
        if not level:
            return
    raise context.over_limit("nesting", origin_of(level[0], source), "elements nest too deeply")
