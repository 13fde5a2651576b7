"""What the fuzzer has found, and a short run of it."""

import random
import re
from itertools import islice

import pytest

import sweethub
from tests.crosscutting.hardening import binary, fuzz, samples
from tests.crosscutting.hardening.everything import READERS
from tests.support import cli, conclusions

MISSHAPEN = [
    ("asp", '%! predicate p = _iri("urn:sweethub:plain:apply")\np.'),
    ("asp", '%! predicate p = _iri("urn:sweethub:plain:value")\np(a,b,c,d).'),
    ("asp", '%! predicate p = _iri("urn:sweethub:plain:equal")\nq(a). p :- q(X).'),
    ("clif", "(urn:sweethub:plain:value:)"),
    ("clif", "(if q (urn:sweethub:builtin:subtract now then))"),
    ("rifps", "Document(Group(<urn:sweethub:lang:inheritableValue>(?M)))"),
    ("swsl", "lang#inheritableValue(item,28). film::item."),
    ("swsl", "p :- naf lang#member(a)."),
    ("swsl", '_"urn:sweethub:not:iri:urn:sweethub:plain:value"(a).'),
    ("swsl", '_"urn:sweethub:not:%ff".'),
    ("swsl", '_"urn:sweethub:plain:value:%ff"(a,b).'),
]


@pytest.mark.parametrize(("format", "text"), MISSHAPEN)
def test_a_misshapen_reserved_predicate_is_refused(format, text):
    with pytest.raises(sweethub.InputError, match=r"<string>:\d.*error\[reserved-name\]"):
        sweethub.loads(text, format)


def test_a_misshapen_reserved_term_is_data_until_it_is_used_as_a_formula():
    data = "n(lang#and(lang#flag(a)))."
    assert len(conclusions(data)[0]) == 1
    for rule in ("ok :- n(?F), ?F.", "?F :- n(?F)."):
        with pytest.raises(sweethub.InputError, match=r"<string>:2:.*error\[reserved-name\]"):
            conclusions(f"{data}\n{rule}")


@pytest.mark.parametrize(
    ("format", "target", "text"),
    [
        ("n3", "ofn", "@prefix:<http:\u2028>.: a :."),
        ("jena", "rdfxml", "@prefix e <http://:/>->(bolt e:count 3)."),
        ("swsl", "silk", "book[pages{few:1}=>integer]."),
        ("ofn", "rdfxml", 'Ontology(DataPropertyAssertion(<urß:a:pages> <urn:b> "1"))'),
    ],
)
def test_what_is_written_is_read_back(format, target, text):
    assert fuzz.fault_of(text, format, target) is True


@pytest.mark.parametrize("target", ["\\uD800", "a\\u0000", "file:///\\uD800", "file:///a%00"])
@pytest.mark.parametrize("statement", ['include "{}".', 'p :- q@"{}".'])
def test_a_name_that_no_file_can_have(statement, target):
    with pytest.raises(sweethub.InputError, match=r"<string>:1:.*unreachable"):
        conclusions(statement.format(target))


def test_an_edited_helper_is_explained():
    text = sweethub.dumps(sweethub.loads("a::b. b[days *-> 28]."), "prolog")
    edited = re.sub(r"(\+ '\$aux:blocked\w+')\(\w+\)", r"\1", text)
    assert edited != text
    result = cli("explain", "-", "--from", "prolog", "-q", "a[days *-> 28]", input=edited)
    assert "blocked" in result.stdout


def test_a_reserved_predicate_in_its_own_shape_is_read():
    text = 'plain#value(o,m,v). _"urn:sweethub:plain:value:pay/1"(o,2020,5). not#p(a).'
    assert conclusions(text)[0] == {"o[m -> v]", "o[pay(2020) -> 5]", "neg p(a)"}


@pytest.mark.parametrize(
    ("format", "text"),
    [
        (
            "sparql",
            f"CONSTRUCT {{ ?s <urn:p> ?o }} WHERE {{ [ <urn:sweethub:atomOf> <urn:q>; "
            f"<urn:sweethub:arg1> ?s; <urn:sweethub:arg{'9' * 5000}> ?o ] }}",
        ),
        ("swsl", "p(a -> 1). q :- p(a -> ?_, **?_). r(lang#moreSlots())."),
    ],
    ids=["a huge place", "an empty rest"],
)
def test_an_odd_reserved_term_is_no_fault(format, text):
    assert fuzz.fault_of(text, format, "turtle") is True


def test_a_parquet_file_that_only_duckdb_can_open():
    before, _, after = binary.sample("parquet").rpartition("\x19l")  # the columns' orders
    with pytest.raises(sweethub.InputError, match="bad-parquet"):
        binary.loads(f"{before}\x19\0{after}", "parquet")


def test_a_workbook_without_styles_is_read_in_silence(recwarn):
    text = re.sub("<cellStyles.*</cellStyles>", "", binary.sample("xlsx"))
    assert binary.loads(text, "xlsx").facts
    assert not [warning for warning in recwarn if "style" in str(warning.message)]


@pytest.mark.filterwarnings("ignore:::openpyxl")
@pytest.mark.parametrize("format", READERS)
def test_nothing_but_a_diagnostic_comes_out(format):
    trials = islice(fuzz.trials(format, random.Random(0)), 20)
    assert [trial for trial in trials if isinstance(trial[-1], str)] == []


@pytest.mark.parametrize(
    ("format", "word"), [("rif", "<Retract>"), ("rifps", "Retract("), ("jena", "remove(")]
)
def test_the_samples_have_rules_with_state(format, word):
    assert any(word in text for text in samples.written_in(format) + samples.translations(format))


def test_nothing_but_a_diagnostic_comes_out_of_a_file_of_tests(tmp_path):
    trials = islice(fuzz.trials_of_tests(tmp_path, random.Random(0)), 60)
    assert [trial for trial in trials if isinstance(trial[-1], str)] == []


@pytest.mark.parametrize("number", ["9" * 5000, "1e999999999", "1e" + "9" * 30], ids=len)
def test_a_huge_number_in_a_file_of_tests(folder, number):
    case = f'rules = "p.swsl"\n[[test]]\ngoal = "p(?X)"\nrows = [[{number}]]'
    home = folder({"p.swsl": "p(1).", "p.test.toml": case})
    with pytest.raises(sweethub.SweethubError, match=r"p\.test\.toml.*number here is too l"):
        sweethub.run_tests(home / "p.test.toml")
