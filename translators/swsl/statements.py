"""Parsing statements."""

from dataclasses import replace

from sweethub.jobs.plugins import Sink
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Choice,
    Constraint,
    Disjunction,
    Effector,
    Formula,
    Implies,
    Iri,
    Mutex,
    Naf,
    Or,
    Origin,
    Predicate,
    Query,
    Rule,
    Scoped,
    Sensor,
    Statement,
    Term,
    Var,
)
from sweethub.model.answer_sets import shape_flaw
from sweethub.model.formulas import FALSE, Neg, conjuncts
from sweethub.model.traversal import children

from ..common.parsing import ParseError, Token
from .answer_sets import AnswerSetParser
from .tables import TableParser
from .tokens import STRING, Lexicon

_NAMES = ("name", "quoted", "qname", "iri", "neg")


class StatementParser(AnswerSetParser):
    lexicon = Lexicon(
        end=r"\.(?=\s|\Z|//|/\*)", prefix_mark="#", iri=f"_{STRING}", skolem=r"_\#[0-9]*"
    )
    end_name = "the final '.'"
    fact_label: Term | None = None  # the label of a fact that is written without one
    has_plain_facts = True  # whether the names and terms in ``p(a, f(b))`` stand for themselves
    has_plain_rules = True  # whether ``p(?X) :- q(?X) and naf r(?X)`` means what it does in SWSL

    def parse(self, origin: Origin, sink: Sink) -> int:
        """Parse one statement into the sink, and return where the next one starts."""
        word = self.text if self.kind == "name" else ""
        if word == "prefix" and self.peek(2).kind == "=" and self.peek(1).kind != "=":
            return self._prefix(sink)
        if word == "include" and self.peek(1).kind in ("string", "iri"):
            self.take()
            target = self._address()
            end = self.expect("end", self.end_name)
            sink.include(target, origin)
            return end.end
        if word == "table" and (declaration := TableParser(self)).is_next():
            table = declaration.table(origin)
            end = self.expect("end", f"'from' or {self.end_name}")
            sink.describe(table)
            return end.end
        start, statement = self.token.start, self._statement(word, origin)
        if "{" in self.later_kinds and (flaw := shape_flaw(statement)):
            raise ParseError(start, flaw)
        end = self.expect("end", f"'and', ':-' or {self.end_name}")
        for part in _single_facts(statement):
            sink.add(part)
        return end.end

    def _prefix(self, sink: Sink) -> int:
        self.take()
        name = self.take().text
        self.expect("=")
        last = self.token
        self.prefixes[name] = self._address()
        sink.prefix(name, self.prefixes[name])
        return (self.accept("end") or last).end

    def _address(self) -> str:
        token, address = self.token, self.primary()
        if not isinstance(address, str | Iri):
            raise ParseError(token.start, "expected an address in double quotes")
        return address if isinstance(address, str) else address.text

    def _statement(self, word: str, origin: Origin) -> Statement:
        if word in ("sensor", "effector") and self.peek(1).kind in _NAMES:
            return self._sensor(origin) if self.take().text == "sensor" else self._effector(origin)
        if self.accept("?-"):
            return Query(self.body(), origin)
        if self.kind == "!-":
            return self._mutex(origin)
        label, origin = self.label(origin)
        first = self.token
        if first.kind == "!-":
            raise ParseError(first.start, "a mutex takes no label")
        head, conditions = self.head()
        arrow = self.accept_any((":-", "<~"))
        body = (*(self.body() if arrow else ()), *conditions)
        defeater = arrow is not None and arrow.kind == "<~"
        if type(head) is Or and head == FALSE and not defeater:
            return Constraint(body, label, origin)
        head = self.rule_head(head)
        _check_head(head, first, in_clause=False)
        return Rule(head, body, label, defeater, origin)

    def label(self, origin: Origin) -> tuple[Term | None, Origin]:
        if not self.accept("{"):
            return None, origin
        label = self.label_term()
        self.expect("}")
        return label, origin

    def label_term(self) -> Term:
        token, label = self.token, self.term()
        if self.claims or self.conditions:
            raise ParseError(
                token.start, "a label is a plain term, without molecules or arithmetic"
            )
        if isinstance(label, Var):
            remedy = f"wrap it in a name, as in {{from({token.text})}}"
            raise ParseError(token.start, "a label may hold variables, but not be one", remedy)
        return label

    def rule_head(self, head: Formula) -> Formula:
        """What a dialect makes of the connectives in a head."""
        return head

    def _mutex(self, origin: Origin) -> Mutex:
        mark = self.take()
        opposition, conditions = self.head()
        parts = conjuncts(opposition)
        opposers = tuple(part for part in parts if isinstance(part, Atom))
        if len(opposers) < max(len(parts), 2):
            remedy = "put other conditions after a '|'; for a constraint, write false :- ..."
            raise ParseError(mark.start, "a mutex opposes two or more literals", remedy)
        given = self.body() if self.accept("|") else ()
        return Mutex(opposers, (*given, *conditions), origin)

    def _sensor(self, origin: Origin) -> Sensor:
        neg, name = bool(self.accept("neg")), self.primary()
        bound = self.listed("(", self._mode)
        return Sensor(Predicate(name, len(bound), neg), tuple(bound), self._procedure(), origin)

    def _mode(self) -> bool:
        if self.text not in ("bound", "free"):
            raise self.expected("'bound' or 'free'")
        return self.take().text == "bound"

    def _effector(self, origin: Origin) -> Effector:
        neg, name = bool(self.accept("neg")), self.primary()
        self.expect("/", "'/' and the number of arguments")
        if not self.text.isdecimal() or len(self.text) > 6:
            raise self.expected("the number of arguments")
        return Effector(Predicate(name, int(self.take().text), neg), self._procedure(), origin)

    def _procedure(self) -> Term:
        if not self.accept_word("by"):
            raise self.expected("'by' and a procedure's name")
        return self.suffixed(self.primary())


def _single_facts(statement: Statement) -> list[Statement]:
    """A molecule with several methods is several facts, and each belongs in its table."""
    if not isinstance(statement, Rule) or statement.body:
        return [statement]
    return [replace(statement, head=part) for part in conjuncts(statement.head)]


def _check_head(head: Formula, first: Token, in_clause: bool) -> None:
    """Refuse what can only be asked, not concluded."""
    if isinstance(head, (Atom, Choice, Disjunction)):
        return
    if isinstance(head, Naf):
        raise ParseError(
            first.start, "naf cannot be concluded", "for classical negation, write neg"
        )
    if isinstance(head, Aggregate | Scoped):
        raise ParseError(first.start, "an aggregate or a scoped literal cannot be concluded")
    if isinstance(head, Builtin) and not in_clause:
        remedy = "to state that two terms are equal, write :=:"
        raise ParseError(first.start, "a comparison cannot be concluded", remedy)
    parts = [head.conclusion] if isinstance(head, Implies) and not in_clause else children(head)
    for part in parts:
        _check_head(part, first, in_clause or isinstance(head, Or | Neg))
