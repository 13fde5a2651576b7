"""The statements that large files consist of, read by regular expressions instead of the parser.

They are facts over constants, and rules whose atoms and comparisons hold only constants and named
variables.
Whatever is in doubt is left to the parser, which also reports every error.
"""

import re
from collections import deque
from functools import cache
from itertools import count

from sweethub.jobs.plugins import Sink
from sweethub.model import (
    Atom,
    Builtin,
    Formula,
    Naf,
    Origin,
    Predicate,
    Row,
    Rule,
    Symbol,
    Term,
    Var,
)
from sweethub.model.notation.terms import KEYWORDS
from sweethub.model.numbers import parse_exact

from ..common.parsing import ParseError, any_of
from .formulas import RELATIONS
from .statements import StatementParser
from .terms import is_plain_predicate
from .tokens import Lexicon

_FACTS_BEFORE_A_BLOCK = 16  # of one predicate in a row
_BLOCK_LINES = 4096
_VARIABLE = r"\?[A-Za-z]\w*+"


class _Terms(dict[str, Term]):
    """Each word's term, found when it is first asked for."""

    def __init__(self, parser: StatementParser) -> None:
        self._parser = parser

    def __missing__(self, word: str) -> Term:
        term: Term
        if word.isidentifier() and word not in KEYWORDS:
            term = Symbol(word)
        elif word[0] == "?":
            term = Var(word[1:])
        elif word[0] in "-0123456789":
            term = parse_exact(word)
        elif word[0] == '"':
            term = word[1:-1]
        else:
            self._parser.start(self._parser.lexicon.statement(word))
            term = self._parser.primary()
        self[word] = term
        return term


def _name(lexicon: Lexicon, excluded: str = "") -> str:
    """``excluded`` characters do not occur between its quotes."""
    plain = rf"{lexicon.initial}\w*+(?>{re.escape(lexicon.prefix_mark)}\w++)?+"
    return rf"""{plain}|_"[^"\\{excluded}]*+"|'[^'\\\n{excluded}]*+'"""


def _constant(lexicon: Lexicon, excluded: str = "") -> str:
    return rf"""{_name(lexicon, excluded)}|-?[0-9]++(?>\.[0-9]++)?+|"[^"\\{excluded}]*+\""""


def _following(lexicon: Lexicon) -> str:
    return rf"\s*+(?:(?P<end>{lexicon.end})|(?P<arrow>:-)|,|and\s)"


@cache
def _comparison(lexicon: Lexicon) -> re.Pattern[str]:
    """A comparison of a variable, and what follows it. The spaces tell its sign from an IRI."""
    return re.compile(
        rf"\s*+(?P<left>{_VARIABLE}) (?P<sign>{any_of(RELATIONS)}) "
        rf"(?P<right>{_VARIABLE}|{_constant(lexicon)}){_following(lexicon)}"
    )


@cache
def _block(lexicon: Lexicon, arity: int) -> re.Pattern[str]:
    """Lines that each hold one fact, all spelled alike, and no comma but between arguments."""
    constant = "(?:" + _constant(lexicon, excluded=r",\n") + ")"
    row = f"{constant}(?:, ?{constant}){{{arity - 1}}}"
    return re.compile(
        rf"(?P<opening>\n[^(\n]++\(){row}(?P<closing>\) ?{lexicon.end})"
        rf"(?>(?P=opening){row}(?P=closing)(?=\n)){{1,{_BLOCK_LINES}}}+"
    )


