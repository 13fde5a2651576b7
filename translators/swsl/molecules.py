"""Parsing frames, memberships and subclasses."""

from sweethub.model import Atom, Formula, Term
from sweethub.model import vocabulary as names
from sweethub.model.formulas import conjoin, conjuncts, disjoin

from .terms import TermParser

_VALUE_ARROWS = {"->": names.VALUE, "*->": names.INHERITABLE_VALUE}
_SIGNATURE_ARROWS = {"=>": names.SIGNATURE, "*=>": names.INHERITABLE_SIGNATURE}
_FLAG_SIGNATURES = {"=>": names.FLAG_SIGNATURE, "*=>": names.INHERITABLE_FLAG_SIGNATURE}
_AFTER_A_METHOD = ("]", ",", "and", "or")


class MoleculeParser(TermParser):
    def molecule(self, subject: Term) -> None:
        outer = self.claims
        if self.accept("["):
            claim = self._methods(subject) if self.kind != "]" else conjoin(())
            self.expect("]", "',' or ']'")
        else:
            relation = names.MEMBER if self.take().kind == self.member_sign else names.SUBCLASS
            claim = self._classes(relation, subject)
        self.claims = [*outer, *conjuncts(claim)]

    def _classes(self, relation: Term, subject: Term) -> Formula:
        """One class, or several as in ``?X:(Region or Town)``."""
        self.claims = []
        if not self.accept("("):
            of = self.suffixed(self.primary())
            return conjoin([Atom(relation, (subject, of)), *self.claims])
        alternatives = [[self._classes(relation, subject)]]
        while word := self.accept_any(("and", "or")):
            if word.kind == "or":
                alternatives.append([])
            alternatives[-1].append(self._classes(relation, subject))
        self.expect(")", "'and', 'or' or ')'")
        return disjoin(map(conjoin, alternatives))

    def _methods(self, subject: Term) -> Formula:
        alternatives = [[self._method(subject)]]
        while word := self.accept_any((",", "and", "or")):
            if word.kind == "or":
                alternatives.append([])
            alternatives[-1].append(self._method(subject))
        return disjoin(map(conjoin, alternatives))

    def _method(self, subject: Term) -> Formula:
        self.claims = []
        starred = self.accept("*")
        method = self.term()
        if starred:
            found = [Atom(names.INHERITABLE_FLAG, (subject, method))]
        elif arrow := self.accept_any(_VALUE_ARROWS):
            found = [Atom(_VALUE_ARROWS[arrow.kind], (subject, method, v)) for v in self._values()]
        elif self.kind == "{" or self.kind in _SIGNATURE_ARROWS:
            found = self._signatures(subject, method)
        else:
            found = [Atom(names.FLAG, (subject, method))]
        return conjoin([*found, *self.claims])

    def _values(self) -> list[Term]:
        return self.listed("{", self.term) if self.kind == "{" else [self.term()]

    def _signatures(self, subject: Term, method: Term) -> list[Atom]:
        bounded = self.kind == "{"
        bounds = self._cardinality() if bounded else (0, names.UNBOUNDED)
        if self.kind not in _SIGNATURE_ARROWS:
            raise self.expected("'=>' or '*=>'")
        arrow = self.take().kind
        if self.kind in _AFTER_A_METHOD and not bounded:
            return [Atom(_FLAG_SIGNATURES[arrow], (subject, method))]
        return [
            Atom(_SIGNATURE_ARROWS[arrow], (subject, method, c, *bounds)) for c in self._values()
        ]

    def _cardinality(self) -> tuple[Term, Term]:
        self.expect("{")
        least = self.primary()
        self.expect(":")
        most = names.UNBOUNDED if self.accept("*") else self.primary()
        self.expect("}")
        return least, most
