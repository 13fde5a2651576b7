"""The well-founded model of the ground rules that the driver finds, one batch after another."""

from collections.abc import Callable

from sweethub.engines.well_founded import well_founded_model

_UNDEFINED = 0  # in a body, it stands for an undefined literal of a lower component


class ResidualProgram:
    """A batch holds every rule of each atom that no earlier batch has settled."""

    def __init__(self, check_time: Callable[[], object]) -> None:
        self._check_time = check_time
        self._settled: set[int] = {_UNDEFINED}
        self._true: set[int] = set()
        self._undefined: set[int] = {_UNDEFINED}

    def settle(self, rules: list[list[int]]) -> tuple[list[int], list[int]]:
        """The new true and undefined atoms, given rules ``[head, literal, ...]``."""
        rules = [rule for rule in rules if rule[0] not in self._settled]
        atoms = list({abs(literal): None for rule in rules for literal in rule})
        dense = {atom: number for number, atom in enumerate(atoms, 1)}
        dense |= {-atom: -number for atom, number in dense.items() if atom != _UNDEFINED}
        program = [(dense[head], [dense[literal] for literal in body]) for head, *body in rules]
        program += [(dense[atom], []) for atom in atoms if atom in self._true]
        undefined = [dense[atom] for atom in atoms if atom in self._undefined]
        model = well_founded_model(program, undefined, self._check_time)
        new_true, new_undefined = (
            [atom for number in numbers if (atom := atoms[number - 1]) not in self._settled]
            for numbers in model
        )
        self._settled.update(atoms)
        self._true.update(new_true)
        self._undefined.update(new_undefined)
        return new_true, new_undefined
