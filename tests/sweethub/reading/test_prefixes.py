"""Every prefix that a file declares can be used to ask about it."""

import pickle

import pytest

import sweethub
from tests.support import cli

FILES = {
    "a.swsl": 'prefix a = "http://e.org/". a#p(a#x).',
    "b.swsl": 'prefix b = "http://e.org/". b#q(?X) :- b#p(?X).',
    "other.swsl": 'prefix a = "http://other.org/". a#r(a#y). a#p(a#z).',
}


@pytest.fixture(autouse=True)
def files(folder):
    folder(FILES)


@pytest.mark.parametrize(
    ("command", "typed"),
    [
        (["query", "-q", "b#q(?X) and a#p(?X)"], None),
        (["run", "--show", "b#q"], None),
        (["explain", "-q", "b#q(b#x)"], None),
        (["shell"], "query b#q(?X)"),
    ],
)
def test_two_prefixes_for_one_namespace(command, typed):
    result = cli(command[0], "a.swsl", "b.swsl", *command[1:], input=typed)
    assert (result.exit_code, result.stderr) == (0, "")
    assert "a#x" in result.stdout


def test_a_session_learns_a_second_prefix():
    session = sweethub.Session(sweethub.load("a.swsl"))
    session.add(FILES["b.swsl"])
    assert len(session.query("b#q(a#x)").true) == 1


def test_a_translation_declares_one_prefix():
    assert cli("translate", "a.swsl", "b.swsl", "--to", "n3").stdout.count("<http://e.org/>") == 1


def test_one_prefix_for_two_namespaces_finds_the_name_that_exists():
    result = cli("query", "a.swsl", "other.swsl", "-q", "a#r(a#y) and a2#r(?X)")
    assert (result.exit_code, result.stderr) == (0, "")
    assert "a2#y" in result.stdout
    kb = pickle.loads(pickle.dumps(sweethub.load("a.swsl", "other.swsl")))
    assert len(sweethub.Session(kb).query("a#r(?X)").true) == 1


def test_a_name_that_both_namespaces_have_is_warned_of():
    result = cli("query", "a.swsl", "other.swsl", "-q", "a#p(?X)")
    assert "a#x" in result.stdout
    assert "write a2#p" in result.stderr
