"""Writing a program that Nemo runs with our meaning."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction
from functools import cached_property

from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Constraint,
    Facts,
    KnowledgeBase,
    Predicate,
    Query,
    Rule,
    Statement,
    temporal,
)
from sweethub.model.comments import Comments, ending, heading
from sweethub.model.encoding import with_sign
from sweethub.model.names import digest
from sweethub.model.notation import predicate_text, statement_text
from sweethub.model.relation_files import Output
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import (
    atoms,
    canonical_variant,
)
from sweethub.model.vocabulary import SHOW, is_reserved
from sweethub.passes.calendar_arithmetic import (
    DateForm,
    DateTarget,
    temporal_terms,
    with_integer_calendar,
)
from sweethub.passes.ordered_extremes import with_extremes_by_comparison
from sweethub.passes.strata import split_into_strata
from sweethub.routing.translation import cycle_text

from ..common.negated_inputs import warn_of_negated_inputs
from .clauses import ALWAYS, Clause, Shaper, as_rules
from .expressions import ASSUMES_NUMBERS, OVERFLOWS, ROUNDS, Converter
from .labels import with_flat_labels
from .names import VIOLATION, InexpressibleError, Spelling, is_query, query_name, string
from .printing import ClausePrinter, directive_text

_CAVEATS = {
    ROUNDS: (
        "Nemo computes this in doubles, as it has no exact decimals: results may be rounded, and a"
        " whole one is not the same term as the integer",
        "to keep amounts exact, count in whole units such as cents",
    ),
    OVERFLOWS: ("in Nemo, this rule concludes nothing where an integer would pass 64 bits", ""),
    ASSUMES_NUMBERS: (
        "this compares numbers alone in Nemo: it fails for strings or dates that are added as data",
        "translate it with a sample of the data",
    ),
}


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    kb = with_extremes_by_comparison(with_flat_labels(kb))
    kb = with_integer_calendar(kb, DateTarget("Nemo", DateForm.TEXT), context)
    return _Writer(split_into_strata(kb, Through.NAF, context), context).pieces()


class _Writer:
    def __init__(self, kb: KnowledgeBase, context: Context) -> None:
        self._kb, self._context = kb, context
        self._flow = ValueFlow(kb, marked=lambda term: isinstance(term, Fraction))
        self._needs_doubles = False
        self._told: set[str] = set()
        self._counts = {Constraint: 0, Query: 0}
        self._written: set[Clause] = set()

    def pieces(self) -> Iterator[str]:
        kb, context = self._kb, self._context
        shaped = self._stratified([(s, self._clauses(s)) for s in kb.statements])
        clauses = [clause for _, found in shaped for clause in found]
        spelling = Spelling(kb.prefixes, self._needs_doubles)
        used = [atom.predicate for c in clauses for atom in atoms([*c.heads, *c.body])]
        stated = [facts.predicate for facts in kb.facts if facts.predicate.name is not SHOW]
        outputs = self._outputs([*stated, *used])
        declared = [*(i.predicate for i in kb.inputs), *(o.predicate for o in outputs)]
        spelling.name_predicates([*declared, *used, *stated], context.settings.form != "plain")
        self._warn_of_names(spelling)

        comments = Comments("%")
        imports = [comments.around(i.origin, directive_text(i, spelling)) for i in kb.inputs]
        if ALWAYS.predicate in used:
            imports.append(f"{spelling.predicate(ALWAYS.predicate)}(true) .\n")
        texts = [comments.around(s.origin, self._text(s, found, spelling)) for s, found in shaped]
        exports = [directive_text(output, spelling) for output in outputs]
        parts = map("".join, (spelling.legend(), spelling.prefix_lines(), imports, texts, exports))
        yield heading(kb, "%")
        yield "\n".join(part.lstrip("\n") for part in parts if part)
        yield ending(kb, "%")
        warn_of_negated_inputs(kb, spelling.predicate, context)

    def _clauses(self, statement: Statement) -> list[Clause]:
        self._context.check_time()
        if not isinstance(statement, Rule | Constraint | Query):
            return []
        rule = statement if isinstance(statement, Rule) else self._as_rule(statement)
        is_plain = all(type(part) is Atom for part in rule.body)
        scope = {} if is_plain else self._flow.full_scope(rule.body)
        converter = Converter(self._flow, scope, not is_plain and self._has_plain_dates)
        key = "" if is_plain else digest(statement_text(canonical_variant(rule)), 6)
        try:
            clauses = Shaper(rule, converter, key).clauses()
        except InexpressibleError as problem:
            self._context.lose(problem.code, problem.message, rule.origin, problem.remedy)
            return []
        self._needs_doubles |= converter.needs_doubles
        for code in (
            sorted(converter.caveats - self._told) if rule.origin.source.format != "nemo" else ()
        ):
            self._told.add(code)
            self._context.warn(code, _CAVEATS[code][0], rule.origin, _CAVEATS[code][1])
        return clauses

    def _as_rule(self, statement: Constraint | Query) -> Rule:
        """Nemo has neither, so a predicate lists the violations or the answers."""
        self._counts[type(statement)] += 1
        number = self._counts[type(statement)]
        head = Atom(VIOLATION, (number,))
        if isinstance(statement, Query):
            asked = [v for v in scope_variables(statement.body) if not v.name.startswith("_")]
            head = Atom(query_name(number), tuple(asked))
        return Rule(head, statement.body, origin=statement.origin)

    @cached_property
    def _has_plain_dates(self) -> bool:
        """Whether all are days, or all are moments, without zones and in years of four digits."""
        values = list(map(temporal.value_of, temporal_terms(self._kb)))
        moments = [m for m in values if isinstance(m, temporal.Moment) and m.zone is None]
        is_positive = not any(moment.text().startswith("-") for moment in moments)
        return len(moments) == len(values) and len({m.kind for m in moments}) <= 1 and is_positive

    def _stratified(
        self, shaped: list[tuple[Statement, list[Clause]]]
    ) -> list[tuple[Statement, list[Clause]]]:
        owners = {
            replace(rule, origin=statement.origin): statement
            for statement, clauses in shaped
            for clause in clauses
            for rule in as_rules(clause)
        }
        graph, lost = DependencyGraph(owners), set()
        for through, what in ((Through.NAF, "negation"), (Through.AGGREGATE, "an aggregate")):
            for edge in graph.recursion_through(through):
                if (statement := owners[edge.rule]) not in lost:
                    lost.add(statement)
                    cycle = cycle_text(map(with_sign, graph.cycle(edge)))
                    message = f"Nemo has no recursion through {what}" + (cycle and f": {cycle}")
                    remedy = "translate to Prolog or ASP, which have"
                    self._context.lose("nemo-unstratified", message, statement.origin, remedy)
        return [(s, found) for s, found in shaped if not (found and s in lost)]

    def _outputs(self, predicates: Sequence[Predicate]) -> list[Output]:
        """Once a program names any, Nemo computes no others."""
        shown = {row for f in self._kb.facts if f.predicate.name is SHOW for row in f.rows}
        known = dict.fromkeys(predicates)
        # Nemo exports only a predicate whose arity it knows.
        outputs = [
            o if o.predicate in known or o.origin.source.format == "nemo" else Output(o.predicate)
            for o in self._kb.outputs
        ]
        outputs += [Output(p) for p in known if p[:2] in shown]
        asked = [Output(p) for p in known if p.name is VIOLATION or is_query(p.name)]
        return outputs and outputs + asked

    def _warn_of_names(self, spelling: Spelling) -> None:
        for predicate, identifier in spelling.renamed.items():
            if not is_reserved(predicate.name) and identifier != str(predicate.name):
                message = f"{predicate_text(predicate)} is written as {identifier}"
                remedy = "a name has one arity in Nemo, and no spaces; use the new one in your data"
                self._context.warn("renamed-predicate", message, remedy=remedy)

    def _text(self, statement: Statement, clauses: list[Clause], spelling: Spelling) -> str:
        if isinstance(statement, Facts):
            return "".join(self._facts(statement, spelling))
        new = [clause for clause in dict.fromkeys(clauses) if clause not in self._written]
        self._written.update(new)
        origin = statement.origin
        is_named = new and origin.label and origin.source.format == "nemo"
        attribute = f"#[name({string(origin.label)})]\n" if is_named else ""
        try:
            return attribute + "".join(ClausePrinter(clause, spelling).text() for clause in new)
        except InexpressibleError as problem:
            self._context.lose(problem.code, problem.message, statement.origin)
            return ""

    def _facts(self, facts: Facts, spelling: Spelling) -> Iterator[str]:
        if facts.predicate.name is SHOW:
            return
        name = spelling.predicate(facts.predicate)
        for index, row in enumerate(facts.rows):
            try:
                yield f"{name}({', '.join(map(spelling.term, row)) or 'true'}) .\n"
            except InexpressibleError as problem:
                self._context.lose(problem.code, problem.message, facts.origin_of(index))
