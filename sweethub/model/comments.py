"""Writing comments: the author's, which are a `Layout`, and sweethub's own, which are plain text.

A statement has both in its `Origin`, and a file in its `KnowledgeBase`. The layout is filled in
just before a writer runs, by `sweethub.passes.layout`.
"""

import re
from collections.abc import Iterable

from .knowledge_base import KnowledgeBase
from .notation import Printer
from .origin import Origin
from .outline import Comment, Layout
from .statements import Facts, Statement

# SPARQL expands these escapes before it parses, so one for a line end would end the comment.
_CODE_POINT = re.compile(r"\\(?=[uU])")
_NO_LAYOUT = Layout()


def comment_of(origin: Origin) -> str:
    """What the author wrote right above a statement, inside it, and at the end of its line."""
    return plain_text(origin.source.outline.about(origin.line))


def is_spaced(origin: Origin) -> bool:
    """Whether the author began a paragraph with this statement, or with its comment."""
    layout = origin.layout or _NO_LAYOUT
    return layout.above[0].is_spaced if layout.above else layout.is_spaced


def has_comments(kb: KnowledgeBase) -> bool:
    """Whether any statement that is about to be written has one of its author's."""
    layouts = filter(None, (statement.origin.layout for statement in kb.statements))
    return any(layout.above or layout.inside or layout.beside for layout in layouts)


def plain_text(comments: Iterable[Comment]) -> str:
    return "\n".join("\n" * comment.is_spaced + comment.text for comment in comments).strip("\n")


def comment_lines(comment: str, mark: str) -> str:
    """Each line after the language's mark. No text can end the comment, or pass for a directive."""
    if not comment:
        return ""
    lines = _CODE_POINT.sub(r"\\ ", comment).expandtabs().splitlines()
    printable = ("".join(c if c.isprintable() else " " for c in line) for line in lines)
    text = "".join(f"{mark} {line}".rstrip() + "\n" for line in printable)
    # A C preprocessor, such as Soufflé's, joins the next line to one that ends in a backslash.
    return text.replace("\\\n", "\\ .\n") if mark == "//" else text


def xml_comment(comment: str, indent: str = "") -> str:
    """XML allows no two hyphens in a row there."""
    lines = comment_lines(re.sub("-(?=-)", "- ", comment), indent + "    ")
    return f"{indent}<!-- {lines.strip()} -->\n" if lines.strip() else ""


def heading(kb: KnowledgeBase, mark: str, is_first: bool = True) -> str:
    """The comments at the top of a file, each kind with a blank line after it.

    Unless it ``is_first``, it follows a line of the writer's own, and a blank line parts them.
    """
    parts = _block(kb.layout.above, mark).lstrip("\n"), comment_lines(_new_comment(kb), mark)
    text = "".join(part + "\n" for part in parts if part)
    return text if is_first or not text else "\n" + text


def xml_heading(kb: KnowledgeBase) -> str:
    text = xml_comment(plain_text(kb.layout.above)) + xml_comment(_new_comment(kb))
    return text and text + "\n"


def xml_ending(kb: KnowledgeBase) -> str:
    return xml_comment(plain_text(kb.layout.below))


def file_comment(kb: KnowledgeBase) -> str:
    """All that is said of a file, at its top and at its end, without marks."""
    parts = plain_text(kb.layout.above), _new_comment(kb), plain_text(kb.layout.below)
    return "\n\n".join(filter(None, parts))


def _new_comment(kb: KnowledgeBase) -> str:
    """What sweethub says of the file, unless an earlier translation has said so already."""
    return "" if kb.comment in plain_text(kb.layout.above) else kb.comment


def ending(kb: KnowledgeBase, mark: str) -> str:
    """The comments below the last statement."""
    return _block(kb.layout.below, mark)


def _block(comments: Iterable[Comment], mark: str) -> str:
    return "".join("\n" * comment.is_spaced + spelled(comment, mark) for comment in comments)


def spelled(comment: Comment, mark: str) -> str:
    """A comment keeps the author's own marks only if it goes back to the author's language."""
    if comment.spelled.startswith((mark, "/*") if mark in ("//", "%") else mark):
        return comment.spelled + "\n"
    return comment_lines(comment.text, mark) or f"{mark}\n"


