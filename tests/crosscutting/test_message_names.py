"""A message cites a rule in the names that its author wrote, whatever lowering made of them."""

import re

import pytest

import sweethub

WEB = 'prefix ex = "http://e.org/". ex#p(?X) :- ex#q(?X) and naf ex#r(?X).'
LOOP = """
{a} on(?X) :- part(?X) and naf neg on(?X).
neg on(?X) :- part(?X) and naf on(?X).
neg on(?X) :- feeds(?Y,?X) and neg on(?Y).
overrides(a,b). part(x). feeds(x,y).
"""
HILOG = "chain(?R)(?X,?Y) :- followed(?R) and ?R(?X,?Y). followed(in). in(a,b). ?R(a,a) :- r(?R)."
FRAMES = "c[fee *-> 1]. d::c. o:d. cheap(?X) :- ?X[fee -> ?F] and ?F < 2."


def messages(text, format):
    found = []
    try:
        sweethub.dumps(sweethub.loads(text), format, on_warning=found.append)
    except sweethub.UnsupportedError as error:
        found += error.diagnostics
    return "\n".join(diagnostic.message for diagnostic in found)


@pytest.mark.parametrize(
    ("text", "format", "cited"),
    [
        (WEB, "swrl", "ex#p(?X) :- ex#q(?X) and naf ex#r(?X)."),
        (WEB, "kif", "naf ex#r(?X)"),
        (LOOP, "asp", "neg on/1"),
        (HILOG, "swrl", "chain(in)(?X,?Y) :- "),
        ("p(?X) :- q(?X,?Y) and ?X != ?Y.", "kif", "the built-in different"),
    ],
)
def test_a_message_has_the_authors_names(text, format, cited):
    assert cited in messages(text, format)


@pytest.mark.parametrize("format", ["asp", "kif", "n3", "spindle", "swrl", "turtle"])
def test_no_message_has_a_private_name_or_a_full_iri(format):
    said = "\n".join(messages(text, format) for text in (WEB, LOOP, HILOG, FRAMES))
    assert said
    assert "urn:sweethub" not in said
    assert "http://e.org/" not in said


@pytest.mark.parametrize("format", ["asp", "nemo"])
def test_an_anonymous_variable_has_no_number(format):
    assert messages("q. p(?_) :- q.", format).endswith(" ?_")


@pytest.mark.parametrize("format", ["turtle", "ofn"])
def test_an_ontology_is_not_called_by_another_formats_name(format):
    assert "which the ontology gets" in messages("p(?X) :- q(?X).", format)


def test_a_remedy_names_only_a_few_formats():
    with pytest.raises(sweethub.UnsupportedError) as refusal:
        sweethub.dumps(sweethub.loads(WEB), "swrl")
    remedy = refusal.value.diagnostics[0].remedy
    assert re.search(r"can: swsl, prolog(, \w+){3} and \d+ more", remedy)
