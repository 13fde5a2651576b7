"""Reading a Prolog file. Plain ground facts take a short cut past the parser."""

import re
from functools import partial

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Origin, Source, Symbol, Term
from sweethub.model.terms import is_ground, term_depth
from sweethub.model.traversal import subterms

from ...common.parsing import ParseError
from ..names import SUPPORT, WRITTEN, WRITTEN_FOR_XSB, term_of
from ..predicates import Indicator
from ..syntax.parser import ClauseParser, ParsedClause, Syntax, TooDeepError
from ..syntax.tokens import CLAUSE_END, LAYOUT, skip_clause
from .arithmetic import ArithmeticWatch
from .directives import Declaration, Directives
from .grammar import grammar_rule
from .idioms import single_sided_rule, with_built_goals_called
from .linking import hand_over
from .obstacles import CONSTRAINTS
from .program import (
    TRUE_GOAL,
    Clause,
    InvalidError,
    Program,
    RefusalError,
    Table,
    arguments,
    conjunction,
    indicator_of,
    operands,
    unqualified,
)
from .shared_syntax import shared_syntax
from .statements import GOAL_HEADS, report

_NAME = r"[a-z][A-Za-z0-9_]*+|'[^'\\\n]*+'"
_CONSTANT = rf"""{_NAME}|-?[0-9]++(?:\.[0-9]++)?|"[^"\\\n]*+\""""
_ROW = rf"(?:{_CONSTANT})(?>, ?(?:{_CONSTANT}))*+"
_BARE_WORDS = r"[a-zA-Z0-9_, ]++(?=\))"  # each is checked when it is first met
_PLAIN_FACT = re.compile(
    rf"{LAYOUT}({_NAME})\((?:({_BARE_WORDS})|({_ROW}))\){CLAUSE_END}", re.DOTALL
)
_CONSTANTS = re.compile(_CONSTANT)
_LAYOUT = re.compile(LAYOUT, re.DOTALL)
_CONSTRAINT_SIGN = re.compile(r"#[=<>\\/]+")
_SCRIPT_LINE = re.compile(r"(#![^\n]*)?")

_CONTROL = (",", ";", "|", "->", "*->", "\\+", "!", ":-", "?-", "-->", "[|]", ":")
_END_OF_FILE = Symbol("end_of_file")
_EXPANSION_HOOKS = ("term_expansion", "goal_expansion")
_LINES_BETWEEN_CHECKS = 10_000


def read(source: Source, sink: Sink, context: Context) -> None:
    hand_over(_Reader(source, sink, context).program(), sink, context)


