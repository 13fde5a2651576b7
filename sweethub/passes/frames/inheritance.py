"""Nonmonotonic inheritance of values and Boolean methods, after Yang and Kifer.

A class that *states* a method is a source of it for its members and subclasses. Sources that lie
above another are overridden. An heir gets the values of the one source that is left, unless it
states the method itself; if several are left, they cancel.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace

from sweethub.analysis.reaching_terms import written_terms
from sweethub.model import (
    Atom,
    Body,
    Builtin,
    Facts,
    Feature,
    KnowledgeBase,
    Naf,
    Origin,
    Row,
    Rule,
    Statement,
    Term,
    Var,
    encoding,
)
from sweethub.model import vocabulary as names
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.names import FreshVariables, digest, helper_name, stem
from sweethub.model.notation import term_text
from sweethub.model.records import record
from sweethub.model.traversal import statement_variables, substitute_term, term_variables
from sweethub.model.unification import unify

from ..background_rules import background_origin
from ..rewriting import head_atoms, heads, instantiate, instantiate_atom, move_facts, with_heads
from ..strictness import may_be_strict, strictly
from .classes import member, subclass
from .molecules import ANY_METHOD, as_molecule, methods_of

_INHERITED_AS = {names.INHERITABLE_VALUE: names.VALUE, names.INHERITABLE_FLAG: names.FLAG}
_HEIR, _CLASS, _OTHER, _VALUE = map(Var, ("Heir", "Class", "Other", "Value"))


@record()
class _Method:
    """One method pattern in one kind of molecule, such as ``*->``."""

    kind: Term
    pattern: Term

    @property
    def value(self) -> Row:
        """The arguments that follow the method: none for a Boolean one."""
        return (_VALUE,) * (names.MOLECULE_ARITIES[self.kind] - 2)

    def molecule(self, owner: Term) -> Atom:
        return Atom(self.kind, (owner, self.pattern, *self.value))

    def helper(self, role: str, owner: Term, *more: Term) -> Atom:
        key = digest(f"{term_text(self.kind)} {term_text(self.pattern)}")
        name = helper_name(role, stem(self.pattern), key)
        return Atom(name, (owner, *term_variables([self.pattern]), *more))

    def stated(self, owner: Term) -> Atom:
        return self.helper("stated", owner, *self.value)


def inheritance_rules(kb: KnowledgeBase, settled: Sequence[Statement]) -> Iterator[Statement]:
    """``settled`` are the statements of ``kb``, with each closed molecule in its own table."""
    for heirs, of_member in _heirs(kb, settled):
        yield from heirs.stated
        yield from heirs.rules(heirs.method, subclass)
        yield from heirs.rules(of_member, member)


def strict_inheritance_rules(kb: KnowledgeBase, settled: Sequence[Statement]) -> Iterator[Rule]:
    for heirs, of_member in _heirs(kb, settled):
        yield from heirs.strict_rules(heirs.method, subclass)
        yield from heirs.strict_rules(of_member, member)


def _heirs(kb: KnowledgeBase, settled: Sequence[Statement]) -> Iterator[tuple["_Heirs", _Method]]:
    """For each inheritable method, the writer of its rules, and the method as members have it."""
    has_equality = Feature.EQUALITY in kb.features
    for inheritable, inherited in _INHERITED_AS.items():
        methods = methods_of(kb.statements, inheritable)
        if methods and has_equality and _may_be_equated(methods, kb.with_statements(settled)):
            methods = {ANY_METHOD: next(iter(methods.values()))}
        for pattern, origin in methods.items():
            of_class, of_member = _Method(inheritable, pattern), _Method(inherited, pattern)
            stated = [copy for m in (of_class, of_member) for copy in _as_stated(settled, m)]
            law = background_origin(origin, "inheritance")
            yield _Heirs(of_class, stated, has_equality, law), of_member


def _may_be_equated(methods: Iterable[Term], settled: KnowledgeBase) -> bool:
    """Whether a method is also an argument. Then it may override another under that one's name."""
    arguments = set(map(encoding.root_name, written_terms(settled)))
    return not arguments.isdisjoint(map(encoding.root_name, methods))


def _as_stated(statements: Sequence[Statement], method: _Method) -> Iterator[Statement]:
    """A copy of what is said about a method, in a table that inheritance does not add to.

    Labels, ``neg`` and mutexes are copied too, so a value that is defeated overrides nothing.
    """
    for statement in statements:
        if isinstance(statement, Facts):
            yield from _facts_as_stated(statement, method)
        elif heads(statement) and (copy := _heads_as_stated(statement, method)):
            yield copy


