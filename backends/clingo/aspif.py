"""Reading the ground program, which clingo writes in its intermediate format.

A line ``1 0 1 HEAD 0 N LITERALS`` is a normal rule, and ``4 SIZE ATOM N LITERALS`` shows an atom
when the literals hold. A file is many times faster than an observer that is called for each rule.
"""

import os
import re
from typing import BinaryIO

from sweethub.engines.well_founded import well_founded_model
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model
from sweethub.model.errors import Diagnostic, EngineError

from .coding import Codes, Tables

_RULE = re.compile(r"\n1 0 1 (\d+) 0 \d+(.*)")
_OTHER_STATEMENT = re.compile(r"\n(?!1 0 1 \d+ 0 |4 |0$|$)")
_RUN_OF_FACTS = re.compile(r"\n4 \d+ (p\d+)\b\S*+ 0(?>\n4 \d+ \1\b\S*+ 0)*+")
_CONDITIONAL = re.compile(r"\n4 \d+ (\S++) 1 (\d+)")
_TAIL_BYTES = 4096


def facts_shown(text: str, codes: Codes) -> Tables:
    """The model of a stratified program, which grounding has reduced to facts."""
    tables = Tables(codes)
    for run in _RUN_OF_FACTS.finditer(text):
        tables.add_run(run[1], run[0])
    return tables


def possible_atoms(text: str, codes: Codes) -> Tables:
    """At least the atoms that are in some stable model."""
    tables = facts_shown(text, codes)
    tables.add_atoms(atom for atom, _ in _CONDITIONAL.findall(text))
    return tables


def well_founded(text: str, codes: Codes, context: Context) -> Model:
    """The grounder drops only what is true or false in the well-founded model, so we can finish."""
    true, undefined = facts_shown(text, codes), Tables(codes)
    if _OTHER_STATEMENT.search(text):
        raise EngineError(Diagnostic("engine-failed", "clingo's ground program is not normal"))
    shown = {int(number): atom for atom, number in _CONDITIONAL.findall(text)}
    if shown:
        rules = ((int(head), tuple(map(int, body.split()))) for head, body in _RULE.findall(text))
        model = well_founded_model(rules, check_time=context.check_time)
        true.add_atoms(filter(None, map(shown.get, model.true)))
        undefined.add_atoms(filter(None, map(shown.get, model.undefined)))
    return Model(true, undefined)


def atoms_so_far(file: BinaryIO) -> int:
    """A lower bound, from the end of a file that is still being written."""
    file.seek(max(0, file.seek(0, os.SEEK_END) - _TAIL_BYTES))
    tail = file.read(_TAIL_BYTES).decode("ascii")
    return max((int(head) for head, _ in _RULE.findall(tail)), default=0)
