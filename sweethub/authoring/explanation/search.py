"""Choosing, among the possible reasons for each claim, some that do not go round in a circle.

A reason is a list of further claims, and a claim is *settled* once all the claims of one of its
reasons are. Two kinds of circle are allowed, as in the well-founded semantics. Failures may explain
each other, since they form an unfounded set. And an undefined negation may lead back to itself,
since that loop is why it is undefined.

The search uses queues, not recursion, because proofs can be deeper than the stack.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from sweethub.model import Formula, Origin, Rule
from sweethub.model.comments import comment_of
from sweethub.model.records import record

from ..sentences import citation_in, prose_in
from .matching import Truth

_FIRST_REASONS = 3  # enough to find short proofs, without reading every instance of a rule
ARGUMENT = "argument"  # the kind of a claim that a literal has a rule, whether or not that wins
LINK = "link"  # the kind of a claim that is shown only as the claims below it
CUT_SHORT = "not followed further"


class Citation(NamedTuple):
    """A statement and its place. A background rule, such as that of transitivity, has no place."""

    text: str
    origin: Origin | None = None
    is_fact: bool = False
    label: str = ""
    rule: Rule | None = None  # as it was lowered

    @property
    def authority(self) -> str:
        """What the author gave with ``@cite``."""
        return citation_in(comment_of(self.origin)) if self.origin else ""

    @property
    def comment(self) -> str:
        return prose_in(comment_of(self.origin)) if self.origin else ""


@record(eq=False)
class Reason:
    """The ``exceptions`` are rules that would have opposed it. It does not rest on them."""

    claims: Sequence["Claim"] = ()
    cite: Callable[[], Citation | None] = lambda: None
    note: str = ""
    exceptions: Callable[[], Iterable["Claim"]] = tuple


@record(eq=False)
class Claim:
    """A statement to be explained. Most are never shown, so the text is made on demand.

    ``say`` gives it as a formula, and ``tell`` as a sentence. What is true ``instead``, and the
    ``proof`` of a claim that is taken as given, are no part of its reasons.
    """

    kind: str
    say: Callable[[], str]
    truth: Truth | None
    reasons: Callable[[], Iterable[Reason]] = lambda: [Reason()]
    is_failure: bool = False
    may_loop: bool = False
    tell: Callable[[], str] = str
    formula: Formula | None = None
    instead: Callable[[], Iterable["Claim"]] = tuple
    proof: Callable[[], Iterable["Claim"]] = tuple


class Search:
    def __init__(self, check_time: Callable[[], None]) -> None:
        self.chosen: dict[Claim, Reason] = {}
        self._check_time = check_time
        self._settled: dict[Claim, Reason] = {}
        self._tried: dict[Claim, list[Reason]] = {}  # of the claims that are still open
        self._untried: dict[Claim, Iterator[Reason]] = {}
        self._queue: deque[Claim] = deque()
        self._missing: dict[Reason, int] = {}
        self._waiting: dict[Claim, list[tuple[Claim, Reason]]] = defaultdict(list)

    def justify(self, root: Claim) -> None:
        """Choose a reason for the root, and for each claim that it leads to."""
        pending = deque([root])
        while pending:
            claim = pending.popleft()
            if claim not in self.chosen:
                self.chosen[claim] = self._settle(claim)
                pending.extend(self.chosen[claim].claims)

    def _settle(self, goal: Claim) -> Reason:
        self._meet(goal)
        while goal not in self._settled:
            self._check_time()
            if self._queue:
                self._try_more(self._queue.popleft())
            elif not self._settle_unfounded():
                self._queue.extend(self._untried)
                if not self._queue:
                    self._cut()
        return self._settled[goal]

    def _meet(self, claim: Claim) -> None:
        if claim not in self._settled and claim not in self._tried:
            self._tried[claim] = []
            self._untried[claim] = _lazily(claim)
            self._queue.append(claim)

    def _try_more(self, claim: Claim) -> None:
        if claim not in self._untried:
            return
        # A failure is expensive to explain, so only one of its reasons is tried at first.
        tried = self._tried[claim]
        wanted = max(len(tried), 1 if claim.is_failure else _FIRST_REASONS)
        enough = len(tried) + wanted
        for reason in islice(self._untried[claim], wanted):
            tried.append(reason)
            missing = [c for c in dict.fromkeys(reason.claims) if c not in self._settled]
            if claim.may_loop or not missing:
                self._accept({claim: reason})
                return
            self._missing[reason] = len(missing)
            for needed in missing:
                self._waiting[needed].append((claim, reason))
                self._meet(needed)
        if len(tried) < enough:
            del self._untried[claim]

    def _accept(self, reasons: dict[Claim, Reason]) -> None:
        ready = deque(reasons.items())
        while ready:
            claim, reason = ready.popleft()
            if claim in self._settled:
                continue
            self._settled[claim] = reason
            del self._tried[claim]
            self._untried.pop(claim, None)
            for user, its_reason in self._waiting.pop(claim, ()):
                self._missing[its_reason] -= 1
                if not self._missing[its_reason]:
                    ready.append((user, its_reason))

    def _settle_unfounded(self) -> bool:
        """Settle the greatest set of failures that need only each other and what is settled."""
        failures = {claim: Reason() for claim in self._tried if claim.is_failure}
        doubtful = list(failures)
        while doubtful:
            claim = doubtful.pop()
            if claim not in failures:
                continue
            for reason in self._tried[claim]:
                if all(c in self._settled or c in failures for c in reason.claims):
                    failures[claim] = reason
                    break
            else:
                del failures[claim]
                doubtful += (user for user, _ in self._waiting.get(claim, ()))
        self._accept(failures)
        return bool(failures)

    def _cut(self) -> None:
        """Break a circle by leaving one claim unexplained, a failure if there is one."""
        open_claims = list(self._tried)[::-1]
        claim = min(
            open_claims,
            key=lambda c: (bool(self._tried[c]), c.kind == "literal" and not c.is_failure),
        )
        self._accept({claim: Reason(note=CUT_SHORT)})


def _lazily(claim: Claim) -> Iterator[Reason]:
    yield from claim.reasons()
