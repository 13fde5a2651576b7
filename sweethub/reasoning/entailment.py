"""Deciding whether one knowledge base's statements follow from another."""

from collections.abc import Iterable

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Task
from sweethub.model import (
    Atom,
    Body,
    Constraint,
    Facts,
    Feature,
    Iri,
    KnowledgeBase,
    Predicate,
    Query,
    Rule,
    Statement,
    Term,
    Var,
)
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.formulas import FALSE, conjuncts
from sweethub.model.notation import statement_text
from sweethub.model.records import record
from sweethub.model.statements import Construct
from sweethub.model.traversal import map_term, map_terms, statement_variables, substitute, variables
from sweethub.model.vocabulary import OWL, SKOLEM, is_skolem
from sweethub.passes.heads import as_table
from sweethub.reading.schema import with_schema

from .checking import violations
from .firing import after_firing
from .refutation import denials
from .running import goal_rule
from .solving import program_of, solve

_ONTOLOGY_HEADER = Predicate(Iri(OWL + "Ontology"), 1)  # names the document, and claims nothing
_NONMONOTONIC = {Feature.NAF, Feature.AGGREGATES, Feature.MUTEXES, Feature.INHERITANCE, Feature.NEG}


@record()
class _Claim:
    """A statement follows if its goal is true once the assumptions are added."""

    statement: Statement
    goal: Body
    assumptions: tuple[Statement, ...] = ()


def not_entailed(kb: KnowledgeBase, conclusion: KnowledgeBase, context: Context) -> list[Statement]:
    """The conclusion's statements that were not shown to follow."""
    if context.settings.semantics == "stable":  # every model counts, not only those to be listed
        context = context.changed(semantics="cautious")
    if any(kb.of_kind(Construct)) and (fired := after_firing(kb, context)):
        _refuse_rules(conclusion)
        kb = fired.kb
    implied = tuple(s for s in conclusion.statements if s.origin.implied)
    kb = kb.with_statements(kb.statements + implied) if implied else kb
    conclusion = conclusion.with_statements(
        s for s in conclusion.statements if not s.origin.implied
    )
    claims = _fact_claims(conclusion)
    claims += [_claim(s, kb) for s in conclusion.statements if not isinstance(s, Facts)]
    try:
        open_claims = _unproved(kb, [claim for claim in claims if not claim.assumptions], context)
    except UnsupportedError:
        if not _inconsistencies(kb, context):
            raise
        open_claims = list(claims)  # a goal that cannot be run still follows from a contradiction
    for claim in claims:
        if claim.assumptions:
            supposed = kb.with_statements(kb.statements + claim.assumptions)
            if _unproved(supposed, [claim], context) and not _inconsistencies(supposed, context):
                open_claims.append(claim)
    if open_claims and (found := _inconsistencies(kb, context)):
        message = f"the premises are inconsistent, and so entail everything: {found[0].message}"
        context.warn("inconsistent-premises", message, found[0].origin)
        context.end_step()
        return []
    return [claim.statement for claim in open_claims if not _refuted(claim, kb, context)]


def _refuse_rules(conclusion: KnowledgeBase) -> None:
    """Only the final facts can be asked. A rule's premises might have made others fire."""
    if rule := next((r for r in conclusion.rules if r.body and not r.origin.implied), None):
        message = "whether a rule follows from rules with state cannot be decided"
        raise UnsupportedError(Diagnostic("unsupported-productions", message, rule.origin))


def _refuted(claim: _Claim, kb: KnowledgeBase, context: Context) -> bool:
    """Whether each fact that the claim denies contradicts the premises."""
    denied = [] if claim.assumptions or kb.features & _NONMONOTONIC else denials(claim.goal)
    supposed = (kb.with_statements((*kb.statements, as_table(Rule(fact)))) for fact in denied)
    return bool(denied) and all(_inconsistencies(premises, context) for premises in supposed)


def _inconsistencies(kb: KnowledgeBase, context: Context) -> list[Diagnostic]:
    return [v for v in violations(kb, context) if v.code != "signature-violated"]


def _unproved(kb: KnowledgeBase, claims: list[_Claim], context: Context) -> list[_Claim]:
    rules = [goal_rule(Query(c.goal, c.statement.origin), (), n) for n, c in enumerate(claims)]
    program = program_of(with_schema(kb.with_statements((*kb.statements, *rules)), rules), context)
    wanted = frozenset(rule.atom.predicate for rule in rules)
    task = Task(wanted, goal_directed=context.settings.semantics == "wfs")
    models = solve(program, lambda _: task, context).models
    if not models:
        is_brave = context.settings.semantics == "brave"
        follows = "nothing holds in one" if is_brave else "everything holds in all of them"
        context.warn("no-stable-model", f"the premises have no stable model, so {follows}")
        context.end_step()
        return claims if is_brave else []
    return [
        claim
        for claim, rule in zip(claims, rules, strict=True)
        if not all(model.true.get(rule.atom.predicate) for model in models)
    ]


def _fact_claims(conclusion: KnowledgeBase) -> list[_Claim]:
    """One claim per group of facts that share blank nodes, which mean "something"."""
    groups: list[tuple[set[Var], list[Rule]]] = []
    claims = []
    tables = [facts for facts in conclusion.facts if facts.predicate != _ONTOLOGY_HEADER]
    for fact in (rule for facts in tables for rule in facts.as_rules()):
        goal = Rule(map_terms(fact.head, _skolems_as_variables), origin=fact.origin)
        blanks, members = set(variables([goal.head])), [goal]
        if not blanks:
            claims.append(_Claim(fact, (fact.head,)))
            continue
        for group in [group for group in groups if group[0] & blanks]:
            groups.remove(group)
            blanks, members = blanks | group[0], group[1] + members
        groups.append((blanks, members))
    for _, members in groups:
        body = tuple(member.head for member in members)
        claims.append(_Claim(Query(body, members[0].origin), body))
    return claims


def _skolems_as_variables(term: Term) -> Term:
    def opened(part: Term) -> Term:
        if isinstance(part, Iri) and is_skolem(part):
            return Var("_b" + part.text.removeprefix(SKOLEM))
        return part

    return map_term(term, opened)


def _claim(statement: Statement, kb: KnowledgeBase) -> _Claim:
    if isinstance(statement, Query):
        return _Claim(statement, statement.body)
    if isinstance(statement, Rule | Constraint):
        arbitrary = {v: Iri(f"{SKOLEM}any_{v.name}") for v in statement_variables(statement)}
        head = FALSE if isinstance(statement, Constraint) else statement.head
        body = [substitute(formula, arbitrary) for formula in statement.body]
        provable = _all_atoms([*body, *(conjuncts(head) if head != FALSE else ())])
        hypothetical = bool(arbitrary or body)
        if provable and not (hypothetical and kb.features & _NONMONOTONIC):
            assumptions = tuple(as_table(Rule(atom, origin=statement.origin)) for atom in body)
            return _Claim(statement, conjuncts(substitute(head, arbitrary)), assumptions)
    message = f"cannot decide whether this follows: {statement_text(statement)}"
    remedy = "a conclusion may hold facts and queries, and Horn rules if the premises are monotonic"
    raise UnsupportedError(Diagnostic("undecidable-conclusion", message, statement.origin, remedy))


def _all_atoms(formulas: Iterable[object]) -> bool:
    return all(isinstance(formula, Atom) for formula in formulas)
