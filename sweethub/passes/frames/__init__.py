"""Molecules to atoms, with the rules of classes and inheritance, and one web of data."""

from collections.abc import Sequence

from sweethub.jobs.context import Context
from sweethub.model import Atom, Builtin, KnowledgeBase, Predicate, Statement, Var, encoding
from sweethub.model import vocabulary as names
from sweethub.model.builtins.comparison import DIFFERENT
from sweethub.model.feature_detection import defined_predicates

from ..predicate_encoding import (
    Source,
    Web,
    pinned_predicates,
    read_through_views,
    share,
    specialise,
)
from ..rewriting import gathered
from ..strictness import may_be_strict
from .classes import class_rules, strict_class_rules, subclass_triples
from .inheritance import inheritance_rules, strict_inheritance_rules
from .molecules import SCHEME, as_plain
from .signatures import (
    SignatureCheck,
    signature_constraints,
    signature_rules,
    strict_signature_rules,
)
from .strictness import strict_rules
from .written_forms import form_facts

__all__ = ["SignatureCheck", "lower_frames", "signature_constraints"]


def lower_frames(kb: KnowledgeBase, context: Context) -> KnowledgeBase:
    web = Web(kb)
    statements = SCHEME.settle_all(kb.statements)
    implied = [
        *class_rules(statements),
        *subclass_triples(statements, web),
        *signature_rules(statements),
        *inheritance_rules(kb, statements),
    ]
    if any(map(may_be_strict, statements)):
        twins = [
            *strict_class_rules(statements, web),
            *strict_signature_rules(statements),
            *strict_inheritance_rules(kb, statements),
        ]
        implied += strict_rules(statements, twins)
    statements += SCHEME.settle_all(implied)
    defined = defined_predicates(kb.statements)

    def opaque(predicate: Predicate) -> bool:
        table = encoding.shared_table(predicate)
        return predicate.name in (names.EQUAL, encoding.SAME_AS) or table in defined

    statements = web.split(specialise(statements, SCHEME, opaque), SCHEME)
    pinned = pinned_predicates(statements)
    if SCHEME.open_heads(statements) and encoding.SAME_AS in web.resources:
        pinned.append(Predicate(encoding.SAME_AS, 2))
    statements = share(statements, SCHEME, pinned)
    statements = read_through_views(
        statements, SCHEME, lambda: _same_as_triples(statements, web), context.for_output
    )
    return gathered(kb, [*map(as_plain, statements), *web.facts(statements), *form_facts(kb, web)])


def _same_as_triples(statements: Sequence[Statement], web: Web) -> list[Source]:
    """Equalities as triples, for a variable property to range over."""
    stated = {p.name for p in defined_predicates(statements)}
    if stated.isdisjoint([names.EQUAL, encoding.SAME_AS, encoding.EQUAL]) or not web.resources:
        return []
    pair = (Var("X"), Var("Y"))
    body = (Atom(encoding.EQUAL, pair), Builtin(DIFFERENT, pair), *web.test(pair[0]))
    return [Source(Atom(encoding.VALUE, (pair[0], encoding.SAME_AS, pair[1])), body)]
