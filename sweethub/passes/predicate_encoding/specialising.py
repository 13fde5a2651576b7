"""Copying an open rule for each name that plain facts, or a list in the rule, can give it.

``?P(?Y,?X) :- symmetric(?P), ?P(?X,?Y)`` becomes one ordinary rule for each symmetric predicate.
That keeps every table apart, and a stratified program stratified. The condition stays in each copy,
so a fact that is defeated later still switches its copy off.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import cache

from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Exists,
    Facts,
    Forall,
    Mutex,
    Predicate,
    Row,
    Rule,
    Sensor,
    Statement,
    Term,
    Var,
    encoding,
)
from sweethub.model.terms import is_ground, split_list
from sweethub.model.traversal import atoms, body_of, subformulas

from ..rewriting import heads, instantiate, overlap
from .scheme import EncodingScheme, as_triple, name_variable

MOST_COPIES = 500  # of one rule; beyond that, one rule over a shared table is the better program


def specialise(
    statements: Sequence[Statement], scheme: EncodingScheme, opaque: Callable[[Predicate], bool]
) -> list[Statement]:
    """``opaque`` says which predicates a later pass may give more facts."""
    rows_of = _plain_facts(statements, scheme, opaque)
    result: list[Statement] = []
    for statement in statements:
        pending, made = [statement], 0
        while pending:
            current = pending.pop()
            copies = _copies(current, scheme, rows_of, MOST_COPIES - made)
            made += len(copies)
            if copies:
                pending += reversed(scheme.settle_all(copies))
            else:
                result.append(current)
    return result


def _plain_facts(
    statements: Sequence[Statement], scheme: EncodingScheme, opaque: Callable[[Predicate], bool]
) -> Callable[[Predicate], list[Facts]]:
    """A function that gives a predicate's tables if nothing else can conclude it, else none."""
    tables: dict[Predicate, list[Facts]] = defaultdict(list)
    for statement in statements:
        if isinstance(statement, Facts):
            tables[statement.predicate].append(statement)
    rules = [statement for statement in statements if isinstance(statement, Rule)]
    derived = {rule.atom.predicate for rule in rules}
    derived.update(s.predicate for s in statements if isinstance(s, Sensor))
    open_heads = scheme.open_heads(rules)
    open_heads += filter(None, [as_triple(head) for head in open_heads if name_variable(head)])

    @cache
    def rows_of(predicate: Predicate) -> list[Facts]:
        shared = encoding.shared_atom(encoding.general_atom(predicate))
        if predicate in derived or opaque(predicate):
            return []
        if shared and any(overlap(head, shared) for head in open_heads):
            return []
        return tables.get(predicate, [])

    return rows_of


def _copies(
    statement: Statement,
    scheme: EncodingScheme,
    rows_of: Callable[[Predicate], list[Facts]],
    most: int,
) -> list[Statement]:
    wanted = _name_variables(statement, scheme) if isinstance(statement, Rule | Mutex) else set()
    for condition in body_of(statement) if wanted else ():
        if isinstance(condition, Builtin):
            for variable, listed in _listed_names(condition, wanted):
                if 0 < len(listed) <= most:
                    return [instantiate(statement, {variable: name}) for name in listed]
        if not isinstance(condition, Atom):
            continue
        bound = list(dict.fromkeys(v for v in condition.args if isinstance(v, Var) and v in wanted))
        values: dict[Row, None] = {}
        for value in _values(condition, bound, rows_of(condition.predicate)) if bound else ():
            values[value] = None
            if len(values) > most:
                break
        if 0 < len(values) <= most:
            return [instantiate(statement, dict(zip(bound, row, strict=True))) for row in values]
    return []


def _listed_names(condition: Builtin, wanted: set[Var]) -> Iterator[tuple[Var, list[Term]]]:
    """The names that ``member(?P, [p, q])`` gives a variable."""
    match condition.args:
        case (Var() as variable, Compound(ground=True) as names) if variable in wanted:
            if condition.relation.name == "member":
                yield variable, list(dict.fromkeys(split_list(names)[0]))


def _name_variables(statement: Statement, scheme: EncodingScheme) -> set[Var]:
    body = body_of(statement)
    shared = filter(None, map(scheme.as_shared, (*heads(statement), *atoms(body))))
    found = set(filter(None, map(name_variable, shared)))
    for formula in subformulas(body) if found else ():
        if isinstance(formula, Exists | Forall):
            found -= set(formula.variables)
    return found


def _values(condition: Atom, variables: list[Var], tables: list[Facts]) -> Iterator[Row]:
    columns = [condition.args.index(variable) for variable in variables]
    given = [(i, arg) for i, arg in enumerate(condition.args) if is_ground(arg)]
    for facts in tables:
        for row in facts.rows:
            if all(row[i] == arg for i, arg in given):
                yield tuple([row[i] for i in columns])
