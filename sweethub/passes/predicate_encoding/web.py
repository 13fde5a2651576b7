"""Statements whose class or predicate is a variable: they are triples just when it is an IRI."""

from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from sweethub.analysis.reaching_terms import written_terms
from sweethub.model import (
    And,
    Atom,
    Builtin,
    Compound,
    Expression,
    Facts,
    Formula,
    KnowledgeBase,
    Naf,
    Operation,
    Or,
    Predicate,
    Row,
    Statement,
    Symbol,
    Term,
    encoding,
)
from sweethub.model.builtins import find_relation
from sweethub.model.terms import NIL
from sweethub.model.traversal import body_of, subformulas
from sweethub.model.vocabulary import VALUE

from ..rewriting import body_atoms, heads, map_body_atoms, with_conditions, with_heads
from .scheme import EncodingScheme, as_triple, name_variable

_MAKE_IRIS = ("toIri", "iriString")


class Web:
    """Tells which names of a program are IRIs. Its terms are only read on the first question."""

    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb = kb

    @cached_property
    def _terms(self) -> list[Term]:
        statements = self._kb.statements
        used = [*(head for s in statements for head in heads(s)), *body_atoms(statements)]
        named = [*(f.predicate for f in self._kb.facts), *(atom.predicate for atom in used)]
        return [*written_terms(self._kb), *(p.name for p in named if p.arity in (1, 2))]

    @cached_property
    def resources(self) -> dict[Term, None]:
        return dict.fromkeys(filter(encoding.is_resource, self._terms))

    @cached_property
    def is_everything(self) -> bool:
        """Whether the program has no plain symbols, as when it was read from RDF, OWL or N3."""
        return not any(
            (type(term) is Symbol and term is not NIL)
            or (type(term) is Compound and encoding.is_users_compound(term))
            for term in self._terms
        )

    def test(self, term: Term) -> tuple[Formula, ...]:
        """The conditions under which a name is an IRI. Add `facts` to the program with them."""
        if self.is_everything:
            return ()
        listed = Atom(encoding.IS_RESOURCE, (term,))
        is_iri = find_relation("isIri", 1) if self._computes_iris else None
        return (Or((listed, Builtin(is_iri, (term,)))) if is_iri else listed,)

    @cached_property
    def _computes_iris(self) -> bool:
        bodies = (formula for s in self._kb.statements for formula in subformulas(body_of(s)))
        pending: list[Builtin | Expression] = [f for f in bodies if isinstance(f, Builtin)]
        while pending:
            part = pending.pop()
            if isinstance(part, Builtin | Operation):
                procedure = part.relation if isinstance(part, Builtin) else part.function
                if procedure.name in _MAKE_IRIS:
                    return True
                pending += part.args
        return False

    def facts(self, statements: Sequence[Statement]) -> list[Facts]:
        """The table that `test` asks, if any of the statements does ask it."""
        for statement in statements:
            if any(atom.name is encoding.IS_RESOURCE for atom in body_atoms([statement])):
                rows: tuple[Row, ...] = tuple([(resource,) for resource in self.resources])
                return [Facts(Predicate(encoding.IS_RESOURCE, 1), rows, origin=statement.origin)]
        return []

    def split(self, statements: Sequence[Statement], scheme: EncodingScheme) -> list[Statement]:
        """Give each open membership or HiLog atom a second reading, as a frame."""

        def reading(atom: Atom) -> tuple[Atom, Term] | None:
            shared = scheme.as_shared(atom)
            if shared is None:
                return None
            name, triple = name_variable(shared), as_triple(shared)
            if name is None or triple is None or not self.resources:
                return None
            return Atom(VALUE, triple.args, triple.neg), name

        def either(atom: Atom) -> Formula:
            if (found := reading(atom)) is None:
                return atom
            frame, name = found
            return frame if self.is_everything else Or((atom, And((frame, *self.test(name)))))

        split = (part for s in statements for part in self._split_heads(s, reading))
        return [map_body_atoms(statement, either) for statement in split]

    def _split_heads(
        self,
        statement: Statement,
        reading: Callable[[Atom], tuple[Atom, Term] | None],
        start: int = 0,
    ) -> Iterator[Statement]:
        old = heads(statement)
        for index in range(start, len(old)):
            if (found := reading(old[index])) is None:
                continue
            frame, name = found
            on_web = with_heads(statement, (*old[:index], frame, *old[index + 1 :]))
            yield from self._split_heads(
                with_conditions(on_web, self.test(name)), reading, index + 1
            )
            if self.is_everything:
                return
            statement = with_conditions(statement, tuple(map(Naf, self.test(name))))
        yield statement
