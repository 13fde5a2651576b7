"""RIF's XML syntax to its abstract syntax."""

import re
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain
from operator import call
from typing import cast

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Source
from sweethub.model.datatypes import PLAIN_LITERAL, STRING
from sweethub.reading.xml_comments import keep_xml_comments
from sweethub.reading.xml_input import WHITE_SPACE, Element, child_elements, origin_of, stream_xml
from sweethub.reading.xml_twins import ReadTwin

from ..common.stencils import Stencil
from .constants import resolved
from .reader import read_document
from .syntax import (
    IRI,
    LEAVES,
    LOCAL,
    RIF,
    ROLE_NODES,
    ROLES,
    Document,
    MalformedError,
    Node,
    bare_document,
    const,
    priority_of,
)

_NAMESPACE = f"{{{RIF}}}"
_XML_LANG = "{http://www.w3.org/XML/1998/namespace}lang"
_PREFIX_ENTITY = r"""<!ENTITY\s+(\w+)\s+["'](\w+:[^"'&]*[#/])["']"""
_ANNOTATIONS = ("id", "meta")
_SEQUENCES = ("args", "items", "actions")
_PAIRS = ("slot", "actionVar")
_ROLE_NAMES = {tag: [role.rstrip("?*+") for role in roles] for tag, roles in ROLES.items()}
_KNOWN_TAGS = {_NAMESPACE + tag: tag for tag in chain(ROLES, *_ROLE_NAMES.values(), LEAVES)}
_GROUP, _SENTENCE = _NAMESPACE + "Group", _NAMESPACE + "sentence"
_AROUND_SENTENCES = {_GROUP, _SENTENCE, _NAMESPACE + "payload", _NAMESPACE + "Document"}


def read(source: Source, sink: Sink, context: Context) -> None:
    keep_xml_comments(source, {tag.removeprefix(_NAMESPACE) for tag in _AROUND_SENTENCES})
    read_document(parse(source, context), source, sink, context)


def parse(source: Source, context: Context) -> Document:
    return _Parser(source, context).document()


class _MisplacedError(MalformedError):
    def __init__(self, element: Element, message: str, remedy: str = "") -> None:
        super().__init__(message, remedy)
        self.element = element


def _tag(element: Element) -> str:
    tag = element.tag
    if known := _KNOWN_TAGS.get(tag):
        return known
    tag = tag if isinstance(tag, str) else "entity reference"
    if not tag.startswith(_NAMESPACE):
        message = f"the element <{tag.rpartition('}')[2]}> is not in RIF's namespace"
        raise _MisplacedError(element, message, f'declare xmlns="{RIF}"')
    return tag.removeprefix(_NAMESPACE)


def _roles(element: Element, tag: str) -> dict[str, list[Element]]:
    """The children of a class element by role, in the order of the abstract syntax."""
    found: dict[str, list[Element]] = {name: [] for name in (*_ANNOTATIONS, *_ROLE_NAMES[tag])}
    for child in element:
        if (role := _tag(child)) not in found:
            expected = ", ".join(f"<{name}>" for name in _ROLE_NAMES[tag])
            raise _MisplacedError(child, f"<{tag}> cannot hold <{role}>", f"it holds {expected}")
        found[role].append(child)
    for role, name in zip(ROLES[tag], _ROLE_NAMES[tag], strict=True):
        if not found[name] and role[-1] not in "?*":
            raise _MisplacedError(element, f"<{tag}> needs <{name}>")
        if len(found[name]) > 1 and role[-1] not in "*+":
            raise _MisplacedError(found[name][1], f"<{tag}> holds only one <{name}>")
    return found


def _content(role: Element, name: str) -> list[Element]:
    if (text := role.text) and not text.isspace():
        raise _MisplacedError(role, f"<{name}> holds elements, not text")
    content = child_elements(role)
    count = 2 if name in _PAIRS or (name == "target" and len(content) == 2) else 1
    if len(content) != count and name not in _SEQUENCES:
        raise _MisplacedError(role, f"<{name}> holds {count} element(s), not {len(content)}")
    return content


