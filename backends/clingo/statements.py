"""Whole statements as clingo's text, with the heads and elements of answer set programs."""

from collections.abc import Iterator, Set

from sweethub.analysis.type_inference.fixpoint import Scope
from sweethub.analysis.type_inference.values import NOT_NUMBER, Kind, Values
from sweethub.engines.builtin_calls import Call
from sweethub.model import (
    AggregateAtom,
    Atom,
    Body,
    Builtin,
    Choice,
    Conditional,
    Constraint,
    Disjunction,
    External,
    Feature,
    Formula,
    Naf,
    Operation,
    Origin,
    Predicate,
    Rule,
    Symbol,
    Term,
    Var,
)
from sweethub.model import vocabulary as names
from sweethub.model.answer_sets import directive_of, possible_rules
from sweethub.model.builtins import comparison
from sweethub.model.encoding import general_atom
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.formulas import CONVERSES, FALSE, under_not_not
from sweethub.model.safety import local_variables, schedule, usable_mode
from sweethub.model.traversal import variables
from sweethub.passes.answer_sets.directives import hinted_atom

from .rules import BodyWriter, InexactError, Vocabulary, tuple_text

_EXTERNAL_VALUES = ("true", "false", "free")
_MODIFIERS = ("sign", "level", "true", "false", "init", "factor")


def statement_text(vocabulary: Vocabulary, statement: Rule | Constraint) -> str:
    return _StatementWriter(vocabulary, statement).text()


def directive_text(vocabulary: Vocabulary, predicate: Predicate, origin: Origin) -> str:
    """The weak constraint or the ``#edge`` that takes its rows from this predicate."""
    atom = general_atom(predicate)
    first, second, *terms = (vocabulary.codes[arg] for arg in atom.args)
    body = [vocabulary.atom(atom)]
    if predicate.name is names.EDGE:
        return f"#edge ({first},{second}):{body[0]}.\n"
    scope = vocabulary.flow.scope((atom,))
    for arg in atom.args[:2]:
        if _may_be_inexact(vocabulary.flow.of(arg, scope)):
            body.append(vocabulary.check("small", origin, vocabulary.codes[arg]))
    return f":~{','.join(body)}. [{','.join([f'{first}@{second}', *terms])}]\n"


def _may_be_inexact(values: Values) -> bool:
    return values.may_be(Kind.FRACTIONAL) or not values.fits


