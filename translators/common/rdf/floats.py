"""An xsd:float is read as a double, which a format with datatypes would write as another type."""

import re

from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase
from sweethub.model.vocabulary import XSD

# What stands before a literal's datatype in Turtle and its kin, in XML, and in JSON-LD.
_BEFORE_A_TYPE = r"""\^\^<?|(?:datatype(?:IRI)?|<Const\s+type)\s*=\s*["']|"@type"\s*:\s*\""""


def warn_of_floats(kb: KnowledgeBase, context: Context) -> None:
    """The values no longer show how they were written, so this looks at their sources."""
    prefixes = {"xs", "xsd", *(name for name, namespace in kb.prefixes if namespace == XSD)}
    spellings = "|".join(map(re.escape, [XSD, *(f"{name}:" for name in prefixes)]))
    pattern = rf"(?:{_BEFORE_A_TYPE})(?:{spellings}|&\w+;)float\b"
    for source in dict.fromkeys(statement.origin.source for statement in kb.statements):
        if "float" in source.text and (found := re.search(pattern, source.text)):
            message = "each xsd:float is written as an xsd:double, which other tools tell apart"
            remedy = "use xsd:double or xsd:decimal, also in ranges and guards"
            context.warn("float-as-double", message, source.origin_at(found.start()), remedy)
