"""Equals replace equals in the arguments of conclusions."""

from collections.abc import Iterator, Sequence, Set
from dataclasses import replace

from sweethub.model import (
    Atom,
    Facts,
    Origin,
    Predicate,
    Rule,
    Sensor,
    Statement,
    Var,
    encoding,
)
from sweethub.model import vocabulary as names
from sweethub.model.names import FreshVariables, digest, helper_name, stem
from sweethub.model.notation import predicate_text, term_text
from sweethub.model.traversal import term_variables

from ..background_rules import background_origin
from ..rewriting import body_atoms, head_atoms
from ..strictness import opposed_heads
from .affected_arguments import AffectedArguments
from .helpers import EQUAL, LINK, STATED, is_untouched


def opposed_predicates(statements: Sequence[Statement]) -> set[Predicate]:
    """The predicates, without their signs, whose rules can be in conflict."""
    return {head.predicate._replace(neg=False) for head in opposed_heads(statements)}


def through_candidates(
    statements: Sequence[Statement], opposed: Set[Predicate], reach: AffectedArguments
) -> Iterator[Statement]:
    """Put a helper between each rule that can be in conflict and its head.

    Equals are then replaced in the helper, before the conflict, and so under the rule's own label.
    """
    for statement in statements:
        if not isinstance(statement, Rule | Facts):
            yield statement
            continue
        (head,) = head_atoms(statement)
        predicate = head.predicate
        if (
            predicate._replace(neg=False) not in opposed
            or predicate.name is names.EQUAL
            or not reach.columns(predicate)
        ):
            yield statement
            continue
        label, defeater = statement.label, isinstance(statement, Rule) and statement.defeater
        key = f"{predicate_text(predicate)} {label is None or term_text(label)} {defeater}"
        name = helper_name("supports", stem(predicate.name), digest(key))
        in_label = () if label is None else tuple(term_variables([label]))
        if isinstance(statement, Facts):
            yield replace(statement, predicate=Predicate(name, predicate.arity), label=None)
        else:
            yield Rule(Atom(name, head.args + in_label), statement.body, origin=statement.origin)
        fresh = FreshVariables(in_label)
        args = tuple(fresh("X") for _ in head.args)
        body = (Atom(name, args + in_label),)
        yield Rule(predicate.atom(args), body, label, defeater, statement.origin)


def replacement_rules(
    statements: Sequence[Statement], opposed: Set[Predicate], reach: AffectedArguments
) -> Iterator[Rule]:
    origins: dict[Predicate, Origin] = {}
    for statement in statements:
        if isinstance(statement, Rule | Facts | Sensor):
            own = statement.atom if isinstance(statement, Rule) else statement
            origins.setdefault(own.predicate, statement.origin)
    for statement in statements if reach.is_open else ():
        for atom in body_atoms([statement]):
            if atom.name is not names.EQUAL and not names.is_helper(atom.name):
                origins.setdefault(atom.predicate, statement.origin)
    # A helper that nothing reads holds a goal's answers, which should be what its body says.
    read = {atom.predicate for atom in body_atoms(statements)}
    for predicate, origin in origins.items():
        if names.is_helper(predicate.name) and predicate not in read:
            continue
        positive = predicate._replace(neg=False)
        if (
            positive not in opposed
            and positive not in (EQUAL, STATED)
            and not is_untouched(positive)
        ):
            yield from (replacement(predicate, i, origin) for i in reach.columns(predicate))


def replacement(predicate: Predicate, column: int, origin: Origin) -> Rule:
    known = encoding.general_atom(predicate)
    equal = Var("Equal")
    head = predicate.atom((*known.args[:column], equal, *known.args[column + 1 :]))
    origin = background_origin(origin, "equals may replace equals")
    return Rule(head, (LINK.atom((equal, known.args[column])), known), origin=origin)
