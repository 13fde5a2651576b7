"""Writing an ordinary program so that XSB gives the same answers."""

from collections import Counter
from collections.abc import Iterator
from functools import cached_property

from sweethub.analysis.modes import Planner
from sweethub.analysis.stratification import Through
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy
from sweethub.model import (
    Aggregate,
    Constraint,
    Facts,
    KnowledgeBase,
    Origin,
    Predicate,
    Query,
    Rule,
    Statement,
    Symbol,
    Term,
)
from sweethub.model.comments import Comments, ending, heading
from sweethub.model.notation import predicate_text
from sweethub.model.traversal import (
    atoms,
    body_of,
    concluded_predicate,
    head_of,
    statement_terms,
    subformulas,
)
from sweethub.passes.calendar_arithmetic import (
    DateForm,
    DateTarget,
    has_plain_dates,
    warn_of_unseen_dates,
    with_integer_calendar,
)

from ...common.negated_inputs import warn_of_negated_inputs
from .. import names
from ..name_table import HEADING, NameTable
from ..writing.short_atoms import Shortener, short_atoms
from .builtins import SUPPORT
from .clauses import ClauseWriter
from .terms import UnwritableError, XsbPrinter, atom_text, indicator, predicate_atom, reserved_names

_write_for_swi = lazy("sweethub.translators.prolog.writing.writer", "write")
_DATES = DateTarget("XSB", DateForm.TERM)
# XSB's compiler would copy tabled predicates for some calls, and warn of each copy.
_NO_SPECIALISING = ":- compiler_options([spec_off]).\n"
_SHORT_IRIS = "% In facts and goals, spell IRIs as the table of short names below the rules does.\n"
_UNDEFINED = "% Some answers may be undefined: get_residual(Goal, []) gives the true ones alone.\n"


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    has_dates = has_plain_dates(kb)
    lowered = with_integer_calendar(kb, _DATES, context.silenced()) if has_dates else kb
    program = _Program(lowered, context)
    for statement in lowered.statements:
        context.check_time(statement.origin)
        try:
            program.add(statement)
        except UnwritableError as lack:
            if not context.settings.lossy:
                return _for_swi(kb, lack, statement.origin, context)
            context.lose("unsupported-xsb", f"XSB has no {lack}", statement.origin)
    if has_dates:
        warn_of_unseen_dates(kb, lowered, _DATES, context)
    program.report()
    return program.text()


def _for_swi(
    kb: KnowledgeBase, lack: UnwritableError, origin: Origin, context: Context
) -> Iterator[str]:
    """``xsb`` was once another name for ``prolog``, so what that takes must not be refused."""
    pieces: Iterator[str] = _write_for_swi(kb, context)
    context.end_step()
    message = f"XSB has no {lack}, so the whole program is written for SWI-Prolog, and not for XSB"
    remedy = "run it with swipl; or pass --lossy to drop such statements, and have the rest for XSB"
    context.warn("xsb-needs-swi", message, origin, remedy)
    return pieces


def _values(kb: KnowledgeBase) -> set[Term]:
    """The terms that occur other than as the name of a predicate."""
    uses = Counter(term for statement in kb.statements for term in statement_terms(statement))
    rules = (s for s in kb.statements if not isinstance(s, Facts))
    uses.subtract(atom.name for s in rules for atom in atoms((*head_of(s), *body_of(s))))
    return set(+uses)


