"""Class expressions as the conclusions of rules."""

from dataclasses import dataclass

from sweethub.model import (
    And,
    Atom,
    Body,
    Builtin,
    Constraint,
    Formula,
    Operation,
    Origin,
    Rule,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import conjoin
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms, map_atom_terms, substitute, substitute_term, variables
from sweethub.model.vocabulary import EQUAL, RDF_TYPE

from ..common.rdf.triples import triple_atom
from .conditions import (
    MOST_VALUES,
    Alternatives,
    Conditions,
    all_of,
    cardinality_parts,
    differing,
    is_trivial,
    oriented,
)
from .structure import Node, Part, make
from .vocabulary import BOTTOM_PROPERTIES, EVERYTHING, NOTHING, THING, TOP_PROPERTIES


@dataclass(frozen=True)
class _Clause:
    head: Atom | None  # None is false
    body: Body


class Conclusions(Conditions):
    """Collects the clauses of one axiom. ``when`` is always the alternatives under which to."""

    def __init__(self) -> None:
        super().__init__()
        self._clauses: list[_Clause] = []

    def conclude(self, atom: Atom | None, when: Alternatives) -> None:
        self._clauses += [_tidy(_Clause(atom, body)) for body in when]

    def forbid(self, *factors: Alternatives) -> None:
        self.conclude(None, all_of(factors))

    def relate(self, link: Part, subject: Term, value: Term, when: Alternatives) -> None:
        triple = oriented(link, subject, value)
        if triple[1] not in TOP_PROPERTIES:
            self.conclude(None if triple[1] in BOTTOM_PROPERTIES else triple_atom(*triple), when)

    def classify(self, expression: Part, x: Term, when: Alternatives) -> None:
        """Conclude that ``x`` is in a class."""
        if not isinstance(expression, Node):
            if expression not in EVERYTHING:
                atom = triple_atom(x, RDF_TYPE, expression)
                self.conclude(None if expression is NOTHING else atom, when)
        elif expression.kind == "ObjectIntersectionOf":
            for part in expression.args:
                self.classify(part, x, when)
        elif expression.kind in ("ObjectUnionOf", "ObjectOneOf", "ObjectComplementOf"):
            self._choose(expression, x, when)
        elif expression.kind.endswith("Cardinality"):
            self._count(expression, x, when)
        else:
            self._restrict(expression, x, when)

    def _choose(self, expression: Node, x: Term, when: Alternatives) -> None:
        parts = expression.args if expression.kind != "ObjectComplementOf" else (expression,)
        options = []
        for part in dict.fromkeys(parts):
            if isinstance(part, Node) and part.kind == "ObjectComplementOf":
                when = all_of([when, self.member(part.args[0], x)])
            elif part is not NOTHING:
                options.append(part)
        if not options:
            self.forbid(when)
        elif len(options) > 1:
            if not EVERYTHING.intersection(options):
                self.fall_short(f"{expression.kind} in a conclusion is not Horn")
        elif expression.kind == "ObjectOneOf":
            self.conclude(Atom(EQUAL, (x, expression.term(0))), when)
        else:
            self.classify(options[0], x, when)

    def _restrict(self, restriction: Node, x: Term, when: Alternatives) -> None:
        kind, link = restriction.kind, restriction.args[0]
        match restriction.args[1:]:
            case ():
                self.relate(link, x, x, when)
            case (_,) if kind.endswith("HasValue"):
                self.relate(link, x, restriction.term(1), when)
            case (filler,) if kind.endswith("AllValuesFrom"):
                y = self.value_for(kind)
                when = all_of([when, self.related(link, x, y)])
                if "Data" in kind:
                    self.forbid(when, self.within(filler, y, inside=False))
                else:
                    self.classify(filler, y, when)
            case (Node("ObjectOneOf" | "DataOneOf", (_,)) as one,):
                self.relate(link, x, one.term(0), when)
            case _:
                self.fall_short(f"{kind} in a conclusion is not Horn")

    def _count(self, restriction: Node, x: Term, when: Alternatives) -> None:
        kind = restriction.kind
        count, link, filler = cardinality_parts(restriction)
        if "Max" not in kind and count:
            self.fall_short(f"the lower bound of {kind} in a conclusion is not Horn")
        if "Min" in kind:
            return
        if count > (MOST_VALUES if "Data" in kind else 1):
            self.fall_short(f"an upper bound of {count} in a conclusion is not Horn")
            return
        values = [self.value_for(kind) for _ in range(count + 1)]
        when = all_of([when, self.values(kind, link, filler, x, values)])
        if "Data" in kind or count == 0:
            self.forbid(when, [differing(values)])
        else:
            self.conclude(Atom(EQUAL, tuple(values)), when)

    def subclass(self, sub: Part, sup: Part) -> None:
        if not (is_trivial(sup) or sub == sup):
            x = self.individual()
            self.classify(sup, x, self.member(sub, x))

    def for_all(self, kind: str, *args: Part) -> None:
        """Everything is in the class that ``kind`` makes of the arguments."""
        self.subclass(THING, make(kind, *args))

    def statements(self, label: Term | None, origin: Origin) -> list[Rule | Constraint]:
        """One statement for each body, which concludes all that follows from it."""
        heads: dict[Body, dict[Atom | None, None]] = {}
        for clause in self._clauses:
            if clause.head not in clause.body:
                heads.setdefault(clause.body, {})[clause.head] = None
        if any(atom.name is THING for atom in atoms(map(And, heads))):
            self.fall_short("it speaks of all individuals, and rules reach only those in the data")
        statements: list[Rule | Constraint] = []
        for body, concluded in heads.items():
            true = [atom for atom in concluded if atom is not None]
            together = [conjoin(true)] if body and true else true
            statements += [Rule(head, body, label, origin=origin) for head in together]
            if None in concluded:
                statements.append(Constraint(body, label, origin))
        return statements


def _tidy(clause: _Clause) -> _Clause:
    """Put constants for the variables that equal them, and drop owl:Thing where it says nothing."""
    bindings: dict[Var, Term] = {}
    body: list[Formula] = []
    for part in clause.body:
        match part:
            case Builtin(relation, (Var() as x, value)) if (
                relation is UNIFY
                and x not in bindings
                and not isinstance(value, Operation)
                and is_ground(value)
            ):
                bindings[x] = value
            case _:
                body.append(part)
    head = clause.head
    if bindings:
        body = [substitute(part, bindings) for part in body]
        head = head and map_atom_terms(head, lambda term: substitute_term(term, bindings))
    if any(isinstance(part, Atom) and part.name is THING for part in body):
        binders = [p for p in body if isinstance(p, Atom) and p.name not in (THING, EQUAL)]
        bound = set(variables(binders))
        body = [
            part
            for part in body
            if not (
                isinstance(part, Atom) and part.name is THING and set(variables([part])) <= bound
            )
        ]
    return _Clause(head, tuple(dict.fromkeys(body)))
