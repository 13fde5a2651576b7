"""What an ontology's rules need from data that may lie in other files."""

import re
from collections.abc import Iterator
from dataclasses import replace
from functools import cache

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Constraint,
    Facts,
    KnowledgeBase,
    Operation,
    Origin,
    Predicate,
    Row,
    Rule,
    Source,
    Statement,
    Term,
)
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.builtins.lists import BUILTINS
from sweethub.model.notation import term_text
from sweethub.model.terms import NIL, is_list_cell
from sweethub.model.traversal import atoms, body_of, own_terms, subformulas
from sweethub.model.vocabulary import EQUAL, is_skolem, is_web_name

from ..common.rdf.graph import Graph
from ..common.rdf.terms import RDF_FIRST, RDF_NIL, RDF_REST, is_name
from ..common.triple_rules.self_negation import link_guards
from .bare_names import has_bare_names, resolve_bare_names
from .datatype_definitions import with_later_definitions
from .dlp import speaks_of_all
from .vocabulary import DIFFERENT_FROM, THING, is_annotation_property, is_vocabulary

_ON_LISTS = {builtin.name for builtin in BUILTINS} | {
    "concatList",
    "joinList",
    "minList",
    "maxList",
}
_CELLS = (Predicate(RDF_FIRST, 2), Predicate(RDF_REST, 2))
_QUERY = re.compile(r"(?i)\bCONSTRUCT\s*(?:\{|WHERE\b)")  # as a SPIN or SHACL rule is cited
# Only SPIN and SHACL rules need these, and other ontologies need not load them.
_TRANSLATORS = __name__.rsplit(".", 2)[0]
_TRIPLE_RULES = f"{_TRANSLATORS}.common.triple_rules"
_warn_of_values = lazy(f"{_TRANSLATORS}.sparql.attached_rules", "warn_of_values")
_with_plain_arithmetic = lazy(f"{_TRIPLE_RULES}.date_arithmetic", "with_plain_arithmetic")
_warn_of_extremes = lazy(f"{_TRIPLE_RULES}.min_max", "warn_of_extremes")
_with_xpath_types = lazy(f"{__package__}.numeric_types", "with_xpath_types")
_RETYPING = frozenset({"floor", "ceiling", "round", "roundHalfEven", "divide"})


