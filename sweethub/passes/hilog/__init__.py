"""HiLog to first-order rules: variables as formulas, as functions and as predicates."""

from sweethub.analysis.reserved_names import check_shapes
from sweethub.jobs.context import Context
from sweethub.model import Atom, Feature, Iri, KnowledgeBase, Predicate, Symbol, encoding
from sweethub.model.vocabulary import MOLECULE_ARITIES

from ..predicate_encoding import (
    EncodingScheme,
    Web,
    pinned_predicates,
    read_through_views,
    share,
    specialise,
)
from ..rewriting import gathered
from .formulas import lower_formula_variables
from .terms import encode_terms


def _as_shared(atom: Atom) -> Atom | None:
    if isinstance(atom.name, Symbol | Iri):
        return None
    return Atom(encoding.APPLY, (atom.name, *atom.args), atom.neg)


SCHEME = EncodingScheme(_as_shared, frozenset({encoding.APPLY}))


def lower_hilog(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    has_frames = Feature.FRAMES in kb.features
    has_equality = Feature.EQUALITY in kb.features

    def opaque(predicate: Predicate) -> bool:
        return (
            has_equality
            or predicate.name in MOLECULE_ARITIES
            or (has_frames and encoding.is_resource(predicate.name))
        )

    kb = lower_formula_variables(kb, opaque, context)
    check_shapes(kb.statements, context)
    kb = encode_terms(kb)
    web = Web(kb)
    statements = specialise(SCHEME.settle_all(kb.statements), SCHEME, opaque)
    statements = web.split(statements, SCHEME)
    statements = share(statements, SCHEME, pinned_predicates(statements))
    viewing = read_through_views(statements, SCHEME, awaits_data=context.for_output)
    return gathered(kb, [*viewing, *web.facts(statements)])
