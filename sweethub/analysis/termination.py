"""Termination: which recursions make ever new values, and which arguments receive them.

Both analyses here start from the argument positions where a rule makes a value, and follow those
values through the rules. `GrowingArguments` serves to order a body so that it ends, and
`unbounded_rule` finds a recursion that cannot be expected to end in any order.
"""

from collections.abc import Iterable, Iterator, Sequence, Set
from typing import TypeAlias

from sweethub.model import (
    Atom,
    Body,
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

from .graphs import reachable
from .stratification import DependencyGraph

_Place: TypeAlias = tuple[Predicate, int]  # a predicate, and the position of one of its arguments

# For `left RELATION right`, which way the left side can go for ever without making it false.
_OPEN_TOWARDS = {
    comparison.GREATER: 1,
    comparison.GREATER_OR_EQUAL: 1,
    comparison.LESS: -1,
    comparison.LESS_OR_EQUAL: -1,
}
# These can repeat a value, so a recursion through them may end by itself however long it runs.
_CYCLIC = (arithmetic.MODULO, arithmetic.REMAINDER, arithmetic.MIN, arithmetic.MAX)


class GrowingArguments:
    """The argument positions that can hold ever deeper terms.

    A call that binds none of them may never finish. The closure ``tc(?R)`` also applies to
    ``tc(tc(e))`` and so on without end. So ``tc(?R)(a,?Y)`` must wait until ``rel(?R)`` has run,
    wherever that stands in the body.
    """

    def __init__(self, rules: Iterable[Rule], graph: DependencyGraph) -> None:
        rules = list(rules)
        built = [place for rule in rules for place in _built_places(rule, graph)]
        self._places = _places_reached(built, rules)

    def is_endless(self, literal: Formula, bound: Set[Var]) -> bool:
        """Whether a call leaves open every argument that grows, and so may never finish."""
        if not self._places or not isinstance(literal, Atom):
            return False
        predicate = literal.predicate
        growing = [arg for i, arg in enumerate(literal.args) if (predicate, i) in self._places]
        return bool(growing) and not any(bound >= set(term_variables([arg])) for arg in growing)

    def awaited(self, body: Body) -> dict[Formula, set[Var]]:
        """The calls that should wait, each with the variables of which one must be bound first."""
        if not self._places:
            return {}
        places = [found for atom in _atoms(body) for found in _variable_places(atom)]
        limited = {variable for variable, place in places if place not in self._places}
        awaited: dict[Formula, set[Var]] = {}
        for atom in _atoms(body):
            deep = {v for v, place in _variable_places(atom) if place in self._places}
            if not deep.isdisjoint(limited):
                awaited[atom] = deep
        return awaited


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
        if any(index[atom.predicate] == index[rule.atom.predicate] for atom in _atoms(rule.body))
    }
    for rule in rules:
        own.get(index[rule.atom.predicate], []).append(rule)
    return [(set(graph.components[number]), found) for number, found in own.items()]


def unbounded_rule(members: Set[Predicate], rules: Iterable[Rule]) -> Rule | None:
    """A rule of this recursion that makes each value from an earlier one, if nothing tests them.

    Such a recursion ends only when its data runs out, as in the depth of each node of a tree. So if
    it goes on for longer than its data could carry it, it is all but certainly endless.
    """
    recursive = [rule for rule in rules if any(a.predicate in members for a in _atoms(rule.body))]
    makers = [rule for rule in recursive if any(map(_is_made, _sides(rule)))]
    if not makers:
        return None
    places = _places_reached([p for rule in recursive for p in _made_places(rule)], recursive)
    if any(_may_stop(rule, places) for rule in recursive):
        return None
    return next((rule for rule in makers if _changing_variables(rule, places)), None)


def _places_reached(starts: Sequence[_Place], rules: Iterable[Rule]) -> set[_Place]:
    """These places, and all those to which the rules pass their values on."""
    if not starts:
        return set()
    edges: dict[_Place, list[_Place]] = {}
    for rule in rules:
        in_head: dict[Var, list[_Place]] = {}
        for variable, place in _variable_places(rule.atom):
            in_head.setdefault(variable, []).append(place)
        for atom in _atoms(rule.body):
            for variable, place in _variable_places(atom):
                edges.setdefault(place, []).extend(in_head.get(variable, ()))
    return reachable(starts, lambda place: edges.get(place, ()))


def _variable_places(atom: Atom) -> Iterator[tuple[Var, _Place]]:
    for position, arg in enumerate(atom.args):
        yield from ((variable, (atom.predicate, position)) for variable in term_variables([arg]))


def _built_places(rule: Rule, graph: DependencyGraph) -> list[_Place]:
    """The arguments of the head in which a recursive rule builds a new term."""
    head = rule.atom
    if Compound not in map(type, head.args):
        return []
    positive, component = _atoms(rule.body), graph.component_of[head.predicate]
    if all(graph.component_of.get(atom.predicate) != component for atom in positive):
        return []
    matched = {arg for atom in positive for arg in atom.args}
    return [
        (head.predicate, position)
        for position, arg in enumerate(head.args)
        if type(arg) is Compound and not arg.ground and arg not in matched
    ]


def _made_places(rule: Rule) -> list[_Place]:
    """The arguments of the head that get a computed value or a new list."""
    computed = set(variables(_equations(rule))) - set(variables(_atoms(rule.body)))
    return [
        (rule.atom.predicate, position)
        for position, arg in enumerate(rule.atom.args)
        if _is_made(arg) or not computed.isdisjoint(term_variables([arg]))
    ]


def _atoms(body: Body) -> list[Atom]:
    """The atoms that are not under naf or in an aggregate."""
    return [literal for literal in body if isinstance(literal, Atom)]


def _is_equation(literal: Formula) -> bool:
    return isinstance(literal, Builtin) and literal.relation is comparison.UNIFY


def _equations(rule: Rule) -> list[Builtin]:
    return [part for part in rule.body if isinstance(part, Builtin) and _is_equation(part)]


def _sides(rule: Rule) -> list[Expression]:
    return [*rule.atom.args, *(side for equation in _equations(rule) for side in equation.args)]


def _is_made(side: Expression) -> bool:
    return isinstance(side, Operation) or (is_list_cell(side) and not is_ground(side))


def _taken(rule: Rule, places: Set[_Place]) -> list[Expression]:
    """What the body's atoms have at these places."""
    return [
        arg
        for atom in _atoms(rule.body)
        for position, arg in enumerate(atom.args)
        if (atom.predicate, position) in places
    ]


def _changing_variables(rule: Rule, places: Set[_Place]) -> set[Var]:
    """The variables that take a value from these places, or are computed from such a value."""
    changing = set(term_variables(_taken(rule, places)))
    matched = set(variables(_atoms(rule.body)))
    equations = [set(variables([equation])) for equation in _equations(rule)]
    while more := {v for each in equations if each & changing for v in each - matched - changing}:
        changing |= more
    return changing


def _may_stop(rule: Rule, places: Set[_Place]) -> bool:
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
