"""A statement that is read as the twin of an earlier one is what the whole reader would give."""

import random

import pytest

import sweethub
from sweethub import InputError
from sweethub.translators.ruleml import samples, twins
from tests.support import conclusions
from tests.translators.twins import filled, reading

LEAVES = {
    "R": [
        *(f"<Rel>{name}</Rel>" for name in ("p", "q", "r", "a", "add", "greater")),
        *(
            f'<Rel iri="{iri}"/>'
            for iri in (
                "http://e.org/p",
                "http://e.org/q",
                "http://www.w3.org/2002/07/owl#sameAs",
                "urn:sweethub:lang:violation",
            )
        ),
    ],
    "V": [f"<Var>{name}</Var>" for name in ("X", "Y", "Z", "W", "_1", "")],
    "T": [f'<Var type="C">{name}</Var>' for name in "XYZ"],
    "I": [f"<Ind>{text}</Ind>" for text in ("a", "b", "p", "0", "1", "", "[]", "emptyLabel")],
    "D": [
        *(f"<Data>{text}</Data>" for text in ("a", "1", "1.0", "01", " ", "a&amp;b")),
        *(f'<Ind iri="{iri}"/>' for iri in ("urn:a", "urn:sweethub:ruleml:symbol:a", "b")),
        '<Ind type="C">a</Ind>',
        '<Ind type="Integer">x</Ind>',
        '<Ind per="value">a</Ind>',
    ],
    "F": [f"<Fun>{name}</Fun>" for name in ("f", "g", "a", "12")],
    "C": [f'<Fun per="value">{name}</Fun>' for name in ("f", "+", "-", "max")],
}
RULES = [
    "<if><And><Atom>{R}{V}{V}</Atom><Naf><Atom>{R}{V}{I}</Atom></Naf></And></if>"
    "<then><Atom>{R}{V}</Atom></then>",
    "<oid>{I}</oid><if><Atom>{R}{T}{V}</Atom></if><then><Atom>{R}{I}</Atom></then>",
    "<if><Atom>{R}<slot>{I}{V}</slot><slot>{I}{I}</slot></Atom></if><then><Atom>{R}</Atom></then>",
    "<if><Atom><oid>{I}</oid>{R}<slot>{I}{V}</slot></Atom></if><then><Atom>{R}</Atom></then>",
    "<if><Equal>{V}<Expr>{C}{V}{I}</Expr></Equal></if><then><Atom>{R}<Expr>{F}{I}</Expr></Atom>"
    "</then>",
    "<if><Exists>{V}<Atom>{R}{V}<Plex>{I}<repo>{I}</repo></Plex></Atom></Exists></if>"
    "<then><Atom>{R}<Cterm>{F}</Cterm></Atom></then>",
    "<if><Atom>{R}{V}</Atom></if><then><Atom>{R}{V}<Skolem/></Atom></then>",
]
STATEMENTS = [
    *(f"<Implies>{rule}</Implies>" for rule in RULES),
    "<Atom>{R}</Atom>",
    "<Atom>{R}{I}{D}</Atom>",
    "<Neg><Atom><oid>{I}</oid>{R}{V}</Atom></Neg>",
    "<Atom><oid>{I}</oid>{R}<Plex>{D}<repo>{I}</repo></Plex></Atom>",
    "<Atom>{R}<slot>{I}{D}</slot><slot>{I}<Cterm>{I}</Cterm></slot></Atom>",
    "<Atom><oid>{I}</oid><op>{D}</op></Atom>",
    "<Uniterm>{I}<Uniterm>{D}{I}</Uniterm></Uniterm>",
    "<Equal><Expr>{C}{I}</Expr>{D}</Equal>",
]


def document(statements):
    return "<RuleML><Assert>\n" + "\n".join(statements) + "</Assert></RuleML>"


