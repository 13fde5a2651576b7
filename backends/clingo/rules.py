"""Rules as clingo's text. Its own arithmetic is used only where that is provably ours."""

from collections.abc import Sequence, Set
from functools import cached_property

from sweethub.analysis.aggregate_bounds import CONVERSE, bounds_of
from sweethub.analysis.type_inference.fixpoint import Scope, ValueFlow
from sweethub.analysis.type_inference.values import INT32, Kind
from sweethub.engines.builtin_calls import Call
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Constraint,
    Expression,
    Formula,
    KnowledgeBase,
    Naf,
    Operation,
    Origin,
    Rule,
    Term,
    Var,
)
from sweethub.model.builtins import arithmetic, comparison
from sweethub.model.safety import rule_variables, schedule, scope_variables, usable_mode
from sweethub.model.terms import is_ground
from sweethub.model.traversal import term_variables, variables

from .asp_language import operators
from .coding import Codes
from .term_order import ORDERS, ordered_constants


class InexactError(Exception):
    """clingo's own aggregate would not be exact here, for the values that reach it."""

    def __init__(self, origin: Origin) -> None:
        self.origin = origin


class Vocabulary:
    """What the statements of one program share.

    ``calls`` and ``watched`` are what the numbers in the text's ``@`` terms refer to.
    """

    def __init__(self, kb: KnowledgeBase) -> None:
        self.codes, self.flow = Codes(ordered_constants(kb)), ValueFlow(kb)
        self.calls: list[Call] = []
        self.watched: list[Origin] = []

    def atom(self, atom: Atom) -> str:
        return f"{self.codes.name(atom.predicate)}({self.codes.row(atom.args)})"

    def check(self, function: str, origin: Origin, *args: str) -> str:
        """A literal that always holds, but lets the worker look at some values."""
        self.watched.append(origin)
        number = len(self.watched) - 1
        return f"{number}=@{function}({number},{','.join(args)})"


def built_arguments(rule: Rule) -> list[Term]:
    """The head's arguments that may be values that no atom of the body has."""
    copied = {arg for atom in rule.body if isinstance(atom, Atom) for arg in atom.args}
    return [arg for arg in rule.atom.args if arg not in copied and not is_ground(arg)]


