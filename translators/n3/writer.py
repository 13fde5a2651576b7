"""Writing N3 that EYE runs to the conclusions that we draw."""

from collections.abc import Iterator
from functools import cache

from sweethub.analysis.value_kinds import ValueKind
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Facts,
    Feature,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Rule,
    Term,
    Typed,
    Var,
)
from sweethub.model.builtins import flatten
from sweethub.model.comments import ending, heading
from sweethub.model.datatypes import DECIMAL, DOUBLE, INTEGER, TEMPORAL_FUNCTORS, is_temporal
from sweethub.model.safety import rule_variables, schedule, scope_variables, unbound_variables
from sweethub.model.terms import NIL, is_list_cell, make_list, split_list
from sweethub.model.traversal import atoms, body_of, head_of, subformulas, variables
from sweethub.model.vocabulary import RDF_TYPE, is_skolem
from sweethub.passes.calendar_arithmetic import (
    DateForm,
    DateTarget,
    has_plain_dates,
    with_integer_calendar,
)
from sweethub.passes.ordered_extremes import with_extremes_by_comparison
from sweethub.passes.readable import without_digests
from sweethub.routing.translation import lower

from ..common.rdf.terms import RDF_NIL, iri_text
from ..common.rdf.triples import Triple
from ..common.rdf.turtle import turtle_term
from ..common.styling import StyledComments, paragraphs
from ..common.triple_rules import programs
from ..common.triple_rules.differences import warn_of_differences
from ..common.triple_rules.expression_types import ExpressionTypes
from ..common.triple_rules.lowering import lower_to_triples
from ..common.triple_rules.patterns import for_any_data
from ..common.triple_rules.problems import RefusedError, losing
from ..common.triple_rules.same_as import written_triple
from ..common.triple_rules.turtle_terms import LEXER
from ..common.triple_rules.value_classes import NOT_FINITE
from ..common.triple_rules.vocabulary import HOLDS, TERM
from . import ACCEPTS
from . import vocabulary as n3
from .builtins import BUILTINS, is_triple, triples_of
from .collecting import with_distinct_solutions
from .differences import WRITING
from .spelling import Speller
from .substitutes import with_substitutes

_WIDTH = 100


