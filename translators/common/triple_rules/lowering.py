"""Lowering a knowledge base so that its rules still match the triples of any data.

The passes take the given facts for all that there are, and put triples with a variable property
into tables of ours. So a placeholder stands for the data that comes later while they run, and
afterwards those tables become triple patterns again.
"""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Constraint,
    Facts,
    Feature,
    Iri,
    KnowledgeBase,
    Naf,
    Origin,
    Predicate,
    Rule,
    Statement,
    Var,
    encoding,
)
from sweethub.model.features import ALL_FEATURES, COURTEOUS
from sweethub.model.names import helper_name, stem
from sweethub.model.notation import Printer
from sweethub.model.traversal import atoms, body_of, head_of, label_of, map_atoms, with_body
from sweethub.model.vocabulary import (
    EQUAL,
    MEMBER,
    MOLECULE_ARITIES,
    NEGATED,
    RDF_TYPE,
    RESERVED,
    SUBCLASS,
    VALUE,
    is_web_name,
)
from sweethub.passes.courteous.negation import labelled_origin
from sweethub.passes.rewriting import gathered
from sweethub.routing.translation import lower

from ..rdf.private_names import all_atoms, is_on_the_web, warn_of_private_inputs
from ..rdf.triples import triple_atom
from .patterns import is_open, key_of, needs_tables
from .programs import is_display_hint, is_stratified

_LATER = Iri(RESERVED + "later")  # holds of whatever other data will state
_VIEW_OF_TRIPLES = helper_name("any", stem(encoding.VALUE)).text
_READ_BY_VIEWS = (encoding.VALUE, encoding.EQUAL, encoding.EQUAL_LINK, encoding.IS_RESOURCE)
_CONFLICTS = COURTEOUS - {Feature.LABELS}


def lower_to_triples(
    kb: KnowledgeBase, accepts: frozenset[Feature], context: Context, target: str
) -> KnowledgeBase:
    """The knowledge base with no molecules but those that are plain triple patterns."""
    warn_of_private_inputs(kb, context, target)
    _warn_of_negations(kb, context, target)
    _warn_of_subclasses(kb, context, target)
    kb = _without_idle_labels(kb)
    opened = next(filter(_has_open_atom, kb.statements), None) or _with_variable_predicate(kb)
    if opened:
        quiet = context.restarted(strict=False, lossy=True, on_warning=lambda warning: None)
        trial = _with_later_facts(kb, quiet, target)
        if _is_all_triples(trial) and _is_usable(_lowered(trial, True, accepts, quiet, target)):
            return _lowered(_with_later_facts(kb, context, target), True, accepts, context, target)
    kb = _lowered(kb, False, accepts, context, target)
    if opened and is_stratified(kb):  # else it is refused
        message = (
            f"in {target}, this rule's variable property or class will range over those"
            " of this knowledge base alone, and not over those of other data"
        )
        remedy = "translate the data together with the rules"
        context.warn("open-pattern", message, opened.origin, remedy)
    return kb


def _lowered(
    kb: KnowledgeBase, stays_open: bool, accepts: frozenset[Feature], context: Context, target: str
) -> KnowledgeBase:
    has_open_atoms = Feature.HILOG in kb.features or any(map(_has_open_atom, kb.statements))
    kb = lower(
        kb.with_statements([*kb.statements, *_later_equalities(kb)]), accepts, context, target
    )
    # Binding the helpers' variables lowers all frames, so it waits until it is known to be needed.
    accepts -= {Feature.UNBOUND_HELPERS}
    kb = lower(kb, accepts, context, target)
    if needs_tables(kb):
        kb = lower(kb, accepts - {Feature.FRAMES}, context, target)
    kb = kb.with_statements(s for s in kb.statements if not _is_placeholder(s))
    if (stays_open or not has_open_atoms) and _has_tables_of_triples(kb):
        triples = gathered(kb, _as_triples(kb))
        kb = triples if _is_usable(triples) else kb
    if not any(is_open(key_of(atom)) for atom in atoms(_negated(kb))):
        return kb
    # A negated pattern cannot be followed by tests, so it moves to a helper's body.
    accepts = accepts - {Feature.NAF_VARIABLES} | {Feature.UNBOUND_HELPERS}
    is_plain = all(is_on_the_web(atom) for s in kb.statements for atom in all_atoms(s))
    return kb if is_plain else lower(kb, accepts, context, target)


