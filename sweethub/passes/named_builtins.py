"""Atoms that name a built-in become that built-in, unless the knowledge base defines the name."""

from collections.abc import Container, Set
from dataclasses import replace

from sweethub.analysis.opposition import general_atom
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Conditional,
    Formula,
    Implies,
    KnowledgeBase,
    Origin,
    Predicate,
    Rule,
    Source,
    Statement,
)
from sweethub.model.builtins import builtin_for
from sweethub.model.builtins.spellings import SYMBOLS
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.formulas import And, conjuncts
from sweethub.model.notation import predicate_text
from sweethub.model.traversal import (
    atoms,
    body_of,
    conditions_of,
    map_atoms,
    map_children,
    with_body,
)


def link_builtins(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    defined = defined_predicates(kb.statements)

    def link(atom: Atom) -> Formula:
        return atom if atom.predicate in defined else builtin_for(atom) or atom

    def link_conditions(head: Formula) -> Formula:
        if isinstance(head, Implies):
            return Implies(map_atoms(head.condition, link), link_conditions(head.conclusion))
        if isinstance(head, Conditional):
            return replace(head, condition=tuple(map_atoms(part, link) for part in head.condition))
        return map_children(head, link_conditions)

    def link_statement(statement: Statement) -> Statement:
        if isinstance(statement, Rule):
            statement = replace(statement, head=link_conditions(statement.head))
        return with_body(statement, conjuncts(map_atoms(And(body_of(statement)), link)))

    return kb.with_statements(map(link_statement, kb.statements))


def settle_bare_names(
    kb: KnowledgeBase,
    sources: Set[Source],
    declared: Container[Predicate],
    declaration: str,
    context: Context,
) -> KnowledgeBase:
    """For a language in which ``lessThan`` is no built-in, but a predicate like any other.

    One that is ``declared`` gets a rule that defines it as empty. Any other gets a warning.
    """
    used: dict[Predicate, Origin] = {}
    for statement in kb.statements:
        for atom in atoms(conditions_of(statement)) if statement.origin.source in sources else ():
            if atom.name in SYMBOLS and builtin_for(atom):
                used.setdefault(atom.predicate, statement.origin)
    defined = defined_predicates(kb.statements) if used else set()
    empty = []
    for predicate, origin in used.items():
        if predicate in defined:
            continue
        if predicate in declared:
            atom = general_atom(predicate)
            empty.append(Rule(atom, (atom,), origin=origin))
        else:
            text = predicate_text(predicate)
            message = f"nothing defines {text}, so it is read as the built-in of that name"
            remedy = f"if it is meant to be empty, write {declaration} {text}."
            context.warn("bare-builtin", message, origin, remedy)
    return kb.with_statements((*kb.statements, *empty)) if empty else kb