class PlainReader:
    def __init__(self, parser: StatementParser, sink: Sink) -> None:
        self._parser = parser
        self._sink = sink
        self._places = parser.places
        self._text = parser.source.text
        self._terms = _Terms(parser)
        self._tables: dict[tuple[str, int, bool], dict[Row, int]] = {}
        self._rule_rows: dict[str, Row] = {}  # rules have the same few arguments again and again
        lexicon = parser.lexicon
        word = f"{_VARIABLE}|{_constant(lexicon)}"
        self._words = re.compile(word).findall
        # A literal, and what follows it.
        self._literal = re.compile(
            rf"\s*+(?P<start>(?P<naf>naf\s++)?(?P<neg>{lexicon.negation})?(?P<name>{_name(lexicon)}))"
            rf"\((?P<args>(?:{word})(?>, ?(?:{word}))*+)\)"
            rf"{_following(lexicon)}"
        ).match

    def forget_names(self) -> None:
        """A prefix is about to change its meaning."""
        self._terms.clear()
        self._tables.clear()
        self._rule_rows.clear()

    def read(self, position: int) -> int:
        """Read the plain statements that start here, and return where they end."""
        previous, streak = None, 0
        try:
            while (head := self._literal(self._text, position)) and not head["naf"]:
                self._parser.progress(position)
                if head["end"] is None:
                    end = self._rule(head)
                    if end is None:
                        break
                    position = end
                    continue
                row = self._row(head)
                if Var in map(type, row):
                    break
                line = self._places.line(head.start("start"))
                table = self._table(head, len(row), line)
                table.setdefault(row, line)
                position = head.end()
                previous, streak = table, streak + 1 if table is previous else 0
                if streak >= _FACTS_BEFORE_A_BLOCK:
                    streak = 0
                    position = self._fact_block(head, len(row), table)
        except ParseError:
            pass  # the parser will meet it again, and report it with its place
        return position

    def _fact_block(self, last: re.Match[str], arity: int, table: dict[Row, int]) -> int:
        """Read many more facts like the last one at once, with no Python loop over them."""
        block = _block(self._parser.lexicon, arity).match(self._text, last.end())
        if not block or block["opening"] != f"\n{last['start']}(":
            return last.end()
        opening, closing = block["opening"], block["closing"]
        words = block[0][len(opening) : -len(closing)].replace(closing + opening, ",")
        try:
            terms = iter(list(map(self._terms.__getitem__, words.replace(", ", ",").split(","))))
        except ParseError:
            return last.end()
        lines = count(self._places.line(last.end()) + 1)
        deque(map(table.setdefault, zip(*[terms] * arity, strict=True), lines), maxlen=0)
        return block.end()

    def _rule(self, head: re.Match[str]) -> int | None:
        """Where the rule with this head ends, or None if it is not plain."""
        if not head["arrow"] or not self._parser.has_plain_rules:
            return None
        literals, last = [], head
        while last["end"] is None:
            literal = self._literal(self._text, last.end()) or self._comparison(last.end())
            if not literal or literal["arrow"]:
                return None
            literals.append(last := literal)
        conclusion, body = self._formula(head), tuple(map(self._formula, literals))
        start, end = head.start("start"), last.end()
        self._sink.add(Rule(conclusion, body, origin=self._places.origin(start)))
        self._parser.outline.statement(start, end)
        return end

    def _comparison(self, position: int) -> re.Match[str] | None:
        return _comparison(self._parser.lexicon).match(self._text, position)

    def _formula(self, literal: re.Match[str]) -> Formula:
        if "sign" in literal.re.groupindex:
            sides = self._terms[literal["left"]], self._terms[literal["right"]]
            return Builtin(RELATIONS[literal["sign"]], sides)
        naf, neg, name, args = literal.group("naf", "neg", "name", "args")
        row = self._rule_rows.get(args) or self._rule_rows.setdefault(args, self._row(literal))
        atom = Atom(self._predicate_name(name), row, neg is not None)
        return Naf(atom) if naf else atom

    def _row(self, literal: re.Match[str]) -> Row:
        return tuple(map(self._terms.__getitem__, self._words(literal["args"])))

    def _table(self, fact: re.Match[str], arity: int, line: int) -> dict[Row, int]:
        key = name, _, neg = fact["name"], arity, bool(fact["neg"])
        if key not in self._tables:
            predicate = Predicate(self._predicate_name(name), arity, neg)
            origin = Origin(self._parser.source, line)
            self._tables[key] = self._sink.table(predicate, origin, self._parser.fact_label)
        return self._tables[key]

    def _predicate_name(self, word: str) -> Term:
        name = self._terms[word]
        if not is_plain_predicate(name):
            raise ParseError(0, "not a plain predicate")
        return name
