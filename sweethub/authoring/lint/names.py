"""Predicates that are used but not defined, or used in two ways."""

from collections.abc import Iterator

from sweethub.analysis.stratification import Through
from sweethub.jobs.context import Context
from sweethub.model import Effector, Feature, Iri, KnowledgeBase, Mutex, Statement, Symbol, Term
from sweethub.model import vocabulary as names
from sweethub.model.encoding import general_atom, is_resource
from sweethub.model.errors import Diagnostic
from sweethub.model.misspellings import nearest
from sweethub.model.names import stem
from sweethub.model.notation import Printer
from sweethub.reasoning.user_relations import Relation, Relations, relation_of

from .findings import is_generated, warning

_VOCABULARIES = (names.RDF, names.RDFS, names.OWL, names.XSD)
_NOT = Symbol("not")
_MOST_SUGGESTIONS = 200  # each compares a name with all the others


def undefined_predicates(
    kb: KnowledgeBase, relations: Relations, context: Context
) -> Iterator[Diagnostic]:
    if context.settings.scoping == "bounded" and Feature.SCOPED in kb.features:
        return  # the linked files define predicates too
    printer = Printer(kb.prefixes)
    spelt: dict[str, list[Relation]] = {}
    for relation in relations.defined:
        if not names.is_helper(relation.name):
            spelt.setdefault(_word(relation), []).append(relation)
    for number, (relation, statement) in enumerate(_undefined(kb, relations).items()):
        context.check_time()
        word = nearest(_word(relation), spelt) if number < _MOST_SUGGESTIONS else None
        remedy = "add facts or rules for it, or name the file that has them"
        if relation.name is _NOT:
            remedy = "negation as failure is written naf"
        elif word:
            alike = min(
                spelt[word], key=lambda r: (r.arity != relation.arity, r.neg != relation.neg)
            )
            remedy = f"did you mean {alike.text(printer)}?"
        message = f"{relation.text(printer)} is used, but nothing defines it"
        yield warning("undefined-predicate", message, statement.origin, remedy)


def _undefined(kb: KnowledgeBase, relations: Relations) -> dict[Relation, Statement]:
    # It is normal for a class of an ontology to have no members, and for the exception to a default
    # to have no facts.
    excused = {use.relation for use in relations.uses if is_generated(use.statement)}
    # A declared table gets its rows later, as from each request to a service.
    excused |= {relation_of(general_atom(t.predicate)) for t in kb.tables if t.is_declared}
    used = [
        (use.relation, use.statement)
        for use in relations.uses
        if not (use.relation.neg and use.through is Through.NAF)
        or use.relation._replace(neg=False) not in relations.defined
    ]
    mutexes = (mutex for mutex in kb.of_kind(Mutex) if not is_generated(mutex))
    used += [(relation_of(opposer), mutex) for mutex in mutexes for opposer in mutex.opposers]
    used += [(relation_of(general_atom(e.predicate)), e) for e in kb.of_kind(Effector)]
    found: dict[Relation, Statement] = {}
    for relation, statement in used:
        if relation not in excused and not _is_given(relation) and not relations.may_hold(relation):
            found.setdefault(relation, statement)
    return found


def _is_given(relation: Relation) -> bool:
    """Whether a name is the language's own, or a standard vocabulary's."""
    name = relation.name
    return (
        name is names.OVERRIDES
        or names.is_helper(name)
        or (isinstance(name, Iri) and name.text.startswith((*_VOCABULARIES, names.NEGATED)))
    )


def _word(relation: Relation) -> str:
    name = relation.subject
    return name.name if isinstance(name, Symbol) else stem(name)


def mixed_arities(kb: KnowledgeBase, relations: Relations) -> Iterator[Diagnostic]:
    if kb.features & {Feature.SLOTS, Feature.OPEN_ARGUMENTS}:
        return  # named and rest arguments are meant to vary in number
    printer = Printer(kb.prefixes)
    uses: dict[Term, dict[int, Statement]] = {}
    for relation, statement in relations.mentioned.items():
        if isinstance(relation.name, Symbol) or is_resource(relation.name):
            uses.setdefault(relation.name, {}).setdefault(relation.arity, statement)
    for name, by_arity in uses.items():
        (usual, first), *others = by_arity.items()
        for arity, statement in others:
            if not (statement.origin.cited and first.origin.cited):
                message = (
                    f"{printer.term(name)} has arity {arity} here, but {usual} at {first.origin}"
                )
                remedy = "these are unrelated predicates; if that is meant, two names are clearer"
                yield warning("mixed-arity", message, statement.origin, remedy)
