"""Writing SPINdle's own syntax, which has neither variables nor quotes."""

import re
from collections.abc import Iterator
from itertools import chain

from sweethub.jobs.context import Context
from sweethub.model import Atom, Formula, Iri, KnowledgeBase, Origin, Symbol, Term, Var
from sweethub.model.notation import term_text
from sweethub.model.vocabulary import AUX, PLAIN, is_helper

from ..common.plain_names import PlainNames
from .grounding import grounded
from .spindle import WORD
from .standardising import NamedRule, standardise, theory_text

_UNBOUND = "a variable that no condition of its rule binds"


class _UnwritableError(Exception):
    """The message says what SPINdle's syntax lacks."""


def write(kb: KnowledgeBase, context: Context) -> Iterator[str]:
    theory = standardise(kb, frozenset({"set"}), "spindle", context, grounded)
    names = PlainNames(theory.kb, context)
    printer = _Printer(names, context)
    heads: dict[str, Atom] = {}
    lines: list[tuple[Origin, str]] = []
    for rule in theory.rules:
        try:
            lines.append((rule.origin, printer.rule(rule)))
            heads[rule.name] = rule.head
        except _UnwritableError as error:
            message = f"SPINdle's own syntax cannot hold {error}"
            context.lose("unsupported-spindle", message, rule.origin, "write spl or defeasible")
    # SPINdle rejects superiority between rules that do not conflict.
    for superior, inferior, origin in theory.superiority:
        if inferior in heads and heads.get(superior) == heads[inferior].complement():
            lines.append((origin, f"{superior} > {inferior}"))
    return chain(theory_text(theory.kb, lines, "#"), [names.comment("#")])


class _Printer:
    def __init__(self, names: PlainNames, context: Context) -> None:
        self._names, self._context = names, context
        self._origin: Origin | None = None
        self._has_told = False

    def rule(self, rule: NamedRule) -> str:
        self._origin = rule.origin
        if not rule.name:
            return ">> " + self._literal(rule.head)
        conditions = ", ".join(map(self._literal, rule.body)) + " " * bool(rule.body)
        return f"{rule.name}: {conditions}{rule.strength.value} {self._literal(rule.head)}"

    def _literal(self, atom: Formula) -> str:
        if not isinstance(atom, Atom):
            raise _UnwritableError(_UNBOUND)
        if atom.args == (Symbol("X"),):
            raise _UnwritableError("the lone argument X, which it takes for none")
        args = f"({','.join(map(_word, atom.args))})" if atom.args else ""
        return "-" * atom.neg + self._predicate(atom.name) + args

    def _predicate(self, name: Term) -> str:
        """A helper cannot be hidden here, so it gets a plain name."""
        if not (isinstance(name, Iri) and is_helper(name)):
            return _word(name)
        if not self._has_told:
            self._has_told = True
            named = "listed at the end" if self._names.is_wanted else "named aux_..."
            message = f"helper literals, {named}, will show among SPINdle's conclusions"
            self._context.warn("private-name", message, self._origin)
        if self._names.is_wanted:
            return _word(self._names(name))
        return "aux_" + re.sub(r"\W", "_", name.text.removeprefix(AUX))


def _word(term: Term) -> str:
    if isinstance(term, Var):
        raise _UnwritableError(_UNBOUND)
    if isinstance(term, int):
        return term_text(term)
    if isinstance(term, Symbol) and re.fullmatch(WORD, term.name) and not term.name[0].isdigit():
        return term.name
    if isinstance(term, Iri) and term.text.startswith(PLAIN):
        raise _UnwritableError("frames, equality or variable predicates")
    raise _UnwritableError(f"the term {term_text(term)}")
