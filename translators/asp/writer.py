"""Writing a program that a plain clingo runs with our meaning, and that reads back unchanged."""

from collections.abc import Iterator

from sweethub.analysis.stratification import DependencyGraph
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.jobs.context import Context
from sweethub.model import (
    Compound,
    Constraint,
    Facts,
    KnowledgeBase,
    Origin,
    Predicate,
    Query,
    Rule,
    Statement,
    Term,
    Var,
)
from sweethub.model.safety import unbound_variables
from sweethub.model.traversal import atoms, body_of, head_of, own_terms, subformulas, subterms
from sweethub.model.vocabulary import SHOW
from sweethub.reasoning.presentation import is_visible

from .arithmetic import InexpressibleError
from .bodies import CONDITIONAL, StatementWriter
from .builtins import MINUS
from .choices import find_choices
from .datatypes import DatatypeTests
from .predicates import PredicateNames, forbids_both, signatures
from .semantics import warn_of_negative_cycle
from .spelling import TermWriter

_WIDTH = 100
_LONG_LIST = 20_000  # clingo overflows an ordinary stack somewhere above this


def write_asp(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    return _Writer(kb, context).pieces()


def _matches_signs(kb: KnowledgeBase) -> bool:
    formulas = (f for s in kb.statements for f in subformulas((*head_of(s), *body_of(s))))
    compounds = (t for f in formulas for t in own_terms(f) if type(t) is not Var)
    return any(
        isinstance(term, Compound) and term.functor is MINUS and Var in map(type, term.args)
        for term in subterms(compounds)
    )


class _Writer:
    def __init__(self, kb: KnowledgeBase, context: Context) -> None:
        self._kb, self._context = kb, context
        self._terms = TermWriter(signs=not _matches_signs(kb))
        self._names = PredicateNames(kb)
        self._flow = ValueFlow(kb, marked=self._terms.is_wrapped)
        self._datatypes = DatatypeTests(kb, self._terms, self._flow)
        self._choices = find_choices(kb.rules)
        self._defined: dict[Predicate, None] = {}
        self._used: dict[Predicate, None] = {}
        self._shown: list[tuple[Term, int]] = []

    def pieces(self) -> Iterator[str]:
        ordinary = (rule for rule in self._kb.rules if rule not in self._choices)
        graph = DependencyGraph(ordinary if self._choices else self._kb.rules)
        warn_of_negative_cycle(graph, self._context)
        if legend := "".join(self._names.legend()):
            yield legend + "\n"
        for statement in self._kb.statements:
            self._context.check_time()
            if isinstance(statement, Facts):
                yield self._facts(statement)
            elif isinstance(statement, Rule | Constraint | Query):
                yield self._attempt(statement)
            self._warn_of_long_list(statement.origin)
        if tables := self._datatypes.tables:
            message = (
                "ASP cannot test the datatype of a wrapped value, so those that pass are listed:"
                " the lists do not cover facts that are added to the output"
            )
            self._context.warn("asp-listed-values", message)
            yield "\n" + "".join(map(self._facts, tables))
        if directives := "".join(self._directives()):
            yield "\n" + directives

    def _facts(self, facts: Facts) -> str:
        if facts.predicate[:2] == (SHOW, 2):
            self._shown += signatures(facts)
            return ""
        self._defined[facts.predicate] = None
        name = self._names[facts.predicate.name]
        if not facts.predicate.arity:
            return f"{name}.\n" * len(facts.rows)
        return "".join([f"{name}({row}).\n" for row in map(self._terms.row, facts.rows)])

    def _attempt(self, statement: Rule | Constraint | Query) -> str:
        negated = forbids_both(statement)
        if negated and self._names[negated.name][0] == "-":
            return ""
        is_choice = bool(self._choices) and statement in self._choices
        if is_choice and isinstance(statement, Rule):
            choice = self._choices[statement]
            if choice is None:
                return ""
            statement = choice
        try:
            text = self._statement(statement, is_choice)
        except InexpressibleError as problem:
            self._context.lose(problem.code, problem.message, statement.origin)
            return ""
        self._defined.update((atom.predicate, None) for atom in atoms(head_of(statement)))
        self._used.update((atom.predicate, None) for atom in atoms(statement.body))
        return text

    def _statement(self, statement: Rule | Constraint | Query, is_choice: bool) -> str:
        writer = StatementWriter(statement, self._names, self._terms, self._flow, self._datatypes)
        bodies = writer.bodies()
        if isinstance(statement, Query):
            if len(bodies) > 1:
                message = "this query may compare numbers or strings, which ASP keeps apart"
                raise InexpressibleError("asp-comparison", message)
            return f"%! ?- {_joined(bodies[0] or ['#true'], ' ')}.\n"
        self._warn_of_rule(statement, writer.unbounded)
        head = writer.atom(statement.atom) if isinstance(statement, Rule) else ""
        return "".join(_rule(f"{{{head}}}" if is_choice else head, body) for body in bodies)

    def _warn_of_rule(self, statement: Statement, unbounded: bool) -> None:
        if unbound := unbound_variables(statement):
            names = ", ".join(f"?{variable.name}" for variable in unbound)
            message = (
                f"clingo will reject this rule as unsafe, since its body does not bind {names}"
            )
            self._context.warn("asp-unsafe", message, statement.origin)
        if unbounded:
            message = (
                "no bound is known for the integers that this computes, and clingo wraps those"
                " past 2,147,483,647 without a word"
            )
            self._context.warn("asp-unbounded-integer", message, statement.origin)

    def _warn_of_long_list(self, origin: Origin) -> None:
        if self._terms.longest_list > _LONG_LIST:
            message = "clingo may need a larger stack for a list as long as this"
            self._context.warn("asp-long-list", message, origin, "raise it with ulimit -s")
            self._terms.longest_list = 0

    def _directives(self) -> Iterator[str]:
        for name, arity, _ in self._used:
            if (name, arity, False) not in self._defined:
                yield f"#defined {self._names[name]}/{arity}.\n"
        shown = [row for row in self._shown if row[0] is not SHOW]
        if not self._shown:
            if all(map(is_visible, self._defined)):
                return
            shown = [(p.name, p.arity) for p in self._defined | self._used if is_visible(p)]
        for name, count in shown:
            yield f"#show {self._names[name]}/{count}.\n"
        if not shown:
            yield "#show.\n"


def _joined(literals: list[str], space: str) -> str:
    # A comma after a condition would go on with that condition.
    ends = [";" if literal.startswith(CONDITIONAL) else "," for literal in literals[:-1]]
    return space.join(literal + end for literal, end in zip(literals, [*ends, ""], strict=True))


def _rule(head: str, body: list[str]) -> str:
    if not body:
        return f"{head}.\n" if head else ":- #true.\n"
    neck = f"{head} :-".lstrip()
    line = f"{neck} {_joined(body, ' ')}.\n"
    if len(line) <= _WIDTH:
        return line
    indent = "\n    "
    return f"{neck}{indent}{_joined(body, indent)}.\n"
