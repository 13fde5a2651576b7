"""Parsing terms and expressions, with the molecules and paths that may be nested in them."""

from abc import ABC, abstractmethod
from fractions import Fraction

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Double,
    Expression,
    Formula,
    Iri,
    Operation,
    Source,
    Symbol,
    Term,
    Var,
    datatypes,
    temporal,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins import arithmetic, evaluate, find_function, find_relation
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.constructors import CONSTRUCTED_TYPES, constructed
from sweethub.model.names import FreshVariables
from sweethub.model.notation.terms import VALUE_CONSTRUCTORS, spellable
from sweethub.model.numbers import parse_exact
from sweethub.model.slots import arrange_slots, slot
from sweethub.model.terms import NIL, exact, make_list

from ..common.parsing import Cursor, ParseError, Token
from .errors import unexpected
from .tokens import OPENERS, Lexicon, split_literal, unquote

KNOWN_PREFIXES = {
    "rdf": names.RDF,
    "rdfs": names.RDFS,
    "owl": names.OWL,
    "xsd": names.XSD,
    "r": names.RULEML,
    "silk": names.SILK,
    **names.RESERVED_PREFIXES,
}

_SUMS = {"+": arithmetic.ADD, "-": arithmetic.SUBTRACT}
_PRODUCTS = {
    "*": arithmetic.MULTIPLY,
    "/": arithmetic.DIVIDE,
    "mod": arithmetic.MODULO,
    "rem": arithmetic.REMAINDER,
    "div": arithmetic.FLOOR_DIVIDE,
}
ARITHMETIC_SIGNS = frozenset({*_SUMS, *_PRODUCTS, "**"})
_ONE_TOKEN_TERMS = frozenset({"name", "variable", "number", "string", "quoted", "iri", "qname"})
_AFTER_A_TERM = frozenset(
    {",", ")", "]", "}", "|", "->", ":-", "and", "or", "end", "is"}
    | {"=", "!=", "<", ">", "=<", "<=", ">="}
)
_AFTER_A_FACTOR = _AFTER_A_TERM | {"+", "-", "*", "/"}
_ANONYMOUS = ("?", "?_", "_")
_PATH_STEPS = {".": names.VALUE, "!": names.INHERITABLE_VALUE}


