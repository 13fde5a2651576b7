"""The two sides of a rule: its patterns as a body, and its code as actions on atoms."""

from collections.abc import Mapping, Sequence

from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Compound,
    Exists,
    Formula,
    Naf,
    Row,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.formulas import conjoin, conjuncts, disjoin
from sweethub.model.origin import NOWHERE
from sweethub.model.procedural_code import (
    Accumulate,
    AssertFacts,
    Bind,
    Block,
    Call,
    Code,
    Element,
    Field,
    Group,
    If,
    Modify,
    NewFact,
    Node,
    ObjectPattern,
    Pattern,
    Restriction,
    SlotValues,
    Test,
    as_if,
)
from sweethub.model.productions import Action, Assert, Deftemplate, Execute, Halt, Retract, When
from sweethub.model.safety import scope_variables
from sweethub.model.slots import arrange_slots, slot
from sweethub.model.vocabulary import MORE_ARGUMENTS, PRINTF, PRINTOUT, is_helper

from .. import functions
from ..dialects import signed_name
from ..function_terms import STRUCTURE
from ..templates import default_of
from .expressions import (
    Expressions,
    changes_flow,
    known_variables,
    operands,
    sequence,
    stateful,
)
from .scopes import ADDRESS, Fault, Obstacle, Scope, Value

_TERMINAL = (Symbol("t"), Symbol("stdout"))
_CONTROLS: dict[Code, str] = {
    Symbol("crlf"): "\n",
    Symbol("tab"): "\t",
    Symbol("vtab"): "\v",
    Symbol("ff"): "\f",
}


