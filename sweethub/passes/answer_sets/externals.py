"""External atoms as what they come to when no program sets them: nothing, a fact, or a choice."""

from collections.abc import Iterator
from dataclasses import replace

from sweethub.analysis.stratification import DependencyGraph
from sweethub.jobs.context import Context
from sweethub.model import Builtin, External, KnowledgeBase, Rule, Statement, Symbol, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.traversal import atoms

from ..heads import as_table
from ..rewriting import overlap
from .choices import even_loop

TRUE, FALSE, FREE = Symbol("true"), Symbol("false"), Symbol("free")


def lower_externals(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    uncertain = DependencyGraph(rule for rule in kb.rules if not _is_false(rule)).three_valued
    statements: list[Statement] = []
    for statement in kb.statements:
        if not (isinstance(statement, Rule) and isinstance(head := statement.head, External)):
            statements.append(statement)
        elif not _is_false(statement):
            others = (a for r in kb.rules if r is not statement for a in concluded_atoms(r.head))
            is_defined = any(a.neg == head.atom.neg and overlap(a, head.atom) for a in others)
            if is_defined or any(atom.predicate in uncertain for atom in atoms(statement.body)):
                message = (
                    "only clingo's grounder can tell which atoms this external makes true or free"
                )
                remedy = "run it with --semantics stable"
                context.lose("asp-external", message, statement.origin, remedy)
            else:
                statements += _lowered(statement, head)
    return kb.with_statements(statements)


def _is_false(rule: Rule) -> bool:
    value = rule.head.value if isinstance(rule.head, External) else TRUE
    return not (value in (TRUE, FREE) or isinstance(value, Var))


def _lowered(rule: Rule, head: External) -> Iterator[Statement]:
    for value in (TRUE, FREE):
        if head.value is value or isinstance(head.value, Var):
            test = () if head.value is value else (Builtin(UNIFY, (head.value, value)),)
            plain = replace(rule, head=head.atom, body=rule.body + test)
            yield from [as_table(plain)] if value is TRUE else even_loop(plain)
