"""Following a route: lowering a knowledge base to what a target accepts, and writing it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from sweethub.analysis.stratification import Dependency, DependencyGraph, Through
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Converter, Format, Pass, lazy
from sweethub.jobs.procedural import OwnForm
from sweethub.jobs.settings import SQL_DIALECTS
from sweethub.model import (
    Aggregate,
    Axiom,
    Effector,
    Facts,
    Feature,
    KnowledgeBase,
    Predicate,
    Query,
    Statement,
)
from sweethub.model.encoding import with_sign
from sweethub.model.errors import Diagnostic, InputError, UnsupportedError
from sweethub.model.feature_detection import defined_predicates, statement_features
from sweethub.model.features import ALL_FEATURES, ANSWER_SET_FORMULAS, STATE
from sweethub.model.notation import predicate_text
from sweethub.model.notation.messages import cited_statement, in_authors_names
from sweethub.model.ontologies import without_further_rules, without_idle_axioms
from sweethub.model.origin import SWSL_FORMATS, Hazard
from sweethub.model.prefixes import for_output
from sweethub.model.statements import Construct
from sweethub.model.traversal import atoms, subformulas
from sweethub.model.vocabulary import is_helper
from sweethub.passes.columns import by_position
from sweethub.passes.plain_queries import with_plain_queries

from .precautions import with_precautions
from .registry import installed
from .routes import TOLERATED, Features, left_over, lowering_route, writing_route

_EXTREMES = {"min", "max"}
_SHOWN = 120
# Lowering these changes what a fact that is added to the output would mean.
_HIDING_PREDICATES = {Feature.HILOG, Feature.FRAMES, Feature.EQUALITY, Feature.NEG, Feature.MUTEXES}
_rewrite_ontology = lazy("sweethub.passes.ontology", "rewrite_ontology")
_with_omni_rules = lazy("sweethub.passes.ontology.omni_rules", "with_omni_rules")
_with_date_arithmetic = lazy("sweethub.passes.date_arithmetic", "with_date_arithmetic")
_warn_of_lost_dates = lazy("sweethub.passes.date_arithmetic", "warn_of_lost_dates")
_lower_for_later_data = lazy(f"{__package__}.later_data", "lower_for_later_data")
_with_layout = lazy("sweethub.passes.layout", "with_layout")
_with_ordinary_values = lazy("sweethub.passes.machine_words", "with_ordinary_values")
_made_readable = lazy("sweethub.passes.readable", "made_readable")
_uses_frames = lazy("sweethub.passes.productions", "uses_frames")
_with_subclass_rules = lazy("sweethub.passes.productions", "with_subclass_rules")
_fixed_slots = lazy("sweethub.passes.slots_by_position", "fixed_slots")
_has_variable_slots = lazy("sweethub.passes.slots_by_position", "has_variable_slots")
_positional = lazy("sweethub.passes.slots_by_position", "positional")
_slots_by_position = lazy("sweethub.passes.slots_by_position", "slots_by_position")
_real_recursion = lazy("sweethub.passes.strata", "real_recursion")
_split_into_strata = lazy("sweethub.passes.strata", "split_into_strata")
_BEST_KNOWN = ("swsl", "prolog", "asp", "sql", "n3", "owl", "rif", "ruleml")
_MOST_FORMATS = 5
_REFUSAL_CODES = {Feature.WEAK_CONSTRAINTS: "asp-optimization"}


def lower(
    kb: KnowledgeBase, accepts: Features, context: Context, target: str, splits: bool = True
) -> KnowledgeBase:
    """The knowledge base in the accepted features alone. What cannot be lowered is a loss.

    Without ``splits``, no predicate is split into strata, so it must be lowered again to be run.
    """

    def plan(features: Features) -> list[Pass]:
        # A choice must not be lowered just to make way for a pass that may never be needed.
        return lowering_route(features, accepts, bool(features & accepts & ANSWER_SET_FORMULAS))

    context.prefixes = kb.prefixes
    kb = lower_state(kb, accepts, context)
    if kb.features & STATE:
        constructs = list(kb.of_kind(Construct))
        logic = kb.with_statements(s for s in kb.statements if not isinstance(s, Construct))
        if Feature.FRAMES not in accepts and _uses_frames(constructs):
            # Production rules match and retract frames as they are, so those must stay relations.
            logic, accepts = _with_subclass_rules(logic), accepts | {Feature.FRAMES}
        logic = lower(logic, accepts, context, target, splits)
        return logic.with_statements((*logic.statements, *constructs))
    # A pass may bring the data to a rule, or take a condition out of its rule. So ask twice.
    given = _tell_dates_from_numbers(kb, target)
    kb = run_passes(given, plan, context)
    kb = kb if kb is given else _tell_dates_from_numbers(kb, target)
    accepts |= TOLERATED
    if not kb.features <= accepts:
        # A pass adds a feature only where it must: labels without a conflict need no naf.
        hoped = run_passes(kb, lambda found: lowering_route(found, accepts, hopeful=True), context)
        kb = hoped if hoped.features <= accepts else kb
    if not kb.features <= accepts:
        kb = kb.with_statements(_acceptable(kb, accepts, context, target))
        context.end_step()
    return _with_stratified_aggregates(kb, accepts, context, target) if splits else kb


def lower_state(kb: KnowledgeBase, accepts: Features, context: Context) -> KnowledgeBase:
    """With rules with state only as far as they are accepted. All else stays as it is."""
    if not any(isinstance(statement, Construct) for statement in kb.beyond_datalog):
        return kb
    return run_passes(kb, lambda found: lowering_route(found, ALL_FEATURES | accepts), context)


def _tell_dates_from_numbers(kb: KnowledgeBase, target: str) -> KnowledgeBase:
    may_compute = Feature.BUILTINS in kb.features and target not in SWSL_FORMATS
    return _with_date_arithmetic(kb) if may_compute else kb


def run_passes(
    kb: KnowledgeBase, plan: Callable[[Features], list[Pass]], context: Context
) -> KnowledgeBase:
    """Plan again after each pass, since what a pass adds depends on its input."""
    tried: set[tuple[str, Features]] = set()
    while (route := plan(kb.features)) and (route[0].name, kb.features) not in tried:
        tried.add((route[0].name, kb.features))
        context.check_time()
        context.progress(f"lowering: {route[0].name}")
        kb = route[0].run(kb, context)
        context.end_step()
    return kb


def write(kb: KnowledgeBase, format: str, context: Context) -> Iterator[str]:
    """The text in pieces. A refusal may follow the last piece, so show nothing until the end."""
    context = context.changed()
    context.for_output = True
    context.prefixes = kb.prefixes
    target = installed().format(format)
    if (dialect := context.settings.dialect) in SQL_DIALECTS and not target.dialect_engines:
        message = f"{dialect} is a dialect of SQL, not of {target.name}"
        raise InputError(Diagnostic("bad-option", message, remedy="pass --to sql"))
    if context.settings.scale is not None and target.name != "asp":
        message = f"a scale is for the decimals of ASP, not of {target.name}"
        raise InputError(Diagnostic("bad-option", message, remedy="pass --to asp"))
    if len(written := for_output(kb.prefixes)) < len(kb.prefixes):
        kb = replace(kb, prefixes=written)
    kb = with_plain_queries(_with_own_inputs(kb, target), context)
    if Feature.ONTOLOGY in kb.features:
        kb = kb.with_statements(without_idle_axioms(kb.statements))
    route = writing_route(kb.features, target)
    writer = next(step for step in route if isinstance(step, Format))
    if Feature.NON_HORN in kb.features - writer.accepts and Feature.OMNI in writer.accepts:
        kb = _with_omni_rules(kb)
    context.is_flat = is_flat(writer, context.settings.dialect)
    pieces = _written(kb, writer, target, context)
    for step in route:
        if isinstance(step, Converter):
            pieces = [step.convert("".join(pieces), context)]
    yield from pieces
    context.end_step()


def is_flat(target: Format, dialect: str | None) -> bool:
    return target.flat or dialect in SQL_DIALECTS or Feature.FUNCTIONS not in target.accepts


def _with_own_inputs(kb: KnowledgeBase, target: Format) -> KnowledgeBase:
    """An input that the target's own language declared stays a declaration. Others become facts."""
    if not kb.inputs:
        return kb
    own = tuple(declared for declared in kb.inputs if declared.origin.source.format == target.name)
    files = {declared.source for declared in own}
    kb = kb.with_statements(s for s in kb.statements if s.origin.source not in files)
    return replace(kb, inputs=tuple(replace(declared, source=None) for declared in own))


