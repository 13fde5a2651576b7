"""RDF collections are lists to the rules of any language, in any file."""

import pytest

import sweethub
from tests.support import answers

DATA = "@prefix : <urn:sweethub:symbol:> . :a <http://e.org/l> (1 2) ."
RDF = "http://www.w3.org/1999/02/22-rdf-syntax-ns#"
SWRL = "@prefix : <urn:sweethub:symbol:> . <http://e.org/l>(?x,?l) ^ swrlb:member(?m,?l) -> r(?m)"


@pytest.mark.parametrize(
    "condition",
    [
        "And(?x[<http://e.org/l>->?l] External(pred:list-contains(?l ?m)))",
        "Or(?x[<http://e.org/l>->List(?m ?l)] ?x[<http://e.org/l>->List(?l ?m)])",
    ],
)
def test_rif_sees_collections(folder, condition):
    folder({"d.ttl": DATA, "r.rifps": f"Document(Group(Forall ?x ?l ?m (r(?m) :- {condition})))"})
    assert answers(sweethub.load("d.ttl", "r.rifps"), "r(?M)")[0] == {"1", "2"}


def test_one_rule_may_walk_the_cells_of_what_another_takes_for_a_list(folder):
    walk = f"""CONSTRUCT {{ ?x <urn:sweethub:symbol:s> ?m }}
        {{ ?x <http://e.org/l>/<{RDF}rest>*/<{RDF}first> ?m }}"""
    folder({"d.ttl": DATA, "r.swrl": SWRL, "w.rq": walk})
    kb = sweethub.load("d.ttl", "r.swrl", "w.rq")
    assert answers(kb, "r(?M) and s(a,?M)")[0] == {"1", "2"}


def test_a_cell_with_a_name_is_warned_of(folder):
    folder({"d.ttl": f"{DATA} :c <{RDF}first> 1 ; <{RDF}rest> () .", "r.swrl": SWRL})
    warnings = []
    sweethub.load("d.ttl", "r.swrl", on_warning=warnings.append)
    assert {warning.code for warning in warnings} == {"named-list"}
