"""``#show term : body``, which adds to what is shown and concludes nothing."""

from collections.abc import Iterable, Set
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Compound,
    Feature,
    KnowledgeBase,
    Predicate,
    Rule,
    Statement,
    Symbol,
    Term,
)
from sweethub.model.answer_sets import as_rules, directive_of
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.names import helper_name
from sweethub.model.traversal import atoms, conditions_of
from sweethub.model.vocabulary import SHOW

from ..heads import as_table, tabled
from ..rewriting import with_predicate_name

# In a run, this ordinary helper holds the terms to show.
TERMS_TO_SHOW = Predicate(helper_name("termToShow"), 1)
_SHOWN = Predicate(Symbol("shown"), 1)
_MINUS = Symbol("-")


def shown_atom(term: Term) -> Atom:
    """The atom that looks like the term, or ``shown(term)`` if none does."""
    if isinstance(term, Compound) and term.functor is _MINUS and len(term.args) == 1:
        atom = _lookalike(term.args[0])
        return atom.complement() if atom else _SHOWN.atom((term,))
    return _lookalike(term) or _SHOWN.atom((term,))


def with_terms_to_show(kb: KnowledgeBase) -> KnowledgeBase:
    """For a run. A term that has a predicate to itself is concluded too, so a goal can ask it."""
    taken = _predicates_in_use(kb)
    statements: list[Statement] = []
    for statement in kb.statements:
        if directive_of(statement) is not Feature.SHOWN_TERMS:
            statements.append(statement)
            continue
        statements.append(with_predicate_name(statement, TERMS_TO_SHOW.name))
        for rule in as_rules(statement):
            if head := _own_atom(rule, taken):
                statements.append(as_table(replace(rule, head=head)))
    return kb.with_statements(statements)


def lower_shown_terms(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    """For a translation. It is a rule for f if nothing else speaks of f, and else for shown."""
    taken = _predicates_in_use(kb)
    has_selection = any(facts.predicate.name is SHOW for facts in kb.facts)
    statements: list[Statement] = []
    for statement in kb.statements:
        if directive_of(statement) is not Feature.SHOWN_TERMS:
            statements.append(statement)
            continue
        for rule in as_rules(statement):
            if head := _own_atom(rule, taken) or _wrapped(rule, taken, context):
                statements.append(replace(rule, head=head))
                if has_selection:
                    shown = Atom(SHOW, (head.name, len(head.args)))
                    statements.append(Rule(shown, origin=rule.origin))
    return kb.with_statements(tabled(statements))


def _predicates_in_use(kb: KnowledgeBase) -> set[Predicate]:
    asked: Iterable[Atom] = (a for s in kb.statements for a in atoms(conditions_of(s)))
    return defined_predicates(kb.statements).union(atom.predicate for atom in asked)


def _lookalike(term: Term) -> Atom | None:
    atom = Atom(term.functor, term.args) if isinstance(term, Compound) else Atom(term)
    is_name = isinstance(atom.name, Symbol) and atom.name.name.lstrip("_'")[:1].isalpha()
    return atom if is_name else None


def _own_atom(rule: Rule, taken: Set[Predicate]) -> Atom | None:
    atom = _lookalike(rule.atom.args[0])
    is_free = atom and taken.isdisjoint([atom.predicate, atom.complement().predicate])
    return atom if is_free else None


def _wrapped(rule: Rule, taken: Set[Predicate], context: Context) -> Atom | None:
    message = "this #show gives no predicate of its own"
    if _SHOWN in taken:
        context.lose("asp-show-term", f"{message}, and shown/1 is in use", rule.origin)
        return None
    context.warn("asp-show-term", f"{message}, so each term is shown as shown(term)", rule.origin)
    return _SHOWN.atom(rule.atom.args)
