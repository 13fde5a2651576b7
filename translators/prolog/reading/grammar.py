"""Definite clause grammars as ordinary clauses."""

from sweethub.model import Term, Var
from sweethub.model.names import FreshVariables
from sweethub.model.terms import NIL, is_list_cell, make_list, split_list

from .program import arguments, build, conjunction, extended, indicator_of, operands


def grammar_rule(head: Term, body: Term, fresh: FreshVariables) -> tuple[Term, Term]:
    """The head and body of the clause that ``head --> body`` stands for."""
    start, end = fresh("S0"), fresh("S")
    if indicator_of(head) == (",", 2):  # the terminals after the comma are pushed back
        (head, pushed), middle = arguments(head), fresh("S")
        goals = [phrase(body, start, middle, fresh), phrase(pushed, end, middle, fresh)]
        return extended(head, (start, end)), conjunction(goals)
    return extended(head, (start, end)), phrase(body, start, end, fresh)


def phrase(body: Term, start: Term, end: Term, fresh: FreshVariables) -> Term:
    """The goal that ``body`` describes the list ``start`` up to its tail ``end``."""
    if isinstance(body, str):
        body = make_list(map(ord, body))
    if body is NIL or is_list_cell(body):
        return build("=", start, make_list(split_list(body)[0], end))
    if isinstance(body, Var):
        return build("phrase", body, start, end)
    args = arguments(body)
    match indicator_of(body):
        case (",", 2):
            return _sequence(operands(body, ","), start, end, fresh)
        case (";" | "|", 2):
            return build(";", *(phrase(arg, start, end, fresh) for arg in args))
        case ("->", 2):
            middle = fresh("S")
            condition = phrase(args[0], start, middle, fresh)
            return build("->", condition, phrase(args[1], middle, end, fresh))
        case ("\\+", 1):
            absent = build("\\+", phrase(args[0], start, fresh(), fresh))
            return build(",", absent, build("=", start, end))
        case ("{}", 1) | ("!", 0):
            return build(",", args[0] if args else body, build("=", start, end))
    return extended(body, (start, end))


def _sequence(parts: list[Term], start: Term, end: Term, fresh: FreshVariables) -> Term:
    places = [start, *(fresh("S") for _ in parts[1:]), end]
    return conjunction([phrase(p, places[i], places[i + 1], fresh) for i, p in enumerate(parts)])
