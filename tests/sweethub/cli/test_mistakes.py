"""Advice for what people commonly mistype on a command line."""

import pytest

from tests.support import cli

RULES = 'prefix ex = "http://e.org/". ex#Dog(rex). ex#Dog(ex#fido). parent(ann,bob). price(7).'


@pytest.fixture(autouse=True)
def rules(folder):
    folder({"family.swsl": RULES, "more/.keep": ""})


@pytest.mark.parametrize(
    ("arguments", "advice"),
    [
        (["run", "famliy.swsl"], "did you mean family.swsl?"),
        (["run", "family"], "did you mean family.swsl?"),
        (["run", "more"], "more/*.swsl"),
        (["query", "family.swsl", "parent(?X,?Y)"], "a goal goes after -q"),
        (["translate", "family.swsl", "family.pl"], "put -o before it"),
        (["translate", "family.swsl", "--plain"], "--form plain"),
        (["run", "family.swsl", "--stable"], "--semantics stable"),
        (["translate", "family.swsl", "-t", "asp"], "--to"),
        (["graph", "family.swsl", "-o", "picture.png"], "the formats are"),
        (
            ["query", "family.swsl", "-q", "price(?P)", "-o", "prices.parquet"],
            "cannot be written as",
        ),
        (["entails", "family.swsl", "price(7)"], "sweethub query"),
    ],
)
def test_a_misplaced_argument(arguments, advice):
    result = cli(*arguments)
    assert result.exit_code == 2
    assert advice in result.stderr


@pytest.mark.parametrize("command", ["query", "explain"])
@pytest.mark.parametrize(
    ("goal", "advice"),
    [
        ("parent(X,bob)", "a variable is written ?X"),
        ("parnet(ann,bob)", "parent/2"),
        ("ex:Dog(rex)", "ex#Dog"),
        ("ex:Dog(ex:fido)", "is written ex#Dog\n"),
        ("ex#Dog(fido)", "did you mean ex#fido?"),
    ],
)
def test_a_goal_without_answers(command, goal, advice):
    result = cli(command, "family.swsl", "-q", goal, "--strict")
    assert result.exit_code == 0
    assert advice in result.stderr


def test_a_goal_that_is_merely_false_gets_no_advice():
    assert cli("query", "family.swsl", "-q", "parent(bob,ann)").stderr == ""


def test_check_suspects_a_prolog_variable():
    result = cli("check", "-", "--from", "swsl", input="q(a). p(X) :- q(X).")
    assert "unknown-constant" in result.output


@pytest.mark.parametrize(
    ("declared", "spelt"),
    [("", "ns"), ("my-pets", "my_pets"), ("is", "is2")],
)
def test_a_prefix_that_swsl_cannot_spell_is_typed_as_it_is_printed(folder, declared, spelt):
    folder({"pets.ttl": f"@prefix {declared}: <http://e.org/> . {declared}:tom a {declared}:Cat ."})
    assert f"{spelt}#Cat({spelt}#tom)." in cli("run", "pets.ttl").stdout
    assert cli("query", "pets.ttl", "-q", f"{spelt}#Cat(?X)").stdout.endswith(f"\n{spelt}#tom\n")


def test_a_declared_prefix_keeps_its_name_beside_the_empty_one(folder):
    folder({"pets.ttl": "@prefix : <urn:a:> . @prefix ns: <urn:b:> . :tom a ns:Cat ."})
    assert cli("query", "pets.ttl", "-q", "ns#Cat(?X)").stdout.endswith("\nns2#tom\n")
