"""Triple patterns whose property or class is a variable.

Atoms that are not on the web of data, such as our helpers, are written as triples too. Such a
pattern must match the triples of any data that the output meets, and never those.
"""

from collections.abc import Callable, Iterator, Sequence

from sweethub.jobs.context import Context
from sweethub.model import (
    Atom,
    Compound,
    Constraint,
    Facts,
    Feature,
    Formula,
    Iri,
    KnowledgeBase,
    Naf,
    Rule,
    Statement,
    Symbol,
    Term,
    Var,
    encoding,
)
from sweethub.model.names import helper_name, stem
from sweethub.model.traversal import atoms, body_of, head_of, with_body
from sweethub.model.vocabulary import MEMBER, MOLECULE_ARITIES, RDF_TYPE, VALUE
from sweethub.routing.translation import lower

from ..rdf.triples import atom_triple
from .vocabulary import HOLDS, test

Key = tuple[Term | None, Term | None]  # a property and a class; None is any
Links = Callable[[Atom], Sequence[Term]]
_ANY: Key = (None, None)
_VIEW_OF_TRIPLES = helper_name("any", stem(encoding.VALUE)).text


def key_of(atom: Atom) -> Key:
    triple = atom_triple(atom)
    if triple is None or (atom.name not in MOLECULE_ARITIES and not _is_on_the_web(atom)):
        return HOLDS, Compound(atom.name, (len(atom.args),))
    _, link, value = triple
    if isinstance(link, Var):
        return _ANY
    return link, value if link is RDF_TYPE and not isinstance(value, Var) else None


def is_open(key: Key) -> bool:
    return key in (_ANY, (RDF_TYPE, None))


def overlap(a: Key, b: Key) -> bool:
    if HOLDS in (a[0], b[0]):
        return a == b
    return all(x is None or y is None or x == y for x, y in zip(a, b, strict=True))


def over_triples(
    kb: KnowledgeBase,
    accepts: frozenset[Feature],
    context: Context,
    target: str,
    encoded_by: Links = lambda _: (),
) -> KnowledgeBase:
    """The knowledge base with no molecules but those that are plain triple patterns.

    ``encoded_by`` gives the properties that encode an atom, where the target has its own.
    """
    kb = lower(kb, accepts, context, target)
    # Binding the helpers' variables lowers all frames, so it waits until it is known to be needed.
    accepts -= {Feature.UNBOUND_HELPERS}
    kb = lower(kb, accepts, context, target)
    if Feature.FRAMES in kb.features and (hidden := _hidden_atoms(kb)):
        has_open = any(map(_has_open_pattern, kb.statements))
        # No test could tell a symbol that is a predicate from the same symbol as a value.
        has_symbols = any(isinstance(atom.name, Symbol) and atom_triple(atom) for atom in hidden)
        if (has_open and has_symbols) or any(atom.name in MOLECULE_ARITIES for atom in hidden):
            kb = lower(kb, accepts - {Feature.FRAMES}, context, target)
        elif has_open:
            kb = _with_guards(_without_open_negations(kb, accepts, context, target), encoded_by)
    closed = (s for s in kb.statements if _has_closed_pattern(s) and not s.origin.implied)
    if statement := next(closed, None):
        message = (
            f"in {target}, this rule's variable property or class will range over those"
            " of this knowledge base alone, and not over those of other data"
        )
        remedy = "translate the data together with the rules"
        context.warn("open-pattern", message, statement.origin, remedy)
    return kb


def _has_open_pattern(statement: Statement) -> bool:
    return any(is_open(key_of(atom)) for atom in atoms(body_of(statement)))


def _has_closed_pattern(statement: Statement) -> bool:
    """Whether lowering has turned an open pattern of the author's into a table of our own."""
    if any(map(_is_any_triple, atoms(head_of(statement)))):
        return False
    return any(map(_is_any_triple, atoms(body_of(statement))))


def _is_any_triple(atom: Atom) -> bool:
    is_view = isinstance(atom.name, Iri) and atom.name.text.startswith(_VIEW_OF_TRIPLES)
    if not (is_view or atom.name is encoding.VALUE) or len(atom.args) != 3:
        return False
    _, link, value = atom.args
    return isinstance(link, Var) or (link is RDF_TYPE and isinstance(value, Var))


def _without_open_negations(
    kb: KnowledgeBase, accepts: frozenset[Feature], context: Context, target: str
) -> KnowledgeBase:
    """A negated pattern cannot be followed by tests, so it moves to a helper's body."""
    negated = (part for s in kb.statements for part in body_of(s) if isinstance(part, Naf))
    if not any(is_open(key_of(atom)) for atom in atoms(negated)):
        return kb
    return lower(kb, accepts - {Feature.NAF_VARIABLES} | {Feature.UNBOUND_HELPERS}, context, target)


def _hidden_atoms(kb: KnowledgeBase) -> list[Atom]:
    return [atom for atom in _all_atoms(kb) if not _is_on_the_web(atom)]


def _all_atoms(kb: KnowledgeBase) -> Iterator[Atom]:
    for statement in kb.statements:
        if isinstance(statement, Rule | Constraint):
            yield from atoms((*head_of(statement), *statement.body))
        elif isinstance(statement, Facts):
            predicate = statement.predicate
            rows = statement.rows if predicate.name in MOLECULE_ARITIES else statement.rows[:1]
            yield from map(predicate.atom, rows)


def _is_on_the_web(atom: Atom) -> bool:
    if atom.name in MOLECULE_ARITIES:
        return atom.name in (VALUE, MEMBER) and atom_triple(atom) is not None
    return encoding.is_resource(atom.name) and len(atom.args) in (1, 2)


def _with_guards(kb: KnowledgeBase, encoded_by: Links) -> KnowledgeBase:
    """Each open pattern is followed by the tests that keep it off atoms that are not on the web."""
    properties: dict[Term, None] = {}
    classes: dict[Term, None] = {}
    for atom in _hidden_atoms(kb):
        if links := encoded_by(atom):
            properties.update(dict.fromkeys(links))
        elif atom_triple(atom) is None:
            properties[HOLDS] = None
        else:
            (classes if len(atom.args) == 1 else properties)[atom.name] = None

    def guarded(literal: Formula) -> Iterator[Formula]:
        yield literal
        if isinstance(literal, Atom) and is_open(key_of(literal)) and (t := atom_triple(literal)):
            for part, names in ((t[1], properties), (t[2], classes)):
                if isinstance(part, Var):
                    yield from (test("different", part, name) for name in names)

    return kb.with_statements(
        with_body(s, tuple(part for literal in body_of(s) for part in guarded(literal)))
        if _has_open_pattern(s)
        else s
        for s in kb.statements
    )
