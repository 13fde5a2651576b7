"""Rules that fire only if their own conclusion is not there yet.

An engine that fires rules one by one concludes it. Read as naf, such a test would make the
conclusion undefined, so it is taken to ask for *another* value than the one concluded.
"""

from collections.abc import Iterator

from sweethub.model import Atom, Formula, Naf, Rule, Var
from sweethub.model.formulas import conjuncts
from sweethub.model.safety import rule_variables
from sweethub.model.traversal import with_body

from .vocabulary import every, never, some, test


def without_own_guards(rule: Rule) -> Rule:
    head, shared = rule.head, rule_variables(rule)

    def changed(literal: Formula) -> Iterator[Formula]:
        match literal:
            case Naf(Atom() as atom) if isinstance(head, Atom) and atom.predicate == head.predicate:
                pairs = [(a, b) for a, b in zip(atom.args, head.args, strict=True) if a != b]
                own = {a for a, _ in pairs if isinstance(a, Var) and a not in shared}
                if len(own) == len(pairs):
                    other = some(*(test("different", *pair) for pair in pairs))
                    yield from conjuncts(never(every(atom, other)))
                    return
        yield literal

    result = with_body(rule, tuple(part for literal in rule.body for part in changed(literal)))
    assert isinstance(result, Rule)
    return result
