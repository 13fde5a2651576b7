"""Writing an ordinary program so that a plain SWI-Prolog gives the same answers."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Set
from dataclasses import dataclass, field
from functools import cache
from itertools import chain, groupby, islice
from operator import itemgetter
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from sweethub.analysis.modes import Planner, height
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Compound,
    Constraint,
    Double,
    Expression,
    Facts,
    Feature,
    Formula,
    KnowledgeBase,
    Operation,
    Origin,
    Predicate,
    Query,
    Rule,
    Term,
    Typed,
)
from sweethub.model.builtins import dates
from sweethub.model.builtins.conversion import lexical_form
from sweethub.model.comments import ending, has_comments, heading
from sweethub.model.datatypes import TEMPORAL_FUNCTORS, is_ill_formed
from sweethub.model.lines import filled
from sweethub.model.names import unnegated_name
from sweethub.model.traversal import atoms, body_of, head_of, own_terms, subformulas, subterms
from sweethub.model.vocabulary import is_reserved, is_skolem

from ...common.negated_inputs import warn_of_negated_inputs
from ...common.styling import StyledComments
from .. import library, names
from ..moded_tables import TableMode
from ..name_table import HEADING, NameTable
from ..syntax.printer import TermPrinter, predicate_name
from ..syntax.tokens import LEXER
from .caveats import warn_of_caveats, warn_of_rationals
from .clauses import ClauseWriter, NotComputableError, Values
from .layout import clause_text, declaration
from .short_atoms import Shortener, short_atoms
from .support import support_text

if TYPE_CHECKING:
    import jinja2

_unfold_recursive_extremes = lazy("sweethub.passes.subsumption", "unfold_recursive_extremes")
_with_nested_negations = lazy("sweethub.passes.nested_negation", "with_nested_negations")
_USE_THE_BACKEND = "run the rules with --backend swipl, which has every built-in"
_ON_DATES = frozenset(builtin.name for builtin in dates.BUILTINS)
_ROWS_PER_BLOCK = 10_000
_WIDTH = 100
_SPARE_SIZE = 8  # how much larger than the program's own terms a subgoal may grow


_Key: TypeAlias = Predicate | type  # queries stand together, and so do constraints


@dataclass(slots=True)
class _Section:
    """The clauses of one predicate, which Prolog wants together.

    A rule is held as its head and goals, since its layout depends on how its atoms are spelled.
    """

    tabled: str = ""
    entries: list[tuple[Origin, Facts | str]] = field(default_factory=list)


class _Layout:
    """The plain form has one ``table`` declaration, and keeps rules of one line together.

    A program with comments keeps its author's order and paragraphs, lest the comments mislead.
    """

    def __init__(
        self, kb: KnowledgeBase, printer: TermPrinter, short: Shortener, is_plain: bool
    ) -> None:
        self._printer, self._short, self._is_plain = printer, short, is_plain
        self._follows_author = has_comments(kb)
        self._places = {id(s.origin): place for place, s in enumerate(kb.statements)}
        self._comments = StyledComments("%", LEXER)

    def runs(self, sections: Mapping[_Key, _Section]) -> list[tuple[_Key, _Section]]:
        """The sections, cut where the author wrote something else between a predicate's clauses."""
        if not self._follows_author:
            return list(sections.items())
        placed = [
            (self._places[id((entry if _is_authors(key) else section.entries[0])[0])], key, entry)
            for key, section in sections.items()
            for entry in section.entries
        ]
        placed.sort(key=itemgetter(0))
        runs = groupby(placed, key=itemgetter(1))
        return [(key, _Section("", [entry for *_, entry in run])) for key, run in runs]

    def declarations(self, dynamic: list[str], sections: Mapping[_Key, _Section]) -> Iterator[str]:
        tabled = [section.tabled for section in sections.values() if section.tabled]
        counts = Counter(key for key, _ in self.runs(sections))
        parted = [_indicator(p) for p, n in counts.items() if n > 1 and isinstance(p, Predicate)]
        for word, indicators in (
            ("dynamic", dynamic),
            ("table", tabled),
            ("discontiguous", parted),
        ):
            if self._is_plain and indicators:
                yield declaration(word, map(self._short, indicators))
            elif word == "dynamic" or self._follows_author:
                yield from (f":- {word} {indicator}." for indicator in indicators)

    def blocks(self, sections: Mapping[_Key, _Section]) -> Iterator[str]:
        was_short = was_authors = False
        for key, section in self.runs(sections):
            blocks = self._section(section)
            first = list(islice(blocks, 2))
            is_short = self._is_plain and len(first) == 1 and "\n" not in first[0].lstrip()
            is_authors = self._follows_author and _is_authors(key)
            if first:
                goes_on = (is_authors and was_authors) or (is_short and was_short)
                is_apart = first[0].startswith("\n") or not goes_on
                yield "\n" * is_apart + first[0].lstrip("\n")
            yield from chain(first[1:], blocks)
            was_short, was_authors = is_short, is_authors

    def _section(self, section: _Section) -> Iterator[str]:
        if section.tabled and not self._is_plain:
            yield f":- table {section.tabled}."
        for number, (origin, entry) in enumerate(section.entries):
            texts = self._texts(entry)
            text = self._comments.around(origin, "".join(f"{t}\n" for t in islice(texts, 1)))
            is_declared = not number and section.tabled and not self._is_plain
            if text:
                yield (text.lstrip("\n") if is_declared else text).removesuffix("\n")
            yield from texts

    def _texts(self, entry: Facts | str) -> Iterator[str]:
        if isinstance(entry, Facts):
            yield from map(self._short, _fact_blocks(entry, self._printer, self._is_plain))
        elif entry:
            head, *goals = map(self._short, entry.split("\n"))
            yield clause_text(head, goals)


