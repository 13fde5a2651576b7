"""Classifying an ontology, and the hierarchy that results."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from dataclasses import dataclass, field
from functools import cached_property

from sweethub.jobs.context import Context
from sweethub.jobs.normal_form import NOTHING, THING, NormalAxiom
from sweethub.model import Facts, Iri, KnowledgeBase, Predicate, Row, Term
from sweethub.model.notation import term_text
from sweethub.model.vocabulary import OWL, RDFS

from .saturation import relations_of, saturate

_SUBCLASS_OF = Predicate(Iri(RDFS + "subClassOf"), 2)
_EQUIVALENT_CLASS = Predicate(Iri(OWL + "equivalentClass"), 2)


@dataclass(frozen=True, eq=False, repr=False)
class Hierarchy:
    """The named ``classes`` of an ontology, in order, without owl:Thing and owl:Nothing.

    ``complete`` is False if an axiom was used only in part, so that subsumptions may be missing.
    An ontology that is not ``consistent`` has only unsatisfiable classes.
    """

    classes: tuple[Term, ...]
    unsatisfiable: tuple[Term, ...]
    consistent: bool
    complete: bool
    _above: Mapping[Term, Set[Term]]  # for owl:Thing and each satisfiable class
    _labels: Mapping[Term, str] = field(default_factory=dict)
    _prefixes: tuple[tuple[str, str], ...] = ()

    def superclasses(self, name: Term, direct: bool = False) -> list[Term]:
        """All of them, the class itself among them, or only those just above it."""
        if name not in self._above:
            return [] if direct or name not in self._rank else list(self.classes)
        return self._sorted(self._parents(name) if direct else self._above[name])

    def equivalents(self, name: Term) -> list[Term]:
        """The other classes with the same members. Ask for owl:Thing's too."""
        above = self._above.get(name, ())
        return self._sorted(c for c in above if c != name and len(self._above[c]) == len(above))

    def pairs(self, direct: bool = False) -> Iterator[tuple[Term, Term]]:
        """Each class with each of its `superclasses`."""
        return ((c, above) for c in self.classes for above in self.superclasses(c, direct))

    def count(self, direct: bool = False) -> int:
        if direct:
            return sum(1 for _ in self.pairs(direct))
        satisfiable = sum(len(self._above.get(name, ())) for name in self.classes)
        return satisfiable + len(self.unsatisfiable) * len(self.classes)

    def as_facts(self, direct: bool = False) -> KnowledgeBase:
        """The pairs as rdfs:subClassOf, and what they leave unsaid as owl:equivalentClass."""
        same: list[Row] = [(name, NOTHING) for name in self.unsatisfiable]
        same += [(name, THING) for name in self.equivalents(THING)]
        if direct:
            same += [(name, other) for name in self.classes for other in self.equivalents(name)]
        tables = {_SUBCLASS_OF: tuple(self.pairs(direct)), _EQUIVALENT_CLASS: tuple(same)}
        facts = tuple(Facts(predicate, rows) for predicate, rows in tables.items() if rows)
        return KnowledgeBase(facts, self._prefixes)

    def _parents(self, name: Term) -> set[Term]:
        """Of two classes, the one that is strictly lower has more classes above it."""
        above = self._above
        strict = [c for c in above[name] if len(above[c]) < len(above[name])]
        parents: set[Term] = set()
        covered: set[Term] = set()
        for candidate in sorted(strict, key=lambda c: -len(above[c])):
            if candidate not in covered:
                parents.update(c for c in above[candidate] if candidate in above[c])
                covered |= above[candidate]
        return parents

    def _sorted(self, names: Iterable[Term]) -> list[Term]:
        return sorted(names, key=self._rank.__getitem__)

    @cached_property
    def _rank(self) -> dict[Term, int]:
        return {name: number for number, name in enumerate(self.classes)}

    def __repr__(self) -> str:
        return f"<Hierarchy: {len(self.classes)} classes, {len(self.unsatisfiable)} unsatisfiable>"


def classify(
    axioms: Sequence[NormalAxiom], prefixes: tuple[tuple[str, str], ...], context: Context
) -> Hierarchy:
    complete = warn_if_incomplete(axioms, context)
    relations = relations_of(axioms)
    classes = sorted((name for (name,) in relations.pop("class", ())), key=full_name)
    labels = {name: str(text) for name, text in reversed(relations.pop("label", {}))}
    above: dict[Term, set[Term]] = {name: set() for name in (*classes, THING)}
    named, empty = set(classes), set()
    for lower, upper in saturate(relations, classes, context):
        if upper in named:
            if lower in above:
                above[lower].add(upper)
        elif upper is NOTHING:
            empty.add(lower)
    consistent = THING not in empty and empty.isdisjoint(n for (n,) in relations["nominal"])
    if not consistent:
        message = "the ontology is inconsistent, so every class is unsatisfiable"
        remedy = "`sweethub explain -q 'Thing SubClassOf Nothing'` shows why"
        context.warn("inconsistent-ontology", message, remedy=remedy)
        empty = set(above)
    satisfiable = {name: uppers for name, uppers in above.items() if name not in empty}
    unsatisfiable = tuple(name for name in classes if name in empty)
    return Hierarchy(
        tuple(classes), unsatisfiable, consistent, complete, satisfiable, labels, prefixes
    )


def full_name(name: Term) -> str:
    return name.text if isinstance(name, Iri) else term_text(name)


def warn_if_incomplete(axioms: Iterable[NormalAxiom], context: Context) -> bool:
    """Say once what was used only in part, and give whether all was used in full."""
    partial = [axiom for axiom in axioms if axiom.beyond]
    if partial:
        counts = Counter(kind for axiom in partial for kind in axiom.beyond)
        kinds = ", ".join(f"{kind} ({count:,})" for kind, count in counts.most_common())
        these = "1 axiom is" if len(partial) == 1 else f"{len(partial):,} axioms are"
        message = (
            f"{these} used in part or not at all, so subsumptions may be missing, though none "
            f"is false: {kinds}"
        )
        context.warn("classification-incomplete", message, partial[0].origin())
        context.end_step()
    return not partial
