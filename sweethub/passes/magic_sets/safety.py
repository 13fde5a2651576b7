"""The one refusal for a variable that nothing binds."""

from collections import Counter

from sweethub.model import Atom, KnowledgeBase, Predicate, Rule, Statement
from sweethub.model.answer_sets import possible_rules
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.notation.messages import cited_variables
from sweethub.model.safety import unbound_variables
from sweethub.model.traversal import body_of, term_variables


def is_safe(statement: Statement) -> bool:
    """Whether the body binds every variable, so that bottom-up evaluation can run it."""
    if type(statement) is Rule and all(type(f) is Atom for f in (statement.head, *statement.body)):
        matched = {arg for atom in statement.body for arg in atom.args}  # type: ignore[union-attr]
        if matched.issuperset(term_variables(statement.atom.args)):
            return True
    return not unbound_variables(statement)


def unbound_error(*statements: Statement) -> UnsupportedError:
    """The refusal for unsafe statements."""
    return UnsupportedError(*dict.fromkeys(map(_diagnostic, statements)))


def require_safe(kb: KnowledgeBase) -> KnowledgeBase:
    """Refuse the unsafe statements, except those that need a predicate that can have no rows.

    Those never apply, and the result is without them.
    """
    unsafe = [statement for statement in kb.statements if not is_safe(statement)]
    if not unsafe:
        return kb
    inhabited = _inhabited(kb)
    if live := [statement for statement in unsafe if _needs(statement) <= inhabited]:
        raise unbound_error(*live)
    dead = set(map(id, unsafe))
    return kb.with_statements(s for s in kb.statements if id(s) not in dead)


def _needs(statement: Statement) -> set[Predicate]:
    return {literal.predicate for literal in body_of(statement) if isinstance(literal, Atom)}


def _inhabited(kb: KnowledgeBase) -> set[Predicate]:
    """The predicates that would have rows if every argument matched and every test passed."""
    rules = [possible for rule in kb.rules for possible in possible_rules(rule)]
    waiting: dict[Predicate, list[int]] = {}
    missing: Counter[int] = Counter()
    pending = [facts.predicate for facts in kb.facts]
    for number, rule in enumerate(rules):
        for predicate in _needs(rule):
            waiting.setdefault(predicate, []).append(number)
            missing[number] += 1
        if not missing[number]:
            pending.append(rule.atom.predicate)
    inhabited = set()
    while pending:
        predicate = pending.pop()
        inhabited.add(predicate)
        for number in waiting.pop(predicate, ()):
            missing[number] -= 1
            if not missing[number]:
                pending.append(rules[number].atom.predicate)
    return inhabited


def _diagnostic(statement: Statement) -> Diagnostic:
    unbound = unbound_variables(statement)
    noun = "variable" if len(unbound) == 1 else "variables"
    message = (
        f"nothing binds the {noun} {cited_variables(unbound)}, so the answers cannot be listed"
    )
    remedy = (
        "add a positive condition that gives it values, ask a query that binds it,"
        " or pick other predicates with run --show"
    )
    return Diagnostic("unbound-variable", message, statement.origin, remedy)
