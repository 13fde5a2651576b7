"""Scoped literals, after Polleres, Feier and Harth: ``p@"file"`` asks what holds in that file.

Each file that is reached becomes a program of its own, with its own conflicts, classes and
equalities. It is lowered apart from the others, and then its predicates are hidden. The programs
speak to each other through *questions*: one helper for each atom that is asked of a file.

Under the closed semantics an unscoped literal of such a file sees that file alone. Under the
bounded one it is a question to all files together, and negation must not depend on one.
"""

from collections.abc import Callable, Iterable, Iterator, Set
from dataclasses import dataclass, field, replace
from urllib.parse import unquote

from sweethub.analysis.stratification import DependencyGraph, Through, uses
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Axiom,
    Constraint,
    Effector,
    Facts,
    Feature,
    Formula,
    Implies,
    Iri,
    KnowledgeBase,
    Origin,
    Predicate,
    Query,
    Rule,
    Scoped,
    Sensor,
    Statement,
    Symbol,
    Term,
    encoding,
)
from sweethub.model.builtins import builtin_for
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.features import ORDINARY
from sweethub.model.names import digest, stem
from sweethub.model.notation import formula_text, statement_text, term_text
from sweethub.model.traversal import (
    body_of,
    canonical_variant,
    conditions_of,
    map_children,
    map_statement_terms,
    variables,
    with_body,
)
from sweethub.model.vocabulary import SHOW
from sweethub.passes.ontology import rewrite_ontology
from sweethub.passes.rewriting import gathered, map_all_atoms, map_facts_terms
from sweethub.routing.routes import lowering_route
from sweethub.routing.translation import run_passes

from . import sources
from .loading import load_linked

# What a scope may still use once it is lowered: nothing that looks at its predicates' names.
_LOWERED = ORDINARY | {
    Feature.LIST_AGGREGATES,
    Feature.AVERAGES,
    Feature.DISJUNCTION,
    Feature.QUANTIFIERS,
    Feature.NAF_VARIABLES,
    Feature.UNBOUND_HELPERS,
}
_EVERYWHERE = "all"


@dataclass
class _Scope:
    """A file, or under the bounded semantics all of them together."""

    key: str
    kb: KnowledgeBase
    answers: dict[Predicate, Rule] = field(default_factory=dict)

    def question(self, atom: Atom, origin: Origin) -> Atom:
        """The helper through which others ask this scope for an atom."""
        asked = digest(statement_text(canonical_variant(Query((atom,)))))
        name = Iri(f"{encoding.SCOPED_PREFIX}{self.key}_{stem(atom.name)}_{asked}")
        helper = Atom(name, tuple(variables([atom])))
        self.answers.setdefault(helper.predicate, Rule(helper, (atom,), origin=origin))
        return helper


class _Links:
    """The files that scoped literals reach, each loaded when it is first named."""

    def __init__(self, context: Context) -> None:
        self.scopes: list[_Scope] = []
        self.asked: dict[Predicate, Rule] = {}
        self._by_location: dict[str, _Scope] = {}
        self._context = context

    def unscoped(self, kb: KnowledgeBase) -> KnowledgeBase:
        """The statements with a question in place of each scoped literal."""
        return kb.with_statements(_map_conditions(s, self._ask) for s in kb.statements)

    def _ask(self, literal: Atom | Scoped, origin: Origin) -> Atom:
        if isinstance(literal, Atom):
            return literal
        target = literal.target.text if isinstance(literal.target, Iri) else literal.target
        location = sources.resolve(target, literal.base, self._context)
        if location not in self._by_location:
            kb = load_linked(target, literal.base, origin, self._context)
            self._by_location[location] = _Scope(self._key(location, kb), kb)
            self.scopes.append(self._by_location[location])
        question = self._by_location[location].question(literal.atom, origin)
        self.asked.setdefault(question.predicate, Rule(question, (literal,), origin=origin))
        return question

    def _key(self, location: str, kb: KnowledgeBase) -> str:
        """A name from the file's own name and content, so that no path reaches the output."""
        files = kb.sources
        content = "".join(source.skolem("").text for source in files)
        name = stem(Symbol(unquote(location.rstrip("/").rpartition("/")[2]).partition(".")[0]))
        key = f"{name}_{digest(content, 6)}"
        while any(scope.key == key for scope in self.scopes):
            key = f"{name}_{digest(key, 6)}"
        return key


def scope_questions(kb: KnowledgeBase, context: Context) -> dict[Predicate, Rule]:
    """For each question that lowering makes, a rule whose body is the scoped literal."""
    return _followed(kb, context)[0].asked


def _followed(kb: KnowledgeBase, context: Context) -> tuple[_Links, KnowledgeBase]:
    links = _Links(context)
    given = links.unscoped(kb)
    for scope in links.scopes:  # the list grows as files are reached
        context.check_time()
        scope.kb = links.unscoped(_with_ontology_rewritten(scope.kb, context))
    return links, given


