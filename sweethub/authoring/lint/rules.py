"""Mistakes that show in the shape of a rule, or of a few rules together."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator

from sweethub.analysis.opposition import Opposition
from sweethub.analysis.stratification import Dependency, DependencyGraph, Through, uses
from sweethub.model import (
    And,
    Atom,
    Conditional,
    Constraint,
    Disjunction,
    Facts,
    Feature,
    Formula,
    KnowledgeBase,
    Mutex,
    Naf,
    Origin,
    Rule,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import builtin_for
from sweethub.model.encoding import general_atom
from sweethub.model.errors import Diagnostic
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.misspellings import nearest
from sweethub.model.notation import Printer
from sweethub.model.notation.messages import cited_variables
from sweethub.model.origin import Role
from sweethub.model.safety import unbound_variables
from sweethub.model.traversal import (
    atoms,
    conditions_of,
    statement_variables,
    subformulas,
    subterms,
    unscoped,
)
from sweethub.model.vocabulary import STRICT, is_helper, is_reserved
from sweethub.passes.background_rules import BackgroundOrigin
from sweethub.passes.courteous.naming import is_clause
from sweethub.passes.frames.molecules import SCHEME
from sweethub.passes.lloyd_topor import NoOrdinaryFormError, flatten_statement
from sweethub.passes.strata import real_recursion
from sweethub.reasoning.user_relations import Relation, canonical, conclusions, relation_of

from ..explanation.wording import is_support
from .findings import is_generated, warning, written_terms


def lone_variables(kb: KnowledgeBase) -> Iterator[Diagnostic]:
    for statement in kb.statements:
        if not isinstance(statement, Rule | Mutex | Constraint) or is_generated(statement):
            continue
        counts = Counter(t for t in subterms(written_terms(statement)) if isinstance(t, Var))
        for variable, count in counts.items():
            if count == 1 and not variable.name.startswith("_"):
                alike = nearest(variable.name, (v.name for v in counts if v is not variable))
                remedy = "if any value will do, start its name with _"
                remedy = f"did you mean ?{alike}? Or, {remedy}" if alike else remedy
                message = f"{cited_variables([variable])} is used only once"
                yield warning("singleton-variable", message, statement.origin, remedy)


def unscoped_negations(kb: KnowledgeBase) -> Iterator[Diagnostic]:
    """An author who uses scopes expects that no further file can retract a conclusion."""
    if Feature.SCOPED not in kb.features:
        return
    printer, defined = Printer(kb.prefixes), defined_predicates(kb.statements)
    for rule in kb.rules:
        for atom, through in uses(map(unscoped, conditions_of(rule))):
            is_builtin = atom.predicate not in defined and builtin_for(atom)
            if through is not Through.POSITIVE and not is_builtin:
                place = "in an aggregate" if through is Through.AGGREGATE else "negated"
                message = f"{printer.formula(atom)} is {place} without a scope"
                remedy = 'add @"file" to it, or another file can retract what this rule concludes'
                yield warning("unscoped-negation", message, rule.origin, remedy)


def constants_for_variables(kb: KnowledgeBase) -> Iterator[Diagnostic]:
    """``p(X) :- q(X)`` is valid, and is about one thing that is named ``X``."""
    suspects: dict[Term, Rule] = {}
    for rule in kb.rules:
        if rule.body and not is_generated(rule):
            in_head = _capitalised_arguments([rule.head])
            for symbol in _capitalised_arguments(rule.body):
                if symbol in in_head:
                    suspects.setdefault(symbol, rule)
    if not suspects:
        return
    # A constant that some fact or conclusion brings in by itself is meant as one.
    for rule in kb.rules:
        for symbol in set(_capitalised_arguments([rule.head])).difference(
            _capitalised_arguments(rule.body)
        ):
            suspects.pop(symbol, None)
    for term in subterms({term for facts in kb.facts for row in facts.rows for term in row}):
        suspects.pop(term, None)
    for suspect, rule in suspects.items():
        message = f"{suspect} is a constant, and no fact mentions it"
        yield warning("unknown-constant", message, rule.origin, f"a variable is written ?{suspect}")


def _capitalised_arguments(formulas: Iterable[Formula]) -> list[Symbol]:
    """Of plain atoms: in a frame, capitals are usual for classes."""
    plain = (atom for atom in atoms(formulas) if not is_reserved(atom.name))
    arguments = (arg for atom in plain for arg in atom.args)
    return [arg for arg in arguments if isinstance(arg, Symbol) and arg.name[:1].isupper()]


def unsafe_rules(program: KnowledgeBase) -> Iterator[Diagnostic]:
    """``program`` has frames, HiLog and equality lowered, since they bind variables too."""
    reported: set[Origin] = set()
    for rule in program.rules:
        is_ours = is_helper(rule.atom.name) and not is_support(rule.atom)
        if is_ours or rule.origin in reported or isinstance(rule.origin, BackgroundOrigin):
            continue
        if not rule.origin.implied and (unbound := _unbound(rule)):
            reported.add(rule.origin)
            message = f"nothing binds {cited_variables(unbound)}, so `run` cannot use this rule"
            remedy = (
                "add a positive condition that gives it values, or only ask queries that bind it"
            )
            yield warning("unsafe-rule", message, rule.origin, remedy)


def _unbound(rule: Rule) -> list[Var]:
    try:
        flat = flatten_statement(rule, may_split=True)
    except NoOrdinaryFormError:
        return []  # lowering refuses it, and says why
    own = (part for part in flat if isinstance(part, Rule) and part.atom.name == rule.atom.name)
    unbound = list(dict.fromkeys(v for part in own for v in unbound_variables(part)))
    written = statement_variables(rule)
    return [variable for variable in unbound if variable in written] or unbound


def recursion_through_negation(kb: KnowledgeBase, program: KnowledgeBase) -> Iterator[Diagnostic]:
    # Lowering gives a disjunction and a conditional literal a loop that their author did not write.
    lowered = {rule.origin for rule in kb.rules if _loops_once_lowered(rule)}
    rules = KnowledgeBase((*program.rules, *_oppositions(program)))
    graph, printer = DependencyGraph(rules.rules), Printer(program.prefixes)
    reported: set[int] = set()
    for edge in real_recursion(rules, Through.NAF, closed=False):
        # A choice in ASP, inheritance and compiled priorities all loop through helpers on purpose.
        if is_helper(edge.on.name) or graph.component_of[edge.head] in reported:
            continue
        if edge.rule.origin in lowered or _is_own_guard(edge, graph):
            continue
        cycle = [Relation(*p).text(printer) for p in graph.cycle(edge) if not is_helper(p.name)]
        if not is_helper(edge.head.name) or is_support(edge.rule.atom):
            reported.add(graph.component_of[edge.head])
            closed = cycle if len(cycle) > 1 and cycle[0] == cycle[-1] else [cycle[-1], *cycle]
            message = f"recursion through negation: {' -> '.join(closed)}"
            remedy = (
                "its literals may be undefined; `sweethub explain` shows the loop of any that is"
            )
            yield warning("negative-recursion", message, edge.rule.origin, remedy)


def _is_own_guard(edge: Dependency, graph: DependencyGraph) -> bool:
    """Whether the loop is only that of one rule which creates something if it is absent."""
    members = set(graph.components[graph.component_of[edge.head]])
    return Role.GUARDED in edge.rule.origin.roles and all(
        other.rule.origin == edge.rule.origin
        for member in members
        for other in graph.edges[member]
        if other.on in members
    )


def _loops_once_lowered(rule: Rule) -> bool:
    kinds = set(map(type, subformulas(rule.body)))
    return Naf not in kinds and (isinstance(rule.head, Disjunction) or Conditional in kinds)


def _oppositions(program: KnowledgeBase) -> Iterator[Rule]:
    """The dependencies that conflicts add, written as rules.

    A defeasible literal holds only if the rules against it fail, which works like naf.
    """
    opposition = Opposition.of(program)
    defeasible = {facts.predicate for facts in program.facts if facts.label is not STRICT}
    defeasible.update(rule.atom.predicate for rule in program.rules if rule.label is not STRICT)
    # The rules made from one omni clause always depend on each other in this way.
    clauses = {rule.origin for rule in program.rules if is_clause(rule.atom.name)}
    for rule in program.rules:
        if rule.origin in clauses or _is_idiom(rule, rule.atom):
            continue
        for rival in opposition.rivals(rule.atom.predicate):
            if rival in defeasible and rival != rule.atom.predicate:
                yield Rule(general_atom(rival), (Naf(And(rule.body)),), origin=rule.origin)


def closed_world_idioms(kb: KnowledgeBase) -> Iterator[Diagnostic]:
    """``neg p :- naf p`` opposes the very rules for ``p`` that decide whether it applies."""
    idioms = [
        (rule, rule.head)
        for rule in kb.rules
        if isinstance(rule.head, Atom) and _is_idiom(rule, rule.head)
    ]
    if not idioms:
        return
    defeasible: dict[Relation, list[Rule | Facts]] = defaultdict(list)
    for source in (s for s in kb.statements if isinstance(s, Rule | Facts)):
        heads = conclusions(source) if isinstance(source, Rule) else _general_atoms(source)
        for head in heads if source.label is not STRICT else ():
            defeasible[relation_of(head)].append(source)
    printer = Printer(kb.prefixes)
    for rule, head in idioms:
        denied = head.complement()
        for source in defeasible[relation_of(denied)][:1]:
            message = (
                f"this closed-world rule makes {printer.atom(denied)} undefined wherever "
                f"the statement at {source.origin} would conclude it"
            )
            remedy = "label that statement {strict}; or drop the naf, and let it override this rule"
            yield warning("closed-world-conflict", message, rule.origin, remedy)


def _is_idiom(rule: Rule, head: Atom) -> bool:
    denied = canonical(head.complement())
    negated = (part.formula for part in rule.body if isinstance(part, Naf))
    return any(isinstance(atom, Atom) and canonical(atom) == denied for atom in negated)


def _general_atoms(facts: Facts) -> Iterator[Atom]:
    """An atom for each relation that a table holds."""
    tables = (table for table in SCHEME.settle(facts) if isinstance(table, Facts))
    return (general_atom(table.predicate) for table in tables)
