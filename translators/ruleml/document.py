"""What the readers of one document's statements share."""

from functools import cached_property

from sweethub.jobs.context import Context
from sweethub.model import Expression, Source, Var
from sweethub.reading.xml_input import Element, origin_of

from .constants import Constants
from .elements import of_kind
from .interpreted import Definitions
from .spelling import token


class Document:
    def __init__(self, root: Element, source: Source, context: Context) -> None:
        self.root, self.source, self.context = root, source, context
        self.constants = Constants(root, source, context.settings.base)
        self.definitions = Definitions(root)
        self.leaves: dict[tuple[object, ...], Expression] = {}  # by tag, text and attributes
        self.visited: set[Element] = set()  # the leaves that were read in the latest statement
        self.warnings = 0

    @cached_property
    def unnamed_lookalikes(self) -> list[Var]:
        """The author's variables whose names could be taken for ones that we make up."""
        names = (token(e.text or "") for e in of_kind(self.root, "Var"))
        return [Var(name) for name in set(names) if name.startswith("_")]

    def warn(self, element: Element, code: str, message: str, remedy: str = "") -> None:
        self.warnings += 1
        self.context.warn(code, message, origin_of(element, self.source), remedy)
