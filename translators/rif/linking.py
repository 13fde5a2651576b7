"""What a RIF document needs of the other files."""

from sweethub.jobs.context import Context
from sweethub.jobs.plugins import lazy
from sweethub.model import Feature, KnowledgeBase, Source
from sweethub.model.vocabulary import is_web_name

_TRANSLATORS = __name__.rsplit(".", 2)[0]
_link_lists = lazy(f"{_TRANSLATORS}.owl.linking", "link_lists")
_with_triples_as_frames = lazy(
    f"{_TRANSLATORS}.common.production_rules.triples", "with_triples_as_frames"
)


def link(kb: KnowledgeBase, sources: frozenset[Source], context: Context) -> KnowledgeBase:
    predicates = (facts.predicate for facts in kb.facts)
    if any(arity == 2 and is_web_name(name) for name, arity, _ in predicates):  # there are triples
        kb = _link_lists(kb, sources, context)
    return _with_triples_as_frames(kb) if Feature.PRODUCTIONS in kb.features else kb
