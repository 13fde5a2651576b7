"""What N3 rules need from data that may lie in other files."""

from dataclasses import replace

from sweethub.analysis.type_inference.values import NO_KIND, NUMBER, Kind
from sweethub.jobs.context import Context
from sweethub.model import (
    Builtin,
    Expression,
    Facts,
    Formula,
    KnowledgeBase,
    Operation,
    Origin,
    Source,
    Statement,
)
from sweethub.model.builder import Builder
from sweethub.model.origin import Hazard, Precaution
from sweethub.model.traversal import atoms, body_of, map_children, subformulas, with_body

from ..common.triple_rules.differences import warn_of_differences
from ..common.triple_rules.expression_types import (
    NUMERAL,
    ExpressionTypes,
    Kinds,
    applications,
    is_unknown,
)
from ..common.triple_rules.same_as import link_equality
from ..common.triple_rules.self_negation import link_guards
from ..common.triple_rules.usage_types import calendar_functors
from ..owl import linking as ontologies
from ..owl.vocabulary import SCHEMA_NAMES
from .differences import READING, STRING_ORDERS
from .inverses import unconverted
from .reader import as_triples, may_be_turtle

_PLAIN_KINDS = NUMBER | Kind.STRING | Kind.LITERAL
_ON_SECONDS = ("add", "subtract")


