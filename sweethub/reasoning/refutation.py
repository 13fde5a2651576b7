"""Negative OWL statements, which no rule concludes but a contradiction can prove."""

from itertools import combinations

from sweethub.model import Atom, Body, Iri, Term, Var
from sweethub.model.terms import is_ground
from sweethub.model.vocabulary import EQUAL, MEMBER, OWL, RDF

_ALL_DIFFERENT = Iri(OWL + "AllDifferent")
_COMPLEMENT_OF = Iri(OWL + "complementOf")
_DIFFERENT_FROM = Iri(OWL + "differentFrom")
_MEMBERS = (Iri(OWL + "members"), Iri(OWL + "distinctMembers"))
_FIRST, _REST, _NIL = (Iri(RDF + name) for name in ("first", "rest", "nil"))
# That a blank node is a class or a list says no more than its use does.
_DECLARATIONS = (Iri(OWL + "Class"), Iri(RDF + "List"))


def denials(claim: Body) -> list[Atom]:
    """The facts that a claim, in triples, denies and nothing more. Empty for any other claim."""
    triples = [atom for atom in claim if isinstance(atom, Atom) and not atom.neg]
    if len(triples) < len(claim):
        return []
    stated = [t for t in triples if not (t.name in _DECLARATIONS and isinstance(t.args[0], Var))]
    denied = _inequality(stated) or _complement(stated) or _all_different(stated)
    return (
        denied
        if all(is_ground(term) for atom in denied for term in (atom.name, *atom.args))
        else []
    )


def _inequality(triples: list[Atom]) -> list[Atom]:
    match triples:
        case [Atom(name, (a, b))] if name is _DIFFERENT_FROM:
            return [Atom(EQUAL, (a, b))]
    return []


def _complement(triples: list[Atom]) -> list[Atom]:
    by_name = {triple.name: triple.args for triple in triples if len(triple.args) == 2}
    if len(triples) != 2 or by_name.keys() != {MEMBER, _COMPLEMENT_OF}:
        return []
    (individual, of), (complement, excluded) = by_name[MEMBER], by_name[_COMPLEMENT_OF]
    return [Atom(excluded, (individual,))] if of is complement and isinstance(of, Var) else []


def _all_different(triples: list[Atom]) -> list[Atom]:
    """The triples must be one owl:AllDifferent and its list, with none left over."""
    links = {(t.name, t.args[0]): t.args[1] for t in triples if len(t.args) == 2}
    node = next((t.args[0] for t in triples if t.name is _ALL_DIFFERENT), None)
    if not isinstance(node, Var):
        return []
    cell = next((links[name, node] for name in _MEMBERS if (name, node) in links), None)
    members: list[Term] = []
    while isinstance(cell, Var) and (_FIRST, cell) in links:
        members.append(links.pop((_FIRST, cell)))
        cell = links.get((_REST, cell))
    if cell is not _NIL or len(triples) != 2 + 2 * len(members):
        return []
    return [Atom(EQUAL, pair) for pair in combinations(members, 2)]
