"""Terms and the names of predicates, as XSB reads them."""

import math
import re
import sys
from collections.abc import Iterable, Set
from fractions import Fraction
from functools import cache
from pathlib import Path

from sweethub.model import Atom, Double, Iri, Predicate, Symbol, Term, Typed
from sweethub.model.notation import term_text

from .. import names
from ..syntax.printer import TermPrinter, call_text, fits_float
from .builtins import LIBRARY

_BARE_ATOM = re.compile(r"[a-z]\w*", re.ASCII)
_ESCAPES = str.maketrans({"'": "''", "\\": "\\\\", "\n": "\\n", "\t": "\\t", "\r": "\\r"})
_LARGEST_INTEGER = 2**63 - 1
_LARGEST_COMPILED = 2**31 - 1  # the object files of XSB 3.2 hold no more
_SMALLEST_FLOAT, _LARGEST_FLOAT = sys.float_info.min, sys.float_info.max
_OPERATORS = frozenset(
    """
    as attribute compile_command document_export document_import div dynamic edb export
    foreign_pred from hilog import index is local meta_predicate mod mode multifile nospy not
    parallel private_foreign_pred rem spy table thread_private thread_shared ti ti_off tnot
    use_incremental_dynamic use_incremental_tabling use_opaque_tabling use_subsumptive_tabling
    use_variant_tabling xor
    """.split()
)


class UnwritableError(Exception):
    """The message names what XSB lacks."""


@cache
def _standard_predicates() -> frozenset[str]:
    """XSB lets no program define these. They are listed in its syslib/std_xsb.P."""
    return frozenset(Path(__file__).with_name("predicates.txt").read_text("utf-8").split())


def reserved_names() -> set[str]:
    return {name.rpartition("/")[0] for name in _standard_predicates() | LIBRARY} | _OPERATORS


def atom_text(text: str) -> str:
    if _BARE_ATOM.fullmatch(text):
        return text
    if "\0" in text:
        raise UnwritableError(f"atom with a null character, as in {text!a}")
    return f"'{text.translate(_ESCAPES)}'"


def _codes(text: str) -> str:
    inside = atom_text(text).removeprefix("'").removesuffix("'").replace("''", "'")
    return '"' + inside.replace('"', '""') + '"'


def predicate_atom(predicate: Predicate) -> str:
    name = predicate.name
    assert isinstance(name, Symbol | Iri)
    if isinstance(name, Symbol):
        indicator = f"{name.name}/{predicate.arity}"
        if indicator in _standard_predicates() | LIBRARY or name.name in _OPERATORS:
            return f"$symbol:{name.name}"
    return names.predicate_atom(name, predicate.arity)


def indicator(predicate: Predicate) -> str:
    return f"{atom_text(predicate_atom(predicate))}/{predicate.arity}"


class XsbPrinter(TermPrinter):
    """A string becomes an atom, unless one of these ``symbols`` has its text.

    ``changes`` collects a warning's code and message for each value that XSB may not keep.
    """

    def __init__(self, symbols: Set[str]) -> None:
        super().__init__(decimals=True)
        self.changes: list[tuple[str, str]] = []
        self._symbols = symbols

    def is_respelled(self, text: str) -> bool:
        """Whether a string becomes anything but the atom of its own text."""
        return text in self._symbols or names.atom_for(Symbol(text)) != text

    def note_strings(self) -> None:
        message = (
            "XSB has no strings, so this rule takes any atom for one, and any string for an atom"
        )
        self.changes.append(("string-as-symbol", message))

    def atom(self, atom: Atom) -> str:
        return self.call(atom_text(predicate_atom(atom.predicate)), atom.args)

    def call(self, name: str, args: Iterable[Term]) -> str:
        return call_text(name, map(self.term, args))

    def operand(self, term: Term) -> str:
        text = super().operand(term)
        return f"({text})" if text in _OPERATORS else text

    def _constant(self, term: Symbol | Iri | str | int | Fraction | Double | Typed) -> str:
        match term:
            case Symbol() | Iri():
                return atom_text(names.atom_for(term))
            case str() if term in self._symbols:
                message = f'"{term[:40]}" is also a symbol, so for XSB it becomes a list of codes'
                self.changes.append(("string-as-codes", message))
                return _codes(term)
            case str():
                message = f'XSB has no strings, so "{term[:40]}" and any others become atoms'
                self.changes.append(("string-as-symbol", message))
                return atom_text(names.atom_for(Symbol(term)))
            case int() if abs(term) > _LARGEST_INTEGER:
                raise UnwritableError(f"integer as large as {term_text(term)[:40]}")
            case int() if abs(term) > _LARGEST_COMPILED:
                message = f"an old XSB, such as 3.2, cuts {term} to 32 bits as it compiles"
                self.changes.append(("xsb-integers", message))
            case Fraction() if not fits_float(term):
                if not _SMALLEST_FLOAT < abs(term) < _LARGEST_FLOAT:
                    raise UnwritableError(f"float near {term_text(term)[:40]}")
                message = f"XSB has no exact fractions, so {term_text(term)[:40]} is rounded"
                self.changes.append(("xsb-floats", message))
                return super()._constant(Double(float(term)))
            case Double() if not math.isfinite(term.value):
                raise UnwritableError(f"way to write {term_text(term)}")
        return super()._constant(term)
