"""The views of one component of the program, and the types of their columns."""

from collections.abc import Iterator, Mapping, Sequence, Set
from contextlib import suppress
from dataclasses import dataclass, field, replace
from itertools import takewhile

from sweethub.engines.sql.program import Component
from sweethub.model import And, Atom, Formula, Naf, Predicate, Rule, Var
from sweethub.model.formulas import conjuncts
from sweethub.model.lines import filled
from sweethub.model.records import record
from sweethub.model.safety import rule_variables
from sweethub.model.traversal import variables
from sweethub.passes.inlining import has_general_head

from .column_names import ColumnNames
from .columns import BOOLEAN, SYMBOL, Kind, NotWritableError, NoValueError, Relation, Type
from .dialects import DUCKDB, POSTGRESQL, SQLITE
from .functions import Builtins
from .inputs import Inputs
from .names import SYSTEM_COLUMNS, Namespace, column_name, is_telling, unquoted
from .rules import Findings, RuleCompiler
from .select import LONGEST_LINE, Select, Source, bracketed, grouped, named
from .values import Value, cast, cells_of, converted

NO_ARGUMENTS = ("holds",)  # the column of a predicate that has none
_RECURSIVE = "WITH RECURSIVE "


class RefusedRuleError(Exception):
    def __init__(self, rule: Rule, reason: NotWritableError) -> None:
        self.rule, self.reason = rule, reason


@dataclass
class Schema:
    """``relations`` grows as views are made, and holds those that can have rows."""

    builtins: Builtins
    inputs: Inputs
    column_names: ColumnNames
    namespace: Namespace
    names: dict[Predicate, str]
    tables: dict[Predicate, Relation]
    relations: dict[Predicate, Relation]
    single_values: Mapping[Predicate, int]  # the place of a value that must have no rival
    may_repeat: Set[Predicate]  # the helpers whose repeated rows do no harm
    findings: dict[Rule, Findings] = field(default_factory=dict)


@record()
class _Branch:
    """One SELECT of a UNION. It has no rule if it reads the table of a view's facts."""

    member: Predicate
    select: Select
    head: list[Value]
    rule: Rule | None = None
    is_recursive: bool = False


def relation(
    name: str, wishes: Sequence[str], types: Sequence[Type], instead: Mapping[int, str]
) -> Relation:
    """``instead`` has a better name for some of the columns."""
    if not types:
        return Relation(name, NO_ARGUMENTS, (BOOLEAN,))
    names, columns = Namespace(SYSTEM_COLUMNS), [""] * len(wishes)
    for index in sorted(range(len(wishes)), key=instead.__contains__):
        columns[index] = names.fresh(instead.get(index, wishes[index]) or f"c{index + 1}")
    borrowed = frozenset(columns[index] for index in instead)
    return Relation(name, tuple(columns), tuple(types), borrowed=borrowed)


