"""Splitting text into tokens, one statement at a time."""

import re
from functools import cached_property

from sweethub.model.notation.terms import KEYWORDS, PLAIN_LANGUAGE
from sweethub.model.records import record

from ..common.parsing import Lexer, NestedComment, Token, any_of

NAME = r"[^\W\d]\w*"
STRING = r'"(?>[^"\\]++|\\[\s\S])*+"'
QUOTED = r"'(?>[^'\\\n]++|\\.)*+'"
TAGGED_STRING = f"{STRING}(?:@(?:{PLAIN_LANGUAGE}|{QUOTED}))?"
OPENERS = {"(": ")", "[": "]", "{": "}", "${": "}", "@[": "]"}

_SIGNS = [
    *("<==>", "==>", "<==", ":=:", "=:=", "=\\=", "*->", "*=>", ":-", "?-", "!-", "<~", "->", "=>"),
    *("::", "##", "!=", "=<", "<=", ">=", "^^", "**", "${", "@["),
    *"-+*/=<>()[]{},|:.!@;#",
]
_SCOPE_URL = r"(?<=@)[A-Za-z][\w+.-]*://[^\s,;()]*[^\s,;().]"  # after @, a URL needs no quotes
_CLOCK = r"T[0-9]{2}:[0-9]{2}:[0-9]{2}(?:\.[0-9]+)?(?:Z|[+-][0-9]{2}:[0-9]{2})?"
_DATE = rf"[0-9]{{4}}-[0-9]{{2}}-[0-9]{{2}}(?:{_CLOCK})?(?!\w|\.[0-9])"
_STRING = re.compile(STRING)
_ESCAPE = re.compile(r"\\(u[0-9a-fA-F]{4}|U[0-9a-fA-F]{8}|[\s\S])")
_ESCAPED = {"n": "\n", "t": "\t", "r": "\r", "\\": "\\", '"': '"', "'": "'"}


@record()
class Lexicon:
    """The tokens on which SWSL and SILK differ, as regular expressions."""

    end: str
    prefix_mark: str
    iri: str
    skolem: str
    initial: str = "[A-Za-z]"  # how a plain name starts
    negation: str = r"neg\s++"  # what stands before a negated fact
    line_comment: str = "//"

    def table(self) -> dict[str, str]:
        """The rows are tried in order, so the commonest come as early as they can."""
        return {
            "variable": rf"\?(?!-)(?:\w+|{QUOTED})?",
            "iri": f"{self.iri}|{_SCOPE_URL}",
            "end": self.end,
            "mark": any_of(_SIGNS),
            "qname": rf"(?!_\W)(?>{NAME}){re.escape(self.prefix_mark)}(?:\w+|{STRING})",
            "skolem": self.skolem,
            "name": NAME,
            "date": _DATE,
            "number": r"[0-9]+(?:\.[0-9]+)?(?:[eE][+-]?[0-9]+)?",
            "string": TAGGED_STRING,
            "quoted": QUOTED,
        }

    @cached_property
    def lexer(self) -> Lexer:
        return Lexer(
            self.table(),
            space=r"[\s\ufeff\u200b]",
            comment=rf"(?:{self.line_comment})[^\n]*+",
            nested_comment=NestedComment("/*", "*/"),
            keywords=KEYWORDS,
        )

    def statement(self, text: str, start: int = 0) -> list[Token]:
        """The tokens up to and with the statement's end, or the text's."""
        return list(self.lexer.scan(text, start, until="end"))


def split_literal(token: str) -> tuple[str, str]:
    """The text of a string token, and its language tag if it has one."""
    string = _STRING.match(token)
    assert string
    tag = token[string.end() + 1 :]
    return unquote(string[0]), unquote(tag) if tag.startswith("'") else tag


def unquote(quoted: str) -> str:
    """The text between quotes. A backslash before any other character is itself, as in ``\\d``."""
    inside = quoted[1:-1]
    return _ESCAPE.sub(_unescape, inside) if "\\" in inside else inside


def _unescape(escape: re.Match[str]) -> str:
    code = escape[1]
    if len(code) > 1 and int(code[1:], 16) <= 0x10FFFF:
        return chr(int(code[1:], 16))
    return _ESCAPED.get(code, escape[0])
