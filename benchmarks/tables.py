"""Results as Markdown tables."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from pathlib import Path

from benchmarks import cases
from benchmarks.cases import Case
from benchmarks.contenders import BASELINE, US, on_backend
from benchmarks.measuring import Measurement, Results

PEER_NAMES = {"swipl": "SWI-Prolog", "nemo": "Nemo", "import-clingo": "`import clingo`"}

_MARKED = re.compile(r"(<!-- results: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)

_OUTSIDE = cases.outside_cases(Path())

Rows = Iterator[Sequence[str]]
Tables = Mapping[str, Callable[[Results], Rows]]


def seconds(measured: Measurement) -> str:
    digits = 2 if measured.wall < 10 else 1
    return f"{'over ' if measured.timed_out else ''}{measured.wall:.{digits}f} s"


def cost(measured: Measurement) -> str:
    return f"{seconds(measured)}, {measured.megabytes:,.0f} MB"


def peers_of(case: Case, results: Results) -> dict[str, Measurement]:
    return {peer: results[case.name][peer] for peer in case.peers if peer in results[case.name]}


def _measured(chosen: Iterable[Case], results: Results) -> Iterator[tuple[Case, Measurement]]:
    return ((c, results[c.name][US]) for c in chosen if US in results.get(c.name, {}))


def _against_peers(chosen: Iterable[Case], results: Results) -> Rows:
    yield "case", "answers", "sweethub", "peers", "time ratio", "memory ratio"
    for case, ours in _measured(chosen, results):
        peers = peers_of(case, results)
        time = memory = None
        if peers:
            time = ours.wall / min(peer.wall for peer in peers.values())
            memory = ours.megabytes / min(peer.megabytes for peer in peers.values())
        yield (
            case.title,
            count(ours),
            cost(ours),
            "; ".join(f"{PEER_NAMES.get(name, name)} {cost(m)}" for name, m in peers.items()),
            *("" if ratio is None else f"{ratio:.2f}" for ratio in (time, memory)),
        )


def _backends(results: Results) -> Rows:
    yield "case", "backend", "through sweethub", "engine alone", "time ratio"
    for case in cases.REASONING:
        row = results.get(case.name, {})
        for backend in case.backends:
            if (ours := row.get(on_backend(backend))) and (alone := row.get(backend)):
                ratio = ours.wall / alone.wall
                yield case.title, backend, cost(ours), cost(alone), f"{ratio:.2f}"


def _translation(results: Results) -> Rows:
    yield "case", "sweethub", "per second"
    for case, ours in _measured(cases.TRANSLATION, results):
        rate = case.items / ours.wall
        yield case.title, cost(ours), f"{round(rate, -2):,.0f}"


def _growth(results: Results) -> Rows:
    yield "case", "answers", "sweethub", "time grows", "memory grows"
    for case, large in _measured(cases.GROWN, results):
        for _, small in _measured([cases.GROWN[case]], results):
            factors = (large.wall / small.wall, large.megabytes / small.megabytes)
            yield case.title, count(large), cost(large), *(f"{f:.1f} times" for f in factors)


def _against_baseline(results: Results) -> Rows:
    yield "case", "first release", "now", "time ratio", "memory ratio"
    for case, ours in _measured(cases.CASES, results):
        if (old := results[case.name].get(BASELINE)) and case not in cases.GROWN.values():
            ratios = (ours.wall / old.wall, ours.megabytes / old.megabytes)
            yield case.title, cost(old), cost(ours), *(f"{ratio:.2f}" for ratio in ratios)


def _headline(results: Results) -> Rows:
    """For the README: the outside rule sets on which both sides write all their answers."""
    yield "rule set", "answers", "sweethub", "peer"
    for case, ours in _measured(_OUTSIDE, results):
        for name, peer in peers_of(case, results).items() if "counted" not in case.name else ():
            yield case.title, count(ours), cost(ours), f"{PEER_NAMES.get(name, name)} {cost(peer)}"


def count(measured: Measurement) -> str:
    return "" if measured.count is None else f"{measured.count:,}"


TABLES: Tables = {
    "outside": lambda results: _against_peers(_OUTSIDE, results),
    "twins": lambda results: _against_peers(cases.TWINS, results),
    "baseline": _against_baseline,
    "reasoning": lambda results: _against_peers(cases.REASONING, results),
    "bound": lambda results: _against_peers(cases.BOUND, results),
    "start": lambda results: _against_peers(cases.START_UP, results),
    "backends": _backends,
    "translation": _translation,
    "growth": _growth,
}
README_TABLES: Tables = {"headline": _headline}


def table(lines_with_header: Rows) -> str:
    """The table without its empty columns, or nothing if none of its cases was measured."""
    header, *rows = lines_with_header
    if not rows:
        return ""
    columns = [c for c in range(len(header)) if any(row[c] for row in rows)]
    lines = [header, ["---"] * len(header), *rows]
    return "".join(f"| {' | '.join(line[c] for c in columns)} |\n" for line in lines)


def refreshed(page: str, results: Results, tables: Tables = TABLES) -> str:
    """A page with the text between ``<!-- results: NAME -->`` and ``<!-- end -->`` rewritten."""

    def text(name: str) -> str:
        if name != "machine":
            return table(tables[name](results))
        machines = sorted({m.machine for row in results.values() for m in row.values()})
        return f"Measured on {'; '.join(machines)}.\n" if machines else ""

    return _MARKED.sub(lambda marked: marked[1] + text(marked[2]) + marked[3], page)
