"""Finding the positional variables that could match a named argument, which is held as a term."""

from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import chain

from . import encoding
from .builtins.comparison import UNIFY
from .formulas import Atom, Builtin, Expression, Formula, Naf
from .safety import scope_variables
from .slots import is_slot, slot
from .statements import Facts, Rule, Statement
from .stored import is_known_flat
from .terms import Compound, Iri, Row, Term, Var, is_ground
from .traversal import atoms, body_of, head_of, own_terms, subformulas, subterms
from .vocabulary import AUX, EQUAL, LANG, is_reserved, is_skolem

# A name, its number of arguments, and a position among them.
Place = tuple[Term, int, int]

_SOME_NAME = Var("Name")  # stands in a place whose name has variables
_EVERY_NAME = Var("Names")  # stands in each place once more, for such a name to find it
# The helpers in whose rules the conditions are still the author's own.
_AUTHORS_HELPERS = (
    *(AUX + role for role in ("goal", "watch_constraint", "clause")),
    encoding.SCOPED_PREFIX,
)


def named_places(statements: Sequence[Statement]) -> set[Place]:
    """Where the statements have named arguments."""
    places: set[Place] = set()
    for name, args in chain.from_iterable(map(_applications_in, statements)):
        for index in (index for index, arg in enumerate(args) if is_slot(arg)):
            places.add((name if is_ground(name) else _SOME_NAME, len(args), index))
            places.add((_EVERY_NAME, len(args), index))
    equatable = _equatable_names(statements) if places else set()
    return places | {(_SOME_NAME, n, index) for name, n, index in places if name in equatable}


def _equatable_names(statements: Sequence[Statement]) -> set[Term]:
    """Under equality, a name that is also an argument may share its statements with any other."""
    tables = [s for s in statements if isinstance(s, Facts)]
    literals = list(atoms(part for s in statements for part in (*head_of(s), *body_of(s))))
    names = {*(table.predicate.name for table in tables), *(atom.name for atom in literals)}
    if names.isdisjoint((EQUAL, encoding.SAME_AS)):
        return set()
    rows = chain((atom.args for atom in literals), *(table.rows for table in tables))
    return set(chain.from_iterable(rows))


def has_mixed_arguments(statements: Sequence[Statement], named: Set[Place] | None = None) -> bool:
    """Whether a variable stands, without a guard, in one of the places that are ``named``."""
    suspects = [s for s in statements if any(_positional_variables(s))]
    if suspects and named is None:
        named = named_places(statements)
    return any(exposed_variables(statement, named or set()) for statement in suspects)


def exposed_variables(statement: Statement, named: Set[Place]) -> set[Var]:
    """The variables of a statement that still need a `guard`."""
    if not is_authors(statement):
        return set()
    conditions = list(subformulas(body_of(statement)))
    literals = (part for part in conditions if isinstance(part, Atom | Builtin))
    exposed = {variable for literal in literals for variable in variables_at(literal, named)}
    exposed.update(head_variables_at(statement, named))
    return exposed.difference(map(guarded_variable, conditions))


def head_variables_at(statement: Statement, named: Set[Place]) -> Iterator[Var]:
    """What a rule's body binds is left out, since it has passed the body's guards."""
    bound = scope_variables(statement.body) if isinstance(statement, Rule) else []
    for head in head_of(statement):
        found = variables_at(head, named) if isinstance(head, Atom) else ()
        yield from (variable for variable in found if variable not in bound)


def variables_at(formula: Formula, named: Set[Place]) -> Iterator[Var]:
    """The variables that stand directly in a formula, in places where others name the argument."""
    for name, args in _applications([formula], deep=False):
        keys = (name, _SOME_NAME) if is_ground(name) else (_EVERY_NAME,)
        for index, arg in enumerate(args):
            if isinstance(arg, Var) and any((key, len(args), index) in named for key in keys):
                yield arg


def guard(variable: Var, name: Var, value: Var) -> Formula:
    """The condition that a variable holds no named argument. The other two must be new."""
    return Naf(Builtin(UNIFY, (variable, slot(name, value))))


def guarded_variable(formula: Formula) -> Expression | None:
    """What a `guard` tests; None for any other formula."""
    match formula:
        case Naf(Builtin(relation, (variable, Compound() as named))) if relation is UNIFY:
            return variable if is_slot(named) else None
    return None


def is_authors(statement: Statement) -> bool:
    """A rule that a pass made hands whole arguments on, named or not, and means to."""
    names = (atom.name for atom in atoms((*head_of(statement), *body_of(statement))))
    ours = (n for n in names if isinstance(n, Iri) and is_reserved(n) and not is_skolem(n))
    return all(name.text.startswith((LANG, *_AUTHORS_HELPERS)) for name in ours)


def _positional_variables(statement: Statement) -> Iterator[Var]:
    uses = _applications((*head_of(statement), *body_of(statement)))
    return (arg for _, args in uses for arg in args if isinstance(arg, Var))


def _applications_in(statement: Statement) -> Iterator[tuple[Term, Row]]:
    if not isinstance(statement, Facts):
        return _applications((*head_of(statement), *body_of(statement)))
    rows = () if is_known_flat(statement.rows) else statement.rows
    # A table of dates has many compound terms, but none of them is or holds a named argument.
    values = set(chain.from_iterable(row for row in rows if Compound in map(type, row)))
    nested = {v for v in values if type(v) is Compound and (v.depth > 1 or is_slot(v))}
    rows = [row for row in rows if not nested.isdisjoint(row)] if nested else ()
    return _applications(map(statement.predicate.atom, rows))


def _applications(formulas: Iterable[Formula], deep: bool = True) -> Iterator[tuple[Term, Row]]:
    """The author's names with their arguments: of atoms, and of the terms in any formula."""
    for formula in subformulas(formulas) if deep else formulas:
        terms = (term for term in subterms(own_terms(formula)) if type(term) is Compound)
        uses = [(term.functor, term.args) for term in terms]
        if isinstance(formula, Atom):
            uses.append((formula.name, formula.args))
        yield from (use for use in uses if not is_reserved(use[0]) or is_skolem(use[0]))
