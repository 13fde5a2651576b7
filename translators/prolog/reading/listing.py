"""Writing a Prolog program's clauses in their own order, where cuts and output depend on that.

The text is printed from the terms that were read and checked. None is copied from the input.
"""

import re
from collections import Counter
from collections.abc import Iterator

from sweethub.model import Predicate, Symbol, Term, Var
from sweethub.model.names import FreshVariables, is_anonymous
from sweethub.model.terms import make_list
from sweethub.model.traversal import subterms, term_variables

from .. import names
from ..syntax.operator_notation import ARGUMENT, Notation
from ..syntax.printer import atom_text, call_text, predicate_name
from .database import Database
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

_HEADER = """% Written by sweethub for SWI-Prolog 9, with the clauses in their own order.
:- encoding(utf8).
"""
_WIDTH = 80
_NECKS = ((":-", 2), ("-->", 2), ("=>", 2))
_BRANCHING = ((";", 2), ("->", 2), ("*->", 2))
_VARIABLE = re.compile(r"[A-Z_][A-Za-z0-9_]*")


def listing(database: Database, goals: list[Clause], start_up: list[Clause]) -> Iterator[str]:
    """``goals`` are the queries and constraints."""
    yield _HEADER
    defined = [p for p in _in_order(database) if database.has_clauses(p) or database.rows(p)]
    for predicate in _undefined(database, set(defined)):
        yield f":- dynamic {_indicator(predicate, database)}.\n"
    for predicate in defined:
        yield "\n"
        if mode := database.modes.get(predicate):
            yield f":- table {mode.declaration(_name(predicate, database), predicate.arity)}.\n"
        elif predicate in database.tabled or predicate in database.looping:
            yield f":- table {_indicator(predicate, database)}.\n"
        name, constants = _name(predicate, database), Notation({})
        for clause in database.procedure(predicate):
            if clause.from_table:
                yield call_text(name, map(constants.term, arguments(clause.parsed.term))) + ".\n"
            else:
                yield _clause(unqualified(clause.parsed.term))
    as_rules = sorted(map(_as_rule, goals), key=lambda rule: indicator_of(arguments(rule)[0]) or ())
    yield from ("\n" + _clause(rule) for rule in as_rules)
    for directive in start_up:
        yield f"\n:- {_notation(directive.body).term(directive.body, ARGUMENT + 1)}.\n"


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


def _name(predicate: Predicate, database: Database) -> str:
    name = predicate.name
    if isinstance(name, Symbol) and database.is_own((name.name, predicate.arity)):
        return atom_text(name.name)
    return predicate_name(predicate)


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


def _notation(clause: Term) -> Notation:
    """Variables keep their names, but for those of which Prolog would warn."""
    uses = Counter(term for term in subterms([clause]) if isinstance(term, Var))
    fresh = FreshVariables(uses)
    spelled = {}
    for variable, count in uses.items():
        if count == 1:
            name = "_" if is_anonymous(variable) else "_" + variable.name.lstrip("_")
        elif variable.name.startswith("_"):
            name = fresh(
                variable.name.lstrip("_").capitalize() if variable.name[1:2].isalpha() else "V"
            ).name
        else:
            name = variable.name
        taken = name != variable.name and count == 1 and Var(name) in uses
        spelled[variable] = (
            name
            if _VARIABLE.fullmatch(name) and not taken
            else "_"
            if count == 1
            else fresh("V").name
        )
    return Notation(spelled)


def _clause(clause: Term) -> str:
    notation, indicator = _notation(clause), indicator_of(clause)
    if indicator is None or indicator not in _NECKS:
        return notation.term(clause) + ".\n"
    head, body = arguments(clause)
    start = notation.term(unqualified(head), ARGUMENT + 1)
    if body is TRUE_GOAL and indicator == (":-", 2):
        return start + ".\n"
    goals = operands(body, ",")
    line = f"{start} {indicator[0]} {', '.join(map(notation.term, goals))}"
    if len(line) >= _WIDTH:
        line = f"{start} {indicator[0]}\n    {_body(body, notation, ' ' * 4)}"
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
