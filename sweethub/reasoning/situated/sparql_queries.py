"""A host's SELECT query, narrowed to the values that a rule has bound."""

import re
from collections.abc import Iterator, Mapping
from fractions import Fraction
from itertools import accumulate

from sweethub.model import Iri, Term, Typed, datatypes
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.numbers import decimal_text
from sweethub.model.python_values import EMPTY_CELL
from sweethub.model.records import record

_TOKEN = r"""(?x) \#[^\n]* | <[^<>"{}|^`\\\x00-\x20]*> | [?$]?\w[\w:.%-]*(?<![.-]) | :[\w:.%-]*
    | "(?:[^"\\]|\\.)*" | '(?:[^'\\]|\\.)*' | \S"""
_EXACT_DIGITS = 18  # what every endpoint must be able to compare


@record()
class Select:
    """A query in the parts that it takes to put conditions around it."""

    text: str
    variables: tuple[str, ...]
    prologue: str
    projection: str
    dataset: str
    pattern: str  # from its opening brace to the end of the query

    def narrowed(self, given: Mapping[int, Term]) -> str:
        """A query whose rows include all those of this one that have the given values."""
        joins, inner, outer = [], [], []
        for index, term in given.items():
            variable = "?" + self.variables[index]
            if term is EMPTY_CELL:
                outer.append(f"FILTER(!BOUND({variable}))")
            elif isinstance(term, Typed) and term.language and not self._is_plain():
                # Virtuoso would join it with a subquery's rows as if it had no language.
                if text := _only_spelling(term.lexical):
                    outer.append(f"FILTER(STR({variable}) = {text})")
            elif name := _only_spelling(term):
                # To a store of RDF 1.0, such as Virtuoso, "a" and "a"^^xsd:string are two terms.
                typed = f" {name}^^<{datatypes.STRING.text}>" if isinstance(term, str) else ""
                joins.append(f"VALUES {variable} {{ {name}{typed} }}")
                inner.append(f"FILTER(BOUND({variable}))")  # or it would join with any value
            elif value := _comparable(term):
                # After =, Virtuoso would answer with our number in place of the value that it has.
                outer.append(f"FILTER({variable} >= {value} && {variable} <= {value})")
        if not (joins or outer):
            return self.text
        if self._is_plain():  # engines seldom take values into a subquery, and scan it whole
            projection, group = self.projection, self.pattern
        else:
            projection = "SELECT " + "".join(f"?{name} " for name in self.variables)
            group = f"{{ {self.projection}{self.pattern}\n}}"
        body = "\n".join([*joins, "{", group, *inner, "}", *outer])
        return f"{self.prologue}{projection}{self.dataset} WHERE {{\n{body}\n}}"

    def _is_plain(self) -> bool:
        """Whether the query computes no column, and has nothing after its pattern."""
        tokens = [token[0] for token, _, _ in _tokens(self.pattern)]
        depths = list(accumulate((token == "{") - (token == "}") for token in tokens))
        return "(" not in self.projection and depths.count(0) == 1


def parse_select(text: str) -> Select:
    """Only what precedes the pattern is looked at. The rest is the endpoint's to judge."""
    starts: dict[str, int] = {}
    variables = []
    for token, depth, previous in _tokens(text):
        word = token[0].upper()
        if "SELECT" not in starts:
            if word == "SELECT":
                starts[word] = token.start()
            elif word == "{":
                break
        elif word[0] in "?$" and (depth == 0 or previous == "AS"):
            variables.append(token[0][1:])
        elif depth == 0 and word in ("FROM", "WHERE", "{"):
            starts.setdefault("FROM", token.start())
            if word != "FROM":
                starts.setdefault("WHERE", token.start())
            if word == "{":
                starts[word] = token.start()
                break
    if "{" not in starts or not variables:
        message = "an endpoint's query must be a SELECT that lists its variables"
        remedy = "write SELECT ?a ?b WHERE { ... }: they are the arguments, in that order"
        raise InputError(Diagnostic("bad-source", message, remedy=remedy))
    select, dataset, where = starts["SELECT"], starts["FROM"], starts["WHERE"]
    parts = text[:select], text[select:dataset], text[dataset:where], text[starts["{"] :]
    return Select(text, tuple(variables), *parts)


def _tokens(text: str) -> Iterator[tuple[re.Match[str], int, str]]:
    """Each token but comments, with the depth of its brackets and the token before it."""
    depth, previous = 0, ""
    for token in re.finditer(_TOKEN, text):
        if not token[0].startswith("#"):
            depth += (token[0] == "(") - (token[0] == ")")
            yield token, depth, previous
            previous = token[0].upper()


def _only_spelling(term: Term) -> str | None:
    """The escaped text of a term that has just one, if it can be sent without risk."""
    from pyoxigraph import Literal, NamedNode

    try:
        if isinstance(term, Iri):
            return str(NamedNode(term.text))
        if isinstance(term, str):
            literal = Literal(term)
        elif isinstance(term, Typed) and term.language:
            literal = Literal(term.lexical, language=term.language)
        elif isinstance(term, Typed) and not datatypes.is_known(term.datatype):
            literal = Literal(term.lexical, datatype=NamedNode(term.datatype.text))
        else:
            return None
    except ValueError:
        return None
    # Some endpoints expand \u before they parse, even after a backslash, and some do not.
    return None if "\\u" in str(literal).lower() else str(literal)


def _comparable(term: Term) -> str | None:
    """The text of a value that has many spellings, such as 5, 05 and 5.0, to compare with.

    A Boolean is not sent, since Virtuoso takes ``true`` for a number and misses rows.
    """
    if isinstance(term, int | Fraction):
        numeral = decimal_text(term)
        return numeral if numeral and len(numeral) <= _EXACT_DIGITS else None
    return None
