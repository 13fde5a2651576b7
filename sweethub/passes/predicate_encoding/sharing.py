"""Moving own tables into the shared one, so that conflicts and naf see every conclusion."""

from collections.abc import Callable, Iterator, Sequence, Set
from functools import cache

from sweethub.model import (
    Atom,
    Builtin,
    Effector,
    Facts,
    Predicate,
    Rule,
    Sensor,
    Statement,
    Var,
    encoding,
)
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.feature_detection import defined_predicates, table_to_share
from sweethub.model.formulas import disjoin
from sweethub.model.names import FreshVariables
from sweethub.model.traversal import label_of, statement_variables
from sweethub.model.unification import unify
from sweethub.model.vocabulary import OVERRIDES

from ..rewriting import (
    heads,
    instantiate,
    map_all_atoms,
    move_facts,
    overlap,
    renamed_apart,
    with_conditions,
    with_heads,
)
from .scheme import EncodingScheme


def pinned_predicates(statements: Sequence[Statement]) -> list[Predicate]:
    """The predicates that keep their own table, because something else knows them by name."""
    pinned = [
        s.predicate._replace(neg=False) for s in statements if isinstance(s, Sensor | Effector)
    ]
    if any(label_of(statement) is not None for statement in statements):
        pinned.append(Predicate(OVERRIDES, 2))
    return list(dict.fromkeys(pinned))


def share(
    statements: Sequence[Statement], scheme: EncodingScheme, pinned: Sequence[Predicate]
) -> list[Statement]:
    """Open heads as atoms of their shared tables, and with them all that they can conclude."""
    open_heads = scheme.open_heads(statements)
    for predicate in pinned if open_heads else ():
        statements = [part for s in statements for part in _set_apart(s, predicate, scheme)]
    statements = [with_heads(s, [scheme.as_shared(h) or h for h in heads(s)]) for s in statements]
    defined = defined_predicates(statements)
    if (
        scheme.shared_names.isdisjoint(encoding.with_sign(p).name for p in defined)
        and not open_heads
    ):
        return statements

    def is_reached(predicate: Predicate, shared: Atom) -> bool:
        return shared.name in scheme.shared_names and (
            any(overlap(head, shared) for head in open_heads)
            or table_to_share(predicate, defined) is not None
        )

    return share_tables(statements, is_reached, set(pinned))


def share_tables(
    statements: Sequence[Statement],
    chosen: Callable[[Predicate, Atom], bool],
    pinned: Set[Predicate],
) -> list[Statement]:
    """Move each own table that is ``chosen``, given it and its most general shared atom."""

    @cache
    def moves(predicate: Predicate) -> bool:
        shared = encoding.shared_atom(encoding.general_atom(predicate))
        if shared is None or predicate._replace(neg=False) in pinned:
            return False
        return chosen(predicate, shared)

    def move_atom(atom: Atom) -> Atom:
        return (moves(atom.predicate) and encoding.shared_atom(atom)) or atom

    def move(statement: Statement) -> Statement:
        if not isinstance(statement, Facts):
            return map_all_atoms(statement, move_atom)
        general = encoding.general_atom(statement.predicate)
        return move_facts(statement, general.args, move_atom(general))

    return list(map(move, statements))


def _set_apart(
    statement: Statement, pinned: Predicate, scheme: EncodingScheme
) -> Iterator[Statement]:
    """The instances of an open statement that speak of a pinned predicate, and what is left."""
    pattern = encoding.shared_atom(encoding.general_atom(pinned))
    for head in heads(statement):
        shared = scheme.as_shared(head)
        if pattern is None or shared is None or not overlap(pattern, shared):
            continue
        apart = renamed_apart(pattern, FreshVariables(statement_variables(statement)))
        for instance in scheme.settle(instantiate(statement, unify(apart.args, shared.args) or {})):
            yield from _set_apart(instance, pinned, scheme)
        if isinstance(statement, Rule):
            pairs = zip(shared.args, apart.args, strict=True)
            differences = [(a, b) for a, b in pairs if a != b and not isinstance(b, Var)]
            other = disjoin(Builtin(DIFFERENT, pair) for pair in differences)
            statement = with_conditions(statement, (other,))
    yield statement
