"""Running a written program in a plain CLIPS: load, reset, run, and then take its facts."""

from collections.abc import Mapping, Sequence
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

from sweethub.engines.findings import escaped, tables_of
from sweethub.engines.workers import run_job
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Findings, Model, Trial
from sweethub.model import Atom, Compound, Double, Source, Term
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.procedural_code import Call, walk
from sweethub.model.productions import Definition
from sweethub.model.vocabulary import RESERVED, is_reserved
from sweethub.reading.loading import Text, load

from ..common.sexpressions.forms import Document
from ..common.sexpressions.words import read_word
from .dates import as_date, has_dates_header
from .dialects import BATCH, CLIPS, VIOLATION
from .engine_facts import FactDecoder, Field
from .function_terms import STRUCTURE
from .functions import HOSTED
from .iteration import POSSIBLE
from .productions import FIRED
from .sections import without_effectors
from .short_words import long_words

_WORKER = Path(__file__).with_name("engine_worker.py")
_NOT_CONCLUSIONS = (STRUCTURE.text, VIOLATION.text, "initial-fact", FIRED.text)


def run(trial: Trial, context: Context) -> Findings:
    _refuse_hosted_calls(trial.text, context)
    text = without_effectors(trial.text)
    forms = [*_forms(text, context), *_forms(trial.data, context)]
    forms += [] if BATCH in trial.text[:200] else ["(reset)", "(run)"]
    facts, errors = run_job("CLIPS", _WORKER, forms, context)
    facts = _with_long_words(facts, long_words(trial.text))
    built = {fields[0]: fields[1:] for name, _, fields in facts if name == STRUCTURE.text}

    has_dates = has_dates_header(trial.text)

    @cache
    def symbol(word: str) -> Term:
        if ("symbol", word) in built:
            functor, *args = map(decoder.term, built["symbol", word])
            return Compound(functor, tuple(args))
        return as_date(read_word(word, context)) if has_dates else read_word(word, context)

    decoder = FactDecoder(symbol, Double, context)

    def atom(word: str, slots: Sequence[str] | None, fields: Sequence[Field]) -> Atom:
        name, args = read_word(word, context), decoder.args(slots, fields)
        is_escaped = word.startswith(RESERVED) and not is_reserved(name)
        return Atom(escaped(name) if is_escaped else name, args)

    shown = [fact for fact in facts if fact[0].removeprefix(POSSIBLE) not in _NOT_CONCLUSIONS]
    true = dict.fromkeys(atom(*fact) for fact in shown if not fact[0].startswith(POSSIBLE))
    possible = (atom(word.removeprefix(POSSIBLE), *rest) for word, *rest in shown)
    undefined = (found for found in possible if found not in true)
    return Findings([Model(tables_of(true), tables_of(undefined))], errors)


def _refuse_hosted_calls(text: str, context: Context) -> None:
    """A plain CLIPS would wait for input, or run text as code. A relation may have such a name."""
    if not any(f"({name}" in text for name in HOSTED):
        return
    kb = load([Text(text, "clips")], context.changed(lossy=False))
    for part in walk(definition.parts() for definition in kb.of_kind(Definition)):
        if isinstance(part, Call) and part.function in HOSTED:
            message = f"a program that calls {part.function} is not run in a plain CLIPS"
            raise UnsupportedError(Diagnostic("clips-function", message, remedy="omit --verify"))


def _forms(text: str, context: Context) -> list[str]:
    """The constructs and commands of a text. Each is followed by the comments up to the next."""
    # It is for CLIPS to say what is wrong with the text, so it gets even what has no end.
    nodes = Document(Source("<output>", text), context.silenced()).nodes(CLIPS.tokens)
    starts = [node.start for node in nodes] or ([0] if text.lstrip().startswith("(") else [])
    return [text[start:end] for start, end in pairwise([*starts, len(text)])]


def _with_long_words(facts: list[Any], words: Mapping[str, str]) -> list[Any]:
    def field(kind: str, value: Any) -> tuple[str, Any]:
        return kind, words.get(value, value) if kind == "symbol" else value

    return [
        (words.get(name, name), slots, [field(*each) for each in fields])
        for name, slots, fields in facts
    ]
