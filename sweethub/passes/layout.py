"""Before writing: statements go back into the author's order, and get their comments.

Every pass hands on the origin of what it rewrites, so a statement's line tells which comments are
its own. A comment whose statement is gone, or was a directive, becomes a paragraph of its own.
"""

from bisect import bisect_left, bisect_right
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import groupby, pairwise, takewhile

from sweethub.model import Facts, Feature, KnowledgeBase, Rule, Source, Statement
from sweethub.model.names import stem
from sweethub.model.outline import Comment, Layout, Outline
from sweethub.model.records import with_field
from sweethub.model.statements import Construct
from sweethub.model.traversal import concluded_predicate
from sweethub.model.vocabulary import is_helper

# In a file with more facts, only a comment or a rule parts those of one predicate.
_MOST_FACTS_IN_ORDER = 10_000


def with_layout(given: KnowledgeBase, lowered: KnowledgeBase, format: str) -> KnowledgeBase:
    """``lowered`` is what has become of ``given``, and is about to be written in this format."""
    if any(s.feature is Feature.PROCEDURAL_CODE for s in lowered.of_kind(Construct)):
        return lowered  # their order is their meaning, and their writer places comments by line
    sources = (*given.commentaries, *(statement.origin.source for statement in given.statements))
    by_source: dict[Source, list[Statement]] = {source: [] for source in sources}
    for statement in lowered.statements:
        by_source.setdefault(statement.origin.source, []).append(statement)
    if not any(source.outline.find for source in by_source):
        return lowered
    arranger = _Arranger(format)
    for source, statements in by_source.items():
        arranger.add(source, statements)
    written, layout = tuple(arranger.statements), arranger.file_layout()
    if not any(layout) and list(map(id, written)) == list(map(id, lowered.statements)):
        return lowered
    return lowered.laid_out(written, layout)


def header_of(comments: Sequence[Comment], first_line: int) -> list[Comment]:
    """The comments at the top that are not those of the statement on ``first_line``."""
    return list(
        takewhile(lambda c: c.is_leading and (c.is_detached or c.last < first_line), comments)
    )


class _Arranger:
    def __init__(self, format: str) -> None:
        self.statements: list[Statement] = []
        self._format = format
        self._header: list[Comment] = []
        self._waiting: list[Comment] = []  # for the next statement, of whichever file

    def file_layout(self) -> Layout:
        return Layout(above=tuple(self._header), below=tuple(self._waiting))

    def add(self, source: Source, statements: list[Statement]) -> None:
        outline = source.outline
        if not outline.find or (_is_regrouped(statements) and not outline.comments):
            self.statements += statements
            return
        comments = outline.comments
        if source.format != self._format:
            comments = [comment._replace(spelled="") for comment in comments]
        placed = _in_pieces([s for s in statements if s.origin.line], outline)
        placed.sort(key=_line)
        groups = {line: list(group) for line, group in groupby(placed, key=_line)}
        if not self.statements and not self._header:
            self._header = header_of(comments, min(groups, default=len(outline.text)))
            comments = comments[len(self._header) :]
        if outline.comments or outline.blank_lines or self._waiting:
            self._lay_out(groups, comments, outline)
        else:
            self.statements += (s for group in groups.values() for s in _by_column(group))
        self.statements += (s for s in statements if not s.origin.line)

    def _lay_out(
        self, groups: dict[int, list[Statement]], comments: list[Comment], outline: Outline
    ) -> None:
        lines = list(groups)
        owned: dict[int, list[Comment]] = {}
        strays: dict[int, list[Comment]] = {}  # by the index of the next line with a statement
        for comment in comments:
            if (owner := _owner(comment, lines)) is None:
                strays.setdefault(bisect_right(lines, comment.near), []).append(comment)
            else:
                owned.setdefault(owner, []).append(comment)
        previous = 0
        for index, line in enumerate(lines):
            self._waiting += _as_paragraphs(strays.get(index, ()))
            own = owned.get(line, [])
            if own and all(isinstance(statement, Facts) for statement in groups[line]):
                # A fact may be one of many in a statement, as in deffacts, and ends with its line.
                own = [c._replace(is_inside=False) if c.near == line else c for c in own]
            layout = self._layout(own, previous, line, outline)
            self.statements += _laid_out(_by_column(groups[line]), layout)
            previous = line
        self._waiting += _as_paragraphs(strays.get(len(lines), ()))

    def _layout(self, own: list[Comment], previous: int, line: int, outline: Outline) -> Layout:
        """That of the statements on a line. Those before them start on the line ``previous``."""
        if not (own or self._waiting):
            return Layout(is_spaced=not previous or outline.has_blank_line(previous, line))
        above = [c for c in own if not c.follows_code and c.near <= line]
        others = own[len(above) :]
        is_apart = bool(self._waiting) or not previous
        if above:
            above[0] = above[0]._replace(is_spaced=above[0].is_spaced or is_apart)
            is_spaced = outline.has_blank_line(outline.line(above[-1].span[1]), line)
        else:
            is_spaced = is_apart or outline.has_blank_line(previous, line)
        waiting, self._waiting = self._waiting, []
        return Layout(
            above=(*waiting, *above),
            inside=tuple(comment for comment in others if comment.is_inside),
            beside=tuple(comment for comment in others if not comment.is_inside),
            is_spaced=is_spaced,
        )


