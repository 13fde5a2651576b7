"""RIF's abstract syntax as XML."""

import re
from collections.abc import Iterator
from itertools import count

from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase
from sweethub.model.comments import xml_comment, xml_ending, xml_heading

from ..common.plain_names import with_plain_names
from .dialects import PRD, SILK, TITLES
from .syntax import LEAVES, RIF, ROLE_NODES, ROLES, Node
from .writer import write_document

_ESCAPES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", '"': "&quot;", "\r": "&#13;"})
_ESCAPED = re.compile(f"[{''.join(map(chr, _ESCAPES))}]")
_SEQUENCES = ("args", "items", "actions")
_CONNECTIVES = frozenset({"And", "Or", "Implies"})
_ATOMIC = frozenset({"Atom", "Frame", "Member", "Subclass", "Equal", "External"})
_GAP = "\0"  # no markup holds this
_INDENT = "  "
# Deeper parts are not indented further, lest the file grow with the square of their depth.
_WIDEST_INDENT = 80


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    if context.settings.dialect != PRD:
        kb = with_plain_names(kb, context, of_iris=True)
    document = write_document(kb, context, in_tables=True)
    attributes = [f'xmlns="{RIF}"', *(['dialect="SILK"'] if document.dialect == SILK else [])]
    attributes += [
        f'xmlns:{name}="{_escaped(namespace)}"'
        for name, namespace in document.prefixes.items()
        if _declarable(name, namespace)
    ]
    yield f'<?xml version="1.0" encoding="UTF-8"?>\n<!-- {TITLES[document.dialect]} -->\n'
    yield xml_heading(kb)
    yield f"<Document {' '.join(attributes)}>\n  <payload>\n    <Group>\n"
    printer = _Printer()
    for number, sentence in enumerate(document.sentences):
        context.check_time()
        if number in document.comments:
            yield xml_comment(document.comments[number], _INDENT * 3)
        if sentence.tag == "Table":
            for text in printer.table(*sentence.parts):
                context.check_time()
                yield text
        else:
            yield printer.group(sentence) if sentence.priority else printer.sentence(sentence)
    yield "    </Group>\n  </payload>\n</Document>\n" + xml_ending(kb)


def _escaped(text: str) -> str:
    return text.translate(_ESCAPES) if _ESCAPED.search(text) else text


def _declarable(name: str, namespace: str) -> bool:
    """Namespace declarations carry the author's prefixes, where XML parsers accept them."""
    plain_iri = r"(?!http://www.w3.org/(XML|2000/xmlns))[a-z]+:(//[\w.-]+(?=/|#))?[\w./~-]*[#:]?"
    return bool(
        re.fullmatch(r"(?!xml)[a-z_][\w.-]*", name, re.ASCII | re.IGNORECASE)
        and re.fullmatch(plain_iri, namespace, re.ASCII)
    )


def _roles(node: Node) -> Iterator[tuple[str, tuple[Node, ...]]]:
    """The role elements of a node, each with its content."""
    for part in node.annotation:
        yield "id" if part.tag == "Const" else "meta", (part,)
    parts = [part for part in node.parts if part.tag not in ROLE_NODES]
    if node.tag == "Retract":
        yield "target", node.parts
        return
    if node.tag == "Do":
        yield from ((part.tag, part.parts) for part in node.parts if part.tag == "actionVar")
        yield "actions", tuple(parts)
        return
    roles = [role for role in ROLES[node.tag] if role.rstrip("?*+") not in ROLE_NODES]
    # At most one role varies in length; it takes the parts that the others leave.
    spare = len(parts) - sum(role.isalpha() for role in roles)
    for role in roles:
        name, length = role.rstrip("?*+"), 1 if role.isalpha() else spare
        content, parts = parts[:length], parts[length:]
        if name not in _SEQUENCES:
            yield from ((name, (part,)) for part in content)
        elif content:
            yield name, tuple(content)
    yield from ((part.tag, part.parts) for part in node.parts if part.tag in ROLE_NODES)


def _take_apart(node: Node, shape: list[object], leaves: list[Node]) -> None:
    shape += (node.tag, len(node.annotation), len(node.parts))
    for part in node.annotation + node.parts:
        if part.tag in LEAVES:
            shape.append(None)
            leaves.append(part)
        else:
            _take_apart(part, shape, leaves)


