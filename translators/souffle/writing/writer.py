"""A knowledge base as a Soufflé program: types, declarations, directives, and then its clauses."""

from collections.abc import Container, Iterable, Iterator, Sequence
from functools import cache, cached_property

from sweethub.analysis.column_types import INEXACT, ColumnTypes, Sort, sort_of
from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.jobs.context import Context
from sweethub.jobs.result_tables import column_names
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Constraint,
    Facts,
    KnowledgeBase,
    Operation,
    Origin,
    Predicate,
    Query,
    Rule,
    Statement,
    Symbol,
    Var,
)
from sweethub.model.builtins import machine
from sweethub.model.comments import Comments, ending, heading
from sweethub.model.encoding import with_sign
from sweethub.model.names import helper_name, stem
from sweethub.model.relation_files import Input, Output
from sweethub.model.safety import rule_variables, unbound_variables
from sweethub.model.tables import Column, ColumnType
from sweethub.model.traversal import atoms, subformulas
from sweethub.model.vocabulary import SHOW, is_helper
from sweethub.passes.calendar_arithmetic import DateForm, DateTarget, with_integer_calendar
from sweethub.passes.ordered_extremes import with_extremes_by_comparison
from sweethub.passes.readable import without_digests
from sweethub.passes.strata import split_into_strata
from sweethub.routing.translation import cycle_text, lower

from ...common.negated_inputs import warn_of_negated_inputs
from .. import ACCEPTS
from ..declarations import Kind
from ..files import directive_text
from ..program import Program
from . import kept
from .clauses import ClauseWriter, with_projections
from .names import NOTE, RESULT, Identifiers
from .representation import FLOATS, Held, NotWritableError, Values, held

_VIOLATION = Predicate(helper_name("violation"), 1)
_GROWING = ("add", "subtract", "multiply", "power")
_SHOW = Predicate(SHOW, 2)
_OF_KIND = {
    Kind.NUMBER: Sort.INTEGER,
    Kind.UNSIGNED: Sort.INTEGER,
    Kind.FLOAT: Sort.DOUBLE,
    Kind.SYMBOL: Sort.STRING,
    Kind.RECORD: Sort.STRUCTURE,
    Kind.SUM: Sort.STRUCTURE,
}
_OF_COLUMN = {
    ColumnType.INTEGER: Sort.INTEGER,
    ColumnType.ROW_NUMBER: Sort.INTEGER,
    ColumnType.DECIMAL: Sort.DECIMAL,
    ColumnType.DATE: Sort.DATE,
    **dict.fromkeys((ColumnType.TEXT, ColumnType.BOOLEAN, ColumnType.CHOICE), Sort.NAME),
}
_ROUNDED = "Soufflé has no exact decimals, and its floats have seven digits, so results may differ"
_WRAPPED = "Soufflé's numbers wrap around at 32 bits, and these may grow past that"


