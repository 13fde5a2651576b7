"""Short names in the languages whose readers leave the table of them to the hub."""

import re

import pytest

import sweethub
from sweethub.model import Iri, Symbol
from sweethub.model.comments import comment_lines, xml_comment
from sweethub.model.name_table import NameTable, table_in
from sweethub.model.names import negated_name
from sweethub.model.vocabulary import AUX
from tests.support import as_kb, cli, conclusions, engine_of, ignore

from .test_names import PROGRAMS, WEB, plain

OURS = re.compile(r"urn:sweethub:(?:aux|not|plain):|_[0-9a-f]{6,12}\b")
BIRDS = """{usual} e#Flies(?X) :- e#Bird(?X). overrides(heavy,usual).
    {heavy} neg e#Flies(?X) :- e#weight(?X,?W) and ?W > 2.
    e#Bird(e#jo). e#Bird(e#al). e#weight(e#jo,5). e#not_Flies(e#al)."""
ASKED = "neg e#Flies(?X) :- e#Emu(?X). e#Walks(?X) :- neg e#Flies(?X). e#Emu(e#jo)."
DOORS = """{hours} open(?D) :- door(?D). {night} neg open(?D) :- hour(?H) and ?H > 21 and door(?D).
    {alarm} open(?D) :- fire(?D). overrides(night,hours). overrides(alarm,night).
    door(d). hour(23). """
COUNTED = "r(a,b). r(a,c). r(b,z). bad(c). n(?N) :- ?N = count{?Y | r(?_,?Y) and naf bad(?Y)}."
CASES = [
    *((PROGRAMS["conflicts"], f) for f in ("n3", "sparql", "sparql-update", "spl")),
    *((PROGRAMS["frames"], f) for f in ("n3", "defeasible", "sclp", "commonrules")),
    *((PROGRAMS["hilog"], f) for f in ("n3", "defeasible")),
    *((WEB + BIRDS, f) for f in ("n3", "sparql", "jena")),
    *((WEB + ASKED, f) for f in ("turtle", "rdfxml", "ofn", "owlxml", "manchester", "swrlx")),
    *((WEB + ASKED, f) for f in ("ntriples", "swrl", "swrl-text")),
    ("p(?X) :- d(?X) and naf q(?X). d(a). d(b). q(b). no_q(b).", "spindle"),
    ("x. y. z. !- x and y and z.", "ergo"),
    (COUNTED, "n3"),
]


def read(text, format):
    return sweethub.loads(text, format, on_warning=ignore)


@pytest.mark.parametrize(("program", "format"), CASES)
def test_no_name_of_ours_is_left_and_the_text_reads_back(program, format):
    kb = as_kb(program)
    text = plain(kb, format)
    assert not OURS.findall(text)
    assert table_in(text)
    assert conclusions(read(text, format)) == conclusions(kb)


@pytest.mark.parametrize("format", ["n3", "sparql-update"])
def test_the_engine_is_understood_by_the_table(format):
    engine_of(format)
    assert sweethub.verify(as_kb(WEB + BIRDS), to=format, form="plain", on_warning=ignore).agree


def test_neg_stands_beside_its_opposite_and_avoids_the_authors_names():
    text = plain(as_kb(WEB + BIRDS), "n3")
    assert "=> { ?X a e:not_Flies_2 }" in text
    assert "<http://e.org/not_Flies_2> = neg <http://e.org/Flies>" in text


def test_no_name_is_added_to_a_public_vocabulary():
    foaf = 'prefix foaf = "http://xmlns.com/foaf/0.1/". '
    kb = as_kb(WEB + foaf + "neg foaf#Person(?X) :- e#Robot(?X). e#Robot(?X) :- e#Arm(?X).")
    assert "?X a e:not_Person" in plain(kb, "n3")


@pytest.mark.parametrize("format", ["rif", "ruleml", "swsl", "silk"])
def test_a_helper_that_a_reader_made_gets_a_short_name(format):
    query = "PREFIX e: <http://e.org/> CONSTRUCT { ?a e:in ?b } WHERE { ?a e:p/e:q+ ?b }"
    kb = sweethub.load(read(query, "sparql"), as_kb(WEB + "e#p(e#a,e#b). e#q(e#b,e#c)."))
    text = plain(kb, format)
    assert table_in(text) and not OURS.findall(text)
    assert conclusions(read(text, format)) == conclusions(kb)


def test_the_compact_form_keeps_our_names():
    text = sweethub.dumps(as_kb(WEB + BIRDS), "n3", on_warning=ignore)
    assert "urn:sweethub:not:" in text
    assert not table_in(text)


def test_another_file_may_use_the_short_names(tmp_path):
    (rules := tmp_path / "rules.n3").write_text(plain(as_kb(WEB + ASKED), "n3"))
    (data := tmp_path / "data.ttl").write_text("<http://e.org/al> a <http://e.org/not_Flies> .")
    expected = conclusions(WEB + ASKED + " neg e#Flies(e#al).")
    assert conclusions(sweethub.load(rules, data)) == expected
    assert conclusions(sweethub.load(data, rules)) == expected


def compiled(source):
    return cli("compile", "-", "--from", "swsl", "--form", "plain", input=source).stdout


def loaded(folder, **files):
    """The conclusions of files such as ``rules_swsl``, and the codes of the warnings."""
    paths = [folder / name.replace("_", ".") for name in files]
    for path, text in zip(paths, files.values(), strict=True):
        path.write_text(text)
    told = []
    return conclusions(sweethub.load(*paths, on_warning=told.append)), [w.code for w in told]


