"""The rules, constraints and axioms of a knowledge base as OWL's axioms and SWRL's rules."""

from collections.abc import Iterable, Iterator, Set
from contextlib import suppress
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import (
    Axiom,
    Constraint,
    Iri,
    KnowledgeBase,
    Rule,
    Statement,
    Symbol,
    Term,
)
from sweethub.model.comments import authors_text
from sweethub.model.notation import term_text
from sweethub.model.notation.messages import cited_statement
from sweethub.model.ontologies import calls_for_unnamed
from sweethub.model.origin import NOWHERE, Role
from sweethub.model.safety import unbound_variables
from sweethub.model.traversal import canonical_variant
from sweethub.model.vocabulary import BUILTIN, RDF_TYPE, is_skolem

from ..common.rdf.comments import Remarks
from ..common.rdf.terms import is_name, is_rdf_term
from ..common.rdf.triples import SAME_AS, Triple
from . import dlp
from .as_stated import Declared
from .functional import parse_axiom
from .normalization import may_be_about_annotations, tidy, with_annotation_axioms
from .rolling_up import roll_up
from .rule_forms import (
    NotExpressibleError,
    RuleForm,
    data_properties,
    individual_variables,
    rule_form,
)
from .structure import Node, as_node, entities, make
from .to_swrl import swrl_rule
from .vocabulary import DIFFERENT_FROM, LABEL, ONTOLOGY, is_annotation_property, is_vocabulary

RULES_ONLY = ("swrl-text", "swrlx")
# As Protégé orders them.
_SECTIONS = (
    "AnnotationProperty",
    "Datatype",
    "ObjectProperty",
    "DataProperty",
    "Class",
    "NamedIndividual",
)
_RELATIONS: dict[Term, str] = {SAME_AS: "SameIndividual", DIFFERENT_FROM: "DifferentIndividuals"}


def to_axioms(
    kb: KnowledgeBase,
    triples: list[Triple],
    stated: Declared,
    language: str,
    syntax: str,
    remarks: Remarks,
    context: Context,
) -> list[Node]:
    """``language`` is owl or swrl. The facts and the declarations show the kinds of properties."""
    kept = dict(_kept_axioms(kb, language, syntax, context))
    implied = _implied(kept.values(), context)
    forms: dict[Rule | Constraint, RuleForm] = {}
    for statement in kb.statements:
        if isinstance(statement, Rule | Constraint) and canonical_variant(statement) not in implied:
            try:
                forms[statement] = rule_form(statement)
            except NotExpressibleError as error:
                lose(statement, language, str(error), context)
        elif isinstance(statement, Rule | Constraint):
            remarks.add(statement, authors_text(statement))  # an axiom stands for it
    for axiom, node in kept.items():
        remarks.add(node, authors_text(axiom))
    if not forms:
        return list(kept.values())
    literal = {link for _, link, value in triples if link is not RDF_TYPE and not is_name(value)}
    literal.update(name for kind, name in entities(kept.values()) if kind == "DataProperty")
    with_individuals = {link for _, link, value in triples if is_name(value)}
    literal.update(_of_kind(stated, "DataProperty") - with_individuals)
    data = data_properties(forms.values(), literal, with_individuals)
    mixed = data & with_individuals
    logical = _of_kind(stated, "ObjectProperty") | _of_kind(stated, "DataProperty")
    notes = _of_kind(stated, "AnnotationProperty") - logical
    has_unnamed = calls_for_unnamed(kept)
    axioms: list[Node] = []
    for statement in kb.statements:
        context.check_time()
        if isinstance(statement, Axiom) and statement in kept:
            axioms.append(kept[statement])
        elif isinstance(statement, Rule | Constraint) and statement in forms:
            try:
                nodes = _written(statement, forms[statement], data, language, syntax, context)
                if has_unnamed and Role.AXIOM not in statement.origin.roles:
                    nodes = _for_named(statement, forms[statement], nodes, data, language, context)
            except NotExpressibleError as error:
                remedy = "--to swrl writes it as a rule" if language == "owl" else ""
                lose(statement, language, str(error), context, remedy)
            else:
                if not (nodes and _is_about_annotations(nodes, notes)):
                    _warn_of_dialect(statement, forms[statement], nodes, data, mixed, context)
                axioms += nodes
                remarks.add(nodes[0] if nodes else statement, authors_text(statement))
    schema = {name for kind, name in entities(axioms) if kind != "NamedIndividual"}
    of_others = {link for subject, link, _ in triples if subject not in schema}
    axioms = with_annotation_axioms(axioms, notes, remarks.move)
    return tidy(axioms, {link for _, link, _ in triples} - of_others - logical, remarks.move)


