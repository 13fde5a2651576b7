"""What the two writers share: laying out elements, and spelling constants."""

from collections.abc import Callable, Container, Iterable, Iterator
from functools import cached_property

from sweethub.jobs.context import Context
from sweethub.model import Builtin, Facts, Iri, KnowledgeBase, Operation, Statement, Symbol, Term
from sweethub.model.builtins import find_function, find_relation
from sweethub.model.comments import Comments, is_spaced, xml_comment
from sweethub.model.feature_detection import concluded_atoms
from sweethub.model.vocabulary import BUILTIN

from .interpreted import BARE_BUILTINS
from .spelling import NUMERAL, escaped, is_plain_iri, is_token, xml_attribute, xml_text

DECLARATION = '<?xml version="1.0" encoding="UTF-8"?>\n'
INDENT = "  "
_FACTS_PER_CHUNK = 2_000

Lines = list[str]


class UnwritableError(Exception):
    """The statement uses a built-in that no reader could find by its name."""


def inline(tag: str, *content: str, attributes: str = "") -> str:
    inside = "".join(content)
    return f"<{tag}{attributes}>{inside}</{tag}>" if inside else f"<{tag}{attributes}/>"


def block(tag: str, content: Iterable[Lines], attributes: str = "") -> Lines:
    """An element on one line if it has at most one line of content, and indented if not."""
    lines = [line for part in content for line in part]
    if len(lines) <= 1:
        return [inline(tag, *lines, attributes=attributes)]
    return [f"<{tag}{attributes}>", *[INDENT + line for line in lines], f"</{tag}>"]


def indented(lines: Lines, depth: int) -> str:
    margin = INDENT * depth
    return margin + f"\n{margin}".join(lines) + "\n" if lines else ""


class Names:
    """Writes constants as elements that hold text, or an IRI in the attribute ``reference``."""

    def __init__(self, reference: str, kb: KnowledgeBase, prefixes: Container[str] = ()) -> None:
        self._reference, self._kb, self._prefixes = reference, kb, prefixes

    @cached_property
    def _concluded(self) -> set[Term]:
        concluded = [atom.name for rule in self._kb.rules for atom in concluded_atoms(rule.head)]
        return {*concluded, *(facts.predicate.name for facts in self._kb.facts)}

    def relation(self, tag: str, name: Symbol | Iri) -> str:
        if isinstance(name, Symbol) and name in BARE_BUILTINS and name not in self._concluded:
            return self.marker(tag, escaped(name), name.name)  # as text it would be a built-in
        return self.operator(tag, name)

    def marker(self, tag: str, iri: str, text: str = "") -> str:
        """An element with exactly this IRI. The text is only for people."""
        return inline(tag, xml_text(text), attributes=f" {self._reference}={xml_attribute(iri)}")

    def individual(self, tag: str, term: Term, text: str = "") -> str:
        if isinstance(term, Symbol):
            if is_token(term.name) and not NUMERAL.fullmatch(term.name):
                return inline(tag, xml_text(term.name))
            text = term.name
        elif isinstance(term, Iri) and is_plain_iri(term.text, self._prefixes):
            return self.marker(tag, term.text)
        return self.marker(tag, escaped(term), text if is_token(text) else "")

    def operator(self, tag: str, name: Symbol | Iri) -> str:
        if isinstance(name, Iri) and name.text.startswith(BUILTIN):  # a name, not the built-in
            return self.marker(tag, escaped(name))
        return self.individual(tag, name)


def builtin_iri(call: Builtin | Operation) -> str:
    if isinstance(call, Builtin):
        name = call.relation.name
        known = find_relation(name, len(call.args)) is call.relation
    else:
        name = call.function.name
        known = find_function(name, len(call.args)) is call.function
    if not known:
        raise UnwritableError(f"the built-in {name!r} exists only in this process")
    return BUILTIN + name


def statement_chunks(
    statements: Iterable[Statement],
    facts: Callable[[Facts], Iterable[str]],
    other: Callable[[Statement], Lines],
    depth: int,
    context: Context,
) -> Iterator[str]:
    """The text of the statements, piece by piece. ``facts`` gives one line for each fact."""
    comments = Comments()
    for number, statement in enumerate(statements):
        context.check_time()
        if number > 0 and is_spaced(statement.origin):
            yield "\n"
        if comment := comments.new(statement.origin):
            yield xml_comment(comment, INDENT * depth)
        if isinstance(statement, Facts):
            lines: Lines = []
            for line in facts(statement):
                lines.append(line)
                if len(lines) == _FACTS_PER_CHUNK:
                    context.check_time()
                    yield indented(lines, depth)
                    lines = []
            yield indented(lines, depth)
            continue
        try:
            yield indented(other(statement), depth)
        except UnwritableError as error:
            context.lose("ruleml-builtin", str(error), statement.origin)


def one_line(lines: Lines) -> str:
    return "".join(map(str.lstrip, lines))
