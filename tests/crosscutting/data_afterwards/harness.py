"""Translate rules without their facts, add the facts as a user would, and run the real engine."""

from collections.abc import Callable
from dataclasses import dataclass

import sweethub
from sweethub.authoring.verification.comparing import compare
from sweethub.jobs.job import job
from tests.crosscutting.data_afterwards.cases import TRAITS, Case, random_case
from tests.support import as_kb, engine_of, ignore


@dataclass(frozen=True)
class Target:
    """``data(case, text)`` writes the case's facts in the target's own syntax, without sweethub.

    ``excuses(case, warning)`` says whether a warning foretells that this case will differ.
    """

    format: str
    data: Callable[[Case, str], str]
    excuses: Callable[[Case, sweethub.Diagnostic], bool]
    takes: Callable[[Case, str], Case] = lambda case, text: case  # without what it rejects aloud
    traits: tuple[str, ...] = TRAITS
    on_web: bool | None = None


def outcome(target, case, **options):
    """ "agreed", "refused" or "warned". A difference that nothing foretold is a failure."""
    warnings = []
    try:
        inputs = [as_kb(file) for file in case.files]
        text = sweethub.translate(*inputs, to=target.format, on_warning=warnings.append, **options)
    except sweethub.UnsupportedError:
        return "refused"
    case = target.takes(case, text)
    trial = sweethub.Trial(text, target.data(case, text))
    with job({"on_warning": ignore, "timeout": 60}) as context:
        result = compare(as_kb(case.whole_text()), trial, engine_of(target.format), (), context)
    if result.agree:
        return "agreed"
    is_foretold = any(target.excuses(case, warning) for warning in warnings)
    assert is_foretold, "\n\n".join([repr(result), *case.files, trial.data, text])
    return "warned"


def outcomes(target, seeds):
    return [outcome(target, random_case(seed, target.traits, target.on_web)) for seed in seeds]
