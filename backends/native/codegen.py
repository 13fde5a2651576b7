"""Turning a planned join into a Python function of nested loops.

The code is made from a shape, which holds only numbers: nothing that a user wrote can reach it.
Slot 3 is the variable ``x3``, step 2 leaves its set in ``set2``, and ``t0`` is a table's layout.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from functools import lru_cache
from operator import methodcaller
from typing import Any, NamedTuple

from sweethub.model import Compound

from .join_order import compounds_of, known_places, usable_mode
from .limits import FUEL
from .planning import Method, Step
from .relations import Table
from .shapes import Condition, Kind, Shape

# A long join runs in stages, each of which keeps the distinct values of the slots that are still
# needed. That keeps it within Python's 20 nested blocks, and stops dead slots multiplying the work.
_LOOPS_WORTH_A_STAGE = 3
_MOST_LOOPS = 14

_TOP = 2  # the depth of the code in a stage's outermost loop
_CALL_FUEL = 50  # a procedure may take as long as many rows


class Join(NamedTuple):
    """``run(layouts, given, monitor, pause, collection)`` gives rows, or groups on ``column``."""

    run: Callable[..., Any]
    layouts: tuple[tuple[int, Callable[[Table], object]], ...]  # which table, and what of it
    column: int | None


@lru_cache(maxsize=4096)
def compile_join(shape: Shape, steps: tuple[Step, ...]) -> Join:
    writer = _Writer(shape, steps)
    source = writer.function()
    scope: dict[str, Any] = {"Compound": Compound, "defaultdict": defaultdict, "NONE": frozenset()}
    exec(compile(source, "<join>", "exec"), scope)
    return Join(scope["join"], tuple(writer.layouts), writer.column)


def _row(names: Iterable[str]) -> str:
    return "(" + "".join(f"{name}, " for name in names).rstrip() + ")"


def _key(names: Sequence[str]) -> str:
    return names[0] if len(names) == 1 else _row(names)


def _names(slots: Iterable[int]) -> list[str]:
    return [f"x{slot}" for slot in slots]


def _without(slots: tuple[int, ...], column: int) -> tuple[int, ...]:
    return slots[:column] + slots[column + 1 :]


class _Writer:
    def __init__(self, shape: Shape, steps: tuple[Step, ...]) -> None:
        self.layouts: list[tuple[int, Callable[[Table], object]]] = []
        self.column: int | None = None
        self._shape = shape
        self._steps = steps
        self._compounds = compounds_of(shape)
        self._last_use = {s: at for at, step in enumerate(steps) for s in step.condition.slots}
        self._last_use.update(dict.fromkeys(shape.output, len(steps)))
        self._position = 0
        self._bound = set(shape.given)
        self._bound_at = dict.fromkeys(shape.given, _TOP)  # the depth of each slot of this stage
        self._gathered: int | None = None
        self._values = ""  # the name of the gathered slot's set
        self._lines: list[str] = []
        self._depth = 1

    def function(self) -> str:
        self._open("for _ in (0,):")
        for position, step in enumerate(self._steps):
            self._position = position
            self._step(step)
        self._output()
        head = [
            "def join(layouts, given, monitor, pause, collection):",
            f"    {_row(f't{number}' for number in range(len(self.layouts)))} = layouts",
            f"    {_row(_names(self._shape.given))} = given",
            f"    out = {'collection()' if self.column is None else 'defaultdict(set)'}",
            "    stage = ()",
            f"    fuel = {FUEL}",
        ]
        return "\n".join([*head, *self._lines, "    return out"])

    def _step(self, step: Step) -> None:
        condition = step.condition
        if step.method is not Method.ROWS:
            setwise = {Method.GATHER: self._gather, Method.NARROW: self._narrow}
            setwise.get(step.method, self._image)(condition, step.column)
            return
        if self._gathered in condition.slots:
            self._spread()
        if condition.kind in (Kind.MATCH, Kind.HOLDS) and not self._knows(condition.slots):
            self._maybe_end_stage()
        names = _names(condition.slots)
        match condition.kind:
            case Kind.MATCH:
                self._match(condition)
            case Kind.ABSENT:
                self._skip_if(f"{_row(names)} in {self._layout(condition, 'members')}")
            case Kind.COMPOUND:
                self._compound(condition.slots[0], condition.slots[1:])
            case Kind.SAME:
                known, other = sorted(condition.slots, key=lambda slot: slot not in self._bound)
                self._assign([other], f"x{known}")
            case Kind.DIFFERENT:
                self._skip_if(" == ".join(names))
            case Kind.APPLY | Kind.AGGREGATE:
                self._burn(_CALL_FUEL)
                self._line(f"value = monitor.computed(x{condition.source}{_row(names[1:])})")
                self._skip_if("value is None")
                self._assign(condition.slots[:1], "value")
            case Kind.HOLDS:
                self._relation(condition)
            case Kind.FAILS:
                self._skip_if(f"x{condition.source}{_row(names)}")

    # A row at a time

    def _match(self, condition: Condition) -> None:
        slots = condition.slots
        if self._knows(slots):
            self._skip_if(f"{_row(_names(slots))} not in {self._layout(condition, 'members')}")
            return
        known = dict(known_places(slots, self._bound, self._compounds))
        free = [slot for slot in slots if slot not in self._bound]
        only_existence = len(set(free)) == len(free) and not any(map(self._is_needed_later, free))
        if not known:
            if not only_existence:  # a join never runs on an empty table
                self._loop(self._layout(condition, "rows"), slots)
            return
        index = self._layout(condition, "index", tuple(known))
        key = _key(_names(known.values()))
        if only_existence:
            self._skip_if(f"{key} not in {index}")
        else:
            self._line(f"rows = {index}.get({key})")
            self._skip_if("rows is None")
            self._loop("rows", [None if slot in self._bound else slot for slot in slots])

    def _compound(self, whole: int, parts: tuple[int, ...]) -> None:
        if whole in self._bound:
            self._skip_if(f"type(x{whole}) is not Compound")
            self._skip_if(f"len(x{whole}.args) != {len(parts) - 1}")
            self._assign(parts[:1], f"x{whole}.functor")
            for position, part in enumerate(parts[1:]):
                self._assign([part], f"x{whole}.args[{position}]")
        else:
            self._assign([whole], f"Compound(x{parts[0]}, {_row(_names(parts[1:]))})")
            self._line(f"if x{whole}.depth > monitor.max_depth: monitor.too_deep()")

    def _relation(self, condition: Condition) -> None:
        relation, names = f"x{condition.source}", _names(condition.slots)
        if self._knows(condition.slots):
            test = f"{relation}.test{_row(names)}"
            if condition.operator:
                a, b = names
                test = f"{a} {condition.operator} {b} if type({a}) is int is type({b}) else {test}"
            else:
                self._burn(_CALL_FUEL)
            self._skip_if(f"not ({test})")
            return
        mode = usable_mode(condition, self._bound)
        assert mode is not None
        outputs = condition.modes[mode]
        inputs = [name for position, name in enumerate(names) if position not in outputs]
        found = [condition.slots[position] for position in outputs]
        self._loop(f"{relation}.modes[{mode}].solve{_row(inputs)}", found, sized=False)
        self._burn(_CALL_FUEL)
        for slot in found:
            self._line(f"monitor.computed(x{slot})")

    # A set at a time

    def _gather(self, condition: Condition, column: int) -> None:
        groups = self._layout(condition, "groups", column)
        others = _without(condition.slots, column)
        values = self._hold(condition.slots[column])
        if self._knows(others):
            self._line(f"{values} = {groups}.get({_key(_names(others))})")
            self._skip_if(f"not {values}")
        else:
            self._open(f"for key, {values} in {groups}.items():")
            self._assign(others, "key")
        self._burn(f"len({values})")

    def _narrow(self, condition: Condition, column: int) -> None:
        before, values = self._values, self._hold(condition.slots[column])
        operator = "&" if condition.kind is Kind.MATCH else "-"
        self._line(f"{values} = {before} {operator} {self._group(condition, column)}")
        self._burn(f"len({before})")
        self._skip_if(f"not {values}")

    def _image(self, condition: Condition, column: int) -> None:
        member, before = f"x{self._gathered}", self._values
        values = self._hold(condition.slots[column])
        self._line(f"{values} = set()")
        self._line(f"for {member} in {before}: {values} |= {self._group(condition, column)}")
        self._burn(f"len({before})")
        self._skip_if(f"not {values}")

    def _group(self, condition: Condition, column: int) -> str:
        key = _key(_names(_without(condition.slots, column)))
        return f"{self._layout(condition, 'groups', column)}.get({key}, NONE)"

    def _hold(self, slot: int) -> str:
        """A new name for the gathered set: an outer loop may still need the one before."""
        self._gathered, self._values = slot, f"set{self._position}"
        self._bound.add(slot)
        return self._values

    def _spread(self) -> None:
        """Go back to one value at a time."""
        slot, self._gathered = self._gathered, None
        assert slot is not None
        self._burn(f"len({self._values})")
        self._open(f"for x{slot} in {self._values}:")
        self._bound_at[slot] = self._depth

    # Results

    def _output(self) -> None:
        output, gathered = self._shape.output, self._gathered
        if gathered is not None and output.count(gathered) == 1:
            self.column = output.index(gathered)
            self._line(f"out[{_key(_names(_without(output, self.column)))}] |= {self._values}")
            self._burn(f"len({self._values})")
            return
        if gathered in output:
            self._spread()
        self._line(f"out.add({_row(_names(output))})")
        self._leave_loops_within(max(map(self._bound_at.__getitem__, output), default=_TOP))

    def _leave_loops_within(self, depth: int) -> None:
        """The loops inside this depth could only find the same row again."""
        while self._depth > depth:
            self._line("break")
            self._depth -= 1
            if self._depth > depth:
                self._line("else: continue")

    def _maybe_end_stage(self) -> None:
        loops = self._depth - _TOP
        if loops < _LOOPS_WORTH_A_STAGE or self._gathered is not None:
            return
        varying = [slot for slot in self._bound_at if slot not in self._shape.given]
        live = [slot for slot in varying if self._last_use[slot] >= self._position]
        if len(live) == len(varying) and loops < _MOST_LOOPS:
            return
        self._line(f"stage.add({_row(_names(live))})")
        start = max(n for n, line in enumerate(self._lines) if line.startswith("    for "))
        self._lines.insert(start, "    stage = set()")
        self._depth = 1
        self._line("earlier, stage = stage, ()")
        self._open(f"for {_row(_names(live))} in earlier:")
        self._bound_at = dict.fromkeys([*self._shape.given, *live], _TOP)

    # Lines of code

    def _loop(self, rows: str, slots: Sequence[int | None], sized: bool = True) -> None:
        if sized:
            self._burn(f"len({rows})")
        targets, checks = self._targets(slots, self._depth + 1)
        self._open(f"for {_row(targets)} in {rows}:")
        for check in checks:
            self._skip_if(check)

    def _assign(self, slots: Sequence[int], value: str) -> None:
        targets, checks = self._targets(slots, self._depth)
        self._line(f"{_key(targets)} = {value}")
        for check in checks:
            self._skip_if(check)

    def _targets(self, slots: Sequence[int | None], depth: int) -> tuple[list[str], list[str]]:
        """Names to unpack values into, and the mismatches to look for in slots already bound."""
        targets, checks = [], []
        for position, slot in enumerate(slots):
            if slot is None:
                targets.append("_")
            elif slot in self._bound:
                targets.append(f"again{position}")
                checks.append(f"again{position} != x{slot}")
            else:
                targets.append(f"x{slot}")
                self._bound.add(slot)
                self._bound_at[slot] = depth
        return targets, checks

    def _layout(self, condition: Condition, method: str, *args: object) -> str:
        self.layouts.append((condition.source, methodcaller(method, *args)))
        return f"t{len(self.layouts) - 1}"

    def _burn(self, amount: str | int) -> None:
        self._line(f"fuel -= {amount}")
        self._line("if fuel < 0: fuel = pause(out, stage)")

    def _knows(self, slots: Iterable[int]) -> bool:
        return self._bound.issuperset(slots)

    def _is_needed_later(self, slot: int) -> bool:
        return self._last_use[slot] > self._position

    def _skip_if(self, test: str) -> None:
        self._line(f"if {test}: continue")

    def _open(self, header: str) -> None:
        self._line(header)
        self._depth += 1

    def _line(self, text: str) -> None:
        self._lines.append("    " * self._depth + text)
