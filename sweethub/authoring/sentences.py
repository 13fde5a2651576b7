"""What authors write for readers: a sentence for a predicate, and a citation for a rule.

Both stand in comments, so every format can hold them and no conclusion can depend on them::

    @says award(Household, Amount): {Household} is awarded £{Amount:,.2f}
    @cite Regulation 21
"""

import re
from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from itertools import chain
from string import Formatter
from typing import NamedTuple
from weakref import WeakKeyDictionary

from sweethub.model import Atom, Iri, KnowledgeBase, Origin, Source, Symbol, Term
from sweethub.model import vocabulary as names
from sweethub.model.errors import Diagnostic
from sweethub.model.records import record

from .value_text import is_format

SILENT = "-"  # the sentence of a predicate that is told only by its reasons

_TAG = "@says"
_FOUND: WeakKeyDictionary[Source, list[tuple[str, int, int]]] = WeakKeyDictionary()
_QUOTED = r"""'[^']*'|"[^"]*"|<[^<>\s]*>"""
_HEAD = re.compile(
    rf"""@says \s+ (?:(?P<sign>not|naf|neg)\s+)?
        (?P<name>{_QUOTED}|:?[\w.-]+(?:[:\#][\w.-]+)?)
        (?:\((?P<args>(?:{_QUOTED}|[^()'"])*)\))? \s* : (?P<text>\s.*|)$""",
    re.VERBOSE,
)
_WORD = rf"""(?:{_QUOTED}|\??[\w.:#/+-]*\w)"""
_ARGUMENT = re.compile(rf"\s*(?:(?P<column>{_WORD})\s*->\s*)?(?P<value>{_WORD})\s*(?:,|$)")
_CITE = re.compile(r"^[ \t]*@cite\b:?(.*)$", re.MULTILINE)
_FORM = "write it as `@says award(Who, Amount): {Who} is awarded {Amount}`"


class Parameter(NamedTuple):
    """One argument: a ``variable``, a ``constant``, or neither for ``_``."""

    variable: str = ""
    constant: str | None = None
    column: str = ""  # if it is picked by name


class Piece(NamedTuple):
    """Some words, and the slot that follows them."""

    words: str
    slot: str = ""
    format: str = ""


@record()
class Sentence:
    """``sign`` is ``neg`` for the opposite of the predicate, and ``not`` for its failure."""

    name: str
    sign: str
    parameters: tuple[Parameter, ...]
    pieces: tuple[Piece, ...]
    origin: Origin

    @property
    def is_by_name(self) -> bool:
        return any(parameter.column for parameter in self.parameters)


def sentences_in(kb: KnowledgeBase) -> Iterator[Sentence | Diagnostic]:
    """Each sentence in the files of a knowledge base, or what is wrong with it."""
    origins = (part.origin for parts in (kb.statements, kb.tables) for part in parts)
    for source in dict.fromkeys(chain(kb.commentaries, (origin.source for origin in origins))):
        if source not in _FOUND:
            _FOUND[source] = list(_tagged(source))
        for text, line, column in _FOUND[source]:
            yield _parsed(text, Origin(source, line, column))


def _tagged(source: Source) -> Iterator[tuple[str, int, int]]:
    """Each line of a comment that starts with the tag, and its place."""
    for comment in source.outline.comments if _TAG in source.text else ():
        offset = comment.span[0]
        for text in map(str.strip, comment.text.splitlines()):
            if text.split()[:1] == [_TAG]:
                offset = source.text.find(_TAG, offset) + 1
                origin = source.origin_at(offset - 1)
                yield text, origin.line, origin.column


def _parsed(text: str, origin: Origin) -> Sentence | Diagnostic:
    try:
        return Sentence(*_parts(text), origin)
    except _MistakeError as mistake:
        return Diagnostic("bad-sentence", mistake.args[0], origin, mistake.args[1], "warning")


class _MistakeError(Exception):
    """Its arguments are a message and a remedy."""


