"""Giving an aggregate private copies of the predicates below it.

Suppose that an aggregate ranges over ``p``, and its value is an argument of another call of ``p``.
Then the guard of ``p`` depends on the aggregate, and the aggregate on that guard. `approximation`
cannot break this cycle, because an aggregate's value must be exact. A private copy of ``p`` does.
"""

from collections.abc import Iterator, Set
from dataclasses import replace

from sweethub.model import Aggregate, Atom, Facts, Formula, Predicate, Rule, Statement
from sweethub.model.traversal import atoms, body_of, map_atoms, with_body

from .program import Program


def separate_aggregates(program: Program, aggregates: Set[Aggregate]) -> Program:
    replacements: dict[Formula, Aggregate] = {}
    statements: list[Statement] = []
    for statement in program.kb.statements:
        for literal in body_of(statement):
            if isinstance(literal, Aggregate) and literal in aggregates - replacements.keys():
                copies = _Copies(program, literal)
                statements += copies.statements()
                body = tuple(map(copies.renamed, literal.body))
                replacements[literal] = replace(literal, body=body)
        body = tuple([replacements.get(literal, literal) for literal in body_of(statement)])
        statements.append(with_body(statement, body))
    separated = {*program.separated, *aggregates, *replacements.values()}
    return Program(program.kb.with_statements(statements), separated)


class _Copies:
    def __init__(self, program: Program, aggregate: Aggregate) -> None:
        below = program.graph.needed_by(atom.predicate for atom in atoms(aggregate.body))
        self._program = program
        self._copy_of = {
            predicate: Predicate(program.new_name("copy", predicate), predicate.arity)
            for predicate in program.rules
            if predicate in below
        }

    def statements(self) -> Iterator[Statement]:
        for statement in self._program.kb.statements:
            if isinstance(statement, Facts) and statement.predicate in self._copy_of:
                yield replace(statement, predicate=self._copy_of[statement.predicate])
            elif isinstance(statement, Rule) and statement.atom.predicate in self._copy_of:
                body = tuple(map(self.renamed, statement.body))
                yield replace(statement, head=self.renamed(statement.head), body=body)

    def renamed(self, formula: Formula) -> Formula:
        return map_atoms(formula, self._renamed_atom)

    def _renamed_atom(self, atom: Atom) -> Atom:
        return self._copy_of.get(atom.predicate, atom.predicate).atom(atom.args)
