"""Congruence of compound terms: ``f(a) :=: f(b)`` if ``a :=: b``, where both terms occur."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import chain

from sweethub.analysis.reaching_terms import ReachingTerms, parts_of, written_terms
from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Exists,
    Facts,
    Formula,
    KnowledgeBase,
    Origin,
    Predicate,
    Rule,
    Statement,
    Term,
    Var,
    encoding,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import disjoin
from sweethub.model.names import FreshVariables
from sweethub.model.safety import scope_variables
from sweethub.model.slots import is_slot, slot
from sweethub.model.terms import is_ground
from sweethub.model.traversal import statement_variables, term_variables

from ..background_rules import background_origin
from ..rewriting import body_atoms, head_atoms, with_conditions
from .affected_arguments import AffectedArguments
from .helpers import EQUAL, LINK, STATED, WRITTEN, parts
from .replacement import replacement


def term_rules(statements: Sequence[Statement], reach: AffectedArguments) -> Iterator[Rule]:
    """List the compound terms that occur and that equality touches, and link the congruent."""
    arities: dict[int, Origin] = {}
    with_slots: Origin | None = None
    for statement in statements:
        for term, condition in _occurrences(statement, reach):
            arities.setdefault(len(term.args), statement.origin)
            if is_slot(term):
                with_slots = with_slots or statement.origin
            body = () if term.ground or condition is None else (condition,)
            yield Rule(parts(term, term), body, origin=statement.origin)
    for arity, origin in arities.items():
        shape = Compound(Var("Functor"), tuple(Var(f"X{i + 1}") for i in range(arity)))
        one, other = parts(Var("One"), shape), parts(Var("Other"), shape)
        origin = background_origin(origin, "terms with equal parts are equal")
        yield Rule(LINK.atom((Var("One"), Var("Other"))), (one, other), origin=origin)
        yield from (replacement(one.predicate, column, origin) for column in range(1, arity + 2))
    if with_slots:
        yield _slot_rule(with_slots)


def _slot_rule(origin: Origin) -> Rule:
    """A named argument is an argument, so equals replace it whether or not the result occurs."""
    name, value = Var("Name"), Var("Value")
    named = slot(name, value)
    known = parts(slot(name, Var("Known")), named)
    return Rule(
        parts(named, named), (known,), origin=background_origin(origin, "equals may replace equals")
    )


def _occurrences(
    statement: Statement, reach: AffectedArguments
) -> Iterator[tuple[Compound, Atom | None]]:
    """Each compound term that occurs; one with variables comes with the head that builds it."""
    if isinstance(statement, Facts):
        if reach.columns(statement.predicate):
            values = dict.fromkeys(chain.from_iterable(statement.rows))
            touched = (v for v in values if type(v) is Compound and reach.equated.touches(v))
            yield from ((term, None) for term in _compounds(touched))
        return
    for atom in (*head_atoms(statement), *body_atoms([statement])):
        touched = (a for a in atom.args if type(a) is Compound and reach.touches(a, statement))
        yield from ((term, None) for term in _compounds(touched) if term.ground)
    yield from (
        (term, statement.atom) for term in _built(statement, reach) if isinstance(statement, Rule)
    )


def _built(statement: Statement, reach: AffectedArguments) -> list[Compound]:
    """The terms that a rule's head builds from what its body binds, if equality touches them."""
    if not isinstance(statement, Rule):
        return []
    patterns = [arg for arg in statement.atom.args if type(arg) is Compound and not arg.ground]
    if not patterns:
        return []
    # An equation's variables are always bound in the end, if only by the terms that occur.
    free = set(term_variables(statement.atom.args)).difference(scope_variables(statement.body))
    if free and statement.atom.predicate not in (STATED, EQUAL):
        return []
    touched = (pattern for pattern in patterns if reach.touches(pattern, statement))
    return [term for term in _compounds(touched) if not term.ground]


def _compounds(terms: Iterable[Term]) -> list[Compound]:
    return list(dict.fromkeys(term for term in parts_of(terms) if type(term) is Compound))


def limit_building(kb: KnowledgeBase, reach: AffectedArguments) -> list[Statement]:
    """Keep rules from building on built terms that only replacement brings them.

    ``spouse(?X) :=: ?Y :- married(?X,?Y)`` would otherwise go on to ``spouse(spouse(al))`` and
    beyond. Nothing is lost, because the rule also meets the term that was replaced.
    """
    flow = ReachingTerms(kb, lambda predicate: predicate.name in (names.EQUAL, encoding.EQUAL))

    def limits(statement: Statement) -> Iterator[Formula]:
        for variable in term_variables(_built(statement, reach)):
            if not reach.touches(variable, statement) or not _stands_alone(variable, statement):
                continue
            natural = flow.reaching([(statement, variable)], deep=False)
            if natural is not None:
                yield _is_written_or(natural, variable, statement)

    statements = list(kb.statements)
    written: Facts | None = None
    for index, statement in enumerate(kb.statements):
        if conditions := tuple(limits(statement)):
            statements[index] = with_conditions(statement, conditions)
            written = written or ground_terms(kb, WRITTEN, statement.origin)
    return [*statements, written] if written else statements


def ground_terms(kb: KnowledgeBase, predicate: Predicate, origin: Origin) -> Facts:
    """A table of the ground terms that are written in the program."""
    rows = tuple([(term,) for term in written_terms(kb) if is_ground(term)])
    return Facts(predicate, rows, origin=origin)


def _is_written_or(natural: list[Term], variable: Var, statement: Statement) -> Formula:
    """The variable's value is written in the program, or is built like one of ``natural``."""
    fresh = FreshVariables(statement_variables(statement))
    built = [term for term in natural if isinstance(term, Compound) and not term.ground]
    alternatives: list[Formula] = [WRITTEN.atom((variable,))]
    for functor, arity in dict.fromkeys((term.functor, len(term.args)) for term in built):
        args = tuple(fresh() for _ in range(arity))
        alternatives.append(Exists(args, Builtin(UNIFY, (variable, Compound(functor, args)))))
    return disjoin(alternatives)


def _stands_alone(variable: Var, statement: Statement) -> bool:
    """Whether the body takes the variable from whole arguments only, never from inside a term."""
    args = (arg for atom in body_atoms([statement]) for arg in atom.args if arg is not variable)
    return variable not in term_variables(args)
