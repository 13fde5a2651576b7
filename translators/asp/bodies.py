"""The ordinary literals of one rule, constraint or query as ASP."""

import re
from collections import Counter
from collections.abc import Mapping, Set
from functools import cached_property, lru_cache
from itertools import chain
from math import prod

from sweethub.analysis.aggregate_bounds import CONVERSE, Bound, bounds_of
from sweethub.analysis.type_inference.fixpoint import Scope, ValueFlow
from sweethub.analysis.type_inference.values import NO_KIND, NOT_NUMBER, ORDERED_NOT_NUMBER, Kind
from sweethub.model import (
    Aggregate,
    AggregateAtom,
    Atom,
    Body,
    Builtin,
    Disjunction,
    External,
    Formula,
    Naf,
    Or,
    Row,
    Statement,
    Term,
    Var,
)
from sweethub.model.answer_sets import part_of
from sweethub.model.builtins import comparison
from sweethub.model.names import FreshVariables, is_anonymous
from sweethub.model.safety import rule_variables, scope_variables
from sweethub.model.traversal import (
    body_of,
    conditions_of,
    head_of,
    own_terms,
    statement_variables,
    subformulas,
    subterms,
    term_variables,
    variables,
)

from .arithmetic import BuiltinWriter, Case, InexpressibleError, not_integer
from .datatypes import DatatypeTests
from .equations import without_solutions
from .inlining import inlinable, is_operand
from .later_strings import numeric_variables
from .operators import COMPARISONS, VALUE_OF_NOTHING
from .predicates import PredicateNames
from .semantics import is_from_asp
from .spelling import VARIABLE, TermWriter, is_invented

Alternatives = list[list[str]]

_VARIABLE = re.compile(VARIABLE)
_MOST_ALTERNATIVES = 64
_ATOMS = frozenset({Atom})
_FLAT = frozenset({Atom, Builtin})  # these have no local variables


class ConditionalText(str):
    """A literal that ends in a condition, so that a comma after it would go on with that."""


