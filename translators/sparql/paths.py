"""Triple patterns and property paths as conditions."""

import re
from collections.abc import Callable

from sweethub.model import Atom, Formula, Iri, Origin, Rule, Term, Var
from sweethub.model.builtins.evaluation import test
from sweethub.model.formulas import conjuncts
from sweethub.model.names import digest, helper_name, stem

from ..common.rdf.triples import triple_atom
from ..common.triple_rules.vocabulary import every, some
from .syntax import ARGUMENT, ATOM_OF, Path, Pattern


class Paths:
    """``rules`` collects the definitions of the closures that the paths have needed."""

    def __init__(self, fresh: Callable[[str], Var], origin: Origin) -> None:
        self._fresh, self._origin = fresh, origin
        self.rules: list[Rule] = []

    def patterns(self, patterns: list[Pattern]) -> list[Formula]:
        """One formula each, but one atom for all the triples of a node that encodes an atom."""
        arguments: dict[Term, dict[int, Term]] = {
            p.subject: {} for p in patterns if p.path is ATOM_OF
        }
        others = []
        for pattern in patterns:
            if pattern.subject in arguments and (place := _place(pattern.path)):
                arguments[pattern.subject][place] = pattern.value
            else:
                others.append(pattern)
        return [
            Atom(value, tuple(arg for _, arg in sorted(arguments[subject].items())))
            if path is ATOM_OF
            else self.linked(subject, path, value)
            for subject, path, value in others
        ]

    def linked(self, start: Term, path: Path | Term, end: Term) -> Formula:
        if not isinstance(path, Path):
            return triple_atom(start, path, end)
        parts = path.parts
        match path.operator:
            case "^":
                return self.linked(end, parts[0], start)
            case "|":
                return some(*(self.linked(start, part, end) for part in parts))
            case "/":
                stops = [start, *(self._fresh("_n") for _ in parts[1:]), end]
                return every(*map(self.linked, stops, parts, stops[1:]))
            case "!":
                link = self._fresh("_p")
                others = (test("different", link, p) for p in parts if not isinstance(p, Path))
                return every(triple_atom(start, link, end), *others)
            case "?":
                return some(test("identical", start, end), self.linked(start, parts[0], end))
            case "*":
                return some(test("identical", start, end), self._closure(start, parts[0], end))
        return self._closure(start, parts[0], end)

    def _closure(self, start: Term, step: Path | Term, end: Term) -> Formula:
        name = helper_name("path" if isinstance(step, Path) else stem(step), digest(repr(step)))
        first, middle, last = Var("From"), Var("Via"), Var("To")
        head = Atom(name, (first, last))
        if all(rule.head != head for rule in self.rules):
            one_step = self.linked(first, step, last)
            one_more = every(Atom(name, (first, middle)), self.linked(middle, step, last))
            self.rules += [
                Rule(head, conjuncts(b), origin=self._origin) for b in (one_step, one_more)
            ]
        return Atom(name, (start, end))


def _place(path: Path | Term) -> int | None:
    digits = path.text.removeprefix(ARGUMENT) if isinstance(path, Iri) else ""
    return int(digits) if re.fullmatch(r"[0-9]{1,9}", digits) else None
