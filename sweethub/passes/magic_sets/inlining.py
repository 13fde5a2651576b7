"""Inlining a negated predicate that ends a recursion, so that the recursion still ends.

Take ``n(?Y) :- n(?X) and naf done(?X) and ?Y is ?X + 1``. A guard for ``done`` would be computed
from ``n`` without that naf, and so be infinite. Instead, ``naf done(?X)`` is replaced by one test
for each rule of ``done``: that the count of its body's solutions is 0. Those need no guard.
"""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Formula,
    Naf,
    Operation,
    Predicate,
    Rule,
    Statement,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.names import FreshVariables
from sweethub.model.traversal import atoms, statement_variables, substitute

from .program import Program


def inline_stop_tests(program: Program) -> Program:
    if not program.unsafe:
        return program
    statements = tuple([_with_tests_inlined(s, program) for s in program.kb.statements])
    if statements == program.kb.statements:
        return program
    return Program(program.kb.with_statements(statements))


def _with_tests_inlined(statement: Statement, program: Program) -> Statement:
    if not isinstance(statement, Rule) or not _may_go_on(statement, program):
        return statement
    fresh = FreshVariables(statement_variables(statement))
    body: list[Formula] = []
    for literal in statement.body:
        atom = literal.formula if isinstance(literal, Naf) else None
        if isinstance(atom, Atom) and _is_test(atom.predicate, program):
            body += _no_rule_applies(atom, program, fresh)
        else:
            body.append(literal)
    return replace(statement, body=tuple(body))


def _may_go_on(rule: Rule, program: Program) -> bool:
    """Whether a rule's recursion makes new values: as answers, or as arguments to ask for."""
    head = rule.atom.predicate
    if head in program.growing:
        return True
    computes = Operation in (
        type(arg) for b in rule.body if isinstance(b, Builtin) for arg in b.args
    )
    recurses = any(program.are_recursive(head, atom.predicate) for atom in atoms(rule.body))
    return computes and recurses and not program.can_call(head, ())


def _is_test(predicate: Predicate, program: Program) -> bool:
    """Whether a predicate needs a guard, yet is two-valued and is decided by its rules' bodies."""
    graph = program.graph
    return (
        not program.can_call(predicate, ())
        and program.can_call(predicate, tuple(range(predicate.arity)))
        and predicate not in program.fact_counts
        and predicate not in graph.three_valued
        and not any(program.are_recursive(predicate, used) for used in graph.successors(predicate))
    )


def _no_rule_applies(atom: Atom, program: Program, fresh: FreshVariables) -> Iterator[Aggregate]:
    for rule in program.rules[atom.predicate]:
        apart = {variable: fresh(variable.name) for variable in statement_variables(rule)}
        head, *body = (substitute(formula, apart) for formula in (rule.head, *rule.body))
        assert isinstance(head, Atom)
        matches = [Builtin(UNIFY, pair) for pair in zip(head.args, atom.args, strict=True)]
        yield Aggregate("count", 0, (0,), (*matches, *body))
