"""A predicate that rules need has nothing, while one that is much like it has."""

import re
from collections.abc import Iterator, Sequence, Set

from sweethub.model import Atom, Feature, KnowledgeBase, Predicate, Rule, Sensor, Symbol
from sweethub.model.errors import Diagnostic
from sweethub.model.feature_detection import defined_predicates
from sweethub.model.names import helper_name
from sweethub.model.notation import predicate_text
from sweethub.model.traversal import atoms
from sweethub.model.vocabulary import OVERRIDES

_GOAL = helper_name("goal", "0")  # the command has advice of its own for a mistyped goal
_TYPED_BY_HAND = ("swsl", "silk")  # elsewhere, one name with several arities is usual
_VARYING_ARITY = (Feature.SLOTS, Feature.OPEN_ARGUMENTS)
_SHORTEST_TYPO = 5  # shorter names often differ in one letter on purpose
_MOST_COMPARED = 100  # each is compared with every unused name


def empty_predicates(
    kb: KnowledgeBase, lowered: KnowledgeBase, rules: Sequence[Rule]
) -> Iterator[Diagnostic]:
    filled = defined_predicates(lowered.statements)
    empty: dict[Predicate, Rule] = {}
    for rule in rules:
        for part in rule.body:
            for atom in (part,) if type(part) is Atom else atoms([part]):
                if atom.predicate not in filled and rule.atom.name is not _GOAL:
                    empty.setdefault(atom.predicate, rule)
    if not empty:
        return
    # Lowering may leave a predicate without rules, or bring in one that the user never wrote.
    stated = {*defined_predicates(kb.statements), *(s.predicate for s in kb.of_kind(Sensor))}
    used = {atom.name for rule in kb.rules for atom in atoms(rule.body)} - {OVERRIDES}
    missing = [p for p in empty if _is_plain(p) and p not in stated and p.name in used]
    others = sorted(filter(_is_plain, stated), key=predicate_text) if missing else []
    tables = {table.name: table for table in kb.tables}
    for predicate in missing[:_MOST_COMPARED]:
        origin = empty[predicate].origin
        is_exact = origin.source.format in _TYPED_BY_HAND and kb.features.isdisjoint(_VARYING_ARITY)
        candidates = others if is_exact else [p for p in others if p.name in tables]
        if near := _nearest(predicate, candidates, used, tables.keys()):
            message = f"{predicate_text(predicate)} is empty, but {predicate_text(near)} is not"
            if source := next((f.origin for f in kb.facts if f.predicate == near), None):
                message += f" (from {source.file}:{source.line or 1})"
            remedy = _remedy(predicate, near, near.name in tables)
            yield Diagnostic("empty-predicate", message, origin, remedy)


def _is_plain(predicate: Predicate) -> bool:
    return type(predicate.name) is Symbol and not predicate.neg


def _nearest(
    empty: Predicate, candidates: Sequence[Predicate], used: Set[object], tables: Set[object]
) -> Predicate | None:
    """Another name counts only if no rule asks for it: then it was likely meant for this one."""
    for other in candidates:
        if other.name is empty.name:
            return other
    for other in candidates:
        if other.name in used:
            continue
        if other.name in tables and _is_renamed(str(empty.name), str(other.name)):
            return other
        if other.arity == empty.arity and _is_typo(str(empty.name), str(other.name)):
            return other
    return None


def _words(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+|[^\W_A-Za-z]+", name)]


def _is_renamed(wanted: str, file: str) -> bool:
    """As ``income`` is in ``Income 2026 (final)``, ``incomes`` and ``incmoe``."""
    ours, theirs = ([word.removesuffix("s") for word in _words(name)] for name in (wanted, file))
    if not any(map(str.isdigit, ours)) or not any(map(str.isdigit, theirs)):
        ours = [word for word in ours if not word.isdigit()]
    return bool(ours) and (
        set(ours) <= set(theirs) or _differ_by_one("".join(ours), "".join(theirs))
    )


def _is_typo(wanted: str, other: str) -> bool:
    if min(len(wanted), len(other)) < _SHORTEST_TYPO:
        return False
    ours, theirs = _words(wanted), _words(other)
    # The likes of `step1` and `step2`, or `planA` and `planB`, are numbered on purpose.
    is_numbered = any(len(word) == 1 or word.isdigit() for word in set(ours) ^ set(theirs))
    return not is_numbered and _differ_by_one("".join(ours), "".join(theirs))


def _differ_by_one(a: str, b: str) -> bool:
    """By at most one letter that is missing, changed, or swapped with the next."""
    a, b = sorted((a, b), key=len)
    at = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), len(a))
    if len(a) < len(b):
        return a[at:] == b[at + 1 :]
    is_swapped = a[at : at + 2] == b[at : at + 2][::-1] and a[at + 2 :] == b[at + 2 :]
    return is_swapped or a[at + 1 :] == b[at + 1 :]


def _remedy(empty: Predicate, near: Predicate, is_table: bool) -> str:
    if not is_table:
        return f"did you mean {predicate_text(near)}?"
    if near.name is empty.name:
        return f"the table has {near.arity} columns; pick them by name: {near.name}(column -> ?X)"
    return f"a table is named after its file; rename it, or pass --table {empty.name}=FILE"