def _written(kb: KnowledgeBase, writer: Format, target: Format, context: Context) -> Iterable[str]:
    assert writer.write is not None
    if isinstance(kb.procedural, OwnForm):
        if (text := kb.procedural.text(kb, writer, context)) is not None:
            return text
        kb = kb.procedural.as_rules(kb, writer, context)
    kb = lower_state(kb, writer.accepts, context)
    if Feature.EFFECTORS in kb.features - writer.accepts:
        kb = _without_printing(kb, target, context)
    if Feature.COLUMNS in kb.features - writer.accepts:  # the steps below look at predicates
        kb = by_position(kb, context)
    kb, _ = with_slots_by_position(kb, (), writer, context)
    if Feature.ONTOLOGY in kb.features - writer.accepts:
        kb = _without_ontology(kb, writer, context)
    kb = with_precautions(kb, writer, context)
    if Hazard.OVERFLOW not in writer.guards_against | writer.immune_to:
        kb = _without_machine_words(kb, target, context)

    def lowering() -> KnowledgeBase:
        prepared = writer.prepare(kb, context) if writer.prepare else kb
        return lower(prepared, writer.accepts, context, target.name)

    # Only a text that an engine runs is given more data.
    is_at_risk = writer.engine and not kb.features.isdisjoint(_HIDING_PREDICATES)
    lowered = _lower_for_later_data(kb, writer, lowering, context) if is_at_risk else lowering()
    # Typed SQL finds more of the dates, and tells of the rest by itself.
    finds_dates = target.name in SWSL_FORMATS or context.settings.dialect in SQL_DIALECTS
    if Feature.BUILTINS in lowered.features and not finds_dates:
        _warn_of_lost_dates(lowered, target.name, context)
    if writer.engine:
        _warn_of_lost_checks(kb, target, context)
    return writer.write(
        _with_layout(kb, in_chosen_form(kb, lowered, context), writer.name), context
    )