class RuleReader:
    """Unless it ``keeps_state``, code that retracts or halts is an `Obstacle`."""

    def __init__(
        self, expressions: Expressions, templates: Mapping[Term, Deftemplate], keeps_state: bool
    ) -> None:
        self._expressions, self._templates, self._keeps_state = expressions, templates, keeps_state

    def conditions(self, elements: Sequence[Element], scope: Scope) -> list[Formula]:
        return [part for element in elements for part in conjuncts(self._element(element, scope))]

    def _element(self, element: Element, scope: Scope) -> Formula:
        match element:
            case ObjectPattern():
                message = "object patterns match instances, which logic does not have"
                raise Obstacle("clips-construct", message, element.origin)
            case Pattern():
                return self._pattern(element, scope)
            case Test(condition):
                return self._expressions.condition(condition, scope)
            case Accumulate():
                return self._accumulated(element, scope)
            case Group("logical") if self._keeps_state:
                message = "logical withdraws facts, which only CLIPS and Jess do"
                raise Obstacle("clips-construct", message, element.origin)
            case Group("or", parts):
                branches = [(part, scope.branch()) for part in parts]
                formula = disjoin(self._element(part, own) for part, own in branches)
                scope.join([own for _, own in branches])
                return formula
            case Group("not", parts):
                return _negation(self._existential(parts, scope))
            case Group("exists", parts):
                return self._existential(parts, scope)
            case Group("forall", parts):
                return _negation(self._existential(parts[:1], scope, unless=parts[1:]))
        return conjoin(self.conditions(element.parts, scope))

    def _accumulated(self, element: Accumulate, outer: Scope) -> Formula:
        """Only a count or a sum over one pattern is logic."""
        match element.start, element.step, element.value, element.parts:
            case (
                Bind(Var() as total, [0]),
                Bind(again, [Call("+", [first, second])]),
                value,
                [Pattern() as pattern],
            ) if total == again == value and total in (first, second) and not self._keeps_state:
                added = second if first == total else first
            case _:
                message = "accumulate has a counterpart in logic only where it counts or sums"
                raise Obstacle("clips-construct", message, element.origin)
        scope = outer.inner()
        body = self.conditions([pattern], scope)
        amount = [] if added == 1 else [self._expressions.value(added, scope).term]
        known = known_variables(outer)
        local = [v for v in scope_variables(body) if v not in known and v not in amount]
        terms, result = (*amount, *local) or (1,), outer.match(element.result, False)
        return Aggregate("sum" if amount else "count", result, terms, (*body, *scope.computed))

    def _existential(
        self, elements: Sequence[Element], outer: Scope, unless: Sequence[Element] = ()
    ) -> Formula:
        scope = outer.inner()
        parts = self.conditions(elements, scope)
        if unless:
            parts.append(_negation(self._existential(unless, scope)))
        known = known_variables(outer)
        local = tuple(v for v in scope_variables(parts) if v not in known)
        return Exists(local, conjoin(parts)) if local else conjoin(parts)

    def _pattern(self, pattern: Pattern, scope: Scope) -> Formula:
        if pattern.slots is None:
            values = self._fields(pattern.fields, scope)
            fixed = next((i for i, value in enumerate(values) if value.is_multifield), len(values))
            args = tuple([value.term for value in values[:fixed]])
            if values[fixed:]:
                args += (Compound(MORE_ARGUMENTS, (sequence(values[fixed:], scope),)),)
        else:
            given = {part.slot: self._fields(part.fields, scope) for part in pattern.slots}
            for declared in self._templates[pattern.relation].slots:
                if declared.name not in given:
                    given[declared.name] = [Value(scope.fresh(), declared.is_multifield)]
            args = self._slots(pattern.relation, given, scope)
        name, neg = signed_name(pattern.relation)
        if name == STRUCTURE and len(args) > 1:
            whole = Builtin(UNIFY, (args[0], Compound(args[1], args[2:])))
            return conjoin([whole, *scope.take_computed()])
        atom = Atom(name, args, neg)
        if pattern.address:
            is_open = any(field.is_multifield for field in pattern.fields)
            scope.bound[pattern.address] = Value(ADDRESS, fact=None if is_open else atom)
        return conjoin([atom, *scope.take_computed()])

    def _fields(self, fields: Sequence[Field], scope: Scope) -> list[Value]:
        values = []
        for field in fields:
            match field:
                case Field(None, False, [[Restriction(constant, False, False)]]) if not isinstance(
                    constant, Node | Var
                ):
                    values.append(Value(constant))
                    continue
            term = scope.match(field.variable, field.is_multifield)
            values.append(Value(term, field.is_multifield))
            if field.alternatives:
                alternatives = [
                    conjoin([self._restriction(term, one, scope) for one in restrictions])
                    for restrictions in field.alternatives
                ]
                scope.computed += conjuncts(disjoin(alternatives))
        return values

    def _restriction(self, field: Term, restriction: Restriction, scope: Scope) -> Formula:
        if restriction.is_test:
            test = self._expressions.condition(restriction.value, scope)
            return Naf(test) if restriction.is_negated else test
        value = self._expressions.expression(restriction.value, scope)
        return Builtin(DIFFERENT if restriction.is_negated else UNIFY, (field, value))

    def _slots(self, relation: Term, given: Mapping[Term, list[Value]], scope: Scope) -> Row:
        declared = {one.name: one for one in self._templates[relation].slots}
        args = []
        for name, values in given.items():
            if name not in declared:
                raise Fault(f"{relation} has no slot {name}")
            if declared[name].is_multifield:
                args.append(slot(name, sequence(values, scope)))
            elif len(values) == 1 and not values[0].is_multifield:
                args.append(slot(name, values[0].term))
            else:
                raise Fault(f"the slot {name} holds exactly one value")
        if is_helper(relation) and not self._keeps_state:  # its slots only name its places
            values_of = {arg.args[0]: arg.args[1] for arg in args}
            return tuple(values_of[name] for name in declared if name in values_of)
        return arrange_slots(args)

    def fact(self, fact: NewFact, scope: Scope) -> Atom:
        name, neg = signed_name(fact.relation)
        if name == STRUCTURE:
            message = "this would describe a function term that has only a made-up name"
            raise Obstacle("clips-function-term", message, fact.origin, "write the term in full")
        if fact.slots is None:
            values = self._expressions.values(fact.values, scope)
            if any(value.is_multifield for value in values):
                message = "a multifield value in an ordered fact leaves its length open"
                remedy = "assert it into a multislot"
                raise Obstacle("clips-multifield", message, fact.origin, remedy)
            return Atom(name, tuple([value.term for value in values]), neg)
        template, given = self._templates[fact.relation], self._given(fact.slots, scope)
        for declared in template.slots:
            if declared.name not in given:
                default = default_of(declared, template) or ()
                given[declared.name] = self._expressions.values(default, scope)
        return Atom(name, self._slots(fact.relation, given, scope), neg)

    def _given(self, slots: Sequence[SlotValues], scope: Scope) -> dict[Term, list[Value]]:
        return {part.slot: self._expressions.values(part.values, scope) for part in slots}

    def actions(self, block: Block, scope: Scope) -> list[Action]:
        """What those need computed collects in the scope."""
        self._expressions.count_branch()
        found: list[Action] = []
        block = _joined(block)
        for index, code in enumerate(map(as_if, block)):
            rest = block[index + 1 :]
            match code:
                case Call("return"):
                    break
                case Call("progn", args):
                    return [*found, *self.actions((*args, *rest), scope)]
                case If(condition, then, otherwise) if changes_flow(code):
                    ways = (*then, *rest), (*otherwise, *rest)
                    return [*found, self._when(condition, *ways, scope)]
                case If(condition, then, otherwise):
                    found.append(self._when(condition, then, otherwise, scope))
                case _:
                    found += self._action(code, scope)
        return found

    def _when(self, condition: Code, then: Block, otherwise: Block, scope: Scope) -> When:
        def branch(block: Block) -> tuple[Action, ...]:
            own = scope.branch()
            actions = tuple(self.actions(block, own))
            for name, value in scope.bound.items():
                if value.fact and own.bound[name] != value:  # it is not known what is there now
                    modified.append(name)
            return (When(tuple(own.computed), actions),) if own.computed else actions

        modified: list[Var] = []
        test = self._expressions.condition(condition, scope)
        found = When(conjuncts(test), branch(then), branch(otherwise))
        scope.bound.update(dict.fromkeys(modified, Value(ADDRESS)))
        return found

    def _action(self, code: Code, scope: Scope) -> list[Action]:
        match code:
            case AssertFacts(facts):
                return [Assert(self.fact(fact, scope)) for fact in facts]
            case Bind():
                self._expressions.bind(code, scope)
            case Call(name) if name in functions.OUTPUT:
                return self._output(code, scope)
            case Call(name) if name in self._expressions.functions:
                body, inside = self._expressions.enter(code, scope)
                actions = self.actions(body, inside)
                scope.computed += inside.computed
                return actions
            case Call("retract", args) if self._keeps_state:
                return [Retract(_addressed(arg, code, scope)) for arg in args]
            case Call("halt") if self._keeps_state:
                return [Halt()]
            case Modify() if self._keeps_state or code.duplicates:
                return self._modify(code, scope)
            case _:
                self._expressions.value(code, scope.branch())  # it may only compute
        return []

    def _modify(self, code: Modify, scope: Scope) -> list[Action]:
        old = _addressed(code.address, code, scope)
        if old.name not in self._templates or (is_helper(old.name) and not self._keeps_state):
            raise Fault("only the fact of a template has slots to change", code.origin)
        changed = self._slots(old.name, self._given(code.slots, scope), scope)
        slots = {arg.args[0]: arg for arg in (*old.args, *changed) if isinstance(arg, Compound)}
        new = Atom(old.name, tuple(slots.values()))
        if code.duplicates:
            return [Assert(new)]
        assert isinstance(code.address, Var)
        scope.bound[code.address] = Value(ADDRESS, fact=new)
        return [Retract(old), Assert(new)]

    def _output(self, call: Call, outer: Scope) -> list[Action]:
        """What only the text needs computed is no condition of the rule's conclusions."""
        if (printed := _printed(call)) is not None:
            procedure, parts = PRINTOUT, tuple(_CONTROLS.get(part, part) for part in printed)
        elif (channel := operands(call, 1)[0]) in _TERMINAL:
            procedure, parts = PRINTF, call.args[1:]
        elif channel is Symbol("nil"):
            return []
        else:
            message = f"{call.function} to anything but t has no counterpart in logic"
            raise Obstacle("clips-action", message, call.origin)
        scope = outer.branch()
        action = Execute(procedure, tuple(self._expressions.value(p, scope).term for p in parts))
        return [When(tuple(scope.computed), (action,)) if scope.computed else action]


def _addressed(address: Code, action: Code, scope: Scope) -> Atom:
    value = scope.bound.get(address) if isinstance(address, Var) else None
    if value is None or value.fact is None:
        message = "this needs the address of a fact that one pattern of fixed length has matched"
        raise Obstacle("clips-fact-address", message, stateful(action).origin)
    return value.fact


def _joined(block: Block) -> Block:
    """With printouts that follow each other as one, since logic has no order."""
    found: list[Code] = []
    for code in block:
        if found and (after := _printed(code)) and (before := _printed(found[-1])):
            origin = getattr(found.pop(), "origin", NOWHERE)
            code = Call("print", (*before, *after), origin=origin)
        found.append(code)
    return tuple(found)


def _printed(code: Code) -> Block | None:
    """The parts that it writes to the terminal, if it is such a call."""
    match code:
        case Call("printout", [channel, *parts]) if channel in _TERMINAL:
            return tuple(parts)
        case Call("print" | "println" as name, args):
            return args + ("\n",) * (name == "println")
    return None


def _negation(formula: Formula) -> Formula:
    # Under naf, the variables of a lone atom need no quantifier.
    if isinstance(formula, Exists) and isinstance(formula.formula, Atom):
        return Naf(formula.formula)
    return Naf(formula)