def authors_text(statement: Statement, prefixes: Iterable[tuple[str, str]] = ()) -> str:
    """Its author's comments without marks, where they cannot stand by it: a fact's names it."""
    layout = statement.origin.layout or _NO_LAYOUT
    above, beside = plain_text((*layout.above, *layout.inside)), plain_text(layout.beside)
    if beside and isinstance(statement, Facts) and len(statement.rows) == 1:
        beside = f"{Printer(tuple(prefixes)).statement(statement).rstrip('.')}: {beside}"
    return "\n".join(filter(None, (above, beside)))


def gathered(statements: Iterable[Statement]) -> str:
    """The comments of statements that are written as one, without marks."""
    texts = (text for s in statements for text in (authors_text(s), s.origin.comment))
    return "\n".join(dict.fromkeys(filter(None, texts)))


class Comments:
    """Writes statements' comments. One of sweethub's is given once for a run that shares it."""

    def __init__(self, mark: str = "") -> None:
        self._mark = mark
        self._last = ""
        self._has_begun = False
        self._done: dict[int, Layout] = {}  # a writer may make several statements of one

    def around(self, origin: Origin, text: str, is_apart: bool = False, indent: str = "") -> str:
        """A statement's text, which ends with a line end, with its comments and blank lines.

        ``is_apart`` asks for a blank line above, unless the author has laid the statement out.
        The comments above get the ``indent`` that the text has already.
        """
        layout = self._take(origin)
        if not (text or origin.comment or layout.above or layout.inside or layout.beside):
            return ""
        text, layout = self._styled(origin, text, layout)
        if not (origin.comment or self._last or layout.above or layout.inside or layout.beside):
            is_apart = self._has_begun and (layout.is_spaced or (is_apart and not origin.layout))
            self._has_begun = True
            return "\n" * is_apart + text
        beside = " ".join(spelled(comment, self._mark).rstrip() for comment in layout.beside)
        if beside and text and "\n" not in beside:
            text = f"{text.rstrip()}{_gap_before(layout.beside[0], origin)}{beside}\n"
            layout = layout._replace(beside=())
        is_apart = origin.comment != self._last or (is_apart and origin.layout is None)
        above = self._above(origin, layout, is_apart)
        if indent:
            lines = above.splitlines(keepends=True)
            above = "".join(indent * (line != "\n") + line for line in lines)
        return above + text

    def before(self, origin: Origin) -> str:
        """All of a statement's comments, as lines to stand above it."""
        return self._above(origin, self._take(origin), False)

    def paragraph(self, origin: Origin) -> str:
        """The same, with a blank line wherever a run with one of sweethub's starts or ends."""
        return self._above(origin, self._take(origin), origin.comment != self._last)

    def new(self, origin: Origin) -> str:
        """The same without marks, for a language that has no comments of one line."""
        layout = self._take(origin)
        if layout is _NO_LAYOUT:
            return self._own(origin)
        authors = plain_text((*layout.above, *layout.inside, *layout.beside))
        return "\n".join(filter(None, (authors, self._own(origin))))

    def _styled(self, origin: Origin, text: str, layout: Layout) -> tuple[str, Layout]:
        """The text with what can stand inside it, and the rest of the layout."""
        return text, layout

    def _take(self, origin: Origin) -> Layout:
        if origin.layout is None or id(origin.layout) in self._done:
            return _NO_LAYOUT
        return self._done.setdefault(id(origin.layout), origin.layout)

    def _own(self, origin: Origin) -> str:
        """That of sweethub, unless the last statement had it, or an earlier translation left it."""
        is_new, self._last = origin.comment != self._last, origin.comment
        is_said = origin.layout and origin.comment in plain_text(origin.layout.above)
        return origin.comment if is_new and not is_said else ""

    def _above(self, origin: Origin, layout: Layout, is_apart: bool) -> str:
        lines = "\n" * layout.is_spaced
        if layout.above or layout.inside or layout.beside:
            moved = (c._replace(is_spaced=False) for c in (*layout.inside, *layout.beside))
            lines = _block(layout.above, self._mark) + lines + _block(moved, self._mark)
        lines += comment_lines(self._own(origin), self._mark)
        is_apart = self._has_begun and (is_apart or lines.startswith("\n"))
        self._has_begun = True
        return "\n" * is_apart + lines.lstrip("\n")


def _gap_before(comment: Comment, origin: Origin) -> str:
    """In the author's language the author's own, which may line the comment up with others."""
    if not comment.spelled:
        return "  "
    outline = origin.source.outline
    code = outline.text[outline.line_span(comment.near)[0] : comment.span[0]]
    return code[len(code.rstrip(" \t")) :] or " "
