"""SELECT and ASK, with their solution modifiers."""

from dataclasses import replace

from sweethub.jobs.context import Context
from sweethub.model import Source, Var
from sweethub.model.numbers import parse_exact
from sweethub.model.solution_modifiers import SortKey, Summary

from ..common.parsing import ParseError
from ..common.triple_rules.problems import RefusedError
from . import syntax as s
from .parser import Parser

_SUMMARIES = ("COUNT", "SUM", "MIN", "MAX", "AVG", "SAMPLE", "GROUP_CONCAT")
_ENDS_OF_A_CLAUSE = (
    *("HAVING", "ORDER", "LIMIT", "OFFSET", "VALUES"),
    *("PREFIX", "BASE", "SELECT", "ASK", "CONSTRUCT", "INSERT", "DESCRIBE"),
)


class SelectionParser(Parser):
    def __init__(self, source: Source, context: Context) -> None:
        super().__init__(source, context)
        self._summaries: list[Summary] | None = None  # None where no aggregate may stand
        self._before: list[s.Bind] = []

    def selection(self) -> s.Selection:
        self._labels, self._blanks, self._aggregates, self._before = {}, [], None, []
        summaries: list[Summary] = []
        self._summaries, start = summaries, self.token.start
        then: list[s.Bind] = []
        shown: tuple[Var, ...] | None = ()
        distinct = self.keyword("ASK")
        if not distinct:
            self.take()
            distinct = self.keyword("DISTINCT") or self.keyword("REDUCED")
            shown = None if self.accept("*") else self._projection(then)
        self._refuse("FROM")
        self.keyword("WHERE")
        where = self._group()
        keys = self._keys() if self._by("GROUP") else ()
        having = self._conditions() if self.keyword("HAVING") else ()
        order = self._order(then) if self._by("ORDER") else ()
        offset, limit = self._slice()
        self._summaries = None
        if self.keyword("VALUES"):
            where = s.Group((s.Union((where,)), self._values()))
        if keys or summaries:
            _check_grouped(shown, {*keys, *(bind.variable for bind in then)}, start)
        query = s.Selection(
            shown, distinct, where, tuple(self._blanks), s.Group(tuple(self._before))
        )
        query = replace(query, keys=keys, summaries=tuple(summaries), order=order)
        return replace(query, then=s.Group(tuple(then), having), offset=offset, limit=limit)

    def _group(self) -> s.Group:
        outer, self._summaries = self._summaries, None
        group = super()._group()
        self._summaries = outer
        return group

    def _projection(self, binds: list[s.Bind]) -> tuple[Var, ...]:
        shown = self._projected(binds)
        if not shown:
            raise self.expected("a variable, an expression in brackets, or *")
        return tuple(dict.fromkeys(shown))

    def _by(self, word: str) -> bool:
        if not self.keyword(word):
            return False
        if not self.keyword("BY"):
            raise self.expected("BY")
        return True

    def _at_condition(self) -> bool:
        starts = self.kind in ("variable", "(", "word", "name", "iri")
        return starts and not self.at_keyword(*_ENDS_OF_A_CLAUSE)

    def _conditions(self) -> tuple[s.Expr, ...]:
        conditions = [self._primary()]
        while self._at_condition():
            conditions.append(self._primary())
        return tuple(conditions)

    def _named(self, expression: s.Expr, binds: list[s.Bind]) -> Var:
        if isinstance(expression, Var):
            return expression
        binds.append(s.Bind(expression, self.fresh("_value")))
        return binds[-1].variable

    def _keys(self) -> tuple[Var, ...]:
        summaries, self._summaries = self._summaries, None
        keys = [self._key()]
        while self._at_condition():
            keys.append(self._key())
        self._summaries = summaries
        return tuple(dict.fromkeys(keys))

    def _key(self) -> Var:
        if not self.accept("("):
            return self._named(self._primary(), self._before)
        expression = self._expression()
        if self.keyword("AS"):
            self._before.append(s.Bind(expression, self._variable()))
            expression = self._before[-1].variable
        self.expect(")")
        return self._named(expression, self._before)

    def _order(self, binds: list[s.Bind]) -> tuple[SortKey, ...]:
        keys: list[SortKey] = []
        while not keys or self._at_condition():
            descending = not self.keyword("ASC") and self.keyword("DESC")
            keys.append(SortKey(self._named(self._primary(), binds), descending))
        return tuple(keys)

    def _slice(self) -> tuple[int, int | None]:
        found: dict[str, int] = {}
        while self.at_keyword("LIMIT", "OFFSET") and self.text.upper() not in found:
            word = self.take().text.upper()
            if not (self.text.isascii() and self.text.isdigit()):
                raise self.expected("a whole number")
            found[word] = int(parse_exact(self.take().text))
        return found.get("OFFSET", 0), found.get("LIMIT")

    def _primary(self) -> s.Expr:
        if self._summaries is None or not self.at_keyword(*_SUMMARIES):
            return super()._primary()
        summaries, self._summaries = self._summaries, None
        summaries.append(self._summary())
        self._summaries = summaries
        return summaries[-1].result

    def _summary(self) -> Summary:
        function = self.take().text.lower()
        self.expect("(")
        distinct = self.keyword("DISTINCT")
        value = None
        if not (function == "count" and self.accept("*")):
            value = self._named(self._expression(), self._before)
        elif distinct:
            raise RefusedError(
                "sparql-unsupported", "COUNT(DISTINCT *) is not read", "name a variable"
            )
        separator = self._separator() if function == "group_concat" and self.accept(";") else " "
        self.expect(")")
        return Summary(function, value, self.fresh("_" + function), distinct, separator)

    def _separator(self) -> str:
        if not self.keyword("SEPARATOR"):
            raise self.expected("SEPARATOR")
        self.expect("=")
        start, separator = self.token.start, self.constant()
        if not isinstance(separator, str):
            raise ParseError(start, "a separator is a plain string")
        return separator


def _check_grouped(shown: tuple[Var, ...] | None, known: set[Var], start: int) -> None:
    if shown is None:
        raise ParseError(start, "SELECT * cannot be grouped", "name the columns")
    for variable in shown:
        if variable not in known:
            message = f"?{variable.name} is shown, but is neither grouped by nor aggregated"
            raise ParseError(start, message, "add it to GROUP BY")
