"""IRIs in the plain form: bare in the author's main namespace, and with a prefix in the others."""

from sweethub.jobs.context import Context
from sweethub.model import Iri, KnowledgeBase, Symbol, Term
from sweethub.model.name_table import local_name
from sweethub.model.terms import CONS, NIL
from sweethub.model.traversal import statement_terms
from sweethub.model.vocabulary import OWL, RDF, RDFS, XSD, is_web_name

from ..common.plain_names import PlainNames
from ..common.sexpressions.words import plain_word
from .dialects import Dialect

_STANDARD = {"rdf": RDF, "rdfs": RDFS, "owl": OWL, "xsd": XSD}


class ShortIris(PlainNames):
    def __init__(self, kb: KnowledgeBase, dialect: Dialect, context: Context) -> None:
        super().__init__(kb, context)
        self._dialect = dialect
        self._prefixes: dict[str, str] = {}  # by namespace
        if not self.is_wanted:
            return
        schemes = {term.text.partition(":")[0] for term in self.authors if isinstance(term, Iri)}
        for prefix, namespace in (*kb.prefixes, *_STANDARD.items()):
            is_free = prefix not in schemes and prefix not in self._prefixes.values()
            if is_free and prefix.isalnum() and prefix != "urn":
                self._prefixes.setdefault(namespace, prefix)
        if self.home and not _has_symbols(kb):
            self._prefixes[self.home] = ""
            iris = (term for term in self.authors if isinstance(term, Iri))
            self.authors |= {Symbol(local_name(iri)) for iri in iris}

    def __call__(self, term: Term) -> Term:
        if not (self._prefixes and isinstance(term, Iri) and is_web_name(term)):
            return super().__call__(term)
        local = local_name(term)
        namespace = term.text.removesuffix(local)
        if (prefix := self._prefixes.get(namespace)) is None:
            return term
        short = Iri(f"{prefix}:{local}") if prefix else Symbol(local)
        if not (word := plain_word(short)) or self._dialect.operator(word):
            return term
        self.table.prefixes[prefix] = namespace
        return short


def _has_symbols(kb: KnowledgeBase) -> bool:
    """Whether any is written, which a bare name could not be told from. Labels are left out."""
    names = [facts.predicate.name for facts in kb.facts]
    terms = (term for statement in kb.statements for term in statement_terms(statement))
    return any(isinstance(t, Symbol) and t not in (NIL, CONS) for t in (*names, *terms))