def test_a_value_that_is_spelled_like_a_short_name_stays_what_it_is(tmp_path):
    files = {"rules_swsl": compiled(DOORS), "log_csv": "door,state\nd,not_open\n"}
    assert loaded(tmp_path, **files) == (conclusions(DOORS + "log(d,not_open)."), [])


def test_a_predicate_that_is_spelled_like_a_short_name_is_told_of(tmp_path):
    found = loaded(tmp_path, data_swsl="not_open(z).", rules_swsl=compiled(DOORS))
    assert found == (conclusions(DOORS + "neg open(z)."), ["short-name"])


def test_a_file_that_was_loaded_earlier_keeps_its_own_names(tmp_path):
    own = "not_open(y). neg shut(y). {r} shut(?X) :- not_open(?X). overrides(emptyLabel,r)."
    (rules := tmp_path / "rules.swsl").write_text(compiled(DOORS))
    both = sweethub.load(read(compiled(own), "swsl"), rules)
    assert conclusions(both) == conclusions(DOORS + own)
    assert sweethub.query(both, "not_open(y)").true


def test_goals_and_added_facts_may_use_the_short_names():
    kb = sweethub.load(as_kb("door(other)."), read(compiled(DOORS), "swsl"))
    assert sweethub.query(kb, "not_open(d)").true
    assert not sweethub.query(kb, "naf not_open(d)").true
    assert sweethub.run(kb, show=["not_open"]).true == sweethub.run(kb, show=["neg open"]).true
    session = sweethub.Session(kb)
    session.add("not_open(z).")
    assert session.query("neg open(z)").true


def test_kif_lends_only_the_bare_names_that_it_has(tmp_path):
    rules = WEB + "e#Vehicle(?X) :- e#Van(?X). "
    files = {"rules_kif": plain(as_kb(rules), "kif"), "data_kif": "(Van v) (owns jo v)"}
    found = loaded(tmp_path, **files, more_swsl="owner(?X) :- owns(?X,?_).")
    assert found == (conclusions(rules + "e#Van(v). owns(jo,v). owner(jo)."), [])
    other = plain(as_kb(rules.replace("e.org", "f.org")), "kif")
    assert loaded(tmp_path, **files, other_kif=other)[1] == ["short-name"]


def test_statements_that_are_only_spelled_alike_are_all_kept(tmp_path):
    one = WEB + "e#Vehicle(?X) :- e#Van(?X). e#Van(e#v). "
    other = one.replace("e.org", "f.org")
    files = {"one_kif": plain(as_kb(one), "kif"), "other_kif": plain(as_kb(other), "kif")}
    assert loaded(tmp_path, **files) == (conclusions(sweethub.load(as_kb(one), as_kb(other))), [])
    twice = sweethub.load(tmp_path / "one.kif", read(files["one_kif"], "kif"))
    assert len(twice.statements) == 2


def test_files_that_were_joined_keep_both_tables(tmp_path):
    other = "{a} up(x). {b} neg up(x). overrides(b,a)."
    joined = compiled(DOORS) + compiled(other)
    assert loaded(tmp_path, all_swsl=joined) == (conclusions(DOORS + other), [])
    assert loaded(tmp_path, all_swsl=compiled(DOORS) * 2)[1] == ["short-name"]


def test_a_table_survives_an_editor():
    lines = compiled(DOORS).splitlines()
    text = "".join(f"  {line} \r\n" for line in lines) + "door(e).\r\n"
    assert conclusions(read(text, "swsl")) == conclusions(DOORS + "door(e).")


def test_a_table_inside_a_cell_is_only_text(tmp_path):
    table = comment_lines(NameTable({Symbol("p"): Symbol("q")}).text(), "#")
    (cells := tmp_path / "p.csv").write_text(f'a\n"\n{table}"\n')
    assert [facts.predicate.name for facts in sweethub.load(cells).facts] == [Symbol("p")]


def test_a_table_inside_a_string_is_only_text():
    table = comment_lines(NameTable({Symbol("p"): Symbol("q")}).text(), "#")
    text = f'<urn:sweethub:symbol:a> <urn:sweethub:symbol:p> """\n{table}""" .'
    assert [facts.predicate.name for facts in read(text, "turtle").facts] == [Symbol("p")]


@pytest.mark.parametrize("format", ["kif", "clif"])
@pytest.mark.parametrize(
    ("more", "expected"),
    [("", "(p a x)"), ("e#p(e#a,symbol).", "(e:p e:a e:x)"), ('e#q(_"e:x").', "(p a x)")],
)
def test_kif_has_short_iris(format, more, expected):
    kb = as_kb(WEB + f"e#p(e#a,e#x). e#and(e#a). e#q(?x) :- e#p(?x,e#x). {more}")
    text = plain(kb, format)
    assert expected in text
    assert conclusions(read(text, format)) == conclusions(kb)


def test_a_table_reads_back_from_any_kind_of_comment():
    odd = Iri("http://e.org/a--b c...>")
    names = {Symbol("not_p"): negated_name(odd), Iri("http://e.org/-x--y"): Iri(AUX + "x")}
    table = NameTable(names, {"": "http://e.org/a--b#", "e": "urn:e:"})
    for comment in (comment_lines(table.text(), "//"), xml_comment(table.text())):
        assert table_in("p.\n" + comment) == table
