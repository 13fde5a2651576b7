"""The two passes, over a whole knowledge base."""

from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import replace
from functools import cache, partial

from sweethub.analysis.opposition import Opposition
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    AggregateAtom,
    Atom,
    Body,
    Builtin,
    Conditional,
    Feature,
    Formula,
    KnowledgeBase,
    Naf,
    Query,
    Rule,
    Statement,
    Var,
)
from sweethub.model.answer_sets import has_answer_set_head
from sweethub.model.equations import needs_solving
from sweethub.model.safety import local_variables, rule_variables, scope_variables
from sweethub.model.traversal import (
    body_of,
    canonical_variant,
    concluded_predicate,
    head_elements,
    map_children,
    term_variables,
    variables,
    with_body,
)
from sweethub.model.vocabulary import is_helper

from ..heads import as_table
from .binders import needing_inputs
from .flattening import Flattener, NoOrdinaryFormError, flatten_statement

_CONFLICTS = frozenset({Feature.NEG, Feature.MUTEXES})
# With these, a head may meet opposition under another name.
_ALIASES = frozenset({Feature.HILOG, Feature.FRAMES, Feature.EQUALITY, Feature.OPEN_ARGUMENTS})


def flatten_bodies(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    may_split = _splitting_test(kb)
    asking = cache(lambda: needing_inputs(kb.rules))

    def flatten(statement: Statement) -> list[Statement]:
        if _is_flat(body_of(statement)):
            return [statement]
        try:
            return flatten_statement(statement, may_split(statement), lambda p: p in asking())
        except NoOrdinaryFormError as error:
            context.lose(error.code, str(error), statement.origin, error.remedy)
            return []

    return kb.with_statements(_gather(map(flatten, kb.statements), context))


def project_naf_variables(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    return kb.with_statements(_gather(map(_project_statement, kb.statements), context))


def _is_flat(body: Body) -> bool:
    for part in body:
        literal = part.formula if isinstance(part, Naf) else part
        if not (
            isinstance(literal, Atom | Builtin | AggregateAtom | Conditional)
            or _is_flat_aggregate(part)
        ):
            return False
    return not needs_solving(body)


def _is_flat_aggregate(formula: Formula) -> bool:
    return isinstance(formula, Aggregate) and _is_flat(formula.body)


def _splitting_test(kb: KnowledgeBase) -> Callable[[Statement], bool]:
    """Tells which statements mean the same as one copy for each branch of a disjunction.

    A rule that may be opposed does not. Suppose that one branch is true and another undefined. The
    whole rule then applies, and a rule of higher priority refutes it. But the copy for the
    undefined branch would only possibly be refuted.
    """
    opposition = Opposition.of(kb)
    is_unknown = bool(kb.features & _CONFLICTS and kb.features & _ALIASES)

    def may_split(statement: Statement) -> bool:
        if not isinstance(statement, Rule) or has_answer_set_head(statement):
            return not isinstance(statement, Query)
        return not (is_unknown or opposition.is_contested(statement.atom.predicate))

    return may_split


def _gather(results: Iterable[list[Statement]], context: Context) -> Iterator[Statement]:
    """Each statement's results, with ground facts as tables and no helper rule twice."""
    seen: set[Statement] = set()
    for statements in results:
        context.check_time()
        for statement in statements:
            predicate = concluded_predicate(statement)
            if isinstance(statement, Rule) and predicate and is_helper(predicate.name):
                variant = canonical_variant(statement)
                if variant in seen:
                    continue
                seen.add(variant)
            yield as_table(statement)


def _project_statement(statement: Statement) -> list[Statement]:
    if all(isinstance(p, Atom | Builtin) for p in (*body_of(statement), *head_elements(statement))):
        return [statement]
    flattener, shared = Flattener(statement), set(rule_variables(statement))
    body = _project(body_of(statement), shared, flattener)
    if isinstance(statement, Rule) and head_elements(statement):
        head = map_children(statement.head, lambda e: _project_one(e, shared, flattener))
        statement = replace(statement, head=head)
    return [with_body(statement, body), *flattener.helpers]


def _project_one(formula: Formula, visible: Set[Var], flattener: Flattener) -> Formula:
    return _project((formula,), visible, flattener)[0]


def _project(body: Body, visible: Set[Var], flattener: Flattener) -> Body:
    projected = []
    for part in body:
        if isinstance(part, Aggregate):
            inside = {*visible, *term_variables(part.terms), *scope_variables(part.body)}
            part = replace(part, body=_project(part.body, inside, flattener))
        elif isinstance(part, Conditional):
            inside = {*visible, *local_variables(part, visible)}
            part = map_children(part, partial(_project_one, visible=inside, flattener=flattener))
        elif isinstance(part.formula if isinstance(part, Naf) else part, AggregateAtom):
            part = map_children(part, partial(_project_one, visible=visible, flattener=flattener))
        elif isinstance(part, Naf) and not visible >= set(used := variables([part])):
            args = [variable for variable in used if variable in visible]
            part = Naf(flattener.define(args, [(part.formula,)], "some"))
        projected.append(part)
    return tuple(projected)
