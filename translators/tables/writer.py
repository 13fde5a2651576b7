"""Writing facts and answers as CSV or TSV that reads back unchanged, and holds no formula."""

import re
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from fractions import Fraction

from sweethub.jobs.context import Context
from sweethub.jobs.results import Answers
from sweethub.model import Double, Facts, Iri, KnowledgeBase, Row, Symbol, Term
from sweethub.model.datatypes import as_literal
from sweethub.model.notation import Printer, statement_text
from sweethub.model.python_values import EMPTY_CELL
from sweethub.reading.tables.cells import GROUP_MARKS, Kind, read_cell, read_text

from .layout import PREDICATE_COLUMN
from .storing import dates_among

# A spreadsheet runs a cell that starts so. One that splits at semicolons starts a cell there too.
_FORMULA = re.compile(r"(^|;)([ \"]*)([-=+@＝＋－＠])")
_NEEDS_QUOTES = re.compile('[",;|]')
_PLAIN_KINDS = (Kind.AUTO, Kind.SYMBOL, Kind.STRING, Kind.IRI)


def write_facts(delimiter: str, kb: KnowledgeBase, context: Context) -> Iterator[str]:
    """One row for each fact, with its predicate in the first column."""
    for statement in kb.statements:
        if not isinstance(statement, Facts):
            message = f"a table holds only ground facts: {statement_text(statement)}"
            remedy = "write the conclusions instead, with `sweethub run --format csv`"
            context.lose("unsupported-rule", message, statement.origin, remedy)
    rows = [row for facts in kb.facts for row in facts.rows]
    width = max(map(len, rows), default=0)
    headers, columns = _columns([f"arg{n + 1}" for n in range(width)], rows)
    yield _line([PREDICATE_COLUMN, *headers], delimiter)
    for facts in kb.facts:
        context.check_time(facts.origin)
        name = _quoted("neg " * facts.predicate.neg + _notation(facts.predicate.name))
        end = delimiter * (width - facts.predicate.arity) + "\n"
        for row in facts.rows:
            cells = [column[term] for column, term in zip(columns, row, strict=False)]
            yield delimiter.join([name, *cells]) + end


def write_answers(delimiter: str, answers: Answers, context: Context) -> Iterator[str]:
    """One column for each variable, and one that says whether the answer is true or undefined."""
    has_truth = context.truth_column is not False
    rows = [
        (
            *(answer.bindings.get(name, EMPTY_CELL) for name in answers.variables),
            *[Symbol(answer.truth)] * has_truth,
        )
        for answer in (answers if has_truth else answers.true)
    ]
    is_titled = answers.goal.modifiers is not None  # its columns have titles, such as max(x)
    names = [
        name if is_titled or name.isidentifier() else f"?{name!r}" for name in answers.variables
    ]
    headers, columns = _columns([*map(_defused, names), *["truth"] * has_truth], rows)
    yield _line(headers, delimiter)
    for row in rows:
        yield delimiter.join([c[term] for c, term in zip(columns, row, strict=True)]) + "\n"


def _columns(names: Sequence[str], rows: Sequence[Row]) -> tuple[list[str], list[dict[Term, str]]]:
    """The header of each column, and the quoted cell for each term in it."""
    headers, columns = [], []
    # Empty cells at the end of a row are not counted as arguments.
    ends_empty = {len(row) - 1 for row in rows if row and row[-1] in (EMPTY_CELL, "")}
    for index, name in enumerate(names):
        terms = {row[index] for row in rows if index < len(row)}
        kind, cells = _column(terms, () if index in ends_empty else _PLAIN_KINDS)
        headers.append(name + kind.value)
        columns.append({term: _quoted(cell) for term, cell in cells.items()})
    return headers, columns


def _column(terms: Collection[Term], kinds: Iterable[Kind]) -> tuple[Kind, dict[Term, str]]:
    """The first kind of column that holds all these terms. SWSL notation holds any."""
    plain = {term: _bare_text(term) for term in terms}
    for kind in kinds:
        if kind is Kind.AUTO and _spells_dates(plain):
            continue
        if all(_reads_back(term, text, kind) for term, text in plain.items()):
            return kind, plain
    return Kind.TERM, {term: _notation(term) for term in terms}


def _spells_dates(cells: Mapping[Term, str]) -> bool:
    """Whether text such as 14 Mar 2026 would come back as a date."""
    texts = {text for term, text in cells.items() if isinstance(term, Symbol)}
    return bool(texts) and not texts.isdisjoint(dates_among([*filter(None, cells.values())]).known)


def _bare_text(term: Term) -> str:
    if isinstance(term, Symbol):
        return term.name
    if isinstance(term, Iri):
        return term.text
    literal = as_literal(term)
    return literal.lexical if literal else ""


def _reads_back(term: Term, text: str, kind: Kind) -> bool:
    if isinstance(term, int | Fraction | Double):
        return kind is Kind.AUTO and read_cell(text, ".") == term
    if not text.isprintable() or text != text.strip() or _FORMULA.search(text):
        return False
    if kind is Kind.AUTO:
        return all(read_cell(text, mark) is term for mark in GROUP_MARKS)
    return read_text(text, kind) == term


def _notation(term: Term) -> str:
    """Only a negative number starts like a formula here: such text has a quote before it."""
    text = Printer().term(term)
    return text if isinstance(term, int | Fraction | Double) else _defused(text)


def _defused(text: str) -> str:
    """SWSL text in which no formula starts. That takes an escape, and only inside quotes."""
    return _FORMULA.sub(lambda found: f"{found[1]}{found[2]}\\u{ord(found[3]):04x}", text)


def _quoted(cell: str) -> str:
    return '"' + cell.replace('"', '""') + '"' if _NEEDS_QUOTES.search(cell) else cell


def _line(cells: Iterable[str], delimiter: str) -> str:
    return delimiter.join(map(_quoted, cells)) + "\n"
