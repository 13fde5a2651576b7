"""Plain JSON and JSON Lines as tables."""

import pytest

import sweethub
from tests.support import answers

ORDERS = """[
  {"id": 1, "to": {"city": "Leeds"}, "on": "2026-03-01", "tags": ["a", "b"],
   "items": [{"sku": "tea", "price": 0.1}, {"sku": "jam", "price": 0.2}]},
  {"id": 2, "to": null, "on": "2026-04-01", "tags": [], "items": [], "gift": true}
]"""


@pytest.mark.parametrize(
    ("goal", "expected"),
    [
        ("orders(id -> ?I, to_city -> Leeds)", {"1"}),
        ("orders(id -> ?I, 'to.city' -> ?C)", {"1,Leeds"}),
        ("orders(id -> ?I, on -> ?_D) and ?_D > _date(2026,3,15)", {"2"}),
        ("orders(id -> ?I, tags -> ?_T) and builtin#member(b,?_T)", {"1"}),
        ("orders(id -> ?I) and naf orders(id -> ?I, gift -> ?_)", {"1"}),
        ("?S = sum{?P | orders_items(parent_id -> 1, price -> ?P)}", {"0.3"}),
    ],
)
def test_nested_records_and_lists(goal, expected, folder):
    folder({"orders.json": ORDERS})
    assert answers(sweethub.load("orders.json"), goal)[0] == expected


@pytest.mark.parametrize("name", ["p.jsonl", "p.ndjson", "p.json"])
def test_lines(name, folder):
    folder({name: '{"a": 1}\n\n{"a": 2}\n'})
    [facts] = sweethub.load(name).facts
    assert (facts.rows, list(facts.lines)) == (((1,), (2,)), [1, 3])


@pytest.mark.parametrize("sheet", ["", 'sheet "data"'])
def test_a_declared_list_inside_a_document(sheet, folder):
    folder({"reply.json": '{"count": 1, "data": [{"name": "ada"}]}'})
    kb = sweethub.loads(f'table person(name: text) from "reply.json" {sheet}.')
    assert answers(kb, "person(name -> ?N)")[0] == {"ada"}


def test_linked_data_stays_rdf(folder):
    folder({"g.json": '{"@id": "urn:a", "urn:p": 1}'})
    assert [str(literal) for literal in sweethub.run("g.json").true] == ['_"urn:p"(_"urn:a",1)']


@pytest.mark.parametrize(
    "text", ['[{"a": 1},\n{"a": }]', '[{"a": 1}\n{"a": 2}]', '[\n{"a": 1, "a": 2}]', "[\n[1, 2]]"]
)
def test_a_fault_names_its_line(text, folder):
    folder({"p.json": text})
    with pytest.raises(sweethub.InputError, match=r"p.json:2"):
        sweethub.load("p.json")
