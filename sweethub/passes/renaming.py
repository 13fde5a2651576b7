"""Giving predicates, functors and constants other names throughout a knowledge base."""

from collections.abc import Callable, Iterator
from dataclasses import replace

from sweethub.model import (
    Axiom,
    Constraint,
    Effector,
    Facts,
    Iri,
    Row,
    Rule,
    Sensor,
    Statement,
    Term,
)
from sweethub.model.traversal import (
    label_of,
    map_statement_terms,
    map_term,
    statement_terms,
    subterms,
)


def terms_in(statement: Statement) -> Iterator[Term]:
    """Every term with its parts, among them the names of predicates and the label."""
    if isinstance(statement, Facts | Sensor | Effector):
        yield statement.predicate.name
    if (label := label_of(statement)) is not None:
        yield from subterms([label])
    for rule in statement.rules if isinstance(statement, Axiom) else ():
        yield from terms_in(rule)
    if not isinstance(statement, Facts) or isinstance(statement.rows, tuple):
        yield from statement_terms(statement)  # rows that are left in their file stay there


def renamed(statement: Statement, new_name: Callable[[Term], Term]) -> Statement:
    """The statement itself, if none of its names changes."""
    changes = {term: new for term in terms_in(statement) if (new := new_name(term)) is not term}
    if not changes:
        return statement

    def change(term: Term) -> Term:
        return map_term(term, lambda part: changes.get(part, part))

    if isinstance(statement, Facts):
        statement = _with_changed_rows(statement, change)
    if isinstance(statement, Facts | Sensor | Effector):
        name = change(statement.predicate.name)
        return replace(statement, predicate=statement.predicate._replace(name=name))
    if isinstance(statement, Axiom):
        text = statement.text
        for old, new in changes.items():
            if isinstance(old, Iri) and isinstance(new, Iri):
                text = text.replace(f"<{old.text}>", f"<{new.text}>")
        rules = (map_statement_terms(rule, change) for rule in statement.rules)
        kept = tuple(rule for rule in rules if isinstance(rule, Rule | Constraint))
        return replace(statement, text=text, rules=kept)
    return map_statement_terms(statement, change)


def _with_changed_rows(facts: Facts, change: Callable[[Term], Term]) -> Facts:
    """Two rows may become one."""
    facts = replace(facts, label=None if facts.label is None else change(facts.label))
    if not isinstance(facts.rows, tuple):
        return facts
    places: dict[Row, int] = {}
    for place, row in enumerate(facts.rows):
        places.setdefault(tuple(map(change, row)), place)
    lines = [facts.lines[place] for place in places.values()] if facts.lines else ()
    return replace(facts, rows=tuple(places), lines=lines)
