"""``neg`` in OWL's own words: disjointness, complements and negative assertions."""

from collections.abc import Iterator, Set
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Constraint,
    Facts,
    Feature,
    Formula,
    KnowledgeBase,
    Predicate,
    Rule,
    Statement,
    encoding,
)
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.formulas import conjoin, conjuncts
from sweethub.model.notation import Printer
from sweethub.model.traversal import atoms, body_of
from sweethub.model.vocabulary import EQUAL, OVERRIDES, RDF_TYPE, SKOLEM, STRICT, is_web_name
from sweethub.passes.rewriting import gathered

from ..common.rdf.private_names import all_atoms, is_on_the_web
from ..common.rdf.terms import is_name, is_rdf_term
from ..common.rdf.triples import BlankNodes, Triple, atom_triple, triple_atom
from .structure import Node, make
from .to_rdf import Mapper
from .vocabulary import DIFFERENT_FROM

_SETTLING = {Feature.MUTEXES, Feature.DEFEATERS, Feature.OMNI, Feature.HILOG}


def with_owl_negation(kb: KnowledgeBase, as_triples: bool, context: Context) -> KnowledgeBase:
    """What denies a triple becomes a constraint, or ``as_triples`` the triples of its axiom.

    OWL can say that something is false, but an RL reasoner concludes nothing from that. So a
    ``neg`` that a rule asks for keeps a name of ours, which is declared disjoint from its opposite.
    """
    if Feature.NEG not in kb.features or _settles_conflicts(kb):
        return kb
    asked = {_denied(a) for s in kb.statements for a in atoms(body_of(s)) if a.neg} - {None}
    mapper = Mapper(BlankNodes(f"{SKOLEM}denial"))
    statements: list[Statement] = []
    kept: dict[Predicate | None, Statement] = {}
    for statement in kb.statements:
        denials = [atom for atom in all_atoms(statement) if atom.neg and _denied(atom)]
        kept.update({_denied(a): statement for a in denials if _denied(a) in asked})
        if not denials or not isinstance(statement, Rule | Facts):
            statements.append(statement)
            continue
        for rule in statement.as_rules() if isinstance(statement, Facts) else [statement]:
            statements += _in_owl(rule, asked, mapper if as_triples else None)
    if not as_triples:
        statements += _disjointness(kept, Printer(kb.prefixes), context)
    _warn_of_change(kb, asked, context)
    return gathered(kb, statements)


def _settles_conflicts(kb: KnowledgeBase) -> bool:
    has_priorities = Predicate(OVERRIDES, 2) in defined_predicates(kb.statements)
    labels = {getattr(statement, "label", None) for statement in kb.statements}
    return has_priorities or STRICT in labels or not kb.features.isdisjoint(_SETTLING)


def _denied(atom: Atom) -> Predicate | None:
    """The class or property whose triple a ``neg`` denies."""
    positive = replace(atom, neg=False)
    if atom.name is EQUAL or atom.name is encoding.SAME_AS:
        return Predicate(EQUAL, 2)
    triple = atom_triple(positive) if is_on_the_web(positive) else None
    predicate = triple_atom(*triple).predicate if triple else None
    return predicate if predicate and is_web_name(predicate.name) else None


def _in_owl(rule: Rule, asked: Set[Predicate | None], mapper: Mapper | None) -> Iterator[Statement]:
    others: list[Formula] = []
    for head in conjuncts(rule.head):
        denied = _denied(head) if isinstance(head, Atom) and head.neg else None
        if not isinstance(head, Atom) or denied is None or denied in asked:
            others.append(head)
        elif denied.name is EQUAL:
            others.append(Atom(DIFFERENT_FROM, head.args))
        elif mapper is None:
            yield Constraint((*rule.body, replace(head, neg=False)), origin=rule.origin)
        elif not rule.body and (axiom := _assertion(atom_triple(replace(head, neg=False)))):
            mapper.axiom(axiom)
            yield from (Rule(triple_atom(*t), origin=rule.origin) for t in mapper.triples)
            mapper.triples.clear()
        else:
            others.append(head)
    if others:
        yield replace(rule, head=conjoin(others))


def _assertion(triple: Triple | None) -> Node | None:
    if triple is None or not is_name(triple[0]) or not is_rdf_term(triple[2]):
        return None
    subject, link, value = triple
    if link is RDF_TYPE:
        return make("ClassAssertion", make("ObjectComplementOf", value), subject)
    flavour = "Object" if is_name(value) else "Data"
    return make(f"Negative{flavour}PropertyAssertion", link, subject, value)


def _disjointness(
    kept: dict[Predicate | None, Statement], printer: Printer, context: Context
) -> Iterator[Statement]:
    for predicate, statement in kept.items():
        assert predicate is not None
        atom = encoding.general_atom(predicate)
        message = (
            f"a rule asks for {printer.atom(atom.complement())}, so it gets a name of ours,"
            " disjoint from its opposite, which no complement or negative assertion will match"
        )
        context.warn("private-name", message, statement.origin)
        yield Constraint((atom, atom.complement()), origin=statement.origin)


def _warn_of_change(kb: KnowledgeBase, asked: Set[Predicate | None], context: Context) -> None:
    unnamed: set[Predicate | None] = {None, *asked}
    for statement in kb.statements:
        if any(atom.neg and _denied(atom) not in unnamed for atom in all_atoms(statement)):
            message = (
                "neg is written as OWL's disjointness or negative assertion: where its opposite"
                " follows too, the ontology is inconsistent, and it reads back as a constraint"
            )
            context.warn("owl-negation", message, statement.origin)
            return
