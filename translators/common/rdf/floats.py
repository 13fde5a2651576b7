"""Datatypes that a value does not show: an xsd:float is read as a double, and written as one."""

import re
from collections import Counter

from sweethub.jobs.context import Context
from sweethub.model import KnowledgeBase
from sweethub.model.datatypes import DATE_TIME_STAMP, FLOAT
from sweethub.model.vocabulary import XSD

# What stands before a literal's datatype in Turtle and its kin, in XML, and in JSON-LD.
_BEFORE_A_TYPE = r"""\^\^<?|(?:datatype(?:IRI)?|<Const\s+type)\s*=\s*["']|"@type"\s*:\s*\""""
_CHANGES = {
    FLOAT: ("float-as-double", "xsd:double", "use xsd:double or xsd:decimal"),
    DATE_TIME_STAMP: ("datatype-widened", "xsd:dateTime", "use xsd:dateTime"),
}


def warn_of_floats(kb: KnowledgeBase, context: Context, keeps_facts: bool = False) -> None:
    """The values no longer show how they were written, so this looks at their sources.

    A writer that ``keeps_facts`` gives each fact the datatype that its origin remembers.
    """
    prefixes = {"xs", "xsd", *(name for name, namespace in kb.prefixes if namespace == XSD)}
    spellings = "|".join(map(re.escape, [XSD, *(f"{name}:" for name in prefixes)]))
    kept = Counter(
        (facts.origin.source, datatype)
        for facts in (kb.facts if keeps_facts else ())
        for datatype in (facts.origin.datatypes or {}).values()
    )
    for source in kb.sources:
        for datatype, (code, written, remedy) in _CHANGES.items():
            name = datatype.text.removeprefix(XSD)
            if name not in source.text:
                continue
            pattern = rf"(?:{_BEFORE_A_TYPE})(?:{spellings}|&\w+;){name}\b"
            places = [found.start() for found in re.finditer(pattern, source.text)]
            if len(places) > kept[source, datatype]:
                which = "in a rule or an axiom, an" if kept[source, datatype] else "each"
                message = f"{which} xsd:{name} is written as an {written}"
                message += ", which other tools tell apart"
                origin = source.origin_at(places[0])
                context.warn(code, message, origin, f"{remedy}, also in ranges and guards")
