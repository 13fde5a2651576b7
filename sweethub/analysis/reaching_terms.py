"""Which terms can reach a variable. The answers err on the side of too many."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from itertools import chain
from operator import itemgetter
from typing import TypeAlias

from sweethub.model import (
    Atom,
    Compound,
    Facts,
    KnowledgeBase,
    Predicate,
    Rule,
    Sensor,
    Statement,
    Term,
    Var,
)
from sweethub.model.terms import is_list_cell
from sweethub.model.traversal import (
    body_of,
    head_of,
    own_terms,
    subformulas,
    subterms,
    term_variables,
)
from sweethub.model.vocabulary import is_helper

_Path: TypeAlias = tuple[int, ...]  # from a term to a part of it, by the positions of arguments
_LONGEST_PATH = 3  # beyond this, any part of a term is taken to be the one


class ReachingTerms:
    """Follows a variable back through the rules to the terms that are written in the program.

    ``opaque`` says which predicates may hold more than their own rules and facts give.
    ``by_position`` tells the arguments of a term apart, which rest arguments would not allow.
    """

    def __init__(
        self, kb: KnowledgeBase, opaque: Callable[[Predicate], bool], by_position: bool = False
    ) -> None:
        self._longest_path = _LONGEST_PATH if by_position else 0
        self._opaque = opaque
        self._definitions: dict[Predicate, list[Rule | Facts | Sensor]] = defaultdict(list)
        for statement in kb.statements:
            if isinstance(statement, Rule):
                self._definitions[statement.atom.predicate].append(statement)
            elif isinstance(statement, Facts | Sensor):
                self._definitions[statement.predicate].append(statement)

    def reaching(self, uses: Iterable[tuple[Statement, Term]], deep: bool) -> list[Term] | None:
        """The written terms of which these terms' values are instances, or None if unknown.

        With ``deep``, those of the values' arguments too, at any depth.
        """
        found: dict[Term, None] = {}
        visited: set[tuple[Predicate, int, _Path, bool]] = set()
        pending: list[tuple[Statement, Term, _Path, bool]] = [(s, t, (), deep) for s, t in uses]
        while pending:
            statement, term, path, deep = pending.pop()
            for part, rest in _parts_at([term], path, deep):
                if not isinstance(part, Var):
                    found[part] = None
                    continue
                source = self._source(statement, part)
                if source is None:
                    return None
                atom, index = source
                way = _path_to(part, atom.args[index], self._longest_path - len(rest))
                further = ((), True) if way is None else (way + rest, deep)
                if (atom.predicate, index, *further) in visited:
                    continue
                visited.add((atom.predicate, index, *further))
                for definition in self._definitions.get(atom.predicate, ()):
                    if isinstance(definition, Rule):
                        pending.append((definition, definition.atom.args[index], *further))
                    elif isinstance(definition, Facts):
                        column = dict.fromkeys(map(itemgetter(index), definition.rows))
                        found.update((value, None) for value, _ in _parts_at(column, *further))
        return list(found)

    def _source(self, statement: Statement, variable: Var) -> tuple[Atom, int] | None:
        """An argument in the body that binds the variable. Any one of them limits its values."""
        for atom in body_of(statement):
            if isinstance(atom, Atom) and self._is_known(atom.predicate):
                for index, arg in enumerate(atom.args):
                    if variable in term_variables([arg]):
                        return atom, index
        return None

    def _is_known(self, predicate: Predicate) -> bool:
        definitions = self._definitions.get(predicate)
        if definitions is None:
            # An undefined helper asks another scope, which is lowered apart from this one.
            return not is_helper(predicate.name) and not self._opaque(predicate)
        return not self._opaque(predicate) and Sensor not in map(type, definitions)


def _path_to(variable: Var, pattern: Term, longest: int) -> _Path | None:
    if pattern is variable:
        return ()
    if longest and isinstance(pattern, Compound) and not is_list_cell(pattern):
        for position, arg in enumerate(pattern.args):
            if (path := _path_to(variable, arg, longest - 1)) is not None:
                return (position, *path)
    return None


def _parts_at(terms: Iterable[Term], path: _Path, deep: bool) -> Iterator[tuple[Term, _Path]]:
    """Each term's part at a path, or the variable that holds that part and the rest of the way."""
    for term in terms:
        rest = path
        while rest and isinstance(term, Compound) and rest[0] < len(term.args):
            term, rest = term.args[rest[0]], rest[1:]
        if not rest:
            yield from ((part, ()) for part in (parts_of([term]) if deep else [term]))
        elif isinstance(term, Var):
            yield term, rest


def parts_of(terms: Iterable[Term]) -> Iterator[Term]:
    """The terms and their arguments at any depth, but not their functors."""
    for term in terms:
        pending = [term]
        while pending:
            part = pending.pop()
            yield part
            if type(part) is Compound:
                pending.extend(reversed(part.args))


def written_terms(kb: KnowledgeBase) -> list[Term]:
    """Every distinct term that stands as an argument, at any depth, in the author's order."""
    found: dict[Term, None] = {}
    for statement in kb.statements:
        if isinstance(statement, Facts):
            found.update(dict.fromkeys(chain.from_iterable(statement.rows)))
        for formula in subformulas((*head_of(statement), *body_of(statement))):
            if isinstance(formula, Atom):
                found.update(dict.fromkeys(formula.args))
            else:
                found.update(dict.fromkeys(subterms(own_terms(formula))))
    found.update(dict.fromkeys(parts_of([term for term in found if type(term) is Compound])))
    return [term for term in found if type(term) is not Var]
