"""The text of Nemo's rules and directives."""

import re
from collections import Counter
from collections.abc import Iterator

from sweethub.model import Atom, Builtin, Expression, Formula, Naf, Operation, Var
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.datatypes import TRUE_VALUE
from sweethub.model.names import is_anonymous
from sweethub.model.relation_files import Input, Output
from sweethub.model.short_names import numbered
from sweethub.model.traversal import own_terms, subformulas, subterms, variables

from .builtins import NAMES, OPERATORS, ORDERS
from .clauses import Clause
from .codecs import SKIP, Dsv, Rdf, Sparql
from .files import format_name
from .names import Spelling, string

_WIDTH = 100
_SIGNS = {name: sign for sign, name in OPERATORS.items()}
_COMPARISONS = {name: sign for sign, name in ORDERS.items()}
_LEVELS = {"+": 1, "-": 1, "*": 2, "/": 2}


class ClausePrinter:
    def __init__(self, clause: Clause, spelling: Spelling) -> None:
        self._clause, self._spelling = clause, spelling
        found = clause.aggregation
        extra = [found.value, *found.distinct] if found else []
        parts = subformulas([*clause.heads, *clause.body])
        terms = subterms([*(term for part in parts for term in own_terms(part)), *extra])
        self._counts = Counter(term for term in terms if isinstance(term, Var))
        self._inlined: dict[Var, Expression] = {}
        self._body = [part for part in clause.body if not self._inline(part)]
        self._names = dict(self._variable_names())

    def _inline(self, literal: Formula) -> bool:
        """An expression goes back into the head where no author has given its value a name."""
        clause = self._clause
        match literal:
            case Builtin(relation, (Var() as variable, Operation() as value)) if relation is UNIFY:
                found = clause.aggregation
                places: list[Expression] = [arg for head in clause.heads for arg in head.args]
                places += [found.value] if found else []
                is_of_aggregate = found is not None and found.result in variables([literal])
                is_alone = self._counts[variable] == 2 and variable in places and not clause.made
                if is_of_aggregate or (is_alone and is_anonymous(variable)):
                    self._inlined[variable] = value
                    return True
        return False

    def _variable_names(self) -> Iterator[tuple[Var, str]]:
        taken: set[str] = set()
        for variable in sorted(self._counts, key=lambda v: not v.name[0].isalpha()):
            if variable.name.startswith("_") and self._counts[variable] == 1:
                yield variable, "_"
            elif variable not in self._inlined:
                wish = re.sub(r"[^A-Za-z0-9_]|^[^A-Za-z]+", "", variable.name)
                name = numbered(wish if wish[:1].isalpha() else "V", taken.__contains__)
                taken.add(name)
                yield variable, ("!" if variable in self._clause.made else "?") + name

    def text(self) -> str:
        head = ", ".join(map(self._atom, self._clause.heads))
        body = list(map(self._literal, self._body))
        line = f"{head} :- {', '.join(body)} .\n"
        return line if len(line) <= _WIDTH else f"{head} :-\n    " + ",\n    ".join(body) + " .\n"

    def _atom(self, atom: Atom) -> str:
        args = ", ".join(map(self._expression, atom.args)) or "true"
        return f"{self._spelling.predicate(atom.predicate)}({args})"

    def _literal(self, literal: Formula) -> str:
        if isinstance(literal, Naf):
            return f"~{self._literal(literal.formula)}"
        if isinstance(literal, Atom):
            return self._atom(literal)
        assert isinstance(literal, Builtin)
        left, right = sorted(literal.args, key=lambda side: isinstance(side, Operation))
        sign = "=" if literal.relation is UNIFY else "!="
        if sign == "=" and left is TRUE_VALUE and isinstance(right, Operation):
            if (name := NAMES[right.function]) not in _COMPARISONS:
                return self._call(right)
            (left, right), sign = right.args, _COMPARISONS[name]
        return f"{self._expression(left)} {sign} {self._expression(right)}"

    def _expression(self, expression: Expression, level: int = 0) -> str:
        if isinstance(expression, Var):
            return self._variable(expression, level)
        if not isinstance(expression, Operation):
            return self._spelling.term(expression)
        sign = _SIGNS.get(NAMES[expression.function])
        if sign is None or len(expression.args) != 2:
            return self._call(expression)
        (left, right), own = expression.args, _LEVELS[sign]
        text = f"{self._expression(left, own)} {sign} {self._expression(right, own + 1)}"
        return f"({text})" if own < level else text

    def _call(self, operation: Operation) -> str:
        return f"{NAMES[operation.function]}({', '.join(map(self._expression, operation.args))})"

    def _variable(self, variable: Var, level: int) -> str:
        found = self._clause.aggregation
        if found and variable is found.result:
            args = map(self._expression, (found.value, *found.distinct))
            return f"#{found.function}({', '.join(args)})"
        if variable in self._inlined:
            return self._expression(self._inlined[variable], level)
        return self._names[variable]


def directive_text(declared: Input | Output, spelling: Spelling) -> str:
    """An output of another language is exported as CSV, and one without a file is only named."""
    name, codec = spelling.predicate(declared.predicate), declared.codec
    if codec is None:
        return f"@output {name} .\n"
    if declared.origin.source.format != "nemo":
        return f"@export {name} :- csv {{}} .\n"
    if isinstance(codec, Sparql):
        attributes = f"endpoint = <{declared.file}>, query = {_query_text(codec.query)}"
        return f"@import {name} :- sparql {{ {attributes} }} .\n"
    word = "@import" if isinstance(declared, Input) else "@export"
    return f"{word} {name} :- {file_text(declared)} .\n"


def file_text(declared: Input | Output) -> str:
    """What follows the :- of an import or an export."""
    assert declared.codec is not None
    attributes = ", ".join(f"{key} = {value}" for key, value in _attributes(declared))
    return f"{format_name(declared.codec)} {{ {attributes} }}"


def _query_text(query: str) -> str:
    """It keeps its lines."""
    is_plain = "\n" in query and '"""' not in query and not query.endswith('"')
    return f'"""{query}"""' if is_plain else string(query)


def _attributes(declared: Input | Output) -> Iterator[tuple[str, object]]:
    codec = declared.codec
    yield "resource", string(declared.file)
    if isinstance(declared, Output) and declared.is_compressed:
        yield "compression", '"gzip"'
    if isinstance(codec, Dsv):
        if format_name(codec) == "dsv":
            yield "delimiter", string(codec.delimiter)
        if codec.has_header:
            yield "ignore_headers", "true"
        if not codec.is_quoted:
            yield "quoting", "false"
    if isinstance(codec, Rdf) and codec.base:
        yield "base", f"<{codec.base}>"
    if isinstance(codec, Dsv | Rdf):
        if codec.types if isinstance(codec, Dsv) else SKIP in codec.types:
            yield "format", f"({', '.join(codec.types)})"
        if codec.limit is not None:
            yield "limit", codec.limit
