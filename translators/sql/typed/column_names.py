"""Names for the columns that have no header, from what the rules call their values."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import TypeAlias

from sweethub.model import Atom, Predicate, Rule, Symbol, Var
from sweethub.model.tables import BOOLEAN_WORDS, YES
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import OVERRIDES, is_reserved

from .names import column_name, is_telling, relation_name

Place: TypeAlias = tuple[Predicate, int]

_PRIORITY = Predicate(OVERRIDES, 2)


class ColumnNames:
    """Queries rely on names, so better ones are sought only where one is missing or repeated."""

    def __init__(self, rules: Sequence[Rule]) -> None:
        self._variables: dict[Place, list[str]] = defaultdict(list)
        self._flows_to: dict[Place, list[Place]] = defaultdict(list)
        self._projected = {(_PRIORITY, 0): "winner", (_PRIORITY, 1): "loser"}
        definitions = Counter(rule.atom.predicate for rule in rules)
        for rule in rules:
            self._study(rule)
            if definitions[rule.atom.predicate] == 1 and (place := _projected_column(rule)):
                self._projected.setdefault(place, relation_name(rule.atom.predicate))

    def variable(self, predicate: Predicate, index: int) -> str:
        """The best name that a rule gives to a column."""
        names = sorted(self._variables[predicate, index], key=lambda name: name[-1:].isdigit())
        return next(filter(is_telling, names), next(filter(None, names), ""))

    def for_table(self, predicate: Predicate, wishes: Sequence[str]) -> dict[int, str]:
        """Better names, by place. Letters go too, if they do not tell all the columns apart."""
        if not (poor := _poor(wishes)):
            return {}
        letters = (index for index, wish in enumerate(wishes) if not is_telling(wish))
        return self._better(predicate, wishes, sorted({*poor, *letters}))

    def for_view(self, predicate: Predicate, wishes: Sequence[str]) -> dict[int, str]:
        return self._better(predicate, wishes, _poor(wishes))

    def _better(
        self, predicate: Predicate, wishes: Sequence[str], places: Sequence[int]
    ) -> dict[int, str]:
        taken, better = {wish.lower() for wish in wishes}, {}
        for index in places:
            others = (n for n in self._other_names((predicate, index)) if n.lower() not in taken)
            if name := next(others, ""):
                better[index] = name
                taken.add(name.lower())
        # A binary predicate gives a thing's value.
        if len(wishes) == 2 and wishes[0] and not (wishes[1] or better or "value" in taken):
            better[1] = "value"
        return better

    def _other_names(self, start: Place) -> Iterator[str]:
        """Those of the places that its values flow to, the nearest first."""
        places = [start]
        for place in places:
            yield from filter(is_telling, [self._projected.get(place, ""), *self._variables[place]])
            places += [to for to in dict.fromkeys(self._flows_to[place]) if to not in places]

    def _study(self, rule: Rule) -> None:
        head = rule.atom
        for atom in atoms((head, *rule.body)):
            for index, arg in enumerate(atom.args):
                if not isinstance(arg, Var):
                    continue
                self._variables[atom.predicate, index].append(column_name(arg))
                if arg in head.args:
                    to = (head.predicate, head.args.index(arg))
                    self._flows_to[atom.predicate, index].append(to)


def _poor(wishes: Sequence[str]) -> list[int]:
    """The places of the names that are missing, or that an earlier column has."""
    folded = [wish.lower() for wish in wishes]
    return [index for index, wish in enumerate(folded) if not wish or wish in folded[:index]]


def _projected_column(rule: Rule) -> Place | None:
    """The column that ``rent(H,R) :- t(H,_,R)`` or ``let(H) :- t(H,yes,_)`` gives a name to."""
    head = rule.atom
    match rule.body:
        case (Atom() as row,) if 0 < len(head.args) < min(3, len(row.args)):
            constants = [arg for arg in row.args if not isinstance(arg, Var)]
        case _:
            return None
    match constants:
        case _ if is_reserved(head.name):
            return None
        case [] if len(head.args) == 2 and head.args[1] in row.args:
            return row.predicate, row.args.index(head.args[1])
        case [Symbol(word) as flag] if BOOLEAN_WORDS.get(word) is YES and len(head.args) == 1:
            return row.predicate, row.args.index(flag)
    return None