def _is_authors(key: _Key) -> bool:
    return isinstance(key, Predicate) and not is_reserved(unnegated_name(key.name) or key.name)


@cache
def _template() -> "jinja2.Template":
    import jinja2  # it is large, and by now can take the memory that the analyses have left

    text = (Path(__file__).with_name("templates") / "program.pl.j2").read_text("utf-8")
    return jinja2.Environment(trim_blocks=True, undefined=jinja2.StrictUndefined).from_string(text)


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    parts = _parts(kb, context)
    return _template().generate(parts)


def _parts(kb: KnowledgeBase, context: Context) -> dict[str, object]:
    """What the template of a program is filled with."""
    kb, modes = _with_table_modes(kb)
    formulas = list(subformulas(f for s in kb.statements for f in (*head_of(s), *body_of(s))))
    terms = _terms(kb, map(own_terms, formulas))
    functions = {operation.function.name for operation in _operations(formulas)}
    changes_case = not functions.isdisjoint(library.CHANGING_CASE)
    doubles = Double in map(type, terms) or not functions.isdisjoint(library.DOUBLE_MAKERS)
    printer = TermPrinter(decimals=not doubles)
    sums = any(isinstance(f, Aggregate) and f.function == "sum" for f in formulas)
    values = Values(
        doubles=doubles,
        rationals=any(map(printer.is_rational, terms)),
        computes=bool(functions) or sums,
        temporal=not terms.isdisjoint(TEMPORAL_FUNCTORS),
        beyond_ascii=not all((lexical_form(t) or "").isascii() for t in terms if changes_case),
        skolem_terms=any(type(t) is Compound and is_skolem(t.functor) for t in terms),
        ill_formed=frozenset(t.datatype for t in terms if type(t) is Typed and is_ill_formed(t)),
    )
    planner = Planner(kb.rules)
    writer = ClauseWriter(planner, printer, values, ValueFlow(kb, closed=False))
    warn_of_caveats(kb, planner.graph.three_valued, context)
    warn_of_rationals(kb, printer, context)

    is_plain = context.settings.form == "plain"
    if is_plain and not planner.loose:
        kb = _with_nested_negations(kb)
    sections: dict[_Key, _Section] = {}
    for statement in kb.statements:
        context.check_time(statement.origin)
        if isinstance(statement, Facts):
            section = sections.setdefault(statement.predicate, _Section())
            section.entries.append((statement.origin, statement))
        elif isinstance(statement, Rule | Constraint | Query):
            _warn_of_undefined_members(statement, planner.graph.three_valued, context)
            key = statement.atom.predicate if isinstance(statement, Rule) else type(statement)
            section = sections.setdefault(key, _Section())
            section.entries.append((statement.origin, _clause(statement, writer, context)))
    # Tables end left recursion and give each answer once; tnot/1 cannot do without them.
    tabled = [predicate for predicate in planner.rules if predicate in sections]
    for predicate in tabled:
        sections[predicate].tabled = _indicator(predicate)
    growing = [p for p in tabled if p not in planner.loose and _calls_grow(p, planner)]
    size = _SPARE_SIZE + max(map(height, terms), default=0) if growing else 0
    for predicate in growing:
        sections[predicate].tabled += f" as subgoal_abstract({size})"
    for predicate, mode in modes.items():
        sections[predicate].tabled = mode.declaration(predicate_name(predicate), predicate.arity)
    called = dict.fromkeys(atom.predicate for s in kb.statements for atom in atoms(body_of(s)))
    undefined = [predicate for predicate in called if predicate not in sections]
    crashing = _crashing_if_static(kb, printer) if values.rationals else []
    # Dates may also come with the facts that are added later.
    temporal = values.temporal or bool(undefined) or not functions.isdisjoint(_ON_DATES)
    support = support_text(writer.support, writer.pattern_rows, temporal, decimals=not doubles)
    dynamic = [_indicator(predicate) for predicate in (*undefined, *crashing)]
    defined = (key for key in sections if isinstance(key, Predicate))
    named = [predicate.name for predicate in (*defined, *undefined)]
    short = Shortener(short_atoms(kb, named, _values(kb), support) if is_plain else NameTable())
    warn_of_negated_inputs(kb, lambda predicate: short(predicate_name(predicate)), context)
    layout = _Layout(kb, printer, short, is_plain)
    return {
        "heading": heading(kb, "%", is_first=False),
        "ending": ending(kb, "%"),
        "has_short_iris": short.table.has_iris,
        "three_valued": bool(planner.graph.three_valued),
        "abstracts": bool(growing),
        "occurs_check": bool(planner.loose) and Compound in map(type, terms),
        "declarations": layout.declarations(dynamic, sections),
        "blocks": layout.blocks(sections),
        "short_names": [HEADING.strip(), *short.table.lines()] if short.table else [],
        "note_on_numbers": names.FLOATS_ARE_DOUBLES if doubles else "",
        "support": list(map(short.support, support)),
        "has_patterns": bool(writer.pattern_rows),
    }