@pytest.mark.parametrize("pattern", STATEMENTS, ids=range(len(STATEMENTS)))
def test_twins_are_read_as_any_other_statement(pattern, monkeypatch):
    rng = random.Random(pattern)
    text = document([filled(pattern, LEAVES, rng) for _ in range(150)])
    with_twins = reading(text, "ruleml")
    monkeypatch.setattr(samples.Sampler, "sample", lambda *_: None)
    assert with_twins == reading(text, "ruleml")


@pytest.mark.parametrize(
    "pattern",
    [
        # An annotation is passed over, though the first rules have a type of the same name.
        '<meta><Atom><Rel>note</Rel><Ind>{0}</Ind></Atom></meta><Atom><Rel>q</Rel><Var type="a">X'
        "</Var></Atom><Atom><Rel>p{1}</Rel><Var>X</Var></Atom>",
        # A function's name is not in the rule, and a frame's object is there twice.
        "<Atom><oid><Ind>{0}</Ind></oid><Rel>C</Rel><slot><Ind>s</Ind><Expr>"
        '<Fun per="value">{0}</Fun></Expr></slot></Atom><Atom><Rel>p{1}</Rel></Atom>',
    ],
)
def test_a_name_that_is_there_by_chance_is_not_exchanged(pattern, monkeypatch):
    text = document(f"<Implies>{pattern.format(c, n)}</Implies>" for n, c in enumerate("aaabc"))
    with_twins = reading(text, "ruleml")
    monkeypatch.setattr(samples.Sampler, "sample", lambda *_: None)
    assert with_twins == reading(text, "ruleml")


def test_a_call_is_not_taken_for_the_twin_of_a_term():
    fact = "<Atom><Rel>p</Rel><Uniterm><Ind{}>abs</Ind><Ind>-{}</Ind></Uniterm></Atom>".format
    text = document([fact("", 1), fact("", 2), fact("", 3), fact(' per="value"', 4)])
    assert conclusions(text, "ruleml")[0] == {"p(abs(-1))", "p(abs(-2))", "p(abs(-3))", "p(4)"}


def chain(count):
    atom = "<Atom><Rel>p{}</Rel><Var>X{}</Var></Atom>".format
    return [f"<Implies>{atom(n, n)}{atom(n + 1, n)}</Implies>" for n in range(count)]


def test_only_the_first_two_of_a_shape_go_through_the_whole_reader(monkeypatch):
    learnt, learn = [], twins.Twins.learn

    def counted(*arguments):
        learnt.append(arguments)
        learn(*arguments)

    monkeypatch.setattr(twins.Twins, "learn", counted)
    assert len(sweethub.loads(document(chain(9)), "ruleml").rules) == 9
    assert len(learnt) == 2


def test_facts_are_twins_whichever_of_their_constants_are_equal(monkeypatch):
    learnt, learn = [], twins.Twins.learn
    monkeypatch.setattr(twins.Twins, "learn", lambda *given: learnt.append(learn(*given)))
    rows = ["aab", "aba", "abc", "aaa", "abb", "cba"]
    fact = "<Atom><Rel>p</Rel><Ind>{}</Ind><Ind>{}</Ind><Ind>{}</Ind></Atom>".format
    (facts,) = sweethub.loads(document(fact(*row) for row in rows), "ruleml").facts
    assert ["".join(symbol.name for symbol in row) for row in facts.rows] == rows
    assert len(learnt) == 3


def test_a_fault_in_a_lookalike_is_reported_at_its_line():
    *good, last = chain(9)
    with pytest.raises(InputError, match="cannot hold the text") as caught:
        sweethub.loads(document([*good, last.replace("<Atom>", "<Atom>stray")]), "ruleml")
    assert caught.value.diagnostics[0].origin.line == 10


def test_each_fact_has_an_anonymous_constant_of_its_own():
    text = document(f"<Atom><Rel>p</Rel><Ind>{name}</Ind><Skolem/></Atom>" for name in "abc")
    (facts,) = sweethub.loads(text, "ruleml").facts
    assert len({row[1] for row in facts.rows}) == 3
