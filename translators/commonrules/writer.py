"""Writing courteous rules as CommonRules' text."""

import math
import re
from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction

from sweethub.analysis.opposition import Opposition
from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Body,
    Builtin,
    Compound,
    Double,
    Facts,
    Formula,
    Iri,
    KnowledgeBase,
    Mutex,
    Naf,
    Operation,
    Or,
    Predicate,
    Rule,
    Statement,
    Symbol,
    Term,
    Typed,
    Var,
)
from sweethub.model.builtins.spellings import SYMBOLS
from sweethub.model.constraints import as_rule
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.formulas import conjuncts
from sweethub.model.names import FreshVariables
from sweethub.model.notation import formula_text, predicate_text
from sweethub.model.notation.terms import quoted
from sweethub.model.numbers import decimal_text
from sweethub.model.traversal import (
    atoms,
    body_of,
    head_of,
    label_of,
    map_statement_terms,
    statement_variables,
    subformulas,
    substitute_term,
)
from sweethub.model.vocabulary import EMPTY_LABEL, OVERRIDES, STRICT

from ..common.sexpressions.words import escaped_word, quotable_word
from ..swsl.writer import FilePrinter, write_file
from .reader import KEYWORDS

_PLAIN_NAME = re.compile(r"[A-Za-z_]\w*", re.ASCII)
_COMPARISONS = {name: symbol for symbol, name in SYMBOLS.items() if symbol.name[0] != "_"}


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    defined = defined_predicates(kb.statements)
    kept = [s for s in map(as_rule, kb.statements) if _is_writable(s, defined, context)]
    kb = replace(kb, statements=tuple(kept), tables=())
    kb = kb.with_statements([*kept, *_priority_of_strict(kb, context)])
    return write_file(kb, _Printer(), context)


def _is_writable(statement: Statement, defined: set[Predicate], context: Context) -> bool:
    for part in subformulas(body_of(statement)):
        if isinstance(part, Builtin) and not _is_comparison(part, defined):
            message = f"CommonRules has no built-in for {formula_text(part)}"
            context.lose("unsupported-builtin", message, statement.origin)
            return False
        if part in (And(()), Or(())):
            context.lose(
                "unsupported-builtin", "CommonRules has no true or false", statement.origin
            )
            return False
    if isinstance(label_of(statement), Var):
        message = "commonrules cannot hold a rule whose label is a variable"
        context.lose("variable-label", message, statement.origin, "wrap it, as in from(?X)")
        return False
    return True


def _is_comparison(builtin: Builtin, defined: set[Predicate]) -> bool:
    name = _COMPARISONS.get(builtin.relation.name)
    is_free = name is not None and Predicate(name, 2) not in defined
    return is_free and not any(isinstance(arg, Operation) for arg in builtin.args)


def _priority_of_strict(kb: KnowledgeBase, context: Context) -> list[Rule]:
    """CommonRules has no strict rules, so their label is made to override those of their rivals."""
    labelled: dict[Predicate, dict[Term, Statement]] = {}
    for statement in (s for s in kb.statements if isinstance(s, Facts | Rule)):
        label = EMPTY_LABEL if statement.label is None else statement.label
        concluded = [atom.predicate for atom in atoms(head_of(statement))]
        for predicate in [statement.predicate] if isinstance(statement, Facts) else concluded:
            labelled.setdefault(predicate, {}).setdefault(label, statement)
    opposition = Opposition.of(kb)
    weaker: dict[Term, None] = {}
    for predicate in (p for p, labels in labelled.items() if STRICT in labels):
        for rival in opposition.rivals(predicate):
            labels = labelled.get(rival, {})
            weaker.update({label: None for label in labels if label is not STRICT})
            if STRICT in labels and rival != predicate and rival.neg >= predicate.neg:
                message = (
                    f"if strict rules for {predicate_text(predicate)} and {predicate_text(rival)}"
                    " conflict, CommonRules concludes neither"
                )
                context.warn("commonrules-strict", message, labels[STRICT].origin)
    return [Rule(Atom(OVERRIDES, (STRICT, label))) for label in weaker]


class _Printer(FilePrinter):
    def statement(self, statement: Statement) -> str:
        """Every variable needs a name, of letters and digits."""
        found = statement_variables(statement)
        fresh = FreshVariables(found)
        renamed = {v: fresh("v") for v in found if not re.fullmatch(r"\w+", v.name)}
        return self._statement(
            map_statement_terms(statement, lambda t: substitute_term(t, renamed))
        )

    def _variable(self, variable: Var) -> str:
        return "?" + variable.name

    def symbol(self, symbol: Symbol) -> str:
        if _PLAIN_NAME.fullmatch(symbol.name) and symbol.name.upper() not in KEYWORDS:
            return symbol.name
        return quoted(quotable_word(symbol), "'")

    def long_iri(self, iri: Iri) -> str:
        return quoted(quotable_word(iri), "'")

    def _literal(self, term: Fraction | Double | Typed) -> str:
        is_numeral = (isinstance(term, Fraction) and decimal_text(term)) or (
            isinstance(term, Double) and math.isfinite(term.value)
        )
        return super()._literal(term) if is_numeral else quoted(escaped_word(term), "'")

    def application(self, functor: Term, args: tuple[Term, ...]) -> str:
        return f"{self.term(functor)}({', '.join(map(self.term, args))})"

    def _compound(self, term: Compound) -> str:
        return self.application(term.functor, term.args)

    def atom(self, atom: Atom) -> str:
        text = self.application(atom.name, atom.args) if atom.args else self.term(atom.name)
        return "CNEG " * atom.neg + text

    def label(self, label: Term | None) -> str:
        return "" if label is None else f"<{self.term(label)}> "

    def facts(self, facts: Facts) -> Iterator[str]:
        label = self.label(facts.label)
        return (f"{label}{self.atom(facts.predicate.atom(row))}." for row in facts.rows)

    def _statement(self, statement: Statement) -> str:
        match statement:
            case Rule(head, body, label):
                heads = " AND ".join(map(self._condition, conjuncts(head)))
                return self._ending(self.label(label) + heads, "<-", body)
            case Mutex(opposers, given):
                start = "MUTEX_HEAD <- " + " AND ".join(map(self.atom, opposers))
                return self._ending(start, "MUTEX_GIVEN", given)
        return super()._statement(statement)

    def _ending(self, start: str, word: str, body: Body) -> str:
        if not body:
            return start + "."
        parts = list(map(self._condition, body))
        line = f"{start} {word} {' AND '.join(parts)}."
        if len(line) <= self.width:
            return line
        return f"{start} {word}\n    " + " AND\n    ".join(parts) + "."

    def _condition(self, formula: Formula) -> str:
        match formula:
            case Builtin(relation, args):
                return (
                    f"{_COMPARISONS[relation.name].name}({', '.join(map(self.expression, args))})"
                )
            case Naf(inner):
                return "FNEG " + self._condition(inner)
            case And(parts) | Or(parts):
                word = " AND " if isinstance(formula, And) else " OR "
                return f"({word.join(map(self._condition, parts))})"
        assert isinstance(formula, Atom)
        return self.atom(formula)
