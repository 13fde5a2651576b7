"""Built-ins as the triples that EYE evaluates, with a warning where its answer may differ."""

from collections.abc import Iterable
from fractions import Fraction

from sweethub.analysis.type_inference.values import NO_KIND, NUMBER, Kind
from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Expression,
    Iri,
    Operation,
    Origin,
    Row,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.builtins.namespaces import EYE
from sweethub.model.builtins.spellings import flatten
from sweethub.model.builtins.vocabularies import N3
from sweethub.model.builtins.vocabulary import plain_terms
from sweethub.model.datatypes import DATE
from sweethub.model.names import FreshVariables
from sweethub.model.terms import NIL, is_list_cell, make_list
from sweethub.model.traversal import variables
from sweethub.model.vocabulary import RDF
from sweethub.passes.calendar_arithmetic import DAY_OF_FIELDS, PARTS

from ..common.rdf.triples import Triple
from ..common.triple_rules.expression_types import NUMERAL, ExpressionTypes
from ..common.triple_rules.programs import unspellable
from ..common.triple_rules.usage_types import numeric_variables
from ..common.triple_rules.vocabulary import in_whole_units
from . import vocabulary as n3
from .builtins import is_conjunction, is_triple, triples_of
from .calls import N3_ONLY
from .substitutes import floored

_EQUALITIES = {
    "equalValue": ("sameValue", "identical"),
    "unequalValue": ("otherValue", "different"),
}
# EYE lacks these, or answers otherwise: it gives the parts of a date as strings, and its atan2
# ignores the quadrant.
_NOT_IN_EYE = """
    notMember reverse replace sinh cosh tanh year month day hours minutes seconds zoneText
    asinh acosh atanh degrees radians minList maxList flatten sortList removeItem format joinList
    substring capitalize containsRoughly encodeKeepingMarks encodeKeepingSlashes localName namespace
    withoutFragment md5 sha1 sha256 sha512 atan2
""".split()
_FLOATING = "EYE computes fractions in floating point, and stops at a division by 0"
_WITH_DATA = "if they are strings, translate the data together with the rules"
_INEXACT = ("divide", "power")
_NEGATED_TEXT_TESTS = ("notMatches", "unequalIgnoringCase")  # in EYE they hold of what is no text


def _conjunction(operation: Operation) -> Term:
    """The triples of a graphOf. In braces, they are a graph already."""
    [triples] = plain_terms(operation.args)
    if not is_conjunction(triples):
        raise unspellable(operation.function.name, "n3")
    return triples


def _of_n3_alone(step: Builtin) -> Atom | None:
    """EYE stops at the others of these where an argument is of the wrong kind, or they differ."""
    operation = step.args[-1]
    if not isinstance(operation, Operation) or not operation.args:
        return None
    name, is_listed = operation.function.name, is_list_cell(plain_terms(operation.args)[0])
    return N3_ONLY.atom(step) if name == "rawType" or (name == "graphUnion" and is_listed) else None


def _texts_in_namespaces(body: Body, matched: set[Var]) -> set[Expression]:
    """The texts of matched IRIs that must start with a namespace, and so have a local name."""
    tests = [(part.relation.name, *part.args) for part in body if isinstance(part, Builtin)]
    texts = {call[2] for call in tests if call[0] == "iriString" and call[1] in matched}
    starts = (call[1:] for call in tests if call[0] == "startsWith")
    return {text for text, start in starts if text in texts and type(start) is str and "#" in start}


