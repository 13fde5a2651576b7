"""Reading a file: plain statements by regular expressions, and all else by the parser."""

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Source
from sweethub.model.notation.terms import KEYWORDS

from .cursor import SyntaxProblem
from .places import Places
from .plain import PlainReader
from .statements import StatementParser
from .tokens import Token, statement_tokens

_MOST_ERRORS = 50


def read_swsl(source: Source, sink: Sink, context: Context) -> None:
    FileReader(StatementParser(source, context), sink).read()


class FileReader:
    def __init__(self, parser: StatementParser, sink: Sink) -> None:
        self._parser = parser
        self._sink = sink
        self._places = Places(parser.source, parser.context)
        self._plain = PlainReader(parser, sink, self._places)

    def read(self) -> None:
        source, context = self._parser.source, self._parser.context
        position, errors = 0, 0
        while errors < _MOST_ERRORS:
            position = self._plain.read(position)
            tokens = statement_tokens(source.text, position, self._parser.lexicon, KEYWORDS)
            if tokens[0].kind == "eof":
                return
            try:
                position = self._statement(tokens)
            except SyntaxProblem as problem:
                origin = source.origin_at(problem.token.start)
                context.error("syntax", problem.message, origin, problem.remedy)
                position, errors = tokens[-1].end, errors + 1
            self._places.reached(position)

    def _statement(self, tokens: list[Token]) -> int:
        origin = self._places.origin_at(tokens[0].start)
        if any(token.text == "prefix" for token in tokens[:2]):
            self._plain.forget_names()
        self._parser.start(tokens)
        try:
            return self._parser.parse(origin, self._sink)
        except RecursionError:  # a long chain of prefix operators nests without any bracket
            raise self._parser.too_deep(tokens[0]) from None
