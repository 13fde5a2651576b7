"""One rule of logic as the conditions and actions of a defrule."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from typing import Protocol

from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.values import NOT_NUMBER, NOTHING, Kind, Values
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Expression,
    Formula,
    Naf,
    Predicate,
    Row,
    Rule,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.names import FreshVariables
from sweethub.model.safety import rule_variables, scope_variables
from sweethub.model.traversal import own_terms, subformulas, subterms, term_variables, variables

from ..common.sexpressions.forms import form_text
from ..common.sexpressions.words import variable_word
from .aggregates import is_absence, stages
from .bounds import Bound
from .conditions import NEVER, ConditionWriter, all_of
from .dates import DATES
from .dialects import JESS
from .function_terms import NEW_SYMBOL, structure_text
from .operands import NoValueError, Operand
from .spelling import Spelling

_LATER_DATA = Kind.INTEGER | Kind.STRING | Kind.NAME


class Program(Protocol):
    spelling: Spelling
    flow: ValueFlow
    templates: dict[Term, Row]

    def pattern(self, predicate: Predicate, fields: Sequence[str], bound: Bound) -> str: ...


def _as_field(value: str) -> str:
    return "=" + value if value.startswith("(") else value


class RuleWriter:
    """Patterns come first, and bind what they can. A computed variable stands for its call."""

    def __init__(self, rule: Rule, program: Program, bound: Bound) -> None:
        self._rule, self._program, self._bound = rule, program, bound
        terms = (t for f in subformulas((rule.head, *rule.body)) for t in own_terms(f))
        self._uses = Counter(term for term in subterms(terms) if type(term) is Var)
        self._fresh = fresh = FreshVariables()
        self._names = {v: "?" + fresh(variable_word(v)).name for v in self._uses}
        self._shared = set(rule_variables(rule))
        self._operands: dict[Var, Operand] = {}
        self._tested: set[str] = set()  # the guards that earlier conditions have passed
        self.calls = ConditionWriter(program.spelling, program.flow, self._operands, self._build)
        self.builders: list[list[str]] = []  # rules that give symbols to the terms that this builds
        self._lines: list[str] = []
        self._unopened: deque[tuple[str, Compound]] = deque()

    def lines(self) -> list[str]:
        try:
            late = self._match(self._rule.body, self._lines, self._bound)
            actions = self._actions(late)
        except NoValueError:
            return [*self._lines, f"(test {NEVER})", "=>"]
        return [*self._lines, "=>", *actions]

    def _match(self, body: Body, lines: list[str], bound: Bound) -> Body:
        """Add the conditions to ``lines``. What is left has to wait for an aggregate."""
        shared = {*self._shared, *scope_variables(body)}
        matched, early, late = stages(body, shared, self._operands.keys())
        self._bind_fields(matched)
        lines += [line for atom in matched for line in self._patterns(atom, bound)]
        for literal in early:
            lines += self._conditions(literal)
        return late

    def _bind_fields(self, matched: Sequence[Atom]) -> None:
        """A field that no fact fills yet may come to hold any plain value."""
        spelling = self._program.spelling
        later = _LATER_DATA | DATES.kinds if spelling.has_plain_dates else _LATER_DATA
        scope = self._program.flow.scope(tuple(matched))
        for variable in variables(matched):
            values = scope.get(variable, NOTHING)
            operand = Operand(self._names[variable], values if values.kinds else Values(later))
            self._operands.setdefault(variable, operand)

    def _actions(self, late: Body) -> list[str]:
        actions: list[str] = []
        tests: list[str] = []
        for part in late:
            if isinstance(part, Aggregate):
                actions += self._aggregate(part, tests)
            else:
                tests += self._tests(part)
        head = self._rule.atom
        fields = [self.calls.operand(arg).text for arg in head.args]
        asserting = f"(assert {self._program.pattern(head.predicate, fields, self._bound)})"
        if not tests:
            return [*actions, asserting]
        return [*actions, f"(if {all_of(tests)}", f"  then {asserting})"]

    def _aggregate(self, aggregate: Aggregate, tests: list[str]) -> list[str]:
        """The actions that compute it. If its result is given, a test is added."""
        tuples, result = aggregate.body[0], aggregate.result
        assert isinstance(tuples, Atom)
        keys = [self.calls.operand(key).text for key in tuples.args[: -len(aggregate.terms)]]
        is_new = isinstance(result, Var) and result not in self._operands
        name = self._names[result] if isinstance(result, Var) and is_new else self._new("value")
        summing = self._summing(tuples, keys) if aggregate.function == "sum" else ""
        values = self._program.flow.of_aggregate(aggregate, {})
        dialect = self._program.spelling.dialect
        if summing == "sum-of" and values.magnitude > dialect.largest_integer:
            self.calls.may_overflow = True
        if isinstance(result, Var) and is_new:
            self._operands[result] = Operand(name, values, is_whole=not summing)
        else:
            tests.append(f"(eq {name} {self.calls.operand(result).text})")
        if dialect is JESS:
            self._lines += self._accumulate(name, tuples, keys, is_sum=bool(summing))
            return []
        return self._query(name, tuples, keys, summing)

    def _summing(self, tuples: Atom, keys: list[str]) -> str:
        """The function that adds the values. A sum has none unless all are numbers."""
        self._bind_fields([tuples])
        added = self.calls.operand(tuples.args[len(keys)])
        if added.may_be(NOT_NUMBER):
            other = f"{added.text}&~:(numberp {added.text})"
            self._lines.append(f"(not {self._tuple_pattern(tuples, [*keys, other])})")
        return self.calls.sum_function(added)

    def _tuple_pattern(self, tuples: Atom, first: list[str]) -> str:
        fields = [*map(_as_field, first), *["?"] * (len(tuples.args) - len(first))]
        return self._program.pattern(tuples.predicate, fields, Bound.LOWER)

    def _query(self, name: str, tuples: Atom, keys: list[str], summing: str) -> list[str]:
        spelling, fact = self._program.spelling, self._new("f")
        slots = list(map(spelling.relation, self._program.templates[tuples.name]))
        tests = [f"(eq {fact}:{slot} {key})" for slot, key in zip(slots, keys, strict=False)]
        members = form_text(form_text(fact, spelling.relation(tuples.name)))
        facts = form_text("find-all-facts", members, all_of(tests or ["TRUE"]))
        value = spelling.call(summing, slots[len(keys)], facts) if summing else f"(length$ {facts})"
        return [f"(bind {name}", f"  {value})"]

    def _accumulate(self, name: str, tuples: Atom, keys: list[str], is_sum: bool) -> list[str]:
        total = self._new("sum" if is_sum else "count")
        added = [self.calls.operand(tuples.args[len(keys)]).text] if is_sum else []
        step = f"(bind {total} (+ {total} {added[0] if added else 1}))"
        pattern = self._tuple_pattern(tuples, [*keys, *added])
        return [f"{name} <- (accumulate (bind {total} 0) {step} {total}", f"  {pattern})"]

    def _patterns(self, atom: Atom, bound: Bound) -> list[str]:
        fields = list(map(self._field, atom.args))
        return [self._program.pattern(atom.predicate, fields, bound), *self._opened()]

    def _opened(self) -> Iterator[str]:
        """The patterns that take apart the terms which fields have matched."""
        while self._unopened:
            whole, term = self._unopened.popleft()
            functor = self._program.spelling.functor(term)
            yield structure_text(whole, functor, *map(self._field, term.args))

    def _build(self, term: Compound) -> Operand:
        functor = self._program.spelling.functor(term)
        args = [self.calls.operand(arg).text for arg in term.args]
        fields = list(map(_as_field, args))
        lacking = f"(not {structure_text('?', functor, *fields)})"
        new = structure_text(form_text(NEW_SYMBOL), functor, *args)
        self.builders.append([*self._lines, lacking, "=>", f"(assert {new})"])
        name = self._new("term")
        self._lines.append(structure_text(name, functor, *fields))
        scope = {variable: operand.values for variable, operand in self._operands.items()}
        return Operand(name, self._program.flow.of(term, scope))

    def _new(self, hint: str) -> str:
        return "?" + self._fresh(hint).name

    def _field(self, term: Term) -> str:
        if isinstance(term, Compound) and not term.ground:
            self._unopened.append((self._new("term"), term))
            return self._unopened[-1][0]
        if not isinstance(term, Var):
            return self._program.spelling.constant(term)
        if self._uses[term] == 1:
            return "?"
        text = self.calls.operand(term).text if term in self._operands else self._names[term]
        return _as_field(text)

    def _conditions(self, literal: Formula) -> list[str]:
        self.calls.guards.clear()
        match literal:
            case Naf(Atom() as atom):
                return [f"(not {all_of(self._patterns(atom, self._bound.other))})"]
            case Aggregate() if is_absence(literal):
                return self._absence(literal.body)
            case Builtin() if (opening := self._opening(literal)) is not None:
                return opening
        return [f"(test {all_of(tests)})"] if (tests := self._tests(literal)) else []

    def _absence(self, body: Body) -> list[str]:
        outer, tested = set(self._operands), set(self._tested)
        lines: list[str] = []
        try:
            self._match(body, lines, self._bound.other)
        except NoValueError:
            return []
        finally:
            for local in self._operands.keys() - outer:
                del self._operands[local]
            self._tested = tested
        if len(lines) == 1:
            return [f"(not {lines[0]})"]
        start = "(not (and "
        first, *others = [*lines[:-1], lines[-1] + "))"]
        return [start + first, *(" " * len(start) + line for line in others)]

    def _tests(self, literal: Formula) -> list[str]:
        guards = self.calls.guards
        guards.clear()
        match literal:
            case Naf(Builtin() as builtin):
                self._require_known(builtin)
                try:
                    test = self.calls.test(builtin)
                except NoValueError:
                    return []
                return [self.calls.negation(all_of(self._untested([*guards, test]) or [test]))]
            case Builtin() if not self._assigns(literal):
                self._require_known(literal)
                test = self.calls.test(literal)
                guards.append(test)
        tests = self._untested(guards)
        self._tested.update(tests)
        return tests

    def _untested(self, tests: list[str]) -> list[str]:
        return [test for test in tests if test not in self._tested]

    def _assigns(self, builtin: Builtin) -> bool:
        sides = builtin.args if builtin.relation is UNIFY else ()
        for target, source in zip(sides, reversed(sides), strict=True):
            if isinstance(target, Var) and target not in self._operands and self._is_known(source):
                self._operands[target] = self.calls.undivided(source)
                return True
        return False

    def _opening(self, builtin: Builtin) -> list[str] | None:
        """An equation between a value and a term with new variables, as patterns."""
        sides = builtin.args if builtin.relation is UNIFY else ()
        for term, source in zip(sides, reversed(sides), strict=True):
            if isinstance(term, Compound) and not self._is_known(term) and self._is_known(source):
                whole = self.calls.operand(source)
                if whole.text.startswith("("):
                    raise NoValueError  # a call gives a number or a string
                self._unopened.append((whole.text, term))
                for new in term_variables([term]):
                    self._operands.setdefault(new, Operand(self._names[new], whole.values.inside()))
                return list(self._opened())
        return None

    def _is_known(self, expression: Expression) -> bool:
        return all(variable in self._operands for variable in term_variables([expression]))

    def _require_known(self, builtin: Builtin) -> None:
        if not all(map(self._is_known, builtin.args)):
            raise self.calls.no_counterpart(builtin.relation, " with an unknown argument")