class BodyWriter:
    """A comparison of numbers or of strings is two cases in ASP, so one body may become several.

    For the ``later`` kinds, that is so too where neither side has data yet. ``undecided`` tells
    whether there was such a comparison.
    """

    def __init__(
        self,
        statement: Statement,
        names: PredicateNames,
        terms: TermWriter,
        flow: ValueFlow,
        datatypes: DatatypeTests,
        later: Kind,
    ) -> None:
        self.undecided = False
        self._later = later
        self._datatypes = datatypes
        self._statement, self._names, self._terms, self._flow = statement, names, terms, flow
        self._builtins: list[BuiltinWriter] = []
        self._variables = tuple(statement_variables(statement))
        self._part = part_of(statement)
        self._is_verbatim = is_from_asp(statement.origin) or self._part is not None
        self._name_variables()

    @property
    def unbounded(self) -> bool:
        return any(writer.unbounded for writer in self._builtins)

    def atom(self, atom: Atom) -> str:
        name = self._names[atom.name]
        return f"{name}({self._terms.row(atom.args)})" if atom.args else name

    def term(self, term: Term) -> str:
        return self._terms[term]

    def bodies(self, without: Atom | None = None) -> Alternatives:
        """Call this before writing the head. ``without`` is an atom to leave out."""
        statement, part = self._statement, self._part
        body = body_of(statement)
        if without or part:
            body = tuple(literal for literal in body if literal != without and literal is not part)
        if _ATOMS.issuperset(map(type, body)):
            return [[self.atom(literal) for literal in body if isinstance(literal, Atom)]]
        body = without_solutions(body, set(variables([without]) if without else ()))
        if _has_invented(self._variables):
            users = [user for head in head_of(statement) for user in _outermost(head)]
            whole = (*head_of(statement), *body)
            body = self._inlined(body, inlinable(body, (*users, *body), whole), whole, None)
        if _FLAT.issuperset(map(type, body)):
            return _combined([self._flat_literal(literal, None) for literal in body])
        return self._conjunction(body, self._shared, None)

    def check_weights(self, weights: Row) -> None:
        checks = self._builtin_writer(None)
        for weight in weights:
            checks.check_integers(checks.values(weight))

    @cached_property
    def _shared(self) -> set[Var]:
        return set(rule_variables(self._statement))

    def _inlined(
        self, body: Body, definitions: dict[Var, Builtin], whole: Body, scope: Scope | None
    ) -> Body:
        """The body without these definitions, whose variables now stand for their text."""
        waiting = dict(definitions)

        def inline(variable: Var) -> None:
            if definition := waiting.pop(variable, None):
                for used in variables([definition]):
                    inline(used)
                text = self._builtin_writer(scope).definition(definition)
                self._terms[variable] = f"({text})" if is_operand(variable, whole) else text

        for variable in definitions:
            inline(variable)
        return tuple(literal for literal in body if literal not in definitions.values())

    @cached_property
    def _scope(self) -> Scope:
        return self._flow.rule_scope(body_of(self._statement))

    def _name_variables(self) -> None:
        kept = _kept_names(self._variables)
        self._terms.update(kept)
        if len(kept) == len(self._variables):
            return
        taken = set(kept.values())
        for variable in (variable for variable in self._variables if variable not in kept):
            name = variable.name
            if is_anonymous(variable) and variable in self._wildcards:
                name = "_"
            else:
                letters = re.sub(r"[^A-Za-z0-9_]", "", name).lstrip("_")
                letters = letters if letters[:1].isalpha() else "V" + letters
                name = "_" * name.startswith("_") + letters[0].upper() + letters[1:]
                while name in taken:
                    name += "'"
                taken.add(name)
            self._terms[variable] = name

    @cached_property
    def _wildcards(self) -> set[Var]:
        """The variables that occur once, and in an atom of the body."""
        body = list(subformulas(conditions_of(self._statement)))
        whole = subformulas((*head_of(self._statement), *body_of(self._statement)))
        every = chain.from_iterable(map(own_terms, whole))
        counts = Counter(subterms(every))
        in_atoms = term_variables(
            arg for atom in body if isinstance(atom, Atom) for arg in atom.args
        )
        return {variable for variable in in_atoms if counts[variable] == 1}

    @cached_property
    def _fresh(self) -> FreshVariables:
        return FreshVariables(Var(self._terms[v]) for v in self._variables)

    def _new_variable(self) -> str:
        return self._fresh("Part").name

    def _later_kinds(self, variable: Var) -> Kind:
        if variable in numeric_variables(self._statement):
            return NO_KIND
        self.undecided = True
        return self._later

    def _builtin_writer(self, scope: Scope | None) -> BuiltinWriter:
        writer = BuiltinWriter(
            self._terms,
            self._flow,
            self._datatypes,
            lambda: self._scope if scope is None else scope,
            self._new_variable,
            self._is_verbatim,
            self._later_kinds,
        )
        self._builtins.append(writer)
        return writer

    def _conjunction(self, body: Body, shared: Set[Var], inner: Scope | None) -> Alternatives:
        """``inner`` is the scope inside an aggregate, and None outside."""
        if inner is not None and any(map(_is_aggregate, subformulas(body))):
            raise InexpressibleError("asp-aggregate", "ASP has no aggregate inside an aggregate")
        if aggregates := [literal for literal in body if isinstance(literal, Aggregate)]:
            absorbed = [b.literal for a in aggregates for b in bounds_of(a, self._statement)]
            body = tuple(literal for literal in body if literal not in absorbed)
        return _combined([self._literal(literal, shared, inner) for literal in body])

    def _flat_literal(self, literal: Formula, inner: Scope | None) -> Alternatives:
        if type(literal) is Atom:
            return [[self.atom(literal)]]
        assert type(literal) is Builtin
        return self._builtin_writer(inner).test(literal).alternatives

    def _literal(self, literal: Formula, shared: Set[Var], inner: Scope | None) -> Alternatives:
        match literal:
            case Atom() | Builtin():
                return self._flat_literal(literal, inner)
            case Aggregate():
                return [self._aggregate(literal, shared)]
            case Or(()):
                return [["#false"]]
            case Naf(Atom() as atom):
                local = [v for v in subterms(atom.args) if isinstance(v, Var) and v not in shared]
                if len(local) > len(set(local)):
                    return self._none_of([[self.atom(atom)]], inner)
                return [[f"not {self._with_wildcards(atom, local)}"]]
            case Naf(Builtin() as builtin):
                test = self._builtin_writer(inner).test(builtin)
                # Inside an aggregate there is nothing but ``not``, so numbers are taken on trust.
                is_total = test.total and (inner is not None or not test.awaits_numbers)
                if is_total and shared >= set(term_variables(builtin.args)):
                    *definitions, last = test.alternatives[0]
                    return [[*definitions, f"not {last}"]]
                return self._none_of(test.alternatives, inner)
        raise TypeError(f"the body at {self._statement.origin} has not been lowered")

    def _with_wildcards(self, atom: Atom, local: list[Var]) -> str:
        names: dict[Term, str] = {variable: self._terms[variable] for variable in local}
        self._terms.update(dict.fromkeys(local, "_"))
        text = self.atom(atom)
        self._terms.update(names)
        return text

    def _none_of(self, alternatives: Alternatives, inner: Scope | None) -> Alternatives:
        if inner is not None:
            message = "inside an aggregate, ASP's 'not' cannot say what this naf says"
            raise InexpressibleError("asp-aggregate", message)
        return [[ConditionalText(f"#false : {', '.join(literals)}") for literals in alternatives]]

    def _aggregate(self, aggregate: Aggregate, shared: Set[Var]) -> list[str]:
        function, scope = aggregate.function, self._flow.scope(aggregate.body, self._scope)
        local = {*term_variables(aggregate.terms), *scope_variables(aggregate.body)}
        conditions = self._conjunction(aggregate.body, shared | local, scope)
        row, value = self._terms.row(_tuple_of(aggregate, shared)), self._terms[aggregate.terms[0]]
        guards = []
        inside = self._builtin_writer(scope)
        values = inside.values(aggregate.terms[0])
        is_ordered = values.kinds == Kind.STRING or self._datatypes.are_dates(values)
        is_extreme_of_others = is_ordered and function in VALUE_OF_NOTHING
        if function != "count" and not is_extreme_of_others:
            inside.check_integers(values)
            if function == "sum":
                inside.check_result(self._flow.of_aggregate(aggregate, self._scope))
            elif values.may_be(ORDERED_NOT_NUMBER):
                message = f"this {function} may range over values that ASP orders otherwise"
                raise InexpressibleError("asp-comparison", message)
            if values.may_be(NOT_NUMBER):  # we have no value then, where clingo skips or sorts it
                odd = [[*condition, not_integer(value)] for condition in conditions]
                guards.append(f"#count{{{_elements(row, odd)}}} = 0")
        text = f"#{function}{{{_elements(row, conditions)}}}"
        if bounds := bounds_of(aggregate, self._statement):
            if is_extreme_of_others:
                message = f"ASP compares a {function} in this place only with integers"
                raise InexpressibleError("asp-comparison", message)
            outside = self._builtin_writer(None)
            limits = [_limit(bound, outside) for bound in bounds]
            text = f"{text} {COMPARISONS[bounds[-1].relation]} {limits[-1]}"
            if len(bounds) == 2:
                text = f"{limits[0]} {COMPARISONS[CONVERSE[bounds[0].relation]]} {text}"
            return [*outside.definitions, text, *guards]
        result = self._terms[aggregate.result]
        if function in VALUE_OF_NOTHING:
            guards.append(f"{result} != {VALUE_OF_NOTHING[function]}")
        return [f"{result} = {text}", *guards]


