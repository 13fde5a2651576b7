"""Wherever the analysis of values lets clingo compute, the result must be the exact one."""

import random

import sweethub
from tests.support import as_kb, conclusions
from tests.translators.asp.plain_clingo import answer_sets, as_asp

COMMON = ["0", "1", "2", "-3", "7", "50000"]
RARE = [
    "2000000000",
    "-2147483648",
    "3000000000",
    "0.5",
    "a",
    '"s"',
    '"t"',
    "f(2)",
    "f(70000)",
    "[1]",
]


def random_program(rng):
    def value():
        return rng.choice(COMMON if rng.random() < 0.8 else RARE)

    def operand():
        return rng.choice(["?X", "?X", "?Y", rng.choice(COMMON)])

    def test():
        order = rng.choice(["<", "=<", ">", ">=", "!="])
        return f"{rng.choice(['', '', 'naf '])}{operand()} {order} {operand()}"

    def rule(level):
        def below():
            return f"p{rng.randrange(level)}"

        total = rng.choice(["count", "sum", "min", "max"])
        computed = rng.choice(
            [
                f"?Z is {operand()} {rng.choice('+-*')} {operand()}",
                f"?Z is {operand()} * {operand()} - {operand()}",
                f"?Z = {total}{{?V | {below()}(?V)}}",
                f"?Z = {total}{{?V | {below()}(?V) and ?V < ?X}}",
                "?Z = f(?X)",
                "?X = f(?Z)",
                f"p{level}(?W) and ?W >= 0 and ?W < 4 and ?Z is ?W + ?X",
                "?Z = ?Y",
            ]
        )
        body = [f"{below()}(?X)", f"{below()}(?Y)", computed]
        body += [test() for _ in range(rng.randint(0, 1))]
        return f"p{level}(?Z) :- {' and '.join(body)}."

    facts = [f"p{rng.choice([0, 0, 1, 2])}({value()})." for _ in range(5)]
    return "\n".join([*facts, *(rule(level) for level in (1, 2, 2, 3))])


def check(text):
    """Whether the program could be written as ASP with no word of warning."""
    kb = as_kb(text)
    expected = conclusions(kb)
    assert conclusions(kb, backend="clingo") == expected, text
    try:
        written = sweethub.dumps(kb, "asp", strict=True)
    except sweethub.UnsupportedError:
        return False
    assert answer_sets(written) == {frozenset(map(as_asp, expected[0]))}, text
    assert conclusions(written, "asp") == expected, text
    return True


def test_random_programs_near_the_limits_of_32_bits():
    rng = random.Random(1)
    assert {check(random_program(rng)) for _ in range(50)} == {True, False}
