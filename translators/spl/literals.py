"""The literals, conditions and arithmetic of one SPL rule."""

import math
from datetime import UTC, datetime, timedelta
from functools import reduce

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Body,
    Builtin,
    Double,
    Expression,
    Formula,
    Iri,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins import assignment
from sweethub.model.builtins.evaluation import call, test
from sweethub.model.names import FreshVariables
from sweethub.model.numbers import parse_exact
from sweethub.model.reification import reify

from ..common.sexpressions.forms import (
    Form,
    Invalid,
    Node,
    Unsupported,
    arguments,
    unquoted,
    word_of,
)
from ..common.sexpressions.words import NUMERAL, read_word
from .vocabulary import ALLEN, COMPARISONS, FOLDS, FUNCTIONS, MODES, OPERATORS, RESERVED, STATES

DURING = Symbol("during")  # during(literal, start, end)
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


def text_of(node: Node, wanted: str) -> str:
    """Quotes only let a word hold any character: SPL has no strings."""
    if isinstance(node, Form):
        raise Invalid(node, f"expected {wanted}, found a list")
    return node.text if node.kind == "word" else unquoted(node.text)


class RuleReader:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._fresh = FreshVariables()
        self._intervals: dict[str, tuple[Var, Var]] = {}
        self._computed: list[Formula] = []  # what works out the arithmetic in arguments

    def rule(self, conditions: Node, conclusion: Node) -> tuple[Atom, Body]:
        parts = [conditions]
        if isinstance(conditions, Form) and (conditions.head == "and" or not conditions.items):
            parts = conditions.args
        # An interval's variable is known from its `during`, which may come after its test.
        for part in parts:
            if isinstance(part, Form) and part.head == "during" and len(part.args) == 2:
                self._interval(part.args[1])
        body = [formula for part in parts for formula in self._condition(part)]
        head = self.literal(conclusion)
        return head, (*body, *self._computed)

    def fact(self, form: Form) -> Atom:
        """``(given p a b)`` is short for ``(given (p a b))``."""
        args = arguments(form, 1)
        head = self.literal(args[0] if len(args) == 1 else Form(args, form.start))
        if self._computed:
            raise Invalid(form, "a fact cannot hold arithmetic")
        return head

    def literal(self, node: Node) -> Atom:
        if not isinstance(node, Form):
            return self._atom(node, [])
        if not node.items:
            raise Invalid(node, "expected a literal, found an empty list")
        if node.head == "not":
            return self.literal(arguments(node, 1, 1)[0]).complement()
        if node.head in MODES:
            # Spindle has one sign for a literal, whether it stands inside the mode or outside.
            inner = self.literal(arguments(node, 1, 1)[0])
            return Atom(Symbol(node.head), (_content(inner),), inner.neg)
        if node.head == "during":
            literal, *times = arguments(node, 2, 3)
            inner = self.literal(literal)
            bounds = self._interval(times[0]) if len(times) == 1 else map(self._moment, times)
            return Atom(DURING, (_content(inner), *bounds), inner.neg)
        if node.head in ("and", "or"):
            raise Invalid(node, f"{node.head} cannot stand here", "write one rule for each")
        return self._atom(node.items[0], node.args)

    def _atom(self, word: Node, args: list[Node]) -> Atom:
        text = text_of(word, "a predicate")
        bare = text.lstrip("~")
        if bare in RESERVED or not bare:
            raise Invalid(word, f"{text} is reserved, and cannot name a predicate here")
        if bare.startswith("?"):
            raise Unsupported("unsupported-spl", word, "a variable as a predicate is not supported")
        name = read_word(bare, self._context)
        if not isinstance(name, Symbol | Iri):
            raise Invalid(word, "expected a predicate, found a value")
        return Atom(name, tuple(map(self._argument, args)), (len(text) - len(bare)) % 2 == 1)

    def _argument(self, node: Node) -> Term:
        if not isinstance(node, Form):
            return self._term(node)
        result = self._fresh()
        self._computed.append(assignment(result, self._expression(node)))
        return result

    def _term(self, node: Node) -> Term:
        text = text_of(node, "a constant or a variable")
        if text == "_":
            return self._fresh()
        if text.startswith("?"):
            return Var(text[1:] if text[1:2].isalpha() else "v" + text[1:])
        if numeral := NUMERAL.fullmatch(text):
            return Double(float(text)) if numeral["exponent"] else parse_exact(text.lstrip("+"))
        return read_word(text, self._context)

    def _condition(self, node: Node) -> list[Formula]:
        if not isinstance(node, Form):
            return [self.literal(node)]
        if node.head == "bind":
            target, value = arguments(node, 2, 2)
            return [assignment(self._term(target), self._expression(value))]
        if node.head in COMPARISONS:
            return [_comparison(node.head, *map(self._expression, arguments(node, 2, 2)))]
        tests = ALLEN.get(node.head) or STATES.get(node.head)
        if tests and len(node.args) == 2 and word_of(node.args[0]) in self._intervals:
            first, second = node.args
            other = self._interval(second) if node.head in ALLEN else [self._moment(second)]
            ends = dict(zip("abcd", [*self._interval(first), *other], strict=False))
            triples = map(str.split, tests.split(", "))
            return [_comparison(sign, ends[left], ends[right]) for left, sign, right in triples]
        return [self.literal(node)]

    def _expression(self, node: Node) -> Expression:
        if not isinstance(node, Form):
            return self._term(node)
        if node.head not in OPERATORS:
            remedy = "SPL has no function terms"
            raise Invalid(node, "expected a constant, a variable or arithmetic", remedy)
        args = [self._expression(arg) for arg in arguments(node, 1)]
        if node.head == "-" and len(args) == 1:
            return call("negate", *args)
        if node.head == "/" and len(args) == 1:
            return call("divide", 1, *args)
        if node.head in FOLDS:
            if len(args) > self._context.settings.limits.nesting:
                raise self._context.over_limit("nesting", None, "this has too many operands")
            return reduce(lambda left, right: call(FOLDS[node.head], left, right), args)
        if (node.head, len(args)) not in FUNCTIONS:
            raise Invalid(node, f"{node.head} cannot take {len(args)} operand(s)")
        return call(FUNCTIONS[node.head, len(args)], *args)

    def _interval(self, node: Node) -> tuple[Var, Var]:
        """A variable for an interval stands for its two ends."""
        word = word_of(node)
        if not word.startswith("?"):
            raise Invalid(node, "expected a variable for an interval")
        return self._intervals.setdefault(word, (Var(f"{word[1:]}_start"), Var(f"{word[1:]}_end")))

    def _moment(self, node: Node) -> Term:
        """Milliseconds since 1970, as Spindle counts them."""
        if isinstance(node, Form) and node.head == "moment":
            try:
                moment = datetime.fromisoformat(text_of(arguments(node, 1, 1)[0], "a time"))
                return (moment - _EPOCH) // timedelta(milliseconds=1)
            except (ValueError, TypeError):
                raise Invalid(node, 'expected a time such as "2024-06-15T14:30:00Z"') from None
        if word_of(node) in ("inf", "-inf"):
            return Double(math.inf if word_of(node) == "inf" else -math.inf)
        if not isinstance(term := self._term(node), int | Var):
            raise Invalid(node, "expected a moment, an integer, inf or -inf")
        return term


def _content(literal: Atom) -> Term:
    return reify(Atom(literal.name, literal.args))


def _comparison(sign: str, left: Expression, right: Expression) -> Builtin:
    return test(COMPARISONS[sign], left, right)
