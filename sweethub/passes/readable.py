"""The last touches of the plain form: names without digests, and comments that cite the source."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from sweethub.model import (
    Atom,
    Facts,
    Iri,
    KnowledgeBase,
    Rule,
    Sensor,
    Statement,
    Term,
    Var,
)
from sweethub.model.lines import filled
from sweethub.model.names import (
    FreshVariables,
    is_anonymous,
    is_plain_helper,
    negated_name,
    stem,
    unnegated_name,
    without_digest,
)
from sweethub.model.notation import Printer
from sweethub.model.notation.terms import spellable
from sweethub.model.origin import Origin, Role
from sweethub.model.traversal import (
    atoms,
    body_of,
    concluded_predicate,
    head_of,
    map_statement_terms,
    own_terms,
    statement_variables,
    subformulas,
    substitute_term,
    subterms,
    variables,
)
from sweethub.model.vocabulary import is_helper, is_reserved

from .background_rules import BackgroundOrigin
from .courteous.naming import is_arbitrated
from .renaming import renamed

FIXED_PRIORITIES = (
    "The priorities in this program are fixed. To change them, or to merge it with other rules,\n"
    "go back to its source and translate again."
)
_WIDTH = 96


def made_readable(source: KnowledgeBase, lowered: KnowledgeBase) -> KnowledgeBase:
    lowered = without_digests(_with_source_comments(source, lowered))
    lowered = lowered.with_statements(map(_with_telling_variables, lowered.statements))
    if any(map(is_arbitrated, lowered.rules)):
        return replace(lowered, comment=FIXED_PRIORITIES)
    return lowered


def _with_source_comments(source: KnowledgeBase, lowered: KnowledgeBase) -> KnowledgeBase:
    """Whatever came of a statement that met a conflict, or that needed helpers, cites it.

    A rule that spells out the language itself says in words what it is for.
    """
    printer = Printer(spellable(source.prefixes))
    printer.width = _WIDTH
    places = Counter(_place(statement.origin) for statement in source.statements)
    written = set(source.rules)
    rewritten = {_place(r.origin) for r in lowered.rules if r not in written and _is_generated(r)}
    comments = {
        place: _citation(statement, printer, is_alone=places[place] == 1)
        for statement in source.statements
        # What an earlier translation generated has its citation from then.
        if (place := _place(statement.origin)) in rewritten and not _is_generated(statement)
    }

    def commented(statement: Statement) -> Statement:
        origin = statement.origin
        if isinstance(origin, BackgroundOrigin):
            comment = origin.description if isinstance(statement, Rule) else ""
        else:
            is_own = isinstance(statement, Facts) and not _is_generated(statement)
            comment = "" if is_own else comments.get(_place(origin)) or _source_line(statement)
        if not comment or origin.comment:
            return statement
        return replace(statement, origin=replace(origin, comment=comment))

    return lowered.with_statements(map(commented, lowered.statements))


def _source_line(statement: Statement) -> str:
    """For a helper that a reader made, or whose statement cannot be printed alone."""
    head, origin = concluded_predicate(statement), statement.origin
    if not (isinstance(statement, Rule) and head and without_digest(head.name, "")):
        return ""
    line = origin.cited or origin.source.line(origin.line).strip()[:_WIDTH]
    return "" if stem(head.name) in line else line


def _place(origin: Origin) -> object:
    return origin.source, origin.line, origin.column


def _is_generated(statement: Statement) -> bool:
    return Role.ARBITRATED in statement.origin.roles or any(map(is_helper, _names(statement)))


def _citation(statement: Statement, printer: Printer, is_alone: bool) -> str:
    if statement.origin.cited or not is_alone:
        return statement.origin.cited
    if isinstance(statement, Facts) and is_reserved(statement.predicate.name):
        first = printer.statement(statement.select([0]))
        return first + " and the like" * (len(statement.rows) > 1)
    if isinstance(statement, Facts) and len(statement.rows) != 1:
        return (
            f"{printer.label(statement.label)}the facts of {printer.predicate(statement.predicate)}"
        )
    head, *conditions = printer.statement(_with_telling_variables(statement)).split("\n    ")
    return filled("", [head, *conditions], "", _WIDTH, "    ") if conditions else head


def _with_telling_variables(statement: Statement) -> Statement:
    """A made-up variable that joins gets a name, and one that a helper uses once loses its own."""
    if not isinstance(statement, Rule):
        return statement
    uses = Counter(term for term in _terms(statement) if isinstance(term, Var))
    fresh = FreshVariables(statement_variables(statement))
    in_head = variables([statement.head])
    is_generated = isinstance(statement.head, Atom) and is_helper(statement.head.name)
    better: dict[Var, Term] = {}
    for variable, count in uses.items():
        if is_anonymous(variable) and count > 1:
            better[variable] = fresh("Value")
        elif is_generated and count == 1 and variable not in in_head and not is_anonymous(variable):
            better[variable] = fresh()
    if not better:
        return statement
    return map_statement_terms(statement, lambda term: substitute_term(term, better))


def _names(statement: Statement) -> Iterator[Term]:
    if isinstance(statement, Facts | Sensor):
        yield statement.predicate.name
    yield from (atom.name for atom in atoms((*head_of(statement), *body_of(statement))))


def without_digests(kb: KnowledgeBase) -> KnowledgeBase:
    """Helpers that would share a name are numbered, in the order in which they come."""
    served = _served(kb)
    taken = set(served)
    numbers: Counter[str] = Counter()
    shorter: dict[Term, Term] = {}
    for name in served:
        positive = unnegated_name(name) or name
        if positive not in shorter and (start := without_digest(positive, served[name])):
            short = Iri(start)
            while short in taken or not is_plain_helper(short):
                numbers[start] += 1
                short = Iri(f"{start}_{numbers[start] + 1}")
            taken.add(short)
            shorter[positive] = short
        if positive is not name and isinstance(new := shorter.get(positive), Iri):
            shorter[name] = negated_name(new)
    if not shorter:
        return kb
    return kb.with_statements(
        renamed(s, lambda name: shorter.get(name, name)) if _may_have_helpers(s) else s
        for s in kb.statements
    )


def _may_have_helpers(statement: Statement) -> bool:
    return not isinstance(statement, Facts) or is_reserved(statement.predicate.name)


def _served(kb: KnowledgeBase) -> dict[Term, str]:
    """Each name that may be a helper's, with one of the author's that it first stands beside."""
    served: dict[Term, str] = {}
    for statement in kb.statements:
        names = list(_names(statement))
        authors = (name for name in names if not is_helper(name))
        beside = next((stem(unnegated_name(name) or name) for name in authors), "rule")
        for name in (*names, *filter(is_helper, _terms(statement))):
            served.setdefault(name, beside)
    return served


def _terms(statement: Statement) -> Iterator[Term]:
    """The author's own facts are passed over, as they hold no helper."""
    if isinstance(statement, Facts):
        rows = statement.rows if is_reserved(statement.predicate.name) else ()
        return subterms(term for row in rows for term in row)
    formulas = subformulas((*head_of(statement), *body_of(statement)))
    return subterms(term for formula in formulas for term in own_terms(formula))
