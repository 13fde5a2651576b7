"""What to say about a token that the parser did not expect."""

import unicodedata

from ..common.parsing import BAD, EOF, ParseError, Token

_TYPOGRAPHIC_QUOTES = "“”„‘’‚«»"
_REMEDIES = {
    "%": "comments start with // or stand between /* and */; for Prolog or ASP, pass --from",
    "\\": "negation as failure is written naf, and 'differs from' is written !=",
    "~": "classical negation is written neg",
    "¬": "classical negation is written neg",
    "←": "a rule is written head :- body.",
    "→": "a rule is written head :- body; for defeasible logic, pass --from defeasible",
    "∀": "write forall; around a whole rule, leave it out",
    "∃": "write exist",
    "&": "join conditions with 'and' or a comma",
}
_WORD_REMEDIES = {
    "not": "negation as failure is written naf, and classical negation neg",
    "implies": "an implication is written ==>",
    "forall": "a quantified variable starts with ?",
    "exist": "a quantified variable starts with ?",
    "exists": "a quantified variable starts with ?",
}


def unexpected(token: Token, previous: Token, wanted: str) -> ParseError:
    if token.kind == BAD:
        return _bad_character(token)
    if token.kind == EOF:
        return ParseError(previous.start, f"expected {wanted}, but the text ends here")
    # Another language's keyword is a name here, so the parser stops at it or just after.
    remedy = _WORD_REMEDIES.get(previous.text) or _WORD_REMEDIES.get(token.text, "")
    return ParseError(token.start, f"expected {wanted}, but found '{token.text[:40]}'", remedy)


def _bad_character(token: Token) -> ParseError:
    if token.text == "/*":
        return ParseError(
            token.start, "this comment is never closed", "comments nest: count the */"
        )
    if token.text in "\"'":
        return ParseError(token.start, "this quote is never closed")
    if token.text in _TYPOGRAPHIC_QUOTES:
        remedy = "use straight quotes: \" for a string, ' for a symbol"
        return ParseError(token.start, f"{token.text} is a word processor's quote", remedy)
    if unicodedata.combining(token.text[0]):
        remedy = "type the letter again, or save the file in the Unicode form NFC"
        return ParseError(token.start, "this accent is stored apart from its letter", remedy)
    return ParseError(
        token.start, f"unexpected character {token.text!r}", _REMEDIES.get(token.text, "")
    )
