"""Writing a Prolog program as its clauses, in their own order and with their author's layout.

The text is printed from the terms that were read and checked. Of the input, only comments and
white space are copied.
"""

import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence, Set
from dataclasses import replace
from functools import cache
from itertools import groupby

from sweethub.model import (
    Axiom,
    Facts,
    Iri,
    KnowledgeBase,
    Origin,
    Predicate,
    Row,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.comments import ending, heading
from sweethub.model.names import FreshVariables, is_anonymous
from sweethub.model.origin import NOWHERE
from sweethub.model.records import record
from sweethub.model.terms import make_list, term_depth
from sweethub.model.traversal import subterms, term_variables
from sweethub.passes.layout import with_layout

from ...common.styling import StyledComments
from .. import names
from ..predicates import Indicator
from ..syntax.operator_notation import ARGUMENT, Notation
from ..syntax.operators import MOST, Operators
from ..syntax.printer import atom_text, call_text
from ..syntax.tokens import LEXER
from ..writing.layout import declaration
from .database import Database
from .declarations import ON_PREDICATES, Declarations, operators_in
from .goals import CONTROL
from .obstacles import is_prologs
from .program import (
    TRUE_GOAL,
    Clause,
    arguments,
    build,
    indicator_of,
    operands,
    predicate_of,
    unqualified,
)
from .tabled_negation import with_tnot

_HEADER = "% Written by sweethub for SWI-Prolog 9, with the clauses in their own order.\n"
_UNDEFINED = "% Some answers may be undefined: call_delays(Goal, true) gives the true ones alone.\n"
_WIDTH = 80
_DEEPEST, _LONGEST = 100, 4_000  # of a clause that is laid out as its author had it
_NECKS = ((":-", 2), ("-->", 2), ("=>", 2))
_BRANCHING = ((";", 2), ("->", 2), ("*->", 2))
_VARIABLE = re.compile(r"[A-Z_][A-Za-z0-9_]*")


@record(kw_only=True)
class _Item(Axiom):
    """Stands for a clause or a directive while those are put in order and get their comments."""

    term: Term
    defines: Indicator | None = None
    bracketed: Container[Term] | None = None  # if the term is just as its author wrote it


def listing(
    database: Database,
    goals: list[Clause],
    start_up: list[Clause],
    three_valued: Set[Predicate] = frozenset(),
) -> Iterator[str]:
    """``goals`` are the queries and constraints. What is ``three_valued`` gets tabled negation."""
    defined = [p for p in _in_order(database) if database.has_clauses(p) or database.rows(p)]
    declarations = Declarations(database)
    items: list[Statement] = [_item(build(":-", d.body), d.origin) for d in declarations.kept]
    items += (item for p in defined for item in _procedure(p, database, three_valued))
    items += (_item(_as_rule(goal), goal.origin) for goal in goals)
    is_alone = len(database.programs) == 1  # otherwise a goal waits until all is defined
    items += (_item(build(":-", d.body), d.origin if is_alone else NOWHERE) for d in start_up)
    files = tuple(_item(TRUE_GOAL, Origin(program.source)) for program in database.programs)
    kb = with_layout(KnowledgeBase(files), KnowledgeBase(tuple(items)), "prolog")

    added = "".join(_added(database, defined, declarations, kb, three_valued))
    texts = list(_texts(kb, database))
    # A module's header must come before all else.
    place = int(declarations.is_module)
    body = "".join([*texts[:place], added and "\n" * place + added + "\n", *texts[place:]])
    top, body = heading(kb, "%"), body + ending(kb, "%")
    yield _HEADER + _UNDEFINED * bool(three_valued)
    yield ":- encoding(utf8).\n" * (not (top + body).isascii()) + "\n" + top
    yield body.replace(added + "\n\n", added + "\n", 1) if added else body


def _item(term: Term, origin: Origin, bracketed: Container[Term] | None = None) -> _Item:
    indicator = indicator_of(term)
    head = unqualified(arguments(term)[0]) if indicator in _NECKS else term
    name, arity = indicator_of(head) or ("", 0)
    defines = None if indicator == (":-", 1) else (name, arity + 2 * (indicator == ("-->", 2)))
    return _Item("", "", origin, term=term, defines=defines, bracketed=bracketed)


def _procedure(
    predicate: Predicate, database: Database, three_valued: Set[Predicate]
) -> Iterator[Statement]:
    """Each clause is placed after the one before it, so that sorting by place keeps their order."""
    tables = [p.tables[predicate] for p in database.programs if predicate in p.tables]
    size = sum(len(table.rows) for table in tables)
    if not database.has_clauses(predicate) and size == len(database.rows(predicate)):
        for table in tables:
            yield Facts(predicate, tuple(table.rows), None, table.origin, [*table.rows.values()])
        return
    name, previous = _functor(predicate, database), NOWHERE
    for clause in database.procedure(predicate):
        origin, term = clause.origin, unqualified(clause.parsed.term)
        if clause.from_table:
            origin, term = _place_of_fact(origin, name, previous), build(name, *arguments(term))
        is_as_written = term is clause.parsed.term and origin.source.format == "prolog"
        if predicate in three_valued and not clause.from_table:
            term = unqualified(with_tnot(clause, three_valued) or term)
        yield _item(term, origin, clause.parsed.bracketed if is_as_written else None)
        previous = origin


def _place_of_fact(origin: Origin, name: str, previous: Origin) -> Origin:
    """Only a fact's line is recorded, and a fact that is repeated has that of the first."""
    if origin.source is not previous.source:
        previous = Origin(origin.source)
    if origin.line < previous.line or not origin.source.outline.find:
        return previous
    start = previous.column if origin.line == previous.line else 0
    found = origin.source.outline.line_text(origin.line).find(name, start)
    return replace(origin, column=max(found + 1, start))


def _texts(kb: KnowledgeBase, database: Database) -> Iterator[str]:
    comments, operators = StyledComments("%", LEXER, own="prolog"), Operators()
    previous = None
    for item in kb.statements:
        if isinstance(item, Facts):
            text = _facts(_functor(item.predicate, database), item.rows, operators)
        else:
            assert isinstance(item, _Item)
            for operator in () if item.defines else operators_in(arguments(item.term)[0]):
                operators.declare(*operator)
            text = _on_one_line(item, operators) or _clause(item.term, operators)
        yield comments.around(item.origin, text, is_apart=_defined_by(item, database) != previous)
        previous = _defined_by(item, database)


def _facts(name: str, rows: Sequence[Row], operators: Operators) -> str:
    notation = Notation({}, operators=operators)
    if name in operators:
        return "".join(_ended(notation.term(build(name, *row))) for row in rows)
    functor, text = atom_text(name), cache(notation.term)
    return "".join([call_text(functor, map(text, row)) + ".\n" for row in rows])


def _defined_by(item: Statement, database: Database) -> Indicator | None:
    if isinstance(item, Facts):
        return _functor(item.predicate, database), item.predicate.arity
    return item.defines if isinstance(item, _Item) else None


def _added(
    database: Database,
    defined: list[Predicate],
    own: Declarations,
    kb: KnowledgeBase,
    three_valued: Set[Predicate],
) -> Iterator[str]:
    """The declarations that the program needs beside those of its author."""
    # A module finds in user what it does not define itself.
    undefined = [
        "user:" * (own.is_module and p not in database.declared) + _indicator(p, database)
        for p in _undefined(database, set(defined))
        if p not in own.named["dynamic"]
    ]
    if undefined:
        yield declaration("dynamic", undefined) + "\n"
    for predicate in (p for p in defined if p not in own.named["table"]):
        if mode := database.modes.get(predicate):
            yield f":- table {mode.declaration(_name(predicate, database), predicate.arity)}.\n"
        elif any(predicate in group for group in (database.tabled, database.looping, three_valued)):
            yield f":- table {_indicator(predicate, database)}.\n"
    heads = filter(None, (_defined_by(item, database) for item in kb.statements))
    for (name, arity), runs in Counter(head for head, _ in groupby(heads)).items():
        if runs > 1 and predicate_of((name, arity)) not in own.named["discontiguous"]:
            yield f":- discontiguous {atom_text(name)}/{arity}.\n"


def _in_order(database: Database) -> list[Predicate]:
    found = []
    for entry in (entry for program in database.programs for entry in program.entries):
        if not isinstance(entry, Clause):
            found.append(entry.predicate)
        elif entry.head is not None and (indicator := indicator_of(entry.head)):
            found.append(predicate_of(indicator))
    return list(dict.fromkeys([*found, *database.tables]))


def _undefined(database: Database, defined: set[Predicate]) -> list[Predicate]:
    """Prolog would raise an error for a call of these, which here have no answers."""
    called = (indicator_of(goal) for caller in database.clauses for goal in database.goals(caller))
    own = (i for i in called if i and (database.is_own(i) or not (is_prologs(i) or i in CONTROL)))
    declared = sorted(database.declared, key=str)
    wanted = dict.fromkeys([*map(predicate_of, own), *declared])
    return [p for p in wanted if p not in defined]


def _functor(predicate: Predicate, database: Database) -> str:
    name = predicate.name
    if isinstance(name, Symbol) and database.is_own((name.name, predicate.arity)):
        return name.name
    assert isinstance(name, Symbol | Iri)
    return names.predicate_atom(name, predicate.arity)


def _name(predicate: Predicate, database: Database) -> str:
    return atom_text(_functor(predicate, database))


def _indicator(predicate: Predicate, database: Database) -> str:
    return f"{_name(predicate, database)}/{predicate.arity}"


def _as_rule(goal: Clause) -> Term:
    """A query or a constraint as the writer spells it, so that loading runs neither."""
    if goal.head is None:
        named = [v for v in term_variables([goal.body]) if not v.name.startswith("_")]
        head = build(names.QUERY, make_list(build("=", Symbol(v.name), v) for v in named))
    else:
        head = goal.head if arguments(goal.head) else Symbol(names.CONSTRAINT)
    return build(":-", head, goal.body)


def _notation(clause: Term, operators: Operators, bracketed: Container[Term] = ()) -> Notation:
    """Variables keep their names, wherever Prolog can read those."""
    uses = Counter(term for term in subterms([clause]) if isinstance(term, Var))
    fresh = FreshVariables(uses)
    spelled = {}
    for variable, count in uses.items():
        if _VARIABLE.fullmatch(variable.name) and not is_anonymous(variable):
            spelled[variable] = variable.name
        else:
            spelled[variable] = "_" if count == 1 else fresh("V").name
    return Notation(spelled, operators=operators, bracketed=bracketed)


def _on_one_line(item: _Item, operators: Operators) -> str:
    """With its author's brackets, to get the author's line breaks too. Nothing, if it is long."""
    if item.bracketed is None or term_depth(item.term) > _DEEPEST:
        return ""
    text = _ended(_notation(item.term, operators, item.bracketed).term(item.term, MOST))
    return text if len(text) <= _LONGEST else ""


def _clause(clause: Term, operators: Operators) -> str:
    notation, indicator = _notation(clause, operators), indicator_of(clause)
    if indicator == (":-", 1):
        return _ended(f":- {_directive(arguments(clause)[0], notation)}")
    if indicator is None or indicator not in _NECKS:
        return _ended(notation.term(clause))
    head, body = arguments(clause)
    start = notation.term(unqualified(head), ARGUMENT + 1)
    if body is TRUE_GOAL and indicator == (":-", 2):
        return _ended(start)
    goals = operands(body, ",")
    line = f"{start} {indicator[0]} {', '.join(map(notation.term, goals))}"
    if len(line) >= _WIDTH:
        line = f"{start} {indicator[0]}\n    {_body(body, notation, ' ' * 4)}"
    return _ended(line)


def _directive(goal: Term, notation: Notation) -> str:
    name, arity = indicator_of(goal) or ("", 0)
    if name in ON_PREDICATES and arity == 1:
        return f"{name} {', '.join(map(notation.term, operands(arguments(goal)[0], ',')))}"
    return notation.term(goal, ARGUMENT + 1)


def _ended(line: str) -> str:
    return line + (".\n" if line[-1].isalnum() or line[-1] in ")]}!'\"_" else " .\n")


def _body(body: Term, notation: Notation, margin: str) -> str:
    return f",\n{margin}".join(_goal(goal, notation, margin) for goal in operands(body, ","))


def _goal(goal: Term, notation: Notation, margin: str) -> str:
    if indicator_of(goal) not in _BRANCHING:
        return notation.term(goal)
    lines, sign, inner = [], "(", margin + " " * 4
    rest: Term | None = goal
    while rest is not None:
        branch, rest = arguments(rest) if indicator_of(rest) == (";", 2) else (rest, None)
        arrow, _ = indicator = indicator_of(branch) or ("", 0)
        parts = arguments(branch) if indicator in _BRANCHING[1:] else (branch,)
        for mark, part in zip((sign, arrow), parts, strict=False):
            lines.append(f"{mark:4}{_body(part, notation, inner)}")
        sign = ";"
    return f"\n{margin}".join([*lines, ")"])