def write_souffle(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    programs = kept.programs_of(kb)
    if programs and programs[0].is_whole:
        rest = kb.with_statements(kept.others(programs[0], kb.statements))
        writer = _Writer(rest, programs, programs[0], context) if rest.statements else None
        if writer is None or writer.fits_beside():
            yield programs[0].text.replace(NOTE, "").strip() + "\n"
            yield from ("\n", *writer.text()) if writer else ()
            return
    yield from _Writer(kb, programs, None, context).text()


def _as_rules(statements: Iterable[Statement]) -> Iterator[Statement]:
    """A query becomes a relation for its answers. Each constraint that fails gives a row."""
    queries = 0
    for statement in statements:
        if isinstance(statement, Query):
            queries += 1
            shown = [v for v in rule_variables(statement) if not v.name.startswith("_")]
            head = Atom(helper_name(f"answer{queries}"), tuple(shown))
            statement = Rule(head, statement.body, origin=statement.origin)
        elif isinstance(statement, Constraint):
            name = str(statement.label or statement.origin.label or statement.origin)
            statement = Rule(_VIOLATION.atom((name,)), statement.body, origin=statement.origin)
        yield from with_projections(statement) if isinstance(statement, Rule) else [statement]


class _Writer:
    """``beside`` is the program whose own text comes first, and declares its relations."""

    def __init__(
        self,
        kb: KnowledgeBase,
        programs: Sequence[Program],
        beside: Program | None,
        context: Context,
    ) -> None:
        self._programs, self._beside, self._context = programs, beside, context
        kb = with_extremes_by_comparison(kb)
        kb = with_integer_calendar(kb, DateTarget("Soufflé", DateForm.TEXT), context)
        kb = kb.with_statements(_as_rules(kb.statements))
        self._kb = kb = lower(kb, ACCEPTS, context, "souffle")
        if DependencyGraph(kb.rules).recursion_through(Through.NAF):
            self._kb = kb = split_into_strata(kb, Through.NAF, context, False)
        if context.settings.form == "plain" and not programs:
            self._kb = kb = without_digests(kb)
        self._statements = [
            s
            for s in kb.statements
            if isinstance(s, Rule) or (isinstance(s, Facts) and s.predicate != _SHOW)
        ]
        self._declared = {
            p: columns for program in programs for p, columns in program.columns.items()
        }
        sorts = {t.predicate: [_sorts(c) for c in t.columns] for t in kb.tables if t.is_declared}
        sorts |= {p: [{_OF_KIND[t.kind]} for t in types] for p, types in self._declared.items()}
        self._types = ColumnTypes(self._statements, sorts)
        self._used = self._predicates()
        taken = (*beside.declarations.relations, *beside.declarations.types) if beside else ()
        self._identifiers = Identifiers(taken)
        self._relations = {p: name for name, p in beside.predicates.items()} if beside else {}
        self._new = [predicate for predicate in self._used if predicate not in self._relations]
        for predicate in sorted(self._new, key=lambda p: not isinstance(p.name, Symbol)):
            self._relations[predicate] = self._identifiers.standing_for(predicate.name)
        self._values = Values(self._types, self._identifiers)
        self._caveats: dict[str, Origin] = {}

    def _predicates(self) -> dict[Predicate, Origin]:
        found: dict[Predicate, Origin] = {}
        for statement in self._statements:
            if isinstance(statement, Facts):
                found.setdefault(statement.predicate, statement.origin)
            else:
                for atom in atoms((*statement.body, statement.head)):
                    found.setdefault(atom.predicate, statement.origin)
        files: list[Input | Output] = [*self._kb.inputs, *self._kb.outputs]
        for file in () if self._beside else files:
            found.setdefault(file.predicate, file.origin)
        return found

    def _held(self, predicate: Predicate) -> list[Held]:
        return [held(self._types.column(predicate, index)) for index in range(predicate.arity)]

    def _keeps_types(self, predicate: Predicate) -> bool:
        declared = self._declared.get(predicate)
        kinds = [type_.kind.value for type_ in declared or ()]
        return declared is None or kinds == [type_.value for type_ in self._held(predicate)]

    def fits_beside(self) -> bool:
        """The program's text must declare the right types, and be stratified with the rest."""
        assert self._beside is not None
        own = [s for s in self._beside.statements if isinstance(s, Rule)]
        graph = DependencyGraph([*own, *self._kb.rules])
        loops = (
            edge
            for way in (Through.NAF, Through.AGGREGATE)
            for edge in graph.recursion_through(way)
        )
        defined = {graph.component_of[rule.atom.predicate] for rule in self._kb.rules}
        is_stratified = all(graph.component_of[edge.head] not in defined for edge in loops)
        return is_stratified and all(map(self._keeps_types, self._used))

    def text(self) -> list[str]:
        self._refuse_recursion()
        warn_of_negated_inputs(self._kb, self._relations.__getitem__, self._context)
        comments = Comments("//")
        clauses = [comments.around(s.origin, self._statement(s)) for s in self._statements]
        declarations = list(self._declarations())
        for caveat, origin in self._caveats.items():
            self._context.warn("souffle-values", caveat, origin, "check your data with --verify")
        paragraphs = [
            [NOTE],
            list(self._values.declarations()),
            declarations,
            list(self._directives()),
            clauses,
        ]
        parts = ["".join(paragraph) + "\n" for paragraph in paragraphs if paragraph]
        body = ("" if self._beside else heading(self._kb, "//")) + "".join(parts)[:-1]
        legend = ["\n", *self._identifiers.legend] if self._identifiers.legend else []
        return [body, "" if self._beside else ending(self._kb, "//"), *legend]

    def _refuse_recursion(self) -> None:
        """With --lossy, the rules at fault are dropped."""
        graph, dropped = DependencyGraph(self._kb.rules), set()
        for through, what in ((Through.NAF, "negation"), (Through.AGGREGATE, "min or max")):
            edges = graph.recursion_through(through)
            dropped |= {id(edge.rule) for edge in edges}
            for edge in {graph.component_of[edge.head]: edge for edge in reversed(edges)}.values():
                cycle = cycle_text(map(with_sign, graph.cycle(edge)))
                message = f"souffle cannot hold recursion through {what}: {cycle}"
                self._context.lose("unstratified", message, edge.rule.origin, "translate to prolog")
        self._statements = [s for s in self._statements if id(s) not in dropped]

    def _statement(self, statement: Rule | Facts) -> str:
        self._context.check_time()
        if isinstance(statement, Facts):
            return "".join(self._facts(statement))
        try:
            if unbound := unbound_variables(statement):
                message = f"a rule in which nothing binds ?{unbound[0].name}"
                raise NotWritableError(
                    "unsafe-rule", message, "add a condition that lists its values"
                )
            writer = ClauseWriter(statement, self._types, self._values, self._relations)
            text = writer.text()
        except NotWritableError as error:
            self._lose(error, statement.origin)
            return ""
        for caveat in (*sorted(writer.caveats), *self._numeric_caveats(statement)):
            self._caveats.setdefault(caveat, statement.origin)
        return text

    def _lose(self, error: NotWritableError, origin: Origin) -> None:
        self._context.lose(error.code, f"souffle cannot hold {error.message}", origin, error.remedy)

    def _facts(self, facts: Facts) -> Iterator[str]:
        name = self._relations[facts.predicate]
        columns = [self._types.column(facts.predicate, i) for i in range(facts.predicate.arity)]
        spelled = cache(self._values.term)
        for index, row in enumerate(facts.rows):
            try:
                yield f"{name}({', '.join(map(spelled, row, columns))}).\n"
            except NotWritableError as error:
                self._lose(error, facts.origin_of(index))

    @cached_property
    def _flow(self) -> ValueFlow:
        return ValueFlow(self._kb, closed=False)

    def _numeric_caveats(self, rule: Rule) -> Iterator[str]:
        if rule.origin.source.format == "souffle":
            return
        for part in subformulas(rule.body):
            args = part.args if isinstance(part, Builtin) else ()
            computed: list[Operation | Aggregate] = [a for a in args if isinstance(a, Operation)]
            computed += [part] if isinstance(part, Aggregate) and part.function == "sum" else []
            for value in computed:
                sorts = self._types.sorts(rule, value)
                if sorts & INEXACT:
                    yield _ROUNDED
                elif Sort.INTEGER in sorts and not self._fits(value, rule):
                    yield _WRAPPED

    def _fits(self, value: Operation | Aggregate, rule: Rule) -> bool:
        """Whether each step of a computation stays within 32 bits."""
        if isinstance(value, Operation) and value.function.name not in _GROWING:
            return value.function is machine.INT32 or self._parts_fit(value, rule)
        scope = self._flow.full_scope(rule.body)
        if isinstance(value, Aggregate):
            return self._flow.of_aggregate(value, scope).fits
        return self._flow.of(value, scope).fits and self._parts_fit(value, rule)

    def _parts_fit(self, value: Operation, rule: Rule) -> bool:
        return all(self._fits(arg, rule) for arg in value.args if isinstance(arg, Operation))

    def _declarations(self) -> Iterator[str]:
        names = {**_variable_names(self._kb), **column_names(self._kb)}
        for predicate in self._new:
            types, identifiers = self._held(predicate), Identifiers()
            if self._used[predicate].source.format != "souffle" and any(t in FLOATS for t in types):
                self._caveats.setdefault(_ROUNDED, self._used[predicate])
            hints = names.get(predicate) or [""] * predicate.arity
            attributes = (
                f"{identifiers.fresh(hint or f'arg{number}')}: {self._values.type_name(type_)}"
                for number, (hint, type_) in enumerate(zip(hints, types, strict=True), 1)
            )
            yield f".decl {self._relations[predicate]}({', '.join(attributes)})\n"

    def _directives(self) -> Iterator[str]:
        own = {file: d for program in self._programs for file, d in program.directives.items()}
        files: list[Input | Output] = [*self._kb.inputs, *self._kb.outputs]
        for file in () if self._beside else filter(own.__contains__, files):
            directive, name = own[file], self._relations[file.predicate]
            if not self._keeps_types(Predicate(Symbol(directive.relation), file.predicate.arity)):
                message = (
                    f"the types of {directive.relation} had to change, and so has its file's layout"
                )
                self._context.warn("souffle-types", message, file.origin)
            options = {"name": directive.relation} if name != directive.relation else {}
            yield directive_text(directive.kind, name, {**options, **directive.options})
        yield from (f".output {self._relations[p]}\n" for p in self._shown(own))

    def _shown(self, own: Container[object]) -> Iterable[Predicate]:
        """What the input says to show, or else all that its rules conclude."""
        named = {row for facts in self._kb.facts if facts.predicate == _SHOW for row in facts.rows}
        chosen = [output.predicate for output in self._kb.outputs if output not in own]
        chosen += [predicate for predicate in self._used if predicate[:2] in named]
        derived = [rule.atom.predicate for rule in self._kb.rules]
        answers = [p for p in derived if is_helper(p.name) and RESULT.fullmatch(stem(p.name))]
        if not (named or self._kb.outputs):
            chosen = [p for p in derived or self._used if not is_helper(p.name)]
        return dict.fromkeys(p for p in (*chosen, *answers) if p in self._relations)


def _sorts(column: Column) -> set[Sort]:
    sorts = set(map(sort_of, column.choices))
    if not sorts and column.type in _OF_COLUMN:
        sorts = {_OF_COLUMN[column.type]}
    return sorts | {Sort.NAME} if column.optional else sorts


def _variable_names(kb: KnowledgeBase) -> dict[Predicate, list[str]]:
    """For a relation without rules, what the rules that read it call its arguments."""
    names: dict[Predicate, list[str]] = {}
    for atom in (atom for rule in kb.rules for atom in atoms(rule.body)):
        known = names.setdefault(atom.predicate, [""] * len(atom.args))
        for index, arg in enumerate(atom.args):
            if isinstance(arg, Var) and not known[index] and not arg.name.startswith("_"):
                known[index] = arg.name
    return names