def _negated(kb: KnowledgeBase) -> Iterator[Naf]:
    return (part for s in kb.statements for part in body_of(s) if isinstance(part, Naf))


def _is_usable(kb: KnowledgeBase) -> bool:
    return not (any(map(_uses_tables, kb.statements)) or needs_tables(kb)) and is_stratified(kb)


def _without_idle_labels(kb: KnowledgeBase) -> KnowledgeBase:
    """Where nothing conflicts a label is only a name, and need not cost the rules their form."""
    if Feature.LABELS not in kb.features or kb.features & (_CONFLICTS | {Feature.OMNI}):
        return kb

    def unlabelled(statement: Statement) -> Statement:
        if isinstance(statement, Rule | Facts | Constraint) and label_of(statement) is not None:
            return replace(statement, label=None, origin=labelled_origin(statement))
        return statement

    return kb.with_statements(map(unlabelled, kb.statements))


def _has_open_atom(statement: Statement) -> bool:
    found = atoms((*head_of(statement), *body_of(statement)))
    return any(is_open(key_of(replace(atom, neg=False))) for atom in found)


def _with_variable_predicate(kb: KnowledgeBase) -> Statement | None:
    """The first statement in which HiLog can range over the properties or classes of the web."""
    for statement in kb.statements if Feature.HILOG in kb.features and _has_web_names(kb) else ():
        if any(isinstance(a.name, Var) and len(a.args) in (1, 2) for a in all_atoms(statement)):
            return statement
    return None


def _has_web_names(kb: KnowledgeBase) -> bool:
    found = (atom for statement in kb.statements for atom in all_atoms(statement))
    return any(is_web_name(term) for atom in found for term in (atom.name, *atom.args))


def _lists_iris(kb: KnowledgeBase) -> bool:
    return any(facts.predicate.name is encoding.IS_RESOURCE for facts in kb.facts)


def _is_all_triples(kb: KnowledgeBase) -> bool:
    """Whether each class and method is an IRI or a variable."""
    named = (a for s in kb.statements for a in all_atoms(s) if a.name in (VALUE, MEMBER))
    return all(is_on_the_web(replace(atom, neg=False)) for atom in named) and not _lists_iris(kb)


def _with_type_patterns(statement: Statement) -> Statement:
    """Where every class is an IRI, ``?X:?C`` needs no second reading for symbols."""

    def pattern(atom: Atom) -> Atom:
        if atom.name is MEMBER and len(atom.args) == 2 and isinstance(atom.args[1], Var):
            return Atom(VALUE, (atom.args[0], RDF_TYPE, atom.args[1]), atom.neg)
        return atom

    if isinstance(statement, Rule):
        statement = replace(statement, head=map_atoms(statement.head, pattern))
    return with_body(statement, tuple(map_atoms(part, pattern) for part in body_of(statement)))


def _placeholder(predicate: Predicate, origin: Origin) -> Rule:
    atom = encoding.general_atom(predicate)
    return Rule(atom, (Atom(_LATER, atom.args),), origin=origin)


def _later_equalities(kb: KnowledgeBase) -> list[Rule]:
    """Rules that speak of equality on the web must meet the owl:sameAs of other data."""
    if Feature.EQUALITY not in kb.features or not _has_web_names(kb):
        return []
    equalities = (EQUAL, encoding.SAME_AS)
    origins = (s.origin for s in kb.statements if any(a.name in equalities for a in all_atoms(s)))
    return [_placeholder(Predicate(EQUAL, 2), origin) for origin in origins][:1]