def _line(statement: Statement) -> int:
    return statement.origin.line


def _is_regrouped(statements: list[Statement]) -> bool:
    """Whether a pass has given rules an order of its own. Only comments are worth undoing it."""
    lines = (_line(s) for s in statements if isinstance(s, Rule) and _line(s))
    return any(line > following for line, following in pairwise(lines))


def _owner(comment: Comment, lines: Sequence[int]) -> int | None:
    """Of the lines on which statements start, the nearest within the comment's own statement."""
    index = bisect_right(lines, comment.near)
    if index and lines[index - 1] >= comment.first:
        return lines[index - 1]
    return lines[index] if index < len(lines) and lines[index] <= comment.last else None


def _as_paragraphs(strays: Iterable[Comment]) -> Iterator[Comment]:
    for _, run in groupby(strays, key=lambda comment: comment.first):
        first, *others = run
        yield first._replace(is_spaced=True)
        yield from others


def _by_column(statements: list[Statement]) -> list[Statement]:
    return sorted(statements, key=_column) if len(statements) > 1 else statements


def _column(statement: Statement) -> int:
    """A fact's column is not recorded, so it is where the name of its predicate stands."""
    origin = statement.origin
    if origin.column or not isinstance(statement, Facts):
        return origin.column
    return origin.source.outline.line_text(origin.line).find(stem(statement.predicate.name)) + 1


def _laid_out(statements: list[Statement], layout: Layout) -> Iterator[Statement]:
    """Of the statements from one line, the first gets what is above, and the last the rest.

    Where one has become several, the first that is no helper stands for them all.
    """
    first = last = statements[0]
    if statements[1:] and (layout.above or layout.inside or layout.beside):
        statements = sorted(statements, key=_is_helper)
        first = statements[0]
        last = max((s for s in statements if not _is_helper(s)), key=_column, default=first)
    for statement in statements:
        own = layout if statement is first else layout._replace(above=(), is_spaced=False)
        own = own if statement is last else own._replace(inside=(), beside=())
        yield with_field(statement, "origin", with_field(statement.origin, "layout", own))


def _is_helper(statement: Statement) -> bool:
    predicate = concluded_predicate(statement)
    return predicate is not None and is_helper(predicate.name)


def _in_pieces(statements: list[Statement], outline: Outline) -> list[Statement]:
    """With each table of facts cut wherever something else stands between its rows."""
    tables = [s for s in statements if isinstance(s, Facts) and s.lines]
    if not tables:
        return statements
    others = [s for s in statements if not (isinstance(s, Facts) and s.lines)]
    cuts = {line for statement in others for line in (_line(statement), _line(statement) + 1)}
    for comment in outline.comments:
        cuts.add(comment.near)
        if comment.follows_code or comment.is_inside:
            cuts.update((comment.first, comment.near + 1))
    if sum(len(table.rows) for table in tables) <= _MOST_FACTS_IN_ORDER:
        cuts.update(outline.blank_lines, _changes_of_table(tables))
    ordered = sorted(cuts)
    return [
        piece
        for s in statements
        for piece in (_cut(s, ordered) if isinstance(s, Facts) and s.lines else [s])
    ]


def _changes_of_table(tables: list[Facts]) -> Iterator[int]:
    """The lines that have facts of several tables, or of another one than the line before."""
    owners: dict[int, set[int]] = {}
    for number, table in enumerate(tables):
        for line in table.lines:
            owners.setdefault(line, set()).add(number)
    for before, line in pairwise(sorted(owners)):
        if len(owners[before] | owners[line]) > 1:
            yield line


def _cut(facts: Facts, cuts: Sequence[int]) -> Iterator[Facts]:
    """Each piece starts at its first row's line, and no cut lies between two of its rows."""
    lines, start = facts.lines, 0
    while start < len(lines):
        following = bisect_right(cuts, lines[start])
        is_last = following == len(cuts)
        end = len(lines) if is_last else bisect_left(lines, cuts[following], start + 1)
        origin = facts.origin_of(start)
        if end - start == len(lines) and origin is facts.origin:
            yield facts
        else:
            yield replace(facts, rows=facts.rows[start:end], lines=lines[start:end], origin=origin)
        start = end
