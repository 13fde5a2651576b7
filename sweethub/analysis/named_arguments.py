"""Warning where a positional variable can match a named argument, which is held as a term."""

from collections.abc import Iterable, Iterator, Set

from sweethub.jobs.context import Context
from sweethub.model import Atom, Builtin, Compound, Facts, KnowledgeBase, Row, Statement, Term, Var
from sweethub.model.notation import Printer
from sweethub.model.slots import is_slot
from sweethub.model.traversal import atoms, body_of, head_of, subformulas, subterms
from sweethub.model.vocabulary import MORE_ARGUMENTS, MORE_SLOTS, is_helper, is_reserved

# A name, its number of arguments or None for any number, and a position among them
Place = tuple[Term, int | None, int]


def warn_of_mixed_arguments(
    kb: KnowledgeBase, statements: Iterable[Statement], context: Context
) -> None:
    """Look in ``statements`` for variables that stand where ``kb`` has a named argument."""
    warn_at_places(named_places(kb.statements), statements, Printer(kb.prefixes), context)


def named_places(statements: Iterable[Statement]) -> set[Place]:
    places = {place for s in statements for place, arg in _arguments(s) if is_slot(arg)}
    return places | {(name, None, index) for name, _, index in places}


def warn_at_places(
    named: Set[Place], statements: Iterable[Statement], printer: Printer, context: Context
) -> None:
    for statement in filter(_is_authors_rule, statements if named else ()):
        for place, arg in _arguments(statement):
            if isinstance(arg, Var) and place in named:
                name = printer.term(place[0])
                message = f"a positional variable of {name} also matches its named arguments"
                remedy = "name the argument, as in p(key -> ?X), or give the two uses two names"
                context.warn("mixed-arguments", message, statement.origin, remedy)


def _is_authors_rule(statement: Statement) -> bool:
    """Whether the author wrote it. A compiled rule passes named arguments on intentionally."""
    return not isinstance(statement, Facts) and not any(
        (isinstance(part, Atom) and is_helper(part.name))
        or (
            isinstance(part, Builtin)
            and any(isinstance(a, Compound) and is_slot(a) for a in part.args)
        )
        for part in subformulas((*head_of(statement), *body_of(statement)))
    )


def _arguments(statement: Statement) -> Iterator[tuple[Place, Term]]:
    """Of its atoms, and of the terms in them."""
    uses: list[tuple[Term, Row]]
    if isinstance(statement, Facts):
        uses = [(statement.predicate.name, row) for row in statement.rows]
    else:
        uses = [(a.name, a.args) for a in atoms((*head_of(statement), *body_of(statement)))]
    inner = subterms([arg for _, args in uses for arg in args if type(arg) is Compound])
    uses += [(term.functor, term.args) for term in inner if isinstance(term, Compound)]
    for name, args in uses:
        if not is_reserved(name):
            length = None if any(map(_is_rest, args)) else len(args)
            yield from (((name, length, index), arg) for index, arg in enumerate(args))


def _is_rest(arg: Term) -> bool:
    return isinstance(arg, Compound) and arg.functor in (MORE_ARGUMENTS, MORE_SLOTS)
