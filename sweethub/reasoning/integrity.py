"""Conditions that must never hold: constraints, and conflicts between strict literals.

Each becomes a helper rule, so that any backend finds the violations while it reasons.
"""

from collections.abc import Callable, Hashable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from sweethub.analysis.reaching_terms import written_terms
from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Model, Task, lazy
from sweethub.jobs.results import sorted_rows
from sweethub.model import (
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Constraint,
    Exists,
    Facts,
    Feature,
    Formula,
    KnowledgeBase,
    Mutex,
    Naf,
    Or,
    Origin,
    Predicate,
    Rule,
    Term,
    Var,
    datatypes,
    encoding,
)
from sweethub.model.answer_sets import bounds_constraint, part_of
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.encoding import SAME_AS, root_name
from sweethub.model.errors import Diagnostic, UnsupportedError
from sweethub.model.feature_detection import concluded_atoms, defined_predicates
from sweethub.model.formulas import conjoin, conjuncts
from sweethub.model.names import helper_name
from sweethub.model.notation import Printer
from sweethub.model.notation.messages import in_authors_names
from sweethub.model.records import record
from sweethub.model.reification import unreify
from sweethub.model.safety import certain_variables
from sweethub.model.terms import is_ground
from sweethub.model.traversal import atoms, label_of, substitute
from sweethub.model.vocabulary import EQUAL, STRICT, is_helper
from sweethub.passes.heads import split_head

from .presentation import present_term
from .solving import Solution, solve

_on_numbers = lazy("sweethub.analysis.term_orders", "on_numbers")


class _MessagePrinter(Printer):
    """It writes a date as a rule's author would, as in 2026-01-31."""

    def _compound(self, term: Compound) -> str:
        literal = datatypes.as_literal(term)
        if literal and literal.datatype in (datatypes.DATE, datatypes.DATE_TIME):
            return literal.lexical
        return super()._compound(term)


@record()
class IntegrityCheck:
    code: str
    complaint: str
    body: Body
    origin: Origin
    number: int = 0
    wording: str = ""  # a template over the variables' names; without one the body is shown

    @cached_property
    def variables(self) -> tuple[Var, ...]:
        return tuple(certain_variables(self.body))

    @cached_property
    def rule(self) -> Rule:
        name = helper_name("watch", self.code.replace("-", "_"), str(self.number))
        return Rule(Atom(name, self.variables), self.body, origin=self.origin)

    @property
    def predicate(self) -> Predicate:
        return self.rule.atom.predicate

    def instances(self, model: Model, printer: Printer) -> Iterator[tuple[Hashable, str]]:
        """Each violation in words, after a key that it shares with others that say the same."""
        for row in sorted_rows(model.true.get(self.predicate, ())):
            bindings = dict(zip(self.variables, map(present_term, row), strict=True))
            body = substitute(conjoin(self.body), bindings)
            if self.wording:
                texts = {v.name: printer.term(term) for v, term in bindings.items()}
                yield (self.predicate, row), self.wording.format_map(texts)
            elif self.origin.cited:
                # One axiom may be many constraints, and match the same things in several orders.
                involved = frozenset(_involved(body))
                yield (self.origin, involved), _without_helpers(body, printer)
            else:
                yield (self.predicate, row), printer.formula(_as_compared(body))


def all_violations(
    checks: Iterable[IntegrityCheck],
    model: Model,
    prefixes: Iterable[tuple[str, str]],
    severity: str,
) -> list[Diagnostic]:
    found: dict[Hashable, Diagnostic] = {}
    printer = _MessagePrinter(prefixes)
    for check in checks:
        for key, instance in check.instances(model, printer):
            message = f"{check.complaint}: {in_authors_names(instance, ())}"
            found.setdefault(key, Diagnostic(check.code, message, check.origin, severity=severity))
    return list(found.values())


def _as_compared(body: Formula) -> Formula:
    parts = (_on_numbers(part) if isinstance(part, Builtin) else part for part in conjuncts(body))
    return conjoin(list(parts))


def _involved(body: Formula) -> list[Term]:
    """The things that a violation is about. A helper's further arguments are its own business."""
    terms = (t for a in atoms([body]) for t in (a.args[:1] if is_helper(a.name) else a.args))
    return list(dict.fromkeys(terms))


def _without_helpers(body: Formula, printer: Printer) -> str:
    if not any(is_helper(atom.name) for atom in atoms([body])):
        return printer.formula(body)
    shown = [p for p in conjuncts(body) if isinstance(p, Atom) and not is_helper(p.name)]
    names = " and ".join(map(printer.term, _involved(body)))
    rest = f"what follows of {names}"
    return f"{printer.formula(conjoin(shown))}, with {rest}" if shown else rest


def constraint_checks(kb: KnowledgeBase) -> list[IntegrityCheck]:
    found = (s if isinstance(s, Constraint) else bounds_constraint(s) for s in kb.beyond_datalog)
    constraints = (constraint for constraint in found if constraint and not part_of(constraint))
    return [
        IntegrityCheck("constraint-violated", "a constraint is violated", c.body, c.origin, number)
        for number, c in enumerate(constraints)
    ]


def signature_checks(kb: KnowledgeBase) -> list[IntegrityCheck]:
    if Feature.SIGNATURES not in kb.features:
        return []
    from sweethub.passes.frames import signature_constraints

    return [
        IntegrityCheck(
            "signature-violated", "a signature is violated", c.body, c.origin, number, wording
        )
        for number, (c, wording) in enumerate(signature_constraints(kb))
    ]


def conflict_checks(kb: KnowledgeBase) -> list[IntegrityCheck]:
    return [*_strict_conflict_checks(kb), *_defeated_equality_checks(kb)]


