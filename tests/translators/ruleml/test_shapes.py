"""A statement that is read as the twin of an earlier one is what the whole reader would give."""

import random
import warnings

import pytest

import sweethub
from sweethub import InputError
from sweethub.translators.ruleml import rule_shapes, samples

LEAVES = {
    "R": [
        *(f"<Rel>{name}</Rel>" for name in ("p", "q", "r", "a", "add", "greater")),
        *(
            f'<Rel iri="{iri}"/>'
            for iri in ("http://e.org/p", "http://e.org/q", "http://www.w3.org/2002/07/owl#sameAs")
        ),
    ],
    "V": [f"<Var>{name}</Var>" for name in ("X", "Y", "Z", "W", "_1", "")],
    "T": [f'<Var type="C">{name}</Var>' for name in "XYZ"],
    "I": [f"<Ind>{text}</Ind>" for text in ("a", "b", "p", "0", "1", "", "[]", "emptyLabel")],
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


def document(statements):
    return "<RuleML><Assert>\n" + "\n".join(statements) + "</Assert></RuleML>"


def random_rule(pattern, rng):
    """Most leaves are among the first few of their kind, so that there are many twins."""
    first, *rest = pattern.split("{")
    leaves = [rng.choice(LEAVES[part[0]][: rng.choice([3, 3, 3, 9])]) + part[2:] for part in rest]
    return f"<Implies>{first}{''.join(leaves)}</Implies>"


def reading(text):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        kb = sweethub.loads(text, "ruleml", lossy=True)
    return [(s, s.origin.line) for s in kb.statements], [str(w.message) for w in caught]


@pytest.mark.parametrize("pattern", RULES, ids=range(len(RULES)))
def test_twins_are_read_as_any_other_rule(pattern, monkeypatch):
    rng = random.Random(pattern)
    text = document([random_rule(pattern, rng) for _ in range(300)])
    with_twins = reading(text)
    monkeypatch.setattr(samples.Sampler, "sample", lambda *_: None)
    assert with_twins == reading(text)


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
    with_twins = reading(text)
    monkeypatch.setattr(samples.Sampler, "sample", lambda *_: None)
    assert with_twins == reading(text)


def chain(count):
    atom = "<Atom><Rel>p{}</Rel><Var>X{}</Var></Atom>".format
    return [f"<Implies>{atom(n, n)}{atom(n + 1, n)}</Implies>" for n in range(count)]


def test_only_the_first_two_of_a_shape_go_through_the_whole_reader(monkeypatch):
    learnt, learn = [], rule_shapes.RuleShapes.learn

    def counted(*arguments):
        learnt.append(arguments)
        learn(*arguments)

    monkeypatch.setattr(rule_shapes.RuleShapes, "learn", counted)
    assert len(sweethub.loads(document(chain(9)), "ruleml").rules) == 9
    assert len(learnt) == 2


def test_a_fault_in_a_lookalike_is_reported_at_its_line():
    *good, last = chain(9)
    with pytest.raises(InputError, match="cannot hold the text") as caught:
        sweethub.loads(document([*good, last.replace("<Atom>", "<Atom>stray")]), "ruleml")
    assert caught.value.diagnostics[0].origin.line == 10


def test_each_fact_has_an_anonymous_constant_of_its_own():
    text = document(f"<Atom><Rel>p</Rel><Ind>{name}</Ind><Skolem/></Atom>" for name in "abc")
    (facts,) = sweethub.loads(text, "ruleml").facts
    assert len({row[1] for row in facts.rows}) == 3
