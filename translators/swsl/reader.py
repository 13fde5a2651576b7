"""Reading a file: plain statements by regular expressions, and all else by the parser."""

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import Sink
from sweethub.model import Source

from ..common.parsing import EOF, MOST_ERRORS, ParseError, Token
from .plain import PlainReader
from .statements import StatementParser


def read_swsl(source: Source, sink: Sink, context: Context) -> None:
    FileReader(StatementParser(source, context), sink).read()


class FileReader:
    def __init__(self, parser: StatementParser, sink: Sink) -> None:
        self._parser = parser
        self._sink = sink
        self._plain = PlainReader(parser, sink)

    def read(self) -> None:
        parser = self._parser
        position, errors = 0, 0
        while errors < MOST_ERRORS:
            if parser.has_plain_facts:
                position = self._plain.read(position)
            tokens = parser.lexicon.statement(parser.source.text, position)
            if tokens[0].kind == EOF:
                return
            try:
                position = self._statement(tokens)
                parser.outline.statement(tokens[0].start, position)
            except ParseError as error:
                parser.report("syntax", error)
                position, errors = tokens[-1].end, errors + 1
            parser.progress(position)

    def _statement(self, tokens: list[Token]) -> int:
        origin = self._parser.places.origin(tokens[0].start)
        for token in tokens[:2]:
            if token.text.endswith("prefix"):
                self._plain.forget_names()
        self._parser.start(tokens)
        try:
            return self._parser.parse(origin, self._sink)
        except RecursionError:  # a long chain of prefix operators nests without any bracket
            raise self._parser.too_deep(tokens[0]) from None
