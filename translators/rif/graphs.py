"""What RIF forbids in an RDF graph that a document imports."""

from sweethub.jobs.context import Context
from sweethub.model import Origin
from sweethub.model.datatypes import PLAIN_LITERAL
from sweethub.reading.loading import fetch

_RDF_SYNTAXES = ("turtle", "ntriples", "rdfxml", "jsonld")


def check_literals(location: str, origin: Origin, context: Context) -> None:
    """No literal may have the datatype rdf:PlainLiteral."""
    from ..common.rdf.parsing import lines_with_datatype
    from ..owl.detection import syntax_of

    source = fetch(location, origin, context)
    if (syntax := syntax_of(source.text)) in _RDF_SYNTAXES:
        for line in lines_with_datatype(source, syntax, PLAIN_LITERAL, context):
            message = "a graph that RIF imports may not use the datatype rdf:PlainLiteral"
            remedy = 'write the literal as "text" or "text"@language'
            context.error("dialect-import", message, Origin(source, line), remedy)