def _facts_as_stated(facts: Facts, method: _Method) -> Iterator[Statement]:
    general = encoding.general_atom(facts.predicate)
    if general.name in encoding.NAME_COLUMN and not isinstance(method.pattern, Var):
        # Such a table mixes methods that have no table of their own, such as strings.
        yield from _as_stated(list(facts.as_rules()), method)
    elif isinstance(copy := _heads_as_stated(Rule(general), method), Rule):
        yield move_facts(facts, general.args, copy.atom)


def _heads_as_stated(statement: Statement, method: _Method) -> Statement | None:
    for index in range(len(heads(statement))):
        head = as_molecule(heads(statement)[index])
        if head.name is not method.kind:
            return None
        fresh = FreshVariables(statement_variables(statement))
        wanted = method.molecule(_HEIR)
        apart = {variable: fresh(variable.name) for variable in term_variables(wanted.args)}
        bindings = unify([substitute_term(arg, apart) for arg in wanted.args], head.args)
        if bindings is None:
            return None
        new = list(heads(statement))
        new[index] = replace(instantiate_atom(method.stated(_HEIR), apart), neg=head.neg)
        statement = instantiate(with_heads(statement, new), bindings)
    return statement


@record()
class _Heirs:
    """Writes the rules that hand one inheritable method down."""

    method: _Method
    stated: Sequence[Statement]
    has_equality: bool
    origin: Origin

    def rules(self, heir: _Method, below: Callable[[Term, Term], Atom]) -> Iterator[Rule]:
        """``below`` relates an heir to its classes, and ``heir`` is what it inherits."""
        offer = self.method.stated(_CLASS)
        source, other_source = (heir.helper("source", _HEIR, c) for c in (_CLASS, _OTHER))
        nearest, other_nearest = (heir.helper("nearest", _HEIR, c) for c in (_CLASS, _OTHER))
        overridden = heir.helper("overridden", _HEIR, _CLASS)
        blocked = heir.helper("blocked", _HEIR)
        two = self._different(_CLASS, _OTHER)
        conditions: Body = (nearest, offer, Naf(blocked))
        definitions: list[tuple[Atom, Body]] = [
            (source, (below(_HEIR, _CLASS), offer)),
            (overridden, (source, other_source, subclass(_OTHER, _CLASS), *two)),
            (nearest, (source, Naf(overridden))),
            (blocked, (nearest, other_nearest, *two)),
            (blocked, (source, heir.stated(_HEIR))),
        ]
        if self._denies(heir):
            conditions += (Naf(heir.stated(_HEIR).complement()),)
        if self._denies(self.method):
            denied = heir.helper("denied", _HEIR, _CLASS, *heir.value)
            denial = (below(_HEIR, _OTHER), self.method.stated(_OTHER).complement())
            stands: Body = (Naf(subclass(_CLASS, _OTHER)),)
            if any(map(may_be_strict, self.stated)):
                stands += (Naf(self.method.helper("firm", _OTHER, *heir.value)),)
            definitions.append((denied, (source, *denial, *stands)))
            conditions += (Naf(denied),)
        for head, body in [*definitions, (heir.molecule(_HEIR), conditions)]:
            yield Rule(head, body, origin=self.origin)

    def strict_rules(self, heir: _Method, below: Callable[[Term, Term], Atom]) -> Iterator[Rule]:
        """A strict heir of a strict value is still overridden, but only a strict denial counts."""
        denied = heir.helper("barred", _HEIR, _CLASS, *heir.value)
        denial = (
            heir.helper("source", _HEIR, _CLASS),
            below(_HEIR, _OTHER),
            strictly(self.method.molecule(_OTHER).complement()),
            Naf(subclass(_CLASS, _OTHER)),
        )
        yield Rule(denied, denial, origin=self.origin)
        conditions: Body = (
            heir.helper("nearest", _HEIR, _CLASS),
            strictly(below(_HEIR, _CLASS)),
            strictly(self.method.molecule(_CLASS)),
            Naf(heir.helper("blocked", _HEIR)),
            Naf(strictly(heir.molecule(_HEIR).complement())),
            Naf(denied),
        )
        inherited = heir.helper("firm", _HEIR, *heir.value)
        yield Rule(inherited, conditions, origin=self.origin)
        yield Rule(heir.molecule(_HEIR), (inherited,), names.STRICT, origin=self.origin)

    def _different(self, one: Term, other: Term) -> Body:
        if self.has_equality:
            return (Naf(Atom(names.EQUAL, (one, other))),)
        return (Builtin(DIFFERENT, (one, other)),)

    def _denies(self, method: _Method) -> bool:
        denial = method.stated(_HEIR).complement().predicate
        return any(head.predicate == denial for s in self.stated for head in head_atoms(s))
