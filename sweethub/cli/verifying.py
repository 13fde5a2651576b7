"""The report of ``translate --verify``, which fits one screen."""

from collections import Counter
from collections.abc import Iterator
from itertools import chain, islice, zip_longest

import click

from sweethub.jobs.results import Verification

from .terminal import clear_progress, counted, table

_DIFFERENCES_SHOWN = 12
_PROBLEMS_SHOWN = 3
_WIDEST = 100


def report_verification(result: Verification) -> None:
    clear_progress()
    click.echo("\n".join(_lines(result)), err=True)


def _lines(result: Verification) -> Iterator[str]:
    how = f"on {result.engine}" if result.engine else "by reading it back, on no outside engine"
    compared = counted(result.compared, result.unit)
    if result.agree:
        yield f"verified {how}: {compared} compared, and no difference"
    elif count := len(result.differences):
        yield f"not verified {how}: {counted(count, 'difference')} in {compared}"
        yield from _differences(result)
    else:
        yield f"not verified {how}"
    yield from (f"  error: {problem}" for problem in result.problems[:_PROBLEMS_SHOWN])
    if more := len(result.problems[_PROBLEMS_SHOWN:]):
        yield f"  and {counted(more, 'more error')}"
    yield from (f"  note: {note}" for note in result.notes)


def _differences(result: Verification) -> Iterator[str]:
    """Some of each kind, so that a thousand that are missing cannot hide one that is extra."""
    other = result.engine or "read back"
    kinds: dict[tuple[str, str], list[str]] = {}
    for text, verdicts in result.differences.items():
        kinds.setdefault(verdicts, []).append(text)
    in_turn = filter(None, chain.from_iterable(zip_longest(*kinds.values())))
    shown = sorted(islice(in_turn, _DIFFERENCES_SHOWN))
    rows = [[_cut(text), *result.differences[text]] for text in shown]
    yield from (f"  {line}" for line in table([result.unit, "sweethub", other], rows).splitlines())
    counts = Counter(result.differences.values())
    counts.subtract(result.differences[text] for text in shown)
    for (ours, theirs), count in (+counts).items():
        yield f"  and {count:,} more (sweethub: {ours}, {other}: {theirs})"


def _cut(text: str) -> str:
    return text if len(text) <= _WIDEST else text[: _WIDEST - 3] + "..."