class _StatementWriter(BodyWriter):
    def __init__(self, vocabulary: Vocabulary, statement: Rule | Constraint) -> None:
        super().__init__(vocabulary, statement)
        self._checks: list[str] = []  # what the guards of the body's aggregates add to it

    def text(self) -> str:
        rule, body = self._statement, self.literals()
        body += self._checks
        if isinstance(rule, Constraint):
            return f":-{';'.join(body)}.\n"
        match rule.head:
            case Choice():
                head = self._set(rule.head, body)
            case Disjunction(elements):
                head = ";".join(self._disjunct(element, body) for element in elements)
            case External(atom, value):
                body += self.depth_guards(*possible_rules(rule))
                start = f"#external {self._vocabulary.atom(atom)}"
                cases = self._cases(value, _EXTERNAL_VALUES, body)
                return "".join(f"{start}:{text}. [{word}]\n" for word, text in cases)
            case _ if directive_of(rule) is Feature.SOLVER_HINTS:
                return self._hint(rule, body)
            case _:
                head, body = self._vocabulary.atom(rule.atom), body + self.depth_guards(rule)
        return f"{head}:-{';'.join(body)}.\n"

    def _cases(
        self, term: Term, words: tuple[str, ...], body: list[str]
    ) -> Iterator[tuple[str, str]]:
        """Each of clingo's own words that the term may be, with the body under which it is."""
        for word in words:
            if term is Symbol(word) or isinstance(term, Var):
                yield word, ";".join([*body, f"{self._codes[term]}={self._codes[Symbol(word)]}"])

    def _hint(self, rule: Rule, body: list[str]) -> str:
        atom = hinted_atom(rule)
        # Without its option --project, clingo uses #project only to leave consequences out.
        if atom is None or rule.atom.name is names.PROJECT:
            return ""
        subject = self._vocabulary.atom(atom)
        body.remove(subject)
        bias, priority = map(self._codes.__getitem__, rule.atom.args[1:3])
        cases = self._cases(rule.atom.args[3], _MODIFIERS, body)
        return "".join(
            f"#heuristic {subject}:{t}. [{bias}@{priority},{word}]\n" for word, t in cases
        )

    def _literal(self, literal: Formula, bound: Set[Var], scope: Scope | None) -> str:
        if inner := under_not_not(literal):
            return f"not {self._literal(Naf(inner), bound, scope)}"
        match literal:
            case Conditional():
                return self._conditional(literal, [])
            case AggregateAtom():
                return self._set(literal, self._checks)
            case Naf(AggregateAtom() as aggregate):
                return f"not {self._set(aggregate, self._checks)}"
        return super()._literal(literal, bound, scope)

    def _disjunct(self, element: Conditional, body: list[str]) -> str:
        guards = self._element_guards(element)
        if element.condition or element.conclusion[1:]:
            return self._conditional(element, guards)
        body += guards
        return self._literal(element.conclusion[0], self._shared, None)

    def _element_guards(self, element: Conditional) -> list[str]:
        if element.atom is None or element.conclusion[1:]:
            return []
        given = tuple(f for f in self._statement.body if isinstance(f, Atom | Builtin))
        rule = Rule(element.atom, given + element.condition, origin=self._statement.origin)
        return self.depth_guards(rule)

    def _conditional(self, element: Conditional, guards: list[str]) -> str:
        scope = self._flow.scope(element.condition, self._scope)
        bound, inside = set(self._shared), {*self._shared, *local_variables(element, self._shared)}
        condition = self._conjunction(element.condition, bound, inside, scope) + guards
        literal = self._conclusion(element.conclusion, bound, scope)
        return f"{literal}:{','.join(condition) or '#true'}"

    def _conclusion(self, conclusion: Body, bound: set[Var], scope: Scope) -> str:
        """The one literal, with what computes its arguments written in their places."""
        literal, *computed = conclusion
        if literal == FALSE:
            return "#false"
        scope = self._flow.scope(conclusion, scope)
        plan = schedule(tuple(computed), bound, set(variables(conclusion)))
        codes: dict[Term, str] = {v: self._codes[v] for v in variables(computed)}
        for builtin in (*plan.ordered, *plan.stuck):
            match builtin:
                case Builtin(comparison.UNIFY, (Var() as variable, Operation())) | Builtin(
                    comparison.BETWEEN, (_, _, Var() as variable)
                ) if variable not in bound and not plan.stuck:
                    self._codes[variable] = self._value(builtin, bound, scope)
                    bound.add(variable)
                case _:
                    message = "clingo can only compute the arguments of a conditional literal"
                    raise UnsupportedError(
                        Diagnostic("clingo-aggregate", message, self._statement.origin)
                    )
        text = self._literal(literal, bound, scope)
        self._codes.update(codes)
        return text

    def _value(self, builtin: Builtin, bound: Set[Var], scope: Scope) -> str:
        if native := self._native(builtin, False, scope):
            return f"({native.partition('=')[2]})"
        call = Call(builtin, usable_mode(builtin, bound), False, self._statement.origin)
        return f"@value({self._question(call)})"

    def _set(self, aggregate: AggregateAtom | Choice, body: list[str]) -> str:
        """The checks that its guards need are added to the ``body``."""
        function = aggregate.function
        total = self._flow.of_aggregate_atom(aggregate, self._scope) if "sum" in function else None
        sum_number = len(self._vocabulary.watched) if total and _may_be_inexact(total) else None
        elements = ";".join(self._element(aggregate, e, sum_number) for e in aggregate.elements)
        text = f"{'' if function == 'set' else '#' + function}{{{elements}}}"
        for number, (operator, limit) in enumerate(aggregate.guards, 1):
            code, values = self._codes[limit], self._flow.of(limit, self._scope)
            if _may_be_inexact(values) and not self._is_assigned(operator, limit):
                body.append(self._vocabulary.check("small", self._statement.origin, code))
            is_left = number < len(aggregate.guards)
            text = f"{code}{CONVERSES[operator]}{text}" if is_left else f"{text}{operator}{code}"
        return text

    def _is_assigned(self, operator: str, limit: Term) -> bool:
        """Whether only this guard gives the limit its value, which is then one of clingo's own."""
        others = (f for f in self._statement.body if not isinstance(f, AggregateAtom))
        plan = schedule(tuple(others), set(), self._shared)
        return operator == "=" and isinstance(limit, Var) and limit not in plan.bound

    def _element(
        self, owner: AggregateAtom | Choice, element: Conditional, sum_number: int | None
    ) -> str:
        """A sum that may pass 32 bits has a ``sum_number``, under which its tuples are weighed."""
        in_head = isinstance(owner, Choice)
        binders = element.condition if in_head else element.conclusion + element.condition
        scope = self._flow.scope(binders, self._scope)
        local = local_variables(element, self._shared)
        bound = set(self._shared)
        condition = self._conjunction(binders, bound, {*bound, *local}, scope)
        if in_head:
            condition += self._element_guards(element)
        if element.terms and owner.function in ("min", "max"):
            condition += self._order_checks(element.terms[0], scope)
        elif element.terms and sum_number is not None:
            outer = [variable for variable in variables(owner.elements) if variable in self._shared]
            key = tuple_text(self._codes, [sum_number, *outer])
            rest = tuple_text(self._codes, element.terms)
            condition.append(self._vocabulary.check("weigh", self._statement.origin, key, rest))
        parts = [] if owner.function == "set" else [self._codes.row(element.terms)]
        parts += (self._literal(literal, bound, scope) for literal in element.conclusion)
        if in_head and not element.conclusion:
            parts.append("#true")
        return ":".join([*parts, ",".join(condition) or "#true"])

    def _order_checks(self, value: Term, scope: Scope) -> list[str]:
        values, origin = self._flow.of(value, scope), self._statement.origin
        is_deep = values.inner is not None and _may_be_inexact(values.inner)
        if is_deep or (values.may_be(NOT_NUMBER) and not self._codes.is_ordered):
            raise InexactError(origin)
        if _may_be_inexact(values):
            return [self._vocabulary.check("small", origin, self._codes[value])]
        return []
