"""Refusing a recursion that is proved endless, or that nothing bounds and has outrun its data."""

from collections.abc import Callable, Sequence
from itertools import count

from sweethub.analysis.graphs import strongly_connected
from sweethub.analysis.pumping import Step, pumping_steps
from sweethub.analysis.termination import unbounded_rule
from sweethub.model import Compound, Predicate, Row, Rule
from sweethub.model.errors import Diagnostic, LimitError
from sweethub.model.terms import is_list_cell

from .clauses import Clause
from .store import Bound, Store

# A proof costs a join over all rows so far, so it is tried a few times only, as they multiply.
_SIZES_TO_TRY = (64, 512, 4096, 32768)


def round_guard(
    rules: Sequence[Rule], clauses: Sequence[Clause], bound: Bound, store: Store
) -> Callable[[], bool] | None:
    """For `close` to call in each round of such a recursion: it says no, or raises."""
    members = {rule.atom.predicate for rule in rules}
    rule, steps = unbounded_rule(members, rules), pumping_steps(members, rules)
    if rule is None and not steps:
        return None
    context = store.monitor.context
    # A walk along the data takes a step for each row at most, and a step may pass every member.
    data = sum(table.size for table in {t for clause in clauses for t in clause.tables})
    most = context.settings.limits.unbounded_steps + data * len(members)
    rounds = count()
    start = store.monitor.derived
    sizes = [start + data + size for size in _SIZES_TO_TRY if steps]

    def is_over() -> bool:
        if sizes and store.monitor.derived >= sizes[0]:
            del sizes[0]
            if step := _step_on_a_cycle(steps, bound, store):
                raise _endless(step.rule)
        if rule and next(rounds) > most:
            what = "this rule makes ever new values and nothing bounds them, so it may never end"
            raise context.over_limit("unbounded_steps", rule.origin, what)
        return False

    return is_over


def _step_on_a_cycle(steps: Sequence[Step], bound: Bound, store: Store) -> Step | None:
    """A step that builds a term, and that the rows so far allow to be repeated for ever."""
    successors: dict[tuple[Predicate, Row], list[tuple[Predicate, Row]]] = {}
    growing = []
    for step in steps:
        rule, cut = step.rule, len(step.before)
        form = store.form(rule, (*step.before, *step.after), rule.body)
        for row in store.clause(rule, form, bound).solutions():
            source, target = (step.source, row[:cut]), (rule.atom.predicate, row[cut:])
            successors.setdefault(source, []).append(target)
            if step.grows:
                growing.append((step, source, target))
    components = strongly_connected(successors, lambda node: successors.get(node, ()))
    number_of = {node: number for number, nodes in enumerate(components) for node in nodes}
    return next((step for step, a, b in growing if number_of[a] == number_of[b]), None)


def _endless(rule: Rule) -> LimitError:
    """The error has the code of the limit that the rule would have reached in the end."""
    built = [arg for arg in rule.atom.args if isinstance(arg, Compound) and not arg.ground]
    is_list = all(map(is_list_cell, built))
    message = f"this rule builds ever {'longer lists' if is_list else 'deeper terms'}, without end"
    remedy = "give the recursion a condition that stops it, or ask a query with arguments given"
    code = "limit-unbounded-steps" if is_list else "limit-term-depth"
    return LimitError(Diagnostic(code, message, rule.origin, remedy))
