"""Warning where a sum, count or average takes several rows of a table for one.

An aggregate ranges over a set of tuples. The rows alone show whether two could give one tuple. Only
then are the aggregate's cases listed, to see whether two really do.
"""

import re
from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Task
from sweethub.model import (
    Aggregate,
    Atom,
    Body,
    Builtin,
    Facts,
    Iri,
    KnowledgeBase,
    Origin,
    Predicate,
    Row,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
)
from sweethub.model.encoding import general_atom
from sweethub.model.errors import UnsupportedError
from sweethub.model.names import FreshVariables, helper_name
from sweethub.model.notation import formula_text
from sweethub.model.records import record
from sweethub.model.safety import rule_variables, schedule
from sweethub.model.stored import StoredRows, estimated_size
from sweethub.model.tables import ROW, ColumnType, Table
from sweethub.model.traversal import (
    body_of,
    statement_variables,
    subformulas,
    substitute,
    substitute_term,
    term_variables,
    variables,
)
from sweethub.passes.columns import by_position

from .solving import program_of, solve

_SENSITIVE = ("sum", "count", "avg")
_ALIKE = "rows that give the same tuple"
_IDENTIFIER = re.compile(r"(?i:(^|[ _.-])(id|no|code|number))$|[a-z]I[dD]$")  # as a column's name
_DEEPEST_RULE = 6  # of those through which a value is followed
_MOST_ROWS_LOADED = 100_000  # of a table that is scanned in its file


@record()
class _Use:
    """An aggregate, and the atoms on tables whose rows it is meant to tell apart."""

    statement: Statement
    aggregate: Aggregate
    atoms: Sequence[Atom]
    derived: Sequence[Atom] = ()  # other atoms that give its value, and more that it leaves out

    @property
    def shared(self) -> list[Var]:
        inside = variables([replace(self.aggregate, result=0)])
        return [v for v in rule_variables(self.statement) if v in inside]

    def telling_places(self, atom: Atom) -> list[int]:
        """The columns in which two rows must differ, to be sure of giving two tuples."""
        telling = {*term_variables(self.aggregate.terms), *self.shared}
        return [i for i, a in enumerate(atom.args) if a in telling or not isinstance(a, Var)]


def warn_of_tables(kb: KnowledgeBase, goals: Iterable[Rule], context: Context) -> None:
    for table in kb.tables:
        if table.is_declared and not table.sources and not _is_derived(table, kb):
            remedy = f"name its file, or pass --table {table.name}=FILE"
            context.warn("no-rows", f"nothing fills the table {table.name}", table.origin, remedy)
    warn_of_merged_rows(kb.with_statements((*kb.statements, *goals)), context)


def _is_derived(table: Table, kb: KnowledgeBase) -> bool:
    return any(isinstance(rule.head, Atom) and rule.head.name is table.name for rule in kb.rules)


def warn_of_merged_rows(kb: KnowledgeBase, context: Context) -> None:
    kb = kb.with_data_tables()
    if not kb.tables or not any(_aggregates(statement) for statement in kb.statements):
        return
    kb = by_position(kb, context)
    tables = _Tables(kb)
    for statement in kb.statements:
        for aggregate in _aggregates(statement):
            use = tables.use(statement, aggregate)
            if large := [atom for atom in use.atoms if tables.is_large(atom.predicate)]:
                _warn_if_alike(use, large[0], tables, context)
            elif any(tables.may_merge(atom, use) for atom in use.atoms) or (
                use.derived and not any(map(tables.is_large, tables.by_predicate))
            ):
                _warn_if_merged(use, tables, _cases(use, kb, context), context)


class MergeWatch:
    """Watches an aggregate over rows that come later. The model must hold the ``rule``'s rows."""

    def __init__(self, use: _Use, number: int) -> None:
        self._use = use
        self.rule = _case_rule(use, number)
        self.tables = {atom.predicate for atom in use.atoms}
        telling = {*term_variables(use.aggregate.terms), *use.shared}
        self._telling = [place for place, arg in enumerate(self.rule.atom.args) if arg in telling]

    def has_equal_tuples(self, cases: Collection[Row]) -> bool:
        return len({tuple([case[i] for i in self._telling]) for case in cases}) < len(cases)

    def warn(self, cases: Collection[Row], tables: KnowledgeBase, context: Context) -> None:
        _warn_if_merged(self._use, _Tables(tables), _bindings(self.rule, cases), context)


def merge_watches(kb: KnowledgeBase) -> list[MergeWatch]:
    """The columns of the knowledge base must be in their places."""
    tables = _Tables(kb)
    uses = (tables.use(s, aggregate) for s in kb.statements for aggregate in _aggregates(s))
    return [MergeWatch(use, n) for n, use in enumerate(uses) if use.atoms or use.derived]


def _aggregates(statement: Statement) -> list[Aggregate]:
    parts = subformulas(body_of(statement))
    return [p for p in parts if isinstance(p, Aggregate) and p.function in _SENSITIVE]