class TermParser(Cursor, ABC):
    """A term may say more than its value: ``p(a[b -> c], ?X.d)`` also claims and asks something.

    ``claims`` collects the nested molecules, which hold wherever the term stands. ``conditions``
    collects the path steps and arithmetic, which belong to the body even if the term is in a head.
    """

    lexicon: Lexicon
    brackets = OPENERS
    too_deep_message = "the statement nests too deeply"
    member_sign = ":"
    subclass_sign = "::"

    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(self.lexicon.lexer, source, context)
        self.prefixes = {
            **KNOWN_PREFIXES,
            **dict(source.prefixes),
            **dict(spellable(source.prefixes)),
        }
        self.claims: list[Formula] = []
        self.conditions: list[Formula] = []
        self.later_kinds: set[str] = set()  # those of the statement's tokens after the first
        self.molecule_end = 0  # the token after the last molecule
        self._skolems: dict[str, Iri] = {}
        self._skolem_count = 0
        self._has_slots = False
        self._fresh: FreshVariables | None = None
        self._words: dict[str, Term] = {}  # the names, numbers and variables that have been read

    @abstractmethod
    def reification(self) -> Term:
        """What stands between ``${`` and ``}``."""

    @abstractmethod
    def molecule(self, subject: Term) -> None:
        """A frame, membership or subclass that follows a term."""

    def start(self, tokens: list[Token]) -> None:
        """Begin a statement."""
        self.load(tokens)
        self.pair_brackets()
        self.claims, self.conditions, self._skolems, self.molecule_end = [], [], {}, 0
        self.later_kinds = {token.kind for token in tokens[1:]}
        self._has_slots = "->" in self.later_kinds or "**" in self.later_kinds
        self._fresh = None

    def fresh(self, hint: str = "_") -> Var:
        """A variable that is new to the statement."""
        if self._fresh is None:
            taken = [Var(token.text[1:]) for token in self.tokens if token.text.startswith("?_")]
            self._fresh = FreshVariables(taken)
        return self._fresh(hint)

    def expected(self, wanted: str) -> ParseError:
        return unexpected(self.token, self.peek(-1) if self.index else self.token, wanted)

    def term(self) -> Term:
        found = self.expression()
        return self.value_of(found) if isinstance(found, Operation) else found

    def value_of(self, expression: Expression) -> Term:
        if not isinstance(expression, Operation):
            return expression
        result = self.fresh()
        self.conditions.append(Builtin(UNIFY, (result, expression)))
        return result

    def expression(self, named: bool = False) -> Expression:
        """With ``named``, a built-in function is known by its bare name, as in ``abs(?X)``."""
        if self.kind in _ONE_TOKEN_TERMS and self.tokens[self.index + 1].kind in _AFTER_A_TERM:
            return self._word()
        left, links = self._product(named), 0
        while self.kind in _SUMS:
            function = _SUMS[self.take().text]
            links = self.lengthen(links)
            left = Operation(function, (left, self._product(named)))
        return left

    def _word(self) -> Term:
        """A term of one token. It is remembered if it means the same all through the file."""
        kind, text = self.kind, self.text
        if text in self._words:
            return self._words[self.take().text]
        term = self.primary()
        if kind in ("name", "number", "variable") and text not in _ANONYMOUS:
            self._words[text] = term
        return term

    def _product(self, named: bool) -> Expression:
        left, links = self._signed(named), 0
        while self.text in _PRODUCTS:
            links = self.lengthen(links)
            function = _PRODUCTS[self.take().text]
            left = Operation(function, (left, self._signed(named)))
        return left

    def _signed(self, named: bool) -> Expression:
        if self.kind in _ONE_TOKEN_TERMS and self.tokens[self.index + 1].kind in _AFTER_A_FACTOR:
            return self._word()
        if self.kind == "-" and (self.peek(1).kind != "number" or self.peek(2).kind == "**"):
            self.take()
            operand = self._signed(named)
            negated = Operation(arithmetic.NEGATE, (operand,))
            is_duration = isinstance(operand, Compound) and datatypes.is_temporal(operand)
            return (is_duration and evaluate(negated, {})) or negated
        base = self._operand(named)
        if self.kind == "**" and (power := find_function("power", 2)):
            self.take()
            return Operation(power, (base, self._signed(named)))
        return base

    def _operand(self, named: bool) -> Expression:
        if self.kind == "(":
            self.take()
            inside = self.expression(named)
            self.expect(")")
            return inside if isinstance(inside, Operation) else self._continued(inside)
        name = self.builtin_name() or (self.text if named and self.kind == "name" else "")
        if name and self.peek(1).kind == "(":
            function = find_function(name, self.count_arguments())
            if function:
                return Operation(function, self.builtin_arguments(named))
        return self._continued(self.primary())

    def builtin_name(self) -> str:
        """The name that follows ``builtin#``, if the next token is one of those."""
        if self.kind not in ("qname", "iri"):
            return ""
        text = self.iri(self.token).text
        return text.removeprefix(names.BUILTIN) if text.startswith(names.BUILTIN) else ""

    def count_arguments(self) -> int:
        """How many arguments stand in the brackets after the next token."""
        ahead, end = 2, self.past(1) - 1
        count = int(ahead < end)
        while ahead < end:
            count += self.peek(ahead).kind == ","
            ahead = self.past(ahead)
        return count

    def builtin_arguments(self, named: bool) -> tuple[Expression, ...]:
        self.take()
        args = self.listed("(", lambda: self.expression(named))
        return tuple(args)

    def _continued(self, term: Term) -> Term:
        term = self.suffixed(term)
        while self.kind in ("[", self.member_sign, self.subclass_sign):
            claimed = len(self.claims)
            self.molecule(term)
            self.molecule_end = self.index
            if self.kind in _PATH_STEPS:  # inside a path, a molecule selects and claims nothing
                self.conditions += self.claims[claimed:]
                del self.claims[claimed:]
            term = self.suffixed(term)
        return term

    def suffixed(self, term: Term) -> Term:
        """The term with the argument lists and path steps that follow it."""
        term = self._applied(term)
        while self.kind in _PATH_STEPS:
            step = _PATH_STEPS[self.take().kind]
            method, value = self._applied(self.primary()), self.fresh()
            self.conditions.append(Atom(step, (term, method, value)))
            term = value
        return term

    def _applied(self, term: Term) -> Term:
        links = 0
        while self.kind == "(":
            links = self.lengthen(links)
            before = self.peek(-1)
            args = self.arguments()
            if before.kind == "name" and before.text in CONSTRUCTED_TYPES:
                term = self._by_components(Compound(term, args), CONSTRUCTED_TYPES[before.text])
            elif before.kind == "name" and before.text in VALUE_CONSTRUCTORS:
                term = _constructed(before, args)
            elif term in datatypes.TEMPORAL_FUNCTORS:
                term = datatypes.canonical(Compound(term, args))
            else:
                term = Compound(term, args)
        return term

    def _by_components(self, written: Compound, datatype: Iri) -> Term:
        """Like an invalid date, one that is no value stays a term."""
        if written.ground:
            return constructed(datatype, written.args) or written
        value, relation = self.fresh(), find_relation("hasComponents", 3)
        assert relation is not None
        self.conditions.append(Builtin(relation, (value, datatype, make_list(written.args))))
        return value

    def arguments(self, ahead: int = 0) -> tuple[Term, ...]:
        """The list whose bracket opens so far ahead."""
        tokens, words, index = self.tokens, self._words, self.index + ahead + 1
        args: list[Term] = []
        # Most arguments are words that have been read before, and the cursor need not visit those.
        while tokens[index].text in words and tokens[index + 1].kind in (",", ")"):
            args.append(words[tokens[index].text])
            index += 2
            if tokens[index - 1].kind == ")":
                self.seek(index)
                return tuple(args)
        self.seek(index)
        if args or self.kind != ")":
            args += self.separated(self._argument)
        self.expect(")", "',' or ')'")
        return arrange_slots(args) if self._has_slots else tuple(args)

    def _argument(self) -> Term:
        if self.kind in ("*", "**"):
            rest = names.MORE_ARGUMENTS if self.take().kind == "*" else names.MORE_SLOTS
            return Compound(rest, (self.term(),))
        term = self.term()
        if self.kind != "->":
            return term
        self.take()
        return slot(term, self.term())

    def primary(self) -> Term:
        token = self.token
        match token.kind:
            case "name":
                return Symbol(self.take().text)
            case "variable":
                return self.variable()
            case "number":
                return _number(self.take().text)
            case "date":
                return _date(self.take())
            case "-" if self.peek(1).kind == "number":
                return _number(self.take().text + self.take().text)
            case "quoted":
                return Symbol(unquote(self.take().text))
            case "string":
                return self._literal()
            case "iri" | "qname":
                return self.iri(self.take())
            case "skolem":
                return self.skolem(self.take().text)
            case "[":
                return self._list()
            case "${":
                return self.reification()
        raise self.expected("a term")

    def variable(self) -> Var:
        name = self.expect("variable", "a variable").text[1:]
        if name in ("", "_"):
            return self.fresh()
        return Var(unquote(name) if name.startswith("'") else name)

    def iri(self, token: Token) -> Iri:
        if token.kind == "iri":
            if token.text.startswith('_"'):
                return Iri(unquote(token.text[1:]))
            return Iri(token.text.removeprefix("<").removesuffix(">"))
        prefix, _, local = token.text.partition(self.lexicon.prefix_mark)
        if prefix not in self.prefixes:
            remedy = f'declare it first: prefix {prefix} = "http://..."'
            raise ParseError(token.start, f"the prefix '{prefix}' is not declared", remedy)
        return Iri(self.prefixes[prefix] + (unquote(local) if local[0] == '"' else local))

    def skolem(self, text: str) -> Iri:
        """``_#`` is new wherever it stands; a numbered one is the same within its statement."""
        if text not in self._skolems or not text[-1].isdigit():
            self._skolem_count += 1
            self._skolems[text] = self.source.skolem(str(self._skolem_count))
        return self._skolems[text]

    def _literal(self) -> Term:
        text, language = split_literal(self.take().text)
        if language:
            return datatypes.literal(text, language=language)
        if not self.accept("^^"):
            return text
        if self.kind not in ("iri", "qname"):
            raise self.expected("a datatype's IRI")
        return datatypes.literal(text, self.iri(self.take()))

    def _list(self) -> Term:
        self.expect("[")
        items = [] if self.kind == "]" else self.separated(self.term)
        tail = self.term() if self.accept("|") else NIL
        self.expect("]", "',', '|' or ']'")
        return make_list(items, tail)


