"""Writing SPL."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction
from itertools import chain

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Builtin,
    Compound,
    Double,
    Expression,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Operation,
    Origin,
    Rule,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.names import FreshVariables
from sweethub.model.notation import formula_text, term_text
from sweethub.model.numbers import decimal_text
from sweethub.model.reification import unreify
from sweethub.model.safety import rule_variables, schedule
from sweethub.model.traversal import variables

from ..common.plain_names import PlainNames
from ..common.sexpressions.forms import form_text, quoted
from ..common.sexpressions.words import NUMERAL, escaped_word, quotable_word, variable_word
from ..defeasible.standardising import NamedRule, standardise, theory_text
from .identity import without_identity
from .literals import DURING
from .vocabulary import ALLEN, COMPARISONS, FOLDS, FUNCTIONS, MODES, RESERVED, RULES, STATES

_WIDTH = 100
_BARE = re.compile(r"[\w:.+*/<>=!-]+")
_KEYWORDS = RESERVED | {*MODES, "and", "or", "not", "during"}
_RULE_WORDS = {strength: word for word, strength in RULES.items()}
_SIGNS = {name: sign for sign, name in COMPARISONS.items()}
_OPERATORS = {name: sign for sign, name in FOLDS.items()} | {"negate": "-", "plus": "+"}
_OPERATORS |= {name: sign for (sign, _), name in FUNCTIONS.items()}


class _UnwritableError(Exception):
    """The message says what SPL lacks."""


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    theory = standardise(kb, _KEYWORDS, "spl", context, without_identity)
    names = PlainNames(theory.kb, context)
    printer, written = _Printer(names), set()
    lines: list[tuple[Origin, str]] = []
    for rule in theory.rules:
        try:
            lines.append((rule.origin, printer.rule(rule)))
            written.add(rule.name)
        except _UnwritableError as error:
            context.lose("unsupported-spl", f"SPL cannot hold {error}", rule.origin)
    printer.report_strings(context)
    ranks = (rank for rank in theory.superiority if {*rank[:2]} <= written)
    lines += [(origin, form_text("prefer", a, b)) for a, b, origin in ranks]
    return chain(theory_text(theory.kb, lines, ";"), [names.comment(";")])


class _Printer:
    def __init__(self, names: PlainNames) -> None:
        self._names = names
        self._variables: dict[Var, str] = {}
        self._strings: dict[str, Origin] = {}
        self._symbols: set[str] = set()
        self._origin: Origin

    def rule(self, rule: NamedRule) -> str:
        self._origin = rule.origin
        fresh, found = FreshVariables(), variables((rule.head, *rule.body))
        self._variables = {v: "?" + fresh(variable_word(v)).name for v in found}
        shared = set(rule_variables(Rule(rule.head, rule.body)))
        order = schedule(rule.body, set(), shared)
        if order.stuck or not order.bound >= set(found):
            raise _UnwritableError("a variable that no condition of its rule binds")
        head = self._literal(rule.head)
        if not rule.name:
            return form_text("given", head)
        parts = list(map(self._condition, order.ordered))
        body = parts[0] if len(parts) == 1 else form_text(*["and"] * bool(parts), *parts)
        start = f"{_RULE_WORDS[rule.strength]} {rule.name}"
        if len(text := form_text(start, body, head)) <= _WIDTH:
            return text
        if len(parts) > 1 and len(body) + 2 > _WIDTH:
            body = form_text("and", "\n       ".join(parts))
        return f"({start}\n  {body}\n  {head})"

    def report_strings(self, context: Context) -> None:
        for text, origin in self._strings.items():
            if text in self._symbols:
                message = f"SPL has no strings, and cannot tell {quoted(text)} from the symbol"
                context.lose("unsupported-spl", message, origin)
        for text, origin in list(self._strings.items())[:1]:
            message = f"SPL has no strings, so {quoted(text)} and any others become symbols"
            context.warn("string-as-symbol", message, origin)

    def _literal(self, atom: Atom) -> str:
        match atom:
            case Atom(Symbol(mode), (Symbol() | Compound() as content,)) if mode in MODES:
                text = form_text(mode, self._content(content))
            case Atom(name, (Symbol() | Compound() as content, start, end)) if name is DURING:
                times = map(self._moment, (start, end))
                text = form_text("during", self._content(content), *times)
            case _:
                text = self._predicate(atom)
                text = form_text(text, *map(self._term, atom.args)) if atom.args else text
        return form_text("not", text) if atom.neg else text

    def _content(self, term: Term) -> str:
        atom = unreify(term)
        if not isinstance(atom, Atom) or atom.neg or not isinstance(atom.name, Symbol | Iri):
            raise _UnwritableError(f"the term {term_text(term)}")
        return self._literal(atom)

    def _moment(self, term: Term) -> str:
        if isinstance(term, Double) and math.isinf(term.value):
            return "inf" if term.value > 0 else "-inf"
        if not isinstance(term, int | Var):
            raise _UnwritableError(f"{term_text(term)} as an end of an interval")
        return self._term(term)

    def _predicate(self, atom: Atom) -> str:
        text = self._term(atom.name)
        is_temporal = len(atom.args) == 2 and (text in ALLEN or text in STATES)
        return quoted(escaped_word(atom.name)) if text in _KEYWORDS or is_temporal else text

    def _term(self, term: Term) -> str:
        term = self._names(term)
        match term:
            case Var():
                return self._variables[term]
            case int():
                return term_text(term)
            case Fraction() if decimal_text(term):
                return term_text(term)
            case Double() if math.isfinite(term.value):
                return term_text(term)
            case Symbol() | Iri():
                self._symbols.add(quotable_word(term))
                return _word(term)
            case str():
                self._strings.setdefault(term, self._origin)
                return _word(Symbol(term))
        raise _UnwritableError(f"the term {term_text(term)}")

    def _condition(self, formula: Formula) -> str:
        match formula:
            case Atom():
                return self._literal(formula)
            case Builtin(relation, (Var() as result, Operation() | int() as value)) if (
                relation is UNIFY
            ):
                return form_text("bind", self._term(result), self._expression(value))
            case Builtin(relation, args) if relation.name in _SIGNS:
                return form_text(_SIGNS[relation.name], *map(self._expression, args))
            case Builtin(relation, args) if relation in (UNIFY, DIFFERENT):
                if relation is UNIFY and any(isinstance(a, int | Operation) for a in args):
                    return form_text("=", *map(self._expression, args))
                raise _UnwritableError(f"{formula_text(formula)}: it compares only numbers")
        what = "naf of a built-in" if isinstance(formula, Naf) else formula_text(formula)
        raise _UnwritableError(what)

    def _expression(self, expression: Expression) -> str:
        if not isinstance(expression, Operation):
            if not isinstance(expression, Var | int | Fraction | Double):
                raise _UnwritableError(f"a comparison with {term_text(expression)}, no number")
            return self._term(expression)
        if expression.function.name not in _OPERATORS:
            raise _UnwritableError(f"the built-in {expression.function.name}")
        args = map(self._expression, expression.args)
        return form_text(_OPERATORS[expression.function.name], *args)


def _word(name: Symbol | Iri) -> str:
    """Quotes do not keep a word from being taken for a number, a variable or a negation."""
    text = quotable_word(name)
    if text == "_" or text[:1] in ("", "?", "~") or NUMERAL.fullmatch(text):
        text = escaped_word(name)
    return text if _BARE.fullmatch(text) else quoted(text)
