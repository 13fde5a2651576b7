"""Written rules meet plain Turtle in the real engines, or the translation says why they cannot."""

import pytest

import sweethub
from tests.support import as_kb, conclusions, ignore
from tests.translators.common.triple_rules.plain_data import (
    differences,
    kb_of,
    translated,
    warning_codes,
)

FORMATS = ("n3", "jena", "sparql")
DEFAULTS = """{a} e#Fly(?X) :- e#Bird(?X). {b} neg e#Fly(?X) :- e#Penguin(?X). overrides(b,a)."""
FLIP = "?O[?Q->?S] :- ?S[?P->?O] and e#flip(?P,?Q)."
FLIPPED = "e:a e:likes e:b . e:likes e:flip e:likedBy . e:b e:owns e:c . e:owns e:flip e:ownedBy ."
# Each has rules, their language, the data that comes later, and one conclusion that must follow.
CASES = {
    "a named rule with a variable property": (
        "[f: (?s ?p ?o) (?p e:flip ?q) -> (?o ?q ?s)]",
        "jena",
        FLIPPED,
        "likedBy b a",
    ),
    "a variable property that a fact gives a value": (
        f"{FLIP} e#flip(e#likes,e#likedBy). e#A::e#B.",
        "swsl",
        FLIPPED,
        "ownedBy c b",
    ),
    "a variable property beside equality": (
        f"{FLIP} e#b :=: e#d.",
        "swsl",
        FLIPPED,
        "ownedBy c d",
    ),
    "a variable property beside a symbol": (
        f"{FLIP} p(x,y).",
        "swsl",
        FLIPPED,
        "ownedBy c b",
    ),
    "sameAs in the data": (
        "e#a :=: e#b. e#kg(e#a,3).",
        "swsl",
        "e:c owl:sameAs e:b ; e:unheardOf 1 .",
        "unheardOf a 1",
    ),
    "sameAs that a rule only asks for": (
        "e#twin(?X,?Y) :- e#p(?X,?Y) and ?X :=: ?Y.",
        "swsl",
        "e:a e:p e:c . e:a owl:sameAs e:b . e:c owl:sameAs e:b .",
        "twin c a",
    ),
    "sameAs that a rule concludes": (
        "{ ?x e:id ?n . ?y e:id ?n } => { ?x = ?y } .",
        "n3",
        "e:a e:id 1 ; e:kg 3 . e:b e:id 1 .",
        "kg b 3",
    ),
    "sameAs under naf": (
        "e#a :=: e#b. e#free(?X,?Y) :- e#p(?X,?Y) and naf e#Taken(?X).",
        "swsl",
        "e:a e:p e:x . e:c a e:Taken ; owl:sameAs e:b . e:d e:p e:x .",
        "free d x",
    ),
    "naf of a property that no data has": (
        "e#free(?X,?Y) :- e#p(?X,?Y) and naf e#banned(?X,?_Why).",
        "swsl",
        "e:a e:p e:b .",
        "free a b",
    ),
    "naf of a property that is never concluded": (
        "e#banned(?X,?Y) :- e#bad(?X,?Y). e#free(?X,?Y) :- e#p(?X,?Y) and naf e#banned(?X,?Y).",
        "swsl",
        "e:a e:p e:b .",
        "free a b",
    ),
    "naf of later data beside a fact": (
        "e#p(e#a,e#b). e#p(e#c,e#d). e#free(?X,?Y) :- e#p(?X,?Y) and naf e#Taken(?X).",
        "swsl",
        "e:c a e:Taken .",
        "free a b",
    ),
    "two names for a property": (
        "e#p :=: e#q. e#r(?X,?Y) :- e#q(?X,?Y).",
        "swsl",
        "e:a e:p e:b .",
        "r a b",
    ),
    "a subject that is a literal": (
        "CONSTRUCT { ?y e:of ?x } WHERE { ?x e:has ?y }",
        "sparql",
        "e:a e:has e:b, 7 .",
        "of b a",
    ),
}


def holds(kb, expected):
    name, *args = (part if part.isdigit() else f"e#{part}" for part in expected.split())
    return bool(sweethub.query(kb, f"{name}({','.join(args)})", on_warning=ignore).true)


@pytest.mark.parametrize("format", FORMATS)
def test_the_engine_concludes_from_later_data_what_we_do(format):
    trials = {}
    for name, (rules, language, data, expected) in CASES.items():
        text, _ = translated([(rules, language)], format)
        whole = kb_of([(rules, language), (data, "turtle")])
        assert holds(whole, expected), name
        assert holds(sweethub.load(as_kb(text, format), kb_of([(data, "turtle")])), expected), name
        trials[name] = whole, text, data
    assert differences(format, trials) == {}


