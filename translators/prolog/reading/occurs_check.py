"""Finding calls that Prolog answers with a cyclic term, and that the occurs check fails here.

Only a variable that is certain to be unbound counts, so what depends on the data is not reported.
"""

import re
from collections import defaultdict
from collections.abc import Iterable, Set

from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Formula,
    KnowledgeBase,
    Operation,
    Predicate,
    Row,
    Rule,
    Source,
    Statement,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.traversal import (
    body_of,
    children,
    head_of,
    own_terms,
    statement_variables,
    subformulas,
    substitute,
    substitute_term,
    subterms,
    term_variables,
    variables,
)
from sweethub.model.unification import unify

_ASKS_FOR_THE_CHECK = re.compile(r"set_prolog_flag\(\s*occurs_check\s*,\s*(?:true|error)\b")
_DEEPEST_CALL = 3


def warn_of_cyclic_terms(kb: KnowledgeBase, sources: Set[Source], context: Context) -> None:
    if any(_ASKS_FOR_THE_CHECK.search(source.text) for source in sources):
        return
    if not any(map(_has_pattern, kb.beyond_datalog)):
        return
    search = _Search(kb.rules)
    for statement in kb.statements:
        body = body_of(statement) if statement.origin.source in sources else ()
        if _may_tie(body) and search.meets_cycle(
            body, set(variables(head_of(statement))), _DEEPEST_CALL
        ):
            message = "Prolog would bind a variable to a term that holds it; here that match fails"
            remedy = "if failure is meant, add :- set_prolog_flag(occurs_check, true)."
            context.warn("prolog-occurs-check", message, statement.origin, remedy)


def _has_pattern(statement: Statement) -> bool:
    """Whether it has a compound term with a variable, without which no term can hold itself."""
    for formula in subformulas((*head_of(statement), *body_of(statement))):
        for term in own_terms(formula):
            if type(term) is Compound and not term.ground:
                return True
    return False


def _may_tie(body: Body) -> bool:
    """Whether it has an equation, or a goal that may hold one variable twice."""
    for goal in subformulas(body):
        if type(goal) is Atom:
            if Compound in map(type, own_terms(goal)) or len(set(goal.args)) < len(goal.args):
                return True
        elif _equated(goal):
            return True
    return False


class _Search:
    def __init__(self, rules: Iterable[Rule]) -> None:
        self._rules: dict[Predicate, list[Rule]] = defaultdict(list)
        for rule in rules:
            if isinstance(rule.head, Atom):
                self._rules[rule.head.predicate].append(rule)

    def meets_cycle(self, body: Body, unknown: Set[Var], depth: int) -> bool:
        """The ``unknown`` variables may have values already."""
        while body:
            goal, body = body[0], body[1:]
            if sides := _equated(goal):
                if self._unifies_into_cycle(sides[:1], sides[1:], (), unknown, depth):
                    return True
                bindings = unify(sides[:1], sides[1:])
                if bindings is None:
                    return False
                body, unknown = _bound(body, unknown, bindings)
            elif self._is_cyclic(goal, unknown, depth):
                return True
            else:
                unknown = {*unknown, *variables([goal])}
        return False

    def _is_cyclic(self, goal: Formula, unknown: Set[Var], depth: int) -> bool:
        if isinstance(goal, And):
            return self.meets_cycle(goal.parts, unknown, depth)
        if not isinstance(goal, Atom):
            return any(self.meets_cycle((part,), unknown, depth) for part in children(goal))
        # A call in which no unbound variable stands twice matches any head without a cycle.
        free = [t for t in subterms(own_terms(goal)) if type(t) is Var and t not in unknown]
        if not depth or len(set(free)) == len(free):
            return False
        for rule in self._rules.get(goal.predicate, ()):
            apart = {v: Var(f"{v.name} {depth}") for v in statement_variables(rule)}
            head = tuple(substitute_term(arg, apart) for arg in rule.atom.args)
            body = tuple(substitute(part, apart) for part in rule.body)
            if self._unifies_into_cycle(head, goal.args, body, unknown, depth - 1):
                return True
        return False

    def _unifies_into_cycle(
        self, left: Row, right: Row, then: Body, unknown: Set[Var], depth: int
    ) -> bool:
        cyclic: list[Var] = []
        bindings = unify(left, right, on_cycle=cyclic.append)
        if bindings is None:
            return False
        then, unknown = _bound(then, unknown, bindings)
        if cyclic:
            return all(v not in bindings and v not in unknown for v in cyclic)
        return self.meets_cycle(then, unknown, depth)


def _equated(goal: Formula) -> Row:
    """The two sides of ``=``; nothing for any other goal."""
    if not isinstance(goal, Builtin) or goal.relation is not UNIFY:
        return ()
    sides = tuple(side for side in goal.args if not isinstance(side, Operation))
    return sides if len(sides) == 2 else ()


def _bound(body: Body, unknown: Set[Var], bindings: dict[Var, Term]) -> tuple[Body, set[Var]]:
    values = (substitute_term(variable, bindings) for variable in unknown)
    return tuple(substitute(part, bindings) for part in body), set(term_variables(values))
