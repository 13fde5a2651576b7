"""Sentences are read while the XML is still being parsed, wherever its pieces happen to end."""

import pytest

import sweethub
from sweethub import InputError, LimitError
from sweethub.jobs.context import Context
from sweethub.model import Source
from sweethub.reading import xml_input
from sweethub.translators.rif import xml_parser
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


def rule(head, body, variable="X"):
    def atom(name):
        constant = f'<Const type="&iri;">urn:sweethub:symbol:{name}</Const>'
        return f"<Atom><op>{constant}</op><args><Var>{variable}</Var></args></Atom>"

    return (
        f"<sentence>\n<Forall><declare><Var>{variable}</Var></declare>\n<formula><Implies>"
        f"<if>{atom(body)}</if><then>{atom(head)}</then></Implies></formula></Forall></sentence>\n"
    )


def lines_and_texts(text):
    kb = sweethub.loads(text, "rif")
    return [(r.origin.line, f"{r.head} :- {r.body[0]}") for r in kb.rules]


def test_rules_of_one_shape_keep_their_own_names_and_lines():
    names = [(f"p{n}", f"p{n * n % 5}", f"V{n % 3}") for n in range(9)]
    found = lines_and_texts(document("".join(rule(*each) for each in names)))
    assert found == [(3 + 3 * n, f"{p}(?{v}) :- {q}(?{v})") for n, (p, q, v) in enumerate(names)]


@pytest.mark.parametrize("marks", ["<!-- {} -->", "<?note {} ?>"])
def test_a_twin_that_is_commented_out_is_not_read(marks):
    hidden = marks.format("".join(map(fact, "uvwxyz")))
    text = document("".join([*map(fact, "abcde"), hidden, *map(fact, "fgh")]))
    assert conclusions(text, "rif") == (set("abcdefgh"), set())


def test_references_in_a_twin_are_expanded():
    plain = "".join(map(fact, ["a", "b", "c", "d", "e", "&#102;", "&more;", "h<![CDATA[]]>"]))
    short = "".join(map(fact, "ijklm")).replace("urn:sweethub:symbol:", "&ns;")
    text = document(plain + short, '<!ENTITY ns "urn:sweethub:symbol:"><!ENTITY more "g">')
    assert conclusions(text, "rif") == (set("abcdefghijklm"), set())


def test_twins_take_the_base_of_their_own_group():
    facts = "".join(map(fact, "abcde")).replace("urn:sweethub:symbol:", "")
    groups = (
        f'<sentence><Group xml:base="http://{n}.org/">{facts}</Group></sentence>' for n in "xy"
    )
    found = [f.predicate.name.text for f in sweethub.loads(document("".join(groups)), "rif").facts]
    assert found == [f"http://{n}.org/{name}" for n in "xy" for name in "abcde"]


@pytest.mark.parametrize(
    ("last", "cause"),
    [
        (rule("p", "q\x01"), "not well-formed"),
        (rule("p", "q").replace("</if>", "</fi>"), "not well-formed"),
        (rule("p", "q").replace("<if>", "<if>text"), "holds elements, not text"),
    ],
)
def test_an_error_after_twins_has_its_line(last, cause):
    text = document("".join(rule(f"p{n}", "q") for n in range(9)) + last)
    with pytest.raises(InputError, match=cause) as caught:
        sweethub.loads(text, "rif")
    assert caught.value.diagnostics[0].origin.line == 31


def test_a_priority_holds_for_the_whole_group_wherever_it_stands():
    inner = f"<sentence><Group>{fact('f')}</Group></sentence>"
    behavior = "<behavior><Priority>7</Priority></behavior>"
    group = f"<sentence><Group>{''.join(map(fact, 'abcde'))}{inner}{behavior}</Group></sentence>"
    parsed = xml_parser.parse(Source("kb.rif", document(group + fact("g"))), Context())
    assert [sentence.priority for sentence in parsed.sentences] == [7] * 6 + [0]
