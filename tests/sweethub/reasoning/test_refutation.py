import pytest

from tests.support import cli

PREFIXES = "@prefix : <http://e.org/> . @prefix owl: <http://www.w3.org/2002/07/owl#> .\n"
PREMISES = """:Cat owl:disjointWith :Dog, :Fish . :Dog owl:disjointWith :Fish .
:a a :Cat . :b a :Dog . :c a :Fish . :d a :Cat ."""


@pytest.mark.parametrize("entailment", ["owl-rl", "dlp"])
@pytest.mark.parametrize(
    ("conclusion", "status"),
    [
        ("<http://e.org/doc> a owl:Ontology . :a a :Cat .", 0),
        (":a a [ a owl:Class ; owl:complementOf :Dog ] .", 0),
        (":a a [ a owl:Class ; owl:complementOf :Bird ] .", 1),
        (":a owl:differentFrom :b .", 0),
        (":a owl:differentFrom :d .", 1),
        ("[] a owl:AllDifferent ; owl:members ( :a :b :c ) .", 0),
        ("[] a owl:AllDifferent ; owl:members ( :a :b :d ) .", 1),
    ],
)
def test_negative_conclusions(folder, entailment, conclusion, status):
    folder({"p.ttl": PREFIXES + PREMISES, "c.ttl": PREFIXES + conclusion})
    assert cli("entails", "p.ttl", "c.ttl", "--entailment", entailment).exit_code == status
