"""What `graph` draws."""

import re
import shutil

import pytest
from lxml import etree

from tests.support import cli, require

MARKUP = """'<b>"x"</b> &amp; `y` \\\\N'"""


def drawn(text, *options):
    """The edges, each as the first words of its two ends and its label."""
    dot = cli("graph", "-", *options, input=text).stdout
    names = dict(re.findall(r'^  (n\d+) \[label="((?:neg )?[^ "\\]+)', dot, re.MULTILINE))
    edges = re.findall(r'(n\d+) -> (n\d+) \[label="([^"]*)"', dot)
    return {(names[start], names[end], label) for start, end, label in edges}


def test_dependencies():
    text = "p(?N) :- q, naf r, ?N = count{?X | s(?X)}, lessThan(?N,3). neg p(1)."
    assert drawn(text) == {
        ("q/0", "p/1", ""),
        ("r/0", "p/1", "naf"),
        ("s/1", "p/1", "aggregate"),
        ("p/1", "neg p/1", ""),
    }


@pytest.mark.parametrize(
    ("more", "edges"),
    [
        ("{b} neg p(1) :- d.", {("{a}", "{b}", "conflict")}),
        ("{b} neg p(2) :- d.", set()),
        ("{b} neg p(1). overrides(b,a).", {("{b}", "{a}", "overrides")}),
        ("{b} neg p(1). overrides(b,a) :- d.", {("{b}", "{a}", "may override")}),
        ("{strict} neg p(1).", {("{strict}", "{a}", "strict")}),
        ("{b} p(2). !- p(?X) and p(?Y) | ?X != ?Y.", {("{a}", "{b}", "conflict")}),
    ],
)
def test_conflicts_and_priorities(more, edges):
    assert drawn("{a} p(1) :- d. " + more, "--of", "rules") == edges


def test_text_stays_text_in_svg():
    require(shutil.which("dot"), "Graphviz is not installed")
    svg = cli("graph", "-", "--format", "svg", input=f"{MARKUP}(a).").stdout
    assert f"{MARKUP}/1" in etree.fromstring(svg.encode()).itertext()


def test_text_stays_text_in_mermaid():
    text = cli("graph", "-", "--format", "mermaid", input=f"p :- {MARKUP}(a).").stdout
    (label,) = re.findall(r'n1\("(.*)"\)', text)
    assert not set(label) & set('<>"&`\\')
    assert re.sub(r"#(\d+);", lambda code: chr(int(code[1])), label) == f"{MARKUP}/1"


def test_svg_needs_graphviz(monkeypatch, tmp_path):
    monkeypatch.setenv("PATH", str(tmp_path))
    result = cli("graph", "-", "--format", "svg", input="p.")
    assert result.exit_code == 4
    assert "install Graphviz" in result.stderr
