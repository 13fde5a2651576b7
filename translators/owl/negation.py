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
    Symbol,
    encoding,
)
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.formulas import conjoin, conjuncts
from sweethub.model.notation import Printer
from sweethub.model.traversal import atoms, body_of, head_of, map_atoms, with_body
from sweethub.model.vocabulary import (
    EQUAL,
    OVERRIDES,
    RDF_TYPE,
    SKOLEM,
    STRICT,
    SUBCLASS,
    is_web_name,
)
from sweethub.passes.courteous.negation import ordinary_atom
from sweethub.passes.rewriting import gathered

from ..common.rdf.private_names import all_atoms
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
    asked = {_denied(a) for s in kb.statements for a in atoms(body_of(s)) if a.neg}
    denied = {_denied(a): s for s in kb.statements for a in all_atoms(s) if a.neg}
    # No data states a symbol, so it keeps our name, which reads back as neg.
    named = {p: s for p, s in denied.items() if p and (p in asked or isinstance(p.name, Symbol))}
    mapper = Mapper(BlankNodes(f"{SKOLEM}denial"))
    statements: list[Statement] = []
    for statement in kb.statements:
        denies = any(atom.neg and _denied(atom) not in named for atom in all_atoms(statement))
        if not denies or not isinstance(statement, Rule | Facts):
            statements.append(statement)
            continue
        for rule in statement.as_rules() if isinstance(statement, Facts) else [statement]:
            statements += _in_owl(rule, named.keys(), mapper if as_triples else None)
    if not as_triples:
        statements += _disjointness(named, Printer(kb.prefixes), context)
    if first := next((s for p, s in denied.items() if p and p not in named), None):
        message = (
            "neg is written as OWL's disjointness or negative assertion: where its opposite"
            " follows too, the ontology is inconsistent, and it reads back as a constraint"
        )
        context.warn("owl-negation", message, first.origin)
    if None not in denied and _cannot_conflict(kb, named.keys()):
        statements = [part for statement in statements for part in _with_our_names(statement)]
    return gathered(kb, statements)


def _cannot_conflict(kb: KnowledgeBase, denied: Set[Predicate]) -> bool:
    """Whether nothing concludes the opposites, so that frames and equality need no lowering."""
    for statement in kb.statements if denied else ():
        is_table = isinstance(statement, Facts)
        for atom in all_atoms(statement) if is_table else atoms(head_of(statement)):
            if not atom.neg and (atom.name is SUBCLASS or _denied(atom) in denied):
                return False
    return Predicate(EQUAL, 2) not in denied


def _with_our_names(statement: Statement) -> Iterator[Statement]:
    def named(atom: Atom) -> Atom:
        triple = atom_triple(atom.complement()) if atom.neg else None
        return ordinary_atom(triple_atom(*triple).complement()) if triple else atom

    if isinstance(statement, Facts) and statement.predicate.neg:
        yield from (replace(rule, head=named(rule.atom)) for rule in statement.as_rules())
        return
    if isinstance(statement, Rule):
        statement = replace(statement, head=map_atoms(statement.head, named))
    yield with_body(statement, tuple(map_atoms(part, named) for part in body_of(statement)))


def _settles_conflicts(kb: KnowledgeBase) -> bool:
    has_priorities = Predicate(OVERRIDES, 2) in defined_predicates(kb.statements)
    labels = {getattr(statement, "label", None) for statement in kb.statements}
    return has_priorities or STRICT in labels or not kb.features.isdisjoint(_SETTLING)


def _denied(atom: Atom) -> Predicate | None:
    """The class or property whose triple a ``neg`` denies."""
    positive = replace(atom, neg=False)
    if atom.name is EQUAL or atom.name is encoding.SAME_AS:
        return Predicate(EQUAL, 2)
    triple = atom_triple(positive)
    predicate = triple_atom(*triple).predicate if triple else None
    is_own = predicate and (is_web_name(predicate.name) or isinstance(predicate.name, Symbol))
    return predicate if is_own and atom.name is not SUBCLASS else None


def _in_owl(rule: Rule, named: Set[Predicate], mapper: Mapper | None) -> Iterator[Statement]:
    others: list[Formula] = []
    for head in conjuncts(rule.head):
        denied = _denied(head) if isinstance(head, Atom) and head.neg else None
        if not isinstance(head, Atom) or denied is None or denied in named:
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
    named: dict[Predicate, Statement], printer: Printer, context: Context
) -> Iterator[Statement]:
    for predicate, statement in named.items():
        atom = encoding.general_atom(predicate)
        if not isinstance(predicate.name, Symbol):
            message = (
                f"a rule asks for {printer.atom(atom.complement())}, so it gets a name of ours,"
                " disjoint from its opposite, which no complement or negative assertion will match"
            )
            context.warn("private-name", message, statement.origin)
        yield Constraint((atom, atom.complement()), origin=statement.origin)