def _with_table_modes(kb: KnowledgeBase) -> tuple[KnowledgeBase, dict[Predicate, TableMode]]:
    """Recursion through min or max needs tables that keep only the best answer."""
    if Feature.AGGREGATES not in kb.features:
        return kb, {}
    unfolded = _unfold_recursive_extremes(kb)
    if not unfolded.tables:
        return kb, {}
    rules = (table.taking_every_offer for table in unfolded.tables)
    modes = {t.best: TableMode(t.function, t.best.arity - 1) for t in unfolded.tables}
    return kb.with_statements([*unfolded.kb.statements, *rules]), modes


def _clause(statement: Rule | Constraint | Query, writer: ClauseWriter, context: Context) -> str:
    try:
        return writer.lines(statement)
    except NotComputableError as error:
        message = f"plain Prolog cannot compute the built-in {error} as sweethub does"
        context.lose("unsupported-builtin", message, statement.origin, _USE_THE_BACKEND)
        return ""


def _warn_of_undefined_members(
    statement: Rule | Constraint | Query, three_valued: Set[Predicate], context: Context
) -> None:
    if not three_valued:
        return
    aggregates = (f for f in subformulas(statement.body) if isinstance(f, Aggregate))
    if any(atom.predicate in three_valued for atom in atoms(aggregates)):
        message = "if this aggregate meets an undefined atom, plain Prolog counts it as true"
        remedy = "sweethub refuses such a program when it runs, so run it once to be sure"
        context.warn("prolog-undefined-aggregate", message, statement.origin, remedy)


