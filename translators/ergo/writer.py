"""Writing Ergo, as SWSL's writer does but for the spelling."""

import math
import re
from collections.abc import Iterator
from fractions import Fraction

from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Double,
    Exists,
    Expression,
    Facts,
    Forall,
    Formula,
    Implies,
    Iri,
    KnowledgeBase,
    Mutex,
    Naf,
    Operation,
    Or,
    Statement,
    Symbol,
    Term,
    Typed,
    Var,
    datatypes,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.formulas import conjoin
from sweethub.model.notation import term_text
from sweethub.model.notation.formulas import (
    COMPARISONS,
    CONJUNCTION,
    DISJUNCTION,
    IMPLICATION,
    LITERAL,
    OPERATORS,
    SUM,
)
from sweethub.model.notation.terms import quoted
from sweethub.model.numbers import decimal_text
from sweethub.model.reification import AND, RULE
from sweethub.model.terms import NIL

from ..swsl.writer import FilePrinter, usable_prefixes, write_file
from .arranging import arranged
from .vocabulary import DATATYPES, FUNCTIONS, TYPE_TESTS, Theory

_NAME = re.compile(r"[A-Za-z]\w*", re.ASCII)
_OPERATOR_WORDS = frozenset({"mod", "rem", "div"})
_TYPE_NAMES: dict[Expression, str] = {iri: word for word, iri in DATATYPES.items()}
_TESTS = {name: word for word, name in TYPE_TESTS.items()}
_INFIXES = {"mod": "mod", "rem": "rem", "div": "div", "power": "**"}
_FOR_HEIRS: dict[Term, Term] = {
    names.INHERITABLE_VALUE: names.VALUE,
    names.INHERITABLE_FLAG: names.FLAG,
    names.INHERITABLE_SIGNATURE: names.SIGNATURE,
    names.INHERITABLE_FLAG_SIGNATURE: names.FLAG_SIGNATURE,
}
_THEORY_LINES = {
    Theory.DEFAULT: [":- use_argumentation_theory."],
    Theory.ORIGINAL: [":- use_argumentation_theory{ogcl}.", "?- [ogclp>>ogcl]."],
}


class _UnwritableError(Exception):
    """The message says what Ergo lacks."""


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    kb, theory = arranged(kb, context)
    printer = ErgoPrinter(usable_prefixes(kb), context)
    printer.directives = _THEORY_LINES[theory] if theory else []
    return write_file(kb, printer, context)


