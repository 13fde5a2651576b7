"""Range-restricted clauses skip the reading of modes, and must come out as they would with it."""

import random

import sweethub
from sweethub.translators.prolog.reading import database, specialising
from tests.support import ignore

TERMS = ["X", "X", "Y", "Y", "Z", "_", "a", "1", "f(X)"]


def program(draw):
    def call(level):
        return f"p{draw.randrange(level + 1)}({','.join(draw.choices(TERMS, k=2))})"

    def goal(level):
        sides = draw.choices(TERMS, k=2)
        tests = [" \\== ".join(sides), " \\= ".join(sides), "\\+ " + call(level)]
        tests += [" < ".join(sides), "{} is {} + 1".format(*sides), f"number({sides[0]})"]
        return draw.choice([*(call(level) for _ in range(3)), "unknown(X)", *tests])

    clauses = ["p0(a,b). p0(b,b). p0(1,f(1)). p0(1,2).", "p0(X,X)." * (draw.random() < 0.2)]
    for level in range(2):
        body = ", ".join(goal(level) for _ in range(draw.randint(0, 2)))
        clauses.append(f"p{level + 1}(X,Y) :- p{level}(X,Y){', ' * bool(body)}{body}.")
    return "\n".join(clauses)


def outcome(text):
    try:
        kb = sweethub.loads(text, "prolog", on_warning=ignore)
        goals = ("p2(?X,?Y)", "p2(a,?Y)", "p2(b,b)", "p2(?X,f(?Y))")
        return [set(map(str, sweethub.query(kb, goal, on_warning=ignore).true)) for goal in goals]
    except sweethub.SweethubError as error:
        return error.diagnostics[0].code


def test_the_shortcut_gives_the_same_answers(monkeypatch):
    draw = random.Random(1)
    programs = [program(draw) for _ in range(60)]
    quick = list(map(outcome, programs))
    monkeypatch.setattr(database, "range_restricted_body", lambda *_: None)
    for text, found in zip(programs, quick, strict=True):
        assert found == outcome(text), text


def test_an_expression_that_a_call_spells_out_is_evaluated():
    text = "q(max(1,3)). q(max(0,1)). p(X) :- q(X), X \\== a, X > 2."
    kb = sweethub.loads(text, "prolog", on_warning=ignore)
    assert len(sweethub.query(kb, "p(max(?A,?B))", on_warning=ignore).true) == 1


def test_a_clause_is_read_again_only_if_one_of_its_callees_has_changed(monkeypatch):
    """Each predicate of this ring succeeds only after the one before, and the hub calls all."""
    size, read = 30, []
    ring = "".join(f"p{n + 1}(X) :- p{n}(X). hub(X) :- p{n}(X). " for n in range(size))
    ring += "".join(f"p{n}(X) :- hub(X). " for n in range(size))
    text = ring + "p0(X) :- q(X), !. q(a)."
    original = specialising.read_clause

    def counted(call, clause, *rest):
        read.append((call, clause.origin))
        return original(call, clause, *rest)

    monkeypatch.setattr(specialising, "read_clause", counted)
    sweethub.dumps(sweethub.loads(text, "prolog", on_warning=ignore), "swsl", on_warning=ignore)
    assert size < len(read) < 4 * len(set(read))


def test_a_fact_that_only_looks_plain_is_left_to_the_parser():
    kb = sweethub.loads("p(a, b). p(X, X). p(0x1F, 1e1). p(a , c). p(1 000, d).", "prolog")
    for goal in ("p(z,z)", "p(31,1.0e1)", "p(a,c)", "p(1000,d)"):
        assert sweethub.query(kb, goal, on_warning=ignore).true, goal


def test_a_test_that_comes_too_soon_keeps_its_mode():
    kb = sweethub.loads("p(a). q(X) :- \\+ r(X), p(X). r(b).", "prolog", on_warning=ignore)
    assert not sweethub.query(kb, "q(?X)", on_warning=ignore).true
    assert sweethub.query(kb, "q(a)", on_warning=ignore).true
