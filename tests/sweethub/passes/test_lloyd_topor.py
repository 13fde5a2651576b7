"""Chosen cases of the Lloyd-Topor passes: scopes, bindings, and statements other than rules."""

import pytest

import sweethub
from sweethub.jobs.context import Context
from sweethub.model import Feature
from sweethub.model.errors import UnsupportedError
from sweethub.model.notation import statement_text
from sweethub.model.safety import unbound_variables
from sweethub.passes.lloyd_topor import flatten_bodies, project_naf_variables
from tests.crosscutting.semantics import programs
from tests.crosscutting.semantics.reference import meaning
from tests.support import answers, conclusions

DATA = "n(1). n(2). n(3). e(1,2). e(2,3). odd(1). odd(3). "


def flattened(source):
    return flatten_bodies(sweethub.loads(source), Context())


@pytest.mark.parametrize(
    ("body", "expected"),
    [
        ("n(?X) and naf e(?X,?Y) and naf e(?Y,?X)", ""),
        ("n(?X) and naf (e(?X,?Y) and odd(?Y))", "1 3"),
        ("n(?X) and naf (e(?X,?Y) and naf e(?Y,?Z))", "1 3"),
        ("n(?X) and naf naf e(?X,?Y)", "1 2"),
        ("n(?X) and exist ?X (e(?X,3))", "1 2 3"),
        ("n(?X) and exist ?Y (e(?X,?Y)) and exist ?Y (e(?Y,?X))", "2"),
        ("n(?X) and forall ?Y (n(?Y) ==> ?Y =< ?X)", "3"),
        ("n(?X) and forall ?Y (e(?X,?Y) <==> e(?Y,?X))", ""),
        ("n(?X) and (e(?X,?Y) ==> odd(?X))", "1 3"),
        (
            "(?X < 2 or ?X > 2) and (?X is ?Y + 1 or ?X is ?Y - 1) and (e(?Y,3) or ?Y = 9)",
            "1 3 8 10",
        ),
        ("(e(?X,?Y) or ?X = 3 and ?Z = 1) and (e(?Y,?Z) or odd(?Z) and ?Y = 2)", "1 3"),
        ("n(?X) and (e(?X,?Y) or odd(?X)) and (n(1) or n(2)) and naf odd(?Y)", "1"),
        ("n(?X) and 1 = count{?Y | e(?X,?Y) or e(?Y,?X)}", "1 3"),
        ("n(?X) and 2 = count{?Y | n(?Y) and (?Y < ?X or ?Y > ?X + 1)}", "3"),
        ("?X = count{?Y | n(?Y) and naf (e(?Y,?Z) and odd(?Z))}", "2"),
        ("n(?X) and naf (?N = count{?Y | e(?X,?Y)} and ?N > 0)", "3"),
        ("f(?X,2) = f(1,?Y) and e(?X,?Y)", "1"),
        ("?T = f(?X,2) and ?T = f(3,?Y)", "3"),
        ("n(?X) and f(?Y,1) = g(?X,?Z)", ""),
        ("n(?X) and naf f(?X,?Y) = f(2,?Z)", "1 3"),
        ("n(?X) and (false or ?X = 1)", "1"),
    ],
)
def test_bodies(backend, body, expected):
    found = conclusions(f"{DATA} p(?X) :- {body}.", backend=backend, show="p")
    assert found == ({f"p({value})" for value in expected.split()}, set())


def test_a_double_negation_cancels_unless_a_quantifier_parts_it():
    assert conclusions("p :- naf naf p.") == (set(), set())
    assert conclusions("p :- naf exist ?X (naf p).") == (set(), {"p"})


@pytest.mark.parametrize("body", ["forall ?X (odd(?X))", "exist ?X (naf odd(?X))"])
def test_a_quantifier_over_everything_is_refused_and_not_read_as_none(body):
    with pytest.raises(UnsupportedError, match=r"\?X ranges over"):
        conclusions(f"{DATA} p :- {body}.")


def test_a_query_reports_its_free_variables_alone():
    assert answers(DATA, "exist ?Y (e(?X,?Y)) or ?X = 7") == ({"1", "2", "7"}, set())
    (query,) = flattened("?- n(?X) and exist ?Y (e(?X,?Y)).").statements
    assert statement_text(query) == "?- n(?X) and e(?X,?_Y)."


def test_one_small_disjunction_gives_plain_copies():
    kb = flattened("p(?X) :- n(?X) and (a(?X) or b(?X)). false :- a(1) or b(1).")
    assert list(map(statement_text, kb.statements)) == [
        "p(?X) :- n(?X) and a(?X).",
        "p(?X) :- n(?X) and b(?X).",
        "false :- a(1).",
        "false :- b(1).",
    ]


def test_helpers_for_disjunctions_bind_their_own_variables():
    kb = flattened("p(?Y) :- n(?X) and ?Y is ?X + 1 and (?Y < 3 or a) and (naf b(?Y) or c).")
    assert not any(map(unbound_variables, kb.rules))


def test_one_definition_gets_one_helper():
    kb = flattened(
        "p(?X) :- n(?X) and naf (e(?X,?Y) and n(?Y)). q :- n(?A), naf (e(?A,?B), n(?B))."
    )
    assert len(kb.rules) == 3


def test_variables_under_naf_are_projected_away():
    source = (
        DATA + "p(?X) :- n(?X) and naf e(?X,?Y). q(?N) :- ?N = count{?X | n(?X), naf e(?_,?X)}."
    )
    kb = project_naf_variables(sweethub.loads(source), Context())
    assert Feature.NAF_VARIABLES not in kb.features
    assert conclusions(kb, show=["p", "q"]) == ({"p(3)", "q(1)"}, set())


def test_flattening_before_the_courteous_pass_changes_nothing():
    for seed in programs.seeds(20):
        statements = programs.nested_program(seed)
        source = programs.text(statements)
        kb = project_naf_variables(flattened(source), Context())
        assert conclusions(kb) == meaning(statements), f"seed {seed}:\n{source}"


def test_a_branch_that_cannot_hold_leaves_no_unsafe_helper():
    kb = "n(1). n(2). p(?X) :- n(?X) and if exist ?Y (n(?Y) and ?Y > ?X) then true else false."
    assert "_aux" not in sweethub.dumps(sweethub.loads(kb, "swsl"), "asp", strict=True)
