"""Mode-directed tabling with min and max, as in ``:- table path(_, _, min)``.

Such a table keeps one answer for each value of its other arguments. So its clauses become those of
a helper, and the predicate itself picks the best of the helper's answers.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import NamedTuple

from sweethub.analysis.stratification import DependencyGraph
from sweethub.model import (
    Aggregate,
    And,
    Builtin,
    Facts,
    KnowledgeBase,
    Naf,
    Origin,
    Predicate,
    Row,
    Rule,
    Statement,
    Var,
)
from sweethub.model.builtins.term_order import STANDARD_LESS
from sweethub.model.encoding import general_atom
from sweethub.model.names import digest, helper_name, stem
from sweethub.model.notation import predicate_text
from sweethub.model.traversal import concluded_predicate

from .syntax.printer import call_text


class TableMode(NamedTuple):
    function: str  # min or max
    position: int

    def declaration(self, name: str, arity: int) -> str:
        return call_text(name, (self.function if i == self.position else "_" for i in range(arity)))


def with_moded_tables(kb: KnowledgeBase, modes: Mapping[Predicate, TableMode]) -> KnowledgeBase:
    if not modes:
        return kb
    graph = DependencyGraph(kb.rules)
    unseen = dict(modes)

    def changed(statement: Statement) -> Iterator[Statement]:
        predicate = concluded_predicate(statement)
        if predicate is None or predicate not in modes:
            yield statement
            return
        if isinstance(statement, Rule):
            yield replace(statement, head=_answers_of(predicate).atom(statement.atom.args))
        elif isinstance(statement, Facts):
            yield replace(statement, predicate=_answers_of(predicate))
        if mode := unseen.pop(predicate, None):
            is_recursive = predicate in graph.needed_by(graph.successors(predicate))
            yield _best_answer(predicate, mode, is_recursive, statement.origin)

    return kb.with_statements(new for old in kb.statements for new in changed(old))


def _answers_of(predicate: Predicate) -> Predicate:
    unique = digest(predicate_text(predicate), 6)
    return predicate._replace(name=helper_name("answer", stem(predicate.name), unique))


def _best_answer(predicate: Predicate, mode: TableMode, is_recursive: bool, origin: Origin) -> Rule:
    head, answers = general_atom(predicate), _answers_of(predicate)
    best, other = head.args[mode.position], Var("Other")

    def having(value: Var) -> Row:
        return (*head.args[: mode.position], value, *head.args[mode.position + 1 :])

    if is_recursive:
        extreme = Aggregate(mode.function, best, (other,), (answers.atom(having(other)),))
        return Rule(head, (answers.atom(having(Var("_1"))), extreme), origin=origin)
    # Prolog orders all terms, names too, which the aggregates do not.
    beats = Builtin(STANDARD_LESS, (other, best) if mode.function == "min" else (best, other))
    beaten = And((answers.atom(having(other)), beats))
    return Rule(head, (answers.atom(head.args), Naf(beaten)), origin=origin)