def _is_about_annotations(nodes: list[Node], notes: Set[Term]) -> bool:
    """An annotation property may have both literals and individuals for its values."""
    names = [name for kind, name in entities(nodes) if kind.endswith("Property")]
    is_flat = all(map(may_be_about_annotations, nodes))
    return is_flat and all(name in notes or is_annotation_property(name) for name in names)


def _of_kind(stated: Declared, wanted: str) -> set[Term]:
    return {name for kind, name in stated if kind == wanted}


def lose(statement: Statement, target: str, why: str, context: Context, remedy: str = "") -> None:
    text = cited_statement(statement) or "this statement"
    message = f"{target} cannot hold {text} ({why})"
    context.lose(f"not-{target}", message, statement.origin, remedy)


def _kept_axioms(
    kb: KnowledgeBase, language: str, syntax: str, context: Context
) -> Iterator[tuple[Axiom, Node]]:
    for axiom in kb.of_kind(Axiom):
        if axiom.only_for_unnamed and (syntax in RULES_ONLY or language == "owl"):
            continue  # its ordinary rule is written instead
        node = parse_axiom(axiom.text, context)
        if node is None:
            lose(axiom, language, "it is not in OWL's functional syntax", context)
        elif syntax in RULES_ONLY:
            why = axiom.reason or "no rule can say that something exists"
            lose(axiom, syntax, why, context, "write a file such as .owl or .ttl")
        elif node.kind == "DLSafeRule" and language == "owl":
            lose(axiom, language, "it is a SWRL rule", context, "--to swrl writes it")
        else:
            yield axiom, node


def _implied(axioms: Iterable[Node], context: Context) -> set[Statement]:
    """The statements that come back by themselves when the output is read."""
    quiet = context.restarted(strict=False, on_warning=lambda warning: None)
    statements = [s for axiom in axioms for s in dlp.translate(axiom, NOWHERE, quiet)]
    meanings = (statement for meaning in dlp.MEANINGS.values() for statement in meaning)
    return set(map(canonical_variant, (*statements, *meanings)))


def _written(
    statement: Rule | Constraint,
    form: RuleForm,
    data: Set[Term],
    language: str,
    syntax: str,
    context: Context,
) -> list[Node]:
    label = statement.label
    if label is not None and (not is_rdf_term(label) or is_skolem(label)):
        message = f"the label {term_text(label)} is left out, since a rule's name is one constant"
        context.warn("swrl-label", message, statement.origin)
        label = None
    title = label.name if isinstance(label, Symbol) else label
    notes = () if title is None else (make("Annotation", LABEL, title),)
    if language == "owl":
        return [replace(axiom, annotations=notes) for axiom in roll_up(form, data)]
    if label is None and syntax not in RULES_ONLY:
        with suppress(NotExpressibleError):
            return roll_up(form, data)
    return [replace(swrl_rule(form, data, syntax), annotations=notes)]


