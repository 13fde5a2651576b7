"""findall/3, bagof/3, setof/3 and library(aggregate), as aggregates."""

from sweethub.model import Aggregate, Builtin, Formula, Operation, Row, Symbol, Term, Var
from sweethub.model.builtins import assignment
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.formulas import FALSE, conjoin, conjuncts
from sweethub.model.notation import predicate_text
from sweethub.model.terms import NIL, make_list, split_list
from sweethub.model.traversal import subformulas, substitute, term_variables

from .. import names
from ..names import term_of
from ..predicates import SYSTEM
from . import cuts, procedures
from .bodies import ControlReader, Demand
from .calls import Need
from .instantiation import Scope
from .program import RefusalError, arguments, build, conjunction, indicator_of, operands
from .simple_goals import Note, Reading

_SUMMARIES = (("count", 0), ("sum", 1), ("min", 1), ("max", 1), ("bag", 1), ("set", 1))
_FOLDS = {
    "bag": "=",
    "set": "sort",
    "count": "length",
    "sum": "sum_list",
    "min": "min_list",
    "max": "max_list",
}
_WITH_WITNESS = (("min", 2), ("max", 2))


class BodyReader(ControlReader):
    def _solutions(self, goal: Term, scope: Scope, demand: Demand) -> Reading:
        name, _ = indicator_of(goal) or ("", 0)
        template, *discriminators, inner, result = arguments(goal)
        if name in ("findall", "bagof", "setof", names.LIST):
            template = build("bag" if name in ("findall", "bagof") else "set", template)
        if indicator_of(template) not in (*_SUMMARIES, *_WITH_WITNESS):
            message = "an aggregate is supported with count, sum, min, max, bag and set alone"
            raise RefusalError("prolog-aggregate", message, goal)
        is_plain = name in ("findall", "aggregate_all") and not discriminators
        if is_plain and (mapping := self._item_by_item(template, inner, result, scope)):
            return self.read(mapping, scope, demand)
        own = [template, *discriminators]
        while indicator_of(inner) == ("^", 2):
            marked, inner = arguments(inner)
            own.append(marked)
        in_groups = name in ("bagof", "setof", "aggregate")
        grouping = [v for v in scope.free(inner) if in_groups and v not in scope.free(*own)]

        need = Need.SET if discriminators else _need_of(template, demand.of_list)
        wanted = Demand(frozenset(term_variables([template, *discriminators, *grouping])), need)
        found = self._all_of(cuts.opaque(inner), goal, scope, wanted)
        groups = [variable for variable in grouping if variable in found.scope.seen]
        if name == names.LIST:
            key = tuple(map(term_of, split_list(discriminators[0])[0]))
        else:
            key = tuple(term_variables(discriminators)) if discriminators else found.key
        braces = self._braces(template, key if need or discriminators else (), found.formula, name)
        self._note_partial_in(found.formula, goal, scope)
        is_extreme = is_plain and indicator_of(template) in (("min", 1), ("max", 1))
        if is_extreme and scope.is_ground(template) and self._setting.callees:
            message = "this value is bound already, so SWI-Prolog gives it even without a solution"
            self.remarks.notes.append(
                Note("prolog-goal-order", message, goal, "rename its variable")
            )

        outside = scope.grounding(groups)
        enclosed = self._localised(braces, build("", *own, inner), outside, demand.also(result))
        assert isinstance(enclosed, Aggregate)
        value = term_of(result)
        if indicator_of(template) in _WITH_WITNESS:
            value = make_list([value], self._fresh())
        formula: Formula = Aggregate(enclosed.function, value, enclosed.terms, enclosed.body)
        complete = found.scope.is_ground(template) or not found.scope.reached
        after = outside.grounding([result]) if complete else outside.touching([result])
        if in_groups:  # there is a group only where there is a solution
            self._repetitions.allow(subformulas([found.formula]))
            witness = substitute(found.formula, self._apart(found.formula, scope, *groups))
            formula = FALSE if witness == FALSE else conjoin([witness, formula])
        return Reading(formula, after, tuple(groups), single=not groups)

    def _item_by_item(self, template: Term, goal: Term, result: Term, scope: Scope) -> Term | None:
        """A way round recursion through an aggregate, as in the size of a tree.

        The goals before the recursive one list the children. The rest is mapped over that list,
        which gives the same if it has one solution at most for each child.
        """
        if self._setting.callees is None or self._setting.trial or not self._is_recursive(goal):
            return None
        goals = operands(cuts.opaque(goal), ",")
        place = next((n for n, part in enumerate(goals) if self._is_recursive(part)), 0)
        listing, rest = conjunction(goals[:place]), conjunction(goals[place:])
        function, count = indicator_of(template) or ("", 0)
        if function not in _FOLDS or count > 1:
            return None
        used = frozenset(term_variables([rest, template]))
        listed = self.read(listing, scope, Demand(used, Need.SET)).scope
        if not self.read(rest, listed, Demand(used, Need.SET)).single:
            return None
        child = make_list(v for v in scope.free(listing) if v in used and v in listed.seen)
        children, values, value = (
            self._fresh("Children"),
            self._fresh("Values"),
            self._fresh("Value"),
        )
        sign = "=" if function in ("bag", "set") else "is"
        step = conjunction([rest, build(sign, value, *(arguments(template) or (1,)))])
        closure = build(">>", make_list([child, value]), step)
        return conjunction(
            [
                build("findall", child, listing, children),
                _of_library("convlist", closure, children, values),
                _of_library(_FOLDS[function], values, result),
            ]
        )

    def _all_of(self, inner: Term, goal: Term, scope: Scope, wanted: Demand) -> Reading:
        outer, self.remarks.unordered = self.remarks.unordered, None
        found = self.read(inner, scope, wanted)
        if self.remarks.unordered:
            message = (
                f"the answers of {predicate_text(self.remarks.unordered)} have no order, so this "
                "may list them in another than Prolog's"
            )
            remedy = "sort the list with msort/2, or use setof/3"
            self.remarks.notes.append(Note("prolog-solution-order", message, goal, remedy))
        self.remarks.unordered = outer
        return found

    def _braces(self, template: Term, key: Row, formula: Formula, name: str) -> Aggregate:
        """The aggregate, but for its result."""
        function, count = indicator_of(template) or ("", 0)
        values, body = tuple(map(term_of, arguments(template))), conjuncts(formula)
        if function in ("sum", "min", "max") and name != names.AGGREGATE:
            value, computing = self._evaluated(procedures.expression(arguments(template)[0]))
            values, body = (value, *values[1:]), (*body, *computing)
        if count == 2:  # the first of the list is the best, and the earliest among equals
            best = build(function, *values)
            rank = procedures.expression(build("-" if function == "max" else "+", values[0]))
            place, computing = self._evaluated(rank)
            function, terms, body = "list", (best, place, *key), (*body, *computing)
        elif function in ("bag", "set"):
            function, terms = "list", (*values, *key[: None if values != key else 0])
        else:
            terms = tuple(dict.fromkeys([*values, *key])) or (1,)
        if FALSE in body:  # nothing may bind its terms
            return Aggregate(function, NIL, (0,), (FALSE,))
        return Aggregate(function, NIL, terms, body or (Builtin(UNIFY, (1, 1)),))

    def _evaluated(self, expression: Term | Operation) -> tuple[Term, list[Formula]]:
        if not isinstance(expression, Operation):
            return expression, []
        variable: Var = self._fresh("Value")
        return variable, [assignment(variable, expression)]


def _of_library(name: str, *args: Term) -> Term:
    return build(":", Symbol(SYSTEM), build(name, *args))


def _need_of(template: Term, of_list: Need) -> Need:
    indicator = indicator_of(template)
    if indicator == ("bag", 1):
        return of_list
    if indicator in _WITH_WITNESS:
        return Need.SEQUENCE
    return Need.BAG if indicator in (("count", 0), ("sum", 1)) else Need.SET