class ErgoPrinter(FilePrinter):
    def __init__(self, prefixes: list[tuple[str, str]], context: Context) -> None:
        super().__init__(prefixes)
        self._context = context
        self._is_inexact = self._has_told = False

    def declaration(self, name: str, namespace: str) -> str:
        return f":- iriprefix{{{name} = {_quoted(namespace)}}}."

    def statement(self, statement: Statement) -> str:
        try:
            text = super().statement(statement)
        except _UnwritableError as error:
            self._context.lose("unsupported-ergo", f"Ergo has no {error}", statement.origin)
            return ""
        if self._is_inexact and not self._has_told:
            self._has_told = True
            message = "Ergo works this out with floats, so it may round, and 4 / 2 is 2.0 there"
            self._context.warn("ergo-floats", message, statement.origin)
        return text

    # Terms.

    def symbol(self, symbol: Symbol) -> str:
        is_plain = _NAME.fullmatch(symbol.name) and symbol.name not in _OPERATOR_WORDS
        return symbol.name if symbol is NIL or is_plain else _quoted(symbol.name)

    def term(self, term: Term) -> str:
        if isinstance(term, str):
            return _quoted(term, '"') + "^^\\string"
        if isinstance(term, Compound) and (literal := datatypes.as_literal(term)):
            return self._literal(literal)
        return super().term(term)

    def long_iri(self, iri: Iri) -> str:
        """After a prefix, SWSL's escapes would be written."""
        return super().long_iri(iri) if iri.text.isprintable() else self.full_iri(iri)

    def full_iri(self, iri: Iri) -> str:
        return "\\" + _quoted(iri.text, '"')

    def _literal(self, term: Fraction | Double | Typed) -> str:
        if isinstance(term, Typed) and not term.language:
            if term.datatype is datatypes.BOOLEAN and term.lexical in ("true", "false"):
                return "\\" + term.lexical
            datatype = _TYPE_NAMES.get(term.datatype) or self.term(term.datatype)
            return _quoted(term.lexical, '"') + "^^" + datatype
        if isinstance(term, Fraction) and decimal_text(term):
            return super()._literal(term)
        if isinstance(term, Double) and math.isfinite(term.value):
            return super()._literal(term)
        raise _UnwritableError(f"value like {term_text(term)}")

    def _variable(self, variable: Var) -> str:
        return "?" if variable in self.anonymous else "?" + variable.name

    def application(self, functor: Term, args: tuple[Term, ...]) -> str:
        name = self.term(functor)
        is_value = not isinstance(functor, Symbol | Iri | Var | Compound)
        return (f"({name})" if is_value else name) + f"({','.join(map(self.term, args))})"

    def _reified_content(self, term: Compound) -> str | None:
        """SWSL's way with a conjunction of rules has a word that Ergo spells otherwise."""
        if term.functor is AND and any(getattr(a, "functor", None) is RULE for a in term.args):
            return ", ".join(map(self._reified_conjunct, term.args))
        return super()._reified_content(term)

    # Formulas.

    def atom(self, atom: Atom) -> str:
        if atom.name is names.OVERRIDES and len(atom.args) == 2:
            text = "\\" + self.application(atom.name, atom.args)
        elif atom.name in _FOR_HEIRS and names.MOLECULE_ARITIES[atom.name] == len(atom.args):
            method = self.method(Atom(_FOR_HEIRS[atom.name], atom.args))
            text = f"{self.term(atom.args[0])}[|{method}|]"
        elif names.MOLECULE_ARITIES.get(atom.name) == len(atom.args):
            text = self._molecule(atom)
        else:
            text = self.application(atom.name, atom.args) if atom.args else self.term(atom.name)
        return "\\neg " * atom.neg + text

    def method(self, atom: Atom) -> str:
        if atom.name is names.FLAG_SIGNATURE:
            return "=> " + self.term(atom.args[1])
        if atom.name is not names.SIGNATURE:
            return super().method(atom)
        _, method, of, least, most = atom.args
        bounds = f"{{{self.term(least)}..{'*' if most is names.UNBOUNDED else self.term(most)}}}"
        built_in = f"\\{of.name}" if isinstance(of, Symbol) else ""
        is_datatype = built_in in (*DATATYPES, "\\number")
        class_text = built_in if is_datatype else self.term(of)
        return f"{self.term(method)}{bounds * (bounds != '{0..*}')} => {class_text}"

    def _formula(self, formula: Formula) -> tuple[str, int]:
        match formula:
            case Atom() | Builtin():
                return super()._formula(formula)
            case Naf(inner):
                within = LITERAL + isinstance(inner, Builtin | Aggregate)
                return "\\naf " + self.formula(inner, within), LITERAL
            case And(parts):
                listed = ", ".join(self.formula(part, CONJUNCTION) for part in parts)
                return (listed, CONJUNCTION) if parts else ("\\true", LITERAL)
            case Or(parts):
                listed = " ; ".join(self.formula(part, DISJUNCTION) for part in parts)
                return (listed, DISJUNCTION) if parts else ("\\false", LITERAL)
            case Implies(condition, conclusion):
                sides = (self.formula(side, LITERAL) for side in (condition, conclusion))
                return " ~~> ".join(sides), IMPLICATION
            case Exists(named, inner) | Forall(named, inner):
                word = "exists" if isinstance(formula, Exists) else "forall"
                listed = ",".join("?" + variable.name for variable in named)
                return f"{word}({listed})^({self.formula(inner)})", LITERAL
            case Aggregate():
                return self._aggregate(formula), LITERAL
        raise _UnwritableError("\\neg of a formula that is no literal")

    def _aggregate(self, aggregate: Aggregate) -> str:
        value, *keys = map(self.term, aggregate.terms)
        word = aggregate.function
        if word == "list" and keys:
            raise _UnwritableError("aggregate that lists values in the order of other terms")
        if word == "list":
            word = "setof"
        elif word not in ("min", "max"):
            value += f"({','.join(keys)})" if keys else ""
            word += "" if keys else "distinct"
        self._is_inexact |= aggregate.function == "avg"
        inside = self.formula(conjoin(aggregate.body))
        return f"{self.term(aggregate.result)} = {word}{{{value} | {inside}}}"

    def _builtin(self, builtin: Builtin) -> str:
        relation, args = builtin.relation, builtin.args
        computed = [arg for arg in args if isinstance(arg, Operation)]
        if relation is UNIFY and len(computed) == 1:
            result, value = sorted(args, key=lambda side: isinstance(side, Operation))
            return f"{self._expression(result)} \\is {self._expression(value)}"
        if relation in COMPARISONS:
            if relation not in (UNIFY, DIFFERENT) or computed:
                _require_numbers(args)
            as_numbers = {UNIFY: "=:=", DIFFERENT: "=\\="} if computed else {}
            sign = as_numbers.get(relation, COMPARISONS[relation])
            return f" {sign} ".join(map(self._expression, args))
        texts = list(map(self._expression, args))
        if relation.name in _TESTS and not computed:
            return f"{_TESTS[relation.name]}{{{texts[0]}}}"
        if relation.name == "hasDatatype" and args[1] in _TYPE_NAMES and not computed:
            return f"{texts[0]}:{_TYPE_NAMES[args[1]]}"
        if relation.name == "member" and not computed:
            return " \\in ".join(texts)
        if relation.name in ("between", "listAppend") and not computed:
            name = "append" if relation.name == "listAppend" else relation.name
            return f"{name}({','.join(texts)})@\\prolog(basics)"
        raise _UnwritableError(f"built-in {relation.name}")

    def _expression(self, expression: Expression, within: int = SUM, named: bool = True) -> str:
        if not isinstance(expression, Operation):
            return self.term(expression)
        name, args = expression.function.name, expression.args
        self._is_inexact |= name == "divide" or Fraction in map(type, args)
        if expression.function in OPERATORS:
            _require_numbers(args)
            return super()._expression(expression, within, named)
        texts = [self._expression(arg) for arg in args]
        tight = [text if re.fullmatch(r"\??\w+", text) else f"({text})" for text in texts]
        if name == "plus":
            return tight[0]
        if name == "negate" or name in _INFIXES:
            text = f"0 - {tight[0]}" if name == "negate" else f" {_INFIXES[name]} ".join(tight)
            return text if within == SUM else f"({text})"
        if (name, len(args)) not in FUNCTIONS:
            raise _UnwritableError(f"built-in {name}")
        return f"{FUNCTIONS[name, len(args)]}({','.join(texts)})"

    # Statements.

    def label(self, label: Term | None) -> str:
        return "" if label is None else f"@{{{self.term(label)}}} "

    def facts(self, facts: Facts) -> Iterator[str]:
        label = self.label(facts.label)
        return (f"{label}{self.atom(facts.predicate.atom(row))}." for row in facts.rows)

    def _statement(self, statement: Statement) -> str:
        if not isinstance(statement, Mutex):
            return super()._statement(statement)
        head = f"\\opposes({', '.join(map(self.atom, statement.opposers))})"
        return self._with_body(head + " :-", statement.given) if statement.given else head + "."

    def _with_body(self, start: str, body: Body) -> str:
        parts = [self.formula(part, CONJUNCTION) for part in body] or ["\\true"]
        line = f"{start} {', '.join(parts)}."
        return line if len(line) <= self.width else f"{start}\n    " + ",\n    ".join(parts) + "."


def _require_numbers(operands: tuple[Expression, ...]) -> None:
    for operand in operands:
        if not isinstance(operand, Operation | Var | int | Fraction | Double):
            raise _UnwritableError(
                f"arithmetic or order on {term_text(operand)}, which is no number"
            )


def _quoted(text: str, quote: str = "'") -> str:
    return quoted(text, quote, lambda code: f"\\x{code:x}|")
