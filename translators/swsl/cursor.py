"""Moving through the tokens of one statement."""

from sweethub.jobs.context import Context
from sweethub.model import Source

from .tokens import OPENERS, Token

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


class SyntaxProblem(Exception):
    def __init__(self, token: Token, message: str, remedy: str = "") -> None:
        super().__init__(message)
        self.token, self.message, self.remedy = token, message, remedy


class Cursor:
    def __init__(self, source: Source, context: Context) -> None:
        self.source = source
        self.context = context
        self._tokens: list[Token] = []
        self._closers: dict[int, int] = {}
        self.index = 0
        self.kind = "eof"  # of the token at that index

    def start(self, tokens: list[Token]) -> None:
        """Begin a statement. Pairing its brackets now lets the parser look past any group."""
        self._tokens, self._closers, self.index = tokens, {}, 0
        self.kind = tokens[0].kind
        opened: list[int] = []
        for index, token in enumerate(tokens):
            if token.kind in OPENERS:
                opened.append(index)
                if len(opened) > self.context.settings.limits.nesting:
                    raise self.too_deep(token)
            elif opened and token.kind == OPENERS[tokens[opened[-1]].kind]:
                self._closers[opened.pop()] = index

    def lengthen(self, links: int) -> int:
        """Count a link of a chain, such as ``a + b + c``, which nests without any bracket."""
        if links >= self.context.settings.limits.nesting:
            raise self.too_deep(self.peek())
        return links + 1

    def too_deep(self, token: Token) -> Exception:
        origin = self.source.origin_at(token.start)
        return self.context.over_limit("nesting", origin, "the statement nests too deeply")

    def peek(self, ahead: int = 0) -> Token:
        try:
            return self._tokens[self.index + ahead]
        except IndexError:
            return self._tokens[-1]

    def past(self, ahead: int) -> int:
        """How far ahead the token after this one is, taking a bracketed group as one token."""
        index = self.index + ahead
        return self._closers.get(index, index) + 1 - self.index

    def take(self) -> Token:
        token = self._tokens[self.index]
        if token is not self._tokens[-1]:
            self.index += 1
            self.kind = self._tokens[self.index].kind
        return token

    def accept(self, *kinds: str) -> Token | None:
        return self.take() if self.kind in kinds else None

    def accept_word(self, word: str) -> bool:
        """Take a name that is a keyword only where it stands."""
        return self.kind == "name" and self.peek().text == word and bool(self.take())

    def expect(self, kind: str, wanted: str = "") -> Token:
        if self.kind != kind:
            raise self.unexpected(wanted or f"'{kind}'")
        return self.take()

    def unexpected(self, wanted: str) -> SyntaxProblem:
        token = self.peek()
        if token.kind == "bad":
            return _bad_character(token)
        if token.kind == "eof":
            last = self._tokens[max(self.index - 1, 0)]
            return SyntaxProblem(last, f"expected {wanted}, but the text ends here")
        message = f"expected {wanted}, but found '{token.text[:40]}'"
        return SyntaxProblem(token, message, self._word_remedy())

    def _word_remedy(self) -> str:
        """Another language's keyword is a name here, so the parser stops at it or just after."""
        words = (token.text for token in self._tokens[max(self.index - 1, 0) : self.index + 1])
        return next((_WORD_REMEDIES[word] for word in words if word in _WORD_REMEDIES), "")


def _bad_character(token: Token) -> SyntaxProblem:
    if token.text == "/*":
        return SyntaxProblem(token, "this comment is never closed", "comments nest: count the */")
    if token.text in "\"'":
        return SyntaxProblem(token, "this quote is never closed")
    if token.text in _TYPOGRAPHIC_QUOTES:
        remedy = "use straight quotes: \" for a string, ' for a symbol"
        return SyntaxProblem(token, f"{token.text} is a word processor's quote", remedy)
    return SyntaxProblem(
        token, f"unexpected character {token.text!r}", _REMEDIES.get(token.text, "")
    )
