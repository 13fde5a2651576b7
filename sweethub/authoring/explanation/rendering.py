"""An explanation as a terminal tree, JSON, DOT or one HTML page."""

import json
from collections.abc import Callable, Iterator
from dataclasses import asdict

from ..diagrams.drawing import Diagram, Edge, Node, as_dot, visible
from .outline import Entry, Outline
from .steps import Justification, Step

Paint = Callable[[str, str], str]  # takes a text and its role: a truth value, or "aside"

_FILLS = {"true": "good", "false": "bad", "undefined": "doubt", None: "plain"}


def _source(step: Step) -> str:
    """The statement that a step rests on, and where it is."""
    if not step.file:
        return f"by a law of the language: {step.rule}" if step.rule else ""
    return f"{step.place}: {step.rule}" if step.rule else step.place


def _verdict(step: Step) -> str:
    if step.kind == "built-in":  # "?Y is 1 + 1 is true" would be hard to read
        return "holds" if step.truth == "true" else "fails"
    return f"is {step.truth}"


def _answers(explanation: Justification) -> str:
    return f"the first of {explanation.answers:,} answers" if explanation.answers > 1 else ""


def as_text(explanation: Justification, paint: Paint = lambda text, _: text) -> str:
    outline = Outline(explanation)

    def lines(entry: Entry, start: str, indent: str) -> Iterator[str]:
        step, mark = entry.step, outline.marks.get(entry.number)
        line = visible(step.text) + (f" {paint(_verdict(step), step.truth)}" if step.truth else "")
        if entry.pointer:
            yield f"{start}{line}  {paint(f'({entry.pointer} [{mark}])', 'aside')}"
            return
        line = (f"[{mark}] " if mark else "") + line + (f": {visible(step.note)}" * bool(step.note))
        source = visible(_source(step))
        yield (
            start
            + line
            + (f"  {paint(f'({source})', 'aside')}" if source and not step.rule else "")
        )
        if step.rule:
            yield indent + ("│ " if entry.children else "  ") + paint(source, "aside")
        for child in entry.children:
            branch, below = ("└─ ", "   ") if child is entry.children[-1] else ("├─ ", "│  ")
            yield from lines(child, indent + branch, indent + below)

    blocks = ["\n".join(lines(tree, "", "")) for tree in outline.trees]
    if answers := _answers(explanation):
        blocks.append(f"This is {answers}.")
    return "\n\n".join(blocks) + "\n"


def as_json(explanation: Justification) -> str:
    """Flat, so that no reader's stack limits the depth of a proof."""
    steps = [
        {"id": number, **{key: value for key, value in asdict(step).items() if value}}
        for number, step in enumerate(explanation.steps)
    ]
    whole = {
        "goal": explanation.goal,
        "truth": explanation.truth,
        "answers": explanation.answers,
        "prefixes": dict(explanation.prefixes),
        "steps": steps,
    }
    return json.dumps(whole, ensure_ascii=False, indent=2) + "\n"


def _as_dot(explanation: Justification) -> str:
    nodes, edges = [], []
    for number, step in enumerate(explanation.steps):
        headline = step.text + (f" {_verdict(step)}" if step.truth else "")
        nodes.append(Node([headline, step.note, _source(step)], _FILLS[step.truth]))
        edges += [Edge(number, child) for child in step.children]
    return as_dot(Diagram(nodes, edges, "TB"))


def as_html(explanation: Justification) -> str:
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader(__package__),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
    environment.filters["visible"] = visible
    return environment.get_template("explanation.html.j2").render(
        explanation=explanation, outline=Outline(explanation), answers=_answers(explanation)
    )


RENDERERS: dict[str, Callable[[Justification], str]] = {
    "text": as_text,
    "json": as_json,
    "dot": _as_dot,
    "html": as_html,
}
