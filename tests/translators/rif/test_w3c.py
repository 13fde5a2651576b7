"""The W3C's test cases, as far as they are about syntax and built-ins."""

import re

import sweethub
from sweethub.jobs.context import Context
from sweethub.model import Iri, Source
from sweethub.model.builtins import evaluate
from sweethub.model.vocabulary import XSD
from sweethub.translators.rif import text_parser, xml_parser
from tests.support import shared

EXAMPLE = ("ex", "http://example.org/example#")  # some conclusions use it undeclared
# Two datatypes that do not exist, and a substring that counts from 0 where XPath counts from 1.
ERRATA = [Iri(XSD + "lang"), "bar", Iri(XSD + "dayTime")]


def shape(node):
    """A tree without its places."""
    return node.tag, node.text, node.datatype, [shape(part) for part in node.parts]


def test_each_presentation_syntax_file_reads_as_its_xml():
    differing, paths = set(), sorted(shared("suites", "rif").glob("*/*/*/*.rifps"))
    for path in paths:
        premises = "".join(p.read_text() for p in path.parent.glob("*-premise.rifps"))
        prefixes = (EXAMPLE, *re.findall(r"Prefix\s*\(\s*(\w+)\s*<(.*?)>", premises))
        context = Context()
        text = Source(path.name, path.read_text(), prefixes=prefixes)
        xml = Source(path.name, path.with_suffix(".rif").read_text())
        documents = (text_parser.parse(text, context), xml_parser.parse(xml, context))
        context.end_step()
        a, b = ([shape(node) for node in (*d.imports, *d.sentences)] for d in documents)
        if a != b:
            differing.add(path.stem)
    assert len(paths) > 140
    # In these two, the XML has garbled characters and decimals that are marked as integers.
    assert differing == {"Builtins_String-premise", "Builtins_Time-premise"}


def test_each_call_of_a_built_in_holds():
    failing, count = [], 0
    for path in sorted(shared("suites", "rif").glob("Core/*/Builtin*/*-premise.rifps")):
        (rule,) = sweethub.load(path).rules
        for call in rule.body:
            values = [evaluate(arg, {}) for arg in call.args]
            count += 1
            if None in values or not call.relation.test(*values):
                failing.append(values[0])
    assert count > 230
    assert [getattr(value, "datatype", value) for value in failing] == ERRATA
