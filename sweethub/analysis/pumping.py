"""Steps of a recursion that work whatever term they are handed, and hand on a term as large.

A rule such as ``path(?X,?Y,[?X|?P]) :- edge(?X,?Z), path(?Z,?Y,?P)`` never looks at ``?P``. If such
steps lead from some values of the other arguments back to the same values, they can be repeated for
ever, as in the pumping lemma. That proves that the model is infinite.
"""

from collections import Counter
from collections.abc import Iterator, Sequence, Set
from typing import NamedTuple, TypeAlias

from sweethub.model import Atom, Builtin, Compound, Operation, Predicate, Row, Rule, Var
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.traversal import term_variables, variables

Place: TypeAlias = tuple[Predicate, int]


class Step(NamedTuple):
    """``before`` and ``after`` are the other arguments, of the recursive atom and of the head."""

    rule: Rule
    source: Predicate
    before: Row
    after: Row
    grows: bool


def pumping_steps(members: Set[Predicate], rules: Sequence[Rule]) -> list[Step]:
    """The steps among these mutually recursive predicates, or none if no step builds a term."""
    uses = [
        (rule, atom)
        for rule in rules
        for atom in rule.body
        if isinstance(atom, Atom) and atom.predicate in members
    ]
    places = _carrying_places(uses)
    steps = [step for use in uses if places and (step := _step(*use, places))]
    return steps if any(step.grows for step in steps) else []


def _carrying_places(uses: Sequence[tuple[Rule, Atom]]) -> set[Place]:
    """The arguments in which a term is built or a sum is kept, and those that pass it on."""
    if not any(Compound in map(type, rule.atom.args) for rule, _ in uses):
        return set()
    links = [link for use in uses for link in _links(*use)]
    places = {place for source, target, changes in links if changes for place in (source, target)}
    while True:
        more = {p for *pair, _ in links if not places.isdisjoint(pair) for p in pair} - places
        if not more:
            return places
        places |= more


def _links(rule: Rule, atom: Atom) -> Iterator[tuple[Place, Place, bool]]:
    """Each argument that the rule hands on unseen, where it goes, and whether it changes."""
    head = rule.atom
    for variable, successor in _untested(rule, atom).items():
        source = (atom.predicate, atom.args.index(variable))
        for position, arg in enumerate(head.args):
            if successor in term_variables([arg]):
                yield source, (head.predicate, position), arg is not variable


def _untested(rule: Rule, atom: Atom) -> dict[Var, Var]:
    """The atom's variables that no other condition tests, each with what stands for it later.

    That is the variable itself, or the result of adding something to it.
    """
    mentions = Counter(v for literal in rule.body for v in variables([literal]))
    alone = [
        arg
        for position, arg in enumerate(atom.args)
        if isinstance(arg, Var)
        and arg not in term_variables(atom.args[:position] + atom.args[position + 1 :])
    ]
    found = {variable: variable for variable in alone if mentions[variable] == 1}
    for literal in rule.body:
        match literal:
            case Builtin(comparison.UNIFY, (Var() as total, Operation(arithmetic.ADD, addends))):
                counters = [v for v in alone if v in addends and mentions[v] == 2]
                is_plain = Operation not in map(type, addends)
                if counters and is_plain and mentions[total] == 1:
                    found[counters[0]] = total
    return found


def _step(rule: Rule, atom: Atom, places: Set[Place]) -> Step | None:
    carried, before = _split(atom, places)
    built, after = _split(rule.atom, places)
    untested = _untested(rule, atom)
    if not all(arg in untested for arg in carried):
        return None
    handed_on = {untested[arg] for arg in carried if isinstance(arg, Var)}
    if not handed_on <= set(term_variables(built)) or handed_on & set(term_variables(after)):
        return None
    nested = term_variables(arg for arg in built if isinstance(arg, Compound))
    return Step(rule, atom.predicate, before, after, not set(carried).isdisjoint(nested))


def _split(atom: Atom, places: Set[Place]) -> tuple[Row, Row]:
    """The arguments at these places, and the others."""
    inside = [(atom.predicate, position) in places for position in range(len(atom.args))]
    pairs = list(zip(atom.args, inside, strict=True))
    return tuple(arg for arg, is_in in pairs if is_in), tuple(a for a, is_in in pairs if not is_in)
