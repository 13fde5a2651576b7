"""Sentences that cannot be read, or that speak of a predicate or a column that is not there."""

from collections import defaultdict
from collections.abc import Iterator

from sweethub.model import Atom, KnowledgeBase
from sweethub.model.errors import Diagnostic
from sweethub.model.misspellings import nearest
from sweethub.model.tables import columns_asked, folded, suggestion
from sweethub.model.vocabulary import is_helper
from sweethub.reasoning.user_relations import Relations

from ..sentences import Sentence, as_predication, bare_name, sentences_in
from .findings import warning


def bad_sentences(kb: KnowledgeBase, relations: Relations) -> Iterator[Diagnostic]:
    found = list(sentences_in(kb))
    if not found:
        return
    arities: dict[str, set[int]] = defaultdict(set)
    tables = (table.predicate for table in kb.tables)
    known = [Atom(p.name, (0,) * p.arity) for p in tables]
    for atom in (*known, *(as_predication(relation.atom) for relation in relations.mentioned)):
        if (name := bare_name(atom.name)) and not is_helper(atom.name):
            arities[name].add(len(atom.args))
    is_open = any(relation.is_open for relation in relations.defined)
    first: dict[object, Sentence] = {}
    for sentence in found:
        if isinstance(sentence, Diagnostic):
            yield sentence
        elif sentence.name in arities:
            shape = tuple(p._replace(variable=p.variable and "?") for p in sentence.parameters)
            earlier = first.setdefault((sentence.name, sentence.sign, shape), sentence)
            if earlier.pieces != sentence.pieces:
                message = f"this sentence is never used, since that at {earlier.origin} comes first"
                yield warning("bad-sentence", message, sentence.origin)
            elif sentence.is_by_name:
                yield from _unknown_columns(sentence, kb)
            elif len(sentence.parameters) not in arities[sentence.name]:
                yield _wrong_arity(sentence, arities[sentence.name])
        elif not is_open:
            alike = nearest(sentence.name, arities)
            message = f"this sentence is for {sentence.name}, but no predicate has that name"
            remedy = f"did you mean {alike}?" if alike else ""
            yield warning("bad-sentence", message, sentence.origin, remedy)


def _wrong_arity(sentence: Sentence, arities: set[int]) -> Diagnostic:
    count = len(sentence.parameters)
    message = (
        f"this sentence gives {sentence.name} {count} argument{'' if count == 1 else 's'}, "
        f"but it has {' or '.join(map(str, sorted(arities)))}"
    )
    return warning("bad-sentence", message, sentence.origin, "write _ for one that it leaves out")


def _unknown_columns(sentence: Sentence, kb: KnowledgeBase) -> Iterator[Diagnostic]:
    tables = [table for table in kb.tables if bare_name(table.name) == sentence.name]
    asked = columns_asked(kb.statements).items()
    slots = [slot for name, slots in asked if bare_name(name) == sentence.name for slot in slots]
    known = [name for table in tables for name in table.names] or sorted(slots)
    for column in (parameter.column for parameter in sentence.parameters):
        if not any(table.find(column) for table in tables) and folded(column) not in slots:
            message = f"{sentence.name} has no column {column!r}"
            yield warning("bad-sentence", message, sentence.origin, suggestion(column, known))
