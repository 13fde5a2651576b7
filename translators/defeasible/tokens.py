"""The tokens of defeasible logic, and the SWSL tokens that they stand for.

Terms, arithmetic and comparisons are SWSL's, so its parser reads them once the spelling is undone.
"""

from collections.abc import Iterator

from ..common.parsing import Token, any_of
from ..swsl.tokens import NAME, OPENERS, QUOTED, STRING, Lexicon

ARROW = ":-"  # the kind of all three arrows; the text tells them apart
STRICT_ARROW, DEFEASIBLE_ARROW, DEFEATER_ARROW = "->", "=>", "~>"

_SYNONYMS = {
    **dict.fromkeys("→⟶", STRICT_ARROW),
    **dict.fromkeys("⇒⟹", DEFEASIBLE_ARROW),
    **dict.fromkeys("⇝↝⤳", DEFEATER_ARROW),
    **dict.fromkeys(["≠", "<>", "\\="], "!="),
    **dict.fromkeys("×·", "*"),
    "≥": ">=",
    "≤": "=<",
    "≻": ">",
    "−": "-",
    "÷": "/",
    "==": "=",
    "∧": ",",
}
_KEYWORDS = {"~": "neg", "¬": "neg", "∼": "neg", "not": "naf"}
_SIGNS = [
    *("=:=", "=\\=", "->", "=>", "~>", "?-", "::", "!=", "=<", "<=", ">=", "^^", "**"),
    *_SYNONYMS,
    *"~¬∼-+*/=<>()[]{},|:",
]
# What a literal or a label can stand between. None is the start of the statement.
_BOUNDARIES = frozenset({None, ",", ":", "::", "|", "?-", ARROW, "neg", "naf", "end"})


class DefeasibleLexicon(Lexicon):
    def table(self) -> dict[str, str]:
        table = super().table() | {
            "qname": rf"{NAME}#(?:\w+|{STRING})",
            "variable": rf"\?(?:\w+|{QUOTED})",
            "mark": any_of(_SIGNS),
        }
        del table["skolem"]
        return table


LEXICON = DefeasibleLexicon(
    end=r"\.",
    prefix_mark="#",
    iri=f"_{STRING}",
    skolem="",
    initial="[a-z]",
    negation="[~¬-]",
    line_comment="%|#|//",
)


def is_variable_name(name: str) -> bool:
    return name[:1].isupper() or name.startswith("_")


def as_swsl(written: list[Token]) -> list[Token]:
    """One statement's tokens, in the kinds that the SWSL parser knows."""
    placed = list(_spelled_out(written))
    kinds = [token.kind for token, is_outer in placed if is_outer]
    is_superiority = ">" in kinds and not {ARROW, "|", "?-"} & set(kinds)
    tokens: list[Token] = []
    for index, (token, is_outer) in enumerate(placed):
        before = tokens[-1] if tokens else None
        after = placed[min(index + 1, len(placed) - 1)][0]
        starts_literal = is_outer and _may_start_literal(tokens)
        if token.kind == "-" and starts_literal and _may_be_predicate(after):
            token = Token("neg", token.text, token.start)
        elif token.kind == "name" and is_variable_name(token.text) and after.kind != "(":
            stands_alone = starts_literal and after.kind in _BOUNDARIES
            if not (stands_alone or (is_outer and is_superiority)):
                token = Token("variable", "?" + token.text, token.start)
        is_factor = token.kind in ("variable", "(")
        if is_factor and before and before.kind == "number" and before.end == token.start:
            tokens.append(Token("*", "*", token.start))  # as in 2Z + 5(Y - 45)
        tokens.append(token)
    return tokens


def _may_start_literal(earlier: list[Token]) -> bool:
    if len(earlier) == 1 and earlier[0].text == "conflict":
        return True
    return (earlier[-1].kind if earlier else None) in _BOUNDARIES


def _may_be_predicate(token: Token) -> bool:
    is_symbol = token.kind == "name" and not is_variable_name(token.text)
    return is_symbol or token.kind in ("quoted", "qname", "iri")


def _spelled_out(tokens: list[Token]) -> Iterator[tuple[Token, bool]]:
    """Each token in its ASCII spelling, and whether it stands outside all brackets."""
    depth = 0
    for token in tokens:
        if token.kind in _SYNONYMS:
            token = Token(_SYNONYMS[token.kind], _SYNONYMS[token.kind], token.start)
        if token.text in _KEYWORDS:
            token = Token(_KEYWORDS[token.text], token.text, token.start)
        if not depth and token.kind in (STRICT_ARROW, DEFEASIBLE_ARROW, DEFEATER_ARROW):
            token = Token(ARROW, token.text, token.start)
        yield token, not depth
        depth += (token.kind in OPENERS) - (token.kind in OPENERS.values())
