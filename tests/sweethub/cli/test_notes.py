"""What the commands say of a replaced input, a forgotten file and a mistyped name."""

from pathlib import Path

import pytest

from tests.support import cli

BIRDS = "// Kept.\nflies(?X) :- bird(?X) and naf hurt(?X).\nbird(robin).\n"
POLICY = """
{usually} eligible(?W) :- low(?W) and naf barred(?W).
{fraud} neg eligible(?W) :- fraud(?W).
low(?W) :- claims(?W,?S) and limit(?L) and ?S < ?L.
limit(?L) :- base(?B) and ?L is 2 * ?B.
base(5). overrides(fraud,usually).
"""


@pytest.fixture(autouse=True)
def files(folder):
    folder({"birds.swsl": BIRDS, "policy.swsl": POLICY, "claims.csv": "who,savings\nann,99\n"})


@pytest.mark.parametrize(
    "command",
    [["run"], ["translate", "--to", "prolog"], ["merge", "policy.swsl"], ["graph", "--format=dot"]],
)
def test_an_input_that_is_replaced_is_kept(command):
    Path("birds.swsl.bak").write_text("older")
    result = cli(*command, "birds.swsl", "-o", "./birds.swsl", "--strict")
    assert result.exit_code == 0
    assert "kept as birds.swsl.bak2" in result.stderr
    assert Path("birds.swsl").read_text() != BIRDS
    assert Path("birds.swsl.bak2").read_text() == BIRDS
    assert Path("birds.swsl.bak").read_text() == "older"


def test_no_copy_is_left_of_a_file_that_stays_or_is_no_input():
    assert cli("translate", "birds.swsl", "--to", "swrl", "-o", "birds.swsl").exit_code == 3
    assert cli("translate", "birds.swsl", "-o", "policy.swsl").stderr == ""
    assert not list(Path().glob("*.bak*"))


@pytest.mark.parametrize(
    "command", [["run"], ["run", "--show", "low"], ["query", "-q", "base(?B) and low(?W)"]]
)
def test_a_forgotten_table_is_told_once(command):
    result = cli(*command, "policy.swsl", "--strict")
    assert result.exit_code == 0
    assert result.stderr.count("missing-data") == 1
    assert "claims" in result.stderr
    assert "barred" not in result.stderr


@pytest.mark.parametrize(
    "arguments",
    [
        ["run", "birds.swsl"],
        ["run", "policy.swsl", "claims.csv"],
        ["run", "policy.swsl", "--show", "limit"],
        ["query", "policy.swsl", "claims.csv", "-q", "eligible(?W)"],
    ],
)
def test_an_absent_exception_or_a_result_that_is_merely_empty_is_not(arguments):
    assert cli(*arguments).stderr == ""


@pytest.mark.parametrize("name", ["flys", "flies/2", "Flies"])
def test_show_suggests_a_name(name):
    assert "did you mean flies/1?" in cli("run", "birds.swsl", "--show", name).stderr


def test_verifying_does_not_call_a_table_untried_that_is_read_by_column(folder):
    folder({"named.swsl": "rich(?W) :- claims(who -> ?W) and naf poor(?W)."})
    result = cli("translate", "named.swsl", "claims.csv", "--to", "asp", "--verify")
    assert "no facts tried the conditions on poor/1\n" in result.stderr