def with_slots_by_position(
    kb: KnowledgeBase, goals: Sequence[Query], target: Format, context: Context
) -> tuple[KnowledgeBase, Sequence[Query]]:
    """Where the target has only plain columns, a template's slots become those."""
    is_typed = context.settings.dialect in SQL_DIALECTS
    has_columns = is_typed or (target.flat and Feature.SLOTS not in target.accepts)
    if not (has_columns and Feature.SLOTS in kb.features):
        return kb, goals
    logic = lower_state(kb, target.accepts, context)
    logic = by_position(logic, context) if Feature.COLUMNS in logic.features else logic
    # Typed SQL can hold a slot that has no variable as a value, and tables depend on that layout.
    if not (fixed := _fixed_slots(logic)) or (is_typed and not _has_variable_slots(logic)):
        return kb, goals
    asked = [_positional(goal, fixed) for goal in goals]
    return _slots_by_position(logic, fixed, target.name, context), asked


def _without_printing(kb: KnowledgeBase, target: Format, context: Context) -> KnowledgeBase:
    """What a production rule would print stays a conclusion."""
    printing = [effector for effector in kb.of_kind(Effector) if effector.prints]
    if printing:
        names = " and ".join(dict.fromkeys(str(effector.procedure) for effector in printing))
        message = f"{target.name} will print nothing: the text is concluded as facts of {names}"
        context.warn("printing-as-facts", message, printing[0].origin)
    return kb.with_statements(s for s in kb.statements if s not in printing) if printing else kb


def _without_machine_words(kb: KnowledgeBase, target: Format, context: Context) -> KnowledgeBase:
    formats = {f.name for f in installed().formats.values() if Hazard.OVERFLOW in f.immune_to}
    if not any(rule.origin.source.format in formats for rule in kb.rules):
        return kb
    lowered: KnowledgeBase = _with_ordinary_values(kb, formats, target.name, context)
    return lowered


def in_chosen_form(
    source: KnowledgeBase, lowered: KnowledgeBase, context: Context
) -> KnowledgeBase:
    """What is written in the plain form gets short names for its helpers, and comments."""
    return _made_readable(source, lowered) if context.settings.form == "plain" else lowered


def _without_ontology(kb: KnowledgeBase, writer: Format, context: Context) -> KnowledgeBase:
    """Rewriting for any data is slow, so it is left out when an axiom will be refused anyway."""
    if Feature.NON_HORN in kb.features - writer.accepts and not context.settings.lossy:
        return kb.with_statements(without_further_rules(kb.statements))
    rewritten: KnowledgeBase = _rewrite_ontology(kb, context)
    return rewritten


def _warn_of_lost_checks(kb: KnowledgeBase, target: Format, context: Context) -> None:
    declared = [table for table in kb.tables if table.is_declared]
    has_types = Feature.COLUMNS in target.accepts or context.settings.dialect in SQL_DIALECTS
    if declared and not has_types:
        names = ", ".join(str(table.name) for table in declared)
        message = (
            f"{target.name} has no table declarations, so nothing will check a fact of {names}"
            " that is added to the output"
        )
        remedy = "give it the declared columns in their order, or translate it with the rules"
        # An output that has all its rows has lost nothing yet, so --strict lets it pass.
        strict = context.settings.strict and not all(table.size for table in declared)
        context.changed(strict=strict).warn("unchecked-table", message, declared[0].origin, remedy)


def can_hold(features: Features, accepts: Features) -> bool:
    """Whether passes can bring these features down to the accepted ones."""
    return left_over(features, lowering_route(features, accepts)) <= accepts


