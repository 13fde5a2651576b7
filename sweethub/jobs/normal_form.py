"""What a format hands to ``classify``: an ontology's axioms, each as a few facts.

A class or a role is any ground term, and one expression must be the same term in every file.
Everything and nothing are owl:Thing and owl:Nothing. Each fact must be true of its terms:

========================  ==========================================================
``class(C)``              C has a name, and belongs in the hierarchy
``label(C,Text)``         what people call C
``subClass(A,B)``         A is included in B
``intersection(C,A,B)``   what is both A and B is C
``union(U,A,B)``          U is included in "A or B"
``disjoint(G,I,C)``       C shares nothing with a class at another place I of the group G
``ifNot(N,C)``            what is not C is N
``nominal(N)``            N has exactly one member
``some(A,R,F)``           A is included in "R some F"; with ``ifSome``, A is just that
``only(A,R,F)``           A is included in "R only F"; ``ifOnly`` is the converse
``atLeast(A,N,R,F)``      A is included in "R min N F"; ``ifAtLeast`` is the converse
``atMostOne(A,R,F)``      A is included in "R max 1 F"
``self(A,R)``             A is "R Self"
``lower(A,V,I)``          A holds only numbers from V on, without V if I is 1; ``upper`` is
                          likewise, and ``ifLower`` and ``ifUpper`` are the converses
``inverse(R,S)``          given both ways for every role
``subRole(R,S)``          R is included in S
``chain(R,S,T)``          R followed by S is included in T
``transitive(R)``         R is transitive
``domain(R,D)``           what has an R-successor is D
========================  ==========================================================
"""

from collections.abc import Callable, Collection, Sequence
from typing import NamedTuple, TypeAlias

from sweethub.model import Iri, Origin, Row
from sweethub.model.vocabulary import OWL

THING = Iri(OWL + "Thing")
NOTHING = Iri(OWL + "Nothing")

Fact: TypeAlias = tuple[str, Row]  # the name of a relation, and a row


class NormalAxiom(NamedTuple):
    """``beyond`` names each construct in it from which not everything is concluded."""

    facts: Sequence[Fact]
    origin: Callable[[], Origin]  # citing an axiom is slow, and few are ever cited
    beyond: Collection[str] = ()