class _Printer:
    def __init__(self) -> None:
        self._leaves: dict[Node, str] = {}
        self._seen: set[int] = set()
        # For a shape: the markup with a gap after each piece, and the leaf that goes into each gap.
        self._templates: dict[tuple[object, ...], tuple[list[str], list[int]]] = {}

    def sentence(self, node: Node) -> str:
        return self._by_shape("sentence", node, _INDENT * 3)

    def table(self, first: Node, args: Node) -> Iterator[str]:
        name, width = self._leaf(first.parts[0]), len(first.parts) - 1
        start, *rest = self._template("sentence", first, _INDENT * 3)[0][::2]
        start, layout = start + name, "%s".join(rest)
        texts = map(self._leaf, args.parts)
        for row in zip(*[texts] * width, strict=True):
            yield start + layout % row

    def _by_shape(self, role: str, node: Node, indent: str) -> str:
        """Most formulas differ from an earlier one only in their leaves, and get its layout."""
        outline: list[object] = [role, indent]
        leaves: list[Node] = []
        _take_apart(node, outline, leaves)
        shape = tuple(outline)
        if (template := self._templates.get(shape)) is None:
            if hash(shape) not in self._seen or not leaves:
                self._seen.add(hash(shape))
                return self._role(role, (node,), indent)
            template = self._templates[shape] = self._template(role, node, indent)
        pieces, order = template
        pieces[1::2] = [self._leaf(leaves[index]) for index in order]
        return "".join(pieces)

    def _template(self, role: str, formula: Node, indent: str) -> tuple[list[str], list[int]]:
        numbers = count()

        def blanked(node: Node) -> Node:
            if node.tag in LEAVES:
                self._leaves[blank := Node(node.tag)] = f"{_GAP}{next(numbers)}{_GAP}"
                return blank
            annotation = tuple(map(blanked, node.annotation))
            return Node(node.tag, tuple(map(blanked, node.parts)), annotation=annotation)

        pieces = self._role(role, (blanked(formula),), indent).split(_GAP)
        return pieces, list(map(int, pieces[1::2]))

    def group(self, node: Node) -> str:
        """A rule in a group of its own, which gives it its priority."""
        outer, inner = _INDENT * 3, _INDENT * 4
        return (
            f"{outer}<sentence><Group>\n"
            f"{inner}<behavior><Priority>{node.priority}</Priority></behavior>\n"
            f"{self._role('sentence', (node,), inner)}{outer}</Group></sentence>\n"
        )

    def _role(self, name: str, content: tuple[Node, ...], indent: str) -> str:
        is_ordered = name in _SEQUENCES or len(content) > 1
        opening = f'<{name} ordered="yes">' if is_ordered else f"<{name}>"
        if len(content) == 1 and content[0].tag not in ROLES:
            return f"{indent}{opening}{self._leaf(content[0])}</{name}>\n"
        inner = (indent + _INDENT)[:_WIDEST_INDENT]
        lines = "".join([self._element(node, inner) for node in content])
        return f"{indent}{opening}\n{lines}{indent}</{name}>\n"

    def _element(self, node: Node, indent: str) -> str:
        if node.tag not in ROLES:
            return f"{indent}{self._leaf(node)}\n"
        inner = indent + _INDENT
        lines = []
        for name, content in _roles(node):
            if node.tag in _CONNECTIVES and len(content) == 1 and content[0].tag in _ATOMIC:
                lines.append(self._by_shape(name, content[0], inner))
            else:
                lines.append(self._role(name, content, inner))
        if not lines:
            return f"{indent}<{node.tag}/>\n"
        return f"{indent}<{node.tag}>\n{''.join(lines)}{indent}</{node.tag}>\n"

    def _leaf(self, node: Node) -> str:
        if node not in self._leaves:
            typed = f' type="{_escaped(node.datatype)}"' if node.tag == "Const" else ""
            self._leaves[node] = f"<{node.tag}{typed}>{_escaped(node.text)}</{node.tag}>"
        return self._leaves[node]
