"""Choices, disjunctions, aggregate atoms and conditional literals as ASP."""

from collections.abc import Iterator, Set
from contextlib import contextmanager
from dataclasses import replace

from sweethub.analysis.type_inference.fixpoint import Scope
from sweethub.model import (
    AggregateAtom,
    Atom,
    Body,
    Builtin,
    Choice,
    Conditional,
    Disjunction,
    Formula,
    Naf,
    Or,
    Term,
    Var,
)
from sweethub.model.formulas import CONVERSES, under_not_not
from sweethub.model.safety import local_variables
from sweethub.model.traversal import (
    children,
    variables,
)

from .arithmetic import InexpressibleError
from .bodies import Alternatives, BodyWriter, ConditionalText
from .equations import without_solutions
from .inlining import inlinable


class StatementWriter(BodyWriter):
    def head(self, head: Formula) -> str:
        match head:
            case Atom():
                return self.atom(head)
            case Choice():
                return self._set(head, self._shared, in_head=True)
            case Disjunction(elements):
                texts = (t for e in elements for t in self._conditional(e, self._shared, None))
                return "; ".join(texts) or "#false"
        raise TypeError(f"the head at {self._statement.origin} has not been lowered")

    def _literal(self, literal: Formula, shared: Set[Var], inner: Scope | None) -> Alternatives:
        match literal:
            case Atom() | Builtin():
                pass
            case AggregateAtom():
                return [[self._set(literal, shared, in_head=False)]]
            case Naf(AggregateAtom() as aggregate):
                return [[f"not {self._set(aggregate, shared, in_head=False)}"]]
            case Conditional((Or(()),), (Naf() as negation,)) if under_not_not(literal):
                ((text,),) = self._literal(negation, shared, self._scope)
                return [[f"not {text}"]]
            case Conditional() if inner is None:
                return [self._conditional(literal, shared, "#true")]
            case Conditional():
                raise InexpressibleError("asp-aggregate", "ASP has no condition inside a condition")
        return super()._literal(literal, shared, inner)

    def _conditional(self, element: Conditional, shared: Set[Var], always: str | None) -> list[str]:
        """``literal : condition``, for each case of the condition. ``always`` is an empty one."""
        scope = self._flow.scope(element.condition, self._scope)
        inside = {*shared, *local_variables(element, shared)}
        conclusion, condition = element.conclusion, without_solutions(element.condition, shared)
        whole = conclusion + condition
        with self._local_names(element):
            own = inlinable(condition, condition, whole)
            condition = self._inlined(condition, _local(own, shared), whole, scope)
            own = inlinable(conclusion[1:], conclusion, whole, any_name=True)
            conclusion = self._inlined(conclusion, own, whole, self._flow.scope(whole, scope))
            literal = self._one_literal(conclusion, inside, self._flow.scope(whole, scope))
            cases = self._conjunction(condition, inside, scope)
        texts = [", ".join(literals) or always for literals in cases]
        return [ConditionalText(f"{literal} : {text}") if text else literal for text in texts]

    def _one_literal(self, conclusion: Body, shared: Set[Var], scope: Scope) -> str:
        match self._conjunction(conclusion, shared, scope):
            case [[literal]]:
                return literal
        message = "ASP has one plain literal before a condition, and this needs several"
        raise InexpressibleError("asp-comparison", message)

    def _set(self, aggregate: AggregateAtom | Choice, shared: Set[Var], in_head: bool) -> str:
        function = aggregate.function
        elements = [
            t for e in aggregate.elements for t in self._element(e, function, shared, in_head)
        ]
        text = f"{'' if function == 'set' else '#' + function}{{{'; '.join(elements)}}}"
        checks = self._builtin_writer(None)
        if function.startswith("sum"):
            checks.check_result(self._flow.of_aggregate_atom(aggregate, self._scope))
        for number, (operator, limit) in enumerate(aggregate.guards, 1):
            checks.check_integers(checks.values(limit))
            bound = self._terms[limit]
            # As people write them, the bounds of a set have no operator.
            is_plain = function == "set" and bound[0] != "-"
            is_assignment = operator == "=" and isinstance(limit, Var) and not in_head
            if number == 1 and (
                aggregate.guards[1:] or is_assignment or (is_plain and operator == ">=")
            ):
                sign = "" if is_plain and operator == ">=" else f" {CONVERSES[operator]}"
                text = f"{bound}{sign} {text}"
            else:
                text = f"{text}{'' if is_plain and operator == '<=' else ' ' + operator} {bound}"
        return text

    def _element(
        self, element: Conditional, function: str, shared: Set[Var], in_head: bool
    ) -> list[str]:
        """An element of a choice or of an aggregate atom, once for each case of its condition."""
        binders = element.condition if in_head else element.conclusion + element.condition
        scope = self._flow.scope(binders, self._scope)
        inside = {*shared, *local_variables(element, shared)}
        if element.terms and function not in ("set", "count"):
            checks = self._builtin_writer(scope)
            checks.check_weights(checks.values(element.terms[0]), is_ordered="sum" not in function)
        first = len(binders) - len(element.condition)
        condition = without_solutions(binders, shared)[first:]
        element = replace(element, condition=condition)
        with self._local_names(element):
            own = inlinable(condition, (element, *children(element)), [element])
            condition = self._inlined(condition, _local(own, shared), (element,), scope)
            parts = [] if function == "set" else [self._terms.row(element.terms)]
            if element.conclusion or (in_head and parts):
                conclusion = element.conclusion
                parts.append(
                    self._one_literal(conclusion, inside, scope) if conclusion else "#true"
                )
            cases = self._conjunction(condition, inside, scope)
        start = " : ".join(parts)
        return [f"{start} : {', '.join(c) or '#true'}" if c or not start else start for c in cases]

    @contextmanager
    def _local_names(self, element: Conditional) -> Iterator[None]:
        """Another element may have a variable of the same name, which is not to be inlined."""
        names: dict[Term, str] = {v: self._terms[v] for v in variables([element])}
        yield
        self._terms.update(names)


def _local(definitions: dict[Var, Builtin], shared: Set[Var]) -> dict[Var, Builtin]:
    return {
        variable: literal for variable, literal in definitions.items() if variable not in shared
    }
