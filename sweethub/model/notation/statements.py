"""Statements in SWSL notation."""

from collections import Counter
from collections.abc import Iterator

from ..formulas import Atom, Body, Formula, Predicate
from ..names import is_anonymous
from ..statements import (
    Axiom,
    Constraint,
    Construct,
    Effector,
    Facts,
    Mutex,
    Query,
    Rule,
    Sensor,
    Statement,
)
from ..tables import Column, ColumnType, Table
from ..terms import Compound, Symbol, Term, Var
from ..traversal import (
    body_of,
    head_of,
    label_of,
    own_terms,
    statement_variables,
    subformulas,
    subterms,
)
from ..vocabulary import COST, MOLECULE_ARITIES
from .formulas import CONJUNCTION, IMPLICATION, FormulaPrinter


class Printer(FormulaPrinter):
    """Writes whole statements. With a ``width``, a longer one gets a line per condition."""

    end = "."
    width: int | None = None

    def statement(self, statement: Statement) -> str:
        self.anonymous = anonymous_variables(statement)
        try:
            return self._statement(statement)
        finally:
            self.anonymous = frozenset()

    def facts(self, facts: Facts) -> Iterator[str]:
        """One statement per fact."""
        predicate, label = facts.predicate, self.label(facts.label)
        if predicate.name in MOLECULE_ARITIES or predicate.name is COST or not predicate.arity:
            for row in facts.rows:
                yield label + self._conclusion(predicate.atom(row)) + self.end
            return
        start = (
            label + ("neg " if predicate.neg else "") + self.application(predicate.name, ())[:-1]
        )
        close, term = ")" + self.end, self.term
        for row in facts.rows:
            if Compound in map(type, row):
                yield label + self.atom(predicate.atom(row)) + self.end
            else:
                yield start + ",".join(map(term, row)) + close

    def table(self, table: Table) -> str:
        """The declaration of a table, with a line for each column."""
        columns = ",\n".join("    " + self._column(column) for column in table.columns)
        file = f" from {self.term(table.file)}" if table.file else ""
        sheet = f" sheet {self.term(table.sheet)}" if table.sheet else ""
        return f"table {self.term(table.name)}(\n{columns}\n){file}{sheet}{self.end}"

    def _column(self, column: Column) -> str:
        words = [f"{self.term(Symbol(column.name))}:", *["optional"] * column.optional]
        words.append(column.type.value)
        if column.type is ColumnType.CHOICE:
            words.append(f"({', '.join(map(self.term, column.choices))})")
        words += [self.term(column.format)] * bool(column.format) + ["key"] * column.key
        words += ["from", self.term(column.header)] * bool(column.header)
        return " ".join(words)

    def label(self, label: Term | None) -> str:
        return "" if label is None else f"{{{self.term(label)}}} "

    def predicate(self, predicate: Predicate) -> str:
        return f"{'neg ' if predicate.neg else ''}{self.term(predicate.name)}/{predicate.arity}"

    def _statement(self, statement: Statement) -> str:
        match statement:
            case Rule():
                start = self.label(statement.label) + self._conclusion(statement.head)
                if not statement.body and not statement.defeater:
                    return start + self.end
                arrow = " <~" if statement.defeater else " :-"
                return self._with_body(start + arrow, statement.body)
            case Facts():
                return "\n".join(self.facts(statement))
            case Mutex(opposers, given):
                start = "!- " + " and ".join(map(self.atom, opposers))
                return self._with_body(start + " |", given) if given else start + self.end
            case Constraint(body, label):
                return self._with_body(self.label(label) + "false :-", body)
            case Query(body):
                return self._with_body("?-", body)
            case Sensor(predicate, bound, procedure):
                modes = ",".join("bound" if needed else "free" for needed in bound)
                sign = "neg " if predicate.neg else ""
                sensed = f"{sign}{self.term(predicate.name)}({modes})"
                return f"sensor {sensed} by {self.term(procedure)}{self.end}"
            case Effector(predicate, procedure):
                return f"effector {self.predicate(predicate)} by {self.term(procedure)}{self.end}"
            case Axiom(text):
                return text
            case Construct():
                return str(statement)

    def _conclusion(self, head: Formula) -> str:
        if type(head) is Atom and head.name is COST and len(head.args) > 1 and not head.neg:
            weight, level, *terms = head.args
            listed = ",".join(map(self.term, [weight, *terms]))
            return f"minimize{{{listed}}}" + ("" if level == 0 else f" at {self.term(level)}")
        return self.formula(head)

    def _with_body(self, start: str, body: Body) -> str:
        within = CONJUNCTION if len(body) > 1 else IMPLICATION
        parts = [self.formula(part, within) for part in body] or ["true"]
        line = f"{start} {' and '.join(parts)}{self.end}"
        if self.width is None or len(line) <= self.width:
            return line
        return start + "\n    " + " and\n    ".join(parts) + self.end


def anonymous_variables(statement: Statement) -> frozenset[Var]:
    """The variables that have no name of the author's and occur once."""
    if not any(map(is_anonymous, statement_variables(statement))):
        return frozenset()
    formulas = subformulas((*head_of(statement), *body_of(statement)))
    terms = [term for formula in formulas for term in own_terms(formula)]
    if (label := label_of(statement)) is not None:
        terms.append(label)
    counts = Counter(t for t in subterms(terms) if isinstance(t, Var) and is_anonymous(t))
    return frozenset(variable for variable, count in counts.items() if count == 1)
