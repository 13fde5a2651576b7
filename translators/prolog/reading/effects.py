"""What a program does besides concluding: the goals that print, and the directives that run."""

from collections.abc import Iterator

from sweethub.model import Symbol, Term
from sweethub.model.errors import Diagnostic

from .database import Database
from .goals import goals_in
from .obstacles import HALT, is_output, is_prologs, obstacles_in
from .program import Clause, Program, RefusalError, arguments, conjunction, indicator_of, operands

_STARTERS = (("initialization", 1), ("initialization", 2))


def goal_of(directive: Clause) -> Term:
    """What a directive runs, now or once the file is loaded."""
    goals = operands(directive.body, ",")
    return conjunction([arguments(g)[0] if indicator_of(g) in _STARTERS else g for g in goals])


def entry_points(database: Database) -> set[Term]:
    """The goals without arguments that directives run. Only these may end in halt/0."""
    directives = (directive for program in database.programs for directive in program.start_up)
    goals = (goal for d in directives for goal, _ in goals_in(goal_of(d), database.is_own))
    return {goal for goal in goals if isinstance(goal, Symbol)}


def obstacles_to(directive: Clause, database: Database) -> Iterator[RefusalError]:
    goal = goal_of(directive)
    for error in obstacles_in(goal, database.is_own, may_halt=True):
        yield RefusalError("prolog-directive", f"this directive would run code: {error}", error.at)
    for inner, written in goals_in(goal, database.is_own):
        indicator = indicator_of(inner)
        if indicator and not (database.is_own(indicator) or is_prologs(indicator)):
            name, arity = indicator
            message = f"this directive would run {name}/{arity}, which the program does not define"
            yield RefusalError("prolog-directive", message, written, "ask a query with ?-")


def effects_of(program: Program, clauses: list[Clause], database: Database) -> Diagnostic | None:
    """The one warning for a file, at the first goal or directive that it is about."""
    printing = [
        (clause, written, indicator)
        for clause in clauses
        for goal, written in goals_in(clause.body, database.is_own)
        if (indicator := indicator_of(goal)) and not database.is_own(indicator)
        if is_output(goal) or indicator in HALT
    ]
    names = list(dict.fromkeys(f"{name}/{arity}" for _, _, (name, arity) in printing))
    parts = []
    if names:
        verbs = "succeed and do nothing" if names[1:] else "succeeds and does nothing"
        parts.append(f"{', '.join(names)} {verbs} here")
    if program.start_up:
        parts.append(f"the directive{'s are' if program.start_up[1:] else ' is'} not run")
    if not parts:
        return None
    origin = printing[0][0].origin_of(printing[0][1]) if printing else program.start_up[0].origin
    remedy = "ask for what would be printed with `sweethub query`"
    return Diagnostic("prolog-output", ", and ".join(parts), origin, remedy, "warning")