def link(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    kb = link_equality(link_guards(kb, sources, context), sources)
    plain = frozenset(filter(may_be_turtle, sources))
    if plain and plain != sources:
        read_as_axioms = _with_axioms(kb, plain)
        kb = _with_triples_for_axioms(kb, read_as_axioms, context)
        plain -= read_as_axioms.keys()
    if plain:
        kb = ontologies.link(kb, plain, context)
    own = [s for s in kb.statements if s.origin.source in sources - plain and body_of(s)]
    if any(map(ontologies.matches_lists, own)):
        kb = ontologies.with_lists(kb, context)
    data = ExpressionTypes(kb)
    _warn_of_aggregates(own, data, context)
    if not any(isinstance(f, Builtin) for s in own for f in subformulas(body_of(s))):
        return kb
    conversions = _conversions(data)
    bare = {id(s): _with_conversions(s, lambda _: NO_KIND, conversions) for s in own}
    flow = ExpressionTypes(kb.with_statements(bare.get(id(s), s) for s in kb.statements))
    warn_of_differences(READING, bare.values(), flow, context)
    warn_of_differences(STRING_ORDERS, own, flow, context)
    needed = {}
    for statement in own:
        given, body = data.within(body_of(statement)), body_of(bare[id(statement)])
        kinds = flow.within(body)
        if _lacks_its_dates(statement, given):
            message = "this rule computes with dates or durations, but no loaded file gives it any"
            remedy = "load its data with it, or they will not be converted to seconds"
            context.warn("n3-conversion", message, statement.origin, remedy)
        else:
            kinds = _with_computed_numbers(kinds, given)
        narrowed = _with_conversions(statement, kinds, conversions, data.mixes_moments)
        needed[id(statement)] = _with_precautions(narrowed, statement, kinds, conversions, data)
    return kb.with_statements(needed.get(id(s), s) for s in kb.statements)


def _with_axioms(kb: KnowledgeBase, sources: frozenset[Source]) -> dict[Source, Origin]:
    """Those of the files that gave more than facts, each with its first such statement."""
    found: dict[Source, Origin] = {}
    for statement in kb.statements:
        if statement.origin.source in sources and not isinstance(statement, Facts):
            found.setdefault(statement.origin.source, statement.origin)
    return found


def _with_triples_for_axioms(
    kb: KnowledgeBase, schemas: dict[Source, Origin], context: Context
) -> KnowledgeBase:
    """N3 files are one text, and in a text with formulas a schema is ordinary triples."""
    if not schemas:
        return kb
    others = [s for s in kb.statements if s.origin.source not in schemas]
    asked = (t for s in others for a in atoms(body_of(s)) for t in (a.name, *a.args))
    if SCHEMA_NAMES.isdisjoint(asked):
        for origin in schemas.values():
            message = "beside N3 rules this file's axioms are ordinary triples, as they are in EYE"
            remedy = "to have them applied, name the file .ttl, or pass --entailment owl-rl"
            context.warn("n3-schema-triples", message, origin, remedy)
    builder = Builder()
    builder.extend(statement for source in schemas for statement in as_triples(source, context))
    builder.extend(others)
    return kb.with_statements(builder.build().statements)


def _with_precautions(
    narrowed: Statement,
    statement: Statement,
    kinds: Kinds,
    conversions: dict[str, Kind],
    data: ExpressionTypes,
) -> Statement:
    """Note the conversions that were left out only because no data shows a variable's values."""
    unseen = data.unseen_variables(body_of(narrowed))
    if not unseen:
        return narrowed

    def possible(expression: Expression) -> Kind:
        return _PLAIN_KINDS if expression in unseen else kinds(expression)

    on_strings = {name: conversions[name] | Kind.STRING for name in ("toNumber", "toMoment")}
    converting = body_of(_with_conversions(statement, possible, conversions | on_strings))
    precautions = tuple(
        Precaution(Hazard.UNCONVERTED_VALUE, full, plain)
        for plain, full in zip(body_of(narrowed), converting, strict=True)
        if plain != full
    )
    return replace(narrowed, origin=replace(narrowed.origin, precautions=precautions))


def _lacks_its_dates(statement: Statement, given: Kinds) -> bool:
    body = body_of(statement)
    operations = (part for part in applications(body) if isinstance(part, Operation))
    operands = (
        arg for part in operations if part.function.name in _ON_SECONDS for arg in part.args
    )
    return bool(calendar_functors(body)) and not all(given(unconverted(arg)) for arg in operands)


def _with_computed_numbers(kinds: Kinds, given: Kinds) -> Kinds:
    """Without its conversions, arithmetic on dates or strings seems to have no result."""
    return lambda e: kinds(e) or (NO_KIND if is_unknown(given(e)) else given(e) & NUMBER)


def _warn_of_aggregates(
    statements: list[Statement], flow: ExpressionTypes, context: Context
) -> None:
    for statement in statements:
        for function, kinds in flow.aggregated(body_of(statement)):
            if function == "sum" and kinds & (NUMERAL | Kind.TEMPORAL):
                message = "N3 would add up strings and dates as numbers; here they give no sum"
                remedy = "convert each item inside the braces, as in (?text) math:sum ?number"
                context.warn("n3-conversion", message, statement.origin, remedy)


def _conversions(flow: ExpressionTypes) -> dict[str, Kind]:
    """The conversions that the reader puts around arguments, and the kinds that they matter for."""
    others = Kind.LITERAL if flow.has_opaque_literals else NO_KIND
    others |= Kind.TEMPORAL if flow.calendar_functors else NO_KIND
    strings = Kind.STRING if flow.may_have_strings else NO_KIND
    return {
        "toNumber": strings | others,
        "toMoment": strings,
        "toString": NUMBER | Kind.NAME | Kind.LITERAL | others,
        "literalText": others,
    }


def _with_conversions(
    statement: Statement, kinds: Kinds, conversions: dict[str, Kind], mixed_moments: bool = False
) -> Statement:
    """The statement with only the conversions that values of these kinds need."""

    def needed(expression: Expression) -> Expression:
        if not isinstance(expression, Operation):
            return expression
        name, args = expression.function.name, expression.args
        if name in conversions and not kinds(args[0]) & conversions[name]:
            return expression if name == "toNumber" and isinstance(args[0], str) else args[0]
        return replace(expression, args=tuple(map(needed, args)))

    def change(formula: Formula) -> Formula:
        if not isinstance(formula, Builtin):
            return map_children(formula, change)
        # Dates of one kind are ordered as they are, which other languages can say too.
        raw = tuple(map(unconverted, formula.args))
        plain = any(isinstance(arg, Operation | str) or kinds(arg) & _PLAIN_KINDS for arg in raw)
        if not plain and (not mixed_moments or not all(map(kinds, raw))):
            return replace(formula, args=raw)
        return replace(formula, args=tuple(map(needed, formula.args)))

    return with_body(statement, tuple(map(change, body_of(statement))))
