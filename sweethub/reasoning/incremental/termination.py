"""Telling a recursion that has no end from a job that is merely large."""

from sweethub.model.errors import SweethubError

_ENDLESS = ("limit-term-depth", "limit-number-size", "limit-unbounded-steps")


def is_endless(error: SweethubError) -> bool:
    return error.diagnostics[0].code in _ENDLESS
