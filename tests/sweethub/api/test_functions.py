import datetime
import pickle
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from fractions import Fraction

import pytest

import sweethub
from sweethub import Iri, Symbol


def test_answers_are_python_values():
    kb = sweethub.loads(
        'v(a,"a",_"urn:a",2,2.5,_rational(1,3),1e0,[1,[]],_boolean(true),_date(2024,2,29)).'
    )
    (answer,) = sweethub.query(kb, "v(?A,?B,?C,?D,?E,?F,?G,?H,?I,?J)")
    expected = [Symbol("a"), "a", Iri("urn:a"), 2, Decimal("2.5"), Fraction(1, 3), 1.0, (1, ())]
    expected += [True, datetime.date(2024, 2, 29)]
    values = [answer[name] for name in "ABCDEFGHIJ"]
    assert values == expected
    assert list(map(type, values)) == list(map(type, expected))


def test_an_undefined_answer_is_not_truthy():
    kb = sweethub.loads("p :- naf p. q.")
    assert sweethub.query(kb, "q")
    assert not sweethub.query(kb, "p")
    assert [answer.truth for answer in sweethub.query(kb, "p")] == ["undefined"]


def test_a_goal_may_use_the_prefixes_of_the_files():
    kb = sweethub.loads('prefix e = "http://e.org/". e#p(1).')
    assert sweethub.query(kb, "e#p(?X)").true[0]["X"] == 1


def test_warnings_reach_python():
    with pytest.warns(sweethub.SweethubWarning) as caught:
        sweethub.run(sweethub.loads("p. false :- p."))
    assert caught[0].message.diagnostic.code == "constraint-violated"


@pytest.mark.parametrize("options", [{"bakend": "x"}, {"semantics": "x"}, {"limits": {"x": 1}}])
def test_a_bad_option_lists_the_choices(options):
    with pytest.raises(sweethub.InputError, match="choose from"):
        sweethub.run(sweethub.loads("p."), **options)


def test_the_model_is_immutable_hashable_and_equal_wherever_it_came_from():
    one, other = sweethub.loads("p(f(a)) :- q."), sweethub.loads("\n\np(f(a)) :-\n q.")
    assert len({one, other}) == 1
    assert pickle.loads(pickle.dumps(one.rules[0].head)) == one.rules[0].head
    with pytest.raises(AttributeError):
        Symbol("a").name = "b"


def test_several_threads(backend):
    def count(size):
        chain = "".join(f"e(n{i},n{i + 1}). " for i in range(size))
        kb = sweethub.loads(chain + "t(?X,?Y) :- e(?X,?Y). t(?X,?Z) :- t(?X,?Y) and e(?Y,?Z).")
        return sweethub.query(kb, "t(?X,?Y)", backend=backend).count()

    sizes = range(20, 26)
    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(count, sizes)) == [n * (n + 1) // 2 for n in sizes]


def test_a_conclusion_can_be_asked_about_as_it_is():
    session = sweethub.Session(sweethub.loads("neg q(?X) :- p(?X)."))
    literal = session.add("p('two words')").gained.true[-1]
    assert session.query(literal)
    assert sweethub.query(session.knowledge_base, literal)
    assert session.explain(literal).goal == "neg q('two words')"


def test_a_list_of_inputs_stands_wherever_one_does():
    parts = [sweethub.loads("p."), sweethub.loads("q :- p.")]
    assert sweethub.run(parts).count() == sweethub.Session(parts).conclusions().count() == 2
    assert sweethub.translate(parts) == sweethub.dumps(sweethub.load(parts))
    assert [o.backend for o in sweethub.compare(parts, backends="native").outcomes] == ["native"]


@pytest.mark.parametrize(
    "call",
    [
        lambda kb: sweethub.dumps(sweethub.run(kb)),
        lambda kb: sweethub.export("rules.swsl", "rdflib"),
        lambda kb: sweethub.loads(b"p."),
        lambda kb: sweethub.query(kb, None),
        lambda kb: sweethub.run(kb).count("false"),
        lambda kb: sweethub.query(kb, "p").count("false"),
    ],
)
def test_an_argument_of_the_wrong_kind_gets_a_remedy(call):
    with pytest.raises(sweethub.InputError, match="help: "):
        call(sweethub.loads("p :- naf p."))
