"""Running a written program in Nemo, through its Python binding."""

import re
import tempfile
from dataclasses import replace
from pathlib import Path
from typing import Any

from sweethub.engines.findings import BLANK_NODE, escaped
from sweethub.engines.workers import run_job
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Findings, Model, Trial
from sweethub.model import Double, Iri, Predicate, Row, Source, Term, datatypes
from sweethub.model.builder import Builder
from sweethub.model.vocabulary import is_reserved, is_skolem
from sweethub.reading import sources

from . import values
from .labels import restored
from .names import string
from .parser import name_of
from .printing import file_text
from .reader import Parser

_WORKER = Path(__file__).with_name("engine_worker.py")
_FLOAT = re.compile(r"(?i)[0-9]f\b|float")
_ESCAPES = {"n": "\n", "r": "\r"}


def run(trial: Trial, context: Context) -> Findings:
    text = f"{trial.text}\n{trial.data}"
    parser = Parser(Source("<output>", text), Builder(), context.silenced())  # type: ignore[arg-type]
    parser.read()
    if parser.has_unread_imports:
        return Findings([], ["it was not run, as one of its imports could not be read"])
    if parser.asks_endpoints:
        return Findings([], ["it was not run, as it would ask a SPARQL endpoint by itself"])
    with tempfile.TemporaryDirectory(prefix="sweethub-") as folder:
        text = _with_copies(parser, trial, Path(folder), context)
        if parser.imports and not parser.has_outputs:  # or Nemo keeps only the rows that rules use
            text += "".join(f"\n@output <{name}> ." for name in parser.predicates)
        arities = {name: max(p.arity, 1) for name, p in parser.predicates.items()}
        job = (text, arities, bool(_FLOAT.search(text)))
        tables, errors = run_job("Nemo", _WORKER, job, context)
    true: dict[Predicate, set[Row]] = {}
    for name, rows in tables.items():
        predicate = parser.predicates[name]
        if not is_reserved(predicate.name) and predicate.name is not name_of(name):
            predicate = predicate._replace(name=escaped(predicate.name))
        true.setdefault(predicate, set())
        for row in rows:
            atom = restored(predicate.atom(tuple(map(_term, row[: predicate.arity]))))
            true.setdefault(atom.predicate, set()).add(atom.args)
    return Findings([] if errors else [Model(true)], errors)


def _with_copies(parser: Parser, trial: Trial, folder: Path, context: Context) -> str:
    """Nemo gets copies of the files that we have read, and so never opens any other.

    Each import is printed anew for that, however it was spelled.
    """
    copies, missing = {}, (folder / "missing").as_posix()
    for number, (file, location) in enumerate(trial.files):
        path = folder / f"input{number}"
        path.write_bytes(sources.read(location, None, context).data)
        copies[file] = path.as_posix()
    text = parser.source.text
    for (start, end), declared in sorted(parser.imports.items(), reverse=True):
        printed = f"csv {{ resource = {string(missing)} }}"
        if declared is not None:
            printed = file_text(replace(declared, file=copies.get(declared.file, missing)))
        text = text[:start] + printed + text[end:]
    return text


def _term(value: Any) -> Term:
    match value:
        case bool():
            return values.boolean(value)
        case int():
            return value
        case float():
            return Double(value)
        case (float(number),):
            return values.float32(number) or Double(number)
        case (text, datatype, language):
            if language:
                return datatypes.literal(text, language=language)
            return values.typed_literal(text, Iri(datatype))
    if value.startswith('"'):
        return re.sub(r"\\(.)", lambda found: _ESCAPES.get(found[1], found[1]), value[1:-1])
    name = name_of(value[1:-1]) if value.startswith("<") else BLANK_NODE
    return BLANK_NODE if is_skolem(name) else name