def _for_named(
    statement: Statement,
    form: RuleForm,
    nodes: list[Node],
    data: Set[Term],
    language: str,
    context: Context,
) -> list[Node]:
    """A rule is about named individuals. As an axiom, it would apply to unnamed ones too."""
    if all(node.kind in ("DLSafeRule", "HasKey") for node in nodes):
        return nodes
    if language == "swrl":
        return [swrl_rule(form, data, "turtle")]
    message = "as an axiom, this rule also applies to the unnamed individuals of existentials"
    context.warn("owl-unnamed", message, statement.origin, "--to swrl keeps it a rule")
    return nodes


def _warn_of_dialect(
    statement: Statement,
    form: RuleForm,
    nodes: list[Node],
    data: Set[Term],
    mixed: Set[Term],
    context: Context,
) -> None:
    """Say where the output means the same to us, but not to an OWL 2 DL reasoner."""
    if unbound := unbound_variables(statement):
        message = f"SWRL wants every variable bound by the body, and ?{unbound[0].name} is not"
        context.warn("swrl-unsafe", message, statement.origin)
    individuals = individual_variables(form)
    for _, link, value in (*form.head, *form.body):
        if link in mixed or (link in data and (value in individuals or is_name(value))):
            message = f"the values of {term_text(link)} are used as literals and as individuals"
            context.warn("owl-full", f"{message}, which OWL 2 DL forbids", statement.origin)
    rules = (node for node in nodes if node.kind == "DLSafeRule")
    for name in (as_node(atom).args[0] for rule in rules for atom in rule.node(0).args):
        if isinstance(name, Iri) and name.text.startswith(BUILTIN):
            message = f"SWRL has no such built-in, so only sweethub can run <{name.text}>"
            context.warn("swrl-own-builtin", message, statement.origin)


def assertion(triple: Triple, annotations: Set[Term]) -> Node:
    subject, link, value = triple
    if link is RDF_TYPE:
        return make("ClassAssertion", value, subject)
    if link in _RELATIONS and is_name(value):
        return make(_RELATIONS[link], subject, value)
    if link in annotations:
        return make("AnnotationAssertion", link, subject, value)
    return make(f"{'Object' if is_name(value) else 'Data'}PropertyAssertion", link, subject, value)


def entity_kinds(axioms: list[Node], triples: list[Triple], stated: Declared) -> Declared:
    """The entities, each with its kind. What the author ``stated`` holds if its use allows."""
    kinds = dict.fromkeys(pair for pair in entities(axioms) if pair[0] != "NamedIndividual")
    kinds.update((("Class", value), None) for _, link, value in triples if link is RDF_TYPE)
    declared = {name for _, name in kinds}
    described = declared | {s for s, _, value in triples if value is ONTOLOGY}
    described.update(link for _, link, _ in triples)
    uses: dict[Term, set[str]] = {}
    values: dict[Term, set[str]] = {}
    for subject, link, value in triples:
        if link not in declared and link is not RDF_TYPE:
            kind = "ObjectProperty" if is_name(value) else "DataProperty"
            uses.setdefault(link, set()).add("AnnotationProperty" if subject in described else kind)
            values.setdefault(link, set()).add(kind)
    for link, found in uses.items():
        plain = len(found) == 1 and not is_annotation_property(link)
        possible = [*(values[link] if len(values[link]) == 1 else ()), "AnnotationProperty"]
        guess = found.pop() if plain else "AnnotationProperty"
        kinds[next((kind for kind in possible if (kind, link) in stated), guess), link] = None
    used = {name for _, name in kinds}
    fitting = (p for p in stated if p in kinds or p[0] == "NamedIndividual" or p[1] not in used)
    return dict.fromkeys(fitting) | kinds


def declarations(kinds: Iterable[tuple[str, Term]]) -> list[Node]:
    """Those of a kind stand together."""
    return [
        make("Declaration", make(kind, name))
        for kind, name in sorted(kinds, key=lambda pair: _SECTIONS.index(pair[0]))
        if is_name(name) and not is_vocabulary(name) and not is_skolem(name)
    ]