def prepare(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    return lower_to_triples(kb, ACCEPTS, context, "n3")


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    if plain_dates := has_plain_dates(kb):
        kb = with_integer_calendar(
            kb, DateTarget("N3", DateForm.LITERAL, rounds_down=True), context
        )
    kb = with_extremes_by_comparison(kb, [ValueKind.STRING])
    kb = lower(with_substitutes(kb, context), ACCEPTS, context, "n3")
    kb = with_distinct_solutions(kb)
    if context.settings.form == "plain":
        kb = without_digests(kb)
    document = _Document(kb, context, plain_dates)
    kb = for_any_data(kb)
    facts = [(table.origin, "".join(document.facts(table))) for table in kb.facts]
    rules = []
    for item in programs.stratify(kb, context, "n3", every_naf_waits=True):
        context.check_time()
        with losing(item.clause.origin, context):
            rules.append((item.clause.origin, _RuleWriter(item, document).text()))
            warn_of_differences(WRITING, [item.clause], document.flow, context)
    yield heading(kb, "#")
    yield from (f"@prefix {name}: <{iri}> .\n" for name, iri in sorted(document.names.used.items()))
    yield from paragraphs(kb, facts, rules, StyledComments("#", LEXER).around)
    yield ending(kb, "#") + document.names.table()


def _triple_of(atom: Atom) -> Triple:
    triple = written_triple(atom) or (atom.name, HOLDS, make_list(atom.args))
    if isinstance(triple[1], Iri) and (name := n3.builtin_name(triple[1].text)):
        raise RefusedError("n3-builtin", f"N3 would take the predicate {name} for a built-in")
    return triple


def _is_unreadable(term: Term) -> bool:
    """INF, NaN, and what claims to be a number but is none."""
    claims = isinstance(term, Typed) and term.datatype in (INTEGER, DECIMAL, DOUBLE)
    return claims or NOT_FINITE.holds(term)


def _known_properties(kb: KnowledgeBase) -> Iterator[Term]:
    """Those of the facts, and those that a forward rule concludes or matches."""
    found = [facts.predicate.atom(row) for facts in kb.facts for row in facts.rows[:1]]
    for rule in (rule for rule in kb.rules if not unbound_variables(rule)):
        found += [*atoms([rule.head]), *(part for part in rule.body if isinstance(part, Atom))]
    verbs = (triple[1] if (triple := written_triple(atom)) else HOLDS for atom in found)
    return (verb for verb in verbs if not isinstance(verb, Var))


def _has_graphs(kb: KnowledgeBase) -> bool:
    """Whether reified frames are written in braces, where their triples have no order."""
    if Feature.REIFICATION not in kb.features:
        return False
    for statement in kb.statements:
        calls = (part for part in subformulas(body_of(statement)) if isinstance(part, Builtin))
        if statement.origin.source.format == "n3" or any(c.relation in BUILTINS for c in calls):
            return True
    return False


class _Document:
    def __init__(self, kb: KnowledgeBase, context: Context, plain_dates: bool) -> None:
        self.context, self.plain_dates = context, plain_dates
        self.names = programs.output_names(kb, context, n3.PREFIXES.items())
        self.new_nodes = programs.NewNodes(kb)
        self.flow = ExpressionTypes(kb)
        self.known_properties = {RDF_TYPE, *_known_properties(kb)}
        self._has_graphs = _has_graphs(kb)
        self.constant = cache(self._constant)

    def facts(self, facts: Facts) -> Iterator[str]:
        for index, row in enumerate(facts.rows):
            try:
                yield self.triple(_triple_of(facts.predicate.atom(row))) + " .\n"
            except RefusedError as refusal:
                refusal.report(facts.origin_of(index), self.context)

    def triple(self, triple: Triple) -> str:
        subject, verb, value = triple
        return f"{self.term(subject)} {self._verb(verb)} {self.term(value)}"

    def term(self, term: Term) -> str:
        if isinstance(term, Var):
            return term.name if term.name.startswith("_:") else f"?{term.name}"
        if term is NIL or is_list_cell(term):
            items, tail = split_list(term)
            if tail is not NIL:
                raise RefusedError("n3-list", "N3 has no list that ends in anything but ()")
            return f"({' '.join(map(self.term, items))})"
        if self._has_graphs and (triples := triples_of(term)):
            lines = (
                self.triple((t.args[0], t.args[1], t.args[2])) for t in filter(is_triple, triples)
            )
            return f"{{ {' . '.join(lines)} }}"
        if isinstance(term, Compound) and not is_temporal(term):
            if term.functor in TEMPORAL_FUNCTORS and not term.ground:
                raise RefusedError("n3-pattern", f"N3 cannot match the parts of a literal: {term}")
            functor = (
                self._verb(term.functor) if is_skolem(term.functor) else self.term(term.functor)
            )
            return f"({' '.join([self.term(TERM), functor, *map(self.term, term.args)])})"
        return self.constant(term)

    def _verb(self, verb: Term) -> str:
        if verb is RDF_TYPE:
            return "a"
        return self.names.iri(iri_text(verb)) if is_skolem(verb) else self.term(verb)

    def _constant(self, term: Term) -> str:
        if term in self.new_nodes.in_rules:  # a blank node's label ends at a brace
            return self.names.iri(iri_text(term))
        if _is_unreadable(term):
            message = f"EYE cannot read the number {term}, and will refuse the whole file"
            self.context.warn("n3-values", message)
        return turtle_term(term, self.names)


class _RuleWriter:
    def __init__(self, item: programs.Stratified, document: _Document) -> None:
        self._clause, self._fresh = programs.with_plain_variables(item.clause)
        self._stratum, self._document = item.stratum, document
        self._scope = self._fresh("SCOPE")
        programs.warn_of_names_as_text(self._clause, document.flow, document.context, "EYE")
        self._speller = self._speller_for(self._clause.body)

    def _speller_for(self, body: Body) -> Speller:
        document = self._document
        return Speller(
            document.flow,
            body,
            self._fresh,
            self._clause.origin,
            document.context,
            document.plain_dates,
        )

    def text(self) -> str:
        clause = self._clause
        # Only a backward rule is given the values of variables that its body does not bind.
        backward = isinstance(clause, Rule) and bool(unbound_variables(clause))
        given = variables(head_of(clause)) if backward else []
        body = [line for part in programs.ordered_body(clause, given) for line in self._lines(part)]
        if not isinstance(clause, Rule):
            return f"{_block(body, 0)} => false .\n"
        cells: list[Triple] = []
        head = [self._document.triple(self._closed(triple, cells)) for triple in self._head()]
        body = [*map(self._document.triple, cells), *body]
        first, arrow, second = (head, "<=", body) if backward else (body, "=>", head)
        if backward and len(head) > 1:
            return "".join(f"{{ {one} }} <= {_block(body, 0)} .\n" for one in head)
        length = sum(len(line) + 3 for line in (*head, *body)) + 10
        return f"{_block(first, length)} {arrow} {_block(second, length)} .\n"

    def _head(self) -> Iterator[Triple]:
        nodes = self._document.new_nodes.of(self._clause)
        blanks = {term: Var(f"_:n{number}") for number, term in enumerate(nodes, 1)}
        for atom in atoms(head_of(self._clause)):
            yield _triple_of(Atom(atom.name, tuple(blanks.get(arg, arg) for arg in atom.args)))

    def _lines(self, literal: Formula) -> list[str]:
        if isinstance(literal, Naf):
            verbs = {_triple_of(atom)[1] for atom in atoms([literal])}
            is_known = verbs <= self._document.known_properties
            return [self._absence(" . ".join(self._lines(literal.formula)), is_known)]
        if isinstance(literal, Aggregate):
            return self._aggregate(literal)
        if isinstance(literal, Builtin):
            steps = flatten(literal, lambda: self._fresh("V"))
            triples = [triple for step in steps for triple in self._speller.triples(step)]
        else:
            assert isinstance(literal, Atom)
            triples = [_triple_of(literal)]
        cells: list[Triple] = []
        triples = [self._closed(triple, cells) for triple in triples]
        ends = [cell for cell in cells if cell[2] is RDF_NIL]  # these test what has been matched
        ordered = (*(cell for cell in cells if cell not in ends), *triples, *ends)
        return [self._document.triple(triple) for triple in ordered]

    def _aggregate(self, aggregate: Aggregate) -> list[str]:
        term, outer, items = self._document.term, self._speller, self._fresh("Items")
        shared = set(rule_variables(self._clause))
        body = sorted(aggregate.body, key=lambda literal: not isinstance(literal, Atom))
        plan = schedule(tuple(body), shared, {*shared, *scope_variables(body)})
        self._speller = self._speller_for((*self._clause.body, *aggregate.body))
        pattern = " . ".join(line for part in plan.ordered for line in self._lines(part))
        summary = self._speller.summary(aggregate, items)
        self._speller = outer
        item = 1 if aggregate.function == "count" else aggregate.terms[0]
        scope = term(make_list([self._scope, self._stratum]))
        collected = (
            f"({term(item)} {{ {pattern} }} {term(items)}) {term(n3.COLLECT_ALL_IN)} {scope}"
        )
        return [collected, *map(self._document.triple, summary)]

    def _absence(self, pattern: str, is_known: bool) -> str:
        """log:notIncludes waits for the rules without negation alone, so it serves one stratum.

        In EYE it also fails for a property that occurs nowhere else, as when no data has it.
        """
        term = self._document.term
        if self._stratum == 1 and is_known:
            return f"{term(self._scope)} {term(n3.NOT_INCLUDES)} {{ {pattern} }}"
        scope = term(make_list([self._scope, self._stratum]))
        return f"(1 {{ {pattern} }} ()) {term(n3.COLLECT_ALL_IN)} {scope}"

    def _closed(self, triple: Triple, cells: list[Triple]) -> Triple:
        """The triple with a variable for each list with an open tail, which ``cells`` describe."""

        def item_of(term: Term) -> Term:
            """EYE takes rdf:nil for the end of the data's lists, but not as an item of a list."""
            if term is not RDF_NIL:
                return close(term)
            cells.append((end := self._fresh("Nil"), n3.EQUAL_TO, RDF_NIL))
            return end

        def close(term: Term) -> Term:
            if not isinstance(term, Compound) or term.ground:
                return term
            if not is_list_cell(term):
                return Compound(term.functor, tuple(map(close, term.args)))
            items, tail = split_list(term)
            if not isinstance(tail, Var):
                return make_list(map(item_of, items), tail)
            for item in reversed(items):
                pair, tail = make_list([close(item), tail]), self._fresh("L")
                cells.append((tail, n3.FIRST_REST[0], pair))
            return tail

        return close(triple[0]), triple[1], close(triple[2])


def _block(lines: list[str], rule_length: int) -> str:
    if not lines:
        return "{ }"
    if 0 < rule_length <= _WIDTH or len(lines) == 1:
        return f"{{ {' . '.join(lines)} }}"
    return "{\n" + "".join(f"    {line} .\n" for line in lines) + "}"
