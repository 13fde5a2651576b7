"""Recognising a predicate that keeps a value only where no rule offers a different one.

    pays(C,A) :- byTime(C,A) and naf (byTime(C,B) and A != B) and naf (flat(C) and A != 150).
    pays(C,150) :- flat(C) and naf (byTime(C,B) and B != 150).

Priorities compile to this, with a test for each pair of rules. SQL says it once: the union of the
candidates, ``GROUP BY c HAVING count(*) = 1``.
"""

from collections import Counter
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from itertools import combinations_with_replacement, product

from sweethub.engines.sql.program import components
from sweethub.model import Atom, Builtin, Formula, Naf, Predicate, Rule, Term, Var
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.formulas import conjuncts
from sweethub.model.names import FreshVariables, is_plain_helper
from sweethub.model.safety import rule_variables
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms, statement_variables, variables
from sweethub.passes.inlining import has_general_head, instance


def with_candidates(
    rules: Sequence[Rule], tables: Collection[Predicate]
) -> tuple[list[Rule], dict[Predicate, int]]:
    """The rules without those tests, and for each such predicate the place of its value."""
    own_rules = {
        component.rules[0].atom.predicate: component.rules
        for component in components(rules)
        if not any(map(component.recursive_atoms, component.rules))
        and component.rules[0].atom.predicate not in tables
    }
    helpers = {
        predicate: own[0]
        for predicate, own in own_rules.items()
        if is_plain_helper(predicate.name) and len(own) == 1 and has_general_head(own[0])
    }
    places: dict[Predicate, int] = {}
    changed: dict[Rule, Rule] = {}
    for predicate, own in own_rules.items():
        if predicate.arity < 2 or predicate in helpers:
            continue
        for place in reversed(range(predicate.arity)):
            if candidates := _candidates(own, place, helpers):
                places[predicate] = place
                changed.update(zip(own, candidates, strict=True))
                break
    return _without_single_uses([changed.get(r, r) for r in rules], places, helpers), places


def _candidates(
    rules: Sequence[Rule], place: int, helpers: Mapping[Predicate, Rule]
) -> list[Rule] | None:
    """The rules without the tests by which they block each other, if grouping does the same."""
    if not any(_tests(rule, rule, place) for rule in rules):
        return None
    mutual: dict[Rule, set[Formula]] = {rule: set() for rule in rules}
    for rule, rival in product(rules, repeat=2):
        if _tests(rival, rule, place):
            mutual[rule].update(_tests(rule, rival, place))
    candidates = [replace(r, body=tuple(p for p in r.body if p not in mutual[r])) for r in rules]
    for (a, new_a), (b, new_b) in combinations_with_replacement(
        zip(rules, candidates, strict=True), 2
    ):
        if _tests(a, b, place) and _tests(b, a, place):
            # A test looks at all the rows of its rival's atom, so all must be candidates.
            if len(new_a.body) > 1 or len(new_b.body) > 1:
                return None
        elif _may_differ(new_a, new_b, place, helpers):
            return None
    return candidates


def _may_differ(a: Rule, b: Rule, place: int, helpers: Mapping[Predicate, Rule]) -> bool:
    value = a.atom.args[place]
    if is_ground(value) and value == b.atom.args[place]:
        return False
    return not any(
        _tests(one, other, place) or _tests(other, one, place)
        for one in (a, _unfolded(a, helpers))
        for other in (b, _unfolded(b, helpers))
    )


def _tests(rule: Rule, rival: Rule, place: int) -> list[Formula]:
    """The conditions of the rule which say that the rival's one atom offers no other value."""
    match [part for part in rival.body if not isinstance(part, Naf)]:
        case [Atom() as offer] if set(variables([offer])) == set(variables([rival.head])):
            return [part for part in rule.body if _denies(part, rule, offer, rival.atom, place)]
    return []


def _denies(literal: Formula, rule: Rule, offer: Atom, head: Atom, place: int) -> bool:
    if not isinstance(literal, Naf):
        return False
    atom, *rest = sorted(conjuncts(literal.formula), key=lambda part: not isinstance(part, Atom))
    if not isinstance(atom, Atom) or atom.predicate != offer.predicate:
        return False
    renamed: dict[Term, Term] = dict(zip(offer.args, atom.args, strict=True))
    for old, new in zip(offer.args, atom.args, strict=True):
        if new != (renamed[old] if isinstance(old, Var) else old):
            return False
    keys, own_keys = [renamed.get(arg, arg) for arg in head.args], list(rule.atom.args)
    other, own = keys.pop(place), own_keys.pop(place)
    is_free = isinstance(other, Var) and other not in rule_variables(rule)
    if keys != own_keys or not (is_free or is_ground(head.args[place])):
        return False
    match rest:
        case [Builtin(relation, args)]:
            return relation is DIFFERENT and set(args) == {own, other}
    return not rest and is_ground(own) and is_ground(other) and own != other


def _unfolded(rule: Rule, helpers: Mapping[Predicate, Rule]) -> Rule:
    match rule.body:
        case (Atom() as call,) if call.predicate in helpers:
            fresh = FreshVariables(statement_variables(rule))
            return replace(rule, body=instance(helpers[call.predicate], call, fresh))
    return rule


def _without_single_uses(
    rules: Sequence[Rule], grouped: Collection[Predicate], helpers: Mapping[Predicate, Rule]
) -> list[Rule]:
    """A helper that only the tests had made worth its name goes into its candidate."""
    calls = Counter(atom.predicate for rule in rules for atom in atoms(rule.body))
    single = {predicate: rule for predicate, rule in helpers.items() if calls[predicate] == 1}
    rules = [_unfolded(r, single) if r.atom.predicate in grouped else r for r in rules]
    gone = single.keys() - {atom.predicate for rule in rules for atom in atoms(rule.body)}
    return [rule for rule in rules if rule.atom.predicate not in gone]