class ComponentViews:
    """A recursive CTE defines one relation. So predicates that recur through each other share one,
    in which each has its own columns, and a number that marks its rows.
    """

    def __init__(self, component: Component, schema: Schema) -> None:
        self._component, self._schema = component, schema
        self._dialect = schema.builtins.dialect
        self._compiler = RuleCompiler(schema.builtins, schema.relations)
        self._members = list(component.members)
        self._is_recursive = any(map(component.recursive_atoms, component.rules))
        self._own: dict[Predicate, Relation] = {}
        self._cte = schema.namespace.fresh("reached") if self._is_recursive else ""
        self._closure = self._transitivity()
        self._first_steps = schema.namespace.fresh("steps") if self._closure else ""
        self.idle: list[Rule] = []  # the rules that can never apply, given the types
        self.shared: tuple[str, str] | None = None  # the name and query of the view of such a CTE

    def queries(self) -> Iterator[tuple[Predicate, Relation, str]]:
        """Each member with its view and the query that defines it."""
        while self._widen(self._branches(final=False)):
            pass
        branches = self._branches(final=True)
        for branch in branches:
            self._cells(branch, is_exact=False)  # a refusal must come before the schema changes
        self._schema.relations.update(self._own)
        is_recursive = any(branch.is_recursive for branch in branches)
        if is_recursive and len(self._members) > 1:
            first = unquoted(self._schema.names[self._members[0]])
            name = self._schema.namespace.fresh(f"{first}_recursion")
            self.shared = name, f"{self._recursion(branches)}\nSELECT * FROM {self._cte}"
        for member in self._members:
            if member not in self._own:
                yield member, *self._empty(member)
            elif is_recursive:
                yield member, self._own[member], self._recursive(member, branches)
            else:
                own = [branch for branch in branches if branch.member == member]
                yield member, self._own[member], self._query(member, own)

    def _empty(self, member: Predicate) -> tuple[Relation, str]:
        wishes = [self._schema.column_names.variable(member, i) for i in range(member.arity)]
        view = self._view(member, wishes, [SYMBOL] * member.arity)
        nulls = [named(cast("NULL", SYMBOL, self._dialect), column) for column in view.columns]
        return view, f"SELECT {', '.join(nulls)}\nWHERE FALSE"

    def _view(self, member: Predicate, wishes: Sequence[str], types: Sequence[Type]) -> Relation:
        better = self._schema.column_names.for_view(member, wishes)
        view = relation(self._schema.names[member], wishes, types, better)
        if member in self._schema.may_repeat:
            return view
        value = self._schema.single_values.get(member)
        return replace(view, key=tuple(i for i in range(member.arity) if i != value))

    def _transitivity(self) -> Rule | None:
        """``t(X,Z) :- t(X,Y), t(Y,Z)`` as the only recursion may add one first step at a time."""
        match [rule for rule in self._component.rules if self._component.recursive_atoms(rule)]:
            case [Rule(Atom(_, (x, z)) as head, (Atom(), Atom()) as body) as rule]:
                for y in {arg for atom in body if isinstance(atom, Atom) for arg in atom.args}:
                    chain = {replace(head, args=(x, y)), replace(head, args=(y, z))}
                    is_general = len({v for v in (x, y, z) if isinstance(v, Var)}) == 3
                    if is_general and set(body) == chain:
                        return rule
        return None

    def _branches(self, final: bool) -> list[_Branch]:
        """Until the types are ``final``, a rule that is refused may yet become writable."""
        branches = [self._facts(m) for m in self._members if m in self._schema.tables]
        for rule in self._component.rules:
            try:
                for instead in self._readings(rule):
                    select, head = self._compiler.compile(rule, instead)
                    self._schema.findings[rule] = self._compiler.findings
                    branches.append(_Branch(rule.atom.predicate, select, head, rule, bool(instead)))
            except NoValueError:
                self.idle += [rule] * final
            except NotWritableError as reason:
                if final:
                    raise RefusedRuleError(rule, reason) from None
        return branches

    def _facts(self, member: Predicate) -> _Branch:
        table = self._schema.tables[member]
        source = Source(table.name, "t", table.columns)
        return _Branch(member, Select(sources=[source]), cells_of(table, "t")[: member.arity])

    def _readings(self, rule: Rule) -> Iterator[Mapping[int, Relation]]:
        """Where the recursive atoms look. A CTE's own name gives only the last round's rows."""
        places = self._component.recursive_atoms(rule)
        if any(member not in self._own for member in places.values()):
            raise NoValueError
        parts = {index: self._part(member) for index, member in places.items()}
        if len(parts) < 2:
            yield parts
        elif rule is self._closure:
            yield {0: parts[0], 1: replace(parts[1], name=self._first_steps)}
        elif self._dialect is DUCKDB:
            so_far = {i: replace(part, name=f"recurring.{part.name}") for i, part in parts.items()}
            yield from ({**so_far, index: part} for index, part in parts.items())
        else:
            message = "a rule with several recursive conditions"
            remedy = "let one of them read the first steps instead; or use --dialect duckdb"
            raise NotWritableError("nonlinear-recursion", message, remedy)

    def _part(self, member: Predicate) -> Relation:
        """A member's rows in the recursive CTE."""
        own = replace(self._own[member], name=self._cte)
        if len(self._members) == 1:
            return own
        number = self._members.index(member) + 1
        names = Namespace()
        columns = tuple(names.fresh(f"p{number}_{unquoted(column)}") for column in own.columns)
        return replace(own, columns=columns, only=f"part = {number}")

    def _widen(self, branches: Sequence[_Branch]) -> bool:
        """Make room in the members' columns for what the branches give. Says if any changed."""
        before = dict(self._own)
        for branch in branches:
            member, types = branch.member, [value.type for value in branch.head]
            if member in self._own:
                types = [a | b for a, b in zip(types, self._own[member].types, strict=False)]
            own = [other for other in branches if other.member == member]
            if member not in self._own or tuple(types) != self._own[member].types[: len(types)]:
                wishes = [self._column(member, index, own) for index in range(member.arity)]
                self._own[member] = self._view(member, wishes, types)
        return self._own != before

    def _column(self, member: Predicate, index: int, branches: Sequence[_Branch]) -> str:
        """A header, or the head's variable, or the column that the value comes from."""
        if member in self._schema.tables:
            return unquoted(self._schema.tables[member].columns[index])
        if header := self._schema.inputs.headers(member)[index]:
            return header
        own, sources = [], []
        for branch in branches:
            args = branch.rule.atom.args if branch.rule else ()
            if isinstance(variable := args[index], Var):
                own.append(column_name(variable))
                others = [
                    h for v, h in branch.select.headers.items() if v in args and v != variable
                ]
                source = branch.select.headers.get(variable, "")
                sources.append("" if source in others or branch.is_recursive else source)
        used = self._schema.column_names.variable(member, index)
        wishes = sorted([*own, *sources, used], key=lambda name: name[-1:].isdigit())
        return next(filter(is_telling, wishes), next(filter(None, [*own, used]), ""))

    def _cells(self, branch: _Branch, is_exact: bool) -> list[str]:
        types = self._own[branch.member].types
        try:
            pairs = zip(branch.head, types, strict=False)
            cells = [converted(value, type, self._dialect) for value, type in pairs] or ["TRUE"]
        except NotWritableError as reason:
            own = (r for r in self._component.rules if r.atom.predicate == branch.member)
            raise RefusedRuleError(branch.rule or next(own), reason) from None
        return list(map(self._exactly, cells, types)) if is_exact else cells

    def _exactly(self, sql: str, type: Type) -> str:
        """A recursive CTE takes its types from its first SELECT, and PostgreSQL its collations."""
        is_text = self._dialect.type_name(type) == "TEXT"
        if self._dialect is SQLITE or (self._dialect is DUCKDB and is_text and sql != "NULL"):
            return sql
        collation = ' COLLATE "C"' * (is_text and self._dialect is POSTGRESQL)
        return cast(sql, type, self._dialect) + collation

    def _query(self, member: Predicate, branches: Sequence[_Branch]) -> str:
        query, view = self._union(branches), self._own[member]
        if (place := self._schema.single_values.get(member)) is None:
            return query
        selected = list(view.columns)
        value = selected[place]
        only = "bool_and" if self._dialect.type_name(view.types[place]) == "BOOLEAN" else "min"
        selected[place] = f"{only}({value}) AS {value}"
        keys = ", ".join(column for column in view.columns if column != value)
        candidates = Select(sources=[Source(bracketed(query), "candidates")]).text(selected)
        return grouped(candidates, f"{keys} HAVING count(*) = 1")

    def _union(self, branches: Sequence[_Branch]) -> str:
        """An exception that several branches share from the first on is taken away after them."""
        if len(branches) == 1:
            [branch] = branches
            rule = branch.rule
            is_once = rule and self._compiler.gives_each_once(rule.body, rule.atom.args)
            return self._select(
                branch, not is_once and branch.member not in self._schema.may_repeat
            )
        exceptions = list(map(self._exceptions, branches))
        reach = {sql: _leading(sql, exceptions) for sql in exceptions[0]}
        if max(reach.values(), default=0) < 2:
            reach = {}
        parts = []
        for number, (branch, own) in enumerate(zip(branches, exceptions, strict=True), 1):
            later = [own[sql] for sql, last in reach.items() if last >= number]
            parts.append("UNION " * (number > 1) + self._select(self._without(branch, later)))
            parts += [f"EXCEPT {sql}" for sql, last in reach.items() if last == number]
        return "\n".join(parts)

    def _select(self, branch: _Branch, distinct: bool = False) -> str:
        cells, columns = self._cells(branch, is_exact=False), self._own[branch.member].columns
        return branch.select.whole_text(list(map(named, cells, columns)), distinct)

    def _exceptions(self, branch: _Branch) -> dict[str, Formula]:
        """The negations that look at the whole head and no more, by the rows that they rule out."""
        found: dict[str, Formula] = {}
        types = self._own[branch.member].types
        for literal, rule in _ruled_out(branch.rule) if branch.rule else ():
            with suppress(NoValueError, NotWritableError):
                select, head = self._compiler.compile(rule, {})
                if all(value.type == type for value, type in zip(head, types, strict=True)):
                    found[self._select(_Branch(branch.member, select, head, rule))] = literal
        return found

    def _without(self, branch: _Branch, literals: Sequence[Formula]) -> _Branch:
        if not (literals and branch.rule):
            return branch
        body = tuple(literal for literal in branch.rule.body if literal not in literals)
        select, head = self._compiler.compile(replace(branch.rule, body=body), {})
        return replace(branch, select=select, head=head)

    def _recursive(self, member: Predicate, branches: Sequence[_Branch]) -> str:
        part = self._part(member)
        selected = list(map(named, part.columns, self._own[member].columns))
        if self.shared:
            return Select({}, [Source(self.shared[0], "")], [part.only]).text(selected)
        return f"{self._recursion(branches)}\nSELECT {', '.join(selected)} FROM {self._cte}"

    def _recursion(self, branches: Sequence[_Branch]) -> str:
        """The WITH clause."""
        starts = [branch for branch in branches if not branch.is_recursive]
        later = [branch for branch in branches if branch.is_recursive]
        # Several steps are a UNION of their own, whose types PostgreSQL settles apart.
        is_apart = len(later) > 1 and self._dialect is POSTGRESQL
        # A table that exists may hold its integers in a wider type than the first SELECT has.
        types = (type for own in self._own.values() for type in own.types)
        may_widen = any(t.kind is Kind.NUMBER and not t.places for t in types) and any(
            table.is_open for table in self._schema.tables.values()
        )
        steps = [self._row(branch, is_apart or may_widen) for branch in later]
        first = [self._row(branch, branch is starts[0] or may_widen) for branch in starts]
        definitions = []
        if self._closure:
            definitions.append(f"{self._first_steps} AS {bracketed(self._union(starts))}")
            [own] = self._own.values()
            cells = ", ".join(map(self._exactly, own.columns, own.types))
            first = [f"SELECT {cells} FROM {self._first_steps}"]
        if len(steps) > 1 and self._dialect is not SQLITE:
            # PostgreSQL lets a CTE name itself once, so an inner one of that name passes it on.
            again = f"WITH {self._cte} AS (SELECT * FROM {self._cte})\n"
            steps = [bracketed(again * is_apart + "\nUNION ".join(steps))]
        parts = [self._part(member) for member in self._members if member in self._own]
        columns = ["part"] * (len(self._members) > 1) + [c for p in parts for c in p.columns]
        opening = filled(f"{self._cte} (", columns, ",", LONGEST_LINE - len(_RECURSIVE), "  ")
        body = bracketed("\nUNION ".join([*first, *steps]))
        return _RECURSIVE + ", ".join([*definitions, f"{opening}) AS {body}"])

    def _row(self, branch: _Branch, is_exact: bool) -> str:
        """A SELECT of the recursive CTE, with NULL in the columns of the other members."""
        cells = [str(self._members.index(branch.member) + 1)] * (len(self._members) > 1)
        for member in self._members:
            if member == branch.member:
                cells += self._cells(branch, is_exact)
            elif member in self._own:
                types = self._own[member].types
                cells += [self._exactly("NULL", type) if is_exact else "NULL" for type in types]
        return branch.select.whole_text(cells)


def _ruled_out(rule: Rule) -> Iterator[tuple[Formula, Rule]]:
    """Each negation that depends on the head alone, with a rule for the rows that it forbids."""
    head, shared = set(rule.atom.args), set(rule_variables(rule))
    for literal in rule.body if head and has_general_head(rule) else ():
        if isinstance(literal, Naf) and isinstance(literal.formula, Atom | And):
            body = conjuncts(literal.formula)
            matched = set(variables(part for part in body if isinstance(part, Atom)))
            if head <= matched and shared.intersection(variables(body)) == head:
                yield literal, replace(rule, body=body)


def _leading(sql: str, exceptions: Sequence[Mapping[str, Formula]]) -> int:
    """How many branches have this exception, from the first on."""
    return len(list(takewhile(lambda own: sql in own, exceptions)))