class _Tables:
    def __init__(self, kb: KnowledgeBase) -> None:
        self._kb = kb
        self.by_predicate = {table.predicate: table for table in kb.tables}
        self._derived = {rule.head.predicate for rule in kb.rules if isinstance(rule.head, Atom)}
        self.repeats: dict[Predicate, dict[Row, Origin]] = {}
        for table in kb.tables:
            self.repeats.setdefault(table.predicate, {}).update(reversed(table.repeats))

    def use(self, statement: Statement, aggregate: Aggregate) -> _Use:
        if aggregate.function == "count":
            # What another atom also lists is a set of things, and is not counted by rows.
            counted = set(term_variables(aggregate.terms))
            found = [a for a in aggregate.body if isinstance(a, Atom) and counted <= {*a.args}]
            found = found if len(found) == 1 else []
        else:
            fresh = FreshVariables(statement_variables(statement))
            body = self._unfolded(aggregate.body, aggregate.terms[:1], fresh)
            aggregate, inputs = replace(aggregate, body=body), _inputs(aggregate.terms[:1], body)
            found = [a for a in body if isinstance(a, Atom) and inputs.intersection(a.args)]
        use = _Use(statement, aggregate, [a for a in found if a.predicate in self.by_predicate])
        if aggregate.function == "count" or not statement.origin.source.is_swsl:
            return use
        derived = (a for a in found if a.predicate in self._derived and a not in use.atoms)
        return replace(
            use, derived=[a for a in derived if len(use.telling_places(a)) < len(a.args)]
        )

    def _unfolded(self, body: Body, value: Row, fresh: FreshVariables, depth: int = 0) -> Body:
        """The conditions, and those of the rules by which the value comes from its table."""
        inputs, found = _inputs(value, body), list(body)
        for atom in body if depth < _DEEPEST_RULE else ():
            if isinstance(atom, Atom) and (given := tuple(inputs.intersection(atom.args))):
                found += self._unfolded(self._definition(atom, fresh), given, fresh, depth + 1)
        return tuple(found)

    def _definition(self, atom: Atom, fresh: FreshVariables) -> Body:
        """The body of the atom's rule, if it has only one."""
        rules = [r for r in self._kb.rules if isinstance(r.head, Atom) and r.head.name is atom.name]
        if len(rules) != 1 or rules[0].atom.predicate != atom.predicate:
            return ()
        head, body = rules[0].atom, rules[0].body
        if term_variables(head.args) != list(head.args):
            return ()
        renaming: dict[Var, Term] = {v: fresh() for v in statement_variables(rules[0])}
        renaming.update(zip(term_variables(head.args), atom.args, strict=True))
        return tuple(substitute(part, renaming) for part in body)

    def parts(self, predicate: Predicate) -> list[Facts]:
        return [facts for facts in self._kb.facts if facts.predicate == predicate]

    def size(self, predicate: Predicate) -> int:
        return sum(estimated_size(facts.rows) for facts in self.parts(predicate))

    def is_large(self, predicate: Predicate) -> bool:
        parts = (facts.rows for facts in self.parts(predicate))
        return any(isinstance(r, StoredRows) and r.size > _MOST_ROWS_LOADED for r in parts)

    def may_merge(self, atom: Atom, use: _Use) -> bool:
        places, parts = use.telling_places(atom), self.parts(atom.predicate)
        told = {tuple([row[i] for i in places]) for facts in parts for row in facts.rows}
        return bool(self.repeats[atom.predicate]) or len(told) < self.size(atom.predicate)

    def counts_things(self, use: _Use, atom: Atom, row: Row) -> bool:
        """A count of names or identifiers asks how many different ones there are."""
        counted = set(term_variables(use.aggregate.terms))
        cells = zip(atom.args, row, self.by_predicate[atom.predicate].names, strict=True)
        return use.aggregate.function == "count" and all(
            isinstance(value, Symbol | Iri | str) or _IDENTIFIER.search(name)
            for arg, value, name in cells
            if arg in counted
        )

    def origin_of(self, predicate: Predicate, row: Row) -> Origin | None:
        for facts in self._kb.facts:
            if facts.predicate == predicate and row in facts.rows:
                return facts.origin_of(facts.rows.index(row))
        return None

    def scanned_with_repeats(self, predicate: Predicate) -> Origin | None:
        """A scan tells that a file has equal rows, but not which."""
        for facts in self._kb.facts:
            rows = facts.rows
            if (
                facts.predicate == predicate
                and isinstance(rows, StoredRows)
                and len(rows) < rows.size
            ):
                return facts.origin
        return None


def _inputs(terms: Row, body: Body) -> set[Term]:
    """The variables from which arithmetic makes the value."""
    found: set[Term] = set(term_variables(terms))
    from_atoms = set(variables(part for part in body if isinstance(part, Atom)))
    for _ in body:
        for part in body:
            if isinstance(part, Builtin) and (found - from_atoms).intersection(variables([part])):
                found.update(variables([part]))
    return found


