"""Writing a knowledge base as RDF, OWL or SWRL, in any of their syntaxes."""

from collections.abc import Iterable, Iterator

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy
from sweethub.model import Atom, Facts, KnowledgeBase, Predicate, Rule, Source, Statement, Var
from sweethub.model.comments import authors_text
from sweethub.model.notation import term_text
from sweethub.model.vocabulary import RDF_TYPE, SUBCLASS, is_skolem, is_web_name

from ..common.plain_names import with_plain_names
from ..common.rdf.comments import Remarks
from ..common.rdf.floats import warn_of_floats
from ..common.rdf.graph import Graph
from ..common.rdf.names import Names
from ..common.rdf.private_names import warn_of_private_inputs
from ..common.rdf.terms import is_name
from ..common.rdf.triples import BlankNodes, Triple, fact_triples
from ..common.rdf.writing import WRITERS, write_triples
from .as_stated import Declared, declared_kinds, with_whole_lists
from .from_rdf import take_axioms
from .linking import changes_types
from .negation import with_owl_negation
from .rule_forms import NotExpressibleError, RuleForm
from .structure import Node, Ontology, make
from .swrl_rdf import map_rule
from .to_ontology import RULES_ONLY, assertion, declarations, entity_kinds, lose, to_axioms
from .to_rdf import Mapper
from .to_swrl import swrl_rule
from .vocabulary import DECLARATIONS, ONTOLOGY, owl, swrl

_BY_EXTENSION = {
    ".nt": "ntriples",
    ".nq": "ntriples",
    ".jsonld": "jsonld",
    ".json": "jsonld",
    ".owl": "rdfxml",
    ".rdf": "rdfxml",
    ".rdfs": "rdfxml",
    ".xml": "rdfxml",
    ".owx": "owlxml",
    ".ofn": "ofn",
    ".omn": "manchester",
}
_IS_VARIABLE = (RDF_TYPE, swrl("Variable"))
_SWRL_EXTENSIONS = {".swrl": "swrl-text", ".swrlx": "swrlx"}
_with_swrl_rounding = lazy(f"{__package__}.numeric_types", "with_swrl_rounding")
_STRUCTURAL = {
    "ofn": lazy(f"{__package__}.functional", "write_functional"),
    "owlxml": lazy(f"{__package__}.owlxml", "write_owlxml"),
    "manchester": lazy(f"{__package__}.manchester.writer", "write_manchester"),
    "swrlx": lazy(f"{__package__}.swrlx", "write_swrlx"),
    "swrl-text": lazy(f"{__package__}.swrl_text", "write_swrl_text"),
}


