"""Conditions under equality: ``:=:`` itself, and patterns that must match equal terms too."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace

from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Exists,
    Formula,
    KnowledgeBase,
    Mutex,
    Origin,
    Row,
    Rule,
    Statement,
    Term,
    Var,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import conjoin, conjuncts, disjoin
from sweethub.model.names import FreshVariables
from sweethub.model.safety import scope_variables
from sweethub.model.traversal import (
    atoms,
    body_of,
    map_children,
    statement_variables,
    term_variables,
    with_body,
)
from sweethub.model.unification import unify

from ..rewriting import heads
from .affected_arguments import AffectedArguments
from .congruence import ground_terms
from .helpers import EQUAL, LINK, OCCURS, PARTS, STATED, is_untouched, parts


class Bodies:
    def __init__(self, kb: KnowledgeBase, reach: AffectedArguments) -> None:
        self._kb = kb
        self._reach = reach
        self._ranges_at: Origin | None = None  # a statement that ranges over all terms

    def rewrite(self, statement: Statement) -> Statement:
        opposers = statement.opposers if isinstance(statement, Mutex) else ()
        rewriting = _Rewriting(self._reach, FreshVariables(statement_variables(statement)))
        body = rewriting.body(body_of(statement), set(scope_variables(opposers)))
        body += rewriting.occurring(_stated_sides(statement), set(scope_variables(body)))
        if rewriting.ranges_over_terms:
            self._ranges_at = self._ranges_at or statement.origin
        return with_body(statement, body)

    def universe(self, implied: Sequence[Rule]) -> Iterator[Statement]:
        """The terms that occur, if some statement needs them listed."""
        if self._ranges_at is None:
            return
        yield ground_terms(self._kb, OCCURS, self._ranges_at)
        for rule in implied:
            # Terms that equations build are left out: they could feed on each other without end.
            builder = next(atoms(rule.body), None) if rule.atom.name is PARTS else None
            if builder and builder.predicate not in (STATED, EQUAL, LINK):
                yield replace(rule, head=OCCURS.atom(rule.atom.args[:1]))


class _Rewriting:
    """The rewriting of one statement's body."""

    def __init__(self, reach: AffectedArguments, fresh: FreshVariables) -> None:
        self._reach = reach
        self._fresh = fresh
        self.ranges_over_terms = False

    def body(self, body: Body, outer: Set[Var]) -> Body:
        binding = (f for f in body if not _is_equality(f) and not _is_test(f))
        bound = {*outer, *scope_variables(binding)}
        rewritten: list[Formula] = []
        for formula in body:
            if isinstance(formula, Atom) and _is_equality(formula):
                rewritten += conjuncts(self._equality(*formula.args, bound=bound))
                bound.update(term_variables(formula.args))
            elif isinstance(formula, Atom):
                rewritten += conjuncts(self._atom(formula))
            elif isinstance(formula, Aggregate):
                rewritten.append(replace(formula, body=self.body(formula.body, bound)))
            elif isinstance(formula, Builtin):
                rewritten.append(formula)
            else:
                beside = {*outer, *scope_variables(f for f in body if f is not formula)}
                rewritten.append(self._inside(formula, beside))
        return tuple(rewritten)

    def _inside(self, formula: Formula, bound: Set[Var]) -> Formula:
        if isinstance(formula, And):
            return conjoin(self.body(formula.parts, bound))
        return map_children(formula, lambda child: conjoin(self.body(conjuncts(child), bound)))

    def occurring(self, sides: Row, bound: Set[Var]) -> Body:
        """Conditions that bind the rest of an equation's variables, to terms that occur."""
        free = [v for v in term_variables(sides) if v not in bound]
        if not free:
            return ()
        self.ranges_over_terms = True
        alternatives = [
            conjoin(
                OCCURS.atom((t,))
                for t in (side, *free)
                if t is side or t not in term_variables([side])
            )
            for side in sides
            if not set(free).isdisjoint(term_variables([side]))
        ]
        return conjuncts(disjoin(alternatives))

    def _equality(self, *sides: Term, bound: Set[Var]) -> Formula:
        alternatives = [self._matching(EQUAL.atom(sides), [0, 1])]
        if unify(sides[:1], sides[1:]) is not None:
            identical: Body = (Builtin(UNIFY, sides),)
            if not any(bound >= set(term_variables([side])) for side in sides):
                self.ranges_over_terms = True
                identical = (OCCURS.atom(sides[:1]), *identical)
            alternatives.append(conjoin(identical))
        return disjoin(alternatives)

    def _atom(self, atom: Atom) -> Formula:
        if atom.name is names.EQUAL:
            return replace(atom, name=EQUAL.name)
        if is_untouched(atom.predicate):
            return atom
        return self._matching(atom, self._reach.columns(atom.predicate))

    def _matching(self, atom: Atom, columns: list[int]) -> Formula:
        """The atom, in which a pattern such as ``f(?X)`` also matches through equal parts."""
        args = list(atom.args)
        wholes: list[Var] = []
        conditions: list[Formula] = []
        for column in columns:
            pattern = args[column]
            if isinstance(pattern, Compound) and not pattern.ground:
                whole = args[column] = self._fresh("Term")
                wholes.append(whole)
                conditions.append(
                    disjoin([Builtin(UNIFY, (whole, pattern)), self._by_parts(whole, pattern)])
                )
        if not wholes:
            return atom
        through_parts = Exists(tuple(wholes), And((replace(atom, args=tuple(args)), *conditions)))
        return disjoin([atom, through_parts])

    def _by_parts(self, whole: Var, pattern: Compound) -> Formula:
        inner: list[Var] = []
        conditions: list[Formula] = []
        pending = [(whole, pattern)]
        while pending:
            whole, pattern = pending.pop()
            args = list(pattern.args)
            for index, arg in enumerate(pattern.args):
                if isinstance(arg, Compound) and not arg.ground:
                    inner.append(self._fresh("Term"))
                    args[index] = inner[-1]
                    pending.append((inner[-1], arg))
            conditions.append(parts(whole, Compound(pattern.functor, tuple(args))))
        return Exists(tuple(inner), conjoin(conditions)) if inner else conjoin(conditions)


def _stated_sides(statement: Statement) -> Row:
    is_equation = isinstance(statement, Rule) and statement.atom.predicate in (STATED, EQUAL)
    return heads(statement)[0].args if is_equation else ()


def _is_equality(formula: Formula) -> bool:
    return isinstance(formula, Atom) and formula.name is names.EQUAL and not formula.neg


def _is_test(formula: Formula) -> bool:
    return isinstance(formula, Builtin) and not formula.relation.modes
