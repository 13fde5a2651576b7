"""A clause as one rule in each direction, and the mutex that keeps it from being falsified."""

from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import chain

from sweethub.analysis.inverse_builtins import OPPOSITE_ORDERS
from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Body,
    Builtin,
    Constraint,
    Exists,
    Forall,
    Formula,
    Implies,
    KnowledgeBase,
    Mutex,
    Or,
    Predicate,
    Rule,
    Statement,
    Symbol,
)
from sweethub.model.builtins import builtin_for
from sweethub.model.encoding import is_users_compound
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.formulas import conjuncts
from sweethub.model.names import digest, helper_name, stem
from sweethub.model.notation import statement_text
from sweethub.model.traversal import canonical_variant, subterms, variables

from ..courteous.naming import CLAUSE
from ..heads import split_head, tabled
from ..lloyd_topor import NoOrdinaryFormError
from .clauses import Clause, clauses, has_witness, opposite, rename_quantified, skolemize


def lower_omni(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    clausal = {
        index: _try_clausal_rules(statement, context)
        for index, statement in enumerate(kb.statements)
        if isinstance(statement, Rule) and _is_omni(statement.head)
    }
    others = (s for index, s in enumerate(kb.statements) if index not in clausal)
    defined = defined_predicates(others)
    # A plain name such as `lessThan` is the author's own predicate if a clause can conclude it. An
    # IRI such as swrlb:lessThan stays a built-in.
    defined.update(
        literal.predicate
        for rules in clausal.values()
        for _, clause in rules
        for literal in clause
        if isinstance(literal, Atom) and isinstance(literal.name, Symbol)
    )
    statements: list[Statement] = []
    for index, statement in enumerate(kb.statements):
        if index in clausal:
            context.check_time(statement.origin)
            groups = (_directions(*pair, defined, context) for pair in clausal[index])
            statements += tabled(chain.from_iterable(groups))
        else:
            statements.append(statement)
    return kb.with_statements(statements)


def _is_omni(head: Formula) -> bool:
    match head:
        case And(parts):
            return any(map(_is_omni, parts))
        case Implies(_, inner) | Forall(_, inner):
            return _is_omni(inner)
    return not isinstance(head, Atom)


def _try_clausal_rules(rule: Rule, context: Context) -> list[tuple[Rule, Clause]]:
    try:
        return list(_clausal_rules(rename_quantified(rule)))
    except NoOrdinaryFormError as error:
        context.lose(error.code, str(error), rule.origin, error.remedy)
        return []


def _clausal_rules(rule: Rule) -> Iterator[tuple[Rule, Clause]]:
    """Each clause of the head, with the rule whose body and label it has."""
    for part in split_head(rule):
        if isinstance(part.head, Exists):
            yield from _clausal_rules(replace(part, head=skolemize(part.head)))
        else:
            yield from ((part, clause) for clause in clauses(part.head))


def _directions(
    rule: Rule, clause: Clause, defined: Set[Predicate], context: Context
) -> Iterator[Statement]:
    # A built-in is never concluded. It only narrows down the instances that the clause speaks of.
    tests: Body = ()
    literals: list[Atom] = []
    for literal in clause:
        if isinstance(literal, Atom) and not _names_builtin(literal, defined):
            literals.append(literal)
        else:
            tests += _failure_of(literal)
    if any(map(has_witness, tests)):
        # A skolem term stands for the unknown value. A built-in would fail on that term, although
        # the axiom says that it holds of the value.
        message = "the value that is said to exist is unknown, so the test of it is not used"
        context.warn("omni-unknown-value", message, rule.origin)
        return
    opposers = tuple(literal.complement() for literal in literals)
    for index, literal in enumerate(literals):
        others = opposers[:index] + opposers[index + 1 :]
        yield replace(rule, head=literal, body=others + rule.body + tests)
    if len(literals) > 1:
        text = statement_text(canonical_variant(replace(rule, head=Or(clause))))
        name = helper_name(CLAUSE, stem(literals[0].name), digest(text))
        itself = Atom(name, tuple(variables(clause)))
        yield replace(rule, head=itself)
        yield Mutex((*opposers, itself), tests, rule.origin)
    elif not literals and not rule.defeater:
        yield Constraint(rule.body + tests, rule.label, rule.origin)


def _names_builtin(atom: Atom, defined: Set[Predicate]) -> bool:
    positive = replace(atom, neg=False)
    return positive.predicate not in defined and builtin_for(positive) is not None


def _has_function(test: Builtin) -> bool:
    return any(map(is_users_compound, subterms(test.args)))


def _failure_of(test: Formula) -> Body:
    if isinstance(test, Builtin) and test.relation in OPPOSITE_ORDERS and _has_function(test):
        # age(?X) > 18 is known to fail only once an equation gives the age.
        return (replace(test, relation=OPPOSITE_ORDERS[test.relation]),)
    if not isinstance(test, Atom):
        return (opposite(test),)
    meaning = builtin_for(replace(test, neg=False))
    assert meaning is not None
    return conjuncts(meaning) if test.neg else (opposite(meaning),)
