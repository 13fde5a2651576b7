"""Rewrites the tables in the docs that come from the code. Run it as ``make docs``.

A table stands between the lines ``<!-- table: NAME -->`` and ``<!-- end -->``.
"""

import re
from collections.abc import Sequence
from dataclasses import fields
from pathlib import Path

from docs.generators import builtin_table, builtin_targets
from sweethub.cli.listing import format_rows
from sweethub.jobs.settings import Limits
from sweethub.model import Feature
from sweethub.model.builtins.table import families
from sweethub.routing.registry import installed
from sweethub.routing.translation import can_hold

ROOT = Path(__file__).resolve().parents[2]
MARKED = re.compile(r"(<!-- table: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
# Steps on the way down, which no author writes.
INTERNAL = {Feature.UNBOUND_HELPERS, Feature.NAMED_BUILTINS, Feature.UNKNOWN}


def markdown(header: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line)} |\n" for line in lines)


def formats() -> str:
    rows = [[f"`{name}`", *rest] for name, *rest in format_rows()]
    return markdown(["format", "read", "write", "files", "language"], rows)


def features() -> str:
    """One row for all the writers that accept the same features."""
    writers: dict[frozenset[Feature], list[str]] = {}
    for format in sorted(installed().formats.values(), key=lambda format: format.name):
        if format.write:
            writers.setdefault(format.accepts, []).append(f"`{format.name}`")
    rows = []
    for accepts, names in writers.items():
        others = [feature for feature in Feature if feature not in accepts | INTERNAL]
        lowered = [f.tag for f in others if can_hold(frozenset({f}), accepts)]
        refused = [f.tag for f in others if f.tag not in lowered]
        rows.append([", ".join(names), ", ".join(lowered), ", ".join(refused)])
    return markdown(["writer", "compiled away first", "may be refused"], rows)


def feature_names() -> str:
    return markdown(
        ["feature", "meaning"], [[f.tag, f.value] for f in Feature if f not in INTERNAL]
    )


def backends() -> str:
    rows = [
        [f"`{backend.name}`", ", ".join(sorted(backend.semantics)), backend.description]
        for backend in sorted(installed().backends.values(), key=lambda backend: backend.name)
    ]
    return markdown(["backend", "semantics", "engine"], rows)


def passes() -> str:
    return markdown(["pass", "turns"], [[p.name, p.description] for p in installed().passes])


def limits() -> str:
    rows = [
        [f"`{limit.name.replace('_', '-')}`", f"{limit.default:,}", limit.metadata["help"]]
        for limit in fields(Limits)
    ]
    return markdown(["limit", "default", "counts"], rows)


def builtins() -> str:
    sections = []
    for title, family in families().items():
        rows = [builtin_table.row(builtin) for builtin in family]
        sections.append(f"\n### {title}\n\n{markdown(builtin_table.HEADER, rows)}")
    return "".join(sections)


def builtins_by_target() -> str:
    return "".join(
        f"\n## {title}\n\n{markdown(builtin_targets.HEADER, builtin_targets.rows(family))}"
        for title, family in families().items()
    )


TABLES = {
    table.__name__: table
    for table in (
        formats,
        features,
        feature_names,
        backends,
        passes,
        limits,
        builtins,
        builtins_by_target,
    )
}


def refreshed(text: str) -> str:
    return MARKED.sub(lambda marked: marked[1] + TABLES[marked[2]]() + marked[3], text)


def pages() -> list[Path]:
    return [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


if __name__ == "__main__":
    for page in pages():
        page.write_text(refreshed(page.read_text("utf-8")), "utf-8")
