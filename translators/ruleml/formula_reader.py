"""Reading the formulas of one statement."""

from collections.abc import Iterable, Sequence

from sweethub.model import (
    Aggregate,
    AggregateAtom,
    And,
    Atom,
    Builtin,
    Choice,
    Conditional,
    Disjunction,
    Exists,
    External,
    Forall,
    Formula,
    Guard,
    Implies,
    Iri,
    Naf,
    Neg,
    Or,
    Rule,
    Scoped,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import builtin_for
from sweethub.model.formulas import (
    AGGREGATE_FUNCTIONS,
    CONVERSES,
    SET_FUNCTIONS,
    conjoin,
    conjuncts,
    disjoin,
    negate,
)
from sweethub.model.reification import NotReifiableError, reify
from sweethub.model.traversal import variables
from sweethub.model.vocabulary import MEMBER, XSD
from sweethub.reading.xml_input import Element

from . import spelling
from .atom_reader import AtomReader, Place
from .constants import is_datatype
from .elements import (
    Invalid,
    Refusal,
    attribute,
    children,
    kind,
    only,
    operands,
    pair,
    shown,
    unexpected,
    unwrapped,
)
from .term_reader import Parts, parts_of

_ATOMIC = ("Atom", "Uniterm", "Signature", "Equal", "InstanceOf", "SubclassOf")
_DATATYPE_TEST = "http://www.w3.org/2007/rif-builtin-predicate#is-literal-"
_OF_ANSWER_SETS = (
    spelling.AGGREGATE_ATOM,
    spelling.CHOICE,
    spelling.CONDITIONAL,
    spelling.DISJUNCTION,
    spelling.EXTERNAL,
    spelling.HOLDS,
)
CLOSURES = ("closure", "mapClosure", "innerclose")


def has_variables(element: Element) -> bool:
    return any(kind(inner) == "Var" for inner in element.iter("*"))


def implication_parts(element: Element) -> list[Element]:
    """The condition and the conclusion."""
    return pair(element, ("if",), ("then",))


def quantifier_parts(element: Element) -> tuple[list[Element], Element]:
    """The declared variables and the formula."""
    found = operands(element)
    if found and kind(found[0]) == "formula":
        found.append(found.pop(0))
    declared = [unwrapped(child, "declare") for child in found[:-1]]
    if not declared or any(kind(variable) != "Var" for variable in declared):
        raise Invalid(element, f"{shown(element)} takes variables and then one formula")
    return declared, unwrapped(found[-1], "formula")


def negated_part(element: Element) -> Element:
    return only(operands(element, "strong", "weak"), element)


class FormulaReader(AtomReader):
    # The elements whose closure attributes the reader of the statement has taken care of.
    outermost: Sequence[Element] = ()
    has_answer_sets = False  # whether it has read one of their formulas
    _universals = 0  # how many quantifiers and implications enclose what is being read

    def formula(self, element: Element, place: Place) -> Formula:
        self.check_closure(element)
        match kind(element):
            case atomic if atomic in _ATOMIC:
                return self._literal(element, place, attribute(element, "cneg") == "yes")
            case "And" | "Or":
                return self._junction(element, place)
            case "Neg":
                return self._negation(element, place)
            case "Naf":
                return _naf(element, self.formula(negated_part(element), place), place)
            case "Implies":
                body, head = implication_parts(element)
                return self._implication(element, body, head, place)
            case "Equivalent":
                sides = pair(element, ("torso",), ("torso",))
                both = (sides, sides[::-1])
                return And(tuple([self._implication(element, a, b, place) for a, b in both]))
            case "Forall" | "Exists":
                return self._quantified(element, place)
            case "Var" | "Ind" | "Reify":  # in HiLog every term is a formula
                return Atom(self.term(element))
        raise unexpected(element, "as a formula")

    def check_closure(self, element: Element) -> None:
        if not element.keys():
            return
        is_inner = attribute(element, "mapClosure", "innerclose") or (
            attribute(element, "closure") and element not in self.outermost
        )
        if is_inner and has_variables(element):
            message = f"a closure on {shown(element)} inside a statement is not supported"
            raise Refusal(element, "ruleml-closure", message, "use <Forall> or <Exists>")

    def _junction(self, element: Element, place: Place) -> Formula:
        parts = tuple([self.formula(part, place) for part in operands(element, "formula")])
        if place is Place.REIFIED:  # as a term, its shape is its identity
            return And(parts) if kind(element) == "And" else Or(parts)
        return conjoin(parts) if kind(element) == "And" else disjoin(parts)

    def _negation(self, element: Element, place: Place) -> Formula:
        inner = negated_part(element)
        if kind(inner) == "Equal" and place is Place.BODY:  # names differ unless they are equated
            return Naf(self.formula(inner, place))
        if kind(inner) in _ATOMIC and not attribute(inner, "cneg", "fneg"):
            self.check_closure(inner)
            return self._literal(inner, place, negated=True)
        return _negated(element, self.formula(inner, place), place)

    def _implication(self, element: Element, body: Element, head: Element, place: Place) -> Implies:
        if attribute(element, "style") in (spelling.MUTEX, spelling.DEFEATER):
            raise unexpected(element, "with this style inside a statement")
        self._universals += 1
        condition = self.formula(body, Place.BODY if place is Place.HEAD else place)
        implication = Implies(condition, self.formula(head, place))
        self._universals -= 1
        return implication

    def _literal(self, element: Element, place: Place, negated: bool) -> Formula:
        """An atomic formula, with what its terms have set aside."""
        outer = self.computed, self.molecules
        self.computed, self.molecules = {}, []
        formula = self._atomic(element, place, negated)
        if negated:
            formula = _negated(element, formula, place)
        if self.molecules:
            formula = conjoin([formula, *self.molecules])
        if self.computed and place is Place.HEAD:
            formula = Implies(conjoin(self.computed.values()), formula)
        elif self.computed:
            formula = conjoin([*self.computed.values(), formula])
            if self._universals and place is Place.BODY:
                formula = Exists(tuple(self.computed), formula)
        self.computed, self.molecules = outer
        return _naf(element, formula, place) if attribute(element, "fneg") == "yes" else formula

    def _atomic(self, element: Element, place: Place, negated: bool) -> Formula:
        match kind(element):
            case "Equal":
                return self.equation(element, place)
            case "InstanceOf" | "SubclassOf":
                return self.classification(element)
            case "Signature":
                return conjoin(self.frame(parts_of(element))[1])
        parts = parts_of(element)
        if parts.marker == spelling.AGGREGATE and place is Place.BODY:
            return self._aggregate(parts)
        if parts.marker == spelling.SCOPED and place is Place.BODY:
            return self._scoped(parts)
        if parts.marker in _OF_ANSWER_SETS and place is not Place.REIFIED:
            self.has_answer_sets = True
            found = self._of_answer_sets(parts) if parts.is_positional else None
            if found is None:
                name = parts.marker.removeprefix(spelling.OURS)
                raise Invalid(element, f"these are not the arguments of the relation {name}")
            return found
        return self.atom(parts, place, negated)

    def _of_answer_sets(self, parts: Parts) -> Formula | None:
        args = parts.args
        if parts.marker == spelling.EXTERNAL:
            atom = self.formula(unwrapped(args[0], "Reify"), Place.HEAD) if args[1:2] else None
            return (
                External(atom, self.term(args[1]))
                if isinstance(atom, Atom) and not args[2:]
                else None
            )
        if parts.marker == spelling.HOLDS:
            return self.formula(unwrapped(only(args, parts.element), "Reify"), Place.BODY)
        if parts.marker == spelling.CONDITIONAL:
            return self._conditional(args[:-1], args[-1]) if args else None
        count = next((index for index, arg in enumerate(args) if _is_element(arg)), len(args))
        found = [self.formula(unwrapped(arg, "Reify"), Place.BODY) for arg in args[count:]]
        elements = tuple(element for element in found if isinstance(element, Conditional))
        if len(elements) < len(found):
            return None
        if parts.marker == spelling.DISJUNCTION:
            return None if count else Disjunction(elements)
        if count not in (1, 3, 5):
            return None
        function, *rest = map(self.term, args[:count])
        operators = [text for text in rest[::2] if isinstance(text, str) and text in CONVERSES]
        if not (isinstance(function, str) and function in SET_FUNCTIONS and operators == rest[::2]):
            return None
        guards = tuple(map(Guard, operators, rest[1::2]))
        made = Choice if parts.marker == spelling.CHOICE else AggregateAtom
        return made(function, elements, guards)

    def _conditional(self, terms: Sequence[Element], reified: Element) -> Conditional:
        sides = implication_parts(unwrapped(reified, "Reify"))
        condition, conclusion = (conjuncts(self.formula(side, Place.BODY)) for side in sides)
        return Conditional(conclusion, condition, tuple(map(self.term, terms)))

    def _aggregate(self, parts: Parts) -> Aggregate:
        """The result, then a reified rule that concludes ``function(terms)``."""
        if len(parts.args) == 2 and parts.is_positional:
            rule = unwrapped(parts.args[1], "Reify")
            condition, conclusion = implication_parts(rule)
            match self.formula(conclusion, Place.HEAD):
                case Atom(Symbol(function), terms, False) if function in AGGREGATE_FUNCTIONS:
                    body = conjuncts(self.formula(condition, Place.BODY))
                    if terms or function == "count":
                        return Aggregate(function, self.term(parts.args[0]), terms, body)
        raise Invalid(parts.element, "an aggregate takes its result and a reified rule")

    def _scoped(self, parts: Parts) -> Scoped:
        if len(parts.args) == 2 and parts.is_positional:
            atom = self.formula(unwrapped(parts.args[0], "Reify"), Place.BODY)
            target = self.term(parts.args[1])
            if isinstance(atom, Atom) and isinstance(target, str | Iri):
                return Scoped(atom, target, self.document.source.location)
        raise Invalid(parts.element, "a scoped literal takes a reified atom and a file or an IRI")

    def reified(self, element: Element) -> Term:
        formula = self.formula(element, Place.REIFIED)
        try:
            if kind(element) == "Implies" and isinstance(formula, Implies):
                return reify(Rule(formula.conclusion, conjuncts(formula.condition)))
            return reify(formula)
        except NotReifiableError as error:
            raise Refusal(element, "ruleml-reify", str(error)) from None

    def _quantified(self, element: Element, place: Place) -> Formula:
        declarations, inner = quantifier_parts(element)
        outer, self.sorts = self.sorts, {}
        declared = [term for term in map(self.term, declarations) if isinstance(term, Var)]
        self._universals += 1
        formula = self.formula(inner, place)
        self._universals -= 1
        quantified = self.quantify(kind(element) == "Forall", declared, formula, place)
        for variable, sorts in self.sorts.items():
            if variable not in declared:
                outer.setdefault(variable, {}).update(sorts)
        self.sorts = outer
        return quantified

    def quantify(
        self, universal: bool, declared: list[Var], formula: Formula, place: Place
    ) -> Formula:
        """The quantified formula, with each variable held to its types."""
        used = set(variables([formula])) if self.sorts else set()
        typed = [variable for variable in declared if variable in used]
        guards = self.guards(typed, concluded=place is Place.HEAD and not universal)
        if not universal:
            return Exists(tuple(declared), conjoin([*guards, formula]) if guards else formula)
        return Forall(tuple(declared), Implies(conjoin(guards), formula) if guards else formula)

    def guards(self, typed: Iterable[Var], concluded: bool = False) -> list[Formula]:
        """The conditions that hold these variables to their types."""
        return [
            _guard(variable, sort, element, concluded)
            for variable in typed
            for sort, element in self.sorts.get(variable, {}).items()
        ]


def _is_element(arg: Element) -> bool:
    inner = children(arg) if kind(arg) == "Reify" else []
    return [kind(e) for e in inner] == ["Atom"] and parts_of(
        inner[0]
    ).marker == spelling.CONDITIONAL


def _guard(variable: Var, sort: Term, element: Element, concluded: bool) -> Atom:
    if not (isinstance(sort, Iri) and is_datatype(sort)):
        return Atom(MEMBER, (variable, sort))
    test = Atom(Iri(_DATATYPE_TEST + sort.text.removeprefix(XSD)), (variable,))
    if concluded or builtin_for(test) is None:
        message = f"the datatype {sort.text} is not supported as the type of this variable"
        raise Refusal(element, "ruleml-type", message)
    return test


def _naf(element: Element, formula: Formula, place: Place) -> Naf:
    if place is Place.HEAD:
        raise Refusal(element, "ruleml-naf", "negation as failure cannot be concluded")
    return Naf(formula)


def _negated(element: Element, formula: Formula, place: Place) -> Formula:
    negation = negate(formula)
    if place is not Place.BODY or not isinstance(negation, Neg):
        return negation
    if isinstance(formula, Builtin):  # a built-in is decided, so its two negations are one
        return Naf(formula)
    message = "classical negation of a compound formula is not supported in a condition"
    raise Refusal(element, "ruleml-neg", message, "negate its atoms, or use <Naf>")


def content_of(element: Element) -> list[Element]:
    """The formulas in a performative or a rule base."""
    return [child for child in children(element) if kind(child) not in ("oid", "rlab")]
