"""Any name or string comes back from any writer, and real consumers find only data in it."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweethub
from sweethub.model import Atom, Iri, Rule, Symbol, Var
from sweethub.model.productions import Assert, Production, Retract
from tests import strategies
from tests.crosscutting.hardening.everything import BACKENDS, FORMATS, ROUND_TRIPS
from tests.crosscutting.hardening.writing import check_written, knowledge_base
from tests.support import conclusions, ignore, needs, require

BREAKOUTS = [
    *["'). evil(1). x('", '"). evil(1). x("', "\\'). evil(1). %", "\nevil(1).\n", "*/ evil(1). /*"],
    *['") (evil 1) (x "', ") (evil 1", "*% evil(1). %*", "--><evil/><!--", "]]><evil/>", "?><a/>"],
    *[
        '"""',
        "> <urn:evil> 1 . <",
        "\\u0022",
        "\\",
        "\0",
        "\x1a",
        "\x85",
        "\xa0",
        "\u2028",
        "\ufeff",
    ],
    *["\ufffe", "\ud800", "\r\n", "@SUM(A1)", "=cmd|' /c x'!A0", "+1", "\t=1", "{{7*7}}", "$?x"],
]
texts = st.one_of(strategies.texts, st.sampled_from(BREAKOUTS))
names = st.one_of(texts.map(Symbol), texts.map(lambda text: Iri(f"http://e.org/{text}")))
values = st.one_of(texts, names)
P, Q, A = (Iri(f"http://e.org/{name}") for name in "pqa")


@st.composite
def programs(draw):
    """A fact, and perhaps a rule. Each of their places may hold an awkward text."""

    def either(plain, awkward):
        return draw(st.one_of(st.just(plain), st.just(plain), awkward))

    name, value = either(P, names), draw(values)
    rules = [Rule(Atom(name, (either(A, names), value)))]
    if draw(st.booleans()):
        variable = Var(either("X", texts.filter(str.isidentifier)))
        head, body = Atom(either(Q, names), (variable, draw(values))), Atom(name, (variable, value))
        rules.append(Rule(head, (body,), label=either(None, names)))
    return knowledge_base(*rules)


@pytest.mark.parametrize("format", ROUND_TRIPS)
@settings(max_examples=25)
@given(programs())
def test_every_writer(format, kb):
    check_written(kb, format)


def in_every_place(texts, kinds=(str, Symbol)):
    facts = [Rule(Atom(P, (kind(text),))) for text in texts for kind in kinds]
    rules = [Rule(Atom(Symbol(text), (text,)), (Atom(P, (kinds[-1](text),)),)) for text in texts]
    return knowledge_base(*facts, *rules)


ONLY_WRITTEN = [
    (name, dialect)
    for name, format in FORMATS.items()
    if format.write and name not in ROUND_TRIPS
    for dialect in (None, *dict(format.dialect_engines))
]


@pytest.mark.parametrize(("format", "dialect"), ONLY_WRITTEN)
def test_a_writer_without_a_reader_on_its_engine(format, dialect):
    missing = dict(FORMATS[format].dialect_engines).get(dialect, FORMATS[format].engine).missing()
    require(not missing, str(missing))
    texts = [t for t in BREAKOUTS if is_written(in_every_place([t], [str]), format, dialect)]
    assert len(texts) > len(BREAKOUTS) / 2
    kb = in_every_place(texts, [str])
    result = sweethub.verify(kb, to=format, dialect=dialect, on_warning=ignore)
    assert result.agree, result


@pytest.mark.parametrize("backend", BACKENDS)
def test_every_backend(backend):
    texts = strategies.AWKWARD + BREAKOUTS
    kb = in_every_place(texts)
    found = conclusions(kb, backend=backend)
    assert found == conclusions(kb)
    assert len(found[0]) == 3 * len(set(texts))


@pytest.mark.parametrize("format", ["prolog", "asp", "clips", "kif", "rifps", "ruleml"])
@pytest.mark.parametrize("name", ["is", "<", "=", "\\\\==", "number", "not", "tnot", "+", "test"])
def test_a_predicate_named_like_a_built_in_leaves_the_built_in_alone(format, name):
    own = f"'{name}'(1). '{name}'(1,7). '{name}'(?X,?Y) :- p(?X,?Y)."
    kb = sweethub.loads(
        f"{own} p(2,3). q(?Z) :- p(?X,?Y), ?Z is ?X + ?Y, ?X < 3, ?X != ?Y, ?W = ?Y, p(?X,?W)."
    )
    assert "q(5)" in conclusions(kb)[0]
    assert conclusions(sweethub.dumps(kb, format, on_warning=ignore), format) == conclusions(kb)


@pytest.mark.parametrize("label", ["\\u0000", "\\ud800", "a: b", "\\U000e0001"])
def test_any_label_in_the_human_form_of_swrl(label):
    check_written(sweethub.loads(f"p(a). {{'{label}'}} q(?X) :- p(?X)."), "swrl-text")


def moving(texts):
    """For each text a fact, and a rule with state that replaces it by another."""
    facts = [Atom(P, (A, text)) for text in texts]
    rules = [
        Production(None, (fact,), (Retract(fact), Assert(Atom(Q, fact.args)))) for fact in facts
    ]
    return knowledge_base(*map(Rule, facts), *rules)


def is_written(kb, format, dialect=None):
    try:
        return bool(sweethub.dumps(kb, format, dialect=dialect, on_warning=ignore))
    except sweethub.UnsupportedError as refusal:
        assert ("leave out --dialect" if dialect else "--lossy") in str(refusal)
        return False


@pytest.mark.parametrize("format", ["rif", "rifps", "jena", "clips", "jess"])
def test_any_string_in_a_rule_with_state(format):
    needs("clips")
    texts = [text for text in BREAKOUTS if is_written(moving([text]), format)]
    assert len(texts) > len(BREAKOUTS) / 2
    saved = sweethub.dumps(moving(texts), format, on_warning=ignore).encode("utf-8").decode("utf-8")
    expected = knowledge_base(*(Rule(Atom(Q, (A, text))) for text in texts))
    assert conclusions(saved, format, backend="clips") == conclusions(expected)