def _with_stratified_aggregates(
    kb: KnowledgeBase, accepts: Features, context: Context, target: str
) -> KnowledgeBase:
    # Until frames and HiLog are lowered, different relations share one predicate, so a cycle among
    # predicates need not be a real one.
    if Feature.AGGREGATES not in kb.features or kb.features & {Feature.FRAMES, Feature.HILOG}:
        return kb
    if context.for_output and Feature.LABELS in accepts:
        return kb  # such a language comes back here to be run
    functions = {name for edge in _aggregate_loops(kb) for name in _functions_over(edge)}
    if not functions:
        return kb
    # A recursion through min or max that the target can run need not be looked for in the facts.
    can_recur = functions <= _EXTREMES and Feature.RECURSIVE_EXTREMES in accepts
    closed = not (context.for_output or can_recur)
    loops = _real_recursion(kb, Through.AGGREGATE, closed)
    _refuse_recursion(kb, loops, accepts, context, target)
    split: KnowledgeBase = _split_into_strata(kb, Through.AGGREGATE, context, closed)
    _refuse_recursion(split, _aggregate_loops(split), accepts, context, target)
    return split


def _aggregate_loops(kb: KnowledgeBase) -> list[Dependency]:
    return DependencyGraph(kb.rules).recursion_through(Through.AGGREGATE)


def _refuse_recursion(
    kb: KnowledgeBase, loops: list[Dependency], accepts: Features, context: Context, target: str
) -> None:
    for edge in loops:
        if not _functions_over(edge):
            continue  # ASP's own aggregates may be recursive
        is_extreme = _functions_over(edge) <= _EXTREMES
        if is_extreme and Feature.RECURSIVE_EXTREMES in accepts:
            continue
        cycle = cycle_text(DependencyGraph(kb.rules).cycle(edge))
        message = f"recursion through an aggregate has no meaning: {cycle}"
        remedy = "aggregate over a predicate that does not depend on the result"
        if context.for_output:
            message = f"{target} cannot hold recursion through an aggregate: {cycle}"
            remedy += ", or use `sweethub run`, which takes it if the facts have no cycle"
        if is_extreme:
            message = f"{target} cannot hold {Feature.RECURSIVE_EXTREMES.value}: {cycle}"
            remedy = "use the native backend, or translate to Prolog"
        raise UnsupportedError(Diagnostic("recursive-aggregate", message, edge.rule.origin, remedy))


def _functions_over(edge: Dependency) -> set[str]:
    """The functions of the aggregates through which a rule depends on a predicate."""
    return {
        part.function
        for part in subformulas(edge.rule.body)
        if isinstance(part, Aggregate) and any(a.predicate == edge.on for a in atoms(part.body))
    }


def cycle_text(cycle: Iterable[Predicate]) -> str:
    """A cycle of predicates in the user's names, without helpers."""
    names = [predicate_text(p) for p in map(with_sign, cycle) if not is_helper(p.name)]
    return " -> ".join(names if len(names) != 1 else names * 2)


def _acceptable(
    kb: KnowledgeBase, accepts: Features, context: Context, target: str
) -> Iterator[Statement]:
    defined = defined_predicates(kb.statements)

    def keep(statement: Statement) -> bool:
        excess = statement_features(statement, defined) - accepts
        if excess:
            _lose(statement, min(excess, key=list(Feature).index), context, target)
        return not excess

    for statement in kb.statements:
        if isinstance(statement, Facts) and statement_features(statement, defined) - accepts:
            indexes = range(len(statement.rows))
            statement = statement.select([i for i in indexes if keep(statement.select([i]))])
            if statement.rows:
                yield statement
        elif keep(statement):
            yield statement


def _lose(statement: Statement, feature: Feature, context: Context, target: str) -> None:
    text = in_authors_names(cited_statement(statement) or "", context.prefixes)
    text = text if len(text) <= _SHOWN else text[:_SHOWN] + "..."
    origin = statement.origin
    if isinstance(statement, Axiom):
        message = f"{target} cannot hold this axiom: {statement.reason}"
        origin = replace(origin, cited=origin.cited or statement.text)
    elif not text:
        message = f"{target} cannot hold {feature.value}"
    else:
        message = f"{target} cannot hold {feature.value}: {text}"
    code = _REFUSAL_CODES.get(feature, f"unsupported-{feature.tag}")
    context.lose(code, message, origin, _formats_holding(feature))


def _formats_holding(feature: Feature) -> str:
    """A remedy that names a few, the best known first."""
    holders = [f.name for f in installed().formats.values() if f.write and feature in f.accepts]
    ranked = dict.fromkeys([*(name for name in _BEST_KNOWN if name in holders), *holders])
    listed = ", ".join(list(ranked)[:_MOST_FORMATS])
    more = f" and {len(holders) - _MOST_FORMATS} more" if holders[_MOST_FORMATS:] else ""
    return f"translate to a format that can: {listed}{more}" if holders else ""
