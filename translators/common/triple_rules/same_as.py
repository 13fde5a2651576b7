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
from sweethub.model.builtins.evaluation import test
from sweethub.model.traversal import atoms, body_of, head_of, map_atoms, with_body
from sweethub.model.vocabulary import EQUAL, MEMBER, VALUE
from sweethub.passes.background_rules import BackgroundOrigin, background_origin
from sweethub.passes.equality.helpers import STATED

from ..rdf.private_names import all_atoms, is_on_the_web
from ..rdf.triples import SAME_AS, Triple, atom_triple

_SUBJECT, _PROPERTY, _VALUE, _SAME = map(Var, ("S", "P", "O", "Same"))
_IN_ANY_TRIPLE = "equals may replace equals in any triple"
_TRIPLE = (_SUBJECT, _PROPERTY, _VALUE)


def is_same_as(atom: Atom) -> bool:
    """Whether this is a stated or a derived equality of a lowered program."""
    return atom.name in (STATED.name, encoding.EQUAL) and len(atom.args) == 2


def written_triple(atom: Atom) -> Triple | None:
    """The triple that is written for an atom of a lowered program, if it is one."""
    return (atom.args[0], SAME_AS, atom.args[1]) if is_same_as(atom) else atom_triple(atom)


def with_open_replacement(kb: KnowledgeBase) -> KnowledgeBase:
    """Three rules replace equals in any triple, also of properties that no rule names.

    Beside naf, each named property keeps its own rules too, since those tell its stratum.
    """
    links = [rule for rule in kb.rules if _is_link_rule(rule)]
    if not links or kb.features & {Feature.FUNCTIONS, Feature.LISTS}:
        return kb
    if not any(is_on_the_web(atom) for s in kb.statements for atom in all_atoms(s)):
        return kb
    rules = [
        Rule(
            Atom(VALUE, tuple(_SAME if part is replaced else part for part in _TRIPLE)),
            (Atom(encoding.EQUAL_LINK, (_SAME, replaced)), Atom(VALUE, _TRIPLE)),
            origin=background_origin(links[0].origin, _IN_ANY_TRIPLE),
        )
        for replaced in _TRIPLE
    ]
    has_naf = Feature.NAF in kb.features
    kept = (s for s in kb.statements if has_naf or not _replaces_in_triples(s))
    return kb.with_statements([*kept, *rules])


def is_open_replacement(statement: Statement) -> bool:
    origin = statement.origin
    return isinstance(origin, BackgroundOrigin) and origin.description == _IN_ANY_TRIPLE


def without_self_equalities(statement: Statement) -> Statement:
    """A key says of each value that it equals itself, which is no triple for a pattern to find."""
    if not (isinstance(statement, Rule) and isinstance(head := statement.head, Atom)):
        return statement
    if head.predicate != STATED or not statement.body:
        return statement
    return with_body(statement, (*statement.body, test("different", *head.args)))


def link_equality(kb: KnowledgeBase, sources: frozenset[Source]) -> KnowledgeBase:
    """In a file of ours, equality has been lowered already, and must not be lowered on top."""
    own = [rule for rule in kb.rules if rule.origin.source in sources]
    lowered = {r.origin.source for r in own if _is_link_rule(r) and _asks(r, EQUAL)}
    if not lowered:
        return kb
    # Without naf, the file says no more than that owl:sameAs is equality.
    plain = {rule.origin.source for rule in own if _replaces_in_any_triple(rule)}
    plain -= {rule.origin.source for rule in own if rule.origin.source in plain and _has_naf(rule)}
    concluding = (r for r in own if _has_open_head(r) and not _replaces_in_any_triple(r))
    named = lowered - {rule.origin.source for rule in concluding}

    def is_needless(statement: Statement) -> bool:
        if statement.origin.source in plain:
            return _is_link_rule(statement) or _asks(statement, encoding.EQUAL_LINK)
        return statement.origin.source in named and _replaces_in_any_triple(statement)

    kept = (s for s in kb.statements if not is_needless(s))
    lowered -= plain
    return kb.with_statements(_as_lowered(s) if s.origin.source in lowered else s for s in kept)


def _has_naf(rule: Rule) -> bool:
    return Feature.NAF in KnowledgeBase((rule,)).features


def _asks(statement: Statement, name: object) -> bool:
    return any(atom.name is name for atom in atoms(body_of(statement)))


def _is_link_rule(statement: Statement) -> bool:
    return any(atom.name is encoding.EQUAL_LINK for atom in atoms(head_of(statement)))


def _replaces_in_triples(statement: Statement) -> bool:
    heads = atoms(head_of(statement))
    return _asks(statement, encoding.EQUAL_LINK) and all(map(is_on_the_web, heads))


def _replaces_in_any_triple(statement: Statement) -> bool:
    return _has_open_head(statement) and _asks(statement, encoding.EQUAL_LINK)


def _has_open_head(statement: Statement) -> bool:
    return any(atom.name in (VALUE, MEMBER) for atom in atoms(head_of(statement)))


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
