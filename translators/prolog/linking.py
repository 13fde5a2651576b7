"""What a clause means can depend on the files that it is merged with.

``member/2`` is the library's only if no file defines it, and whether a condition has one solution
depends on all the facts. Such clauses wait in the knowledge base until every file is read.
"""

from collections.abc import Iterator
from dataclasses import dataclass, field

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Axiom, KnowledgeBase, Origin, Predicate, Source, Statement
from sweethub.model.builder import Builder
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.notation import predicate_text
from sweethub.model.vocabulary import is_reserved
from sweethub.passes.named_builtins import settle_bare_names

from .occurs_check import warn_of_cyclic_terms
from .predicates import HOOKS, SYSTEM, home_of
from .program import Clause, Program, Table, indicators_in, predicate_of
from .statements import statements_of

_DEPENDS_ON_SOLUTIONS = ("->", "once", "ignore", "memberchk", "findall", "aggregate_all", "call")


@dataclass(frozen=True, eq=False, kw_only=True)
class _Placeholder(Axiom):
    """Holds the place of a clause that waits. One without a clause stands for the whole file."""

    program: Program = field(repr=False)
    clause: Clause | None = field(repr=False)


def hand_over(program: Program, sink: Sink, context: Context) -> None:
    """Give the sink a file's statements, in the author's order."""

    def hold(clause: Clause | None, origin: Origin) -> None:
        identity = f"{id(program)}:{origin.line}:{origin.column}"
        sink.add(_Placeholder(identity, "not linked", origin, program=program, clause=clause))

    hold(None, Origin(program.source))
    for entry in program.entries:
        if isinstance(entry, Table):
            sink.table(entry.predicate, entry.origin).update(entry.rows)
        elif _must_wait(entry, program):
            hold(entry, entry.origin)
        else:
            for statement in statements_of(entry, program, program.replaces, context):
                sink.add(statement)


def _must_wait(clause: Clause, program: Program) -> bool:
    return any(
        indicator[0] in _DEPENDS_ON_SOLUTIONS
        or (
            home_of(*indicator) not in (None, SYSTEM, HOOKS)
            and not program.defines(predicate_of(indicator))
        )
        for indicator in indicators_in([clause.body])
    )


def link(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    programs = [holder.program for holder in kb.of_kind(_Placeholder) if holder.clause is None]
    _warn_of_shared_privates(programs, kb, context)
    declared = {p for program in programs for p in program.declared | program.tabled}
    kb = _without_placeholders(kb, programs, context)
    warn_of_cyclic_terms(kb, sources, context)
    return settle_bare_names(kb, sources, declared, ":- dynamic", context)


def _without_placeholders(
    kb: KnowledgeBase, programs: list[Program], context: Context
) -> KnowledgeBase:
    if all(holder.clause is None for holder in kb.of_kind(_Placeholder)):
        return kb.with_statements(s for s in kb.statements if not isinstance(s, _Placeholder))
    whole = _merged(programs, kb)

    def resolved(statement: Statement) -> Iterator[Statement]:
        if not isinstance(statement, _Placeholder):
            yield statement
        elif statement.clause is not None:
            own = statement.program

            def is_own(predicate: Predicate) -> bool:
                if own.defines(predicate):
                    return own.replaces(predicate)
                return whole.defines(predicate) and _may_be(predicate)

            yield from statements_of(statement.clause, whole, is_own, context)

    builder = Builder()
    builder.extend(inner for statement in kb.statements for inner in resolved(statement))
    return kb.with_statements(builder.build().statements)


def _may_be(predicate: Predicate) -> bool:
    """Whether one file can define a predicate for another. None can replace a system predicate."""
    return home_of(getattr(predicate.name, "name", ""), predicate.arity) != SYSTEM


def _merged(programs: list[Program], kb: KnowledgeBase) -> Program:
    whole = Program(programs[0].source)
    for facts in kb.facts:
        table = whole.tables.setdefault(facts.predicate, Table(facts.predicate, facts.origin))
        table.rows.update(dict.fromkeys(facts.rows, 0))
    for program in programs:
        whole.declared |= program.declared
        whole.tabled |= set(program.clauses) if program.all_tabled else program.tabled
        for predicate, clauses in program.clauses.items():
            whole.clauses.setdefault(predicate, []).extend(clauses)
        for predicate, table in program.tables.items():
            if table.repeats and predicate in whole.tables:
                whole.tables[predicate].repeats = True
    # The rules of other languages give each answer once, as tabled ones do.
    concluded = {atom.predicate for rule in kb.rules for atom in concluded_atoms(rule.head)}
    whole.tabled |= concluded - whole.clauses.keys()
    return whole


def _warn_of_shared_privates(programs: list[Program], kb: KnowledgeBase, context: Context) -> None:
    modules = [program for program in programs if program.exports is not None]
    if not modules:
        return
    definitions = [(facts.predicate, facts.origin) for facts in kb.facts]
    definitions += ((a.predicate, r.origin) for r in kb.rules for a in concluded_atoms(r.head))
    for program in programs:
        definitions += ((p, clauses[0].origin) for p, clauses in program.clauses.items())
        definitions += ((p, table.origin) for p, table in program.tables.items())
    for module in modules:
        private = {*module.clauses, *module.tables} - (module.exports or set())
        for predicate, origin in definitions:
            elsewhere = origin.source is not module.source and not is_reserved(predicate.name)
            if elsewhere and predicate in private:
                private.remove(predicate)
                message = (
                    f"{predicate_text(predicate)} is private to the module in "
                    f"{module.source.name}, but here the two definitions are one predicate"
                )
                context.warn("prolog-private-predicate", message, origin, "rename one of them")
