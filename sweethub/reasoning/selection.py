"""Which predicates `run` shows: those that the user names, or that the files ask for, or all."""

import re
from collections.abc import Iterable, Set

from sweethub.jobs.context import Context
from sweethub.model import Atom, Effector, Iri, KnowledgeBase, Predicate, Symbol, Term
from sweethub.model.errors import Diagnostic, InputError
from sweethub.model.misspellings import nearest
from sweethub.model.names import stem, unnegated_name
from sweethub.model.notation import Printer
from sweethub.model.records import record
from sweethub.model.vocabulary import SHOW, is_reserved
from sweethub.reading.loading import parse_goal

from .presentation import is_visible, may_show

_LIKENESS = 0.6  # low, since a name that matches nothing is sure to be wrong


@record()
class _Pattern:
    name: Term
    arity: int | None = None
    neg: bool | None = None
    local: bool = False  # a bare name also stands for the IRIs that end in it

    def matches(self, predicate: Predicate) -> bool:
        if self.arity not in (None, predicate.arity) or self.neg not in (None, predicate.neg):
            return False
        name = predicate.name
        if self.local and isinstance(name, Iri) and isinstance(self.name, Symbol):
            return re.split(r"[#/:]", name.text)[-1] == self.name.name
        return name == self.name


class Selection:
    def __init__(
        self,
        kb: KnowledgeBase,
        names: Iterable[str],
        context: Context,
        written: Set[Predicate] = frozenset(),
    ) -> None:
        """The ``written`` predicates are computed for their files, even if they are not shown."""
        self._written = written
        self._prefixes = kb.prefixes
        self._named = {name: _parsed(name, kb, context) for name in names}
        self._patterns = list(self._named.values()) or _declared(kb)
        self.left_out: Set[Predicate] = frozenset()
        self._printed = {e.predicate for e in kb.of_kind(Effector) if e.prints}

    def leave_out(self, predicates: Set[Predicate]) -> None:
        """Show these only if they are asked for."""
        self.left_out = frozenset() if self._patterns else predicates

    @property
    def is_by_name(self) -> bool:
        """Whether the user has named the predicates, for this run."""
        return bool(self._named)

    def shows(self, predicate: Predicate) -> bool:
        """Whether to show a predicate that is in the user's terms."""
        if predicate in self.left_out or (predicate in self._printed and not self._named):
            return False
        return not self._patterns or any(p.matches(predicate) for p in self._patterns)

    def may_show(self, lowered: Predicate) -> bool:
        """Whether a predicate of the lowered program can hold anything to show."""
        if not is_visible(lowered):
            return False
        name = unnegated_name(lowered.name)
        shown = lowered if name is None else Predicate(name, lowered.arity, neg=True)
        if not is_reserved(shown.name):
            return shown in self._written or self.shows(shown)
        if any(may_show(lowered, predicate.name) for predicate in self._written):
            return True
        return not self._patterns or any(
            p.local or may_show(lowered, p.name) for p in self._patterns
        )

    def unmatched(self, predicates: Iterable[Predicate]) -> dict[str, str]:
        """The names given that stand for none of these predicates, each with a remedy or ""."""
        known = list(dict.fromkeys(predicates))
        missed = {text: p for text, p in self._named.items() if not any(map(p.matches, known))}
        return {text: self._remedy(pattern, known) for text, pattern in missed.items()}

    def _remedy(self, pattern: _Pattern, known: list[Predicate]) -> str:
        own = [p for p in known if isinstance(p.name, Symbol | Iri) and not is_reserved(p.name)]
        word = nearest(stem(pattern.name), [stem(p.name) for p in own], _LIKENESS)
        alike = [p for p in own if stem(p.name) == word]
        if not alike:
            return ""
        meant = min(alike, key=lambda p: (p.neg != bool(pattern.neg), p.arity))
        return f"did you mean {Printer(self._prefixes).predicate(meant)}?"


def _parsed(text: str, kb: KnowledgeBase, context: Context) -> _Pattern:
    name, arity = text.strip(), None
    if counted := re.fullmatch(r"(.+)/([0-9]{1,6})", name):
        name, arity = counted[1], int(counted[2])
    if "://" in name and '"' not in name:
        return _Pattern(Iri(name), arity)
    atom, *others = parse_goal(name, kb, context).body or (None,)
    if others or not isinstance(atom, Atom) or atom.args:
        message = f"{text!r} does not name a predicate"
        raise InputError(Diagnostic("bad-option", message, remedy="write p, p/2 or 'neg p'"))
    if positive := unnegated_name(atom.name):  # as a compiled program spells it
        return _Pattern(positive, arity, neg=True)
    return _Pattern(atom.name, arity, atom.neg or None, local=True)


def _declared(kb: KnowledgeBase) -> list[_Pattern]:
    rows = [row for facts in kb.facts if facts.predicate == (SHOW, 2, False) for row in facts.rows]
    outputs = [_Pattern(*output.predicate) for output in kb.outputs]
    return outputs + [
        _Pattern(unnegated_name(name) or name, arity, unnegated_name(name) is not None)
        for name, arity in rows
        if isinstance(arity, int)
    ]
