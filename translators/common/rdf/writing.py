"""Triples to text, in each syntax of RDF."""

from collections.abc import Callable, Iterable

from sweethub.jobs.context import Context
from sweethub.model import Iri

from .comments import Remarks
from .jsonld_writer import write_jsonld
from .names import Names
from .rdfxml import element_namespace, write_rdfxml
from .triples import Triple
from .turtle import write_ntriples, write_turtle

WRITERS: dict[str, Callable[[list[Triple], Names, Remarks], Iterable[str]]] = {
    "turtle": write_turtle,
    "ntriples": write_ntriples,
    "rdfxml": write_rdfxml,
    "jsonld": lambda triples, names, _: write_jsonld(triples, names),  # JSON has no comments
}


def write_triples(
    triples: list[Triple], syntax: str, names: Names, remarks: Remarks, context: Context
) -> Iterable[str]:
    for link in dict.fromkeys(link for _, link, _ in triples) if syntax == "rdfxml" else ():
        if isinstance(link, Iri) and element_namespace(link.text) is None:
            message = (
                f"RDF/XML cannot name the property <{link.text}>,"
                " so it is escaped in a way that only sweethub reads back"
            )
            context.warn("rdfxml-property", message, remedy="write Turtle instead")
    return WRITERS[syntax](triples, names, remarks)
