"""Drawing a graph as DOT, Mermaid or SVG. Whatever a label holds, it is shown as text."""

import re
import shutil
import subprocess
import textwrap
from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model.errors import Diagnostic, EngineError
from sweethub.model.records import record

_WRAP = 60
_LONGEST_LABEL = 1500  # Graphviz refuses a string of more than 16 KB, and escapes take room
_FILLS = {
    "good": "#dcf3e1",
    "bad": "#fbe0de",
    "doubt": "#fdf0c8",
    "plain": "#f1f3f5",
    "focus": "#dbe9ff",
    "": "#ffffff",
}
_DOT_LINES = {
    "solid": "",
    "dashed": ", style=dashed",
    "bold": ', penwidth=2, color="#1f5fbf"',
    "conflict": ', dir=both, arrowhead=tee, arrowtail=tee, style=dashed, color="#c0392b"',
}
_MERMAID_LINES = {"solid": "-->", "dashed": "-.->", "bold": "==>", "conflict": "x-.-x"}


@record()
class Node:
    lines: Sequence[str]
    fill: str = ""
    width: int = _WRAP


@record()
class Edge:
    """From and to the nodes at these positions."""

    start: int
    end: int
    label: str = ""
    line: str = "solid"


@record()
class Diagram:
    """With ``is_packed``, parts that no edge joins are arranged to fill a screen, not one row."""

    nodes: Sequence[Node]
    edges: Sequence[Edge]
    direction: str = "LR"
    is_packed: bool = False

    def part(self, kept: Collection[int]) -> "Diagram":
        """The nodes at these positions, and the edges between them."""
        places = {old: new for new, old in enumerate(sorted(kept))}
        edges = [
            replace(edge, start=places[edge.start], end=places[edge.end])
            for edge in self.edges
            if edge.start in places and edge.end in places
        ]
        return replace(self, nodes=[self.nodes[old] for old in places], edges=edges)


def visible(text: str) -> str:
    """The text with an escape for each character that a terminal or a page would act on."""
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def _wrapped(lines: Sequence[str], width: int) -> Iterator[str]:
    room = _LONGEST_LABEL // max(len(lines), 1)
    for line in map(visible, lines):
        line = line if len(line) <= room else line[:room] + "..."
        yield from textwrap.wrap(
            line, width, break_on_hyphens=False, break_long_words=width >= _WRAP
        )


def _dot_label(lines: Sequence[str], width: int = _WRAP) -> str:
    # Graphviz reads entities and backslash sequences even inside quotes.
    escaped = (
        re.sub(r'["\\]', r"\\\g<0>", line).replace("&", "&amp;") for line in _wrapped(lines, width)
    )
    return '"' + "\\n".join(escaped) + '"'


def as_dot(diagram: Diagram) -> str:
    lines = [
        "digraph {",
        f"  rankdir={diagram.direction};",
        '  node [shape=box, style="rounded,filled", fontname="Helvetica", fontsize=11];',
        '  edge [fontname="Helvetica", fontsize=10];',
    ]
    if diagram.is_packed:
        lines.append('  pack=16; packmode="graph"; ranksep=0.3;')
    for number, node in enumerate(diagram.nodes):
        label, fill = _dot_label(node.lines, node.width), _FILLS[node.fill]
        lines.append(f'  n{number} [label={label}, fillcolor="{fill}"];')
    for edge in diagram.edges:
        looks = f"label={_dot_label([edge.label])}{_DOT_LINES[edge.line]}"
        if diagram.is_packed:
            looks += ", minlen=2"  # in a packed graph, a shorter edge loses its label
        lines.append(f"  n{edge.start} -> n{edge.end} [{looks}];")
    return "\n".join([*lines, "}\n"])


def _mermaid_label(lines: Sequence[str], width: int = _WRAP) -> str:
    # Mermaid reads HTML, Markdown, icons and formulas in labels, so few characters are left bare.
    special = re.compile(r"[^\w ,./?()-]|(?<![^\W_])_|_(?![^\W_])")
    escaped = (
        special.sub(lambda found: f"#{ord(found[0])};", line) for line in _wrapped(lines, width)
    )
    return '"' + "<br>".join(escaped) + '"'


def as_mermaid(diagram: Diagram) -> str:
    lines = [f"flowchart {diagram.direction}"]
    for number, node in enumerate(diagram.nodes):
        lines.append(f"  n{number}({_mermaid_label(node.lines, node.width)})")
        if node.fill:
            lines.append(f"  style n{number} fill:{_FILLS[node.fill]},color:#000")
    for edge in diagram.edges:
        label = f"|{_mermaid_label([edge.label])}|" if edge.label else ""
        lines.append(f"  n{edge.start} {_MERMAID_LINES[edge.line]}{label} n{edge.end}")
    return "\n".join([*lines, ""])


def as_svg(diagram: Diagram, context: Context) -> str:
    program = shutil.which("dot")
    if program is None:
        message = "SVG is drawn by Graphviz, and its program `dot` is not on the PATH"
        remedy = "install Graphviz, or use --format dot or --format mermaid"
        raise EngineError(Diagnostic("missing-engine", message, remedy=remedy))
    try:
        done = subprocess.run(
            [program, "-Tsvg"],
            input=as_dot(diagram),
            capture_output=True,
            encoding="utf-8",
            timeout=context.seconds_left(),
            check=False,
        )
    except subprocess.TimeoutExpired:
        raise context.timed_out() from None
    except OSError as error:
        raise EngineError(Diagnostic("engine-failed", f"Graphviz failed: {error}")) from None
    if done.returncode:
        raise EngineError(Diagnostic("engine-failed", f"Graphviz failed: {done.stderr.strip()}"))
    return done.stdout
