"""The one way to parse XML. It never reads a DTD or an entity from outside the file."""

import re
from collections.abc import Callable, Iterator
from typing import Any, cast

from lxml import etree

from sweethub.jobs.context import Context
from sweethub.model import Origin, Source
from sweethub.model.errors import Diagnostic, InputError, LimitError, SweethubError

from .decoding import has_no_break_spaces, with_plain_spaces
from .xml_twins import Cut, Learn, Twins, cut_at_leaves, is_whole_element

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
# No element can nest deeper than this count.
_SIZE: Any = etree.XPath("count(ancestor::*) + count(descendant-or-self::*)")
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
    source: Source, context: Context, tag: str, take: Callable[[Element], bool], learn: Learn
) -> Element:
    """Like `parse_xml`, but the tree need never be whole.

    Each element with this tag is offered to ``take`` soon after it ends, and leaves the tree if
    that says yes. One that was taken may be shown to ``learn``, whose result then reads its twins.
    Where entities may hold elements, or a namespace is no URI, none is offered.
    """
    text = _declaration_first(with_plain_markup(source.text))
    if not _can_stream(text):
        return parse_xml(source, context)
    check_entities(source, context)
    try:
        root = _Stream(source, context, tag, take, learn).read(text)
    except etree.XMLSyntaxError as error:
        raise _refusal_of(error, source, context) from None
    _check_nesting(root, source, context)
    return root


class _Stream:
    def __init__(
        self,
        source: Source,
        context: Context,
        tag: str,
        take: Callable[[Element], bool],
        learn: Learn,
    ) -> None:
        self._source, self._context, self._take, self._learn = source, context, take, learn
        self._parser = etree.XMLPullParser(("end",), tag=tag, **_OPTIONS)
        self._name = tag.rpartition("}")[2]
        self._taken: Element | None = None
        self._twins = Twins(None, learn)

    def read(self, text: str) -> Element:
        fed = start = reported = 0  # the text between the first two is twins
        line, is_after_sibling = 1, False
        for end in _ends(text, self._name):
            written = text[start:end]
            cut = cut_at_leaves(written)
            if not (is_after_sibling and self._twins.read(cut, line)):
                self._feed(_blank(text, fed, start))
                is_after_sibling = self._parse(written, cut)
                fed = end
            start, line = end, line + written.count("\n")
            if start >= reported:
                self._context.progress(f"reading {self._source.name}: {start / len(text):.0%}")
                reported = start + _PIECE
        self._feed(_blank(text, fed, start) + text[start:])
        self._parser.feed(b"")  # or lxml would not know that an empty text is a document
        root: Element = self._parser.close()
        _discard(self._taken)
        return root

    def _parse(self, written: str, cut: Cut) -> bool:
        """Say whether the text was one element, which was taken. Only then may a twin follow."""
        name = written[written.rfind("</") + 2 : -1]
        if not (self._feed(written) and is_whole_element(written, name)) or self._taken is None:
            return False
        if (parent := self._taken.getparent()) is not self._twins.parent:
            self._twins = Twins(parent, self._learn)
        self._twins.note(cut, self._taken)
        return True

    def _feed(self, text: str) -> bool:
        """Say whether an element with the tag has ended."""
        has_ended = False
        for start in range(0, len(text), _PIECE):
            self._parser.feed(text[start : start + _PIECE].encode("utf-8", "replace"))
            for _, ended in self._parser.read_events():
                element, has_ended = cast(Element, ended), True
                _discard(self._taken)  # only now: until then the parser could still add to its tail
                if _SIZE(element) > self._context.settings.limits.nesting:
                    _check_nesting(element.getroottree().getroot(), self._source, self._context)
                self._taken = element if self._take(element) else None
        return has_ended


def _ends(text: str, name: str) -> Iterator[int]:
    """Where the first end tag with this local name ends, and each like it, even in a comment."""
    if first := re.search(rf"</([\w.-]+:)?{name}>", text):
        yield from map(re.Match.end, re.finditer(re.escape(first[0]), text))


def _blank(text: str, start: int, end: int) -> str:
    """White space in place of a part of the text, which leaves the parser at the same place."""
    last_line = max(start, text.rfind("\n", start, end) + 1)
    return "\n" * text.count("\n", start, end) + " " * (end - last_line)


def _can_stream(text: str) -> bool:
    declared = list(_INTERNAL_ENTITY.finditer(text)) if "<!ENTITY" in text else []
    if any("<" in entity[0][1:] or "&#" in entity[0] for entity in declared):
        return False
    entities = [entity[2] or entity[3] or "" for entity in declared]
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


def child_elements(element: Element) -> list[Element]:
    """A slice takes half the time of an iterator."""
    return element[:]  # type: ignore[index,return-value]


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
