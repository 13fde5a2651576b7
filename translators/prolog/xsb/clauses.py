"""Rules, constraints and queries as clauses that need only what XSB's manual lists."""

import math
import re
from collections import Counter
from collections.abc import Iterator, Mapping, Set
from fractions import Fraction

from sweethub.analysis.modes import Planner, aggregate_variables
from sweethub.analysis.type_inference.fixpoint import Scope, ValueFlow
from sweethub.analysis.type_inference.values import (
    ANY_INTEGER,
    NO_KIND,
    NOT_NUMBER,
    ORDERED_NOT_NUMBER,
    Kind,
    Values,
)
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Compound,
    Constraint,
    Double,
    Expression,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Operation,
    Query,
    Rule,
    Symbol,
    Term,
    Typed,
    Var,
)
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.datatypes import TEMPORAL_FUNCTORS
from sweethub.model.names import FreshVariables
from sweethub.model.safety import rule_variables
from sweethub.model.traversal import (
    atoms,
    body_of,
    concluded_predicate,
    operations,
    statement_variables,
    subformulas,
)

from ...common.triple_rules.vocabulary import in_whole_units
from .. import library, names
from ..writing.clauses import required_inputs, variable_name
from ..writing.layout import clause_text
from .builtins import (
    ARITHMETIC,
    FUNCTIONS,
    INTEGER,
    JOINING,
    MISTAKEN,
    NUMBER,
    ON_CHARACTERS,
    ON_TEXT,
    RELATIONS,
    RESULTS,
    SUPPORT,
    imports_of,
)
from .terms import UnwritableError, XsbPrinter, atom_text

# The kinds of value that a comparison orders, and the test of each.
_ORDERED = {
    Kind.INTEGER | Kind.FRACTIONAL: NUMBER,
    Kind.STRING: "atom({})",
    Kind.TEMPORAL: "{} = '_date'(_, _, _)",
    Kind.LITERAL: "",
}
_TERM_ORDER = {"<": "@<", "=<": "@=<", ">": "@>", ">=": "@>=", "=:=": "==", "=\\=": "\\=="}
_OWN_VARIABLE = re.compile(r"\{([A-Z]\w*)\}")
# How tightly each infix operator binds.
_BINDING = dict.fromkeys(("add", "subtract"), 1)
_BINDING |= dict.fromkeys(("multiply", "divide", "quotient", "rem", "mod"), 2)
_MARKED = re.compile("\0([0-9]+)\0")


class _Flow(ValueFlow):
    def of(self, expression: Expression, scope: Mapping[Var, Values]) -> Values:
        if isinstance(expression, Operation) and expression.function.name in RESULTS:
            return RESULTS[expression.function.name]
        return super().of(expression, scope)


