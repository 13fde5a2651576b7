"""Random programs in the layers mean what their textbook encodings do."""

import random

import pytest

from tests.crosscutting.semantics.frames_hilog_equality import WEB
from tests.support import answers

NODES = ["e#a", "e#b", "e#p", "e#C"]
VERBS = ["e#p", "e#q", "rdf#type"]


def random_rules(rng, literal, names):
    """Labelled rules as (label, head, body), whose literals are (prefix, terms). All are safe."""
    rules = [("", ("", literal([])), []) for _ in range(5)]
    for _ in range(3):
        body = [("", literal(names)) for _ in range(rng.randint(1, 2))]
        bound = [term for _, terms in body for term in terms if term in names]
        if rng.random() < 0.3:
            body.append(("naf ", literal(bound)))
        head = (rng.choice(["", "", "", "neg "]), literal(bound))
        rules.append((rng.choice(["", "{hi} ", "{lo} "]), head, body))
    return rules


def text(rules, spell):
    lines = ["overrides(hi,lo). overrides(hi,emptyLabel)."]
    for label, (sign, head), body in rules:
        conditions = ", ".join(prefix + spell(terms) for prefix, terms in body)
        lines.append(f"{label}{sign}{spell(head)}{' :- ' if body else ''}{conditions}.")
    return "\n".join(lines)


def pick(rng, constants, variables):
    return rng.choice(variables if variables and rng.random() < 0.6 else constants)


@pytest.mark.parametrize("seed", range(15))
def test_triples_in_any_form_are_one_table(seed):
    rng = random.Random(seed)

    def triple(variables):
        return tuple(pick(rng, constants, variables) for constants in (NODES, VERBS, NODES))

    def any_form(terms):
        s, p, o = terms
        forms = [f"{s}[{p} -> {o}]"] if p.startswith("?") else [f"{s}[{p} -> {o}]", f"{p}({s},{o})"]
        return rng.choice(forms + ([f"{s}:{o}", f"{o}({s})"] if p == "rdf#type" else []))

    rules = random_rules(rng, triple, ["?X", "?Y", "?Z"])
    mixed = WEB + text(rules, any_form)
    table = WEB + text(rules, lambda terms: f"t({','.join(terms)})")
    for sign in ("", "neg "):
        assert answers(mixed, sign + "?S[?P -> ?O]") == answers(table, sign + "t(?S,?P,?O)"), mixed
    assert answers(mixed, "e#C(?S)") == answers(table, "t(?S,rdf#type,e#C)"), mixed


@pytest.mark.parametrize("seed", range(15))
def test_hilog_is_one_table(seed):
    rng = random.Random(seed)

    def atom(variables):
        return tuple(pick(rng, ["p", "q", "r", "f(p)"], variables) for _ in range(2))

    rules = random_rules(rng, atom, ["?X", "?Y"])
    hilog = text(rules, lambda terms: "{}({})".format(*terms))
    table = text(rules, lambda terms: "t({},{})".format(*terms))
    for sign in ("", "neg "):
        assert answers(hilog, sign + "?P(?X)") == answers(table, sign + "t(?P,?X)"), hilog
    assert answers(hilog, "q(?X)") == answers(table, "t(q,?X)"), hilog


AXIOMS = """
eq(?X,?X) :- thing(?X). eq(?Y,?X) :- eq(?X,?Y). eq(?X,?Z) :- eq(?X,?Y), eq(?Y,?Z).
eq(f(a),f(b)) :- eq(a,b). thing(a). thing(b). thing(c). thing(f(a)). thing(f(b)).
p(?U,?V) :- p(?X,?Y), eq(?X,?U), eq(?Y,?V). q(?U,?V) :- q(?X,?Y), eq(?X,?U), eq(?Y,?V).
"""
THINGS = "known(a). known(b). known(c). known(f(a)). known(f(b))."


@pytest.mark.parametrize("seed", range(15))
def test_equality_is_its_axioms(seed):
    rng = random.Random(seed)

    def atom(variables):
        terms = (pick(rng, ["a", "b", "c", "f(a)", "f(b)"], variables) for _ in range(2))
        return (rng.choice(["p", "p", "q", "q", "eq"]), *terms)

    def with_operator(terms):
        return ("{1} :=: {2}" if terms[0] == "eq" else "{}({},{})").format(*terms)

    # Without conflicts, which the axioms would decide after replacement and not before it.
    rules = [("", ("", head), body) for _, (_, head), body in random_rules(rng, atom, ["?X", "?Y"])]
    equality = THINGS + "\n" + text(rules, with_operator)
    axioms = AXIOMS + text(rules, lambda terms: "{}({},{})".format(*terms))
    for goal in ("p(?X,?Y)", "q(?X,?Y)"):
        known = f"known(?X), known(?Y), {goal}"
        assert answers(equality, known) == answers(axioms, goal), equality