class _Reader:
    def __init__(self, source: Source, sink: Sink, context: Context) -> None:
        self._source = source
        self._context = context
        self._program = Program(
            source, is_written=source.text.startswith((WRITTEN, WRITTEN_FOR_XSB))
        )
        self._syntax = shared_syntax(sink).initial(source, context)
        for prefix, namespace in self._syntax.short_atoms.namespaces():
            sink.prefix(prefix, namespace)
        self._has_support = self._program.is_written and (
            SUPPORT in source.text or bool(self._syntax.short_atoms)
        )
        self._directives = Directives(self._program, self._syntax, partial(_load, sink, context))
        self._arithmetic = ArithmeticWatch()
        self._constants: dict[str, Term] = {}
        self._tables: dict[Indicator, Table] = {}
        self._plain_tables: dict[Indicator, Table] = {}  # by their names as they are spelled
        self._parser = ClauseParser(source, context, self._syntax)
        self._places, self._outline = self._parser.places, self._parser.outline
        self._has_read_fact = False  # just now, and then more are likely to follow
        self._may_build_goals = "=.." in source.text
        self._may_stay_prolog = context.output_format in ("", "prolog")
        self._outline.notes = "#!"  # here %! starts documentation

    def program(self) -> Program:
        text = self._source.text
        offset = _end(_SCRIPT_LINE, text, 0)
        while (offset := _end(_LAYOUT, text, offset)) < len(text):
            offset = self._clause(offset)
            if self._has_read_fact:
                offset, self._has_read_fact = self._plain_facts(offset), False
        for caveat in self._arithmetic.caveats(self._program.is_written):
            if self._context.output_format == "prolog":  # its clauses compute as they did
                self._program.caveats.append(caveat)
            else:
                self._context.warn(caveat.code, caveat.message, caveat.origin, caveat.remedy)
        return self._program

    def _plain_facts(self, offset: int) -> int:
        """Read facts of known predicates for as long as they hold only simple constants."""
        text, known, tables = self._source.text, self._constants.__getitem__, self._plain_tables
        match, line, counted = _PLAIN_FACT.match, self._places.line(offset), offset
        while fact := match(text, offset):
            name, bare, others = fact.groups()
            words = bare.replace(", ", ",").split(",") if bare else _CONSTANTS.findall(others)
            table = tables.get((name, len(words))) or self._table_spelled(name, len(words))
            if table is None:
                break
            start = fact.start(1)
            line, counted = line + text.count("\n", counted, start), start
            try:
                row = tuple(map(known, words))
            except KeyError:
                if not all(map(_CONSTANTS.fullmatch, words)):
                    break
                row = tuple([self._constants.get(w) or self._constant(w, line) for w in words])
            table.add(row, line)
            if not line % _LINES_BETWEEN_CHECKS:
                self._context.check_time()
            offset = fact.end()
        return offset

    def _table_spelled(self, name: str, arity: int) -> Table | None:
        """The table of a predicate that has had a fact, by a name that may be quoted or short."""
        table = self._tables.get((self._syntax.short_atoms.expanded(name.strip("'")), arity))
        if table is not None:
            self._plain_tables[name, arity] = table
        return table

    def _constant(self, text: str, line: int) -> Term:
        if text[0].isalpha() or text[0] == "'":
            term = term_of(Symbol(self._syntax.short_atoms.expanded(text.strip("'"))))
        elif text.isdecimal() and len(text) < 20:
            term = int(text)
        else:
            term = self._parser.clause(text + " .", 0).term
            if text[0] != '"' and "." in text:
                self._arithmetic.see_decimal(term, Origin(self._source, line))
        self._constants[text] = term
        return term

    def _clause(self, offset: int) -> int:
        """Read the clause or directive that starts here, and give the offset of the next."""
        text, origin = self._source.text, self._places.origin(offset)
        self._context.check_time(origin)
        try:
            parsed = self._parser.clause(text, offset)
            self._check_depth(parsed.term)
        except ParseError as error:
            end = skip_clause(text, offset)
            self._report_syntax(error, text[offset:end], origin)
            return end
        except TooDeepError:
            what = "a clause is nested too deeply"
            raise self._context.over_limit("nesting", origin, what) from None
        if parsed.term is _END_OF_FILE:
            return len(text)
        is_support = self._has_support and _is_support(parsed.term)
        self._outline.statement(offset, parsed.end, is_generated=is_support)
        for decimal in parsed.decimals:
            self._arithmetic.see_decimal(decimal, origin)
        try:
            self._sort(parsed, origin, offset)
        except RefusalError as refusal:
            clause = Clause(None, parsed.term, parsed, origin, offset)
            report(refusal, clause.origin_of(refusal.at), self._context)
        return parsed.end

    def _report_syntax(self, error: ParseError, clause: str, origin: Origin) -> None:
        """A clause may be valid with the operators of a library that is refused."""
        library = self._directives.refused_library
        if library is None and not CONSTRAINTS.isdisjoint(_CONSTRAINT_SIGN.findall(clause)):
            library = "clpfd"
        if library is None:
            self._parser.report("syntax", error)
        elif self._context.settings.lossy or self._directives.refused_library is None:
            self._context.lose("prolog-library", f"this clause needs library({library})", origin)

    def _check_depth(self, clause: Term) -> None:
        """Operators nest terms without brackets. Only a body's chains of goals may be long."""
        most = self._syntax.nesting + 2
        if term_depth(clause) > most:
            has_body = indicator_of(clause) in ((":-", 2), (":-", 1), ("?-", 1), ("-->", 2))
            parts = list(arguments(clause)) if has_body else [clause]
            for name in (",", ";"):
                parts = [inner for part in parts for inner in operands(part, name)]
            if max(map(term_depth, parts)) > most:
                raise TooDeepError

    def _sort(self, parsed: ParsedClause, origin: Origin, offset: int) -> None:
        term = unqualified(parsed.term)
        args = arguments(term)
        match indicator_of(term):
            case (":-", 1):
                self._obey(Clause(None, args[0], parsed, origin, offset))
                return
            case ("?-", 1):
                self._add_clause(Clause(None, args[0], parsed, origin, offset))
                return
            case (":-", 2):
                head, body = unqualified(args[0]), args[1]
            case ("-->", 2):
                head, body = grammar_rule(args[0], args[1], self._parser.fresh)
            case ("=>", 2):
                head, body = single_sided_rule(args[0], args[1], self._parser.fresh)
            case _:
                head, body = term, TRUE_GOAL
        self._define(head, Clause(head, body, parsed, origin, offset))

    def _obey(self, directive: Clause) -> None:
        if goals := self._directives.obey(directive.body, directive.origin):
            self._program.start_up.append(directive._replace(body=conjunction(goals)))
        elif self._may_stay_prolog:  # only a listing of the clauses repeats a declaration
            self._program.declarations.append(directive)
        self._constants.clear()  # double quotes may have another meaning now

    def _define(self, head: Term, clause: Clause) -> None:
        indicator = indicator_of(head)
        if indicator is None or indicator[0] in _CONTROL:
            raise InvalidError("prolog-head", "this cannot be the head of a clause", head)
        if indicator[0] in _EXPANSION_HOOKS and indicator[1] in (2, 4):
            message = f"{indicator[0]} would run code that rewrites the file"
            raise RefusalError("prolog-directive", message, head)
        if indicator[0].startswith(SUPPORT):
            return  # the hub has these built in
        if self._may_build_goals:
            clause = clause._replace(body=with_built_goals_called(head, clause.body))
        if indicator in GOAL_HEADS:
            self._add_clause(clause)
        elif clause.body is TRUE_GOAL and is_ground(head):
            self._arithmetic.see_clause(clause)
            table = self._table(indicator, clause.origin)
            table.add(tuple(map(term_of, arguments(head))), clause.origin.line)
            self._has_read_fact = True
        else:
            predicate = self._program.claim(indicator)
            if predicate in self._program.tables:
                clause = clause._replace(facts_before=self._program.tables[predicate].size)
            self._add_clause(clause)
            self._program.clauses.setdefault(predicate, []).append(clause)

    def _add_clause(self, clause: Clause) -> None:
        self._arithmetic.see_clause(clause)
        self._program.entries.append(clause)

    def _table(self, indicator: Indicator, origin: Origin) -> Table:
        predicate = self._program.claim(indicator)
        if predicate not in self._program.tables:
            self._program.tables[predicate] = Table(predicate, origin)
            self._program.entries.append(self._program.tables[predicate])
        self._tables[indicator] = self._program.tables[predicate]
        return self._program.tables[predicate]


def _load(
    sink: Sink, context: Context, path: str, origin: Origin, syntax: Syntax
) -> list[Declaration]:
    sink.include(path, origin)
    return shared_syntax(sink).operators_of(context, 1, path, origin, syntax)


def _is_support(clause: Term) -> bool:
    """Whether it defines or declares a predicate of the support code."""
    subject = (
        arguments(clause)[0] if (indicator_of(clause) or ("",))[0] in (":-", "-->") else clause
    )
    names = subterms([subject]) if indicator_of(clause) == (":-", 1) else [subject]
    return any((indicator_of(name) or ("",))[0].startswith(SUPPORT) for name in names)


def _end(pattern: re.Pattern[str], text: str, offset: int) -> int:
    found = pattern.match(text, offset)
    return found.end() if found else offset
