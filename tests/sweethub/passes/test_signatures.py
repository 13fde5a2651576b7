"""`check` verifies signatures, and reasoning assumes nothing from them."""

import pytest

from tests.support import answers, cli


def check(program):
    return cli("check", "-", input=program)


@pytest.mark.parametrize(
    "program",
    [
        "car[wheel {3:4} *=> part]. c:car[wheel -> {a, b, d}]. a:part. b:part. d:tyre. tyre::part.",
        'car[seats *=> integer, name {0:1} *=> string]. c:car[seats -> 4, name -> "T"].',
        "car[cost(integer) {1:1} *=> number]. c:car[cost(1) -> 2.5, cost(2) -> 3, cost(x) -> y].",
        "car[owner {1:1} *=> person]. c:car[owner -> al]. al:person. al :=: albert.",
        "car[owner {1:*} *=> person]. van::car.",
    ],
)
def test_well_typed(program):
    assert check(program).exit_code == 0


@pytest.mark.parametrize(
    ("program", "words"),
    [
        ("car[owner *=> person]. c:car[owner -> rex].", "rex of c for owner is not a person"),
        ("car[seats *=> integer]. c:car[seats -> 2.5].", "2.5 of c for seats"),
        ("car[owner {1:*} *=> person]. van::car. c:van.", "c has 0 values for owner"),
        ("c[seats {0:1} => integer, seats -> {1, 2}].", "at most 1"),
        ("car[cost(integer) *=> number]. c:car[cost(1) -> high].", "for cost(1)"),
        ("car[seats *=> integer, seats *-> many].", "inheritable value many"),
        ("?C[?M *=> t] :- has(?C,?M). has(car,m). c:car[m -> v].", "v of c for m"),
    ],
)
def test_violations(program, words):
    result = check(program)
    assert result.exit_code == 1
    assert words in result.output


def test_nothing_is_assumed():
    assert answers("car[owner *=> person]. c:car[owner -> rex].", "rex:person") == (set(), set())
