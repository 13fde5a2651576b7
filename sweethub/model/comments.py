"""Comments as text. A statement's is in its `Origin`, and a file's in its `KnowledgeBase`.

Passes hand an origin on to all that they make of a statement, so the comment travels with it.
"""

import re

from .origin import Origin

# SPARQL expands these escapes before it parses, so one for a line end would end the comment.
_CODE_POINT = re.compile(r"\\(?=[uU])")


def comment_lines(comment: str, mark: str) -> str:
    """Each line after the language's mark. No text can end the comment, or pass for a directive."""
    lines = _CODE_POINT.sub(r"\\ ", comment).splitlines()
    printable = ("".join(c if c.isprintable() else " " for c in line) for line in lines)
    return "".join(f"{mark} {line}".rstrip() + "\n" for line in printable)


def xml_comment(comment: str, indent: str = "") -> str:
    """XML allows no two hyphens in a row there."""
    lines = comment_lines(re.sub("-(?=-)", "- ", comment), indent + "    ")
    return f"{indent}<!-- {lines.strip()} -->\n" if lines else ""


class Comments:
    """Gives a comment once for each run of statements that share it."""

    def __init__(self, mark: str = "") -> None:
        self._mark = mark
        self._last = ""

    def new(self, origin: Origin) -> str:
        """The bare comment, or nothing if the statement before had the same."""
        is_new, self._last = origin.comment != self._last, origin.comment
        return origin.comment if is_new else ""

    def before(self, origin: Origin) -> str:
        return comment_lines(self.new(origin), self._mark)

    def paragraph(self, origin: Origin) -> str:
        """The same, with a blank line wherever such a run starts or ends."""
        return "\n" * (origin.comment != self._last) + self.before(origin)
