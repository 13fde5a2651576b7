"""Writing a production system: its constructs as they are, and any logic as rules above them."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from fractions import Fraction

from sweethub.analysis.stratification import DependencyGraph, Through
from sweethub.analysis.type_inference.fixpoint import ValueFlow
from sweethub.analysis.type_inference.values import NOTHING, Kind, Values
from sweethub.jobs.context import Context
from sweethub.jobs.procedural import is_procedural
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Compound,
    Constraint,
    Expression,
    Facts,
    KnowledgeBase,
    Origin,
    Query,
    Rule,
    Source,
    Statement,
    Term,
    Var,
)
from sweethub.model.comments import comment_lines
from sweethub.model.origin import NOWHERE
from sweethub.model.procedural_code import walk
from sweethub.model.productions import (
    Assert,
    Command,
    Definition,
    Defrule,
    Execute,
    Production,
    all_actions,
    conditions,
)
from sweethub.model.traversal import atoms

from .conditions import NEVER, ConditionWriter, all_of
from .dialects import BATCH, EXACT_DECIMALS, HIGHEST_SALIENCE, HOW_TO_RUN, JESS, VIOLATION, Dialect
from .layout import AuthorsComments, Lines
from .operands import NoValueError, Operand
from .printing import Printer
from .productions import Host, Known
from .programs import Program, as_script, has_modules
from .queries import query_comment
from .spelling import InexpressibleError, Spelling
from .template_relations import by_position, find_templates

_LATER_DATA = Values(Kind.INTEGER | Kind.STRING | Kind.NAME)


def write_program(kb: KnowledgeBase, dialect: Dialect, context: Context) -> Iterator[str]:
    queries = list(kb.of_kind(Query))
    statements = _with_logic_as_productions(kb, context)
    kb = kb.with_statements(statement for statement, _ in statements)
    host = _Calls(kb, dialect)
    program = Program(kb, _Printer(kb, host.spelling), host)
    logical = {id(statement) for statement, is_logical in statements if is_logical}
    written: list[tuple[Origin, Lines]] = []
    is_batch = any(kb.of_kind(Command))
    for statement in as_script(program.statements) if is_batch else program.statements:
        context.check_time()
        try:
            host.start(statement)
            parts = program.written(statement, id(statement) in logical)
            written += [(statement.origin, lines) for _, lines in parts]
        except InexpressibleError as problem:
            context.lose(problem.code, problem.message, statement.origin, problem.remedy)
        if host.may_overflow:
            message = f"{dialect.name} wraps integers past {dialect.largest_integer:,} around"
            context.warn("clips-unbounded-integer", message, statement.origin)
    _warn_of_other_dialect(kb, dialect, context)
    yield f"{EXACT_DECIMALS}\n" if _has_decimals(kb, host.spelling) else ""
    use = BATCH if is_batch else HOW_TO_RUN
    yield f"; Written by sweethub. {dialect.name} rules: {use}.\n"
    yield comment_lines(kb.comment, ";")
    written[program.preamble : program.preamble] = [(NOWHERE, d) for d in program.declarations()]
    yield from _with_comments(written)
    yield from map(query_comment, queries)


def _with_comments(written: Sequence[tuple[Origin, Lines]]) -> Iterator[str]:
    left = Counter(origin.source for origin, _ in written)
    comments: dict[Source, AuthorsComments] = {s: AuthorsComments(s.outline.comments) for s in left}
    for origin, lines in written:
        left[origin.source] -= 1
        yield from comments[origin.source].among(lines, is_last=not left[origin.source])


def _with_logic_as_productions(kb: KnowledgeBase, context: Context) -> list[tuple[Statement, bool]]:
    """Each statement, and whether it was logic. Such a rule outranks all others, by its stratum."""
    statements = [
        Rule(Atom(VIOLATION), s.body, origin=s.origin) if isinstance(s, Constraint) else s
        for s in kb.statements
        if not isinstance(s, Query)
    ]
    graph = DependencyGraph(s for s in statements if isinstance(s, Rule))
    refused = {
        id(edge.rule): "recursion through naf" for edge in graph.recursion_through(Through.NAF)
    }
    for edge in graph.recursion_through(Through.POSITIVE)[:1]:
        message = "conclusions that support each other in a circle will outlast their premises"
        context.warn("clips-logical-cycle", message, edge.rule.origin, "`run` withdraws them")
    found: list[tuple[Statement, bool]] = []
    for rule in statements:
        if not isinstance(rule, Rule):
            found.append((rule, False))
        elif Aggregate in map(type, rule.body):
            message = "an aggregate cannot be written beside rules with state"
            context.lose(
                "unsupported-aggregates", message, rule.origin, "`sweethub run` can run it"
            )
        elif what := "modules" if has_modules(kb) else refused.get(id(rule)):
            message = f"logic cannot be written beside rules with state where there is {what}"
            context.lose("clips-unstratified", message, rule.origin, "`sweethub run` can run it")
        else:
            salience = HIGHEST_SALIENCE - graph.strata[rule.atom.predicate]
            asserting = (Assert(rule.atom),)
            found.append(
                (Production(None, rule.body, asserting, salience, origin=rule.origin), True)
            )
    return found


def _warn_of_other_dialect(kb: KnowledgeBase, dialect: Dialect, context: Context) -> None:
    """For a program whose order of firing shows."""
    other = "clips" if dialect is JESS else "jess"
    rule = next((r for r in kb.of_kind(Defrule) if r.origin.source.format == other), None)
    if rule and not is_procedural(kb):
        message = "CLIPS and Jess may fire rules of equal salience in another order"
        message += ", and Jess checks no slot and has integers of 32 bits" * (dialect is JESS)
        context.warn("conflict-resolution", message, rule.origin)


def _has_decimals(kb: KnowledgeBase, spelling: Spelling) -> bool:
    written = (d for d in kb.of_kind(Definition) if EXACT_DECIMALS in d.origin.source.text[:200])
    parts = walk(part for definition in written for part in definition.parts())
    if any(kb.of_kind(Defrule)):
        return any(isinstance(part, Fraction) for part in parts)
    return spelling.has_decimals or any(isinstance(part, Fraction) for part in parts)


class _Printer(Printer):
    """Beside defrules, which compute with floats, a decimal is a float. Otherwise it is exact."""

    def __init__(self, kb: KnowledgeBase, spelling: Spelling) -> None:
        super().__init__(spelling.dialect, has_modules(kb))
        self._spelling = None if any(kb.of_kind(Definition)) else spelling

    def constant(self, term: Term) -> str:
        return self._spelling.constant(term) if self._spelling else super().constant(term)


class _Calls(Host):
    """Built-ins as the engine's own functions, where those are exact."""

    def __init__(self, kb: KnowledgeBase, dialect: Dialect) -> None:
        self._is_mixed = any(kb.of_kind(Definition))
        logic = _without_retraction(kb)
        self._templates = find_templates(logic)
        logic = by_position(logic, self._templates)
        self.spelling = Spelling(logic, dialect)
        self._flow = ValueFlow(logic, marked=self.spelling.is_escaped)
        self._values: dict[Var, Values] = {}
        self.may_overflow = False

    def start(self, statement: Statement) -> None:
        self.may_overflow, self._values = False, {}
        if isinstance(statement, Production) and not self._is_mixed:
            matched = Rule(Atom(VIOLATION), tuple(atoms(conditions(statement))))
            [rule] = by_position(KnowledgeBase((matched,)), self._templates).rules
            self._values.update(self._flow.scope(rule.body))

    def _writer(self, known: Known) -> ConditionWriter:
        unknown = _LATER_DATA.join(Values(self.spelling.kinds))
        values = {v: self._values.get(v, NOTHING) for v in known}
        operands = {v: Operand(known[v], vs if vs.kinds else unknown) for v, vs in values.items()}
        return ConditionWriter(self.spelling, self._flow, operands, _refuse_term)

    def test(self, builtin: Builtin, known: Known) -> str:
        writer = self._writer(known)
        try:
            test = writer.test(builtin)
        except NoValueError:
            return NEVER
        self.may_overflow |= writer.may_overflow
        return all_of([*writer.guards, test])

    def value(self, expression: Expression, known: Known) -> tuple[str, list[str]]:
        writer = self._writer(known)
        try:
            text = writer.operand(expression).text
        except NoValueError:
            return "0", [NEVER]
        self.may_overflow |= writer.may_overflow
        return text, writer.guards

    def execute(self, action: Execute, args: list[str]) -> str:
        message = f"{self.spelling.dialect.name} cannot call the procedure {action.procedure}"
        raise InexpressibleError("unsupported-effectors", message)

    def halt(self) -> str:
        return "(halt)"


def _refuse_term(term: Compound) -> Operand:
    raise InexpressibleError("clips-function-term", f"a production rule cannot build {term}")


def _without_retraction(kb: KnowledgeBase) -> KnowledgeBase:
    """Rules that conclude at least all that the productions ever assert, for type inference."""
    statements: list[Statement] = list(kb.of_kind(Facts))
    for production in kb.of_kind(Production):
        heads = [a.atom for a in all_actions(production.actions) if isinstance(a, Assert)]
        statements += [Rule(head, conditions(production)) for head in heads or [Atom(VIOLATION)]]
    return replace(kb, statements=tuple(statements))
