"""Variables used as formulas.

A formula can only be built by a term that is written in the program. So a variable in a body asks
a helper, which has one rule for each *shape* of term that can reach the variable:
``holds(p(?X)) :- p(?X)``. A variable as a head gives one copy of its rule for each shape.
"""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from sweethub.analysis.reaching_terms import ReachingTerms, written_terms
from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Compound,
    Formula,
    Implies,
    Iri,
    KnowledgeBase,
    Mutex,
    Origin,
    Predicate,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
    encoding,
)
from sweethub.model.builtins import builtin_for
from sweethub.model.formulas import conjuncts
from sweethub.model.names import FreshVariables, digest, helper_name
from sweethub.model.notation import term_text
from sweethub.model.reification import NEG, REIFYING_FUNCTORS, RULE, reify, unreify, unreify_rules
from sweethub.model.safety import scope_variables
from sweethub.model.slots import is_slot, slot
from sweethub.model.terms import NIL, is_ground
from sweethub.model.traversal import (
    atoms,
    body_of,
    map_atoms,
    statement_variables,
    substitute_term,
    term_variables,
)
from sweethub.model.vocabulary import EQUAL

from ..heads import split_head
from ..rewriting import heads, instantiate, map_body_atoms


def lower_formula_variables(
    kb: KnowledgeBase, opaque: Callable[[Predicate], bool], context: Context
) -> KnowledgeBase:
    if any(_is_variable(head) for statement in kb.statements for head in heads(statement)):
        shapes = _Shapes(kb, opaque)
        kb = kb.with_statements(c for s in kb.statements for c in _conclude(s, shapes, context))
    if not any(_is_variable(atom) for s in kb.statements for atom in atoms(body_of(s))):
        return kb
    shapes = _Shapes(kb, opaque)
    return kb.with_statements(part for s in kb.statements for part in _ask(s, shapes))


def _is_variable(formula: Formula) -> bool:
    return isinstance(formula, Atom) and isinstance(formula.name, Var) and not formula.args


def _is_open(name: Term) -> bool:
    return isinstance(name, Var) or name is encoding.APPLY


class _Shapes:
    """Finds the shapes of the formulas that a variable can stand for."""

    def __init__(self, kb: KnowledgeBase, opaque: Callable[[Predicate], bool]) -> None:
        self._kb = kb
        defined = [f.predicate for f in kb.facts] + [rule.atom.predicate for rule in kb.rules]
        self._defined = list(dict.fromkeys(defined))
        self._names = {encoding.root_name(predicate.name) for predicate in self._defined}
        self._any_name = any(map(_is_open, self._names))
        self._flow = ReachingTerms(
            kb,
            lambda p: opaque(p) or not isinstance(p.name, Symbol | Iri) or self._may_conclude(p),
            by_position=True,
        )

    def _may_conclude(self, predicate: Predicate) -> bool:
        """Whether a rule with a variable in its predicate's place may conclude this one."""
        if not self._any_name:
            return False
        names = self._concludable_names
        return names is None or predicate.name in names or not isinstance(predicate.name, Symbol)

    @cached_property
    def _concludable_names(self) -> set[Term] | None:
        """A variable as a whole head states only written terms. None if any name is possible."""
        applied = (p.name for p in self._defined if p.arity or not isinstance(p.name, Var))
        names = {encoding.root_name(name) for name in applied if not isinstance(name, Symbol)}
        names.update(map(encoding.root_name, self.written()))
        return None if any(map(_is_open, names)) else names

    def reaching(self, statement: Statement, variable: Term, deep: bool) -> list[Term] | None:
        return self._flow.reaching([(statement, variable)], deep)

    def written(self) -> list[Term]:
        return written_terms(self._kb)

    def concluded(self) -> Iterator[Term]:
        """The shapes of all conclusions, for a variable that nothing else binds."""
        for predicate in self._defined:
            own = encoding.general_atom(predicate._replace(neg=False))
            shared = encoding.shared_atom(own) or own
            if shared.name is encoding.APPLY:
                yield reify(Atom(shared.args[0], shared.args[1:]))
            elif shared.name in encoding.MOLECULE_OF and not encoding.is_resource(own.name):
                yield reify(Atom(encoding.MOLECULE_OF[shared.name], shared.args))
            else:
                yield reify(own)

    def may_hold(self, shape: Term) -> bool:
        name = encoding.root_name(shape)
        return self._any_name or name in self._names or not isinstance(name, Symbol)


def _shapes_of(terms: Iterable[Term]) -> list[Term]:
    """The terms that are formulas, with the arguments of an atom left open."""
    found: dict[Term, None] = {}
    for term in terms:
        if isinstance(term, Compound):
            is_formula = term.functor in REIFYING_FUNCTORS or encoding.is_users_compound(term)
        else:
            is_formula = (isinstance(term, Symbol) and term is not NIL) or encoding.is_resource(
                term
            )
        if is_formula:
            found[_shape(term)] = None
    return list(found)


def _shape(term: Term) -> Term:
    atom = unreify(term)
    if not isinstance(atom, Atom) or atom.name is RULE or builtin_for(atom):
        return term
    fresh = FreshVariables(term_variables([atom.name]))
    column = encoding.NAME_COLUMN.get(encoding.PLAIN_OF.get(atom.name, atom.name))

    def opened(arg: Term) -> Term:
        if isinstance(arg, Compound) and is_slot(arg) and is_ground(arg.args[0]):
            return slot(arg.args[0], fresh("Arg"))
        return fresh("Arg")

    args = (arg if i == column else opened(arg) for i, arg in enumerate(atom.args))
    return reify(replace(atom, args=tuple(args)))


