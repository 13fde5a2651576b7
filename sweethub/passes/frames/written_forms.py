"""Noting how the author wrote each triple, so that conclusions are shown the same way."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from sweethub.model import Atom, Facts, KnowledgeBase, Row, Rule, Statement, Term, Var, encoding
from sweethub.model import vocabulary as names

from ..predicate_encoding import Web
from ..predicate_encoding.scheme import as_triple
from ..rewriting import move_facts
from .molecules import SCHEME

_FORM_OF_KIND: dict[Term, Term] = {
    names.VALUE: encoding.AS_FRAME,
    names.INHERITABLE_VALUE: encoding.AS_FRAME,
    names.MEMBER: encoding.AS_MEMBER,
    names.RDF_TYPE: encoding.AS_PAIR,
}


class _Written(NamedTuple):
    """A rule's head or a table of facts that states triples."""

    triple: Atom
    form: Term
    statement: Statement
    columns: Row

    @property
    def key(self) -> tuple[Term, int]:
        """The property or class, and its arity as an atom."""
        _, verb, value = self.triple.args
        return (value, 1) if verb is names.RDF_TYPE else (verb, 2)


def form_facts(kb: KnowledgeBase, web: Web) -> Iterator[Statement]:
    # Rules come first: they decide the form of all that is derived.
    stating: list[Rule | Facts] = [*kb.rules, *kb.facts]
    written = [found for statement in stating for found in _written(statement)]
    if all(w.form is encoding.AS_ATOM for w in written):
        return
    if not any(encoding.is_resource(w.key[0]) for w in written) and not web.resources:
        return
    origin = written[0].statement.origin
    usual = {arity: _usual_form(written, arity) for arity in (1, 2)}
    of_name: dict[tuple[Term, int], Term] = {}
    for w in written:
        if encoding.is_resource(w.key[0]):
            form = of_name.setdefault(w.key, w.form)
            if form is not w.form and isinstance(w.statement, Facts) and _is_value(w.statement):
                exception = Atom(encoding.FORM_OF_FACT, (*w.triple.args, w.form))
                yield move_facts(replace(w.statement, label=None), w.columns, exception)
    for arity, form in usual.items():
        if form is not encoding.AS_ATOM:
            yield Rule(Atom(encoding.FORM_OF_REST, (arity, form)), origin=origin)
    for (name, arity), form in of_name.items():
        if form is not usual[arity] or name is encoding.SAME_AS:
            yield Rule(Atom(encoding.FORM_OF_NAME, (name, arity, form)), origin=origin)


def _is_value(facts: Facts) -> bool:
    return facts.predicate.name is not names.INHERITABLE_VALUE


def _usual_form(written: list[_Written], arity: int) -> Term:
    """The form for a name that only a variable has given, or that inheritance has."""
    named = [w for w in written if encoding.is_resource(w.key[0])]
    if any(w.form is encoding.AS_ATOM for w in named):
        return encoding.AS_ATOM
    for evidence in (named, written):
        if counts := Counter(w.form for w in evidence if w.key[1] == arity):
            return counts.most_common(1)[0][0]
    return encoding.AS_MEMBER if arity == 1 else encoding.AS_FRAME


def _written(statement: Rule | Facts) -> Iterator[_Written]:
    parts: list[tuple[Atom, Statement]]
    if isinstance(statement, Rule):
        parts = [(statement.atom, statement)]
    else:
        general = encoding.general_atom(statement.predicate)
        is_molecule = SCHEME.as_shared(general) is not None
        groups = SCHEME.facts_by_name(statement) if is_molecule else [(general.args, statement)]
        parts = [(statement.predicate.atom(columns), facts) for columns, facts in groups]
    for atom, part in parts:
        if triple := _as_triple(atom):
            yield _Written(triple, _FORM_OF_KIND.get(atom.name, encoding.AS_ATOM), part, atom.args)


def _as_triple(atom: Atom) -> Atom | None:
    if atom.name is names.INHERITABLE_VALUE:
        atom = Atom(names.VALUE, atom.args)
    shared = SCHEME.as_shared(atom) or encoding.shared_atom(atom)
    if shared is None or (atom.name not in _FORM_OF_KIND and not encoding.is_resource(atom.name)):
        return None
    if shared.name is encoding.MEMBER and isinstance(shared.args[1], Var):
        return as_triple(shared)
    if shared.name is not encoding.VALUE:
        return None
    verb = shared.args[1]
    return shared if isinstance(verb, Var) or encoding.is_resource(verb) else None