def _text(element: Element) -> str:
    """The text of a Const or Var, which may follow an annotation."""
    if not len(element):
        return element.text or ""
    for child in element:
        if _tag(child) not in _ANNOTATIONS:
            raise _MisplacedError(child, f"<{_tag(element)}> holds text, not <{_tag(child)}>")
    return (element.text or "").strip() + (element[-1].tail or "")


class _Parser:
    def __init__(self, source: Source, context: Context) -> None:
        self._source = source
        self._context = context
        self._has_bases = "xml:base" in source.text
        self._leaves: dict[tuple[str, str, str], Node] = {}  # equal ones are one node
        self._sentences: list[Node] = []
        self._unranked: dict[Element | None, list[Node]] = {}  # those of each group, until it ends
        self._strategies: list[Node] = []
        self._group: Element | None = None  # the latest that sentences were taken from
        # While a shape is learnt, a node of its own stands for each leaf.
        self._holes: dict[Element, Node] = {}

    def document(self) -> Document:
        root = stream_xml(self._source, self._context, _SENTENCE, self._take, self._learn)
        try:
            document = self._root(root)
        except MalformedError as error:
            self._report(error, root)
            return Document()
        document.strategies = self._strategies
        text = self._source.text
        entities = re.findall(_PREFIX_ENTITY, text) if "<!ENTITY" in text else []
        document.prefixes = {**dict(entities), **{n: iri for n, iri in root.nsmap.items() if n}}
        return document

    def _take(self, role: Element) -> bool:
        """Read a sentence of the document as soon as it ends."""
        group = role.getparent()
        if group is None or group.tag != _GROUP:
            return False
        if group is not self._group:
            if any(outer.tag not in _AROUND_SENTENCES for outer in group.iterancestors()):
                return False
            self._group = group
        self._read_sentence(role)
        return True

    def _report(self, error: MalformedError, around: Element) -> None:
        element = error.element if isinstance(error, _MisplacedError) else around
        self._context.error(
            "rif-syntax", str(error), origin_of(element, self._source), error.remedy
        )

    def _root(self, root: Element) -> Document:
        if _tag(root) == "Group":
            self._read_group(root)
            return Document(self._sentences)
        if _tag(root) != "Document":
            return bare_document(self._node(root))
        roles = _roles(root, "Document")
        imports = [self._only(role, "directive", "Import") for role in roles["directive"]]
        for role in roles["payload"]:
            self._read_group(self._only(role, "payload", "Group"))
        return Document(self._sentences, [self._import(element) for element in imports])

    def _only(self, role: Element, name: str, expected: str) -> Element:
        (element,) = _content(role, name)
        if _tag(element) != expected:
            raise _MisplacedError(element, f"<{name}> holds <{expected}>, not <{_tag(element)}>")
        return element

    def _import(self, element: Element) -> Node:
        roles = _roles(element, "Import")
        texts = ["".join(map(str, e.itertext())) for e in (*roles["location"], *roles["profile"])]
        parts = tuple(
            const(resolved(text.strip(WHITE_SPACE), self._base(element))) for text in texts
        )
        return Node("Import", parts, line=origin_of(element, self._source).line)

    def _read_group(self, group: Element) -> None:
        """Read what is left of it. Its sentences get its priority, or else that of an outer one."""
        for role in _roles(group, "Group")["sentence"]:
            self._read_sentence(role)
        sentences = self._unranked.pop(group, [])
        if (priority := self._behavior(group)) is not None:
            for sentence in sentences:
                sentence.priority = priority
        else:
            outer = next(group.iterancestors(_GROUP), None)
            self._unranked.setdefault(outer, []).extend(sentences)

    def _behavior(self, group: Element) -> int | None:
        """The group's own priority. Its strategy is noted on the way."""
        priority = None
        for part in group.iterfind(f"{_NAMESPACE}behavior/*"):
            text, line = (part.text or "").strip(), origin_of(part, self._source).line
            if _tag(part) != "Priority":
                self._strategies.append(Node("Const", text=text, line=line))
                continue
            try:
                priority = priority_of(text)
            except MalformedError as error:
                self._report(error, part)
        return priority

    def _read_sentence(self, role: Element) -> None:
        try:
            (element,) = _content(role, "sentence")
            if _tag(element) == "Group":
                self._read_group(element)
            else:
                self._add(self._node(element), role.getparent())
        except MalformedError as error:
            self._report(error, role)

    def _add(self, sentence: Node, group: Element | None) -> None:
        self._context.check_time()
        self._sentences.append(sentence)
        self._unranked.setdefault(group, []).append(sentence)

    def _learn(self, role: Element, leaves: list[tuple[Element, str]]) -> ReadTwin | None:
        try:
            self._holes = {leaf: Node(_tag(leaf)) for leaf, _ in leaves if _tag(leaf) in LEAVES}
            (element,) = _content(role, "sentence")
            if len(self._holes) < len(leaves) or _tag(element) in ("Group", *LEAVES):
                return None
            numbers = {id(hole): number for number, hole in enumerate(self._holes.values())}
            stencil = Stencil(
                self._node(element), len(leaves), lambda part: numbers.get(id(part)), _node_fields
            )
            readers = [self._leaf_reader(leaf, start) for leaf, start in leaves]
            return partial(self._read_twin, stencil, readers, role.getparent())
        except MalformedError:
            return None
        finally:
            self._holes = {}

    def _read_twin(
        self,
        stencil: Stencil[Node],
        readers: list[Callable[[str], Node]],
        group: Element | None,
        texts: Sequence[str],
        line: int,
    ) -> bool:
        try:
            sentence = stencil.fill(list(map(call, readers, texts)))
        except MalformedError:
            return False
        sentence.line = line
        self._add(sentence, group)
        return True

    def _node(self, element: Element) -> Node:
        tag = _tag(element)
        if tag not in ROLES:
            return self._holes.get(element) or self._leaf(element, tag)
        parts: list[Node] = []
        annotation: tuple[Node, ...] = ()
        for name, roles in _roles(element, tag).items():
            for role in roles:
                content = tuple(map(self._node, _content(role, name)))
                if name in _ANNOTATIONS:
                    annotation += content
                elif name in ROLE_NODES:
                    parts.append(Node(name, content))
                elif name == "declare" and content[0].tag != "Var":
                    raise _MisplacedError(role, "<declare> holds a <Var>")
                else:
                    parts += content
        line = cast(int, element.sourceline or 0)
        return Node(tag, tuple(parts), line=line, annotation=annotation)

    def _leaf(self, element: Element, tag: str) -> Node:
        if tag not in LEAVES:
            message = f"<{tag}> is not a construct of RIF Core, BLD, PRD or SILK"
            raise _MisplacedError(element, message)
        text = _text(element)
        if tag != "Const" and not text.strip():
            raise _MisplacedError(element, f"<{tag}> needs a name")
        return self._leaf_reader(element)(text)

    def _leaf_reader(self, element: Element, start: str = "") -> Callable[[str], Node]:
        """How the text that follows ``start`` is read in such an element."""
        tag, datatype, language, base = _tag(element), "", None, None
        if tag == "Const":
            if (stated := element.get("type")) is None:
                remedy = f'add type="{IRI}" for an IRI'
                raise _MisplacedError(element, "<Const> needs a type", remedy)
            datatype, language, base = stated, element.get(_XML_LANG), self._base(element)
        return partial(self._new_leaf, start, tag, datatype, language, base)

    def _new_leaf(
        self, start: str, tag: str, datatype: str, language: str | None, base: str | None, text: str
    ) -> Node:
        text = start + text
        if datatype == IRI:
            text = resolved(text.strip(WHITE_SPACE), base)
        elif datatype == LOCAL or tag != "Const":
            text = text.strip()
        elif language and datatype in (STRING.text, PLAIN_LITERAL.text):
            text, datatype = f"{text.removesuffix('@')}@{language}", PLAIN_LITERAL.text
        if not text and tag != "Const":
            raise MalformedError(f"<{tag}> needs a name")
        key = (tag, text, datatype)
        return self._leaves.get(key) or self._leaves.setdefault(key, Node(tag, (), text, datatype))

    def _base(self, element: Element) -> str | None:
        return (element.base if self._has_bases else None) or self._context.settings.base


def _node_fields(part: object) -> tuple[type[Node], tuple[object, ...]] | None:
    """A twin's sentence alone gets its line, which is the only one that messages give."""
    if not isinstance(part, Node):
        return None
    fields = (part.tag, part.parts)
    return Node, (*fields, "", "", 0, 0, part.annotation) if part.annotation else fields
