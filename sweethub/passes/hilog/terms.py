"""Terms whose functor is not a name. ``?F(a)`` becomes ``apply(?F, a)``.

It must still match ``f(a)``, so every term of that arity follows; other arities stay as they are.
"""

from collections.abc import Iterator

from sweethub.model import (
    Atom,
    Compound,
    Facts,
    Iri,
    KnowledgeBase,
    Statement,
    Symbol,
    Term,
    Var,
    encoding,
)
from sweethub.model.traversal import (
    body_of,
    head_of,
    label_of,
    map_atom_terms,
    map_statement_terms,
    map_term,
    own_terms,
    subformulas,
    subterms,
)
from sweethub.model.vocabulary import is_reserved

from ..rewriting import map_all_atoms, map_facts_terms, move_facts


def encode_terms(kb: KnowledgeBase) -> KnowledgeBase:
    arities = encoding.applied_arities(facts.predicate.name for facts in kb.facts)
    marks = []
    for statement in kb.statements:
        for term in _terms_of(statement):
            if isinstance(term, Compound) and isinstance(term.functor, Var):
                arities.add(len(term.args))
                mark = encoding.applied_terms_mark(len(term.args))
                marks.append(Facts(mark, ((),), origin=statement.origin))

    def encode_application(term: Term) -> Term:
        if isinstance(term, Compound) and (
            not isinstance(term.functor, Symbol | Iri)
            or (len(term.args) in arities and encoding.is_users_compound(term))
        ):
            return Compound(encoding.APPLY, (term.functor, *term.args))
        return term

    def encode(term: Term) -> Term:
        return map_term(term, encode_application) if type(term) is Compound else term

    def renamed(atom: Atom) -> Atom:
        # In a program that was lowered before, a table's name may stand for such a term too.
        shared = encoding.shared_atom(atom) if is_reserved(atom.name) else None
        return (shared and encoding.own_atom(map_atom_terms(shared, encode))) or atom

    def encoded(statement: Statement) -> Statement:
        if not isinstance(statement, Facts):
            return map_all_atoms(map_statement_terms(statement, encode), renamed)
        general = encoding.general_atom(statement.predicate)
        return map_facts_terms(move_facts(statement, general.args, renamed(general)), encode)

    return kb.with_statements([*map(encoded, kb.statements), *marks])


def _terms_of(statement: Statement) -> Iterator[Term]:
    for formula in subformulas((*head_of(statement), *body_of(statement))):
        yield from subterms(own_terms(formula))
    if (label := label_of(statement)) is not None:
        yield from subterms([label])
