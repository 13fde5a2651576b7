"""Nothing explodes. Sizes are counted in literals, never timed."""

import pytest

from sweethub.model.names import stem
from tests.crosscutting.semantics.compiling import compiled, size
from tests.support import conclusions


def permits(count):
    return "\n".join(
        f"{{r{n}}} {'neg ' * (n % 2)}permit(?X) :- c{n}(?X). overrides(r{n + 1},r{n})."
        for n in range(count)
    )


def test_the_compact_form_is_one_rule_for_each_and_a_few_more():
    assert len(compiled(permits(1000)).rules) == 1000 + 8


def test_the_textbook_form_refutes_pair_by_pair():
    heads = [stem(rule.atom.name) for rule in compiled(permits(10), "textbook").rules]
    assert sum(head.startswith("refuted") for head in heads) == 2 * 5 * 5


@pytest.mark.parametrize("form", ["compact", "textbook", "plain"])
def test_opposed_facts_stay_rows(form):
    facts = " ".join(f"member(c{n})." for n in range(5000))
    kb = compiled(facts + " {d} neg member(?X) :- person(?X). overrides(emptyLabel,d).", form)
    assert len(kb.rules) <= 10
    assert max(len(table.rows) for table in kb.facts) == 5000


def test_facts_with_a_label_each_add_no_rules():
    facts = " ".join(f"{{f{n}}} member(c{n})." for n in range(500))
    assert len(compiled(facts + " {d} neg member(?X) :- person(?X). overrides(f1,d).").rules) <= 10


@pytest.mark.parametrize("form", ["compact", "textbook", "plain"])
def test_a_mutex_of_many_opposers_is_polynomial(form):
    def source(count):
        rules = (f"{{a}} p{n} :- x. {{b}} p{n} :- y. {{strict}} p{n} :- z." for n in range(count))
        opposers = " and ".join(f"p{n}" for n in range(count))
        return f"{' '.join(rules)} !- {opposers}. overrides(a,b)."

    assert size(compiled(source(20), form)) < 5 * size(compiled(source(10), form))


def test_a_conjunction_of_disjunctions_is_linear():
    body = " and ".join(f"(a{n}(?X) or ?X > {n})" for n in range(300))
    source = f"n(7). n(400). p(?X) :- n(?X) and {body}."
    assert size(compiled(source)) < 8 * 300
    assert conclusions(source, show="p") == ({"p(400)"}, set())


def test_disjunctions_that_bind_a_variable_in_one_branch_only_stay_apart():
    body = " and ".join(f"(a{n}(?X{n}) or b) and naf c(?X{n})" for n in range(40))
    assert size(compiled(f"p :- {body}.")) < 10 * 40


@pytest.mark.parametrize(
    "layer",
    [
        "(a{n}(?X) or b(?X)) and (c{n}(?X) or ({inner}))",
        "naf (a{n}(?X) and ({inner})) or c{n}(?X)",
        "if a{n}(?X) then b{n}(?X) else ({inner})",
        "forall ?Y{n} (e(?X,?Y{n}) ==> ({inner}))",
    ],
)
def test_deep_nesting_is_polynomial(layer):
    inner = "z(?X)"
    for n in range(40):
        inner = layer.format(n=n, inner=inner)
    assert size(compiled(f"p(?X) :- d(?X) and ({inner}).")) < 40 * 40
