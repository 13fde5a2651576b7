"""A program as CLIPS rules for its lower and its upper bound, one component after another.

The bounds are those of the written programs. A rule is cut wherever it hands over to us: the part
before the cut asks, and the part after it matches the answers.

It is also cut before each join. CLIPS finds all matches of a rule in one call, which no limit can
stop. So the matches so far are asserted one by one, as steps, and each meets one more table.
"""

from collections.abc import Iterator, Sequence, Set
from dataclasses import dataclass, field
from itertools import count

from sweethub.analysis.stratification import DependencyGraph
from sweethub.engines.builtin_calls import Call
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Formula,
    Naf,
    Operation,
    Origin,
    Predicate,
    Row,
    Rule,
    Var,
)
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.builtins.vocabulary import plain_terms
from sweethub.model.encoding import general_atom
from sweethub.model.records import record
from sweethub.model.safety import rule_variables, schedule, scope_variables, usable_mode
from sweethub.model.terms import is_pattern
from sweethub.model.traversal import atoms, term_variables, variables

from .callbacks import Calls, Elements, Groups, Handover, Target
from .clips_language import Bound, bounds
from .coding import Codes

_IDENTITY = {UNIFY: "eq", DIFFERENT: "neq"}


@dataclass
class Component:
    """The rules of some mutually recursive predicates, and the tables that they fill."""

    rules: dict[int, str] = field(default_factory=dict)
    lower: list[str] = field(default_factory=list)
    upper: list[str] = field(default_factory=list)
    lower_scratch: list[str] = field(default_factory=list)
    upper_scratch: list[str] = field(default_factory=list)
    steps: list[str] = field(default_factory=list)  # those scratch tables that no limit counts


@record()
class _Chain:
    """What the parts of one rule, or of one aggregate's body, have in common."""

    bound: Bound
    guard: str
    scratch: list[str]
    shared: Set[Var]
    origin: Origin
    depth: int = 0


