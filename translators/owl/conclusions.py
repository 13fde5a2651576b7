"""Class expressions as the conclusions of rules."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import combinations

from sweethub.model import (
    And,
    Atom,
    Body,
    Builtin,
    Constraint,
    Exists,
    Formula,
    Iri,
    Naf,
    Operation,
    Or,
    Origin,
    Rule,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import TRUE, conjoin
from sweethub.model.names import digest, helper_name
from sweethub.model.origin import Role
from sweethub.model.records import record
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms, substitute, variables
from sweethub.model.vocabulary import EQUAL, RDF_TYPE

from ..common.rdf.triples import triple_atom
from .conditions import (
    MOST_VALUES,
    Alternatives,
    Conditions,
    all_of,
    asks_for_values,
    cardinality_parts,
    differing,
    is_trivial,
    oriented,
)
from .functional import axiom_text
from .structure import Node, Part, as_node, as_term, make
from .vocabulary import BOTTOM_PROPERTIES, EVERYTHING, NOTHING, THING, TOP_PROPERTIES

Statements = list[Rule | Constraint]


@record()
class _Clause:
    head: Formula | None  # None is false
    body: Body
    named_only: bool


class Conclusions(Conditions):
    """Collects the clauses of one axiom. ``when`` is always the alternatives under which to.

    ``named_only`` is for a SWRL rule or a key, whose variables stand for named individuals alone.
    """

    def __init__(self, named_only: bool = False, names_class_atoms: bool = False) -> None:
        super().__init__()
        self.cases: list[str] = []  # why it would take reasoning by cases to conclude everything
        self._clauses: list[_Clause] = []
        self._helpers: set[Term] = set()
        self._named_only = named_only
        self._names_class_atoms = names_class_atoms

    def conclude(self, head: Formula | None, when: Alternatives) -> None:
        self._clauses += [_tidy(_Clause(head, body, self._named_only)) for body in when]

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
        options: list[Part] = []
        given = when
        for part in dict.fromkeys(_alternatives(expression)):
            if isinstance(part, Node) and part.kind == "ObjectComplementOf":
                given = all_of([given, self._excluded(part.args[0], x)])
            elif part is not NOTHING:
                options.append(part)
        if EVERYTHING.intersection(options):
            return
        if not options:
            self.forbid(given)
        elif len(options) == 1 and _is_nominal(options[0]):
            self.conclude(self._atom_for(options[0], x), given)
        elif len(options) == 1:
            self.classify(options[0], x, given)
        elif self._named_only:
            self.conclude(self._atom_for(expression, x), when)
        else:
            self.cases.append(f"{expression.kind} in a conclusion takes reasoning by cases")
            self.conclude(Or(tuple(self._atom_for(option, x) for option in options)), given)

    def _excluded(self, expression: Part, x: Term) -> Alternatives:
        """As `member`. But in a helper's definition, x may be an unnamed individual, which is no
        constant and can only be found equal to one."""
        if self._helpers and isinstance(expression, Node) and expression.kind == "ObjectOneOf":
            return [(Atom(EQUAL, (x, as_term(name))),) for name in expression.args]
        return self.member(expression, x)

    def by_refutation(self, expression: Node, x: Term) -> Alternatives:
        """Everything is in the class or in its complement, and the complement may be ruled out."""
        if (opposite := _opposite(expression)) is None:
            return super().by_refutation(expression, x)
        self.cases.append(f"{expression.kind} in a condition takes reasoning by cases")
        name = self._helper("is", expression)
        with self._defining() as y:
            either = Or((Atom(name, (y,)), self._atom_for(opposite, y)))
            self.conclude(either, self.member(THING, y))
        return [(Atom(name, (x,)),)]

    def class_atom(self, expression: Part, x: Term) -> Alternatives:
        """A condition of a SWRL rule or a key. Through a helper, an unnamed value can meet it."""
        if not (self._names_class_atoms and asks_for_values(expression)):
            return self.member(expression, x)
        name = self._helper("meets", as_node(expression))
        with self._defining() as y:
            self.conclude(Atom(name, (y,)), self.member(expression, y))
        return [*self.member(expression, x), (Atom(name, (x,)),)]

    def _atom_for(self, expression: Part, x: Term) -> Atom:
        """One atom from which it follows that ``x`` is in the class."""
        if not isinstance(expression, Node):
            return triple_atom(x, RDF_TYPE, expression)
        if _is_nominal(expression):
            return Atom(EQUAL, (x, expression.term(0)))
        name = self._helper("is", expression)
        with self._defining() as y:
            self.classify(expression, y, [(Atom(name, (y,)),)])
        return Atom(name, (x,))

    def _helper(self, kind: str, expression: Node) -> Iri:
        name = helper_name(kind, digest(axiom_text(expression)))
        self._helpers.add(name)
        return name

    @contextmanager
    def _defining(self) -> Iterator[Var]:
        """What a helper means holds of all individuals, even if a SWRL rule uses it."""
        named_only, self._named_only = self._named_only, False
        yield self.individual()
        self._named_only = named_only

    def _exist(self, some: Node, x: Term, when: Alternatives) -> None:
        """Conclude that ``x`` has a value in a class or a data range."""
        link, filler = some.args
        if self._named_only or not isinstance(x, Var) or not all(_has(x, body) for body in when):
            self.conclude(self._atom_for(some, x), when)
            return
        y = self.value_for(some.kind)
        triple = oriented(link, x, y)
        if triple[1] in BOTTOM_PROPERTIES or filler is NOTHING:
            self.forbid(when)
        elif triple[1] in TOP_PROPERTIES:
            self.fall_short("the universal property has a value that is not named")
        else:
            facts = self._tests(filler, y) if "Data" in some.kind else self._classes(filler, y)
            self.conclude(Exists((y,), conjoin((triple_atom(*triple), *facts))), when)

    def _classes(self, filler: Part, y: Var) -> Body:
        is_both = isinstance(filler, Node) and filler.kind == "ObjectIntersectionOf"
        parts = (THING, *(as_node(filler).args if is_both else (filler,)))
        return tuple(dict.fromkeys(self._atom_for(part, y) for part in parts))

    def _tests(self, data_range: Part, v: Var) -> Body:
        if is_trivial(data_range):
            return ()
        if isinstance(data_range, Node) and data_range.kind == "DataComplementOf":
            return tuple(Naf(conjoin(body)) for body in self.within(data_range.args[0], v))
        alternatives = self.within(data_range, v)
        if len(alternatives) > 1:
            self.fall_short("a value that is said to exist lies in one of several data ranges")
        return alternatives[0] if len(alternatives) == 1 and not self.shortfalls else ()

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
                self._exist(restriction, x, when)

    def _count(self, restriction: Node, x: Term, when: Alternatives) -> None:
        kind = restriction.kind
        count, link, filler = cardinality_parts(restriction)
        if "Max" not in kind and count:
            self._at_least_one(restriction, x, when)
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

    def _at_least_one(self, restriction: Node, x: Term, when: Alternatives) -> None:
        count, link, filler = cardinality_parts(restriction)
        flavour = "Data" if "Data" in restriction.kind else "Object"
        if count > 1:
            self.fall_short("a lower bound above 1 in a conclusion takes counting")
        if count == 1 or flavour == "Data":
            self._restrict(make(f"{flavour}SomeValuesFrom", link, filler), x, when)
            return
        # Each value is in a class of its own, which keeps it apart from the others.
        marks = [self._helper(f"value{n}", restriction) for n in range(min(count, MOST_VALUES))]
        for mark in marks:
            marked = make("ObjectIntersectionOf", filler, mark)
            self._exist(make("ObjectSomeValuesFrom", link, marked), x, when)
        with self._defining() as y:
            for pair in combinations(marks, 2):
                self.forbid(*(self.member(mark, y) for mark in pair))

    def subclass(self, sub: Part, sup: Part) -> None:
        if not (is_trivial(sup) or sub == sup):
            x = self.individual()
            self.classify(sup, x, self.member(sub, x))

    def for_all(self, kind: str, *args: Part) -> None:
        """Everything is in the class that ``kind`` makes of the arguments."""
        self.subclass(THING, make(kind, *args))

    def statements(self, label: Term | None, origin: Origin) -> tuple[Statements, Statements]:
        """The statements that can run as they are, and those that must be rewritten first."""
        general = [clause.body for clause in self._clauses if not isinstance(clause.head, Or)]
        if any(atom.name is THING for atom in atoms(map(And, general))):
            self.fall_short("it speaks of all individuals, and rules reach only those in the data")
        of_all = origin.with_role(Role.AXIOM | Role.CLASSICAL)
        ordinary: list[_Clause] = []
        further: Statements = []
        for clause in dict.fromkeys(self._clauses):
            if self._is_ordinary(clause):
                ordinary.append(clause)
            elif clause.named_only:
                further += _joined([clause], label, origin)
            else:
                further += _joined([clause], None, of_all)
        return _joined(ordinary, label, origin if self._named_only else of_all), further

    def _is_ordinary(self, clause: _Clause) -> bool:
        if isinstance(clause.head, Or | Exists):
            return False
        formulas = (*clause.body, clause.head or TRUE)
        return not self._helpers or self._helpers.isdisjoint(atom.name for atom in atoms(formulas))


def _joined(clauses: list[_Clause], label: Term | None, origin: Origin) -> Statements:
    """One statement for each body, which concludes all that follows from it."""
    heads: dict[Body, dict[Formula | None, None]] = {}
    for clause in clauses:
        if clause.head not in clause.body:
            heads.setdefault(clause.body, {})[clause.head] = None
    statements: Statements = []
    for body, concluded in heads.items():
        true = [atom for atom in concluded if atom is not None]
        together = [conjoin(true)] if body and true else true
        statements += [Rule(head, body, label, origin=origin) for head in together]
        if None in concluded:
            statements.append(Constraint(body, label, origin))
    return statements


def _alternatives(expression: Part) -> Iterator[Part]:
    """Classes of which a member of this one is in at least one."""
    match expression:
        case Node("ObjectUnionOf", parts):
            yield from (alternative for part in parts for alternative in _alternatives(part))
        case Node("ObjectOneOf", names):
            yield from (make("ObjectOneOf", name) for name in names)
        case Node("ObjectComplementOf", (Node() as inner,)) if opposite := _opposite(inner):
            yield from _alternatives(opposite)
        case _:
            yield expression


def _opposite(expression: Node) -> Part | None:
    """The complement, for the kinds of class whose complement a rule can conclude."""
    match expression:
        case Node("ObjectComplementOf", (inner,)):
            return inner
        case Node("ObjectAllValuesFrom", (link, filler)):
            return make("ObjectSomeValuesFrom", link, make("ObjectComplementOf", filler))
        case Node("DataAllValuesFrom", (link, data_range)):
            return make("DataSomeValuesFrom", link, make("DataComplementOf", data_range))
        case Node("ObjectMaxCardinality", (int(count), *rest)):
            return make("ObjectMinCardinality", count + 1, *rest)
    return None


def _is_nominal(part: Part) -> bool:
    return isinstance(part, Node) and part.kind == "ObjectOneOf" and len(part.args) == 1


def _has(x: Var, body: Body) -> bool:
    """Whether the variable is still there once `_tidy` has put constants in."""
    return not any(isinstance(part, Builtin) and part.args[0] is x for part in body)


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
        head = head and substitute(head, bindings)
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
    return _Clause(head, tuple(dict.fromkeys(body)), clause.named_only)
