"""Identifiers for predicates. Where one is not the name itself, the file's legend says so."""

import re
from collections.abc import Container, Iterator
from functools import cached_property

from sweethub.model import (
    Atom,
    Constraint,
    Facts,
    Iri,
    KnowledgeBase,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.answer_sets import has_answer_set_head
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.names import stem, unnegated_name
from sweethub.model.short_names import description, identifier_for, numbered, own_names
from sweethub.model.traversal import atoms, body_of, head_of, own_terms, subformulas, subterms
from sweethub.model.vocabulary import RESERVED_PREFIXES, SHOW
from sweethub.passes.courteous.naming import is_arbitrated

from .notes import CONSTANT
from .spelling import identifier, string_text, wrapped_name

_NOT_IN_IDENTIFIER = re.compile(r"[^A-Za-z0-9_]")


def forbids_both(statement: Statement) -> Atom | None:
    """The negated atom, if this is the constraint that ASP puts on every ``p`` and ``-p``."""
    match statement:
        case Constraint((Atom(name, args), Atom(other, same) as negated)):
            general = len({arg for arg in args if type(arg) is Var}) == len(args)
            if general and args == same and unnegated_name(other) is name:
                return negated
    return None


def signatures(shown: Facts) -> list[tuple[Term, int]]:
    return [
        (name, arity)
        for name, arity in shown.rows
        if isinstance(name, Symbol | Iri) and isinstance(arity, int)
    ]


class PredicateNames(dict[Term, str]):
    """In the plain form the hub's own names are words, both as predicates and as ``terms``."""

    def __init__(self, kb: KnowledgeBase, is_plain: bool = False) -> None:
        self._is_plain = is_plain
        self._own_prefixes = kb.prefixes
        prefixes = (*kb.prefixes, *RESERVED_PREFIXES.items())
        self._prefixes = sorted(prefixes, key=lambda prefix: -len(prefix[1]))
        self._legend: dict[str, Term] = {}
        self._short: dict[str, Iri] = {}
        self._kb = kb
        self._used = dict.fromkeys(n for statement in kb.statements for n in _names(statement))
        self.terms: dict[Term, str] = {}
        if is_plain:
            values = _values(kb)
            self._taken |= {value.name for value in values if isinstance(value, Symbol)}
            self.terms = {
                name: self[name] for name in own_names(values) if not unnegated_name(name)
            }
        for name in self._used:
            self[name]

    @cached_property
    def _taken(self) -> set[str | None]:
        return {identifier(unnegated_name(name) or name) for name in self._used} | {"not"}

    @cached_property
    def _in_conflict(self) -> set[Term]:
        return _in_conflict(self._kb)

    def __missing__(self, name: Term) -> str:
        positive = unnegated_name(name)
        if positive and not (name in self._in_conflict or unnegated_name(positive)):
            text = "-" + self[positive]
        elif self._is_plain and isinstance(name, Iri) and own_names([name]):
            text = numbered(identifier_for(name), self._taken.__contains__)
            self._taken.add(text)
            self._short[text] = name
        else:
            text = identifier(name) or self._invent(name)
        self[name] = text
        return text

    def legend(self) -> Iterator[str]:
        for name, namespace in self._own_prefixes:
            yield f"%! prefix {string_text(name)} = {string_text(namespace)}\n"
        for text, term in self._legend.items():
            yield f"%! predicate {text} = {wrapped_name(term)}\n"

    def short_names(self, used: Container[str]) -> Iterator[str]:
        for text, name in self._short.items():
            if text in used:
                yield f"%! name {text} = {description(name, text)}\n"

    def _invent(self, name: Term) -> str:
        hint = stem(name)
        if isinstance(name, Iri):
            prefix = next(
                (p for p, namespace in self._prefixes if name.text.startswith(namespace)), ""
            )
            hint = f"{prefix}_{hint}"
        hint = _NOT_IN_IDENTIFIER.sub("", hint).lstrip("_0123456789") or "p"
        hint = hint[0].lower() + hint[1:]
        text, number = hint, 1
        while text in self._taken:
            number += 1
            text = f"{hint}_{number}"
        self._taken.add(text)
        self._legend[text] = name
        return text


def _names(statement: Statement) -> list[Term]:
    if not isinstance(statement, Facts):
        found = atoms((*head_of(statement), *body_of(statement)))
        return [atom.name for atom in found if atom.name is not CONSTANT]
    if statement.predicate[:2] == (SHOW, 2):
        return [name for name, _ in signatures(statement)]
    return [] if statement.predicate.name is CONSTANT else [statement.predicate.name]


def _values(kb: KnowledgeBase) -> list[Term]:
    formulas = subformulas(f for s in kb.statements for f in (*head_of(s), *body_of(s)))
    in_rules = (t for f in formulas for t in (f.args if isinstance(f, Atom) else own_terms(f)))
    in_facts = dict.fromkeys(term for facts in kb.facts for row in facts.rows for term in row)
    return list(dict.fromkeys(subterms([*in_facts, *in_rules])))


def _in_conflict(kb: KnowledgeBase) -> set[Term]:
    """The negated names that may hold together with their opposite, which ``-p`` would forbid."""
    unarbitrated: set[tuple[Term, int]] = {facts.predicate[:2] for facts in kb.facts}
    for rule in kb.rules:
        if has_answer_set_head(rule) or not is_arbitrated(rule):
            unarbitrated.update(atom.predicate[:2] for atom in concluded_atoms(rule.head))
    forbidden = {atom.predicate[:2] for atom in map(forbids_both, kb.statements) if atom}
    return {
        name
        for name, arity in unarbitrated - forbidden
        if (unnegated_name(name), arity) in unarbitrated
    }
