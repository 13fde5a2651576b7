"""Sentences are read while the XML is still being parsed, wherever its pieces happen to end."""

import pytest

import sweethub
from sweethub import InputError, LimitError
from sweethub.reading import xml_input
from tests.support import conclusions


def fact(name):
    constant = f'<Const type="&iri;">urn:sweethub:symbol:{name}</Const>'
    return f"<sentence><Atom><op>{constant}</op></Atom></sentence>\n"


def document(content, entities=""):
    return (
        f'<!DOCTYPE Document [<!ENTITY iri "http://www.w3.org/2007/rif#iri">{entities}]>\n'
        f'<Document xmlns="http://www.w3.org/2007/rif#"><payload><Group>{content}</Group></payload>'
        "</Document>"
    )


@pytest.fixture(params=[7, 200, 10**6], autouse=True)
def piece(request, monkeypatch):
    monkeypatch.setattr(xml_input, "_PIECE", request.param)


def test_nested_groups_keep_their_order_and_lines():
    text = document(f"{fact('a')}<sentence><Group>{fact('b')}</Group></sentence>{fact('é')}")
    found = [(f.predicate.name.name, f.origin.line) for f in sweethub.loads(text, "rif").facts]
    assert found == [("a", 2), ("b", 3), ("é", 4)]


def test_a_sentence_inside_an_annotation_is_not_asserted():
    text = document(f"<meta><Group>{fact('a')}</Group></meta>{fact('b')}")
    assert conclusions(text, "rif") == ({"b"}, set())


def test_entities_that_hold_elements():
    inner = fact("b").replace("<sentence>", '<sentence xmlns="http://www.w3.org/2007/rif#">')
    text = document(f"{fact('a')}&more;{fact('c')}", f"<!ENTITY more '{inner}'>")
    assert [f.predicate.name.name for f in sweethub.loads(text, "rif").facts] == ["a", "b", "c"]


def test_a_file_that_is_cut_short():
    with pytest.raises(InputError, match="not well-formed"):
        sweethub.loads(document(fact("a") * 9)[:-40], "rif")


def test_the_limit_on_nesting_holds_for_what_has_left_the_tree():
    text = document(fact("a") * 9)
    assert sweethub.loads(text, "rif", limits={"nesting": 6}).facts
    with pytest.raises(LimitError):
        sweethub.loads(text, "rif", limits={"nesting": 5})
