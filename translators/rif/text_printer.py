"""RIF's abstract syntax as presentation syntax."""

import re
from collections.abc import Iterator

from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase
from sweethub.model.comments import file_comment
from sweethub.model.datatypes import DECIMAL, INTEGER, LANGUAGE_TAG, PLAIN_LITERAL, STRING
from sweethub.model.notation.terms import quoted
from sweethub.model.vocabulary import RESERVED_PREFIXES

from .comments import COMMENT, with_comment
from .constants import SYMBOL
from .dialects import SILK, TITLES
from .scanner import LOCAL_PART
from .syntax import IRI, LOCAL, NAME, QUANTIFIERS, STANDARD_PREFIXES, Node
from .writer import write_document

_WIDTH = 100
_INDENT = "  "
_INFIXES = {"Equal": "=", "Member": "#", "Subclass": "##", "slot": "->"}
_KEYWORDS = {"INeg": "Not", "actionVar": ""}
_NUMERALS = {INTEGER.text: r"-?[0-9]+", DECIMAL.text: r"-?[0-9]+\.[0-9]+"}
_NAME, _LOCAL_PART = re.compile(NAME), re.compile(LOCAL_PART)


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    document = write_document(kb, context)
    printer = _Printer(document.prefixes)
    lines = []
    for number, sentence in enumerate(document.sentences):
        context.check_time()
        if comment := document.comments.get(number):
            sentence.annotation = with_comment(sentence.annotation, comment)
        if sentence.priority:
            text = printer.sentence(sentence, _INDENT * 3)
            lines.append(f"{_INDENT * 2}Group {sentence.priority} (\n{text}{_INDENT * 2})\n")
        else:
            lines.append(printer.sentence(sentence, _INDENT * 2))
    slots = f'<http://purl.org/dc/terms/conformsTo> -> "{TITLES[document.dialect]}"'
    if comment := file_comment(kb):
        slots += f"\n{_INDENT * 2}<{COMMENT}> -> {quoted(comment)}"
    yield f"(* _document[{slots}] *)\nDocument(\n"
    if document.dialect == SILK:
        yield "  Dialect(SILK)\n"
    for name, namespace in sorted(printer.used_prefixes.items()):
        yield f"  Prefix({name} <{namespace}>)\n"
    yield "  Group(\n"
    yield from lines
    yield "  )\n)\n"


class _Printer:
    def __init__(self, own_prefixes: dict[str, str]) -> None:
        prefixes = {name: iri for name, iri in own_prefixes.items() if _NAME.fullmatch(name)}
        for name, iri in {**STANDARD_PREFIXES, **RESERVED_PREFIXES, "sym": SYMBOL}.items():
            if iri not in prefixes.values():
                prefixes.setdefault(name, iri)
        self._prefixes = sorted(prefixes.items(), key=lambda prefix: -len(prefix[1]))
        self.used_prefixes: dict[str, str] = {}
        self._leaves: dict[Node, str] = {}

    def sentence(self, node: Node, indent: str) -> str:
        text = self._laid_out(node, indent)
        if node.annotation:
            return f"{indent}(* {self._joined(node.annotation)} *)\n{text}"
        return text

    def _laid_out(self, node: Node, indent: str, text: str = "") -> str:
        """On one line if it fits, else with a line for the clause and then for each condition.

        ``text`` is that one line, if it is known.
        """
        if node.tag == "Forall":
            opening = f"{indent}Forall {self._joined(node.parts[:-1])} ("
            clause = self._clause(node.parts[-1])
            if len(line := f"{opening}{clause})") <= _WIDTH:
                return line + "\n"
            inside = self._laid_out(node.parts[-1], indent + _INDENT, clause)
            return f"{opening}\n{inside}{indent})\n"
        line = indent + (text or self._clause(node))
        if len(line) > _WIDTH and node.tag == "Implies" and node.parts[1].tag == "Do":
            asked, done = (self._spread(part, indent) for part in node.parts)
            return f"{indent}If {asked}\n{indent}Then {done}\n"
        if len(line) > _WIDTH and node.tag == "Implies" and node.parts[0].tag == "And":
            condition, conclusion = node.parts
            inside = "".join(f"{indent}{_INDENT}{self._text(part)}\n" for part in condition.parts)
            return f"{indent}{self._text(conclusion)} :- And(\n{inside}{indent})\n"
        return line + "\n"

    def _spread(self, node: Node, indent: str) -> str:
        if node.tag not in ("And", "Do"):
            return self._text(node)
        inside = "".join(f"{indent}{_INDENT}{self._text(part)}\n" for part in node.parts)
        return f"{node.tag}(\n{inside}{indent})"

    def _clause(self, node: Node) -> str:
        if node.tag == "Implies" and node.parts[1].tag != "Do":
            return f"{self._text(node.parts[1])} :- {self._text(node.parts[0])}"
        return self._text(node)

    def _joined(self, nodes: tuple[Node, ...]) -> str:
        return " ".join([self._leaves.get(node) or self._text(node) for node in nodes])

    def _text(self, node: Node) -> str:
        parts = node.parts
        match node.tag:
            case "Const":
                if node not in self._leaves:
                    self._leaves[node] = self._constant(node.text, node.datatype)
                return self._leaves[node]
            case "Atom" | "Expr":
                return f"{self._text(parts[0])}({self._joined(parts[1:])})"
            case "Var":
                name = node.text if _NAME.fullmatch(node.text) else quoted(node.text)
                return self._leaves.setdefault(node, "?" + name)
            case "Name":
                return node.text
            case "Frame":
                return f"{self._text(parts[0])}[{self._joined(parts[1:])}]"
            case tag if tag in _INFIXES:
                return f"{self._text(parts[0])} {_INFIXES[tag]} {self._text(parts[1])}"
            case tag if tag in QUANTIFIERS:
                return f"{tag} {self._joined(parts[:-1])} ({self._clause(parts[-1])})"
            case "Implies":
                return f"If {self._text(parts[0])} Then {self._text(parts[1])}"
            case "Naf" | "Neg":
                return f"{node.tag} {self._text(parts[0])}"
            case "Aggregate":
                inside = f"{self._joined(parts[1:-1])} | {self._text(parts[-1])}"
                return f"{parts[0].text.title()}{{{inside.lstrip()}}}"
            case "rest":
                return f"| {self._text(parts[0])}"
        return f"{_KEYWORDS.get(node.tag, node.tag)}({self._joined(parts)})"

    def _constant(self, text: str, datatype: str) -> str:
        if datatype == IRI:
            return self._iri(text)
        if datatype == LOCAL:
            return "_" + text
        if datatype in _NUMERALS and re.fullmatch(_NUMERALS[datatype], text):
            return text
        if datatype == STRING.text:
            return quoted(text)
        string, mark, language = text.rpartition("@")
        if datatype == PLAIN_LITERAL.text and mark and re.fullmatch(LANGUAGE_TAG, language):
            return f"{quoted(string)}@{language}"
        return f"{quoted(text)}^^{self._iri(datatype)}"

    def _iri(self, text: str) -> str:
        for name, namespace in self._prefixes:
            if text.startswith(namespace) and _LOCAL_PART.fullmatch(text, len(namespace)):
                self.used_prefixes[name] = namespace
                return f"{name}:{text.removeprefix(namespace)}"
        return f"<{text}>"
