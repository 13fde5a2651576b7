"""Evaluating one set of mutually recursive predicates, once all below it is known."""

from collections.abc import Sequence, Set

from sweethub.jobs.plugins import lazy
from sweethub.model import Atom, Predicate, Rule, Var
from sweethub.model.safety import rule_variables, schedule
from sweethub.model.traversal import atoms
from sweethub.passes.magic_sets import is_safe, unbound_error

from .paths import saturate_by_rows
from .projections import project
from .propagation import Propagation
from .semi_naive import close, is_recursive
from .shapes import Form
from .store import Bound, Store
from .termination import round_guard

_solve_negation = lazy(f"{__package__}.negation", "solve_negation")


def evaluate_component(members: Set[Predicate], rules: Sequence[Rule], store: Store) -> None:
    """Derive what is certain, then what is possible, and settle the gap if naf recurs in it."""
    if len(rules) == 1 and (original := _renamed_by(rules[0], store)):
        store.share(rules[0].atom.predicate, original)
        return
    plain: list[tuple[Rule, Form]] = []
    self_negating: list[tuple[Rule, Form]] = []
    unsafe: list[Rule] = []
    may_project = store.paths is not None and not _is_recursive(members, rules)
    for rule in rules:
        if is_safe(rule):
            if may_project and project(rule, store):
                continue
            form = store.form(rule, rule.atom.args, rule.body)
            negates = any(read.negated and read.predicate in members for read in form.reads)
            (self_negating if negates else plain).append((rule, form))
        elif members.isdisjoint(atom.predicate for atom in atoms(rule.body)):
            _refuse_if_it_may_fire(rule, store)  # now, since the other rules may never end
        else:
            unsafe.append(rule)

    _derive(plain, Bound.TRUE, store)
    is_total = not self_negating and all(store.is_total(form) for _, form in plain)
    if not is_total:
        for predicate in members:
            store[predicate].possible = store[predicate].true.copy()
        _derive(plain + self_negating, Bound.POSSIBLE, store)
    for rule in unsafe:
        _refuse_if_it_may_fire(rule, store)
    if self_negating:
        _solve_negation(members, plain + self_negating, store)
    for predicate in () if is_total else members:
        extent = store[predicate]
        if extent.true.size == extent.possible.size:
            extent.possible = extent.true


def _is_recursive(members: Set[Predicate], rules: Sequence[Rule]) -> bool:
    return any(atom.predicate in members for rule in rules for atom in atoms(rule.body))


def _renamed_by(rule: Rule, store: Store) -> Predicate | None:
    """The predicate that this rule only gives a second name, as a query's rule often does."""
    head = rule.atom
    if len(rule.body) != 1 or not isinstance(atom := rule.body[0], Atom) or atom.args != head.args:
        return None
    takes_every_row = len({arg for arg in head.args if type(arg) is Var}) == len(head.args)
    return atom.predicate if takes_every_row and not store.has_facts(head.predicate) else None


def _derive(forms: Sequence[tuple[Rule, Form]], bound: Bound, store: Store) -> None:
    clauses = [
        store.clause(rule, form, bound, store[rule.atom.predicate].estimate(bound))
        for rule, form in forms
    ]
    rules = [rule for rule, _ in forms]
    saturate = store.paths.saturate if store.paths else saturate_by_rows
    if not is_recursive(clauses):
        saturate(clauses)
    elif guard := round_guard(rules, clauses, bound, store):
        close(clauses, unless=guard)
    elif propagation := Propagation.of(rules):
        extent = store[propagation.predicate]
        table = extent.estimate(bound)
        if not close(clauses, unless=lambda: propagation.pays_off(table)):
            extent.replace(table, propagation.complete(table, bound, store))
    else:
        saturate(clauses)


def _refuse_if_it_may_fire(rule: Rule, store: Store) -> None:
    """A rule with an unbound variable does no harm if the rest of its body is certainly false."""
    runnable = schedule(rule.body, frozenset(), set(rule_variables(rule))).ordered
    if store.clause(rule, store.form(rule, (), runnable), Bound.POSSIBLE).solutions():
        raise unbound_error(rule)
