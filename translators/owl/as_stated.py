"""What reading an ontology took apart or set aside, for writing it as its author stated it."""

from collections.abc import Hashable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations

from sweethub.model import (
    Atom,
    Axiom,
    Constraint,
    Facts,
    KnowledgeBase,
    Origin,
    Predicate,
    Row,
    Rule,
    Statement,
    Term,
    Var,
)
from sweethub.model.origin import Role
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import is_helper, is_web_name

from .functional import axiom_text
from .structure import make
from .vocabulary import DECLARATIONS, DIFFERENT_FROM

Declared = dict[tuple[str, Term], None]

_KINDS = {Predicate(class_, 1): kind for kind, class_ in DECLARATIONS.items()}
_DISJOINT = ("DisjointClasses", "DisjointObjectProperties", "DisjointDataProperties")
_DIFFERENT = "DifferentIndividuals"


def declared_kinds(kb: KnowledgeBase) -> Declared:
    """The declarations of the files that were read, in their order."""
    tables = (facts for source in kb.sources for schema in source.schemas for facts in schema())
    return {
        (_KINDS[facts.predicate], name): None
        for facts in tables
        if facts.predicate in _KINDS
        for (name,) in facts.rows
        if is_web_name(name)
    }


def with_whole_lists(kb: KnowledgeBase) -> KnowledgeBase:
    """A list of disjoint classes or different individuals is one axiom again, and not its pairs."""
    groups: dict[Hashable, list[Statement]] = {}
    for statement in kb.statements:
        origin = statement.origin
        is_listed = Role.AXIOM in origin.roles and origin.cited.startswith((*_DISJOINT, _DIFFERENT))
        if is_listed and not _states_differences(statement):
            groups.setdefault((origin.source, origin.line, origin.cited), []).append(statement)
    apart = {frozenset(pair) for group in groups.values() for s in group if (pair := _pair(s))}
    whole: dict[int, list[Statement]] = {}
    for first, *rest in groups.values():
        kind = first.origin.cited.partition("(")[0]
        pairs = list(map(_pair, (first, *rest)))
        if members := _numbered([first, *rest]) or _all_apart(pairs, apart):
            whole |= {id(statement): [] for statement in rest}
            whole[id(first)] = [_axiom(kind, members, first.origin)]
    differences = [facts for facts in kb.facts if _states_differences(facts)]
    different = {frozenset(row) for facts in differences for row in facts.rows}
    whole |= {id(facts): list(_with_lists(facts, different)) for facts in differences}
    return kb.with_statements(part for s in kb.statements for part in whole.get(id(s), [s]))


def _states_differences(statement: Statement) -> bool:
    return isinstance(statement, Facts) and statement.predicate == Predicate(DIFFERENT_FROM, 2)


def _axiom(kind: str, members: Iterable[Term], origin: Origin) -> Axiom:
    return Axiom(axiom_text(make(kind, *members)), "", origin, is_exact=True)


def _pair(statement: Statement) -> Row:
    """The two classes or properties that a constraint keeps apart, or nothing."""
    match statement:
        case Constraint((Atom(neg=False) as one, Atom(neg=False) as other)):
            is_general = all(isinstance(arg, Var) for arg in one.args)
            if is_general and one.args == other.args and len(set(one.args)) == len(one.args):
                return one.name, other.name
    return ()


def _all_apart(pairs: Sequence[Row], apart: set[frozenset[Term]]) -> list[Term]:
    """The members of these pairs, if they are over two and each two of them are ``apart``."""
    members = list(dict.fromkeys(name for pair in pairs for name in pair))
    is_plain = all(len(set(pair)) == 2 for pair in pairs) and all(map(is_web_name, members))
    are_apart = (frozenset(pair) in apart for pair in combinations(members, 2))
    return members if is_plain and len(members) > 2 and all(are_apart) else []


def _numbered(group: list[Statement]) -> list[Term]:
    """The members of a list that was too long for pairs, to each of which a helper gave a place."""
    members: list[Term] = []
    tests = 0
    for statement in group:
        match statement:
            case Facts(predicate, rows) if is_helper(predicate.name):
                members += (name for name, _ in rows)
            case Rule(Atom(helper, (x, int())), (Atom(name, (y,)),)) if (
                is_helper(helper) and x == y
            ):
                members.append(name)
            case Rule() | Constraint() if any(is_helper(a.name) for a in atoms(statement.body)):
                tests += 1
            case _:
                return []
    is_plain = all(map(is_web_name, members)) and len(set(members)) == len(members)
    return members if tests == 1 and is_plain and len(members) > 2 else []


def _with_lists(facts: Facts, different: set[frozenset[Term]]) -> Iterator[Statement]:
    left: list[int] = []
    for indices in _runs(facts):
        if members := _all_apart([facts.rows[index] for index in indices], different):
            yield _axiom(_DIFFERENT, members, _origin_of(facts, indices[0]))
        else:
            left += indices
    if len(left) == len(facts.rows):
        yield facts
    elif left:
        yield replace(facts.select(left), origin=_origin_of(facts, left[0]))


def _runs(facts: Facts) -> Iterator[list[int]]:
    """The pairs of one list come from one line, and each has a member of an earlier one."""
    run: list[int] = []
    members: set[Term] = set()
    for index, row in enumerate(facts.rows):
        is_on_new_line = facts.lines and facts.lines[index] != facts.lines[index - 1]
        if run and (is_on_new_line or members.isdisjoint(row)):
            yield run
            run, members = [], set()
        run.append(index)
        members.update(row)
    yield run


def _origin_of(facts: Facts, index: int) -> Origin:
    """The comments of a table are those of its first row."""
    return replace(facts.origin_of(index), layout=None) if index else facts.origin