def _crashing_if_static(kb: KnowledgeBase, printer: TermPrinter) -> list[Predicate]:
    """SWI-Prolog 9.0.4 aborts on a static predicate of two clauses with a rational first argument.

    It moves ``X = 5r2`` from a body into the head, so a rational anywhere in a rule counts.
    """
    clauses: dict[Predicate, list[Iterable[Expression]]] = {}
    for facts in kb.facts:
        clauses.setdefault(facts.predicate, []).extend(row[:1] for row in facts.rows[:3])
    for rule in kb.rules:
        terms = chain.from_iterable(map(own_terms, subformulas([rule.head, *rule.body])))
        clauses.setdefault(rule.atom.predicate, []).append(terms)
    return [
        predicate
        for predicate, own in clauses.items()
        if len(own) == 2 and any(map(printer.is_rational, chain(*own)))
    ]


def _calls_grow(predicate: Predicate, planner: Planner) -> bool:
    """Whether calls may get deeper without end, as in ``p(X) :- p(f(X))``."""
    return any(
        planner.growing_arguments(rule, literal)
        for rule in planner.rules[predicate]
        for literal in rule.body
        if isinstance(literal, Atom)
    )


def _indicator(predicate: Predicate) -> str:
    return f"{predicate_name(predicate)}/{predicate.arity}"


def _fact_blocks(facts: Facts, printer: TermPrinter, keeps_lines: bool) -> Iterator[str]:
    """With ``keeps_lines``, the facts that their author put on one line stay on one."""
    name, text = predicate_name(facts.predicate), printer.term
    if not facts.predicate.arity:
        yield f"{name}."
        return
    for start in range(0, len(facts.rows), _ROWS_PER_BLOCK):
        rows = facts.rows[start : start + _ROWS_PER_BLOCK]
        clauses = [f"{name}({', '.join(map(text, row))})." for row in rows]
        if keeps_lines and facts.origin.source.is_swsl and facts.lines:
            placed = zip(facts.lines[start:], clauses, strict=False)
            runs = ([clause for _, clause in run] for _, run in groupby(placed, key=lambda p: p[0]))
            clauses = [filled("", run, "", _WIDTH, "") for run in runs]
        yield "\n".join(clauses)


def _terms(kb: KnowledgeBase, in_rules: Iterable[Iterable[Expression]]) -> set[Term]:
    terms = set(chain.from_iterable(chain.from_iterable(facts.rows) for facts in kb.facts))
    compounds = [term for term in terms if type(term) is Compound]
    terms.update(subterms({*compounds, *chain.from_iterable(in_rules)}))
    return terms


def _values(kb: KnowledgeBase) -> set[Term]:
    """The terms that stand as arguments."""
    formulas = subformulas(f for s in kb.statements for f in (*head_of(s), *body_of(s)))
    return _terms(kb, (f.args if isinstance(f, Atom) else own_terms(f) for f in formulas))


def _operations(formulas: list[Formula]) -> Iterator[Operation]:
    pending: list[Expression] = [a for f in formulas if isinstance(f, Builtin) for a in f.args]
    while pending:
        if isinstance(expression := pending.pop(), Operation):
            yield expression
            pending += expression.args
