"""The documents that a rule names with log:semantics, log:content or log:parsedAsN3.

They are read with the rule, and only where an include could be.
"""

from dataclasses import replace
from functools import cached_property

from sweethub.jobs.context import Context
from sweethub.model import Atom, Iri, Origin, Scoped, Source, Term
from sweethub.model.traversal import substitute_term
from sweethub.model.vocabulary import OWL, RDFS, RESERVED
from sweethub.reading import sources
from sweethub.reading.detection import formats_for
from sweethub.reading.loading import read_source

from ..common.rdf.embedded import SHACL, SPIN_SYNTAX
from ..common.rdf.names import SWRL
from ..common.triple_rules.problems import RefusedError
from .builtins import with_graphs
from .parser import Parser, Quoted, Triple
from .terms import mentions, term_of

_WRITTEN_IN_N3 = {"n3", "turtle", "ntriples"}
# A file that names one of these may be read as more than its triples.
_SCHEMAS = (OWL, RDFS, SWRL, SHACL, SPIN_SYNTAX, RESERVED)


class Document:
    def __init__(self, name: Iri, origin: Origin, context: Context) -> None:
        self._name, self._origin, self._context = name, origin, context
        self._base = origin.source.location

    def concludes(self, atom: Atom) -> Scoped:
        """The condition that an atom follows from the document's own facts and rules."""
        folder = self._base.rpartition("/")[0] + "/"
        relative = self._name.text.removeprefix(folder)
        # A relative name keeps this machine's paths out of a translation.
        is_beside = self._base and relative != self._name.text and not set("%#?:") & set(relative)
        return Scoped(atom, relative if is_beside else self._name, self._base)

    @cached_property
    def source(self) -> Source:
        location = sources.resolve(self._name.text.partition("#")[0], self._base, self._context)
        name = sources.display_name(location)
        return read_source(name, location, None, self._origin, self._context)

    @cached_property
    def is_plain_data(self) -> bool:
        """Whether what follows from the document is just what it states."""
        if not formats_for(self.source.name):
            return False
        parts = (part for triple in self._triples for part in triple[:3])
        return not any(
            isinstance(part, Quoted | list)
            or (isinstance(part, Iri) and part.text.startswith(_SCHEMAS))
            for part in parts
        )

    @cached_property
    def graph(self) -> Term:
        return _graph_of(self._triples, self.source)

    @cached_property
    def _triples(self) -> list[Triple]:
        formats = {format.name for format in formats_for(self.source.name)}
        if formats and formats.isdisjoint(_WRITTEN_IN_N3):
            message = f"{self.source.name} is no N3, so it states no formula"
            remedy = "ask what follows from it, with log:conclusion"
            raise RefusedError("n3-scope", message, remedy)
        return _parsed(self.source, self._context)


def parsed_graph(text: str, origin: Origin, context: Context) -> Term:
    source = replace(origin.source, name=f"the text at {origin}", text=text)
    return _graph_of(_parsed(source, context), source)


def _parsed(source: Source, context: Context) -> list[Triple]:
    return [t for triples in Parser(source, context).triples_by_statement() for t in triples]


def _graph_of(triples: list[Triple], source: Source) -> Term:
    """The document's variables are its own, so here they are only names."""
    formula = Quoted(triples)
    names = {variable: source.skolem(f"v{variable.name}") for variable in mentions(formula)}
    return with_graphs(substitute_term(term_of(formula), names))
