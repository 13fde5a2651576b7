"""Writing courteous rules as a defeasible theory."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace

from sweethub.analysis.opposition import Opposition
from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Body,
    Builtin,
    Compound,
    Facts,
    Formula,
    KnowledgeBase,
    Mutex,
    Naf,
    Operation,
    Predicate,
    Query,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.constraints import as_rule
from sweethub.model.datatypes import TEMPORAL_FUNCTORS
from sweethub.model.names import is_anonymous
from sweethub.model.notation.terms import IDENTIFIER, quoted
from sweethub.model.traversal import own_terms, subformulas, subterms
from sweethub.model.vocabulary import OVERRIDES, STRICT

from ..swsl.writer import FilePrinter, usable_prefixes, write_file
from .superiority import cycles
from .tokens import DEFEASIBLE_ARROW, DEFEATER_ARROW, STRICT_ARROW, is_variable_name

_SUPERIORITY = Predicate(OVERRIDES, 2)
_RESERVED = frozenset({"not", "conflict"})
_PLAIN_VARIABLE = re.compile(r"[A-Z]\w*|_\w+", re.ASCII)


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    kept = []
    for statement in map(as_rule, kb.statements):
        if isinstance(statement, Rule) and isinstance(statement.label, Var):
            message = "defeasible cannot hold a rule whose label is a variable"
            context.lose("variable-label", message, statement.origin, "wrap it, as in from(?X)")
        else:
            kept.append(statement)
    return write_file(replace(kb, statements=tuple(kept), tables=()), TheoryPrinter(kb), context)


class TheoryPrinter(FilePrinter):
    def __init__(self, kb: KnowledgeBase) -> None:
        super().__init__(usable_prefixes(kb))
        self._opposition = Opposition.of(kb)
        pairs = (row for facts in kb.facts if facts.predicate == _SUPERIORITY for row in facts.rows)
        # The reader refuses a cycle of `>`, but takes the same pairs as facts of `overrides`.
        self._may_rank = not cycles(pairs)

    def symbol(self, symbol: Symbol) -> str:
        if is_variable_name(symbol.name) or symbol.name in _RESERVED:
            return quoted(symbol.name, "'")
        return super().symbol(symbol)

    def application(self, functor: Term, args: tuple[Term, ...]) -> str:
        text = super().application(functor, args)
        return text.replace("'", "", 2) if functor in TEMPORAL_FUNCTORS else text

    def reified(self, term: Compound) -> str:
        """There is no ``${...}`` here, so a formula is written as the plain term that it is."""
        return self.application(term.functor, term.args)

    def _variable(self, variable: Var) -> str:
        text = super()._variable(variable)
        return text[1:] if text == "?_" or _PLAIN_VARIABLE.fullmatch(text[1:]) else text

    def atom(self, atom: Atom) -> str:
        return "~" + super().atom(atom.complement()) if atom.neg else super().atom(atom)

    def label(self, label: Term | None) -> str:
        return "" if label is None else f"{self.term(label)}: "

    def facts(self, facts: Facts) -> Iterator[str]:
        predicate, label = facts.predicate, facts.label
        # A fact is strict, which is the same as unlabelled so long as nothing opposes it.
        is_free = label in (None, STRICT) and not self._opposition.is_contested(predicate)
        if predicate == _SUPERIORITY and self._may_rank and (label is None or is_free):
            return (f"{self.term(a)} > {self.term(b)}." for a, b in facts.rows)
        start = "" if is_free or label is STRICT else f"{self.label(label)}{DEFEASIBLE_ARROW} "
        start += "~" * predicate.neg
        positive = Facts(predicate._replace(neg=False), facts.rows)
        return (start + text for text in super().facts(positive))

    def _statement(self, statement: Statement) -> str:
        match statement:
            case Rule():
                return self._rule(statement)
            case Mutex(opposers, given):
                condition = " | " + ", ".join(map(self._condition, given)) if given else ""
                return f"conflict {', '.join(map(self.atom, opposers))}{condition}."
            case Query(body):
                return f"?- {', '.join(map(self._condition, body)) or 'true'}."
        return super()._statement(statement)

    def _rule(self, rule: Rule) -> str:
        arithmetic, body = _head_arithmetic(rule)
        head, name = self._head(rule.atom, arithmetic), rule.label
        arrow = DEFEATER_ARROW if rule.defeater else DEFEASIBLE_ARROW
        if rule.label is STRICT and not rule.defeater:
            if not body:
                return head + "."
            arrow, given_name = STRICT_ARROW, rule.origin.label
            name = Symbol(given_name) if IDENTIFIER.fullmatch(given_name) else None
        conditions = list(map(self._condition, body))
        line = self.label(name) + f"{', '.join(conditions)} {arrow} {head}.".lstrip()
        if len(line) <= self.width or not conditions:
            return line
        return self.label(name) + ",\n    ".join(conditions) + f"\n    {arrow} {head}."

    def _head(self, head: Atom, arithmetic: Mapping[Term, Operation]) -> str:
        if not arithmetic:
            return self.atom(head)
        args = (self._expression(arithmetic.get(arg, arg), named=False) for arg in head.args)
        return f"{'~' * head.neg}{self.application(head.name, ())[:-1]}{', '.join(args)})"

    def _condition(self, condition: Formula) -> str:
        if not isinstance(condition, Naf):
            return self.formula(condition)
        text = self.formula(condition.formula)
        return f"not {text}" if isinstance(condition.formula, Atom) else f"not ({text})"


def _head_arithmetic(rule: Rule) -> tuple[dict[Term, Operation], Body]:
    """The operations that can stand in the head, by their result, and the rest of the body."""
    terms = [term for part in subformulas((rule.head, *rule.body)) for term in own_terms(part)]
    uses = Counter(subterms(terms if rule.label is None else [*terms, rule.label]))
    arithmetic: dict[Term, Operation] = {}
    rest = []
    for part in rule.body:
        match part:
            case Builtin(relation, (Var() as result, Operation() as operation)) if (
                relation is UNIFY
                and is_anonymous(result)
                and result in rule.atom.args
                and uses[result] == 2
            ):
                arithmetic[result] = operation
            case _:
                rest.append(part)
    return arithmetic, tuple(rest)
