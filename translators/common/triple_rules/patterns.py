"""Triple patterns whose property or class is a variable.

Atoms that are not on the web of data, such as our helpers, are written as triples too. Such a
pattern must match the triples of any data that the output meets, and never those.
"""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from sweethub.analysis.reaching_terms import written_terms
from sweethub.model import (
    Aggregate,
    Atom,
    Compound,
    Feature,
    Formula,
    KnowledgeBase,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins.evaluation import test
from sweethub.model.traversal import atoms, body_of, with_body
from sweethub.model.vocabulary import MOLECULE_ARITIES, RDF_TYPE

from ..rdf.private_names import all_atoms, is_on_the_web
from ..rdf.triples import SAME_AS, atom_triple
from .same_as import is_same_as, with_open_replacement, without_self_equalities
from .vocabulary import HOLDS

Key = tuple[Term | None, Term | None]  # a property and a class; None is any
Links = Callable[[Atom], Sequence[Term]]
_ANY: Key = (None, None)


def key_of(atom: Atom) -> Key:
    if is_same_as(atom):
        return SAME_AS, None
    triple = atom_triple(atom)
    if triple is None or (atom.name not in MOLECULE_ARITIES and not is_on_the_web(atom)):
        return HOLDS, Compound(atom.name, (len(atom.args),))
    _, link, value = triple
    if isinstance(link, Var):
        return _ANY
    return link, value if link is RDF_TYPE and not isinstance(value, Var) else None


def is_open(key: Key) -> bool:
    return key in (_ANY, (RDF_TYPE, None))


def overlap(a: Key, b: Key) -> bool:
    if HOLDS in (a[0], b[0]):
        return a == b
    return all(x is None or y is None or x == y for x, y in zip(a, b, strict=True))


def needs_tables(kb: KnowledgeBase) -> bool:
    """Whether some molecule cannot be written as the triple pattern that it is."""
    if Feature.FRAMES not in kb.features:
        return False
    hidden = _hidden_atoms(kb)
    if any(atom.name in MOLECULE_ARITIES for atom in hidden):
        return True
    return any(map(_has_open_pattern, kb.statements)) and _has_symbol_as_both(kb, hidden)


def _has_symbol_as_both(kb: KnowledgeBase, hidden: list[Atom]) -> bool:
    """No test could tell a symbol that is a predicate from the same symbol as a value."""
    symbols = {atom.name for atom in hidden if isinstance(atom.name, Symbol) and atom_triple(atom)}
    return bool(symbols) and not symbols.isdisjoint(written_terms(kb))


def for_any_data(kb: KnowledgeBase, encoded_by: Links = lambda _: ()) -> KnowledgeBase:
    """A lowered program as it is written.

    ``encoded_by`` gives the properties that encode an atom, where the target has its own.
    """
    if any(map(_has_open_pattern, kb.statements)):
        kb = kb.with_statements(map(without_self_equalities, kb.statements))
    if not needs_tables(opened := with_open_replacement(kb)):
        kb = opened
    return _with_guards(kb, encoded_by) if any(map(_has_open_pattern, kb.statements)) else kb


def _has_open_pattern(statement: Statement) -> bool:
    return any(is_open(key_of(atom)) for atom in atoms(body_of(statement)))


def _hidden_atoms(kb: KnowledgeBase) -> list[Atom]:
    found = (atom for statement in kb.statements for atom in all_atoms(statement))
    return [atom for atom in found if not (is_on_the_web(atom) or is_same_as(atom))]


def _with_guards(kb: KnowledgeBase, encoded_by: Links) -> KnowledgeBase:
    """Each open pattern is followed by the tests that keep it off atoms that are not on the web."""
    properties: dict[Term, None] = {}
    classes: dict[Term, None] = {}
    for atom in _hidden_atoms(kb):
        if links := encoded_by(atom):
            properties.update(dict.fromkeys(links))
        elif atom_triple(atom) is None:
            properties[HOLDS] = None
        else:
            (classes if len(atom.args) == 1 else properties)[atom.name] = None

    def guarded(literal: Formula) -> Iterator[Formula]:
        if isinstance(literal, Aggregate):
            inside = tuple(part for inner in literal.body for part in guarded(inner))
            literal = replace(literal, body=inside)
        yield literal
        if isinstance(literal, Atom) and is_open(key_of(literal)) and (t := atom_triple(literal)):
            for part, names in ((t[1], properties), (t[2], classes)):
                if isinstance(part, Var):
                    yield from (test("different", part, name) for name in names)

    return kb.with_statements(
        with_body(s, tuple(part for literal in body_of(s) for part in guarded(literal)))
        if _has_open_pattern(s)
        else s
        for s in kb.statements
    )
