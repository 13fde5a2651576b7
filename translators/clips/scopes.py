"""What a variable stands for at one place of a rule. In CLIPS that depends on what came before."""

from __future__ import annotations

import re
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from sweethub.model import Term, Var
from sweethub.model.names import FreshVariables

from ..common.sexpressions.forms import Invalid, Token, Unsupported


class Value(NamedTuple):
    """One field, or with ``is_multifield`` a list of them."""

    term: Term
    is_multifield: bool = False


def variable_name(token: Token) -> str:
    """``?x`` and ``$?x`` are one variable. A wildcard's name is empty."""
    return token.text.partition("?")[2]


def is_global(token: Token) -> bool:
    return token.text.partition("?")[2].startswith("*")


@dataclass
class Scope:
    fresh: FreshVariables = field(default_factory=FreshVariables)
    bound: dict[str, Value] = field(default_factory=dict)
    _chosen: dict[str, Var] = field(default_factory=dict)  # shared by the branches of an `or`
    _in_some_branches: frozenset[str] = frozenset()
    _doubtful: frozenset[str] = frozenset()

    def branch(self) -> Scope:
        return replace(self, bound=dict(self.bound))

    def inner(self) -> Scope:
        """Inside `not` or `exists`, where a new variable is not the one of that name outside."""
        doubtful = self._doubtful | (self._in_some_branches - self.bound.keys())
        return Scope(self.fresh, dict(self.bound), _doubtful=doubtful)

    def join(self, branches: list[Scope]) -> None:
        for branch in branches:
            self._in_some_branches |= branch._in_some_branches | branch.bound.keys()
        self.bound = {
            name: value
            for name, value in branches[0].bound.items()
            if all(name in branch.bound for branch in branches)
        }

    def match(self, token: Token) -> Term:
        """A variable in a pattern, which binds it if nothing has yet."""
        name = variable_name(token)
        if not name:
            return self.fresh()
        if name in self._doubtful:
            message = f"only some branches of the 'or' before it bind {token.text}"
            raise Unsupported("clips-variable", token, message, "write a rule for each branch")
        if name not in self.bound:
            if name not in self._chosen:
                self._chosen[name] = self.fresh(re.sub(r"\W", "_", name))
            self.bound[name] = Value(self._chosen[name], token.text.startswith("$"))
        return self.value(token).term

    def value(self, token: Token) -> Value:
        name = variable_name(token)
        if name not in self.bound:
            raise Invalid(token, f"{token.text} is used where nothing has bound it")
        if self.bound[name] is FACT_ADDRESS:
            message = f"{token.text} is the address of a fact, which has no meaning in logic"
            raise Unsupported("clips-fact-address", token, message)
        return self.bound[name]


FACT_ADDRESS = Value(Var("fact address"))