class _Program:
    def __init__(self, kb: KnowledgeBase, context: Context) -> None:
        self._kb, self._context = kb, context
        self._values, self._planner = _values(kb), Planner(kb.rules)
        self._printer = XsbPrinter({t.name for t in self._values if isinstance(t, Symbol)})
        self._writer = ClauseWriter(kb, self._planner, self._printer, self._values)
        self._recurring = {e.rule for e in self._planner.graph.recursion_through(Through.AGGREGATE)}
        # XSB wants the clauses of a predicate together.
        self._sections: dict[Predicate | type, list[tuple[Origin, str]]] = {}
        self._predicates: dict[Predicate, Origin] = {}
        self._changes: dict[str, tuple[str, Origin]] = {}  # the first warning of each code

    def add(self, statement: Statement) -> None:
        self._printer.changes.clear()
        text = self._text(statement)
        own = concluded_predicate(statement)
        self._sections.setdefault(own or type(statement), []).append((statement.origin, text))
        for predicate in (own, *(atom.predicate for atom in atoms(body_of(statement)))):
            if predicate:
                self._predicates.setdefault(predicate, statement.origin)
        for code, message in self._printer.changes:
            self._changes.setdefault(code, (message, statement.origin))

    def _text(self, statement: Statement) -> str:
        if isinstance(statement, Facts):
            facts = map(statement.predicate.atom, statement.rows)
            return "".join(f"{self._printer.atom(fact)}.\n" for fact in facts)
        assert isinstance(statement, Rule | Constraint | Query)
        if statement in self._recurring:
            raise UnwritableError("recursion through min or max")
        text = self._writer.clause(statement)
        if self._writer.is_inexact:
            message = "XSB works this out with floats, so it may round, and 4 / 2 is 2.0 there"
            self._printer.changes.append(("xsb-floats", message))
        if self._writer.may_overflow:
            message = "this may outgrow XSB's integers, which then wrap around without an error"
            self._printer.changes.append(("xsb-integers", message))
        aggregates = (part for part in subformulas(statement.body) if isinstance(part, Aggregate))
        if any(atom.predicate in self._planner.graph.three_valued for atom in atoms(aggregates)):
            message = "if this aggregate meets an undefined atom, XSB counts it as true"
            remedy = "sweethub refuses such a program when it runs, so run it once to be sure"
            self._context.warn("prolog-undefined-aggregate", message, statement.origin, remedy)
        return text + "\n"

    @cached_property
    def _short(self) -> Shortener:
        """For use once every statement has been added."""
        if self._context.settings.form != "plain":
            return Shortener(NameTable())
        support = sorted(self._writer.support)
        builtins = [SUPPORT[name] for name in support if name.startswith(names.SUPPORT)]
        helpers = [names.name_of_text(name) for name in support]
        predicates = [*(predicate.name for predicate in self._predicates), *helpers]
        taken = reserved_names() | {term for term in self._values if isinstance(term, str)}
        return Shortener(short_atoms(self._kb, predicates, self._values, builtins, taken))

    def report(self) -> None:
        context, short = self._context, self._short
        warn_of_negated_inputs(self._kb, lambda p: short(atom_text(predicate_atom(p))), context)
        for code, (message, origin) in self._changes.items():
            context.warn(code, message, origin)
        for predicate, origin in self._predicates.items():
            name = predicate.name
            if isinstance(name, Symbol) and predicate_atom(predicate) != name.name:
                message = (
                    f"{predicate_text(predicate)} is taken, so it becomes {indicator(predicate)}"
                )
                remedy = "use that name in your own facts and queries, or rename the predicate"
                context.warn("renamed-predicate", message, origin, remedy)

    def text(self) -> Iterator[str]:
        short = self._short
        yield names.WRITTEN_FOR_XSB + _UNDEFINED * bool(self._planner.graph.three_valued)
        yield _SHORT_IRIS * short.table.has_iris + "\n"
        yield heading(self._kb, "%")
        declarations = [_NO_SPECIALISING] * bool(self._planner.rules)
        declarations += [
            f":- import {name} from basics.\n" for name in sorted(self._writer.imports)
        ]
        # Calling a predicate that has no clauses is an error, unless it is declared.
        for predicate in (p for p in self._predicates if p not in self._sections):
            declarations.append(f":- dynamic {indicator(predicate)}.\n")
        yield short("".join(declarations))
        comments, is_first = Comments("%"), not declarations
        for key, parts in self._sections.items():
            # Tables end left recursion and give each answer once; tnot/1 cannot do without them.
            is_tabled = isinstance(key, Predicate) and key in self._planner.rules
            table = (
                f":- table {indicator(key)}.\n" if isinstance(key, Predicate) and is_tabled else ""
            )
            yield "\n" * (not is_first) + short(table)
            yield "".join(comments.around(o, short(text)) for o, text in parts).lstrip("\n")
            is_first = False
        yield from (f"\n{short.support(SUPPORT[name])}\n" for name in sorted(self._writer.support))
        yield ending(self._kb, "%")
        if short.table:
            yield "\n" + HEADING + "".join(f"{line}\n" for line in short.table.lines())
