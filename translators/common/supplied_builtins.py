"""Built-ins that we do not know, and that the host supplies as procedures.

A call becomes an atom of a private predicate, for which a sensor or an effector is declared.
"""

import inspect
import re
from collections.abc import Sequence, Set
from itertools import takewhile

from sweethub.jobs.context import Context
from sweethub.model import Atom, Effector, Iri, Origin, Row, Sensor, Symbol, Var
from sweethub.model.names import digest, helper_name, stem
from sweethub.model.traversal import term_variables
from sweethub.model.vocabulary import RESERVED

Name = Symbol | Iri

_SUPPLIED = RESERVED + "supplied:"


def how_to_supply(name: Name) -> str:
    short = _spellings(name)[-1]
    how = f"define {short}" if short.isidentifier() else f"give PROCEDURES the key {short!r}"
    return f"{how} in a Python file, and pass --procedures FILE.py"


class SuppliedBuiltins:
    """``declarations`` collects the sensors and effectors that the calls have needed."""

    def __init__(self, context: Context) -> None:
        self._procedures = context.settings.procedures
        self.declarations: list[Sensor | Effector] = []

    def __contains__(self, name: Name) -> bool:
        return any(spelling in self._procedures for spelling in _spellings(name))

    def condition(self, name: Name, args: Row, bound: Set[Var], origin: Origin) -> Atom:
        """The procedure is given the first arguments, and finds the others.

        Its parameters say how many it is given. If they leave a choice, it gets those bound.
        """
        least, most = self._parameter_counts(name, len(args))
        known = list(takewhile(lambda arg: bound >= set(term_variables([arg])), args))
        return self.sensed(name, args, min(max(len(known), least), most, len(args)), origin)

    def sensed(self, name: Name, args: Row, inputs: int, origin: Origin) -> Atom:
        least, most = self._parameter_counts(name, len(args) + 1)
        own = self._key(name) if least == most else f"{self._key(name)}_{inputs}"
        # A sensor that needs no input gives facts, which are none of the author's.
        atom = Atom(Iri(_SUPPLIED + own), args) if inputs else _hidden(name, "value", args)
        given = tuple(place < inputs for place in range(len(args)))
        self.declarations.append(Sensor(atom.predicate, given, self._procedure(name), origin))
        return atom

    def action(self, name: Name, args: Row, origin: Origin) -> Atom:
        atom = _hidden(name, "action", args)
        self.declarations.append(Effector(atom.predicate, self._procedure(name), origin))
        return atom

    def _key(self, name: Name) -> str:
        return next(spelling for spelling in _spellings(name) if spelling in self._procedures)

    def _procedure(self, name: Name) -> Name:
        key = self._key(name)
        return name if key == _spellings(name)[0] else Symbol(key)

    def _parameter_counts(self, name: Name, arguments: int) -> tuple[int, int]:
        try:
            parameters = inspect.signature(self._procedures[self._key(name)]).parameters.values()
        except (TypeError, ValueError):  # some functions that are written in C do not tell
            return 0, arguments
        plain = [p for p in parameters if p.kind in (p.POSITIONAL_ONLY, p.POSITIONAL_OR_KEYWORD)]
        takes_more = any(p.kind is p.VAR_POSITIONAL for p in parameters)
        return sum(p.default is p.empty for p in plain), arguments if takes_more else len(plain)


def _spellings(name: Name) -> Sequence[str]:
    """The names under which it may be supplied: the whole one, and then its last part."""
    if isinstance(name, Symbol):
        return [name.name]
    return [name.text, re.split("[#/:]", name.text)[-1] or name.text]


def _hidden(name: Name, use: str, args: Row) -> Atom:
    return Atom(helper_name(stem(name), digest(f"{_spellings(name)[0]} {use}", 6)), args)
