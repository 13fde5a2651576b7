"""Telling of all that breaks the declarations of tables, within one screen."""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.model import Origin
from sweethub.model.errors import Diagnostic, InputError

_MOST_SHOWN = 12
_ROWS_LISTED = 5
_LONGEST_VALUE = 40


class Breaches:
    """Breaches of one kind in one column are a group. A large group is told by its first."""

    def __init__(self) -> None:
        self._groups: dict[object, list[Diagnostic]] = {}

    def add(self, code: str, kind: object, message: str, origin: Origin, remedy: str = "") -> None:
        # The message quotes the value, so the whole line of a wide table would only be in the way.
        origin = replace(origin, source=replace(origin.source, text=""), column=0)
        group = self._groups.setdefault((code, origin.file, kind), [])
        group.append(Diagnostic(code, message, origin, "" if group else remedy))

    def raise_any(self) -> None:
        if self._groups:
            raise InputError(*self._shown())

    def _shown(self) -> Iterator[Diagnostic]:
        groups = list(self._groups.values())
        if sum(map(len, groups)) <= _MOST_SHOWN:
            shown = [breach for group in groups for breach in group]
        else:
            shown = [_summary(group) for group in groups[:_MOST_SHOWN]]
        shown.sort(key=lambda b: (b.origin.file, b.origin.line) if b.origin else ("", 0))
        advised: set[str] = set()
        for breach in shown:
            yield replace(breach, remedy="") if breach.remedy in advised else breach
            advised.add(breach.remedy)
        if more := sum(map(len, groups[_MOST_SHOWN:])):
            yield Diagnostic("more-breaches", f"and {more:,} more, of other kinds or columns")


def _summary(group: list[Diagnostic]) -> Diagnostic:
    first, *others = group
    if not others:
        return first
    rows = [str(other.origin.line) for other in others[:_ROWS_LISTED] if other.origin]
    more = f" and {len(others) - _ROWS_LISTED:,} more" if others[_ROWS_LISTED:] else ""
    likewise = f"likewise in row{'s' * (len(others) > 1)} {', '.join(rows)}{more}"
    return replace(first, message=f"{first.message}; {likewise}")


def shortened(text: str) -> str:
    return repr(text if len(text) <= _LONGEST_VALUE else text[:_LONGEST_VALUE] + "...")
