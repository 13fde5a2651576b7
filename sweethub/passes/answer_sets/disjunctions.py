"""Shifting: ``a ; b`` becomes ``a :- naf b`` and ``b :- naf a``.

That keeps the stable models if the program is head-cycle-free, which means that no two atoms of one
head depend positively on each other. This is judged by predicates, so it errs on the safe side.
"""

from collections.abc import Iterator, Set
from itertools import combinations

from sweethub.analysis.graphs import strongly_connected
from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Builtin,
    Conditional,
    Constraint,
    Disjunction,
    Exists,
    Formula,
    KnowledgeBase,
    Naf,
    Predicate,
    Rule,
    Statement,
    Var,
)
from sweethub.model.answer_sets import elements_apart, with_own_names
from sweethub.model.builtins.comparison import BETWEEN, DIFFERENT
from sweethub.model.formulas import FALSE, TRUE, conjoin, conjuncts, disjoin
from sweethub.model.names import FreshVariables
from sweethub.model.notation import predicate_text
from sweethub.model.safety import local_variables, rule_variables, scope_variables
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms, head_elements, statement_variables

from ..heads import as_table


def shift_disjunctions(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    loops = _positive_loops(DependencyGraph(kb.rules))
    statements: list[Statement] = []
    for statement in kb.statements:
        if not (isinstance(statement, Rule) and isinstance(statement.head, Disjunction)):
            statements.append(statement)
        elif obstacle := _obstacle(statement, loops):
            message = f"this disjunction cannot be turned into normal rules: {obstacle}"
            remedy = "run it with --semantics stable, or translate it to asp, swsl or ruleml"
            context.lose("asp-disjunction", message, statement.origin, remedy)
        else:
            statements += map(as_table, _shifted(statement))
    return kb.with_statements(statements)


def _positive_loops(graph: DependencyGraph) -> dict[Predicate, int]:
    """The predicates that depend positively on themselves, each with a number for its loop."""

    def supports(predicate: Predicate) -> list[Predicate]:
        edges = graph.edges.get(predicate, ())
        return [edge.on for edge in edges if edge.through is not Through.NAF]

    return {
        predicate: number
        for number, members in enumerate(strongly_connected(graph.edges, supports))
        if members[1:] or members[0] in supports(members[0])
        for predicate in members
    }


def _obstacle(rule: Rule, loops: dict[Predicate, int]) -> str:
    shared = set(rule_variables(rule))
    concluded: list[Predicate] = []
    for element in head_elements(rule):
        if any(isinstance(f, Builtin) and f.relation is BETWEEN for f in element.conclusion[1:]):
            return "an atom before a condition has an interval"
        if element.atom and element.atom.predicate in loops:
            concluded += [element.atom.predicate] * (2 if local_variables(element, shared) else 1)
    for one, other in combinations(concluded, 2):
        if loops[one] == loops[other]:
            names = " and ".join(map(predicate_text, dict.fromkeys([one, other])))
            return f"it is not head-cycle-free, as atoms of {names} may support each other"
    for atom in atoms(part for element in head_elements(rule) for part in element.condition):
        if loops.get(atom.predicate) in map(loops.get, concluded):
            return f"its condition {predicate_text(atom.predicate)} depends on what it concludes"
    return ""


def _shifted(rule: Rule) -> Iterator[Statement]:
    shared, elements = set(rule_variables(rule)), head_elements(rule)
    for own, element in zip(elements, elements_apart(rule), strict=True):
        if element.atom:
            given = rule.body + element.condition + element.conclusion[1:]
            fresh = FreshVariables(
                [*statement_variables(rule), *statement_variables(Constraint(given))]
            )
            others = [with_own_names(other, shared, fresh) for other in elements]
            if not local_variables(own, shared):
                del others[elements.index(own)]
            failures = conjoin(_fails(other, element.atom, shared) for other in others)
            yield Rule(element.atom, given + conjuncts(failures), rule.label, origin=rule.origin)
    if not any(e.atom and not e.condition and not e.conclusion[1:] for e in elements):
        fresh = FreshVariables(statement_variables(rule))
        apart = (with_own_names(element, shared, fresh) for element in elements)
        failures = conjoin(_fails(element, None, shared) for element in apart)
        yield Constraint(rule.body + conjuncts(failures), origin=rule.origin)


def _fails(element: Conditional, chosen: Atom | None, shared: Set[Var]) -> Formula:
    """That no instance of the element holds, unless it is the ``chosen`` atom itself."""
    literal, *computed = element.conclusion
    differs = _differs(literal, chosen)
    if differs == FALSE:
        return TRUE
    holds = conjoin([*computed, literal, differs])
    local = [variable for variable in scope_variables(element.condition) if variable not in shared]
    if computed:  # clingo takes an atom whose argument has no value to be true
        own = tuple(v for v in scope_variables(computed) if v not in {*shared, *local})
        holds = disjoin([Exists(own, holds), Naf(Exists(own, conjoin(computed)))])
    some = conjoin([*element.condition, holds])
    return Naf(some if isinstance(some, Atom) else Exists(tuple(local), some))


def _differs(literal: Formula, chosen: Atom | None) -> Formula:
    if not (chosen and isinstance(literal, Atom) and literal.predicate == chosen.predicate):
        return TRUE
    pairs = [(a, b) for a, b in zip(literal.args, chosen.args, strict=True) if a != b]
    if any(is_ground(a) and is_ground(b) for a, b in pairs):
        return TRUE
    return disjoin(Builtin(DIFFERENT, pair) for pair in pairs)
