"""Recursions that make each value from an earlier one, while nothing in them tests those values.

Such a recursion ends only when its data runs out, as in the depth of each node of a tree. So if it
goes on for longer than its data could carry it, it is all but certainly endless.
"""

from collections.abc import Iterable, Iterator, Sequence, Set

from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Expression,
    Formula,
    Operation,
    Predicate,
    Rule,
    Var,
)
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.terms import is_ground, is_list_cell
from sweethub.model.traversal import term_variables, variables

from .stratification import DependencyGraph

# For `left RELATION right`, which way the left side can go for ever without making it false.
_OPEN_TOWARDS = {
    comparison.GREATER: 1,
    comparison.GREATER_OR_EQUAL: 1,
    comparison.LESS: -1,
    comparison.LESS_OR_EQUAL: -1,
}
# These come back to values that they gave before, so a long run says nothing.
_CYCLIC = (arithmetic.MODULO, arithmetic.REMAINDER, arithmetic.MIN, arithmetic.MAX)


def recursions_making_values(rules: Sequence[Rule]) -> list[tuple[set[Predicate], list[Rule]]]:
    """The sets of mutually recursive predicates, with their rules, that compute or build lists."""
    making = [rule for rule in rules if any(map(_is_made, _sides(rule)))]
    if not making:
        return []
    graph = DependencyGraph(rules)
    index = graph.component_of
    own: dict[int, list[Rule]] = {
        index[rule.atom.predicate]: []
        for rule in making
        if any(index[atom.predicate] == index[rule.atom.predicate] for atom in _atoms(rule))
    }
    for rule in rules:
        own.get(index[rule.atom.predicate], []).append(rule)
    return [(set(graph.components[number]), found) for number, found in own.items()]


def unbounded_rule(members: Set[Predicate], rules: Iterable[Rule]) -> Rule | None:
    """The rule that makes the values of such a recursion, if these predicates are one."""
    recursive = [rule for rule in rules if any(a.predicate in members for a in _atoms(rule))]
    makers = [rule for rule in recursive if any(map(_is_made, _sides(rule)))]
    if not makers:
        return None
    places = _changing_places(recursive)
    if any(_may_stop(rule, places) for rule in recursive):
        return None
    return next((rule for rule in makers if _changing_variables(rule, places)), None)


def _atoms(rule: Rule) -> Iterator[Atom]:
    return (literal for literal in rule.body if isinstance(literal, Atom))


def _is_equation(literal: Formula) -> bool:
    return isinstance(literal, Builtin) and literal.relation is comparison.UNIFY


def _equations(rule: Rule) -> list[Builtin]:
    return [part for part in rule.body if isinstance(part, Builtin) and _is_equation(part)]


def _sides(rule: Rule) -> list[Expression]:
    return [*rule.atom.args, *(side for equation in _equations(rule) for side in equation.args)]


def _is_made(side: Expression) -> bool:
    return isinstance(side, Operation) or (is_list_cell(side) and not is_ground(side))


def _changing_places(rules: Sequence[Rule]) -> set[tuple[Predicate, int]]:
    """The arguments that a rule gives a made value, and those to which it is handed on."""
    places: set[tuple[Predicate, int]] = set()
    readers: dict[Predicate, list[Rule]] = {}
    for rule in rules:
        for atom in _atoms(rule):
            readers.setdefault(atom.predicate, []).append(rule)
    due = list(rules)
    while due:
        rule = due.pop()
        matched = set(variables(_atoms(rule)))
        made = set(variables(_equations(rule))) - matched
        made |= _changing_variables(rule, places)
        predicate = rule.atom.predicate
        found = {
            (predicate, position)
            for position, arg in enumerate(rule.atom.args)
            if _is_made(arg) or not made.isdisjoint(term_variables([arg]))
        }
        if not found <= places:
            places |= found
            due += readers.get(predicate, ())
    return places


def _taken(rule: Rule, places: Set[tuple[Predicate, int]]) -> list[Expression]:
    """What the body's atoms have at these places."""
    return [
        arg
        for atom in _atoms(rule)
        for position, arg in enumerate(atom.args)
        if (atom.predicate, position) in places
    ]


def _changing_variables(rule: Rule, places: Set[tuple[Predicate, int]]) -> set[Var]:
    """Those that are taken from these places, and those that are computed from them."""
    changing = set(term_variables(_taken(rule, places)))
    matched = set(variables(_atoms(rule)))
    equations = [set(variables([equation])) for equation in _equations(rule)]
    while more := {v for each in equations if each & changing for v in each - matched - changing}:
        changing |= more
    return changing


def _may_stop(rule: Rule, places: Set[tuple[Predicate, int]]) -> bool:
    """Whether the rule may fail for some values of the recursion, or repeat one."""
    taken = _taken(rule, places)
    if any(isinstance(arg, Compound) for arg in taken):
        return True
    changing = _changing_variables(rule, places)
    results = list(term_variables(taken))
    for literal in rule.body:
        if changing.isdisjoint(variables([literal])):
            continue
        if isinstance(literal, Atom):
            used = [arg for arg in literal.args if changing.intersection(term_variables([arg]))]
            own = [arg for i, arg in enumerate(literal.args) if (literal.predicate, i) in places]
            if used != own or len(set(taken)) < len(taken):
                return True
        elif isinstance(literal, Builtin) and _is_equation(literal):
            new = [side for side in literal.args if type(side) is Var and side not in results]
            if not changing.intersection(new) or any(map(_is_cyclic, literal.args)):
                return True
            results += new
        elif not _points_away(literal, rule, changing):
            return True
    return False


def _is_cyclic(side: Expression) -> bool:
    return isinstance(side, Operation) and (
        side.function in _CYCLIC or any(map(_is_cyclic, side.args))
    )


def _points_away(literal: Formula, rule: Rule, changing: Set[Var]) -> bool:
    """Whether this is a bound that the rule counts away from, as ``?X > 0`` beside ``?X + 1``."""
    if not isinstance(literal, Builtin) or literal.relation not in _OPEN_TOWARDS:
        return False
    left, right = literal.args
    direction = _OPEN_TOWARDS[literal.relation] * (1 if left in changing else -1)
    steps = [side for side in _sides(rule) if isinstance(side, Operation)]
    is_plain = {type(left), type(right)} == {Var, int}
    return is_plain and {_direction(step) for step in steps} == {direction}


def _direction(step: Operation) -> int:
    """1 for ``?X + 3``, -1 for ``?X - 3``, and 0 for anything less plain."""
    match step.args:
        case [Var(), int(amount)] if amount > 0:
            return {arithmetic.ADD: 1, arithmetic.SUBTRACT: -1}.get(step.function, 0)
    return 0
