"""RDF, OWL and SWRL, in each of their syntaxes."""

from collections.abc import Callable
from functools import partial

from sweethub.jobs.plugins import Adapter, Engine, Format, lazy, needs_module
from sweethub.model import Feature as F
from sweethub.model.origin import Hazard

_read = lazy(f"{__name__}.reader", "read")
_read_axioms = lazy(f"{__name__}.axiom_reader", "read_axioms")
_write = lazy(f"{__name__}.writer", "write")
_prepare = lazy(f"{__name__}.writer", "prepare")
_guess_syntax: Callable[[str], tuple[str, float]] = lazy(f"{__name__}.detection", "guess_syntax")
_link = lazy(f"{__name__}.linking", "link")

ENGINE = Engine(
    name="owlrl",
    run=lazy(f"{__name__}.engine", "run"),
    missing=needs_module("owlrl", "install sweethub with the extra [owlrl]"),
    ignores=lazy(f"{__name__}.engine", "is_vocabulary"),
)

_TRIPLES = frozenset({F.FRAMES, F.EQUALITY, F.LISTS, F.LABELS})
_GRAPHS = _TRIPLES | {F.FUNCTIONS}  # of which only skolem terms can be written, as blank nodes
_RULES = _TRIPLES | {F.CONSTRAINTS, F.BUILTINS, F.CONJUNCTIVE_HEADS, F.ONTOLOGY, F.NON_HORN}
_IMMUNE_TO = frozenset({Hazard.LITERAL_SUBJECT})  # OWL's subjects are individuals
_MEDIA_TYPES = {
    "turtle": ("text/turtle", "application/x-turtle", "application/trig"),
    "ntriples": ("application/n-triples", "application/n-quads"),
    "rdfxml": ("application/rdf+xml",),
    "jsonld": ("application/ld+json", "application/json"),
    "owlxml": ("application/owl+xml",),
    "ofn": ("text/owl-functional",),
    "manchester": ("text/owl-manchester",),
}


def _sniff(syntax: str | None, text: str) -> float:
    guessed, score = _guess_syntax(text)
    if syntax is None:
        return score * 0.99  # so that a syntax of its own is preferred
    if guessed == ("turtle" if syntax == "ntriples" else syntax):
        return score
    return 0


def _language(name: str, description: str, accepts: frozenset[F], *extensions: str) -> Format:
    """A part of the model, in whichever syntax the content or the output's name says."""
    return Format(
        name=name,
        description=description,
        extensions=extensions,
        read=partial(_read, None),
        read_axioms=partial(_read_axioms, None),
        write=partial(_write, name, None),
        accepts=accepts,
        sniff=partial(_sniff, None),
        link=_link,
        engine=ENGINE,
        prepare=partial(_prepare, name),
        immune_to=_IMMUNE_TO,
    )


def _syntax(name: str, description: str, extensions: str, aliases: str = "") -> Format:
    """One syntax, which is written with all that it can hold."""
    return Format(
        name=name,
        description=description,
        extensions=tuple(extensions.split()),
        aliases=tuple(aliases.split()),
        read=partial(_read, name),
        read_axioms=partial(_read_axioms, name),
        write=partial(_write, "swrl", name),
        accepts=_RULES - {F.NON_HORN} if name.startswith("swrl") else _RULES | _GRAPHS,
        sniff=partial(_sniff, name),
        media_types=_MEDIA_TYPES.get(name, ()),
        link=_link,
        engine=None if name.startswith("swrl") else ENGINE,
        prepare=partial(_prepare, "swrl"),
        immune_to=_IMMUNE_TO,
    )


def _is_rdflib_graph(given: object) -> bool:
    kinds = type(given).__mro__
    return any((kind.__module__, kind.__name__) == ("rdflib.graph", "Graph") for kind in kinds)


FORMATS: list[Format | Adapter] = [
    _language("swrl", "OWL with SWRL rules, in any of their syntaxes", _RULES, ".owl"),
    _language("owl", "OWL's Horn fragment, in any of its syntaxes", _RULES, ".owl"),
    _syntax("turtle", "RDF, OWL and SWRL as Turtle", ".ttl .trig", "ttl trig"),
    _syntax("ntriples", "RDF, OWL and SWRL as N-Triples", ".nt .nq", "nt n-triples nquads"),
    _syntax("rdfxml", "RDF, OWL and SWRL as RDF/XML", ".rdf .rdfs", "rdf-xml rdf/xml"),
    _syntax("jsonld", "RDF, OWL and SWRL as JSON-LD", ".jsonld", "json-ld"),
    _syntax("owlxml", "OWL and SWRL as OWL/XML", ".owx", "owx owl-xml owl/xml"),
    _syntax("ofn", "OWL and SWRL in functional syntax", ".ofn", "functional owl-functional"),
    _syntax("manchester", "OWL and SWRL in Manchester syntax", ".omn", "omn"),
    _syntax("swrl-text", "SWRL's human-readable form", ".swrl", "swrl-human"),
    _syntax("swrlx", "SWRL's XML concrete syntax", ".swrlx"),
    _language("rdf", "RDF: facts alone, in any of its syntaxes", _GRAPHS, ".ttl", ".rdf"),
    Adapter(
        name="rdflib",
        recognises=_is_rdflib_graph,
        read=lazy(f"{__name__}.rdflib_graphs", "read_rdflib"),
        write=lazy(f"{__name__}.rdflib_graphs", "write_rdflib"),
        accepts=_RULES,
        prepare=partial(_prepare, "swrl"),
    ),
]
