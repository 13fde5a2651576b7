"""The reasoning results as one picture."""

from pathlib import Path

from matplotlib import rc_context
from matplotlib.figure import Figure

from benchmarks.cases import REASONING
from benchmarks.contenders import US
from benchmarks.measuring import Results
from benchmarks.tables import PEER_NAMES

_STYLES = {
    US: ("o", "#d55e00"),
    "swipl": ("s", "#0072b2"),
    "clingo": ("^", "#009e73"),
    "nemo": ("D", "#cc79a7"),
    "reasonable": ("v", "#56b4e9"),
    "owlrl": ("P", "#555555"),
}
_PANELS = {"wall": "seconds, whole process", "megabytes": "peak memory, MB"}


def draw(results: Results, path: Path) -> None:
    """Dots, not bars, since the scale is logarithmic."""
    cases = [case for case in REASONING if case.name in results]
    figure = Figure(figsize=(11, 1.5 + 0.35 * len(cases)), layout="constrained")
    panels = figure.subplots(1, len(_PANELS), sharey=True)
    for axes, (field, label) in zip(panels, _PANELS.items(), strict=True):
        for contender, (marker, colour) in _STYLES.items():
            points = [
                (getattr(results[case.name][contender], field), row)
                for row, case in enumerate(cases)
                if contender in results[case.name]
            ]
            if points:
                name = PEER_NAMES.get(contender, contender)
                axes.scatter(*zip(*points, strict=True), marker=marker, color=colour, label=name)
        axes.set(xscale="log", xlabel=f"{label} (less is better)", axisbelow=True)
        axes.xaxis.set_major_formatter("{x:g}")
        axes.grid(color="#e5e5e5")
    panels[0].set_yticks(range(len(cases)), [case.title for case in cases])
    panels[0].invert_yaxis()
    figure.legend(*panels[0].get_legend_handles_labels(), loc="outside upper center", ncols=6)
    with rc_context({"svg.hashsalt": US, "svg.fonttype": "none"}):  # the same bytes every time
        figure.savefig(path, metadata={"Date": None})