class BodyWriter:
    """Writes the literals of an ordinary body."""

    def __init__(self, vocabulary: Vocabulary, statement: Rule | Constraint) -> None:
        self._vocabulary, self._statement = vocabulary, statement
        self._codes, self._flow = vocabulary.codes, vocabulary.flow

    @cached_property
    def _scope(self) -> Scope:
        return self._flow.scope(self._statement.body)

    @cached_property
    def _shared(self) -> set[Var]:
        return set(rule_variables(self._statement))

    def literals(self) -> list[str]:
        body = self._statement.body
        if all(type(literal) is Atom for literal in body):
            return [self._literal(literal, frozenset(), None) for literal in body]
        return self._conjunction(body, set(), self._shared, None)

    def depth_guards(self, rule: Rule) -> list[str]:
        """For the statement itself, or for one of its `possible_rules`."""
        guards = []
        matched = variables(literal for literal in rule.body if isinstance(literal, Atom))
        for arg in built_arguments(rule):
            parts = term_variables([arg]) if type(arg) is Compound or arg not in matched else []
            scope = self._scope if rule is self._statement else self._flow.scope(rule.body)
            if any(self._flow.of(part, scope).may_be(Kind.COMPOUND) for part in parts):
                guards.append(self._vocabulary.check("shallow", rule.origin, self._codes[arg]))
        return guards

    def _conjunction(
        self, body: Body, bound: set[Var], shared: set[Var], scope: Scope | None
    ) -> list[str]:
        """``scope`` is None for the statement's own body, whose scope may never be needed."""
        texts: list[str] = []
        absorbed: list[Formula] = []
        for literal in schedule(body, bound, shared).ordered:
            if isinstance(literal, Aggregate):
                texts.append(self._aggregate(literal, bound, shared, absorbed))
            elif literal not in absorbed:
                texts.append(self._literal(literal, bound, scope))
            bound.update(scope_variables([literal]))
        return texts

    def _literal(self, literal: Formula, bound: Set[Var], scope: Scope | None) -> str:
        negated = isinstance(literal, Naf)
        inner = literal.formula if isinstance(literal, Naf) else literal
        if isinstance(inner, Atom):
            text: str | None = self._vocabulary.atom(inner)
        else:
            assert isinstance(inner, Builtin)
            text = self._native(inner, negated, scope)
            if text is None:
                return self._call(inner, negated, bound)
        return f"not {text}" if negated else f"{text}"

    def _native(self, builtin: Builtin, negated: bool, scope: Scope | None) -> str | None:
        relation, args = builtin.relation, builtin.args
        if relation in ORDERS and not self._sort_alike(args, scope):
            return None
        if relation in (comparison.UNIFY, comparison.DIFFERENT, *ORDERS):
            texts = [
                self._integer(arg, negated, scope)
                if isinstance(arg, Operation)
                else self._codes[arg]
                for arg in args
            ]
        elif relation in operators.COMPARISONS or (relation is comparison.BETWEEN and not negated):
            texts = [self._integer(arg, negated, scope) for arg in args]
        else:
            return None
        if None in texts:
            return None
        if relation is comparison.BETWEEN:
            # clingo never finishes an interval that ends at its largest integer.
            ends = self._flow.of(args[1], self._scope if scope is None else scope).high < INT32
            return f"{texts[2]}={texts[0]}..{texts[1]}" if ends else None
        if relation is comparison.UNIFY:
            return f"{texts[0]}={texts[1]}"
        # As tuples, or clingo would make intervals of the bounds that it can derive.
        return (
            f"({texts[0]},){ORDERS.get(relation) or operators.COMPARISONS[relation]}({texts[1]},)"
        )

    def _sort_alike(self, terms: Sequence[Expression], scope: Scope | None) -> bool:
        """Whether clingo orders the codes of all that these can be as ASP orders the terms."""
        scope = self._scope if scope is None else scope
        sides = [self._flow.of(term, scope).flattened() for term in terms]
        if not all(side.fits and not side.may_be(Kind.FRACTIONAL) for side in sides):
            return False
        return self._codes.is_ordered or any(side.is_small_integer for side in sides)

    def _integer(self, expression: Expression, total: bool, scope: Scope | None) -> str | None:
        """The text, if it and all its parts are surely small integers, or else have no value.

        It must be ``total`` under naf, where clingo would drop what has no value and we would not.
        """
        scope = self._scope if scope is None else scope
        if not self._flow.of(expression, scope).is_small_integer:
            return None
        if not isinstance(expression, Operation):
            return self._codes[expression]
        function = expression.function
        if function in operators.PARTIAL_OPERATORS and total:
            return None
        if all(self._flow.of(arg, scope).low >= 0 for arg in expression.args):
            function = arithmetic.REMAINDER if function is arithmetic.MODULO else function
        args = [self._integer(arg, total, scope) for arg in expression.args]
        if function not in operators.OPERATORS or None in args:
            return None
        return operators.OPERATORS[function].template.format(*[f"({arg})" for arg in args])

    def _call(self, builtin: Builtin, negated: bool, bound: Set[Var]) -> str:
        mode = None if bound >= set(variables([builtin])) else usable_mode(builtin, bound)
        call = Call(builtin, mode, negated, self._statement.origin)
        outputs = [builtin.args[index] for index in mode.outputs] if mode else []
        pattern = tuple_text(self._codes, [a for a in outputs if not isinstance(a, Operation)])
        return f"{pattern}=@call({self._question(call)})"

    def _question(self, call: Call) -> str:
        self._vocabulary.calls.append(call)
        return tuple_text(self._codes, [len(self._vocabulary.calls) - 1, *call.inputs])

    def _aggregate(
        self, aggregate: Aggregate, bound: set[Var], shared: set[Var], absorbed: list[Formula]
    ) -> str:
        scope = self._flow.scope(aggregate.body, self._scope)
        local = {*term_variables(aggregate.terms), *scope_variables(aggregate.body)}
        condition = ",".join(self._conjunction(aggregate.body, set(bound), shared | local, scope))
        text = f"#{aggregate.function}{{{self._codes.row(aggregate.terms)}:{condition}}}"
        bounds = bounds_of(aggregate, self._statement)
        limits = [self._integer(limit, False, None) for _, _, limit in bounds]
        if bounds and None not in limits:
            absorbed += [literal for literal, _, _ in bounds]
            text = f"{text} {operators.COMPARISONS[bounds[-1].relation]} {limits[-1]}"
            if len(bounds) == 2:
                text = f"{limits[0]} {operators.COMPARISONS[CONVERSE[bounds[0].relation]]} {text}"
            return text
        result = self._codes[aggregate.result]
        empty = operators.VALUE_OF_NOTHING.get(aggregate.function)
        return f"{result}={text}" + (f",{result}!={empty}" if empty else "")


def tuple_text(codes: Codes, terms: list[Term] | tuple[Term, ...]) -> str:
    return f"({codes.row(terms)},)" if terms else "()"