def _ask(statement: Statement, shapes: _Shapes) -> Iterator[Statement]:
    """The statement with a helper for each variable that its body asks, and the helpers' rules."""
    helpers: list[Statement] = []
    others = tuple(f for f in body_of(statement) if isinstance(f, Atom) and not _is_variable(f))

    def ask(atom: Atom) -> Atom:
        if not _is_variable(atom):
            return atom
        terms = shapes.reaching(statement, atom.name, deep=True)
        is_bound = atom.name in scope_variables(others)
        if terms is None:
            terms = [*shapes.written(), *(() if is_bound else shapes.concluded())]
        possible = [s for s in _shapes_of(terms) if shapes.may_hold(s) or _is_builtin(s)]
        truth = _Truth(possible, statement.origin, guarded=is_bound, negated=atom.neg)
        helpers.extend(truth.rules())
        if truth.needs_guard:
            helpers.append(Rule(truth.asked(reify(atom)), others, origin=statement.origin))
        return truth.holds(reify(atom))

    yield map_body_atoms(statement, ask)
    yield from helpers


def _is_builtin(shape: Term) -> bool:
    formula = unreify(shape)
    return isinstance(formula, Atom) and builtin_for(formula) is not None


def _is_endless(shape: Formula) -> bool:
    """``?A and ?B`` and ``?A :=: ?B`` have endless true instances: find only those asked for."""
    return any(_is_variable(atom) or atom.name is EQUAL for atom in atoms([shape]))


class _Truth:
    """The helper that says which formulas of some shapes are true."""

    def __init__(self, shapes: list[Term], origin: Origin, guarded: bool, negated: bool) -> None:
        formulas = [unreify(shape) for shape in shapes if encoding.root_name(shape) is not RULE]
        leaves = [atom for atom in atoms(formulas) if _is_variable(atom)]
        self._denied: list[Atom] = []  # `neg` of these is their atom again
        if negated or any(leaf.neg for leaf in leaves):
            literals = (f for f in formulas if isinstance(f, Atom) and not _is_variable(f))
            self._denied = [literal for literal in literals if literal.neg]
            formulas += [f.complement() for f in formulas if isinstance(f, Atom)]
        self._formulas = list(dict.fromkeys(f for f in formulas if not _is_variable(f)))
        self._origin = origin
        self.needs_guard = guarded and any(map(_is_endless, self._formulas))
        texts = [term_text(reify(formula)) for formula in (*self._formulas, *self._denied)]
        self._key = digest(" ".join([*texts, str(self.needs_guard)]))

    def holds(self, term: Term) -> Atom:
        return Atom(helper_name("holds", self._key), (term,))

    def asked(self, term: Term) -> Atom:
        return Atom(helper_name("asked", self._key), (term,))

    def rules(self) -> Iterator[Rule]:
        for formula in self._formulas:
            shape = reify(formula)
            leaves = [reify(atom) for atom in atoms([formula]) if _is_variable(atom)]
            guard = (self.asked(shape),) if self.needs_guard and _is_endless(formula) else ()
            body = map_atoms(formula, lambda a: self.holds(reify(a)) if _is_variable(a) else a)
            yield Rule(self.holds(shape), guard + conjuncts(body), origin=self._origin)
            for leaf in leaves if guard else ():
                yield Rule(self.asked(leaf), guard, origin=self._origin)
        for literal in self._denied:
            twice = Compound(NEG, (reify(literal),))
            guard = (self.asked(twice),) if self.needs_guard and _is_endless(literal) else ()
            yield Rule(self.holds(twice), (*guard, literal.complement()), origin=self._origin)


def _conclude(statement: Statement, shapes: _Shapes, context: Context) -> list[Statement]:
    """A statement whose head or opposer is a variable, once for each shape that it can have."""
    variable = next((head.name for head in heads(statement) if _is_variable(head)), None)
    if not isinstance(variable, Var):
        return [statement]
    terms = shapes.reaching(statement, variable, deep=False)
    copies: list[Statement] = []
    for shape in _shapes_of(shapes.written() if terms is None else terms):
        fresh = FreshVariables(statement_variables(statement))
        shape = substitute_term(shape, {v: fresh(v.name) for v in term_variables([shape])})
        stated = _stated(instantiate(statement, {variable: shape}), shape)
        if stated is None:
            message = f"?{variable.name} may be {term_text(shape)}, which a rule cannot conclude"
            remedy = "conclude only literals, conjunctions, implications and rules"
            context.lose("head-formula", message, statement.origin, remedy)
            return []
        for copy in stated:
            copies += _conclude(copy, shapes, context) if isinstance(copy, Mutex) else [copy]
    return copies


def _stated(statement: Statement, shape: Term) -> list[Statement] | None:
    """What a statement says once ``shape`` stands as its head, or None if no rule can say it."""

    def literal(atom: Atom) -> Formula:
        if atom.name != shape or atom.args:
            return atom
        return unreify(Compound(NEG, (shape,)) if atom.neg else shape)

    statement = map_body_atoms(statement, literal)
    if isinstance(statement, Mutex):
        opposers = [f for f in map(literal, statement.opposers) if isinstance(f, Atom)]
        is_whole = len(opposers) == len(statement.opposers)
        return [replace(statement, opposers=tuple(opposers))] if is_whole else []
    if not isinstance(statement, Rule):
        return [statement]
    stated = [Rule(literal(statement.atom))] if statement.atom.neg else unreify_rules(shape)
    whole = And(tuple(Implies(And(rule.body), rule.head) for rule in stated))
    rules = list(split_head(replace(statement, head=whole)))
    if all(isinstance(rule.head, Atom) and not _is_variable(rule.head) for rule in rules):
        return [*rules]
    return None