def link(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    kb = link_guards(with_later_definitions(kb, context), sources, context)
    if bare := {source for source in sources if has_bare_names(source, context)}:
        kb = resolve_bare_names(kb, bare, context)
    if any(_has_sparql_arithmetic(s) for s in kb.statements if s.origin.source in sources):
        kb = _with_plain_arithmetic(kb)
    computing = (s for s in kb.statements if s.origin.source in sources and changes_types(s))
    if rules := [s for s in computing if not _QUERY.search(s.origin.cited)]:
        kb = _with_xpath_types(kb, rules)
    own = [s for s in kb.statements if s.origin.source in sources and not isinstance(s, Facts)]
    if any(isinstance(part, Aggregate) for s in own for part in subformulas(body_of(s))):
        _warn_of_extremes(kb, sources, context)
    if queries := [s for s in own if _QUERY.search(s.origin.cited) and any(_builtins(s))]:
        _warn_of_values(kb, queries, context)
    if any(map(uses_lists, own)):
        kb = with_lists(kb, context)
    for statement in own:
        if speaks_of_all(statement):
            kb = _with_individuals(kb, Origin(statement.origin.source, statement.origin.line))
            break
    changes = {id(s): constraint for s in own if (constraint := _on_literals(s, kb))}
    return kb.with_statements(changes.get(id(s), s) for s in kb.statements) if changes else kb


def changes_types(statement: Statement) -> bool:
    """Whether it computes a result whose datatype is another here than in XPath."""
    return not _RETYPING.isdisjoint(_builtins(statement))


def _has_sparql_arithmetic(statement: Statement) -> bool:
    return not {"addValues", "subtractValues"}.isdisjoint(_builtins(statement))


def uses_lists(statement: Statement) -> bool:
    return not _ON_LISTS.isdisjoint(_builtins(statement))


def _builtins(statement: Statement) -> Iterator[str]:
    for formula in subformulas(body_of(statement)):
        if isinstance(formula, Builtin):
            yield formula.relation.name
            pending = list(formula.args)
            while pending:
                if isinstance(operation := pending.pop(), Operation):
                    yield operation.function.name
                    pending += operation.args


def matches_lists(statement: Statement) -> bool:
    """Whether its body has a list built-in or a pattern for a list."""
    terms = (term for formula in subformulas(body_of(statement)) for term in own_terms(formula))
    lists = (t is NIL or is_list_cell(t) for t in terms if not isinstance(t, Operation))
    return uses_lists(statement) or any(lists)


def link_lists(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    """For a language whose lists are RDF's collections, which may lie in other files."""
    own = (s for s in kb.statements if s.origin.source in sources)
    return with_lists(kb, context) if any(map(matches_lists, own)) else kb


def with_lists(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    """The list built-ins work on lists, so the values that are collections become lists."""
    graph = Graph(Source("<collections>"))
    for facts in kb.facts:
        if facts.predicate in _CELLS:
            for cell, value in facts.rows:
                graph.add((cell, facts.predicate.name, value))
            if named := next((cell for cell, _ in facts.rows if not is_skolem(cell)), None):
                message = f"{term_text(named)} has a name, so list built-ins take it for no list"
                context.warn("named-list", message, facts.origin, "write it as a collection: ( )")
    # A rule may still walk the cells. N3's rules take a list apart themselves.
    walked = any(
        atom.predicate in _CELLS and {"first", "rest"}.isdisjoint(_builtins(statement))
        for statement in kb.statements
        for atom in atoms(body_of(statement))
    )

    @cache
    def folded(value: Term) -> Term:
        depth = context.settings.limits.nesting
        found = graph.list_term(value, [], depth) if graph.is_collection(value) else None
        return value if found is None else found

    def fold_cell(row: Row) -> Row:
        return tuple(part if part is RDF_NIL else folded(part) for part in row) if walked else row

    def fold(statement: Statement) -> Statement:
        if not isinstance(statement, Facts) or statement.predicate.arity != 2:
            return statement
        if statement.predicate in _CELLS:
            rows = {fold_cell(row): i for i, row in enumerate(statement.rows)}
        elif is_web_name(statement.predicate.name):
            rows = {(s, folded(o)): i for i, (s, o) in enumerate(statement.rows)}
        else:
            return statement
        return replace(statement.select(list(rows.values())), rows=tuple(rows))

    return kb.with_statements(map(fold, kb.statements))


def _with_individuals(kb: KnowledgeBase, origin: Origin) -> KnowledgeBase:
    """State that each individual in the data is an owl:Thing."""
    things = Predicate(THING, 1)
    known = {row for facts in kb.facts if facts.predicate == things for row in facts.rows}
    rows = tuple(row for row in dict.fromkeys(_individuals(kb)) if row not in known)
    return kb.with_statements([*kb.statements, Facts(things, rows, origin=origin)]) if rows else kb


def _individuals(kb: KnowledgeBase) -> Iterator[Row]:
    for facts in kb.facts:
        name = facts.predicate.name
        about_individuals = not is_vocabulary(name) and not is_annotation_property(name)
        if name in (EQUAL, DIFFERENT_FROM) or (is_web_name(name) and about_individuals):
            yield from ((term,) for row in facts.rows for term in row if is_name(term))


def _on_literals(statement: Statement, kb: KnowledgeBase) -> Constraint | None:
    """Two literals are never the same thing, so a rule that would equate them is a constraint.

    That happens when a functional property is not declared, and its data is in another file.
    """
    if not isinstance(statement, Rule) or not isinstance(head := statement.head, Atom):
        return None
    if head.name is not EQUAL:
        return None
    sources = {
        atom.predicate
        for atom in atoms(statement.body)
        if len(atom.args) == 2 and atom.args[1] in head.args
    }
    tables = [facts for facts in kb.facts if facts.predicate in sources]
    if not tables or any(is_name(value) for facts in tables for _, value in facts.rows):
        return None
    body = (*statement.body, Builtin(DIFFERENT, head.args))
    return Constraint(body, statement.label, statement.origin)