def prepare(language: str, kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    if language != "rdf":
        warn_of_private_inputs(kb, context, "the ontology", has_wide_atoms=False)
    if any(map(changes_types, kb.rules)):
        kb = _with_swrl_rounding(kb, context)
    return with_owl_negation(kb, language == "rdf", context)


def write(language: str, syntax: str | None, kb: KnowledgeBase, context: Context) -> Iterable[str]:
    """``language`` is rdf, owl or swrl. With no ``syntax``, the output's name tells."""
    as_ontology = syntax is None and language != "rdf"
    by_extension = _BY_EXTENSION | (_SWRL_EXTENSIONS if language == "swrl" else {})
    syntax = syntax or by_extension.get(context.output_extension, "turtle")
    if language != "rdf" and syntax not in RULES_ONLY:
        kb = with_whole_lists(kb)
    if syntax != "jsonld":  # which has no comment to say what a short name stands for
        kb = with_plain_names(kb, context, of_iris=True)
    names = Names(kb.prefixes)
    warn_of_floats(kb, context, keeps_facts=True)
    remarks = Remarks(is_xml=syntax in ("rdfxml", "owlxml", "swrlx"))
    if syntax in WRITERS:
        graph = _graph_triples(kb, language, remarks, context, as_ontology)
        text = write_triples(graph, syntax, names, remarks, context)
        return text if syntax == "jsonld" else remarks.around(kb, text)
    if syntax in RULES_ONLY:
        kb = kb.with_statements(part for s in kb.statements for part in _without_subclasses(s))
    triples = list(_assertable(_facts(kb, BlankNodes(), remarks, context), syntax, context))
    stated = declared_kinds(kb)
    axioms = _axioms(kb, triples, stated, language, syntax, remarks, context)
    if syntax in RULES_ONLY:
        ontology = Ontology(axioms=[*axioms, *_as_rules(triples, syntax, remarks, context)])
    else:
        ontology = _ontology(axioms, triples, stated, remarks, context)
    ontology.remarks = remarks
    return remarks.around(kb, _STRUCTURAL[syntax](ontology, names))


def graph_triples(kb: KnowledgeBase, language: str, context: Context) -> list[Triple]:
    return _graph_triples(kb, language, Remarks(), context, as_ontology=False)


def _graph_triples(
    kb: KnowledgeBase, language: str, remarks: Remarks, context: Context, as_ontology: bool
) -> list[Triple]:
    """Facts alone get an ontology's header and declarations only ``as_ontology``."""
    mapper = Mapper(BlankNodes())
    facts = _facts(kb, mapper.fresh, remarks, context)
    for triple in facts if remarks else ():
        remarks.move(triple, triple[0])
    stated = declared_kinds(kb) if language != "rdf" else {}
    axioms = _axioms(kb, facts, stated, language, "turtle", remarks, context)
    if not (axioms or as_ontology):
        return facts
    header = [triple for triple in facts if triple[1:] == (RDF_TYPE, ONTOLOGY)]
    if not header:
        mapper.header(Ontology())
    declared = {s for s, link, kind in facts if link is RDF_TYPE and kind in DECLARATIONS.values()}
    kinds = (pair for pair in entity_kinds(axioms, facts, stated) if pair[1] not in declared)
    for axiom in (*declarations(kinds), *axioms):
        if axiom.kind == "DLSafeRule":
            map_rule(axiom, mapper, is_plain=context.settings.form == "plain")
        else:
            mapper.axiom(axiom)
        remarks.move(axiom, mapper.triples[-1][0] if mapper.triples else axiom)
    return [*header, *_with_variables_together(mapper.triples), *facts]


def _with_variables_together(triples: list[Triple]) -> list[Triple]:
    """Those of all rules are declared where the first of them was."""
    variables = [triple for triple in triples if triple[1:] == _IS_VARIABLE]
    if not variables:
        return triples
    first = triples.index(variables[0])
    return [*triples[:first], *variables, *(t for t in triples[first:] if t[1:] != _IS_VARIABLE)]


def _facts(
    kb: KnowledgeBase, fresh: BlankNodes, remarks: Remarks, context: Context
) -> list[Triple]:
    triples: list[Triple] = []
    # The schema's triples are facts only for a rule to read. The axioms are written anyway.
    for facts in (facts for facts in kb.facts if not facts.origin.implied):
        own = list(fact_triples(facts, fresh, context))
        remarks.add(own[0] if own else None, authors_text(facts, kb.prefixes))
        triples += own
    return triples


def _assertable(triples: list[Triple], syntax: str, context: Context) -> Iterator[Triple]:
    for triple in triples:
        if triple[1] is not RDF_TYPE or is_name(triple[2]):
            yield triple
        else:
            message = f"{syntax} cannot hold a literal as the class of {term_text(triple[0])}"
            context.lose("not-owl", message, None, "write Turtle instead")


def _without_subclasses(statement: Statement) -> Iterator[Statement]:
    """``c::d`` as a rule. Among SWRL's atoms, rdfs:subClassOf is a property like any other."""
    if not isinstance(statement, Facts) or statement.predicate != Predicate(SUBCLASS, 2):
        yield statement
        return
    for index, row in enumerate(statement.rows):
        origin = statement.origin_of(index)
        if all(map(is_web_name, row)):
            lower, upper = (Atom(name, (Var("x"),)) for name in row)
            yield Rule(upper, (lower,), origin=origin)
        else:
            yield Rule(statement.predicate.atom(row), origin=origin)


def _as_rules(
    triples: list[Triple], syntax: str, remarks: Remarks, context: Context
) -> Iterator[Node]:
    for triple in triples:
        try:
            rule = swrl_rule(RuleForm((triple,), (), ()), set(), syntax)
            remarks.move(triple, rule)
            yield rule
        except NotExpressibleError as reason:
            message = f"{syntax} cannot hold a fact about {term_text(triple[0])}: {reason}"
            context.lose("not-owl", message, None, "write Turtle instead")


def _axioms(
    kb: KnowledgeBase,
    facts: list[Triple],
    stated: Declared,
    language: str,
    syntax: str,
    remarks: Remarks,
    context: Context,
) -> list[Node]:
    if language != "rdf":
        return to_axioms(kb, facts, stated, language, syntax, remarks, context)
    for rule in kb.rules:
        remedy = "write the conclusions with `run --format rdf`, or the rules with --to swrl"
        if rule.origin.cited:
            remedy = "--entailment none keeps axioms as triples"
        lose(rule, "rdf", "a rule is not a triple", context, remedy)
    return []


def _ontology(
    axioms: list[Node], triples: list[Triple], stated: Declared, remarks: Remarks, context: Context
) -> Ontology:
    """For the syntaxes that have no triples: facts in OWL's vocabulary become its constructors."""
    graph = Graph(Source("<output>"))
    for triple in triples:
        graph.add(triple)
    axioms = [*axioms, *take_axioms(graph, context)]
    ontology = Ontology()
    kinds = {
        (kind, name): None
        for kind, iri in DECLARATIONS.items()
        for (name,) in graph.classes.pop(iri, ())
    }
    declared = {name for _, name in kinds}
    found = entity_kinds(axioms, list(graph.triples()), stated)
    kinds.update((pair, None) for pair in found if pair[1] not in declared)
    for name in graph.members(ONTOLOGY)[:1]:
        ontology.iri = None if is_skolem(name) else name
        header = [triple for triple in graph.about([name]) if triple[1] is not RDF_TYPE]
        graph.remove([(name, RDF_TYPE, ONTOLOGY), *header])
        for _, link, value in header:
            if link is owl("versionIRI") and is_name(value) and ontology.iri is not None:
                ontology.version = value
            else:
                ontology.annotations.append(make("Annotation", link, value))
    notes = {name for kind, name in kinds if kind == "AnnotationProperty"}
    assertions = []
    places = {triple: place for place, triple in enumerate(triples)}
    for triple in sorted(graph.triples(), key=lambda triple: places.get(triple, 0)):
        assertions.append(assertion(triple, notes))
        remarks.move(triple, assertions[-1])
    ontology.axioms = [*declarations(kinds), *axioms, *assertions]
    return ontology
