"""``pay(who -> ?W)`` becomes ``pay(?_,?W,?_)``, where ``pay`` is a table."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction

from sweethub.jobs.context import Context
from sweethub.model import (
    Aggregate,
    Atom,
    Builtin,
    Compound,
    Double,
    Exists,
    Facts,
    Forall,
    Formula,
    Implies,
    KnowledgeBase,
    Mutex,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
    temporal,
)
from sweethub.model.builtins.comparison import DIFFERENT, UNIFY
from sweethub.model.formulas import conjoin, conjuncts
from sweethub.model.names import FreshVariables, is_anonymous
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.slots import is_slot
from sweethub.model.tables import (
    BOOLEAN_WORDS,
    ROW,
    Column,
    ColumnType,
    Table,
    column_name,
    folded,
    named_arguments,
    named_atoms,
    suggestion,
)
from sweethub.model.terms import is_ground
from sweethub.model.traversal import (
    body_of,
    map_children,
    statement_variables,
    term_variables,
    with_body,
)
from sweethub.model.vocabulary import MORE_SLOTS

_NUMERIC = (ColumnType.INTEGER, ColumnType.DECIMAL, ColumnType.ROW_NUMBER)
_TEMPORAL = (ColumnType.DATE, ColumnType.DATE_TIME)


def by_position(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    layouts: dict[Term, list[Table]] = {}
    for table in kb.tables:
        if table.columns:
            layouts.setdefault(table.name, []).append(table)
    if not layouts:
        return kb
    statements: list[Statement] = []
    for statement in kb.statements:
        if not any(atom.name in layouts for atom in named_atoms(statement)):
            statements.append(statement)
        elif isinstance(statement, Facts):
            statements += _facts(statement, layouts, context)
        else:
            statements.append(_Placing(statement, layouts, context).placed())
    context.end_step()
    return kb.with_statements(statements)


def _facts(facts: Facts, layouts: Mapping[Term, list[Table]], context: Context) -> Iterator[Facts]:
    for rule in facts.as_rules():
        atom = _Placing(rule, layouts, context).conclusion(rule.atom)
        yield Facts(atom.predicate, (atom.args,), facts.label, rule.origin)


class _Placing:
    """Puts the named arguments of one statement in their places."""

    def __init__(
        self, statement: Statement, layouts: Mapping[Term, list[Table]], context: Context
    ) -> None:
        self._statement = statement
        self._layouts = layouts
        self._context = context
        self._fresh = FreshVariables(statement_variables(statement))
        self._columns: dict[Term, Column] = {}  # of the variables that stand for a cell

    def placed(self) -> Statement:
        statement = self._statement
        body = conjoin(map(self._condition, body_of(statement)))
        statement = with_body(statement, conjuncts(self._with_cell_values(body)))
        if isinstance(statement, Mutex):
            opposers = (self._pattern(opposer)[0] for opposer in statement.opposers)
            return replace(statement, opposers=tuple(opposers))
        if isinstance(statement, Rule):
            return replace(statement, head=self._head(statement.head))
        return statement

    def _head(self, head: Formula) -> Formula:
        if isinstance(head, Implies):
            return Implies(self._condition(head.condition), self._head(head.conclusion))
        return self.conclusion(head) if isinstance(head, Atom) else map_children(head, self._head)

    def conclusion(self, atom: Atom) -> Atom:
        if not (table := self._table_of(atom)):
            return atom
        given = self._given(atom, table)
        for index, column in enumerate(table.columns):
            if index not in given and not column.optional:
                message = f"this gives a row of {table.name} without its column {column.name!r}"
                self._error("missing-column", message)
        return replace(atom, args=tuple(given.get(i, EMPTY_CELL) for i in range(len(table.names))))

    def _condition(self, formula: Formula, is_universal: bool = False) -> Formula:
        if isinstance(formula, Atom):
            atom, tests = self._pattern(formula)
            whole = conjoin([atom, *tests])
            # Under forall or ==>, a new variable would belong to the whole rule.
            own = term_variables(formula.args)
            new = tuple(v for v in term_variables(atom.args) if v not in own)
            return Exists(new, whole) if is_universal and new else whole
        is_universal = is_universal or isinstance(formula, Forall | Implies)
        changed = map_children(formula, lambda part: self._condition(part, is_universal))
        if isinstance(changed, Aggregate):
            return replace(changed, body=conjuncts(conjoin(changed.body)))
        return changed

    def _pattern(self, atom: Atom) -> tuple[Atom, list[Formula]]:
        """The positional atom, and the tests that the values which it names are not absent."""
        if not (table := self._table_of(atom)):
            return atom, []
        given = self._given(atom, table)
        tests: list[Formula] = []
        for index, term in given.items():
            if isinstance(term, Var):
                column = self._columns[term] = table.columns[index]
                # The only reason to name a column for `?_` is to ask whether it has a value.
                if column.optional or (is_anonymous(term) and not table.is_declared):
                    tests.append(Builtin(DIFFERENT, (term, EMPTY_CELL)))
        args = [given[i] if i in given else self._fresh() for i in range(len(table.columns))]
        return replace(atom, args=tuple(args)), tests

    def _table_of(self, atom: Atom) -> Table | None:
        if atom.name not in self._layouts or not any(map(is_slot, atom.args)):
            return None
        first, *others = self._layouts[atom.name]
        for other in others:
            if list(map(folded, other.names)) != list(map(folded, first.names)):
                message = f"{first.origin.file} and {other.origin.file} differ in their columns"
                self._error("different-columns", message, f"declare the table {first.name}")
        return first

    def _given(self, atom: Atom, table: Table) -> dict[int, Term]:
        if not all(is_slot(arg) or _is_unused_rest(arg) for arg in atom.args):
            message = f"{table.name} is a table, so either all of its arguments are named, or none"
            self._error("mixed-columns", message, "the columns that are not named are passed over")
        given: dict[int, Term] = {}
        for key, value in named_arguments(atom.args):
            index = self._index(key, table)
            if index in given:
                self._error("repeated-column", f"the column {key} is named twice")
            elif index is not None:
                given[index] = self._value(value, table.columns[index])
        return given

    def _index(self, key: Term, table: Table) -> int | None:
        name = column_name(key)
        found = [] if name is None else table.find(name)
        if len(found) == 1:
            return found[0]
        where = f"the table {table.name}" if table.is_declared else table.origin.file
        if name is None:
            self._error("unknown-column", f"{key} cannot name a column of {where}")
        elif found:
            message = f"{where} has {len(found)} columns named {name!r}"
            self._error("repeated-column", message, "rename one, or pick it by position")
        else:
            remedy = suggestion(name, table.names)
            if folded(name) == ROW:
                remedy = f"declare the table with the column `{ROW}: row number`"
            self._error("unknown-column", f"{where} has no column {name!r}", remedy)
        return None

    def _with_cell_values(self, formula: Formula) -> Formula:
        """In ``?Flag = yes``, the constant too means what it would in the variable's column."""
        if not (isinstance(formula, Builtin) and formula.relation in (UNIFY, DIFFERENT)):
            return map_children(formula, self._with_cell_values)
        left, right = formula.args
        if isinstance(left, Var) and isinstance(right, Symbol | str) and left in self._columns:
            right = self._value(right, self._columns[left])
        elif isinstance(right, Var) and isinstance(left, Symbol | str) and right in self._columns:
            left = self._value(left, self._columns[right])
        return replace(formula, args=(left, right))

    def _value(self, term: Term, column: Column) -> Term:
        """A constant as the column holds it. One that it cannot hold would never match."""
        if not is_ground(term) or column.type is ColumnType.ANY or term is EMPTY_CELL:
            return term
        value = _as_held(term, column)
        if value is None:
            message = f"the column {column.name!r} never holds {term}"
            remedy = f"its type is {column.type.value}"
            if column.choices:
                remedy = suggestion(str(term), _spelled(column.choices))
            self._error("impossible-value", message, remedy)
        return term if value is None else value

    def _error(self, code: str, message: str, remedy: str = "") -> None:
        self._context.error(code, message, self._statement.origin, remedy)


def _is_unused_rest(term: Term) -> bool:
    match term:
        case Compound(functor, (Var(name),)):
            return functor is MORE_SLOTS and name.startswith("_")
    return False


def _spelled(choices: Sequence[Term]) -> list[str]:
    return [column_name(choice) or str(choice) for choice in choices]


def _as_held(term: Term, column: Column) -> Term | None:
    if column.type in _NUMERIC:
        return term if isinstance(term, int | Fraction | Double) else None
    if column.type in _TEMPORAL:
        return term if isinstance(temporal.value_of(term), temporal.Moment) else None
    text = column_name(term)
    if text is None or term in column.choices:
        return term if term in column.choices else None
    if column.type is ColumnType.BOOLEAN:
        return BOOLEAN_WORDS.get(folded(text))
    if column.type is ColumnType.CHOICE:
        choices = zip(map(folded, _spelled(column.choices)), column.choices, strict=True)
        return dict(choices).get(folded(text))
    return Symbol(text)
