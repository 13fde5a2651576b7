"""Reading one statement: a rule, a fact, a mutex, an integrity constraint or a query."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Constraint,
    Formula,
    Implies,
    Mutex,
    Naf,
    Query,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.answer_sets import shape_flaw
from sweethub.model.formulas import FALSE, conjoin, conjuncts
from sweethub.model.safety import rule_variables, scope_variables
from sweethub.model.traversal import (
    body_of,
    free_variables,
    map_children,
    variables,
    with_body,
)
from sweethub.model.vocabulary import EMPTY_LABEL
from sweethub.reading.xml_input import Element, origin_of

from . import spelling
from .atom_reader import Place, names_statement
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
from .formula_reader import (
    CLOSURES,
    FormulaReader,
    content_of,
    has_variables,
    implication_parts,
    negated_part,
    quantifier_parts,
)
from .procedures import declared_link
from .term_reader import is_blank, parts_of


class StatementReader(FormulaReader):
    def finish(
        self, element: Element, statements: Sequence[Statement], declared: Sequence[Element]
    ) -> list[Statement]:
        """The statements with their origin and types. ``declared`` are the variables around."""
        for variable in declared:
            self.term(variable)
        if self.computed or self.molecules:
            raise unexpected(element, "with a path, a call or a frame in its label")
        for flaw in filter(None, map(shape_flaw, statements if self.has_answer_sets else ())):
            raise Invalid(element, flaw)
        origin = origin_of(element, self.document.source)
        typed = [*map(self._guarded, statements), *map(Rule, self.memberships)]
        return [replace(statement, origin=origin) for statement in typed]

    def asserted(self, element: Element, closure: str) -> Sequence[Statement]:
        self.outermost = (element,)
        self.check_closure(element)
        if closure == "existential" and has_variables(element):
            return [self._existential(element)]
        match kind(element):
            case "Implies" if attribute(element, "style") == spelling.MUTEX:
                given, conclusion = implication_parts(element)
                if kind(conclusion) != "Neg":
                    raise Invalid(conclusion, "a mutex concludes the negation of its opposers")
                return [self._mutex(negated_part(conclusion), given)]
            case "Implies" | "Fact" | "if":
                return [self._rule(element, *_rule_parts(element))]
            case "Equivalent":
                left, right = pair(element, ("torso",), ("torso",))
                return [self._rule(element, left, right), self._rule(element, right, left)]
            case "Mutex":
                roles = {kind(child): child for child in content_of(element)}
                if "oppo" not in roles or not roles.keys() <= {"oppo", "mgiv"}:
                    raise Invalid(element, f"{shown(element)} takes opposers and a condition")
                if len(roles) < len(content_of(element)):
                    raise Invalid(element, f"{shown(element)} has one of its parts twice")
                given_part = unwrapped(roles["mgiv"], "mgiv") if "mgiv" in roles else None
                return [self._mutex(unwrapped(roles["oppo"], "oppo"), given_part)]
        match self._rule(element, None, element):
            case Rule(And(molecules), ()) as frame:
                return [replace(frame, head=molecule) for molecule in molecules]
            case statement:
                return [statement]

    def _rule(self, element: Element, body: Element | None, head: Element) -> Statement:
        if body is None and kind(head) in ("Atom", "Uniterm"):
            self.whole, parts = head, parts_of(head)
            if parts.marker in (spelling.SENSOR, spelling.EFFECTOR):
                return declared_link(parts.marker, self.arguments(parts), head)
        conclusion = self.formula(head, Place.HEAD)
        conditions = self._conditions(body)
        if isinstance(conclusion, Implies) and kind(head) not in ("Implies", "And", "Or"):
            conditions += conjuncts(conclusion.condition)  # its paths and calls
            conclusion = conclusion.conclusion
        label = self._label(element)
        if attribute(element, "style") == spelling.DEFEATER:
            return Rule(conclusion, conditions, label, defeater=True)
        if conclusion == FALSE:
            return Constraint(conditions, label)
        return Rule(conclusion, conditions, label)

    def _conditions(self, element: Element | None) -> Body:
        return () if element is None else conjuncts(self.formula(element, Place.BODY))

    def _existential(self, element: Element) -> Rule:
        if kind(element) not in ("Atom", "Uniterm", "And", "Or", "Neg", "Equal", "InstanceOf"):
            message = f"an existential closure is not supported on {shown(element)}"
            raise Refusal(element, "ruleml-closure", message)
        self.whole = element
        formula = self.formula(element, Place.HEAD)
        head = self.quantify(False, free_variables(formula), formula, Place.HEAD)
        return Rule(head, (), self._label(element))

    def _mutex(self, opposed: Element, given: Element | None) -> Mutex:
        parts = operands(opposed, "formula") if kind(opposed) == "And" else [opposed]
        formulas = [self.formula(part, Place.HEAD) for part in parts]
        opposers = tuple(formula for formula in formulas if isinstance(formula, Atom))
        if len(opposers) < max(2, len(formulas)):
            raise Invalid(opposed, "a mutex opposes two or more literals")
        return Mutex(opposers, self._conditions(given))

    def _label(self, element: Element) -> Term | None:
        label = self._written_label(element)
        if isinstance(label, Var):
            raise Refusal(element, "ruleml-oid", "a variable is not supported as a label")
        return label

    def _written_label(self, element: Element) -> Term | None:
        for child in element:
            if kind(child) == "meta" and (label := self._annotated_label(child)) is not None:
                return label
        for child in element:
            if kind(child) == "rlab" or (kind(child) == "oid" and _is_named_by_oid(element)):
                if len(child) == 1 and kind(child[0]) == "Ind" and is_blank(child[0]):
                    return None
                label = self.identifier(child)
                return None if label is EMPTY_LABEL else label
        if name := attribute(element, "label"):  # as 0.7 and the first drafts of 0.8 have it
            return Symbol(name)
        node = attribute(element, "node")
        return self.document.constants.named_by(element, node) if node else None

    def _annotated_label(self, meta: Element) -> Term | None:
        if not any(inner.get("iri") == spelling.LABEL for inner in meta.iter("*")):
            return None
        atom = only(children(meta), meta)
        return self.term(only(parts_of(atom).args, atom))

    def query(self, element: Element) -> Query:
        goals = [unwrapped(child, "formula", "if") for child in content_of(element)]
        if not goals:
            raise Invalid(element, f"{shown(element)} holds no formula")
        self.outermost = goals
        for closed in (element, *goals):
            if attribute(closed, *CLOSURES) == "universal" and has_variables(closed):
                message = "a universal closure is not supported on a query"
                raise Refusal(closed, "ruleml-closure", message, "use <Forall> and <Implies>")
        if len(goals) > 1 and attribute(element, "mapClosure") and has_variables(element):
            message = "a query of several formulas that are closed apart is not supported"
            raise Refusal(element, "ruleml-closure", message, "write one <Query> for each")
        if len(goals) == 1 and not any(kind(c) == "oid" and has_variables(c) for c in goals[0]):
            self.whole = goals[0]
        return Query(tuple([part for goal in goals for part in self._conditions(goal)]))

    def required(self, element: Element, name: Element) -> list[Constraint]:
        """Constraints that are violated when the formula fails. ``name`` may hold their label."""
        self.outermost = (element,)
        if attribute(element, *CLOSURES) == "existential" and has_variables(element):
            raise Refusal(element, "ruleml-closure", "a constraint's closure must be universal")
        bodies = list(self._violations(element, ()))
        return [Constraint(body, self._label(name)) for body in bodies]

    def _violations(self, element: Element, given: Body) -> Iterator[Body]:
        match kind(element):
            case "Neg" | "Naf":
                yield given + self._conditions(negated_part(element))
            case "Implies":
                condition, conclusion = implication_parts(element)
                yield from self._violations(conclusion, given + self._conditions(condition))
            case "Forall":
                declared, inner = quantifier_parts(element)
                for variable in declared:
                    self.term(variable)
                yield from self._violations(inner, given)
            case "And":
                for part in operands(element, "formula"):
                    yield from self._violations(part, given)
            case _:
                formula = self.formula(element, Place.BODY)
                if not set(free_variables(formula)) <= set(variables(given)):
                    message = "a constraint that must hold of every individual cannot be checked"
                    remedy = "bind its variables in the condition of an <Implies>"
                    raise Refusal(element, "ruleml-integrity", message, remedy)
                yield given if formula == FALSE else (*given, Naf(formula))

    def _guarded(self, statement: Statement) -> Statement:
        """A condition for each typed variable, in the part of the statement that it belongs to."""
        if not self.sorts:
            return statement
        body = self._guarded_body(body_of(statement), rule_variables(statement), set())
        return with_body(statement, body)

    def _guarded_body(self, body: Body, scope: list[Var], outer: set[Var]) -> Body:
        known = {*outer, *scope}

        def local(formula: Formula) -> Formula:
            return conjoin(self._guarded_body((formula,), scope_variables([formula]), known))

        def visit(formula: Formula) -> Formula:
            match formula:
                case Naf(inner):
                    return Naf(local(inner))
                case Implies(condition, conclusion):
                    return Implies(local(condition), visit(conclusion))
                case Aggregate():
                    return replace(formula, body=conjuncts(local(And(formula.body))))
            return map_children(formula, visit)

        guards = self.guards(variable for variable in scope if variable not in outer)
        return (*map(visit, body), *guards)


def _rule_parts(element: Element) -> tuple[Element | None, Element]:
    """A rule's body, if it has one, and its head."""
    found = content_of(element)
    if kind(element) == "Fact" or [kind(child) for child in found] == ["then"]:
        return None, unwrapped(only(found, element), "then")
    body, head = implication_parts(element)
    # In RuleML 0.7, <if> is the whole rule, and its head comes first.
    return (head, body) if kind(element) == "if" else (body, head)


def _is_named_by_oid(element: Element) -> bool:
    if kind(element) in ("Atom", "Uniterm"):
        return names_statement(parts_of(element))
    return kind(element) != "Signature"
