"""A built-in that we do not know is a procedure of the host."""

import pytest

import sweethub
from sweethub.model.errors import UnsupportedError
from tests.support import answers, conclusions

FACTS = "@prefix e: <http://e.org/> . e:a e:n 2 . e:b e:n 3 ."
RULES = {
    "a.rules": "@prefix e: <http://e.org/>.\n"
    "[(?x e:n ?n) cube(?n, ?c) odd(?c) leaves(?c, 2, 1) -> (?x e:r ?c)]",
    "a.swrl": "@prefix e: <http://e.org/> .\n"
    "e:cube(?n, 0, ?c) ^ e:n(?x, ?n) ^ e:leaves(?c, 2, 1) -> e:r(?x, ?c)",
    "a.rq": "PREFIX e: <http://e.org/>\n"
    "CONSTRUCT { ?x e:r ?c } WHERE { ?x e:n ?n BIND (e:cube(?n) AS ?c) FILTER (e:odd(?c)) }",
}
PROCEDURES = {
    "cube": lambda n, more=0: n**3 + more,
    "leaves": lambda n, m: n % m,
    "odd": lambda n: n % 2 == 1,
}
GOAL = '_"http://e.org/r"(?_X,?C)'
REMEDY = "define cube in a Python file, and pass --procedures"


@pytest.mark.parametrize("backend", ["native", "clingo", "swipl"])
@pytest.mark.parametrize("name", RULES)
def test_functions_and_tests(name, backend, folder):
    folder({name: RULES[name], "a.ttl": FACTS})
    kb = sweethub.load([name, "a.ttl"], procedures=PROCEDURES)
    assert answers(kb, GOAL, backend=backend, procedures=PROCEDURES) == ({"27"}, set())
    true, _ = conclusions(kb, backend=backend, procedures=PROCEDURES)
    assert [one for one in true if "/n" not in one] == ['_"http://e.org/r"(_"http://e.org/b",27)']


@pytest.mark.parametrize("name", RULES)
def test_the_refusal_names_what_to_define(name, folder):
    folder({name: RULES[name]})
    with pytest.raises(UnsupportedError, match=REMEDY):
        sweethub.load(name, strict=True)


def test_a_whole_iri_goes_before_its_last_part(folder):
    folder({"a.rq": RULES["a.rq"], "a.ttl": FACTS})
    procedures = {**PROCEDURES, "http://e.org/cube": lambda n: n + 3}
    kb = sweethub.load(["a.rq", "a.ttl"], procedures=procedures)
    assert answers(kb, GOAL, procedures=procedures)[0] == {"5"}


def test_a_procedure_may_take_no_argument_or_any_number(folder):
    rule = "[(?x ?p 2) now(?t) total(?t, 1, ?u) total(?u, 1, 2, ?v) -> (?x <http://e.org/r> ?v)]"
    folder({"a.rules": rule, "a.ttl": FACTS})
    procedures = {"now": lambda: 10, "total": lambda *numbers: sum(numbers)}
    true = sweethub.run(["a.rules", "a.ttl"], procedures=procedures, derived=True).true
    assert [atom.args[1] for atom in true] == [14]


def test_a_translation_declares_the_sensor(folder):
    folder({"a.rules": RULES["a.rules"], "a.ttl": FACTS})
    text = sweethub.dumps(sweethub.load(["a.rules", "a.ttl"], procedures=PROCEDURES), "swsl")
    assert answers(text, GOAL, procedures=PROCEDURES)[0] == {"27"}


def test_a_built_in_in_a_conclusion_is_an_action(folder):
    rule = "[(?x <http://e.org/n> ?n) -> report(?n)]"
    folder({"a.rules": rule, "a.ttl": FACTS})
    reported = []
    result = sweethub.run(["a.rules", "a.ttl"], procedures={"report": reported.append})
    assert not reported
    result.act()
    assert reported == [2, 3]