class Program:
    def __init__(self, rules: Sequence[Rule]) -> None:
        self.codes = Codes()
        self.graph = DependencyGraph(rules)
        self.handovers: list[tuple[Handover, Origin]] = []
        self.origins: list[Origin] = []  # of each CLIPS rule, whose name is its position here
        self.components: list[Component] = []
        self._numbers: dict[Predicate, int] = {}
        self._variables: dict[Var, int] = {}
        self._scratch_numbers = count()
        for planned in bounds.components(rules, self.graph):
            self._add_component(planned)

    def table(self, predicate: Predicate, bound: Bound = Bound.LOWER) -> str:
        number = self._numbers.setdefault(predicate, len(self._numbers))
        return f"u{number}" if bounds.is_apart(predicate, bound, self.graph) else f"t{number}"

    def _add_component(self, planned: bounds.Component) -> None:
        members, rules, has_upper = planned
        component = Component(lower=[self.table(member) for member in members])
        self.components.append(component)
        for rule in rules:
            self._add_rule(rule, Bound.LOWER, "(phase lower)" if planned.waits(rule) else "")
        if has_upper:
            component.upper = [self.table(member, Bound.UPPER) for member in members]
            for rule in rules:
                self._add_rule(rule, Bound.UPPER, "(phase upper)")
            for member in members:
                row = general_atom(member).args
                true = self._pattern(self.table(member), row)
                action = f"(assert {self._pattern(self.table(member, Bound.UPPER), row)})"
                self._define(["(phase upper)", true], action, rules[0].origin)

    def _add_rule(self, rule: Rule, bound: Bound, guard: str) -> None:
        component = self.components[-1]
        scratch = component.lower_scratch if bound is Bound.LOWER else component.upper_scratch
        chain = _Chain(bound, guard, scratch, set(rule_variables(rule)), rule.origin)
        head = Target(self.table(rule.atom.predicate, bound), rule.atom.args)
        self._add_chain(chain, None, rule.body, head)

    def _add_chain(
        self, chain: _Chain, start: Target | None, body: Body, end: Target | Elements
    ) -> None:
        known = dict.fromkeys(term_variables(start.row if start else ()))
        literals = schedule(_joined_order(body), known.keys(), chain.shared).ordered
        last_use = {v: place for place, part in enumerate(literals) for v in variables([part])}
        kept = term_variables(end.row) if isinstance(end, Target) else end.inputs
        last_use.update(dict.fromkeys(kept, len(literals)))
        conditions = [chain.guard, self._pattern(start.table, start.row) if start else ""]
        place = 0
        while place < len(literals):
            if condition := self._condition(literals[place], known.keys(), chain.bound):
                if known and _multiplies(literals[place], known.keys()):
                    live = [v for v in known if last_use.get(v, -1) >= place]
                    conditions = self._cut(chain, conditions, live)
                conditions.append(condition)
                known.update(dict.fromkeys(scope_variables([literals[place]])))
                place += 1
                continue
            inputs = [v for v in known if last_use.get(v, -1) >= place]
            literal, before = literals[place], set(known)
            calls = list(_calls(literals[place:], known, chain.origin))
            known.update(dict.fromkeys(scope_variables([literal])))
            place += len(calls) or 1
            if place == len(literals) and isinstance(end, Target):
                target = end
            else:
                live = [v for v in known if last_use.get(v, -1) >= place]
                target = self._scratch_table(chain.scratch, live)
            if isinstance(literal, Aggregate):
                handover: Handover = self._groups(chain, literal, before, inputs, target)
            else:
                handover = Calls(inputs, calls, target)
            self._hand_over(conditions, handover, chain.origin)
            if target is end:
                return
            conditions = [chain.guard, self._pattern(target.table, target.row)]
        if isinstance(end, Target):
            self._define(conditions, f"(assert {self._pattern(end.table, end.row)})", chain.origin)
        else:
            self._hand_over(conditions, end, chain.origin)

    def _cut(self, chain: _Chain, conditions: list[str], live: list[Var]) -> list[str]:
        """End a rule with a step, and give the conditions with which the next one starts."""
        step = self._scratch_table(chain.scratch, live)
        self.components[-1].steps.append(step.table)
        pattern = self._pattern(step.table, step.row)
        self._define(conditions, f"(note-step (assert {pattern}))", chain.origin)
        return [chain.guard, pattern]

    def _groups(
        self, outer: _Chain, literal: Aggregate, known: Set[Var], inputs: list[Var], target: Target
    ) -> Groups:
        # An aggregate reads finished components alone, so its rules belong to no phase.
        scratch = self.components[-1].lower_scratch
        inside = term_variables([*literal.terms, *variables(literal.body)])
        key = self._scratch_table(scratch, [v for v in inside if v in known])
        groups = Groups(inputs, literal, key, target, outer.depth, outer.origin)
        shared = {*outer.shared, *term_variables(literal.terms), *scope_variables(literal.body)}
        is_total = self.graph.three_valued.isdisjoint(a.predicate for a in atoms(literal.body))
        for bound in [Bound.LOWER] if is_total else Bound:
            chain = _Chain(bound, "", scratch, shared, outer.origin, outer.depth + 1)
            collected = groups.tuples[bound] = {}
            elements = Elements(term_variables([*key.row, *literal.terms]), groups, collected)
            self._add_chain(chain, key, literal.body, elements)
        return groups

    def _condition(self, literal: Formula, known: Set[Var], bound: Bound) -> str | None:
        """The literal as CLIPS matches or tests it, or None if it cannot."""
        match literal:
            case Atom():
                return self._pattern(self.table(literal.predicate, bound), literal.args)
            case Naf(inner):
                condition = self._condition(inner, known, bound.other)
                return condition and f"(not {condition})"
            case Builtin(relation, args) if relation in _IDENTITY:
                is_plain = not any(isinstance(arg, Operation) or is_pattern(arg) for arg in args)
                if is_plain and all(v in known for v in term_variables(args)):
                    return f"(test {self._pattern(_IDENTITY[relation], plain_terms(args))})"
        return None

    def _pattern(self, name: str, row: Row) -> str:
        fields = [
            f"?v{self._variables.setdefault(term, len(self._variables))}"
            if type(term) is Var
            else str(self.codes.code(term))
            for term in row
        ]
        return f"({name} {' '.join(fields)})"

    def _scratch_table(self, scratch: list[str], row: Sequence[Var]) -> Target:
        scratch.append(f"s{next(self._scratch_numbers)}")
        return Target(scratch[-1], tuple(row))

    def _hand_over(self, conditions: list[str], handover: Handover, origin: Origin) -> None:
        action = self._pattern(f"hand-over {len(self.handovers)}", tuple(handover.inputs))
        self.handovers.append((handover, origin))
        self._define(conditions, action, origin)

    def _define(self, conditions: list[str], action: str, origin: Origin) -> None:
        number = len(self.origins)
        self.origins.append(origin)
        text = f"(defrule r{number} {' '.join(conditions)} => {action})"
        self.components[-1].rules[number] = text


def _calls(literals: Body, known: dict[Var, None], origin: Origin) -> Iterator[Call]:
    """The built-ins that these literals start with. What they bind is added to ``known``."""
    for literal in literals:
        builtin = literal.formula if isinstance(literal, Naf) else literal
        if not isinstance(builtin, Builtin):
            return
        unknown = [v for v in term_variables(builtin.args) if v not in known]
        mode = usable_mode(builtin, known.keys()) if unknown else None
        yield Call(builtin, mode, builtin is not literal, origin)
        known.update(dict.fromkeys(unknown))


def _multiplies(literal: Formula, known: Set[Var]) -> bool:
    return isinstance(literal, Atom) and any(v not in known for v in term_variables(literal.args))


def _joined_order(body: Body) -> Body:
    """The author's order, but an atom that joins with nothing yet gives way to one that does."""
    pending = [(part, set(scope_variables([part]))) for part in body]
    ordered: list[Formula] = []
    seen: set[Var] = set()
    while pending:
        first, own = pending[0]
        place = 0
        if isinstance(first, Atom) and seen and own and seen.isdisjoint(own):
            joins = (i for i, (part, v) in enumerate(pending) if type(part) is Atom and v & seen)
            place = next(joins, 0)
        part, own = pending.pop(place)
        ordered.append(part)
        seen |= own
    return tuple(ordered)
