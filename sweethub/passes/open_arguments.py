"""Rest arguments: ``p(a, *?Rest, k -> v, **?More)`` stands for each shape of ``p`` that it fits.

A *shape* is a number of positional arguments and the names of the slots. A program uses finitely
many. ``?Rest`` is the list of the further positional arguments, and ``?More`` of the further slots.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from itertools import chain, permutations
from typing import NamedTuple

from sweethub.analysis.reaching_terms import ReachingTerms
from sweethub.jobs.context import Context
from sweethub.model import (
    And,
    Atom,
    Builtin,
    Compound,
    Exists,
    Facts,
    Feature,
    Formula,
    KnowledgeBase,
    Row,
    Statement,
    Term,
    Var,
)
from sweethub.model.builtins.comparison import UNIFY
from sweethub.model.feature_detection import statement_features
from sweethub.model.formulas import conjoin, conjuncts, disjoin
from sweethub.model.names import FreshVariables, is_anonymous
from sweethub.model.notation import term_text
from sweethub.model.slots import arrange_slots, is_slot, slot
from sweethub.model.terms import NIL, is_list_cell, make_list, split_list
from sweethub.model.traversal import (
    body_of,
    head_of,
    map_children,
    map_term,
    map_terms,
    own_terms,
    statement_variables,
    subformulas,
    subterms,
    term_variables,
    variables,
    with_body,
)
from sweethub.model.unification import unify
from sweethub.model.vocabulary import MORE_ARGUMENTS, MORE_SLOTS

from .rewriting import gathered, heads, instantiate, with_heads


class _Shape(NamedTuple):
    positions: int
    slots: Row


class _Call(NamedTuple):
    """The arguments of an atom or a compound term, by kind."""

    functor: Term
    positional: Row
    slots: tuple[Compound, ...]
    rest: Term | None
    more: Term | None

    @property
    def shape(self) -> _Shape:
        names = (s.args[0] for s in self.slots if not isinstance(s.args[0], Var))
        return _Shape(len(self.positional), tuple(names))

    @property
    def is_open(self) -> bool:
        return self.rest is not None or self.more is not None


class _Closing(NamedTuple):
    """An open term in one shape, which it has where the ``left`` terms equal the ``right``."""

    term: Compound
    left: Row
    right: Row


class _Shapes:
    """The shapes that each functor is used in."""

    def __init__(self) -> None:
        self._of: dict[Term, dict[_Shape, None]] = defaultdict(dict)
        self._open: dict[Term, dict[_Shape, None]] = defaultdict(dict)

    def __len__(self) -> int:
        return sum(map(len, self._of.values()))

    @property
    def longest(self) -> int:
        return max(s.positions + len(s.slots) for shapes in self._of.values() for s in shapes)

    def of(self, functor: Term) -> list[_Shape]:
        keys = [key for key in self._of if unify([key], [functor]) is not None]
        return list(dict.fromkeys(shape for key in keys for shape in self._of[key]))

    def note(self, statements: Iterable[Statement]) -> None:
        for call in (_call(term) for statement in statements for term in _compounds(statement)):
            shapes = self._of[call.functor]
            shapes[call.shape] = None
            if call.is_open:
                # Two open terms meet in the least shape that fits both.
                for other in self._open[call.functor]:
                    slots = sorted({*other.slots, *call.shape.slots}, key=term_text)
                    shapes[_Shape(max(other.positions, len(call.positional)), tuple(slots))] = None
                self._open[call.functor][call.shape] = None


def close_arguments(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    statements = [part for statement in kb.statements for part in _open_facts_as_rules(statement)]
    opened = [statement for statement in statements if _is_open(statement)]
    open_names = {head.name for statement in opened for head in heads(statement)}
    is_indirect = not kb.features.isdisjoint([Feature.HILOG, Feature.FRAMES, Feature.EQUALITY])
    flow = ReachingTerms(kb, lambda predicate: is_indirect or predicate.name in open_names)
    shapes = _Shapes()
    shapes.note(statements)
    # Without recursion, each rule can lengthen a shape once. Any longer one would grow for ever.
    longest = shapes.longest + sum(len(t.args) for s in opened for t in _compounds_in(head_of(s)))
    closed: dict[Statement, list[Statement] | None] = {statement: [] for statement in opened}
    known = 0
    while len(shapes) > known:
        context.check_time()
        known = len(shapes)
        for statement in [s for s, copies in closed.items() if copies is not None]:
            copies = _close(statement, shapes, flow)
            if copies and any(len(t.args) > longest for c in copies for t in _compounds(c)):
                copies = None
            shapes.note(copies or ())
            closed[statement] = copies
    for statement in (s for s, copies in closed.items() if copies is None):
        message = "the rest arguments of this head can have any length"
        remedy = "keep them as a list, by leaving out the star"
        context.lose("unbounded-arguments", message, statement.origin, remedy)
    parts = ([s] if isinstance(s, Facts) else closed.get(s, [s]) or [] for s in statements)
    return gathered(kb, chain.from_iterable(parts))


def _is_open(statement: Statement) -> bool:
    return Feature.OPEN_ARGUMENTS in statement_features(statement, frozenset())


def _open_facts_as_rules(statement: Statement) -> Iterable[Statement]:
    if isinstance(statement, Facts) and _is_open(statement):
        return statement.as_rules()
    return [statement]


def _call(term: Compound) -> _Call:
    positional, slots = [], []
    rests: dict[Term, Term] = {}
    for arg in term.args:
        if isinstance(arg, Compound) and arg.functor in (MORE_ARGUMENTS, MORE_SLOTS) and arg.args:
            rests[arg.functor] = arg.args[0]
        elif isinstance(arg, Compound) and is_slot(arg):
            slots.append(arg)
        else:
            positional.append(arg)
    rest, more = rests.get(MORE_ARGUMENTS), rests.get(MORE_SLOTS)
    return _Call(term.functor, tuple(positional), tuple(slots), rest, more)


def _compounds_in(formulas: Iterable[Formula]) -> Iterator[Compound]:
    """The compound terms of some formulas, and their atoms as compound terms."""
    for formula in subformulas(formulas):
        terms = (
            [Compound(formula.name, formula.args)]
            if isinstance(formula, Atom)
            else own_terms(formula)
        )
        yield from (t for t in subterms(terms) if isinstance(t, Compound) and not is_list_cell(t))


def _compounds(statement: Statement) -> Iterator[Compound]:
    if not isinstance(statement, Facts):
        return _compounds_in((*head_of(statement), *body_of(statement)))
    rows = [row for row in statement.rows if Compound in map(type, row)]
    plain = next((row for row in statement.rows if Compound not in map(type, row)), None)
    return _compounds_in(map(statement.predicate.atom, rows if plain is None else [plain, *rows]))


def _first_open(formulas: Iterable[Formula]) -> Compound | None:
    return next((term for term in _compounds_in(formulas) if _call(term).is_open), None)


def _closings(
    term: Compound, shapes: Iterable[_Shape], fresh: FreshVariables
) -> Iterator[_Closing]:
    call = _call(term)
    named = [s.args[0] for s in call.slots if not isinstance(s.args[0], Var)]
    unnamed = tuple(s for s in call.slots if isinstance(s.args[0], Var))
    for positions, slots in shapes:
        further = list(slots)
        for name in named:
            if name in further:
                further.remove(name)
        extra = positions - len(call.positional)
        if len(further) != len(slots) - len(named) or extra < 0 or (extra and call.rest is None):
            continue
        for chosen in permutations(further, len(unnamed)):
            more = [slot(name, fresh()) for name in further if name not in chosen]
            if more and call.more is None:
                continue
            rest = [fresh() for _ in range(extra)]
            given = [s for s in call.slots if s not in unnamed]
            given += [slot(name, s.args[1]) for name, s in zip(chosen, unnamed, strict=True)]
            pairs = [(call.rest, make_list(rest)), (call.more, make_list(more))]
            pairs += zip((s.args[0] for s in unnamed), chosen, strict=True)
            kept = [(left, right) for left, right in pairs if left is not None]
            args = arrange_slots([*call.positional, *rest, *given, *more])
            yield _Closing(Compound(call.functor, args), *zip(*kept, strict=True))


def _replaced(formula: Formula, old: Compound, new: Compound) -> Formula:
    if isinstance(formula, Atom) and Compound(formula.name, formula.args) is old:
        return Atom(new.functor, new.args, formula.neg)
    return map_terms(formula, lambda term: map_term(term, lambda t: new if t is old else t))


def _close(statement: Statement, shapes: _Shapes, flow: ReachingTerms) -> list[Statement] | None:
    """The statement for each shape of its head, or None if those are not known."""
    fresh = FreshVariables(statement_variables(statement))
    head = _first_open(head_of(statement))
    if head is None:
        unused = _wildcards(statement)
        body = _close_formula(And(body_of(statement)), shapes, fresh, unused)
        return [with_body(statement, conjuncts(body))]
    # A rest that the head takes from the body's own rest is known once the body has one shape.
    term = _giving_rest(head, statement) or head
    candidates = (
        shapes.of(term.functor) if term is not head else _of_head(head, statement, shapes, flow)
    )
    if candidates is None:
        return None
    copies: list[Statement] = []
    for closing in _closings(term, candidates, fresh):
        bindings = unify(closing.left, closing.right)
        if bindings is not None:
            closed = _close(
                instantiate(_with(statement, term, closing.term), bindings), shapes, flow
            )
            if closed is None:
                return None
            copies += closed
    return copies


def _with(statement: Statement, old: Compound, new: Compound) -> Statement:
    new_heads = (_replaced(head, old, new) for head in heads(statement))
    statement = with_heads(statement, (head for head in new_heads if isinstance(head, Atom)))
    return with_body(statement, tuple(_replaced(f, old, new) for f in body_of(statement)))


def _rest_variables(term: Compound) -> set[Var]:
    call = _call(term)
    return {rest for rest in (call.rest, call.more) if isinstance(rest, Var)}


def _giving_rest(head: Compound, statement: Statement) -> Compound | None:
    conditions = (formula for formula in body_of(statement) if isinstance(formula, Atom))
    wanted = _rest_variables(head)
    return next((t for t in _compounds_in(conditions) if wanted & _rest_variables(t)), None)


def _of_head(
    head: Compound, statement: Statement, shapes: _Shapes, flow: ReachingTerms
) -> list[_Shape] | None:
    """The shapes of an open head: those that its lists give it, or else all that are in use."""
    call = _call(head)
    in_body = set(variables(body_of(statement)))
    lists: list[list[list[Term]]] = []
    for rest in (call.rest, call.more):
        if isinstance(rest, Var) and rest not in in_body:
            return shapes.of(head.functor)
        found = [NIL] if rest is None else flow.reaching([(statement, rest)], deep=False)
        split = [split_list(term) for term in found or ()]
        if found is None or any(isinstance(tail, Var) for _, tail in split):
            return None
        lists.append([items for items, tail in split if tail is NIL])
    whole = (
        Compound(head.functor, arrange_slots([*call.positional, *rest, *call.slots, *more]))
        for rest in lists[0]
        for more in lists[1]
    )
    return list(dict.fromkeys(_call(term).shape for term in whole))


def _wildcards(statement: Statement) -> set[Var]:
    """The anonymous variables that occur once. A reader may also use such a name to join."""
    formulas = subformulas((*head_of(statement), *body_of(statement)))
    uses = Counter(subterms(term for formula in formulas for term in own_terms(formula)))
    return {v for v in uses if isinstance(v, Var) and is_anonymous(v) and uses[v] == 1}


def _close_formula(
    formula: Formula, shapes: _Shapes, fresh: FreshVariables, unused: set[Var]
) -> Formula:
    if not isinstance(formula, Atom | Builtin):
        return map_children(formula, lambda child: _close_formula(child, shapes, fresh, unused))
    term = _first_open([formula])
    if term is None:
        return formula
    alternatives = []
    for closing in _closings(term, shapes.of(term.functor), fresh):
        equations = (
            Builtin(UNIFY, (left, right))
            for left, right in zip(closing.left, closing.right, strict=True)
            if left not in unused
        )
        inner = _close_formula(_replaced(formula, term, closing.term), shapes, fresh, unused)
        new = tuple(term_variables(closing.right))
        whole = conjoin([inner, *equations])
        alternatives.append(Exists(new, whole) if new else whole)
    return disjoin(alternatives)