class Speller:
    def __init__(
        self,
        flow: ExpressionTypes,
        body: Body,
        fresh: FreshVariables,
        origin: Origin,
        context: Context,
        has_plain_dates: bool,
    ) -> None:
        self._has_plain_dates = has_plain_dates
        self._fresh, self._origin, self._context = fresh, origin, context
        self._flow, self._known = flow, flow.seen_within(body)
        self._numeric = numeric_variables(body)
        self._matched = set(variables(part for part in body if isinstance(part, Atom)))
        self._in_namespaces = _texts_in_namespaces(body, self._matched)
        self._computed: dict[Expression, Kind] = {}

    def triples(self, step: Builtin) -> list[Triple]:
        """The triples for one step of `flatten`."""
        if step.relation is UNIFY and isinstance(operation := step.args[1], Operation):
            result = plain_terms(step.args[:1])[0]
            if operation.function.name == "graphOf":
                return [(result, n3.EQUAL_TO, _conjunction(operation))]
            return self._function(result, operation)
        name, args = step.relation.name, plain_terms(step.args)
        if name in ("inGraph", "includesGraph"):
            whole, part = args if name == "includesGraph" else args[::-1]
            self._check_graphs([whole] if name == "inGraph" else args)
            if name == "inGraph" and not is_triple(part):
                raise unspellable(name, "n3")
            return [*self._no_list(whole, name), (whole, n3.INCLUDES, part)]
        if name == "isLiteral":
            return [(args[0], n3.RAW_TYPE, n3.LITERAL)]
        if name in ("isName", "isIri"):
            return self._name_test(name, args[0])
        if name in _EQUALITIES:
            # math:equalTo and math:notEqualTo both fail on what is no number.
            enough = any if name == "equalValue" else all
            by_value, by_identity = _EQUALITIES[name]
            numeric = enough(self._is_only(arg, NUMBER) for arg in args)
            step = test(by_value if numeric else by_identity, *args)
        if name == "iriString" and args[1] in self._in_namespaces:
            return self._iri_text(*args)
        subject, verb, value = self._spelled(step, name)
        if name in n3.ORDERS and self._orders_text(args):
            verb = Iri(verb.text.replace(n3.MATH, n3.STRING))
        if verb.text.startswith(n3.MATH):
            self._check_strings(args, Kind.STRING)
            if self._flow.mixes_moments or any(self._may_be(arg, NUMBER) for arg in args):
                self._check_literals(args, "a number")
        elif verb.text.startswith(n3.STRING):
            self._check_literals(args, "text")
            if name in (*n3.ORDERS, *_NEGATED_TEXT_TESTS):
                self._check_kinds(args, NUMBER | Kind.NAME, "a number or a name", "text")
        return [(subject, verb, value)]

    def summary(self, aggregate: Aggregate, items: Var) -> list[Triple]:
        """The triples that give an aggregate its result, from the list of its values."""
        function, given = aggregate.function, aggregate.result
        is_new = isinstance(given, Var) and given not in self._matched
        result = given if is_new else self._fresh("V")  # N3 would compare a given result by value
        triples: list[Triple] = [(items, Iri(n3.LIST + "length"), result)]
        value = aggregate.terms[0] if aggregate.terms else 0
        if function in ("min", "max") and self._is_plain_date(value):
            some = (items, Iri(n3.LOG + "notEqualTo"), NIL)  # EYE orders dates as their text
            triples = [some, (items, Iri(EYE + function), result)]
        elif function in ("min", "max") and self._awaits_data(value, given):
            triples = self._unseen_extreme(function, items, result)
        elif function != "count":
            if function != "sum" and self._may_be(
                value, Kind.STRING | Kind.TEMPORAL | Kind.LITERAL
            ):
                raise unspellable(f"the {function} of text, dates or the like", "n3")
            self._check_numbers((value,))
            if function == "sum" and self._may_be(value, Kind.FRACTIONAL):
                self._context.warn("n3-arithmetic", _FLOATING, self._origin)
            triples = [(items, Iri(n3.MATH + function), result)]
            if function != "sum":  # the sum fails on what would make min and max stop EYE
                triples.insert(0, (items, Iri(n3.MATH + "sum"), self._fresh("V")))
        return triples if is_new else [*triples, (result, n3.EQUAL_TO, given)]

    def _awaits_data(self, value: Term, result: Term) -> bool:
        return not self._kinds(value) and self._numeric.isdisjoint((value, result))

    def _unseen_extreme(self, function: str, items: Var, result: Term) -> list[Triple]:
        """math:max would give a date's seconds, where e:max gives the date."""
        message = f"no data shows what this {function} ranges over, so it will not order strings"
        self._context.warn("n3-strings-as-numbers", message, self._origin, _WITH_DATA)
        return [
            (items, Iri(n3.LOG + "notEqualTo"), NIL),
            (items, Iri(EYE + function), result),
        ]

    def _is_plain_date(self, value: Term) -> bool:
        return self._has_plain_dates and self._kinds(value) == Kind.COMPOUND | Kind.TEMPORAL

    def _iri_text(self, iri: Term, text: Term) -> list[Triple]:
        """Unlike log:uri, these cannot make an IRI, which a variable property could then call."""
        parts = [self._fresh("Namespace"), self._fresh("Local")]
        return [
            (iri, n3.RAW_TYPE, n3.OTHER),
            (iri, Iri(n3.LOG + "namespace"), parts[0]),
            (iri, Iri(n3.LOG + "localName"), parts[1]),
            (make_list(parts), Iri(n3.STRING + "concatenation"), text),
        ]

    def _name_test(self, name: str, value: Term) -> list[Triple]:
        """EYE has one type for IRIs and blank nodes, and tells them apart only in their text."""
        is_name = (value, n3.RAW_TYPE, n3.OTHER)
        if name == "isName":
            return [is_name]
        if self._flow.has_symbols:
            message = "a symbol is written as an IRI, so it passes this test for one"
            self._context.warn("n3-values", message, self._origin)
        text = self._fresh("V")
        spelled = (make_list([value]), Iri(n3.STRING + "concatenation"), text)
        return [is_name, spelled, (text, Iri(n3.STRING + "notMatches"), "^_:")]

    def _function(self, result: Term, operation: Operation) -> list[Triple]:
        # N3 would compare a given result by value, and convert a literal to a given datatype.
        is_matched = operation.function.name == "datatypeOf" and result in self._matched
        if is_matched or not isinstance(result, Var):
            variable = self._fresh("V")
            same = self._spelled(test("identical", variable, result), "=")
            return [*self._function(variable, operation), same]
        name, args = operation.function.name, plain_terms(operation.args)
        self._computed[result] = self._result_kinds(operation)
        if substitute := self._substitute(result, operation):
            return substitute
        if name == "toNumber":
            return [(make_list([args[0], 0]), Iri(n3.MATH + "sum"), result)]
        if name == "datatypeOf":
            return [(make_list([self._fresh("V"), result]), Iri(n3.LOG + "dtlit"), args[0])]
        if name in ("literalText", "concat"):
            self._check_kinds(args, NUMBER | Kind.NAME, "a number or a name", "text")
        if name in ("min", "max", "round"):
            self._check_numbers(args)
        if name in ("toString", "literalText", "concat"):
            operation = call("concatText", *args)
        if name in ("min", "max") and not all(self._is_only(arg, NUMBER) for arg in args):
            # These two raise an error on what is no number, where the others just fail.
            numbers = [self._fresh("V") for _ in args]
            converted = zip(numbers, (call("toNumber", arg) for arg in args), strict=True)
            sums = [triple for pair in converted for triple in self._function(*pair)]
            return [*sums, self._spelled(test("identical", result, call(name, *numbers)), name)]
        if name == "round" and len(args) == 1:  # EYE rounds a negative half away from zero
            raised = self._fresh("V")
            half = call("add", args[0], Fraction(1, 2))
            return [
                self._spelled(test("identical", raised, half), name),
                self._spelled(test("identical", result, call("floor", raised)), name),
            ]
        triple = self._spelled(test("identical", result, operation), name)
        if triple[1].text.startswith(n3.MATH):
            self._check_numbers(args)
            if name in _INEXACT or any(self._may_be(arg, Kind.FRACTIONAL) for arg in args):
                self._context.warn("n3-arithmetic", _FLOATING, self._origin)
        elif name in n3.ON_TEXT:
            self._check_literals(args[:1], "text")
        elif triple[1].text.startswith(n3.LIST):
            self._check_kinds(args[:1], NUMBER | Kind.STRING, "a number or a string", "a list")
        return [triple]

    def _extreme_of_numbers(self, result: Term, name: str, args: Row) -> list[Triple]:
        """EYE takes a date for its seconds, so only a number is the same after adding 0."""
        triples: list[Triple] = []
        for arg in (arg for arg in args if not self._is_only(arg, NUMBER)):
            same = self._fresh("V")
            triples += [(make_list([arg, 0]), Iri(n3.MATH + "sum"), same), (same, n3.EQUAL_TO, arg)]
        return [*triples, (make_list(args), Iri(n3.MATH + name), result)]

    def _substitute(self, result: Term, operation: Operation) -> list[Triple] | None:
        """For the functions that EYE lacks, but that can be put together from others."""
        name, args = operation.function.name, plain_terms(operation.args)
        if name in ("rem", "quotient"):
            return self._steps(result, floored(operation))
        if rounding := in_whole_units(operation):
            return self._steps(result, rounding)
        if name in ("min", "max") and any(self._may_be(arg, Kind.TEMPORAL) for arg in args):
            return self._extreme_of_numbers(result, name, args)
        if operation.function is DAY_OF_FIELDS:
            return self._date(result, args)
        if name in PARTS and self._has_plain_dates:
            text = self._fresh("V")  # EYE gives a string
            number = (make_list([text, 0]), Iri(n3.MATH + "sum"), result)
            return [(args[0], Iri(n3.TIME + name), text), number]
        return None

    def _steps(self, result: Term, operation: Operation) -> list[Triple]:
        steps = flatten(test("identical", result, operation), lambda: self._fresh("V"))
        return [triple for step in steps for triple in self.triples(step)]

    def _date(self, result: Term, parts: Row) -> list[Triple]:
        """It is written digit by digit, since each part needs its leading zeros."""
        triples: list[Triple] = []

        def split(number: Term, unit: int, *hints: str) -> list[Term]:
            high, low = map(self._fresh, hints)
            triples.extend(self._function(high, call("div", number, unit)))
            triples.extend(self._function(low, call("mod", number, unit)))
            return [high, low]

        pairs = (*split(parts[0], 100, "Century", "InCentury"), *parts[1:])
        century, year, month, day = (split(pair, 10, "Tens", "Ones") for pair in pairs)
        text, pieces = self._fresh("Text"), make_list([*century, *year, "-", *month, "-", *day])
        triples.append((pieces, Iri(n3.STRING + "concatenation"), text))
        return [*triples, (make_list([text, DATE]), Iri(n3.LOG + "dtlit"), result)]

    def _spelled(self, step: Builtin, name: str) -> tuple[Term, Iri, Term]:
        atom = None if name in _NOT_IN_EYE else N3.atom(step) or _of_n3_alone(step)
        if atom is None or len(atom.args) != 2 or not isinstance(atom.name, Iri):
            raise unspellable(name, "n3")
        return atom.args[0], atom.name, atom.args[1]

    def _result_kinds(self, operation: Operation) -> Kind:
        if any(arg in self._computed for arg in operation.args):
            return Kind(0)  # the steps before it have had their warnings
        return self._known(operation)

    def _kinds(self, term: Expression) -> Kind:
        return self._computed[term] if term in self._computed else self._known(term)

    def _may_be(self, term: Term, kinds: Kind) -> bool:
        return bool(self._kinds(term) & kinds)

    def _is_only(self, term: Term, kinds: Kind) -> bool:
        found = self._kinds(term) & ~(NUMERAL | Kind.WIDE)
        return bool(found) and found in kinds

    def _orders_text(self, args: Row) -> bool:
        """Whether a comparison is written with string: and not with math:."""
        if any(self._kinds(a) or a in self._computed or a in self._numeric for a in args):
            numbers = any(self._is_only(arg, NUMBER) for arg in args)
            return not numbers and any(self._is_only(arg, Kind.STRING) for arg in args)
        authors = n3.libraries_of_orders(self._origin.source.text)
        if len(authors) != 1:
            message = "no data shows what this rule compares, so it will not order strings"
            self._context.warn("n3-strings-as-numbers", message, self._origin, _WITH_DATA)
        return authors == {n3.STRING}

    def _no_list(self, whole: Term, name: str) -> list[Triple]:
        """EYE would take a list for the scope of everything that is known."""
        if name != "includesGraph" or not isinstance(whole, Var):
            return []
        kind = self._fresh("Type")
        return [(whole, n3.RAW_TYPE, kind), (kind, Iri(n3.LOG + "notEqualTo"), Iri(RDF + "List"))]

    def _check_graphs(self, args: Iterable[Term]) -> None:
        unknown = tuple(arg for arg in args if triples_of(arg) is None)
        if not all(self._is_only(arg, Kind.COMPOUND) or not self._kinds(arg) for arg in unknown):
            message = "what is no formula can reach this built-in, which takes it for one"
            self._context.warn("n3-conversion", message, self._origin)

    def _check_strings(self, args: Row, troubling: Kind) -> None:
        numerals = any(self._may_be(arg, NUMERAL) for arg in args)
        if numerals or all(self._may_be(arg, troubling) for arg in args):
            message = "a string can reach this math: built-in, which reads it as a number"
            self._context.warn("n3-strings-as-numbers", message, self._origin)

    def _check_numbers(self, args: Row) -> None:
        self._check_strings(args, NUMERAL)
        self._check_literals(args, "a number")

    def _check_literals(self, args: Row, taken_for: str) -> None:
        odd = Kind.TEMPORAL | (Kind.LITERAL if self._flow.has_opaque_literals else NO_KIND)
        self._check_kinds(args, odd, "a date or the like", taken_for)

    def _check_kinds(self, args: Row, odd: Kind, described: str, taken_for: str) -> None:
        if any(self._may_be(arg, odd) for arg in args):
            message = f"{described} can reach this built-in, which takes it for {taken_for}"
            self._context.warn("n3-conversion", message, self._origin)