def _warn_if_merged(
    use: _Use, tables: _Tables, cases: Iterable[dict[Var, Term]], context: Context
) -> None:
    seen: dict[tuple[int, Row], Row] = {}
    for case in cases:
        key = tuple(substitute_term(term, case) for term in (*use.aggregate.terms, *use.shared))
        if use.aggregate.function == "sum" and key[0] == 0:
            continue
        for number, atom in enumerate(use.atoms):
            predicate, row = atom.predicate, tuple(substitute_term(a, case) for a in atom.args)
            other = seen.setdefault((number, key), row)
            if other != row and not tables.counts_things(use, atom, row):
                places = [tables.origin_of(predicate, r) for r in (other, row)]
                _warn(use, tables.by_predicate[predicate], places, _ALIKE, context)
                return
            if again := tables.repeats[predicate].get(row) or tables.scanned_with_repeats(
                predicate
            ):
                places = [tables.origin_of(predicate, row), again]
                _warn(use, tables.by_predicate[predicate], places, "equal rows", context)
                return
        for number, atom in enumerate(use.derived, len(use.atoms)):
            row = tuple(substitute_term(arg, case) for arg in atom.args)
            if (other := seen.setdefault((number, key), row)) != row:
                both = " and ".join(formula_text(atom.predicate.atom(r)) for r in (other, row))
                message = (
                    f"this {use.aggregate.function} takes equal values only once, as in {both}"
                )
                remedy = "to take each, put a variable that tells them apart before the |"
                context.warn("rows-merged", message, use.statement.origin, remedy)
                return


def _warn_if_alike(use: _Use, atom: Atom, tables: _Tables, context: Context) -> None:
    """A large file stays where it is, and the engine counts the rows that can be told apart."""
    parts, general = tables.parts(atom.predicate), general_atom(atom.predicate)
    rows = parts[0].rows
    examples = rows.examples if isinstance(rows, StoredRows) else rows
    if examples and tables.counts_things(use, atom, examples[0]):
        return
    number, terms = Var("Rows"), tuple(general.args[i] for i in use.telling_places(atom))
    head = Atom(helper_name("goal", "rows"), (number,))
    rule = Rule(head, (Aggregate("count", number, terms, (general,)),))
    task, size = Task(frozenset({head.predicate})), tables.size(atom.predicate)
    solution = solve(KnowledgeBase((*parts, rule)), lambda _: task, context.silenced())
    ((distinct,),) = solution.models[0].true[head.predicate]
    if distinct != size:
        message = (
            f"this {use.aggregate.function} may take several rows for one: the columns in its"
            f" tuple tell apart only {distinct} of the {size} rows of {parts[0].origin.file}"
        )
        remedy = "to take each row, put a column that identifies it before the |"
        context.warn("rows-merged", message, use.statement.origin, remedy)


def _case_rule(use: _Use, number: int = 0) -> Rule:
    """It lists the bindings under which the aggregate's conditions hold."""
    plain = tuple(f for f in body_of(use.statement) if not isinstance(f, Aggregate))
    around = schedule(plain, set(), set(rule_variables(use.statement))).ordered
    wanted = term_variables(
        [*use.aggregate.terms, *use.shared, *variables((*use.atoms, *use.derived))]
    )
    head = Atom(helper_name("goal", "cases", str(number)), tuple(wanted))
    return Rule(head, (*around, *use.aggregate.body), origin=use.statement.origin)


def _bindings(rule: Rule, rows: Iterable[Row]) -> Iterator[dict[Var, Term]]:
    wanted = term_variables(rule.atom.args)
    return (dict(zip(wanted, row, strict=True)) for row in sorted(rows, key=repr))


def _cases(use: _Use, kb: KnowledgeBase, context: Context) -> Iterator[dict[Var, Term]]:
    rule = _case_rule(use)
    head = rule.atom
    quiet = context.changed(strict=False, on_warning=lambda _: None)
    program = program_of(kb, quiet)
    task = Task(frozenset({head.predicate}), goal_directed=context.settings.semantics == "wfs")
    try:
        models = solve(
            program.with_statements((*program.statements, rule)), lambda _: task, quiet
        ).models
    except UnsupportedError:  # the cases depend on what the rule is asked
        return
    for model in models[:1]:
        yield from _bindings(rule, model.true.get(head.predicate, ()))


def _warn(
    use: _Use, table: Table, places: Sequence[Origin | None], rows: str, context: Context
) -> None:
    found = sorted(filter(None, places), key=lambda origin: (origin.file, origin.line))
    where = " and ".join(dict.fromkeys(map(str, found)))
    message = f"this {use.aggregate.function} takes {rows} only once, as at {where}"
    numbers = [c.name for c in table.columns if c.type is ColumnType.ROW_NUMBER]
    keys = [c.name for c in table.columns if c.key]
    name = (numbers or keys[:1] * (len(keys) == 1) or [ROW])[0]
    remedy = f"to take each row, ask for `{name} -> ?Row`, and put ?Row before the |"
    if table.is_declared and name == ROW and not numbers:
        remedy = f"declare the column `{ROW}: row number`; {remedy}"
    if use.aggregate.function == "count":
        remedy += "; to count distinct values, list them by a rule of their own"
    context.warn("rows-merged", message, use.statement.origin, remedy)
