"""SWSL notation: how the hub shows terms, formulas and statements, in answers and in messages."""

from ..formulas import Formula, Predicate
from ..statements import Statement
from ..terms import Term
from ..text import as_text
from .statements import Printer

__all__ = ["Printer", "formula_text", "predicate_text", "statement_text", "term_text"]


@as_text.register(Term)
def term_text(term: Term) -> str:
    return Printer().term(term)


@as_text.register(Formula)
def formula_text(formula: Formula) -> str:
    return Printer().formula(formula)


def statement_text(statement: Statement) -> str:
    return Printer().statement(statement)


def predicate_text(predicate: Predicate) -> str:
    return Printer().predicate(predicate)
