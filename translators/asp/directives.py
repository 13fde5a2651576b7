"""Directives that need no syntax tree, and the spellings of smodels and ASP-Core-2."""

import re
from collections.abc import Iterator

from sweethub.model import Atom, Iri, Symbol, Term
from sweethub.model.names import negated_name
from sweethub.model.vocabulary import PART, SHOW

from . import notes
from .plain import Legend
from .scanner import HAVE_SUFFIX, StatementError, Tokens
from .spelling import IDENTIFIER, VARIABLE, read_name

OPTIMIZATION = frozenset({"#minimize", "#minimise", "#maximize", "#maximise"})
_REFUSED = {
    "#script": ("asp-script", "a script is code, and is never run"),
    "#theory": ("asp-theory", "a theory definition has no counterpart in rules"),
    "#domain": ("asp-directive", "#domain is not read: put its atom in each rule's body"),
    "#weight": ("asp-directive", "#weight is not read: write a #sum aggregate"),
}
# In smodels these need no "#". No clingo statement starts with two such words.
_BARE = re.compile(
    rf"(?:hide|show|const|domain|external|weight) (?:- )?{IDENTIFIER} |hide \. "
    r"|compute (?:\d+ |all )?\{|m(?:in|ax)imize [{\[]"
)
_SIGNATURE = re.compile(rf"(- )?({IDENTIFIER}) / (\d{{1,9}})")
_PATTERN = re.compile(rf"(- )?({IDENTIFIER})(?: \( ((?:{VARIABLE}|_)(?: , (?:{VARIABLE}|_))*) \))?")
_PART = re.compile(rf"({IDENTIFIER})(?: \((?: ({IDENTIFIER}(?: , {IDENTIFIER})*))? \))? \.")
_ENDS_OPERAND = re.compile(r"[\w')]")


def keyword(tokens: Tokens) -> str:
    """The statement's first word, as clingo would have it."""
    first = tokens.words[0]
    return "#" + first if _BARE.match(" ".join(tokens.words[:4]) + " ") else first


def refuse_unsupported(word: str, tokens: Tokens) -> None:
    if word in _REFUSED:
        code, message = _REFUSED[word]
        raise StatementError(message, tokens.start, code)
    if word in OPTIMIZATION and (word != tokens.words[0] or "[" in tokens.words):
        message = "the optimization of smodels is not read: write #minimize { weight,key : atom }"
        raise StatementError(message, tokens.start, "asp-optimization")
    if word not in HAVE_SUFFIX and {"[", "]", "="}.issubset(tokens.words):
        message = "a weight constraint of smodels is not read: write a #sum aggregate"
        raise StatementError(message, tokens.offsets[tokens.words.index("[")], "asp-weights")


def program_part(tokens: Tokens) -> Atom | None:
    """The condition of the statements after a ``#program``. Those of the base have none."""
    found = _PART.fullmatch(" ".join(tokens.words[1:]))
    if not found:
        raise StatementError("expected #program name. or #program name(a,b).", tokens.start)
    names = [found[1], *(found[2].split(" , ") if found[2] else ())]
    return None if names == ["base"] else Atom(PART, tuple(map(read_name, names)))


def shown_name(name: Symbol | Iri, neg: bool) -> Term:
    return negated_name(name) if neg else name


def signature_facts(word: str, tokens: Tokens, legend: Legend) -> list[Atom] | None:
    """What ``#show``, ``#hide`` or ``#defined`` says of predicates; None if it speaks of a term."""
    name = {"#show": SHOW, "#hide": notes.HIDDEN, "#defined": notes.DECLARED}[word]
    text = " ".join(tokens.words[1:-1])
    if not text and word != "#defined":
        return [Atom(SHOW, (SHOW, 2))]  # a helper: so all is hidden that nothing else shows
    if found := _SIGNATURE.fullmatch(text):
        return [Atom(name, (shown_name(legend(found[2]), bool(found[1])), int(found[3])))]
    patterns = [_PATTERN.fullmatch(" ".join(words)) for words in _items(tokens.words[1:-1])]
    if all(pattern and (pattern[3] or tokens.words[0] != "#show") for pattern in patterns):
        return [
            Atom(name, (shown_name(legend(p[2]), bool(p[1])), p[3].count(",") + 1 if p[3] else 0))
            for p in patterns
            if p
        ]
    if word == "#hide":
        raise StatementError("only whole predicates can be hidden", tokens.start, "asp-directive")
    return None


def _items(words: list[str]) -> Iterator[list[str]]:
    """The words between commas that are outside brackets."""
    depth, start = 0, 0
    for index, word in enumerate(words):
        depth += (word == "(") - (word == ")")
        if word == "," and not depth:
            yield words[start:index]
            start = index + 1
    yield words[start:]


def modernized(word: str, tokens: Tokens) -> tuple[str, Tokens]:
    """Text to put before the statement, and its tokens, such that clingo can parse it."""
    words = list(tokens.words)
    separators = _old_separators(words)
    for index, current in enumerate(words):
        if index in separators:
            words[index] = ";"
        elif current in ("mod", "#mod") and index and _is_operand(words[index - 1]):
            words[index] = "\\"
    if word == "#compute":  # compute {a, not b} is read as the body of a constraint
        first, last = ("{", "}") if {"{", "}"} <= set(words) else (words[0], ".")
        inside = range(words.index(first) + 1, words.index(last))
        words = [w if i in inside or w == "." else " " * len(w) for i, w in enumerate(words)]
        return ":-", Tokens(words, tokens.offsets, tokens.end)
    return "#" if word != words[0] else "", Tokens(words, tokens.offsets, tokens.end)


def _is_operand(word: str) -> bool:
    return bool(_ENDS_OPERAND.match(word)) and word not in ("not", "const")


def _old_separators(words: list[str]) -> set[int]:
    """Where smodels has a comma between the atoms of a set, as in ``1 {a, b} 1``."""
    found: set[int] = set()
    depth, in_set, in_condition = 0, False, False
    for index, word in enumerate(words):
        depth += (word == "(") - (word == ")")
        if word in "{}":
            after_function = index > 0 and words[index - 1][0] in "#+"
            in_set, in_condition = word == "{" and not after_function, False
        elif in_set and not depth and word in ":;":
            in_condition = word == ":"
        elif in_set and not depth and word == "," and not in_condition:
            found.add(index)
    return found
