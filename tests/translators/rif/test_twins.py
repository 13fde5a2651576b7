"""A sentence that is read or printed as a twin of an earlier one is as it would be on its own."""

import random
import warnings

import pytest

import sweethub
from sweethub.reading.xml_twins import Twins
from sweethub.translators.rif import writer, xml_printer
from tests.translators.twins import filled, reading

ENTITIES = {
    "rif": "http://www.w3.org/2007/rif#",
    "xs": "http://www.w3.org/2001/XMLSchema#",
    "ex": "http://e.org/",
    "s": "urn:sweethub:symbol:",
    "func": "http://www.w3.org/2007/rif-builtin-function#",
    "pred": "http://www.w3.org/2007/rif-builtin-predicate#",
}


def constants(datatype, texts, more=""):
    return [f'<Const type="&{datatype}"{more}>{text}</Const>' for text in texts.split("|")]


def iris(texts):
    return constants("rif;iri", texts)


NAMES = iris(
    "http://e.org/p|http://e.org/q|http://e.org/a|&ex;p|&ex;q|&ex;|&s;a%20b|&s;é|relative|#here"
    "| http://e.org/p |http://e.org/p\n|http://e.org/a&amp;b|&#104;ttp://e.org/p|&s;sentence"
    "|urn:sweethub:symbol:overrides|urn:sweethub:lang:violation|urn:sweethub:builtin:add"
    "|http://www.w3.org/2002/07/owl#sameAs|http://www.w3.org/1999/02/22-rdf-syntax-ns#type"
)
LEAVES = {
    "N": [*NAMES, *constants("rif;local", "a|b|a b|rule "), *constants("rif;iri", "a|b")],
    "B": constants("rif;iri", "a|b|../c", ' xml:base="http://b.org/x/"'),
    "V": [f"<Var>{name}</Var>" for name in "X|Y|Z|_|_1|_2|V1|X |a b|&amp;|é".split("|")],
    "K": [f"<Name>{name}</Name>" for name in ("k", "b", "m", "1", "a b")],
    "I": [
        *constants("xs;integer", "1|2|0|01|+1|-0|1.0|1e3|one|1 |١|"),
        *constants("xs;decimal", "1|1.0|1.50|.5"),
        *constants("xs;double", "1|1E0|NaN|-0.0|INF"),
        *constants("xs;date", "2026-01-01|2026-02-30"),
    ],
    "S": [
        *constants("xs;string", "a|b|1|a@|a\nb|a |&lt;a|a>b|\u00a0|--|]]|<![CDATA[a]]>|a<!--c-->"),
        *constants("xs;string", "a|b@|c@de", ' xml:lang="en"'),
    ],
    "F": iris("&func;numeric-add|&func;numeric-subtract|&func;concat|&ex;f"),
    "P": iris("&pred;numeric-less-than|&pred;numeric-equal|&pred;literal-not-identical|&ex;p"),
}


def atom(name, args, tag="Atom"):
    return f'<{tag}><op>{name}</op><args ordered="yes">{args}</args></{tag}>'


def external(name, args, tag):
    return f"<External><content>{atom(name, args, tag)}</content></External>"


def rule(condition, conclusion, annotation=""):
    return (
        f"<Forall>{annotation}<declare>{{V}}</declare>\n<formula><Implies><if>{condition}</if>\n"
        f"<then>{conclusion}</then></Implies></formula></Forall>"
    )


FRAME = "<Frame><object>{N}</object><slot>{N}{I}</slot><slot>{B}{S}</slot></Frame>"
SENTENCES = [
    atom("{N}", "{N}{I}{S}"),
    "<Atom\n><op>{B}</op><slot>{K}{I}</slot><slot>{K}{N}</slot></Atom>",
    "\n<Member><id>{N}</id><instance>{B}</instance><class>{N}</class></Member>",
    FRAME,
    "<Equal><left>{N}</left><right><List><items>{I}{S}</items></List></right></Equal>",
    rule(atom("{N}", "{V}{I}"), atom("{N}", "{V}" + external("{F}", "{V}{I}", "Expr"))),
    rule(external("{P}", "{V}{I}", "Atom"), atom("{N}", "{V}"), f"<meta>{FRAME}</meta>"),
    rule(f"<INeg><formula>{atom('{N}', '{V}')}</formula></INeg>", FRAME, "<id>{N}</id>"),
    rule(FRAME, f"<Do><actions><Retract><target>{atom('{N}', '{I}')}</target></Retract>").replace(
        "</then>", "</actions></Do></then>"
    ),
]
FAULTS = ["<Var>\u00a0</Var>", *iris("urn:sweethub:symbol:%ff|//[x"), "<Const>a</Const>"]


def document(patterns, rng, leaves=LEAVES, length=12):
    def sentences():
        return "\n".join(
            f"<!-- about {number} -->" * (rng.random() < 0.1)
            + f"<sentence>{filled(rng.choice(patterns), leaves, rng)}</sentence>"
            for number in range(length)
        )

    entities = "".join(f'<!ENTITY {name} "{text}">' for name, text in ENTITIES.items())
    behavior = "<behavior><Priority>5</Priority></behavior>"
    return (
        f'<!DOCTYPE Document [{entities}]>\n<Document xmlns="{ENTITIES["rif"]}" '
        f'xml:base="http://outer.org/"><payload><Group>\n{sentences()}\n<sentence>'
        f'<Group xml:base="http://inner.org/">{behavior}\n{sentences()}</Group></sentence>\n'
        f"{sentences()}</Group></payload></Document>"
    )


def assert_twins_change_nothing(text, monkeypatch):
    twins, read = [], Twins.read
    monkeypatch.setattr(Twins, "read", lambda *given: twins.append(read(*given)) or twins[-1])
    with_twins = reading(text, "rif")
    assert any(twins)
    monkeypatch.setattr(Twins, "read", lambda *_: False)
    assert with_twins == reading(text, "rif")
    return with_twins


@pytest.mark.parametrize("pattern", SENTENCES, ids=range(len(SENTENCES)))
def test_twins_are_read_as_any_other_sentence(pattern, monkeypatch):
    text = document([pattern], random.Random(pattern), length=25)
    statements, _ = assert_twins_change_nothing(text, monkeypatch)
    assert statements


@pytest.mark.parametrize("fault", FAULTS, ids=range(len(FAULTS)))
def test_a_fault_among_twins_is_reported_in_the_same_way(fault, monkeypatch):
    kind = "V" if "Var" in fault else "N"
    leaves = {**LEAVES, kind: [*LEAVES[kind][:3], fault, fault]}
    text = document([atom("{N}", "{V}{N}")], random.Random(fault), leaves, length=25)
    statements, diagnostics = assert_twins_change_nothing(text, monkeypatch)
    assert diagnostics and not statements


def test_twins_are_printed_as_any_other_sentence(monkeypatch):
    def printed():
        return sweethub.translate(kb, to="rif", lossy=True)

    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        kb = sweethub.loads(
            document(SENTENCES[:-1], random.Random(1), length=25), "rif", lossy=True
        )
        by_shape = printed()
        monkeypatch.setattr(
            xml_printer._Printer,
            "_by_shape",
            lambda self, role, node, indent: self._role(role, (node,), indent),
        )
        monkeypatch.setattr(writer._Writer, "table", lambda *_: None)
        assert by_shape == printed()