def _defeated_equality_checks(kb: KnowledgeBase) -> list[IntegrityCheck]:
    """Equals go on replacing each other where only a consequence of their equality is defeated."""
    origin = next(_opposed_equalities(kb), None) if Feature.EQUALITY in kb.features else None
    if origin is None:
        return []
    one, between, other = map(Var, ("One", "Between", "Other"))
    chain = And((Atom(encoding.EQUAL_LINK, (one, between)), Atom(encoding.EQUAL, (between, other))))
    body = (
        Or((Atom(encoding.EQUAL_LINK, (one, other)), Exists((between,), chain))),
        Builtin(DIFFERENT, (one, other)),
        Naf(Atom(encoding.EQUAL, (one, other))),
    )
    complaint = "an equality is defeated, but follows from others that stand"
    return [IntegrityCheck("equality-conflict", complaint, body, origin, 0, "{One} :=: {Other}")]


def _opposed_equalities(kb: KnowledgeBase) -> Iterator[Origin]:
    for statement in kb.statements:
        if isinstance(statement, Mutex):
            opposed = [atom.predicate for atom in statement.opposers]
        else:
            opposed = [predicate for predicate in defined_predicates([statement]) if predicate.neg]
        if any(predicate.name in (EQUAL, SAME_AS) for predicate in opposed):
            yield statement.origin


def _strict_conflict_checks(kb: KnowledgeBase) -> list[IntegrityCheck]:
    """Opposed literals can all be true only if each is strict, so that is all there is to test."""
    if not any(label_of(statement) is STRICT for statement in kb.beyond_datalog):
        return []
    clashes = [(m.opposers + m.given, m.origin) for m in kb.of_kind(Mutex)]
    clashes += [((atom, atom.complement()), origin) for atom, origin in _strict_negations(kb)]
    # Every formula is too many to try, so a variable head is tried on what its rule gives it.
    # Under equality even that would make new terms occur, and so add to the conclusions.
    if (rules := list(_strict_formulas(kb))) and not _may_equate(kb):
        clashes += [((*r.body, r.atom, r.atom.complement()), r.origin) for r in rules]
    return [
        IntegrityCheck("strict-conflict", "strict literals are in conflict", body, origin, number)
        for number, (body, origin) in enumerate(clashes)
    ]


def _may_equate(kb: KnowledgeBase) -> bool:
    """A reified equation counts, since a variable head may state it."""
    written = map(root_name, written_terms(kb))
    return Feature.EQUALITY in kb.features or not {EQUAL, SAME_AS}.isdisjoint(written)


def _strict_negations(kb: KnowledgeBase) -> Iterator[tuple[Atom, Origin]]:
    defined = defined_predicates(kb.statements)
    indirect = kb.features & {Feature.HILOG, Feature.FRAMES, Feature.OMNI}
    hides_neg = Feature.OMNI in indirect or any(_strict_formulas(kb))
    seen = set()
    for predicate, origin in (*_strict_heads(kb.statements), *_reified_negations(kb)):
        if not (predicate.neg or hides_neg) or _is_formula_variable(predicate):
            continue
        positive = predicate._replace(neg=False)
        if positive not in seen and (indirect or positive in defined):
            seen.add(positive)
            name = positive.name if is_ground(positive.name) else Var("Predicate")
            yield Atom(name, tuple(Var(f"X{i}") for i in range(positive.arity))), origin


def _is_formula_variable(predicate: Predicate) -> bool:
    return isinstance(predicate.name, Var) and not predicate.arity


def _strict_formulas(kb: KnowledgeBase) -> Iterator[Rule]:
    """The strict rules that conclude whatever formula a variable stands for."""
    if Feature.HILOG not in kb.features:
        return
    for rule in kb.rules:
        for part in split_head(rule) if rule.label is STRICT else ():
            if isinstance(part.head, Atom) and _is_formula_variable(part.head.predicate):
                yield part


def _reified_negations(kb: KnowledgeBase) -> Iterator[tuple[Predicate, Origin]]:
    """Those that a strict variable head may state, perhaps as one part of a formula."""
    if (rule := next(_strict_formulas(kb), None)) is not None:
        for formula in map(unreify, written_terms(kb)):
            if isinstance(formula, Atom) and formula.neg:
                yield formula.predicate, rule.origin


def _strict_heads(statements: Iterable[object]) -> Iterator[tuple[Predicate, Origin]]:
    for statement in statements:
        if isinstance(statement, Facts) and statement.label is STRICT:
            yield statement.predicate, statement.origin
        elif isinstance(statement, Rule) and statement.label is STRICT:
            yield from ((a.predicate, statement.origin) for a in concluded_atoms(statement.head))


def with_checks(program: KnowledgeBase, checks: Iterable[IntegrityCheck]) -> KnowledgeBase:
    rules = tuple(check.rule for check in checks)
    return program.with_statements(program.statements + rules) if rules else program


def solve_with_checks(
    program: KnowledgeBase,
    checks: list[IntegrityCheck],
    task_for: Callable[[KnowledgeBase], Task],
    context: Context,
) -> Solution:
    """Solve with the checks wanted too.

    A check changes no conclusion, so one that cannot be evaluated is reported and left out.
    """

    def watching(lowered: KnowledgeBase) -> Task:
        task = task_for(lowered)
        return replace(task, wanted=task.wanted | {check.predicate for check in checks})

    unchecked: list[Diagnostic] = []
    while True:
        try:
            solution = solve(with_checks(program, checks), watching, context)
            break
        except UnsupportedError as refusal:
            cause = refusal.diagnostics[0]
            others = [check for check in checks if check.origin != cause.origin]
            if len(others) == len(checks):
                raise
            checks = others
            unchecked.append(cause)
    for cause in unchecked:
        context.warn("not-checked", f"this could not be checked: {cause.message}", cause.origin)
    return solution