def _with_later_facts(kb: KnowledgeBase, context: Context, target: str) -> KnowledgeBase:
    """Without HiLog, and so that no rule is copied for just the names that facts give it."""
    origins: dict[Predicate, Origin] = {}
    for facts in kb.facts:
        for atom in filter(is_on_the_web, all_atoms(facts)):
            triple = atom.args if atom.name is VALUE else (atom.args[0], RDF_TYPE, atom.args[-1])
            plain = triple_atom(*triple) if atom.name in MOLECULE_ARITIES else atom
            origins.setdefault(plain.predicate, facts.origin)
    later = [_placeholder(p, origin) for p, origin in origins.items() if is_web_name(p.name)]
    kb = kb.with_statements([*kb.statements, *later])
    kb = lower(kb, ALL_FEATURES - {Feature.HILOG}, context, target)
    return kb.with_statements(map(_with_type_patterns, kb.statements))


def _is_placeholder(statement: Statement) -> bool:
    return any(isinstance(part, Atom) and part.name is _LATER for part in body_of(statement))


def _is_view(atom: Atom) -> bool:
    return isinstance(atom.name, Iri) and atom.name.text.startswith(_VIEW_OF_TRIPLES)


def _uses_tables(statement: Statement) -> bool:
    return any(_is_view(atom) or atom.name is encoding.VALUE for atom in all_atoms(statement))


def _has_tables_of_triples(kb: KnowledgeBase) -> bool:
    """Whether there is a shared table or a view, and no view reads more than triples."""
    views = (rule for rule in kb.rules if any(map(_is_view, atoms([rule.head]))))
    return any(map(_uses_tables, kb.statements)) and all(
        is_on_the_web(atom) or _is_view(atom) or atom.name in _READ_BY_VIEWS
        for rule in views
        for atom in atoms(rule.body)
    )


def _as_triples(kb: KnowledgeBase) -> Iterator[Statement]:
    """The statements with a triple for each atom of the shared table, or of a view of it."""

    def triple(atom: Atom) -> Atom:
        if not (_is_view(atom) or atom.name is encoding.VALUE) or len(atom.args) != 3:
            return atom
        subject, link, value = atom.args
        if link is RDF_TYPE and not (encoding.is_resource(value) or isinstance(value, Var)):
            return atom
        if not (is_web_name(link) or isinstance(link, Var)):
            return atom
        return triple_atom(subject, link, value)

    for statement in kb.statements:
        if isinstance(statement, Facts) and statement.predicate.name is encoding.VALUE:
            yield from (replace(rule, head=triple(rule.atom)) for rule in statement.as_rules())
        elif isinstance(statement, Facts):
            yield from () if is_display_hint(statement) else [statement]
        elif not any(map(_is_view, atoms(head_of(statement)))):
            if isinstance(statement, Rule):
                statement = replace(statement, head=map_atoms(statement.head, triple))
            body = tuple(map_atoms(part, triple) for part in body_of(statement))
            yield with_body(statement, body)


def _warn_of_negations(kb: KnowledgeBase, context: Context, target: str) -> None:
    for statement in kb.statements if Feature.NEG in kb.features else ():
        stated = all_atoms(statement) if isinstance(statement, Facts) else atoms(head_of(statement))
        for atom in stated:
            if atom.neg and is_on_the_web(atom.complement()):
                start = "not_" if context.settings.form == "plain" else NEGATED
                message = (
                    f"{target} has no word for neg, so {Printer(kb.prefixes).atom(atom)} and the"
                    f" like are concluded under names that begin with {start}"
                )
                context.warn("private-name", message, statement.origin)
                return


def _warn_of_subclasses(kb: KnowledgeBase, context: Context, target: str) -> None:
    for statement in kb.statements if Feature.FRAMES in kb.features else ():
        for atom in all_atoms(statement):
            if atom.name is SUBCLASS and any(is_web_name(arg) for arg in atom.args):
                message = (
                    f"in {target}, :: has a name of ours: members pass up it,"
                    " but it neither matches nor states rdfs:subClassOf"
                )
                remedy = "translate the ontology together with the rules"
                context.warn("private-name", message, statement.origin, remedy)
                return