def is_plain_predicate(name: Term) -> bool:
    """Whether ``name(...)`` is an atom as it stands, and no built-in, connective or date."""
    if type(name) is Iri:
        return not name.text.startswith((names.LANG, names.BUILTIN))
    return name not in datatypes.TEMPORAL_FUNCTORS


def _number(text: str) -> Term:
    return Double(float(text)) if "e" in text.lower() else parse_exact(text)


def _date(token: Token) -> Term:
    kind = temporal.DATE_TIME if "T" in token.text else temporal.DATE
    if moment := temporal.parse_moment(kind, token.text):
        return moment.term()
    remedy = "write the year, the month and then the day; to subtract, put spaces around each -"
    raise ParseError(token.start, f"{token.text} is not a date of the calendar", remedy)


def _constructed(constructor: Token, args: tuple[Term, ...]) -> Term:
    """The value that ``_integer(3)``, ``_rational(1,3)`` and their kin stand for."""
    match constructor.text, args:
        case ("_string", (str() as value,)) | ("_integer", (int() as value,)):
            return value
        case "_decimal", (int() | Fraction() as number,):
            return number
        case "_rational", (int(numerator), int(denominator)) if denominator:
            return exact(Fraction(numerator, denominator))
        case "_boolean", (Symbol("true" | "false" as word),):
            return datatypes.literal(word, datatypes.BOOLEAN)
        case "_float" | "_double", (argument,):
            written = datatypes.as_literal(argument)
            double = written and datatypes.literal(written.lexical, datatypes.DOUBLE)
            if isinstance(double, Double):
                return double
    remedy = f"for a function of that name, quote it: '{constructor.text}'"
    raise ParseError(constructor.start, f"this is not a value of {constructor.text}", remedy)
