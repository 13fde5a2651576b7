"""Telling the user where a file's arithmetic may come out otherwise than in Prolog."""

from collections import defaultdict
from collections.abc import Iterator

from sweethub.analysis.graphs import reachable
from sweethub.model import Compound, Origin, Row, Symbol, Term, Var
from sweethub.model.errors import Diagnostic
from sweethub.model.traversal import subterms

from ..library import ARITHMETIC, COMPARISONS
from ..names import AGGREGATE, EXACT_COMPARISON, EXACT_IS
from ..predicates import Indicator
from .obstacles import OUTPUT_NAMES, is_output
from .procedures import ONLY_FUNCTIONS, looks_like_arithmetic
from .program import TRUE_GOAL, Clause, arguments, indicator_of

_AGGREGATES = ("aggregate", "aggregate_all")
# The names that `see_clause` asks about. Under any other it only goes on to the arguments.
_WATCHED = frozenset(
    {"is", "number", "integer", "sum", "sum_list", "sumlist", "+", "-", "*", "/", "//"}
    | {*_AGGREGATES, *(name for name, _ in ONLY_FUNCTIONS)}
    | {*COMPARISONS, *OUTPUT_NAMES, EXACT_IS, EXACT_COMPARISON, AGGREGATE}
)


class ArithmeticWatch:
    """A difference may take two clauses that stand far apart, and is told once a file."""

    def __init__(self) -> None:
        self._decimal: Origin | None = None
        self._inexact: Origin | None = None
        # By the name of the predicate that holds one, and by its function.
        self._stored_expressions: dict[tuple[str, Indicator], Origin] = {}
        self._defined: set[Indicator] = set()  # the heads that are named as a function is
        self._computes = False
        self._evaluating: set[str] = set()  # the predicates that evaluate a variable
        self._rules: list[Clause] = []

    def see_decimal(self, value: Term, origin: Origin) -> None:
        self._decimal = self._decimal or origin
        if isinstance(value, int):  # Prolog tells 2.0 from 2
            self._inexact = self._inexact or origin

    def see_clause(self, clause: Clause) -> None:
        if clause.body is not TRUE_GOAL:
            self._rules.append(clause)
        evaluated: list[Term] = []
        guarded: set[Term] = set()
        pending = [clause.body] if clause.head is None else [clause.head, clause.body]
        while pending:
            term = pending.pop()
            if type(term) is not Compound:
                continue
            name, args = term.functor.name if type(term.functor) is Symbol else "", term.args
            count = len(args)
            if name not in _WATCHED:
                pending += args if term.depth > 1 else ()
            elif count == 2 and (name == "is" or name in COMPARISONS):
                evaluated += args[1:] if name == "is" else args
            elif count == 1 and name in ("number", "integer"):
                guarded.add(args[0])
            elif is_output(term) or name in (EXACT_IS, EXACT_COMPARISON):
                continue
            elif inner := _inside_aggregate(name, args):
                pending += inner
            elif count == 1 and name in ("sum", "min", "max"):
                self._computes |= name == "sum"
                evaluated += args
            elif term is clause.head and (name, count) in ONLY_FUNCTIONS:
                self._defined.add((name, count))
                pending += args
            elif looks_like_arithmetic(term):
                if (key := (_name_of(clause), (name, count))) not in self._stored_expressions:
                    self._stored_expressions[key] = clause.origin_of(term)
            else:
                self._computes |= name in ("sum_list", "sumlist")
                pending += args
        if evaluated:
            self._see_evaluated(evaluated, guarded, clause)

    def _see_evaluated(self, evaluated: list[Term], guarded: set[Term], clause: Clause) -> None:
        for term in subterms(evaluated):
            if type(term) is Var and term not in guarded:
                self._evaluating.add(_name_of(clause))
            elif type(term) is Compound:
                self._computes |= indicator_of(term) in ARITHMETIC
                if _may_give_fraction(term):
                    self._inexact = self._inexact or clause.origin_of(term)

    def _near_evaluation(self) -> set[str]:
        """Callers and callees share values. They go by name, so that a closure counts as a call."""
        neighbours: dict[str, set[str]] = defaultdict(set)
        for clause in self._rules:
            for name, _ in filter(None, map(indicator_of, subterms([clause.body]))):
                if name[:1].isalpha() and name != "is":
                    neighbours[name].add(_name_of(clause))
                    neighbours[_name_of(clause)].add(name)
        return reachable(self._evaluating, neighbours.__getitem__)

    def caveats(self, is_written: bool) -> Iterator[Diagnostic]:
        """A program that sweethub wrote leaves only integers to Prolog's own arithmetic."""
        if is_written and not self._inexact:
            return
        if origin := self._inexact or (self._decimal if self._computes else None):
            message = (
                "numbers here are exact, where Prolog has floats: 2.0 is 2, and 1/3 is a third"
            )
            remedy = "for floating point, write an exponent, as in 2.0e0"
            yield Diagnostic("prolog-exact-numbers", message, origin, remedy)
        near = self._near_evaluation() if self._stored_expressions else set()
        stored = [
            found
            for (holder, function), found in self._stored_expressions.items()
            if holder in near and function not in self._defined
        ]
        for origin in stored[:1]:
            message = (
                "Prolog would evaluate this term if it reached arithmetic; here it is no number"
            )
            remedy = "compute its value with is/2 first"
            yield Diagnostic("prolog-stored-expression", message, origin, remedy)


def _inside_aggregate(name: str, args: Row) -> Row:
    """The arguments to look at, if the others only look like arithmetic, as max(X, W) does."""
    if len(args) == 4 and name == AGGREGATE:
        return args[1:]
    has_witness = name in _AGGREGATES and args and indicator_of(args[0]) in ONLY_FUNCTIONS
    return args[1:-1] if has_witness else ()


def _name_of(clause: Clause) -> str:
    name, _ = indicator_of(clause.head or TRUE_GOAL) or ("", 0)
    return name


def _may_give_fraction(term: Term) -> bool:
    """Whether Prolog may compute a float here from integers, where we get an exact fraction."""
    if indicator_of(term) == ("**", 2):
        exponent = arguments(term)[1]
        return not (isinstance(exponent, int) and exponent >= 0)
    return indicator_of(term) == ("/", 2)
