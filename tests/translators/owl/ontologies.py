"""What the tests of RDF, OWL and SWRL share."""

import re

import sweethub
from tests.support import conclusions, ignore

EX = "http://e.org/"
TURTLE = f"""@prefix : <{EX}> . @prefix owl: <http://www.w3.org/2002/07/owl#> .
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix xsd: <http://www.w3.org/2001/XMLSchema#> .
@prefix swrl: <http://www.w3.org/2003/11/swrl#> .
@prefix swrlb: <http://www.w3.org/2003/11/swrlb#> .
"""
RDF_SYNTAXES = ("turtle", "ntriples", "rdfxml", "jsonld")
OWL_SYNTAXES = (*RDF_SYNTAXES, "ofn", "owlxml", "manchester")
SYNTAXES = (*OWL_SYNTAXES, "swrl-text", "swrlx")


def functional(axioms, **options):
    options.setdefault("on_warning", ignore)
    return sweethub.loads(f"Prefix(:=<{EX}>)\nOntology(\n{axioms}\n)", "ofn", **options)


def turtle(triples, **options):
    options.setdefault("on_warning", ignore)
    return sweethub.loads(TURTLE + triples, "turtle", **options)


def swsl(text):
    """In ``text``, ``:name`` stands for an IRI."""
    text = re.sub(r"(?<![\w:=]):(?=[A-Za-z])", "e#", text)
    return sweethub.loads(f'prefix e = "{EX}". prefix xsd = "{XSD}".\n{text}')


XSD = "http://www.w3.org/2001/XMLSchema#"


def short(text):
    """The text with each IRI cut down to its last part."""
    return re.sub(r'_"[^"]*[#/]([^"#/]*)"', r"\1", text)


def true(kb, **options):
    return set(map(short, conclusions(kb, **options)[0]))


def codes(error):
    return [diagnostic.code for diagnostic in error.value.diagnostics]
