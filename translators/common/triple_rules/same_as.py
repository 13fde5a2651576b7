"""Equality in written rules: it is owl:sameAs, whether the rules conclude it or data states it."""

from dataclasses import replace

from sweethub.model import (
    Atom,
    Facts,
    Feature,
    KnowledgeBase,
    Rule,
    Source,
    Statement,
    Var,
    encoding,
)
from sweethub.model.traversal import atoms, body_of, head_of, map_atoms, with_body
from sweethub.model.vocabulary import EQUAL, VALUE
from sweethub.passes.equality.helpers import STATED

from ..rdf.private_names import is_on_the_web
from ..rdf.triples import SAME_AS, Triple, atom_triple

_SUBJECT, _PROPERTY, _VALUE, _SAME = map(Var, ("S", "P", "O", "Same"))
_TRIPLE = (_SUBJECT, _PROPERTY, _VALUE)


def is_same_as(atom: Atom) -> bool:
    """Whether this is a stated or a derived equality of a lowered program."""
    return atom.name in (STATED.name, encoding.EQUAL) and len(atom.args) == 2


def written_triple(atom: Atom) -> Triple | None:
    """The triple that is written for an atom of a lowered program, if it is one."""
    return (atom.args[0], SAME_AS, atom.args[1]) if is_same_as(atom) else atom_triple(atom)


def with_open_replacement(kb: KnowledgeBase) -> KnowledgeBase:
    """Three rules replace equals in any triple, also of properties that no rule names.

    Everything then depends on everything, so a program with naf keeps a rule for each argument.
    """
    own = [rule for rule in kb.rules if _replaces_in_triples(rule)]
    links = [rule for rule in kb.rules if _is_link_rule(rule)]
    if not links or kb.features & {Feature.NAF, Feature.FUNCTIONS, Feature.LISTS}:
        return kb
    rules = [
        Rule(
            Atom(VALUE, tuple(_SAME if part is replaced else part for part in _TRIPLE)),
            (Atom(encoding.EQUAL_LINK, (_SAME, replaced)), Atom(VALUE, _TRIPLE)),
            origin=links[0].origin,
        )
        for replaced in _TRIPLE
    ]
    dropped = set(map(id, own))
    return kb.with_statements([*(s for s in kb.statements if id(s) not in dropped), *rules])


def link_equality(kb: KnowledgeBase, sources: frozenset[Source]) -> KnowledgeBase:
    """In a file of ours, equality has been lowered already, and must not be lowered on top."""
    own = [rule for rule in kb.rules if rule.origin.source in sources]
    lowered = {r.origin.source for r in own if _is_link_rule(r) and _asks(r, EQUAL)}
    if not lowered:
        return kb
    # With the three open rules, the file says no more than that owl:sameAs is equality.
    plain = {r.origin.source for r in own if _replaces_in_triples(r) and _asks(r, VALUE)}
    plain -= {r.origin.source for r in own if r.origin.source in plain and _has_naf(r)}

    def is_needless(statement: Statement) -> bool:
        return statement.origin.source in plain and (
            _is_link_rule(statement) or _asks(statement, encoding.EQUAL_LINK)
        )

    kept = (s for s in kb.statements if not is_needless(s))
    lowered -= plain
    return kb.with_statements(_as_lowered(s) if s.origin.source in lowered else s for s in kept)


def _has_naf(rule: Rule) -> bool:
    return Feature.NAF in KnowledgeBase((rule,)).features


def _asks(statement: Statement, name: object) -> bool:
    return any(atom.name is name for atom in atoms(body_of(statement)))


def _is_link_rule(statement: Statement) -> bool:
    return any(atom.name is encoding.EQUAL_LINK for atom in atoms(head_of(statement)))


def _replaces_in_triples(rule: Rule) -> bool:
    return _asks(rule, encoding.EQUAL_LINK) and all(map(is_on_the_web, atoms([rule.head])))


def _as_lowered(statement: Statement) -> Statement:
    """Links come from what is stated, and everything else reads what the links derive."""
    if isinstance(statement, Facts):
        is_stated = statement.predicate.name is EQUAL
        return replace(statement, predicate=STATED) if is_stated else statement
    concluded = encoding.EQUAL if _asks(statement, encoding.EQUAL_LINK) else STATED.name
    asked = STATED.name if _is_link_rule(statement) else encoding.EQUAL

    def in_head(atom: Atom) -> Atom:
        return replace(atom, name=concluded) if atom.name is EQUAL else atom

    def in_body(atom: Atom) -> Atom:
        return replace(atom, name=asked) if atom.name is EQUAL else atom

    if isinstance(statement, Rule):
        statement = replace(statement, head=map_atoms(statement.head, in_head))
    return with_body(statement, tuple(map_atoms(part, in_body) for part in body_of(statement)))
