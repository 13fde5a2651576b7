"""What one knowledge base says or concludes that another does not."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator
from itertools import chain
from typing import NamedTuple

from sweethub.jobs.context import Context
from sweethub.jobs.results import Conclusions
from sweethub.model import Atom, Compound, Facts, KnowledgeBase, Row, Statement, Term, Var
from sweethub.model.encoding import is_resource
from sweethub.model.traversal import canonical_variant, map_statement_terms, map_term, subterms
from sweethub.model.vocabulary import MEMBER, RDF_TYPE, VALUE, is_skolem

from .renaming import Pattern, pair_nodes


class Entry(NamedTuple):
    """A statement that one side has alone. A conclusion is a fact, which may be undefined."""

    statement: Statement
    undefined: bool = False


class Difference(NamedTuple):
    removed: list[Entry]
    added: list[Entry]


def statement_difference(old: KnowledgeBase, new: KnowledgeBase, context: Context) -> Difference:
    """Compare statements, whatever their variables, skolems and blank nodes are called.

    The differences are listed in each author's order.
    """
    return _difference(list(map(Entry, old.statements)), list(map(Entry, new.statements)), context)


def conclusion_difference(old: Conclusions, new: Conclusions, context: Context) -> Difference:
    """Compare conclusions, ignoring names of skolems and blank nodes, and the form of triples."""
    return _difference(list(_concluded(old)), list(_concluded(new)), context)


def _concluded(result: Conclusions) -> Iterator[Entry]:
    for truth in ("true", "undefined"):
        for facts in result.as_facts(truth).facts:
            yield from (Entry(table, truth == "undefined") for table in _as_atoms(facts))


def _as_atoms(facts: Facts) -> list[Facts]:
    if facts.predicate[:2] not in ((VALUE, 3), (MEMBER, 2), (RDF_TYPE, 2)):
        return [facts]
    tables = defaultdict(list)
    for row in facts.rows:
        atom = _triple_as_atom(facts.predicate.atom(row))
        tables[atom.predicate].append(atom.args)
    return [Facts(predicate, tuple(rows)) for predicate, rows in tables.items()]


def _triple_as_atom(atom: Atom) -> Atom:
    if atom.name is VALUE and is_resource(atom.args[1]):
        atom = Atom(atom.args[1], atom.args[::2], atom.neg)
    if atom.name in (MEMBER, RDF_TYPE) and is_resource(atom.args[1]):
        atom = Atom(atom.args[1], atom.args[:1], atom.neg)
    return atom


def _difference(old: list[Entry], new: list[Entry], context: Context) -> Difference:
    shapes: dict[Hashable, int] = {}
    before = {_pattern(entry, shapes): entry for entry in _one_by_one(old, new)}
    after = {_pattern(entry, shapes): entry for entry in _one_by_one(new, old)}
    pairs = pair_nodes(list(before), list(after), context.check_time)
    removed = []
    for pattern, entry in before.items():
        is_paired = all(node in pairs for node in pattern.nodes)
        renamed = is_paired and Pattern(pattern.shape, tuple(pairs[n] for n in pattern.nodes))
        if renamed and renamed in after:
            del after[renamed]
        else:
            removed.append(entry)
    return Difference(removed, list(after.values()))


def _one_by_one(entries: list[Entry], others: list[Entry]) -> Iterator[Entry]:
    """Each statement, and each fact by itself. Facts that both sides plainly have are omitted."""
    common: dict[Hashable, set[Row]] = defaultdict(set)
    for statement, undefined in others:
        if isinstance(statement, Facts):
            key = (statement.predicate, statement.label, undefined)
            common[key].update(_rows_without_skolems(statement))
    for statement, undefined in entries:
        if isinstance(statement, Facts):
            known = common[statement.predicate, statement.label, undefined]
            rest = statement.select([i for i, row in enumerate(statement.rows) if row not in known])
            yield from (Entry(fact, undefined) for fact in rest.as_rules())
        else:
            yield Entry(statement, undefined)


def _rows_without_skolems(facts: Facts) -> Iterable[Row]:
    if any(map(is_skolem, subterms([facts.predicate.name, facts.label or ""]))):
        return ()
    values = set(chain.from_iterable(facts.rows))
    nameless = set(filter(is_skolem, values))
    nameless.update(v for v in values if type(v) is Compound and any(map(is_skolem, subterms([v]))))
    return filter(nameless.isdisjoint, facts.rows)


def _pattern(entry: Entry, shapes: dict[Hashable, int]) -> Pattern:
    holes: dict[Term, Term] = {}

    def blanked(term: Term) -> Term:
        return holes.setdefault(term, Var(f"#{len(holes)}")) if is_skolem(term) else term

    shape = map_statement_terms(canonical_variant(entry.statement), lambda t: map_term(t, blanked))
    return Pattern(shapes.setdefault((shape, entry.undefined), len(shapes)), tuple(holes))