@pytest.mark.parametrize("format", ["n3", "sparql"])
def test_a_variable_class_beside_priorities(format):
    files = [(f"{DEFAULTS} e#kind(?X,?C) :- ?X:?C and e#Pet(?X).", "swsl")]
    data = "e:t a e:Bird, e:Pet, e:Unheard . e:p a e:Bird, e:Penguin, e:Pet ."
    text, warnings = translated(files, format)
    whole = kb_of([*files, (data, "turtle")])
    assert holds(whole, "kind t Unheard")
    assert "open-pattern" not in {warning.code for warning in warnings}
    assert differences(format, {"pets": (whole, text, data)}) == {}


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize("rest", ["", "e#Free(?X) :- e#Box(?X) and naf e#kg(?X,3). e#Box(e#d)."])
def test_written_equality_reads_back(format, rest):
    kb = kb_of([(f"e#a :=: e#b. e#b :=: e#c. e#kg(e#a,3). {rest}", "swsl")])
    text = sweethub.dumps(kb, format, on_warning=ignore)
    assert "e:a owl:sameAs e:b" in text
    assert conclusions(text, format) == conclusions(kb)


@pytest.mark.parametrize("format", FORMATS)
@pytest.mark.parametrize(
    ("rules", "code", "words"),
    [
        ("neg e#Fly(?X) :- e#Penguin(?X).", "private-name", "neg e#Fly(?X)"),
        ("e#A(?X) :- bird(?X).", "private-name", "<urn:sweethub:symbol:p>"),
        ("e#A(?X) :- e#sale(?X,?_Y,?_Z).", "private-name", "e#sale("),
        ("e#A(?X) :- ?X[age->3].", "private-name", "age"),
        ("e#A::e#B.", "private-name", "rdfs:subClassOf"),
        (f"{FLIP} e#a[age->3].", "open-pattern", "other data"),
    ],
)
def test_what_plain_data_will_not_match_is_told(format, rules, code, words):
    _, warnings = translated([(rules, "swsl")], format)
    assert [
        words in warning.message + warning.remedy for warning in warnings if warning.code == code
    ] == [True]


@pytest.mark.parametrize("format", FORMATS)
def test_symbols_with_their_facts_need_no_warning(format):
    assert warning_codes([("{r} flies(?X) :- bird(?X). bird(t).", "swsl")], format) == []


MINOR = ("{ ?p e:age ?a . ?a math:lessThan 18 } => { ?p a e:Minor } .", "n3")
INVERSE = CASES["a subject that is a literal"][:2]


@pytest.mark.parametrize(
    ("rules", "data"),
    [(MINOR, 'e:a e:age "7" . e:b e:age 9, "x" .'), (INVERSE, "e:a e:has e:b, 7 .")],
)
def test_rules_without_their_data_keep_their_precautions_in_swsl(rules, data):
    text, warnings = translated([rules], "swsl")
    later = sweethub.load(as_kb(text), kb_of([(data, "turtle")]))
    assert not warnings
    assert conclusions(later) == conclusions(kb_of([rules, (data, "turtle")]))


@pytest.mark.parametrize(
    ("files", "format", "codes"),
    [
        ([MINOR], "swrl", ["without-data"]),
        ([MINOR], "prolog", ["without-data"]),
        ([MINOR], "n3", []),
        ([MINOR, ("e:a e:age 7 .", "turtle")], "prolog", []),
        ([INVERSE], "asp", ["without-data"]),
        ([INVERSE], "owl", []),
        ([INVERSE], "sparql", []),
        ([INVERSE, ("e:a e:has e:b .", "turtle")], "asp", []),
    ],
)
def test_a_precaution_that_is_left_out_is_told(files, format, codes):
    assert warning_codes(files, format) == codes


@pytest.mark.parametrize(
    ("zone", "is_misread"), [("-03:30", True), ("+03:30", False), ("-03:00", False)]
)
def test_an_offset_that_eye_misreads_is_told(zone, is_misread):
    data = f'e:a e:at "2020-01-01T12:00:00{zone}"^^xsd:dateTime .'
    data += ' e:b e:at "2020-01-01T15:10:00Z"^^xsd:dateTime .'
    rule = "e:at(?x,?s) ^ e:at(?y,?t) ^ swrlb:lessThan(?s,?t) -> e:before(?x,?y)"
    files = [(rule, "swrl-text"), (data, "turtle")]
    text, warnings = translated(files, "n3")
    assert bool(warnings) == is_misread
    assert bool(differences("n3", {zone: (kb_of(files), text, "")})) == is_misread
