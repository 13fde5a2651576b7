"""The tokens of RIF's presentation syntax."""

import re
import sys

from ..common.parsing import Lexer
from .syntax import NAME, NAME_REST

LOCAL_PART = rf"(?:\w|%[0-9A-Fa-f]{{2}})(?:{NAME_REST}%[0-9A-Fa-f]{{2}})*{NAME_REST}"
_STRING = r'"(?>[^"\\]|\\.)*+"'
_IRI = r'<[^<>"\x00-\x20]*+>'
_CURIE = rf"(?:{NAME})?:(?:{LOCAL_PART}|(?!-))"
_NUMBER = r"[+-]?(?:[0-9]++(?:\.[0-9]*+)?|\.[0-9]++)(?:[eE][+-]?[0-9]++)?"
_LITERAL = rf"{_STRING}(?:\^\^(?:{_IRI}|{_CURIE})|@[a-zA-Z]++(?>-[a-zA-Z0-9]++)*+)?"
_CONSTANT = rf"(?>{_CURIE}|{_IRI}|{_LITERAL}|{_NUMBER})"

CONSTANT = re.compile(_CONSTANT, re.DOTALL)
STRING = re.compile(_STRING, re.DOTALL)
# An atom, frame or membership of constants that nothing continues, so that it is a fact.
FACT = re.compile(
    rf"""\s*+(?P<first>(?>{_CURIE}|{_IRI}))(?:
        \((?P<Atom>(?>\s*+{_CONSTANT})*+)\s*+\)
      | \[(?P<Frame>{_CONSTANT}\s*+->\s*+{_CONSTANT})\]
      | \s*+\#\s*+(?P<Member>{_CONSTANT})(?!\s*+\()
    )(?!\(|\s*+(?::-|[=\#\[]))""",
    re.VERBOSE | re.DOTALL,
)
LEXER = Lexer(
    {
        "mark": r"\(\*|\*\)|:-|->|##|\$\{|[()\[\]{}=#|]",
        "variable": rf"\?(?:\w{NAME_REST}|{_STRING})",
        "constant": _CONSTANT,
        "name": NAME,
    },
    flags=re.DOTALL,
)
_ESCAPE = re.compile(r"\\(?:u([0-9A-Fa-f]{4})|U([0-9A-Fa-f]{8})|(.))", re.DOTALL)
_ESCAPED = {"t": "\t", "b": "\b", "n": "\n", "r": "\r", "f": "\f", '"': '"', "'": "'", "\\": "\\"}


def unquoted(token: str) -> str:
    """A string's text. An unknown escape stays as written, as the \\d of a pattern must."""

    def character(escape: re.Match[str]) -> str:
        if escape[3] is not None:
            return _ESCAPED.get(escape[3], escape[0])
        code = int(escape[1] or escape[2], 16)
        return chr(code) if code <= sys.maxunicode else escape[0]

    return _ESCAPE.sub(character, token[1:-1])