def _with_ontology_rewritten(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    if Feature.ONTOLOGY not in kb.features:
        return kb
    context = context.changed()
    context.for_output = True  # under bounded scoping, it meets the data of other files
    return rewrite_ontology(kb, context)


def lower_scopes(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    links, given = _followed(kb, context)
    statements = list(given.statements)
    everywhere = _Scope(_EVERYWHERE, given)
    if context.settings.scoping == "bounded":
        statements += (s for scope in links.scopes for s in scope.kb.statements if _is_shared(s))
        defined = defined_predicates(statements)
        for scope in links.scopes:
            scope.kb = _asking_everywhere(scope.kb, everywhere, defined)
    else:
        statements += (axiom for scope in links.scopes for axiom in scope.kb.of_kind(Axiom))
    hidden = [statement for scope in links.scopes for statement in _hidden(scope, context)]
    if everywhere.answers:
        _refuse_open_negation(statements, hidden, everywhere)
    return gathered(kb, [*statements, *hidden, *everywhere.answers.values()])


def _map_conditions(
    statement: Statement, change: Callable[[Atom | Scoped, Origin], Atom]
) -> Statement:
    """The statement with each literal that it asks for changed, also inside its head."""

    def condition(formula: Formula) -> Formula:
        if isinstance(formula, Atom | Scoped):
            return change(formula, statement.origin)
        return map_children(formula, condition)

    def head(formula: Formula) -> Formula:
        if isinstance(formula, Implies):
            return Implies(condition(formula.condition), head(formula.conclusion))
        return map_children(formula, head)

    changed = with_body(statement, tuple(map(condition, body_of(statement))))
    return replace(changed, head=head(changed.head)) if isinstance(changed, Rule) else changed


def _is_shared(statement: Statement) -> bool:
    """Whether a linked file's statement joins those of the given files, when any do."""
    is_show = isinstance(statement, Facts) and statement.predicate.name is SHOW
    return not is_show and not isinstance(statement, Query)


def _is_question(name: Term) -> bool:
    return isinstance(name, Iri) and name.text.startswith(encoding.SCOPED_PREFIX)


def _asking_everywhere(
    kb: KnowledgeBase, everywhere: _Scope, defined: Set[Predicate]
) -> KnowledgeBase:
    def ask(literal: Atom | Scoped, origin: Origin) -> Atom:
        atom = literal if isinstance(literal, Atom) else literal.atom
        is_builtin = atom.predicate not in defined and builtin_for(atom) is not None
        return atom if is_builtin or _is_question(atom.name) else everywhere.question(atom, origin)

    return kb.with_statements(_map_conditions(s, ask) for s in _deciding(kb))


def _deciding(kb: KnowledgeBase) -> Iterator[Statement]:
    return (s for s in kb.statements if not isinstance(s, Query | Constraint | Effector | Axiom))


def _hidden(scope: _Scope, context: Context) -> Iterator[Statement]:
    """What the questions to a scope depend on, as ordinary rules over helpers."""
    kb = scope.kb.with_statements([*_deciding(scope.kb), *scope.answers.values()])
    has_hilog = Feature.HILOG in kb.features
    kb = run_passes(kb, lambda features: lowering_route(features, _LOWERED), context)
    needed = DependencyGraph(kb.rules).needed_by(scope.answers)

    def hide(atom: Atom) -> Atom:
        if _is_question(atom.name):
            return atom
        name = f"{scope.key}_{stem(atom.name)}_{digest(term_text(atom.name), 6)}"
        return replace(atom, name=Iri(encoding.SCOPED_PREFIX + name))

    # Terms cross from scope to scope, so the whole program must decide how HiLog holds them.
    for statement in kb.statements:
        if isinstance(statement, Rule) and statement.atom.predicate in needed:
            yield map_statement_terms(map_all_atoms(statement, hide), encoding.decode_term)
        elif isinstance(statement, Facts | Sensor) and statement.predicate in needed:
            predicate = hide(encoding.general_atom(statement.predicate)).predicate
            moved = replace(statement, predicate=predicate)
            if isinstance(moved, Facts) and has_hilog:
                moved = map_facts_terms(moved, encoding.decode_term)
            yield moved


def _refuse_open_negation(
    statements: Iterable[Statement], hidden: list[Statement], everywhere: _Scope
) -> None:
    graph = DependencyGraph(rule for rule in hidden if isinstance(rule, Rule))
    refusals = []
    for statement in statements:
        negated = [
            atom.predicate
            for atom, through in uses(conditions_of(statement))
            if through is not Through.POSITIVE and _is_question(atom.name)
        ]
        below = graph.needed_by(negated)
        edges = (e for p in graph.edges if p in below for e in graph.edges[p]) if below else ()
        if edge := next((e for e in edges if e.on in everywhere.answers), None):
            literal = formula_text(everywhere.answers[edge.on].body[0])
            message = (
                f"this negation depends on the open rule at {edge.rule.origin}, "
                f"whose condition {literal} any other file could make true"
            )
            remedy = "give that condition a scope, or use --scoping closed"
            refusals.append(Diagnostic("unbounded-negation", message, statement.origin, remedy))
    if refusals:
        raise UnsupportedError(*refusals)