class ClauseWriter:
    """``is_inexact`` and ``may_overflow`` tell of the arithmetic in the last clause."""

    def __init__(
        self, kb: KnowledgeBase, planner: Planner, printer: XsbPrinter, values: Set[Term]
    ) -> None:
        self.imports: set[str] = set()
        self.support: set[str] = set()
        self.is_inexact = self.may_overflow = False
        self._planner, self._printer = planner, printer
        temporal = [t for t in values if isinstance(t, Compound) and t.functor in TEMPORAL_FUNCTORS]
        self._has_times = any(term.functor != Symbol("_date") or term.args[3:] for term in temporal)
        self._strings = [term for term in values if isinstance(term, str)]
        self._has_iris = any(isinstance(term, Iri) for term in values)
        # No function that XSB has makes such a value, so there is none unless one is written.
        self._absent = NO_KIND if temporal else Kind.TEMPORAL
        self._absent |= NO_KIND if any(isinstance(t, Typed) for t in values) else Kind.LITERAL
        self._absent |= NO_KIND if self._strings or _makes_text(kb) else Kind.STRING
        self._is_recursive = False
        self._flow, self._known_flow = _Flow(kb, closed=False), _Flow(kb)
        self._marks: dict[Var, str] = {}
        self._fresh = FreshVariables()
        self._scope: Scope = {}  # what a variable may be, also on facts that are added later
        self._known: Scope = {}  # and on the facts at hand
        printer.variables = self._marks

    def clause(self, statement: Rule | Constraint | Query) -> str:
        everything = statement_variables(statement)
        self._marks.clear()
        self._marks.update((variable, f"\0{n}\0") for n, variable in enumerate(everything))
        self._fresh = FreshVariables(everything)
        self.is_inexact = self.may_overflow = False
        self._scope, self._known = {}, {}
        asked = {atom.predicate for atom in atoms(statement.body)}
        self._is_recursive = concluded_predicate(statement) in asked
        shared = rule_variables(statement) if statement.body else everything
        goals = self._goals(statement.body, required_inputs(statement), shared)
        head, *goals = self._with_names([self._head(statement, shared), *goals])
        return clause_text(head, goals)

    def _head(self, statement: Rule | Constraint | Query, shared: list[Var]) -> str:
        if isinstance(statement, Rule):
            return self._printer.atom(statement.atom)
        if isinstance(statement, Constraint):
            return atom_text(names.CONSTRAINT)
        reported = (v for v in shared if not v.name.startswith("_"))
        pairs = ", ".join(f"{atom_text(v.name)} = {self._marks[v]}" for v in reported)
        return f"{atom_text(names.QUERY)}([{pairs}])"

    def _with_names(self, parts: list[str]) -> list[str]:
        """A variable that occurs once is written as an underscore, or XSB would warn."""
        uses, fresh = Counter(_MARKED.findall("".join(parts))), FreshVariables()
        originals = list(self._marks)
        spelled = {n: fresh(variable_name(originals[int(n)])).name for n in uses if uses[n] > 1}
        return [_MARKED.sub(lambda mark: spelled.get(mark[1], "_"), part) for part in parts]

    def _new_variable(self, hint: str) -> str:
        return self._marks.setdefault(self._fresh(hint), f"\0{len(self._marks)}\0")

    def _goals(self, body: Body, bound: Set[Var], shared: list[Var]) -> list[str]:
        goals: list[str] = []
        outer = self._scope, self._known
        for literal, known in self._planner.plan(body, bound, shared).steps:
            goals += [goal for goal in self._literal(literal, known, shared) if goal not in goals]
            self._scope = self._flow.scope((literal,), self._scope)
            self._known = self._known_flow.scope((literal,), self._known)
        self._scope, self._known = outer
        return goals

    def _literal(self, literal: Formula, bound: Set[Var], shared: list[Var]) -> list[str]:
        match literal:
            case Atom():
                return [self._printer.atom(literal)]
            case Builtin():
                return self._builtin(literal)
            case Aggregate():
                return self._aggregate(literal, bound, shared)
            case Naf(Atom() as atom) if atom.predicate in self._planner.rules:
                return [f"tnot({self._printer.atom(atom)})"]
            case Naf(inner):
                return ["\\+ " + _grouped(self._literal(inner, bound, shared))]
        raise TypeError(f"{literal!r} has not been lowered")

    def _aggregate(self, aggregate: Aggregate, bound: Set[Var], shared: list[Var]) -> list[str]:
        """findall/3 and sort/2 give the distinct tuples."""
        function, terms = aggregate.function, list(map(self._printer.operand, aggregate.terms))
        goal = _grouped(
            self._goals(aggregate.body, bound, [*shared, *aggregate_variables(aggregate)])
        )
        bag, tuples = self._new_variable("Bag"), self._new_variable("Set")
        result = self._printer.term(aggregate.result)
        if function == "list" and len(terms) > 1:
            raise UnwritableError("aggregate that lists values in the order of other terms")
        template = terms[0] if function == "list" else f"[{', '.join(terms)}]"
        found = f"findall({template}, {goal}, {bag})"
        if function == "list":
            return [found, f"sort({bag}, {result})"]
        goals = [found, f"sort({bag}, {tuples})"]
        if function == "count":
            count = self._new_variable("Count")
            self.imports.add("length/2")
            return [*goals, f"length({tuples}, {count})", f"{result} = {count}"]
        values = self._known_flow.of(
            aggregate.terms[0], self._known_flow.scope(aggregate.body, self._known)
        )
        if function != "sum" and values.may_be(ORDERED_NOT_NUMBER & ~self._absent):
            return [*goals, self._extreme(function, values.kinds & ~self._absent, tuples, result)]
        self.is_inexact |= function == "sum" and values.may_be(Kind.FRACTIONAL)
        self.support.add(f"$aux:fold_{function}")
        start = "0" if function == "sum" else self._new_variable("First")
        goals += [] if function == "sum" else [f"{tuples} = [[{start}|_]|_]"]
        folding = f"'$aux:fold_{function}'({tuples}, {start}, {result})"
        if function == "sum" or values.kinds:
            return [*goals, folding]
        # No facts show the kind yet. If the first and the last are dates, then all are.
        last = self._new_variable("Last")
        self.imports.add("append/3")
        are_dates = [_ORDERED[Kind.TEMPORAL].format(end) for end in (start, last)]
        best = f"{result} = {start if function == 'min' else last}"
        dating = ", ".join([f"append(_, [[{last}|_]], {tuples})", *are_dates, best])
        return [*goals, f"( {folding} ; {dating} )"]

    def _extreme(self, function: str, kinds: Kind, tuples: str, result: str) -> str:
        """Strings and plain dates are in their own order in the sorted list."""
        if kinds == Kind.STRING:
            self._check_strings()
        elif kinds != Kind.COMPOUND | Kind.TEMPORAL or self._has_times:
            raise UnwritableError(f"{function} of times, or of values of several kinds")
        if function == "min":
            return f"{tuples} = [[{result}|_]|_]"
        self.imports.add("append/3")
        return f"append(_, [[{result}|_]], {tuples})"

    def _builtin(self, builtin: Builtin) -> list[str]:
        goals: list[str] = []
        name, args = builtin.relation.name, builtin.args
        if builtin.relation is UNIFY and any(isinstance(arg, Operation) for arg in args):
            target, value = sorted(args, key=lambda side: isinstance(side, Operation))
            self._compute(value, self._value(target, goals), goals)
        elif name in library.COMPARISON_SIGNS:
            self._compare(library.COMPARISON_SIGNS[name], args, goals)
        elif builtin.relation in (UNIFY, DIFFERENT):
            sides = [self._value(arg, goals) for arg in args]
            goals.append((" = " if builtin.relation is UNIFY else " \\== ").join(sides))
        elif (name, len(args)) in RELATIONS:
            if name in MISTAKEN:
                self._check_test(name, args[0])
            self._call(RELATIONS[name, len(args)], args, goals)
        elif (name, len(args)) in ON_TEXT:
            self._on_text(name, args, goals)
        else:
            raise UnwritableError(f"built-in {name}")
        return ["fail"] if "fail" in goals else list(dict.fromkeys(goals))

    def _compare(self, sign: str, args: tuple[Expression, ...], goals: list[str]) -> None:
        """Strings and plain dates compare as they do in the standard order of terms."""
        shared = [kind for kind in _ORDERED if all(self._may_order(arg, kind) for arg in args)]
        if not any(kind & ORDERED_NOT_NUMBER for kind in shared):
            sides = [_bare(self._arithmetic(arg, goals)) for arg in args]
            goals.append(f" {sign} ".join(sides))
            return
        if Kind.LITERAL in shared or (Kind.TEMPORAL in shared and self._has_times):
            raise UnwritableError("comparison of times, durations or other typed values")
        if Kind.STRING in shared and any(self._may_be(arg, Kind.NAME) for arg in args):
            raise UnwritableError("comparison of strings that may meet symbols")
        if Kind.STRING in shared:
            self._check_text("comparison", args, NO_KIND)
        left, right = (self._value(arg, goals) for arg in args)
        cases = []
        for kind in shared:
            tests = [_ORDERED[kind].format(side) for side in (left, right) if "\0" in side]
            order = sign if kind & Kind.INTEGER else _TERM_ORDER[sign]
            cases.append(", ".join([*tests, f"{left} {order} {right}"]))
        goals.append(cases[0] if len(cases) == 1 else f"( {' ; '.join(cases)} )")

    def _call(
        self,
        templates: tuple[str, ...],
        args: tuple[Expression, ...],
        goals: list[str],
        value: str = "",
    ) -> None:
        texts, whole = [self._value(arg, goals) for arg in args], " ".join(templates)
        own = {hint: self._new_variable(hint) for hint in sorted({*_OWN_VARIABLE.findall(whole)})}
        self.imports |= imports_of(templates)
        self.support.update(name for name in SUPPORT if name in whole)
        evident = {INTEGER.format(arg) for arg in args if isinstance(arg, int)}
        evident |= {f"atom({t})" for arg, t in zip(args, texts, strict=True) if self._is_text(arg)}
        written = (template.format(*texts, **own, value=value) for template in templates)
        goals += [goal for goal in written if goal not in evident]

    def _check_test(self, name: str, value: Expression) -> None:
        if self._may_be(value, MISTAKEN[name]) or (name == "isSymbol" and self._has_iris):
            raise UnwritableError(f"test that is {name} for the values of this program")
        if self._may_be(value, Kind.STRING):
            self._check_strings()
        if name in ("isString", "isName", "isSymbol"):
            self._printer.note_strings()

    def _check_strings(self) -> None:
        """Work on strings needs each to be the atom of its own text."""
        if odd := sorted(filter(self._printer.is_respelled, self._strings)):
            raise UnwritableError(f'strings, and no atom that is free to stand for "{odd[0][:40]}"')

    def _is_text(self, value: Expression) -> bool:
        """Whether it is sure to be a string, also on facts that are added later."""
        return self._flow.of(value, self._scope).kinds == Kind.STRING

    def _on_text(
        self, name: str, args: tuple[Expression, ...], goals: list[str], value: str = ""
    ) -> None:
        texts, numbers = (args[:1], args[1:]) if name in ON_CHARACTERS else (args, ())
        self._check_text(name, texts, Kind.NAME | Kind.LITERAL)
        if name in ON_CHARACTERS and not all(map(str.isascii, self._strings)):
            raise UnwritableError(f"{name} of text beyond ASCII")
        if name in ON_CHARACTERS and not self._may_be(args[0], Kind.STRING):
            message = f"XSB 3.2 holds text as bytes, so {name} is right only for data in ASCII"
            self._printer.changes.append(("xsb-bytes", message))
        if any(self._may_be(number, Kind.FRACTIONAL) for number in numbers):
            raise UnwritableError(f"{name} at positions that are not whole")
        guards = tuple(f"atom({{{place}}})" for place in range(len(texts)))
        self._call((*guards, *ON_TEXT[name, len(args)]), args, goals, value)

    def _check_text(self, name: str, args: tuple[Expression, ...], odd: Kind) -> None:
        self._check_strings()
        self._printer.note_strings()
        if any(self._may_be(arg, odd) for arg in args):
            raise UnwritableError(f"{name} that is exact on what is no plain string")

    def _join(self, name: str, args: tuple[Expression, ...], goals: list[str], value: str) -> None:
        """`concat` takes only strings, and the others take symbols and integers too."""
        odd = Kind.LITERAL | (Kind.NAME if name == "concat" or self._has_iris else NO_KIND)
        odd |= NO_KIND if name == "concat" else Kind.FRACTIONAL | Kind.COMPOUND
        self._check_text(name, args, odd)
        joined, *parts = [self._text(arg, goals, name != "concat") for arg in args] or ["''"]
        for part in parts:
            before, joined = joined, self._new_variable("Text")
            goals.append(f"atom_concat({before}, {part}, {joined})")
        goals.append(f"{value} = {joined}")

    def _text(self, value: Expression, goals: list[str], converts: bool) -> str:
        """An atom with the value's text."""
        term = self._value(value, goals)
        if self._is_text(value):
            return term
        if not (converts and self._flow.of(value, self._scope).may_be(Kind.INTEGER)):
            goals.append(f"atom({term})")
            return term
        codes, text = self._new_variable("Codes"), self._new_variable("Text")
        digits = f"number_codes({term}, {codes}), atom_codes({text}, {codes})"
        goals.append(f"( integer({term}) -> {digits} ; atom({term}), {text} = {term} )")
        return text

    def _may_be(self, expression: Expression, kinds: Kind) -> bool:
        return self._known_flow.of(expression, self._known).may_be(kinds & ~self._absent)

    def _may_order(self, side: Expression, kinds: Kind) -> bool:
        """Where no facts show a side's kind, later ones may bring dates."""
        if self._known_flow.of(side, self._known).kinds:
            return self._may_be(side, kinds)
        possible = (~self._absent | Kind.TEMPORAL) & ~Kind.LITERAL
        return self._flow.of(side, self._scope).may_be(kinds & possible)

    def _value(self, expression: Expression, goals: list[str]) -> str:
        """A term for the expression's value. What computes it is added to ``goals``."""
        if not isinstance(expression, Operation):
            return self._printer.operand(expression)
        result = self._new_variable("Value")
        self._compute(expression, result, goals)
        return result

    def _compute(self, value: Expression, result: str, goals: list[str]) -> None:
        assert isinstance(value, Operation)
        name = value.function.name
        if templates := FUNCTIONS.get((name, len(value.args))):
            self._call(templates, value.args, goals, result)
        elif (name, len(value.args)) in ON_TEXT:
            self._on_text(name, value.args, goals, result)
        elif name in JOINING:
            self._join(name, value.args, goals, result)
        elif name == "makeList":
            items = [self._value(arg, goals) for arg in value.args]
            goals.append(f"{result} = [{', '.join(items)}]")
        else:
            text = _bare(self._arithmetic(value, goals))
            goals.append(f"{result} is {text}")

    def _arithmetic(self, expression: Expression, goals: list[str]) -> str:
        """An operand of is/2. Guards make it fail, as ours does, where XSB would raise an error."""
        if not isinstance(expression, Operation):
            return self._number(expression, goals)
        expression = in_whole_units(expression) or expression
        name, args = expression.function.name, expression.args
        if (name, len(args)) in (*FUNCTIONS, *ON_TEXT):
            value = self._value(expression, goals)
            goals += [] if RESULTS.get(name) == ANY_INTEGER else [NUMBER.format(value)]
            return value
        if (name, len(args)) not in ARITHMETIC:
            raise UnwritableError(f"built-in {name}")
        if any(self._may_be(arg, Kind.TEMPORAL) for arg in args):
            raise UnwritableError("arithmetic on dates and durations")
        template, demands = ARITHMETIC[name, len(args)]
        has_decimals = any(self._may_be(arg, Kind.FRACTIONAL) for arg in args)
        if has_decimals and INTEGER in demands[0]:
            raise UnwritableError(f"{name} of numbers that are not whole")
        self.is_inexact |= name == "divide" or (has_decimals and template.startswith("("))
        if name == "power" and not (isinstance(args[1], int) and args[1] >= 0):
            template, self.is_inexact = "(float({0}) ** {1})", True  # XSB makes 2 ** -1 zero
        if name in ("multiply", "power", "shiftLeft"):
            values = self._known_flow.of(expression, self._known)
            is_bounded = math.isfinite(values.magnitude)  # if not, only a recursion is suspect
            is_large = values.magnitude > 2**58 if is_bounded else self._is_recursive
            self.may_overflow |= values.may_be(Kind.INTEGER) and is_large
        texts = [self._arithmetic(arg, goals) for arg in args]
        for arg, text, guards in zip(args, texts, demands, strict=True):
            for guard in guards:
                is_whole = self._flow.of(arg, self._scope).kinds & ~Kind.WIDE == Kind.INTEGER
                is_evident = guard == INTEGER and (is_whole or isinstance(arg, Operation))
                if not is_evident and not (isinstance(arg, int) and arg > 0):
                    goals.append(guard.format(_bare(text)))
        return template.format(*_unbracketed(expression, texts))

    def _number(self, term: Term, goals: list[str]) -> str:
        text = self._printer.term(term)
        if not isinstance(term, Var | int | Fraction | Double):
            goals.append("fail")
        elif isinstance(term, Var) and self._flow.of(term, self._scope).may_be(NOT_NUMBER):
            goals.append(NUMBER.format(text))
        return f"({text})" if text.startswith("-") else text


def _makes_text(kb: KnowledgeBase) -> bool:
    parts = subformulas(part for statement in kb.statements for part in body_of(statement))
    args = tuple(arg for part in parts if isinstance(part, Builtin) for arg in part.args)
    return any(operation.function.name in JOINING for operation in operations(args))


def _unbracketed(operation: Operation, operands: list[str]) -> Iterator[str]:
    """The operands, without the brackets that the operators' priorities make needless."""
    outer = _BINDING.get(operation.function.name)
    for place, (arg, text) in enumerate(zip(operation.args, operands, strict=True)):
        inner = _BINDING.get(arg.function.name, 0) if isinstance(arg, Operation) else 0
        yield _bare(text) if outer and inner >= outer + place else text


def _bare(arithmetic: str) -> str:
    """Without the brackets around the whole, which every infix operation is given."""
    return arithmetic[1:-1] if arithmetic.startswith("(") else arithmetic


def _grouped(goals: list[str]) -> str:
    is_call = len(goals) == 1 and not goals[0].startswith(("\0", "\\+")) and goals[0].endswith(")")
    return goals[0] if is_call else f"({', '.join(goals) or 'true'})"
