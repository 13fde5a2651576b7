"""From derived clauses to the ordinary rules that are worth keeping."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Set
from dataclasses import replace

from sweethub.model import Atom, Constraint, Origin, Predicate, Rule, Term, Var
from sweethub.model.names import FreshVariables, digest, helper_name, stem
from sweethub.model.notation import term_text
from sweethub.model.traversal import variables
from sweethub.model.vocabulary import EQUAL, THING, is_helper

from .clauses import TARGET, Clause, Subsumption, applicable, guarded, renamed


def denial(atom: Atom) -> Atom:
    """The helper for a negated atom. With ``neg`` itself, a contradiction would be a mere conflict,
    and would be settled in silence."""
    return Atom(denial_name(atom.name), atom.args) if atom.neg else atom


def denial_name(name: Term) -> Term:
    return helper_name("not", stem(name), digest(term_text(name)))


def simplified(
    clauses: list[Clause], is_given: Callable[[Predicate], bool], read: Set[Predicate]
) -> list[Rule | Constraint]:
    """``read`` are the predicates that other statements ask for."""
    clauses = applicable(list(dict.fromkeys(map(_ordinary, clauses))), is_given)
    clauses = _used(_without_universal_helpers(_used(clauses, read), read), read)
    clauses = _inlined(applicable(clauses, is_given), lambda p: p in read or is_given(p))
    return [
        Rule(c.heads[0], c.body, origin=c.origin) if c.heads else Constraint(c.body, None, c.origin)
        for c in _used(_strongest(clauses), read)
    ]


def _ordinary(clause: Clause) -> Clause:
    body = tuple(denial(part) if isinstance(part, Atom) else part for part in clause.body)
    clause = Clause(tuple(map(denial, clause.heads)), body, clause.origin)
    if any(TARGET in atom.args for atom in clause.heads):
        clause = clause.renamed({TARGET: FreshVariables(clause.variables)("Z")})
    # Equals replace each other anyway, so a variable that equals a term can be that term.
    while equation := next(filter(_is_solvable, clause.conditions), None):
        variable, value = sorted(equation.args, key=lambda term: not isinstance(term, Var))
        rest = tuple(part for part in clause.body if part != equation)
        clause = replace(clause, body=rest).renamed({variable: value})
    return guarded(clause)


def _is_solvable(atom: Atom) -> bool:
    return atom.name is EQUAL and (bool(variables([atom])) or atom.args[0] == atom.args[1])


def _helper_of(clause: Clause) -> Predicate | None:
    head = clause.heads[0] if clause.heads else None
    return head.predicate if head and is_helper(head.name) else None


def _used(clauses: list[Clause], read: Set[Predicate]) -> list[Clause]:
    """The clauses, but for those of helpers that lead nowhere."""
    definitions: dict[Predicate | None, list[Clause]] = defaultdict(list)
    for clause in clauses:
        definitions[_helper_of(clause)].append(clause)
    pending: list[Predicate | None] = [None, *read]
    while pending:
        pending += [a.predicate for c in definitions.pop(pending.pop(), ()) for a in c.conditions]
    return [clause for clause in clauses if _helper_of(clause) not in definitions]


def _is_universal(clause: Clause) -> bool:
    """Whether it concludes a helper of all individuals, which rules have no way to list."""
    if _helper_of(clause) is None or len(free := clause.variables) != 1:
        return False
    return Atom(THING, (free[0],)) in clause.body


def _without_universal_helpers(clauses: list[Clause], read: Set[Predicate]) -> list[Clause]:
    readers: dict[Predicate, list[Clause]] = defaultdict(list)
    universal: dict[Predicate, list[Clause]] = defaultdict(list)
    found: dict[tuple[object, ...], Clause] = {}
    pending = clauses[::-1]
    while pending:
        clause = pending.pop()
        if found.setdefault((clause.heads, frozenset(clause.body)), clause) is not clause:
            continue
        for atom in clause.conditions:
            readers[atom.predicate].append(clause)
            pending += [r for rule in universal[atom.predicate] for r in _unfolded(clause, rule)]
        if _is_universal(clause) and len(clause.body) <= 2:
            predicate = clause.heads[0].predicate
            universal[predicate].append(clause)
            pending += [r for reader in readers[predicate] for r in _unfolded(reader, clause)]
    return [c for c in found.values() if not _is_universal(c) or _helper_of(c) in read]


def _unfolded(clause: Clause, definition: Clause) -> Iterator[Clause]:
    """The clause with the body of a definition in the place of a condition that it concludes."""
    (head,) = definition.heads
    for index, part in enumerate(clause.body):
        if isinstance(part, Atom) and part.predicate == head.predicate:
            terms: dict[Term, Term] = {}
            pairs = zip(head.args, part.args, strict=True)
            if all((terms.setdefault(a, b) if isinstance(a, Var) else a) == b for a, b in pairs):
                inside = renamed(definition.body, terms)
                body = dict.fromkeys((*clause.body[:index], *inside, *clause.body[index + 1 :]))
                yield guarded(replace(clause, body=tuple(body)))


def _inlined(clauses: list[Clause], is_shared: Callable[[Predicate], bool]) -> list[Clause]:
    """A helper that is only another name for one atom gives way to that atom."""
    definitions: dict[Predicate, list[Clause]] = defaultdict(list)
    for clause in clauses:
        if (helper := _helper_of(clause)) and not is_shared(helper):
            definitions[helper].append(clause)
    aliases = {
        helper: only
        for helper, (only, *others) in definitions.items()
        if not others and len(only.body) == 1 and only.heads[0].args == tuple(only.variables)
    }

    def inline(clause: Clause) -> Clause:
        while alias := next(
            filter(None, (aliases.get(a.predicate) for a in clause.conditions)), None
        ):
            origin = _both(clause.origin, alias.origin) if clause.heads else clause.origin
            clause = replace(next(_unfolded(clause, alias)), origin=origin)
        return clause

    return [inline(clause) for clause in clauses if _helper_of(clause) not in aliases]


def _both(origin: Origin, other: Origin) -> Origin:
    if other.cited in origin.cited:
        return origin
    return replace(origin, cited=f"{other.cited} with {origin.cited}")


def _strongest(clauses: list[Clause]) -> list[Clause]:
    """The clauses that say something, and do not only add conditions to another."""
    seen = Subsumption()
    by_size = sorted(clauses, key=lambda clause: len(clause.body))
    kept = {id(c) for c in by_size if not (c.heads and c.heads[0] in c.body) and seen.is_new(c)}
    return [clause for clause in clauses if id(clause) in kept]
