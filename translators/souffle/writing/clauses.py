"""Ordinary rules as Soufflé's clauses."""

from collections import Counter
from collections.abc import Iterator, Mapping, Set
from dataclasses import replace

from sweethub.analysis.column_types import NUMBERS, ColumnTypes
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Formula,
    Naf,
    Predicate,
    Rule,
    Var,
)
from sweethub.model.names import digest, helper_name, stem
from sweethub.model.notation import statement_text
from sweethub.model.safety import rule_variables, scope_variables
from sweethub.model.traversal import own_terms, subformulas, subterms, term_variables, variables

from .expressions import Code, Expressions, NoValueError
from .names import Identifiers
from .representation import Held, NotWritableError, Values

_WIDTH = 100


def with_projections(rule: Rule) -> Iterator[Rule]:
    """The hub counts and sums distinct tuples, and Soufflé the solutions of a body.

    Where those differ, a helper relation holds the tuples.
    """
    helpers: list[Rule] = []

    def projected(body: Body, shared: Set[Var]) -> Body:
        return tuple(one(p, shared) if isinstance(p, Aggregate) else p for p in body)

    def one(aggregate: Aggregate, shared: Set[Var]) -> Aggregate:
        local = [v for v in scope_variables(aggregate.body) if v not in shared]
        aggregate = replace(aggregate, body=projected(aggregate.body, {*shared, *local}))
        counted = term_variables(aggregate.terms)
        if aggregate.function in ("min", "max") or set(local) <= set(counted):
            return aggregate
        group = [v for v in variables(aggregate.body) if v in shared and v not in counted]
        unique = digest(f"{statement_text(rule)} {len(helpers)}", 6)
        head = Atom(helper_name("tuples", stem(rule.atom.name), unique), (*group, *counted))
        helpers.append(Rule(head, aggregate.body, origin=replace(rule.origin, layout=None)))
        return replace(aggregate, body=(head,))

    body = projected(rule.body, set(rule_variables(rule)))
    yield replace(rule, body=body) if helpers else rule
    yield from helpers


class ClauseWriter:
    """Serves one rule."""

    def __init__(
        self, rule: Rule, types: ColumnTypes, values: Values, relations: Mapping[Predicate, str]
    ) -> None:
        self._rule, self._types, self._values, self._relations = rule, types, values, relations
        self._identifiers = Identifiers()
        self._names: dict[Var, str] = {}
        parts = list(subformulas((rule.head, *rule.body)))
        terms = [t for p in parts if not isinstance(p, Aggregate) for t in own_terms(p)]
        aggregates = [part for part in parts if isinstance(part, Aggregate)]
        terms += [a.result for a in aggregates]
        terms += [a.terms[0] for a in aggregates if a.function != "count"]
        self._uses = Counter(term for term in subterms(terms) if isinstance(term, Var))
        # These need a name even so: Soufflé takes no _ in a constraint, but within a record.
        operands = (arg for part in parts if isinstance(part, Builtin) for arg in part.args)
        self._named = set(term_variables(arg for arg in operands if not isinstance(arg, Compound)))
        self._named.update(term_variables(term for a in aggregates for term in a.terms))
        self._expressions = Expressions(
            rule, types, values, self._variable, self._identifiers.fresh
        )
        self.caveats = self._expressions.caveats

    def text(self) -> str:
        head = self._atom(self._rule.atom)
        body = self._body(self._rule.body, set(rule_variables(self._rule)))
        line = f"{head} :- {', '.join(body)}.\n" if body else f"{head}.\n"
        return line if len(line) <= _WIDTH else f"{head} :-\n    " + ",\n    ".join(body) + ".\n"

    def _variable(self, variable: Var) -> str:
        """Soufflé warns of a variable that is used once, unless its name starts with ``_``."""
        is_single = self._uses[variable] == 1
        if is_single and variable not in self._named:
            return "_"
        if variable not in self._names:
            self._names[variable] = "_" * is_single + self._identifiers.fresh(variable.name)
        return self._names[variable]

    def _body(self, body: Body, shared: Set[Var]) -> list[str]:
        literals = [text for part in body for text in self._literal(part, shared)]
        return [text for text in literals if text != "true"] or literals[:1]

    def _literal(self, literal: Formula, shared: Set[Var]) -> list[str]:
        if isinstance(literal, Atom):
            return [self._atom(literal)]
        if isinstance(literal, Naf):
            return [self._negation(literal.formula, shared)]
        outer, self._expressions.conditions = self._expressions.conditions, []
        try:
            if isinstance(literal, Aggregate):
                text = self._aggregate(literal, shared)
            else:
                assert isinstance(literal, Builtin)
                text = self._expressions.test(literal)
            return [*self._expressions.conditions, text]
        except NoValueError:
            return ["false"]
        finally:
            self._expressions.conditions = outer

    def _atom(self, atom: Atom) -> str:
        columns = (self._types.column(atom.predicate, index) for index in range(len(atom.args)))
        args = map(self._expressions.placed, atom.args, columns)
        return f"{self._relations[atom.predicate]}({', '.join(args)})"

    def _negation(self, negated: Formula, shared: Set[Var]) -> str:
        """Only a whole argument can be left open under ``!``. A count serves for all else."""
        local = [variable for variable in variables([negated]) if variable not in shared]
        self._named.update(() if isinstance(negated, Atom) else local)
        first, *others = parts = self._literal(negated, shared)
        if isinstance(negated, Atom):
            if all(self._uses[v] == 1 and v in negated.args for v in local):
                return f"!{first}"
        elif not local and not others:
            return {"true": "false", "false": "true"}.get(first, f"!({first})")
        return f"0 = count : {{ {', '.join(parts)} }}"

    def _aggregate(self, aggregate: Aggregate, shared: Set[Var]) -> str:
        inside = {*shared, *scope_variables(aggregate.body)}
        body, value = self._body(aggregate.body, inside), aggregate.terms[0]
        if aggregate.function == "count":
            start, type_ = "count", Held.NUMBER
        elif not self._types.sorts(self._rule, value) <= NUMBERS:
            message = f"{aggregate.function} of values that may be no numbers"
            raise NotWritableError("unsupported-aggregates", message)
        else:
            target, type_, _ = self._expressions.operand(value, NUMBERS)
            if not isinstance(value, Var) or value in shared:  # a target's variables are local
                body.append(f"{(local := self._identifiers.fresh('value'))} = {target}")
                target = local
            start = f"{aggregate.function} {target}"
        domain = self._types.sides(self._rule, aggregate)
        sides = aggregate.result, Code(f"{start} : {{ {', '.join(body or ['true'])} }}", type_)
        return " = ".join(self._expressions.placed(side, domain) for side in sides)