# The rules of a program use the same few variables again and again.
@lru_cache(maxsize=1024)
def _kept_names(used: tuple[Var, ...]) -> Mapping[Term, str]:
    return {variable: variable.name for variable in used if _VARIABLE.fullmatch(variable.name)}


@lru_cache(maxsize=1024)
def _has_invented(used: tuple[Var, ...]) -> bool:
    return any(map(is_invented, used))


def _combined(parts: list[Alternatives]) -> Alternatives:
    """Each way to take one alternative of each part, in which no variable has two kinds."""
    if prod(map(len, parts)) == 1:
        return [[text for (literals,) in parts for text in literals]]
    ways: list[tuple[list[str], dict[Var, Kind]]] = [([], {})]
    for part in parts:
        ways = [longer for way in ways for case in part if (longer := _extended(*way, case))]
        if len(ways) > _MOST_ALTERNATIVES:
            message = "too many tests here may be of numbers or of strings"
            raise InexpressibleError("asp-comparison", message)
    return [literals for literals, _ in ways] or [["#false"]]


def _extended(
    literals: list[str], kinds: dict[Var, Kind], more: list[str]
) -> tuple[list[str], dict[Var, Kind]] | None:
    if not isinstance(more, Case):
        return [*literals, *more], kinds
    if any(kinds.get(variable, kind) != kind for variable, kind in more.kinds.items()):
        return None
    return [*literals, *(text for text in more if text not in literals)], kinds | more.kinds


def joined(literals: list[str], space: str) -> str:
    ended = [text + (";" if type(text) is ConditionalText else ",") for text in literals[:-1]]
    return space.join([*ended, literals[-1]])


def _outermost(head: Formula) -> Body:
    """The parts of a head in which an interval gives several rules, not several elements."""
    if isinstance(head, Disjunction):
        return tuple(e.conclusion[0] for e in head.elements if not e.condition)
    return (head, head.atom) if isinstance(head, External) else (head,)


def _is_aggregate(formula: Formula) -> bool:
    return isinstance(formula, Aggregate | AggregateAtom)


def _limit(bound: Bound, writer: BuiltinWriter) -> str:
    if bound.relation is comparison.DIFFERENT:
        return writer.expression(bound.limit)
    return writer.number(bound.limit)


def _tuple_of(aggregate: Aggregate, shared: Set[Var]) -> tuple[Term, ...]:
    """A key that is bound outside tells no tuples apart, and clingo would remark on it."""
    values = 0 if aggregate.function == "count" else 1
    keys = (term for term in aggregate.terms[values:] if term not in shared)
    return (*aggregate.terms[:values], *keys) or (0,)


def _elements(row: str, conditions: Alternatives) -> str:
    return "; ".join(
        f"{row} : {', '.join(literals)}" if literals else row for literals in conditions
    )
