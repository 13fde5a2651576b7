"""An explanation as plain data: numbered steps, each with the numbers of those below it."""

import textwrap
from dataclasses import field

from sweethub.model import Atom
from sweethub.model.records import record

FORMATS = ("text", "json", "dot", "html", "svg")
_LONGEST_REMARK = 120


@record()
class Step:
    """``kind`` and the other fields are described in docs/reference/explain.md."""

    kind: str
    text: str
    truth: str | None = None
    note: str = ""
    rule: str = ""
    file: str = ""
    line: int = 0
    children: tuple[int, ...] = ()

    literal: Atom | None = field(default=None, compare=False, repr=False, kw_only=True)

    # What the author gave the rule.
    label: str = ""
    citation: str = ""
    comment: str = ""

    # The step in words.
    sentence: str = ""
    contrast: str = ""  # the sentence, together with what is true instead
    wordings: tuple[str, ...] = ()  # for each child, the sentence that suits this rule better
    row: tuple[tuple[str, str], ...] = ()

    # Steps that it does not rest on.
    exceptions: tuple[int, ...] = ()
    instead: tuple[int, ...] = ()
    difference: str = ""  # the columns in which the first of those differs
    proof: tuple[int, ...] = ()

    def changed(self, **fields: object) -> "Step":
        """As `dataclasses.replace`, which is slow for so many fields."""
        step = object.__new__(Step)
        vars(step).update(vars(self), **fields)
        return step

    @property
    def place(self) -> str:
        return f"{self.file}:{self.line}" if self.line else self.file

    @property
    def name(self) -> str:
        """What a reader knows the rule by."""
        return self.citation or (self.label and f"rule {self.label}")

    @property
    def caption(self) -> str:
        """The citation, or else the label and the comment."""
        remark = textwrap.shorten(self.comment, _LONGEST_REMARK) if self.comment else ""
        return self.citation or ": ".join(filter(None, [self.name, remark.removesuffix(".")]))


@record()
class Justification:
    """The first step is the goal. A step that is needed twice is held once.

    The goal rests on the ``steps``. The numbers go on in ``more_steps``, which only
    `Step.exceptions`, `Step.instead` and `Step.proof` lead to.
    """

    steps: tuple[Step, ...] = field(repr=False)
    answers: int = 1  # of a goal with variables, whose first answer is the one explained
    prefixes: tuple[tuple[str, str], ...] = field(default=(), repr=False)
    more_steps: tuple[Step, ...] = field(default=(), repr=False)
    has_sentences: bool = field(default=False, repr=False)

    @property
    def goal(self) -> str:
        return self.steps[0].text

    @property
    def truth(self) -> str:
        return self.steps[0].truth or ""

    @property
    def all_steps(self) -> tuple[Step, ...]:
        return self.steps + self.more_steps
