"""Applying a query's solution modifiers. Aggregates and order are those of SPARQL."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import replace
from functools import cmp_to_key
from typing import TypeAlias

from sweethub.jobs.context import Context
from sweethub.jobs.results import Answers, sorted_rows
from sweethub.model import Facts, Iri, KnowledgeBase, Predicate, Query, Row, Symbol, Term, Var
from sweethub.model.builtins.aggregates import aggregate
from sweethub.model.builtins.arithmetic import number
from sweethub.model.builtins.comparison import LESS
from sweethub.model.builtins.term_order import standard_key
from sweethub.model.datatypes import as_literal
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.solution_modifiers import GROUP, UNBOUND, Grouping, Modifiers, Summary
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import is_skolem

Solution: TypeAlias = dict[Var, Term]
Solve: TypeAlias = Callable[[KnowledgeBase, Query, Context, tuple[Var, ...]], Answers]


def tabulate(kb: KnowledgeBase, goal: Query, solve: Solve, context: Context) -> Answers:
    """``solve`` gives the distinct values of some variables of a plain query."""
    modifiers = goal.modifiers
    assert modifiers is not None
    if modifiers.refusal:
        raise UnsupportedError(Diagnostic("unsupported-query", modifiers.refusal, goal.origin))

    def rows_of(found: Collection[Row]) -> list[Row]:
        solutions = _solutions(modifiers.variables, found)
        if grouping := modifiers.grouping:
            groups = _groups(solutions, grouping)
            solutions = _after_grouping(groups, grouping, kb, goal, solve, context)
        return _table(solutions, modifiers)

    def table_of(found: Answers) -> Answers:
        undefined: list[Row] = []
        true = rows_of(found._true)
        if found._undefined and (modifiers.grouping or modifiers.is_sliced):
            message = f"undefined solutions ({len(found._undefined):,}) are left out of this table"
            context.warn("undefined-omitted", message, goal.origin)
        elif found._undefined:
            shown = set(true) if modifiers.distinct else ()
            undefined = [row for row in rows_of(found._undefined) if row not in shown]
        names = tuple(column.name for column in modifiers.columns)
        changed = replace(found, goal=goal, variables=names, _models=None)
        return replace(changed, _true=true, _undefined=undefined)

    found = solve(kb, replace(goal, modifiers=None), context, modifiers.variables)
    if found._models is None:
        return table_of(found)
    models = tuple(map(table_of, found._models))
    return replace(models[0] if models else table_of(found), _models=models)


def _solutions(variables: Sequence[Var], rows: Collection[Row]) -> list[Solution]:
    return [dict(zip(variables, row, strict=True)) for row in sorted_rows(rows)]


def _groups(solutions: list[Solution], grouping: Grouping) -> list[Row]:
    groups: dict[Row, list[Solution]] = {}
    if grouping.may_be_empty and not grouping.keys:
        groups[()] = []
    for solution in solutions:
        key = tuple(solution.get(variable, UNBOUND) for variable in grouping.keys)
        groups.setdefault(key, []).append(solution)
    return [
        (*key, *(_summarised(summary, members) for summary in grouping.summaries))
        for key, members in groups.items()
    ]


def _after_grouping(
    groups: list[Row],
    grouping: Grouping,
    kb: KnowledgeBase,
    goal: Query,
    solve: Solve,
    context: Context,
) -> list[Solution]:
    if not (grouping.then and groups):
        return _solutions(grouping.variables, groups)
    facts = Facts(Predicate(GROUP, len(grouping.variables)), tuple(groups), origin=goal.origin)
    reads_data = any(atom.name is not GROUP for atom in atoms(grouping.then))
    given = kb.with_statements((*kb.statements, facts)) if reads_data else KnowledgeBase((facts,))
    variables = (*grouping.variables, *grouping.added)
    found = solve(given, Query(grouping.then, goal.origin), context, variables)
    return _solutions(variables, found._true)


def _summarised(summary: Summary, members: list[Solution]) -> Term:
    """Only a count and a sample pass over an unbound value. It leaves the others unbound."""
    if summary.value is None:
        return len(members)
    values = [member.get(summary.value, UNBOUND) for member in members]
    if summary.distinct:
        values = list(dict.fromkeys(values))
    bound = [value for value in values if value is not UNBOUND]
    if summary.function == "count":
        return len(bound)
    if summary.function != "sample" and len(bound) < len(values):
        return UNBOUND
    result = _value_of(summary, bound)
    return UNBOUND if result is None else result


def _value_of(summary: Summary, values: list[Term]) -> Term | None:
    match summary.function:
        case "min" | "sample":
            return min(values, key=_IN_ORDER, default=None)
        case "max":
            return max(values, key=_IN_ORDER, default=None)
        case "group_concat":
            texts = [value for value in values if isinstance(value, str)]
            texts += [t.lexical for v in values if (t := as_literal(v)) and t.language]
            return summary.separator.join(texts) if len(texts) == len(values) else None
        case "median":
            middle = sorted(values, key=_IN_ORDER)[(len(values) - 1) // 2 : len(values) // 2 + 1]
            return aggregate("avg", [(value,) for value in middle])
    return aggregate(summary.function, [(value,) for value in values]) if values else 0


def _table(solutions: list[Solution], modifiers: Modifiers) -> list[Row]:
    for variable, descending in reversed(modifiers.order):
        values = sorted({s.get(variable, UNBOUND): None for s in solutions}, key=_IN_ORDER)
        ranks = _ranks(values)
        solutions.sort(key=lambda s: ranks[s.get(variable, UNBOUND)], reverse=descending)
    shown = [column.variable for column in modifiers.columns]
    rows = [tuple(solution.get(variable, UNBOUND) for variable in shown) for solution in solutions]
    if modifiers.distinct:
        rows = list(dict.fromkeys(rows))
    return rows[modifiers.offset :][: modifiers.limit]


def _ranks(ordered: list[Term]) -> dict[Term, int]:
    """Values that tie, such as 1 and 1e0, share a rank, so that the next key decides."""
    ranks: dict[Term, int] = {}
    for place, value in enumerate(ordered):
        ties = place > 0 and _compare(ordered[place - 1], value) == 0
        ranks[value] = ranks[ordered[place - 1]] if ties else place
    return ranks


def _kind(term: Term) -> tuple[int, str]:
    """Unbound cells come first, then blank nodes, names, and literals by their kind."""
    if term is UNBOUND:
        return 0, ""
    if isinstance(term, Iri | Symbol):
        return 1 if is_skolem(term) else 2, ""
    if number(term) is not None:
        return 3, ""
    typed = as_literal(term)
    if typed is None:
        return 6, ""
    is_text = isinstance(term, str) or typed.language
    return (4, typed.lexical) if is_text else (5, typed.datatype.text)


def _compare(first: Term, second: Term) -> int:
    one, other = _kind(first), _kind(second)
    if one != other:
        return -1 if one < other else 1
    by_value = LESS.test(second, first) - LESS.test(first, second)
    if by_value or number(first) is not None:
        return by_value
    keys = standard_key(first), standard_key(second)
    return (keys[0] > keys[1]) - (keys[0] < keys[1])


_IN_ORDER = cmp_to_key(_compare)
