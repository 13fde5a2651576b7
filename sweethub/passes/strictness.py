"""What the language's own laws conclude from strict premises is strict.

A helper table holds the statements of one kind that are known strictly. Each law gets a twin that
reads those tables, adds to them, and concludes under the label ``strict``.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from sweethub.model import Atom, Facts, Iri, Mutex, Predicate, Rule, Statement, Var
from sweethub.model.encoding import general_atom
from sweethub.model.names import FreshVariables, helper_name, stem
from sweethub.model.traversal import atoms, label_of, statement_variables
from sweethub.model.unification import unify
from sweethub.model.vocabulary import MOLECULE_ARITIES, STRICT, is_helper

from .rewriting import head_atoms, instantiate, move_facts, overlap, renamed_apart

_TABLES = helper_name("strictly").text


def strictly(atom: Atom) -> Atom:
    """The literal is concluded by a strict rule, or by laws from such conclusions alone."""
    return Atom(helper_name("strictly", "neg_" * atom.neg + stem(atom.name)), atom.args)


def strict_literal(helper: Atom) -> Atom | None:
    """The inverse of `strictly`, which only molecules and equalities are given to."""
    literals = (Atom(name, helper.args, neg) for name in MOLECULE_ARITIES for neg in (False, True))
    return next((literal for literal in literals if strictly(literal) == helper), None)


def strict_twin(law: Rule) -> list[Rule]:
    """The law with its atoms, helpers apart, asked for `strictly`."""
    body = tuple(
        strictly(part) if isinstance(part, Atom) and not is_helper(part.name) else part
        for part in law.body
    )
    return [replace(law, head=strictly(law.atom), body=body), replace(law, body=body, label=STRICT)]


def may_be_strict(statement: Statement) -> bool:
    label = label_of(statement)
    concludes = isinstance(statement, Facts) or (
        isinstance(statement, Rule) and not statement.defeater
    )
    return concludes and (label is STRICT or isinstance(label, Var))


def strict_premises(
    statements: Iterable[Statement], premise: Atom, pattern: Atom, view: Callable[[Atom], Atom]
) -> Iterator[Statement]:
    """The strict statements whose head, seen through ``view``, fits ``pattern``, as ``premise``."""
    for statement in filter(may_be_strict, statements):
        head = view(head_atoms(statement)[0])
        if head.predicate != pattern.predicate:
            continue
        if isinstance(statement, Rule):
            yield from _as_premise(replace(statement, head=head), premise, pattern)
        elif isinstance(statement, Facts):
            columns = general_atom(statement.predicate).args
            for copy in _as_premise(Rule(head, label=STRICT), premise, pattern):
                if set(columns) <= set(statement_variables(copy)):
                    yield move_facts(replace(statement, label=None), columns, copy.atom)
                else:
                    yield from strict_premises(statement.as_rules(), premise, pattern, view)


def _as_premise(rule: Rule, premise: Atom, pattern: Atom) -> Iterator[Rule]:
    assert rule.label is not None
    fresh = FreshVariables(statement_variables(rule))
    both = renamed_apart(Atom(pattern.name, pattern.args + premise.args), fresh).args
    wanted, args = both[: len(pattern.args)], both[len(pattern.args) :]
    bindings = unify((*wanted, STRICT), (*rule.atom.args, rule.label))
    if bindings is not None:
        copy = replace(rule, head=strictly(replace(premise, args=args)), label=None)
        instance = instantiate(copy, bindings)
        assert isinstance(instance, Rule)
        yield instance


def opposed_heads(statements: Iterable[Statement]) -> list[Atom]:
    """The literals that a mutex names, or that something concludes under ``neg``."""
    return [
        head
        for statement in statements
        for head in head_atoms(statement)
        if head.neg or isinstance(statement, Mutex)
    ]


def effective(
    twins: Sequence[Rule], premises: Sequence[Statement], opposed: Sequence[Atom]
) -> list[Statement]:
    """Only the twins that can fire and can settle a conflict, with the premises that they read."""
    filled = {head_atoms(premise)[0].predicate for premise in premises}
    firing: list[Rule] = []
    while new := [r for r in twins if r not in firing and _tables_asked(r) <= filled]:
        firing += new
        filled.update(rule.atom.predicate for rule in new)
    settling = [r for r in firing if r.label is STRICT and any(overlap(r.atom, o) for o in opposed)]
    read: set[Predicate] = set()
    kept = settling
    while more := {atom.predicate for rule in kept for atom in atoms(rule.body)} - read:
        read |= more
        kept = [
            r for r in firing if r in settling or (r.label is None and r.atom.predicate in read)
        ]
    return [*(premise for premise in premises if head_atoms(premise)[0].predicate in read), *kept]


def _tables_asked(rule: Rule) -> set[Predicate]:
    asked = (part.predicate for part in rule.body if isinstance(part, Atom))
    return {p for p in asked if isinstance(p.name, Iri) and p.name.text.startswith(_TABLES)}