@lru_cache(maxsize=4096)
def _parts(text: str) -> tuple[str, str, tuple[Parameter, ...], tuple[Piece, ...]]:
    head = _HEAD.match(text)
    if head is None or not head["text"].strip():
        raise _MistakeError("this is not a predicate, a colon and a sentence", _FORM)
    parameters = tuple(_parameters(head["args"] or ""))
    variables = [parameter.variable for parameter in parameters if parameter.variable]
    if len(set(variables)) < len(variables):
        raise _MistakeError("this sentence gives two arguments one name", "rename one of them")
    if len({bool(parameter.column) for parameter in parameters}) > 1:
        raise _MistakeError("this sentence names only some of its columns", "name all or none")
    words = head["text"].strip().removesuffix(".")
    pieces = () if words == SILENT else tuple(_pieces(words, variables))
    sign = "not" if head["sign"] == "naf" else head["sign"] or ""
    return _bare(head["name"]), sign, parameters, pieces


def _parameters(text: str) -> Iterator[Parameter]:
    at = 0
    while text[at:].strip():
        found = _ARGUMENT.match(text, at)
        if found is None:
            raise _MistakeError(f"`{text[at:].strip()}` is not a variable or a constant", _FORM)
        at, value, column = found.end(), found["value"], _bare(found["column"] or "")
        if value.lstrip("?").startswith("_"):
            yield Parameter(column=column)
        elif value[0] == "?" or value[0].isupper():
            yield Parameter(value.lstrip("?"), column=column)
        else:
            yield Parameter(constant=_bare(value), column=column)


def _pieces(text: str, variables: list[str]) -> Iterator[Piece]:
    try:
        parts = list(Formatter().parse(text))
    except ValueError:
        remedy = "write a slot as {Name}, and a brace that is meant as text twice"
        raise _MistakeError("the braces of this sentence do not pair up", remedy) from None
    for words, slot, format, conversion in parts:
        for name in re.findall(r"\?(\w+)", words):
            if name in variables:
                raise _MistakeError(f"?{name} would be shown as it stands", f"write {{{name}}}")
        if slot is None:
            yield Piece(words)
            continue
        name = slot.strip().lstrip("?")
        if name not in variables:
            known = ", ".join(f"{{{variable}}}" for variable in variables)
            remedy = f"choose from {known}" if known else "name it with a capital, before the colon"
            raise _MistakeError(f"the slot {{{slot}}} is not an argument of the predicate", remedy)
        if conversion or not is_format(format or ""):
            remedy = "use one of Python's, such as ,.2f or .0% or %d/%m/%Y"
            raise _MistakeError(f"the slot {{{slot}}} has a format that no value can take", remedy)
        yield Piece(words, name, format or "")


def _bare(word: str) -> str:
    """A name without its quotes or its namespace, which translations spell in many ways."""
    if word.startswith(("'", '"')):
        return word[1:-1]
    return _local(word.strip("<>"))


def _local(iri: str) -> str:
    return re.split(r"[#/:]", iri)[-1]


def bare_name(term: Term) -> str | None:
    """What a sentence calls this predicate or constant."""
    if isinstance(term, Iri):
        return _local(term.text)
    if isinstance(term, Symbol):
        return term.name
    return term if isinstance(term, str) else None


def is_constant(term: Term, constant: str) -> bool:
    if isinstance(term, int | Fraction):
        return bool(re.fullmatch(r"-?\d+(\.\d+)?", constant)) and Decimal(constant) == term
    return bare_name(term) == constant


def as_predication(atom: Atom) -> Atom:
    """``al[fee -> 10]`` is spoken of as ``fee(al,10)``, and ``al:student`` as ``student(al)``."""
    is_molecule = names.MOLECULE_ARITIES.get(atom.name) == len(atom.args)
    if is_molecule and atom.name in (names.VALUE, names.FLAG, names.MEMBER):
        return Atom(atom.args[1], (atom.args[0], *atom.args[2:]), atom.neg)
    return atom


def citation_in(comment: str) -> str:
    found = _CITE.findall(comment)
    return str(found[-1]).strip() if found else ""


def prose_in(comment: str) -> str:
    """The paragraph of a comment that is nearest to its rule, without tags and ruled lines."""
    lines = (
        line.strip(" \t-=*#/%;")
        for line in comment.splitlines()
        if not line.lstrip().startswith("@")
    )
    return " ".join("\n".join(lines).strip().rpartition("\n\n")[2].split())
