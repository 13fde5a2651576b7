import pytest

import sweethub
from sweethub.model import Query
from sweethub.reading.loading import Text
from tests.support import cli
from tests.translators.owl.ontologies import TURTLE, short

DATA = f"""{TURTLE}
:ann :age 41 ; :dept :sales ; :takes :x, :y . :bo :age 7 ; :dept :sales ; :takes :x .
:cy :age 41 ; :dept :lab .
"""
AGE, DEPT = "age(?p, ?a)", "age(?p, ?a) ^ dept(?p, ?d)"
TABLES = {
    f"{AGE} -> sqwrl:select(?a) ^ sqwrl:orderBy(?a)": "7; 41; 41",
    f"{AGE} -> sqwrl:selectDistinct(?a) ^ sqwrl:orderByDescending(?a)": "41; 7",
    f"{AGE} -> sqwrl:select(?p, 1) ^ sqwrl:orderBy(?a, ?p) ^ sqwrl:limit(2)": "bo 1; ann 1",
    f"{AGE} -> sqwrl:count(?a) ^ sqwrl:countDistinct(?a) ^ sqwrl:sum(?a)": "3 2 89",
    f"{AGE} -> sqwrl:min(?a) ^ sqwrl:max(?a) ^ sqwrl:median(?a)": "7 41 41",
    f"{DEPT} -> sqwrl:select(?d) ^ sqwrl:avg(?a) ^ sqwrl:orderBy(?a)": "sales 24; lab 41",
    f"{AGE} ^ swrlb:greaterThan(?a, 50) -> sqwrl:count(?p)": "",
    f"{AGE} ° sqwrl:makeSet(?s, ?a) ° sqwrl:size(?n, ?s) -> sqwrl:select(?n)": "2",
    f"{AGE} . sqwrl:makeBag(?s, ?a) . sqwrl:sum(?n, ?s) -> sqwrl:select(?n)": "89",
    "takes(?p, ?t) . sqwrl:makeSet(?s, ?t) ^ sqwrl:groupBy(?s, ?p) . sqwrl:size(?n, ?s) ^ "
    "swrlb:greaterThan(?n, 1) -> sqwrl:select(?p, ?n)": "ann 2",
    f"{AGE} . sqwrl:makeBag(?s, ?a) . sqwrl:avg(?v, ?s) ^ swrlb:lessThan(?a, ?v) "
    "-> sqwrl:select(?p)": "bo",
    f"{AGE} ^ takes(?q, ?t) . sqwrl:makeSet(?all, ?p) ^ sqwrl:makeSet(?some, ?q) . "
    "sqwrl:difference(?s, ?all, ?some) ^ sqwrl:element(?e, ?s) -> sqwrl:select(?e)": "cy",
}


def table(kb):
    (goal,) = kb.of_kind(Query)
    rows = (" ".join(map(str, answer.bindings.values())) for answer in sweethub.query(kb, goal))
    return short("; ".join(rows))


@pytest.mark.parametrize("query", TABLES)
def test_a_query_gives_its_table(query):
    assert table(sweethub.load(Text(DATA, "turtle"), Text(query, "swrl-text"))) == TABLES[query]


@pytest.mark.parametrize("syntax", ["turtle", "owlxml", "manchester"])
def test_a_query_stays_in_an_ontology(syntax):
    query = f"@prefix : <http://e.org/> .\n{AGE} -> sqwrl:sum(?a)"
    kb = sweethub.load(Text(DATA, "turtle"), Text(query, "swrl-text"))
    assert table(sweethub.loads(sweethub.dumps(kb, syntax), syntax)) == "89"


def test_columns_can_be_named(folder):
    query = f'{DEPT} -> sqwrl:select(?d) ^ sqwrl:max(?a) ^ sqwrl:columnNames("Unit")'
    folder({"d.ttl": DATA, "q.swrl": query})
    assert cli("query", "d.ttl", "q.swrl").stdout.split()[:2] == ["?Unit", "?max(a)"]


def test_an_operator_is_refused_by_name_and_only_when_asked(folder):
    query = f"{AGE} . sqwrl:makeBag(?s, ?a) . sqwrl:nth(?n, ?s, 2) -> sqwrl:select(?n)"
    folder({"d.ttl": DATA, "q.swrl": query})
    assert cli("run", "d.ttl", "q.swrl", "--strict").exit_code == 0
    result = cli("query", "d.ttl", "q.swrl")
    assert (result.exit_code, "sqwrl:nth" in result.stderr) == (3, True)
