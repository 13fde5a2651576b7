"""Finding the procedure that a rule file names. The file only names it; the host supplies it."""

import inspect
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from pathlib import Path
from typing import Any

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy
from sweethub.model import Compound, Iri, Origin, Row, Symbol, Term
from sweethub.model.errors import Diagnostic, InputError, SweethubError
from sweethub.model.notation import term_text
from sweethub.model.python_values import to_python
from sweethub.model.vocabulary import SPARQL_ENDPOINT

from .data_sources import DataSource

Procedure = Callable[..., Any]

WEB_SERVICE = Symbol("wsproc")

_sparql_source = lazy(f"{__package__}.endpoints", "SparqlSource")
_soap_operation = lazy(f"{__package__}.soap", "operation", extra="soap")


class Reply(ABC):
    """What a procedure returns if reading it depends on how many values the sensor wants."""

    @abstractmethod
    def as_result(self, outputs: int) -> object:
        """What a plain function would have returned."""


def find_procedure(name: Term, origin: Origin, context: Context) -> Procedure:
    if isinstance(name, Compound) and name.functor is WEB_SERVICE:
        operation: Procedure = _soap_operation(name.args, origin, context)
        return operation
    match name:
        case Compound(functor, (str(url), str(query))) if functor is SPARQL_ENDPOINT:
            source: Procedure = _sparql_source(url, query)
            return source
    supplied = context.settings.procedures
    if plain_text(name) not in supplied:
        known = f" (supplied: {', '.join(sorted(supplied))})" if supplied else ""
        message = f"the host supplies no procedure {term_text(name)}{known}"
        remedy = "define it in a Python file, and pass --procedures FILE.py"
        raise InputError(Diagnostic("unknown-procedure", message, origin, remedy))
    return supplied[plain_text(name)]


def invoke(procedure: Procedure, arguments: Row) -> object:
    """What a procedure returns. A coroutine would pass for "yes", or for a deed that was done."""
    result = procedure(*map(to_python, arguments))
    if inspect.iscoroutine(result):
        result.close()
        raise TypeError("it is asynchronous; supply a function that waits for it, by asyncio.run")
    return result


def plain_text(term: Term) -> str:
    """A name or string without its quotes."""
    if isinstance(term, Symbol):
        return term.name
    if isinstance(term, Iri):
        return term.text
    return term if isinstance(term, str) else term_text(term)


def load_procedures(*paths: str) -> dict[str, Procedure]:
    return {name: found for path in paths for name, found in _offered_by(path).items()}


def _offered_by(path: str) -> dict[str, Procedure]:
    """Run the host's Python file, and give what it offers to rule files.

    That is its ``PROCEDURES`` mapping, or else its public data sources and functions. A function
    that it merely imports is never offered: a rule file could otherwise name ``system``.
    """
    import runpy

    module = "sweethub_procedures"
    # It may import its neighbours, as a script can. They come last, so as to shadow no library.
    if (folder := str(Path(path).resolve().parent)) not in sys.path:
        sys.path.append(folder)
    try:
        names = runpy.run_path(path, run_name=module)
    except SweethubError:
        raise
    except Exception as error:
        message = f"cannot load {path}: {described(error)}"
        raise InputError(Diagnostic("bad-procedures", message)) from error
    if "PROCEDURES" in names:
        return dict(names["PROCEDURES"])
    return {
        name: value
        for name, value in names.items()
        if name[0] != "_" and (isinstance(value, DataSource) or _is_function_of(module, value))
    }


def _is_function_of(module: str, value: object) -> bool:
    """Also one under a decorator, such as `functools.cache`."""
    function = inspect.unwrap(value) if inspect.isroutine(value) else None
    return inspect.isfunction(function) and function.__module__ == module


def described(error: BaseException) -> str:
    return f"{type(error).__name__}: {error}" if str(error) else type(error).__name__
