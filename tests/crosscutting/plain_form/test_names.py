"""The plain form spells the hub's own names and IRIs for a reader, and still reads back whole."""

import re

import pytest

import sweethub
from sweethub.model import Iri, Symbol
from sweethub.model.names import negated_name
from sweethub.model.short_names import described, description
from tests.support import as_kb, conclusions, engine_of, ignore

WEB = 'prefix e = "http://e.org/". '
PROGRAMS = {
    "conflicts": """{a} p(?X,1) :- d(?X). {b} p(?X,?N) :- n(?X,?N) and ?N > 2. overrides(b,a).
        !- p(?X,?A) and p(?X,?B) | ?A != ?B. neg q(?X) :- d(?X). d(x). d(y). n(x,3).""",
    "frames": "bird[legs *-> 2]. gull::bird. jo:gull. al:bird. al[legs -> 1].",
    "hilog": "twice(?P)(?X,?Z) :- link(?P) and ?P(?X,?Y) and ?P(?Y,?Z). link(r). r(a,b). r(b,c).",
    "connectives": "p(?X) :- d(?X) and forall ?Y (r(?X,?Y) ==> d(?Y)). d(a). d(b). r(a,z).",
    "equality": "a :=: b. p(a). q(?X) :- p(?X).",
    "slots": "sale(item -> tea, to -> ann). buyer(?B) :- sale(item -> ?_, to -> ?B).",
    "iris": WEB + "e#p(e#a,_#). e#p(e#b,1). e#q(?X) :- e#p(?X,?_) and naf e#r(?X). e#r(e#b).",
    "the text of iris": """prefix e = "http://e.org/". prefix builtin = "urn:sweethub:builtin:".
        e#p(e#a). e#t(?T) :- e#p(?X) and builtin#iriString(?X,?T).""",
    "clashes": """neg p(?X) :- d(?X). not_p(b). d(builtin_less). d('e:a'). d(constraint_violated).
        prefix e = "http://e.org/". e#d(e#a). early(?X) :- t(?X) and t(?Y) and ?X < ?Y.
        t("a"). t("b"). false :- d(c).""",
}
PRIVATE = re.compile(
    r"\$(?:not|aux|plain|lang|builtin):|_aux_|urn:sweethub:(?!symbol)|_[0-9a-f]{6,12}\b"
)


def plain(kb, format):
    return sweethub.dumps(kb, format, form="plain", on_warning=ignore)


@pytest.mark.parametrize(
    ("name", "format"),
    [(name, "prolog") for name in PROGRAMS]
    + [(name, format) for format in ("asp", "clips") for name in PROGRAMS if "text" not in name],
)
def test_short_names_run_and_read_back(name, format):
    kb = as_kb(PROGRAMS[name])
    text = plain(kb, format)
    assert "iris" in name or not PRIVATE.findall(text)
    assert conclusions(sweethub.loads(text, format, on_warning=ignore)) == conclusions(kb)
    engine_of(format)
    assert sweethub.verify(kb, to=format, form="plain", on_warning=ignore).agree


def test_the_helper_of_a_choice_has_no_digest():
    kb = sweethub.loads("d(1). { p(X) } :- d(X).", "asp", on_warning=ignore)
    assert "tnot(unchosen_p(X))" in plain(kb, "prolog")


def test_prolog_gets_prefixes_only_in_the_plain_form():
    kb = as_kb(WEB + "e#q(?X) :- e#p(?X).")
    assert "'e:q'(X) :- 'e:p'(X)." in plain(kb, "prolog")
    assert "'<http://e.org/p>'(X)." in sweethub.dumps(kb, "prolog")


def test_data_beside_a_plain_file_is_spelled_as_that_is(tmp_path):
    rules, data = tmp_path / "rules.pl", tmp_path / "data.pl"
    rules.write_text(plain(as_kb(WEB + "e#q(?X) :- e#p(?X)."), "prolog"))
    data.write_text("'e:p'('e:new').\n'e:p'('e:newer').\n")
    expected = conclusions(WEB + "e#p(e#new). e#q(e#new). e#p(e#newer). e#q(e#newer).")
    assert conclusions(sweethub.load(rules, data)) == expected
    found = []
    sweethub.load(data, rules, on_warning=found.append)
    assert [warning.code for warning in found] == ["short-name"]


@pytest.mark.parametrize(
    "name",
    [Symbol("helper"), Symbol("neg p\n<%41"), Iri("http://e.org/a b>"), Iri("urn:sweethub:aux:x")],
)
def test_a_description_gives_its_name_back(name):
    for each in (name, negated_name(name)):
        assert described(description(each, ""), "") == each
        assert description(each, "").isprintable()
