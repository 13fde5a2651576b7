"""The whole script: the tables, then each view after those that it reads."""

from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import replace
from textwrap import fill

from sweethub.analysis.stratification import Through
from sweethub.engines.sql.program import Component, components
from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase, Naf, Predicate, Row, Rule
from sweethub.model.comments import authors_text, ending, heading
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.names import is_plain_helper
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import is_helper, is_reserved
from sweethub.passes.nested_negation import with_nested_negations
from sweethub.passes.strata import split_into_strata

from ..program import comments_on_tables, given_rows, goal_rules, stratified_and_safe
from .captions import Captions
from .caveats import warn_of_findings
from .column_names import ColumnNames
from .columns import Kind, NotWritableError, Relation
from .dialects import DIALECTS, SQLITE, Dialect
from .functions import Builtins
from .inputs import Inputs
from .names import Namespace, relation_name, unquoted
from .select import LONGEST_LINE
from .single_values import with_candidates
from .stacking import View, create_views
from .tables import check_existing, create_table
from .views import ComponentViews, RefusedRuleError, Schema, relation

_IDLE = "-- A rule that no values of these types can meet is left out.\n"
_SHARED = "-- The rows of predicates that recur through each other. Each has its own part.\n"


def write_typed(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    dialect = DIALECTS[context.settings.dialect or ""]
    kb = split_into_strata(kb, Through.NAF, context)
    goals = dict(goal_rules(kb))
    rules = list(stratified_and_safe([*kb.rules, *goals], context))
    is_plain = context.settings.form == "plain"
    if is_plain:
        rules = list(with_nested_negations(kb.with_statements([*kb.facts, *rules])).rules)
    rows = given_rows(kb, rules)
    rules, single_values = with_candidates(rules, rows) if is_plain else (rules, {})
    schema = _schema(kb, rules, rows, single_values, dialect)
    captions = Captions(at_the_end=is_plain)
    table_captions = {p: captions.above(p, table) for p, table in schema.tables.items()}
    shown = {goal.atom.predicate for goal in goals}
    views = list(_views(rules, shown, schema, captions, context))
    warn_of_findings(kb, schema.findings, dialect, context)

    yield _introduction(schema, dialect)
    yield heading(kb, "--", is_first=False) or "\n"
    yield "BEGIN;\n"
    comments = comments_on_tables(kb, is_plain)
    for predicate, table in schema.tables.items():
        context.check_time()
        yield f"\n{comments[predicate]}{table_captions[predicate]}"
        declared = schema.inputs.declared(predicate)
        try:
            yield from create_table(table, declared, rows[predicate], dialect)
        except NotWritableError as reason:
            origin = next(facts.origin for facts in kb.facts if facts.predicate == predicate)
            message = f"{dialect.title} cannot hold {reason.message}"
            raise UnsupportedError(
                Diagnostic(reason.code, message, origin, reason.remedy)
            ) from None
    if unfilled := [table for predicate, table in schema.tables.items() if not rows[predicate]]:
        yield from check_existing(unfilled, schema.namespace.fresh("misfits"), dialect)
    yield from create_views(views)
    yield "\nCOMMIT;\n" + ending(kb, "--")
    yield from captions.table()


def _introduction(schema: Schema, dialect: Dialect) -> str:
    types = [t for r in (*schema.tables.values(), *schema.relations.values()) for t in r.types]
    sentences = [f"Rules as views, for {dialect.title}."]
    if any(type.optional for type in types):
        sentences.append("NULL stands for an empty cell.")
    if any(type.kind is Kind.NUMBER for type in types):
        sentences.append(dialect.note)
    if any(type.kind is Kind.DOUBLE for type in types):
        sentences.append("Doubles must stay finite, and -0 counts as 0.")
    return (
        fill(" ".join(sentences), LONGEST_LINE, initial_indent="-- ", subsequent_indent="-- ")
        + "\n"
    )


def _schema(
    kb: KnowledgeBase,
    rules: Sequence[Rule],
    rows: Mapping[Predicate, list[Row]],
    single_values: Mapping[Predicate, int],
    dialect: Dialect,
) -> Schema:
    builtins, namespace = Builtins(dialect), Namespace()
    inputs, column_names = Inputs(rows, kb.tables, rules, builtins), ColumnNames(rules)
    derived = dict.fromkeys(rule.atom.predicate for rule in rules)
    # The author's own predicates have the first pick.
    ordered = sorted({**rows, **derived}, key=lambda predicate: is_reserved(predicate.name))
    names = {predicate: namespace.fresh(relation_name(predicate)) for predicate in ordered}
    tables = {}
    for predicate in rows:
        name = names[predicate]
        if predicate in derived:
            name = namespace.fresh(f"{unquoted(name)}_facts")
        table = _table(name, predicate, inputs, column_names, not rows[predicate])
        tables[predicate] = _with_blanks(table, predicate, inputs, dialect)
    relations = {p: table for p, table in tables.items() if p not in derived}
    may_repeat = _never_joined(rules) - single_values.keys()  # whose rows are counted
    return Schema(
        builtins,
        inputs,
        column_names,
        namespace,
        names,
        tables,
        relations,
        single_values,
        may_repeat,
    )


def _never_joined(rules: Sequence[Rule]) -> set[Predicate]:
    """The helpers that are only tested under naf, or copied by a rule that removes repeats."""
    read = (atom.predicate for rule in rules for atom in atoms(rule.body))
    helpers = {predicate for predicate in read if is_plain_helper(predicate.name)}
    for rule in rules:
        positive = [literal for literal in rule.body if not isinstance(literal, Naf)]
        if len(positive) > 1:
            helpers.difference_update(atom.predicate for atom in atoms(positive))
    return helpers


def _table(
    name: str, predicate: Predicate, inputs: Inputs, column_names: ColumnNames, is_open: bool
) -> Relation:
    headers = inputs.headers(predicate)
    wishes = [header or column_names.variable(predicate, i) for i, header in enumerate(headers)]
    better = {} if any(headers) else column_names.for_table(predicate, wishes)
    table = relation(name, wishes, inputs.types(predicate), better)
    key = tuple(index for index, column in enumerate(inputs.declared(predicate)) if column.key)
    # Only a table that the script creates has its constraint, which lets NULL repeat.
    is_unique = key and not is_open and not any(table.types[index].optional for index in key)
    return replace(table, key=key if is_unique else None, is_open=is_open)


def _with_blanks(
    table: Relation, predicate: Predicate, inputs: Inputs, dialect: Dialect
) -> Relation:
    """Others fill a table without rows, and may give '' for an empty cell.

    SQLite's own import does so in a column of any type. Among strings, '' is a value.
    """
    may_be_blank, never_blank = set(), set()
    for index, (column, type) in enumerate(zip(table.columns, table.types, strict=True)):
        can_be_blank = (
            type.kind is not Kind.STRING if dialect is SQLITE else type.kind is Kind.SYMBOL
        )
        if table.is_open and type.optional and can_be_blank:
            may_be_blank.add(column)
        elif type.kind is Kind.SYMBOL and (type.optional or inputs.meets_gaps(predicate, index)):
            never_blank.add(column)
    return replace(table, may_be_blank=frozenset(may_be_blank), never_blank=frozenset(never_blank))


def _views(
    rules: Sequence[Rule],
    goals: Set[Predicate],
    schema: Schema,
    captions: Captions,
    context: Context,
) -> Iterator[View]:
    for component in components(rules):
        context.check_time(component.rules[0].origin)
        views, definitions = _without_refused_rules(component, schema, context)
        used = (atom.predicate for rule in component.rules for atom in atoms(rule.body))
        reads = [schema.names[p] for p in used if p not in component.members]
        if views.shared:
            name, query = views.shared
            yield View(name, query, reads, [], _SHARED, is_helper=True)
            reads = [name]
        for member, view, query in definitions:
            own = [rule for rule in component.rules if rule.atom.predicate == member]
            texts = (text for rule in own for text in (authors_text(rule), rule.origin.comment))
            citations = list(dict.fromkeys(filter(None, texts)))
            comment = _IDLE * any(rule in views.idle for rule in own) + captions.above(member, view)
            is_hidden = is_helper(member.name) and member not in goals
            yield View(view.name, query, reads, citations, comment, is_hidden)


def _without_refused_rules(
    component: Component, schema: Schema, context: Context
) -> tuple[ComponentViews, list[tuple[Predicate, Relation, str]]]:
    kept = list(component.rules)
    while True:
        views = ComponentViews(replace(component, rules=kept), schema)
        try:
            return views, list(views.queries())
        except RefusedRuleError as refusal:
            rule, reason = refusal.rule, refusal.reason
            message = f"SQL for {schema.builtins.dialect.title} cannot hold {reason.message}"
            context.lose(reason.code, message, rule.origin, reason.remedy)
            kept.remove(rule)
            schema.findings.pop(rule, None)
