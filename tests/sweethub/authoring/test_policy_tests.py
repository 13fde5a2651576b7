"""`sweethub test`, as a policy's author meets it."""

import itertools
import re
from unittest import mock

import pytest
from lxml import etree

import sweethub
from sweethub.authoring.policy_tests import judging, shortcuts
from tests.support import ROOT, cli, needs

POLICY = """
{usual} fee(?P,10) :- age(?P,?_).
{young} fee(?P,4) :- age(?P,?A) and ?A < 18.
!- fee(?P,?A) and fee(?P,?B) | ?A != ?B.
overrides(young,usual).
false :- age(?P,?A) and ?A < 0.
torn(?P) :- doubtful(?P) and naf torn(?P).
"""


@pytest.fixture
def run(folder):
    def run_tests(tests, *options, files=None):
        suite = f'rules = "p.swsl"\n[[test]]\n{tests}\n'
        folder({"p.swsl": POLICY, "p.test.toml": suite, **(files or {})})
        return cli("test", "p.test.toml", *options)

    return run_tests


@pytest.mark.parametrize(
    "test",
    [
        'given = "age(a,9)."\ntrue = ["fee(a,4)", "fee(?P,?_)"]\nfalse = ["fee(a,10)", "torn(?P)"]',
        'given = "doubtful(a)."\nundefined = "torn(a)"',
        'given = "age(a,9). age(b,30)."\ngoal = "fee(?P,?F)"\nrows = [["b", 10.0], ["a", 4]]',
        'given = "age(a,9). age(b,30)."\ngoal = "fee(?P,?F)"\nrows = [{f = 4}, {f = 10}]',
        'given = "age(f(1),9). age(\\"x\\",9)."\ngoal = "fee(?P,4)"\nrows = ["f(1)", "x"]',
        'goal = "fee(?P,?F)"\nrows = []',
        'tables.age = [["a", 9]]\ntrue = "fee(a,4)"',
        'tables.age = "ages.csv"\ntrue = "fee(a,4)"',
        'given = "age(a,-1)."\nviolated = ["p.swsl:6"]',
        'given = "age(a,-1)."\nviolated = true',
    ],
)
def test_what_holds_passes(run, test):
    result = run(test, files={"ages.csv": "who,age\na,9\n"})
    assert (result.exit_code, result.stderr) == (0, "")
    assert result.stdout.endswith("1 passed, 0 failed\n")


@pytest.mark.parametrize(
    ("test", "told"),
    [
        ('given = "age(a,9)."\ntrue = "fee(a,10)"', ["fee(a,10) is true", "fee(a,4)", "young"]),
        ('given = "age(a,9)."\nfalse = ["torn(a)", "fee(a,?F)"]', ["actual    fee(a,4) is true"]),
        ('given = "doubtful(a)."\nfalse = "torn(a)"', ["torn(a) is undefined"]),
        ('given = "doubtful(a)."\ngoal = "torn(?P)"\nrows = []', ["torn(a) is undefined"]),
        ('given = "age(a,9). age(b,9)."\ngoal = "fee(?P,4)"\nrows = ["a"]', ["fee(b,4)"]),
        ('given = "age(a,9)."\ngoal = "fee(?P,4)"\nrows = ["a", "b"]', ["fee(b,4) is false"]),
        ('given = "age(a,-1)."\ntrue = "fee(a,4)"', ["no violation", "p.swsl:6"]),
        ('given = "age(a,1)."\nviolated = true', ["expected  a violation"]),
        ('false = "feee(a,4)"', ["p.test.toml:3", "could never hold", "did you mean fee/2"]),
    ],
)
def test_a_failure_says_what_was_expected_and_what_came(run, test, told):
    result = run(test)
    assert result.exit_code == 1
    assert [text for text in told if text not in result.stdout] == []
    assert result.stdout.endswith("0 passed, 1 failed\n")


@pytest.mark.parametrize(
    ("test", "told"),
    [
        ('name = "x"\nture = "a"', ["p.test.toml:4", "did you mean 'true'"]),
        ('name = "x"\ngiven = "age(a,1)."', ["p.test.toml:2", "expects nothing"]),
        ("true = 3", ["p.test.toml:3", "must be a string or a list"]),
        ('true = "a"\ngiven = """\nage(a,1).\nage(b,.\n"""', ["p.test.toml:6", "syntax"]),
        ('goal = "fee(?P,?F)"\nrows = [["a"]]', ["p.test.toml:4", "?P, ?F"]),
        ('goal = "fee(?P,?F)"', ["nothing is expected"]),
        ('true = "a', ["p.test.toml:3", "no TOML"]),
        ('cases = "c.csv"\ngoal = "fee(a,?Sum)"', ["no variable ?fee"]),
        ('cases = "c.csv"\ngiven = "age(a,?Yaers)."\ngoal = "fee(a,?Fee)"', ["mean 'years'"]),
    ],
)
def test_a_mistake_in_the_file_names_its_line(run, test, told):
    result = run(test, files={"c.csv": "years,expected fee\n3,4\n"})
    assert result.exit_code == 2
    assert [text for text in told if text not in result.stderr] == []


@pytest.mark.parametrize(
    "data", ['given = "aeg(a,3)."', 'given = "age(a,3,x)."', 'tables.ages = [["a", 3]]']
)
def test_misspelt_data_does_not_let_a_case_pass(run, data):
    result = run(f'{data}\nfalse = "fee(a,?F)"')
    assert result.exit_code == 1
    assert "did you mean age/2" in result.stdout


def test_another_fact_that_no_rule_reads_is_warned_of(run):
    result = run('given = "height(a,3)."\nfalse = "fee(a,?F)"')
    assert result.exit_code == 0
    assert "no rule reads height/2" in result.stderr


def test_a_variable_as_prolog_writes_it_does_not_let_a_case_pass(folder):
    suite = 'rules = "p.pl"\n[[test]]\nfalse = "big(X)"'
    folder({"p.pl": "n(9).\nbig(X) :- n(X).\n", "p.test.toml": suite})
    assert "a variable is written ?X" in sweethub.run_tests(".").cases[0].failures[0]


@pytest.mark.parametrize(
    ("how", "header", "status"),
    [
        ('given = "age(?Who,?Years)."', "expcted fee", 2),
        ('table = "age"', "expcted fee", 2),
        ('given = "age(?Who,?Years)."', "Notes", 0),
    ],
)
def test_a_column_that_nothing_looks_at(run, how, header, status):
    table = f"who,years,{header}\na,3,99\n"
    result = run(f'cases = "c.csv"\n{how}\ntrue = "fee(a,4)"', files={"c.csv": table})
    assert result.exit_code == status


def test_a_column_of_yes_and_no(run):
    test = 'cases = "c.csv"\ngiven = "age(a,?Years)."\ngoal = "fee(a,4)"'
    result = run(test, files={"c.csv": "years,expected\n3,Yes\n30,no\n40,true\n"})
    assert "FAILED line 4" in result.stdout
    assert result.stdout.endswith("2 passed, 1 failed\n")
    assert "c.csv:2" in run(test, files={"c.csv": "years,expected\n3,\n"}).stderr


def test_facts_in_a_file_of_another_format(run):
    result = run('files = "ages.pl"\ntrue = "fee(a,4)"', files={"ages.pl": "age(a,3)."})
    assert (result.exit_code, result.stderr) == (0, "")


@pytest.mark.parametrize(
    ("test", "passes"),
    [
        ('given = "rich(a)."\ntrue = "plan(a,gold)"\nfalse = "plan(a,basic)"', True),
        ('undefined = ["plan(a,gold)", "plan(a,basic)"]', True),
        ('true = "plan(a,gold)"', False),
        ('false = "plan(a,gold)"', False),
        ('given = "rich(a). poor(a)."\nfalse = "plan(a,gold)"', False),
        ('given = "rich(a). poor(a)."\nviolated = true', True),
    ],
)
def test_a_program_that_makes_choices(folder, test, passes):
    needs("clingo")
    rules = (
        "1 {plan(a,basic); plan(a,gold)} 1. :- plan(P,basic), rich(P). :- plan(P,gold), poor(P)."
    )
    folder(
        {"p.lp": rules, "p.test.toml": f'rules = "p.lp"\nsemantics = "stable"\n[[test]]\n{test}'}
    )
    assert cli("test").exit_code == (0 if passes else 1)


@pytest.mark.parametrize(("last", "missed"), [(3, 0), (50, 1)])
def test_coverage_of_many_cases_of_one_shape(run, last, missed):
    test = 'cases = "c.csv"\ngiven = "age(a,?Years)."\ntrue = "fee(a,?_)"'
    printed = run(test, files={"c.csv": f"years\n20\n30\n40\n{last}\n"}).stdout
    assert f"{2 - missed} of 3 rules fired" in printed
    assert f"{1 - missed} of 1 priorities exercised" in printed


@pytest.mark.parametrize("how", ['given = "age(?Who,?Years)."', 'table = "age"'])
def test_each_row_of_a_table_is_a_case(run, how):
    table = "Case,who,years,Expected fee\nchild,a,3,4\nwrong,b,30,4\n"
    result = run(f'cases = "c.csv"\n{how}\ngoal = "fee(?Who,?Fee)"', files={"c.csv": table})
    assert "FAILED wrong (c.csv:3)" in result.stdout
    assert result.stdout.endswith("1 passed, 1 failed\n")


def test_coverage_lists_what_no_case_reaches(run):
    adult = 'given = "age(a,30)."\ntrue = "fee(a,10)"'
    result = run(adult, "--require-coverage")
    assert result.exit_code == 1
    assert "1 of 3 rules fired; not:\n  p.swsl:3: {young}" in result.stdout
    assert "0 of 1 priorities exercised; not:\n  p.swsl:5: overrides(young,usual)" in result.stdout
    more = '\n[[test]]\ngiven = "age(b,3). doubtful(b)."\ntrue = "fee(b,4)"'
    assert run(adult + more, "--require-coverage").exit_code == 0


def test_a_rule_that_needs_a_call_is_not_measured(folder):
    suite = 'rules = "p.pl"\n[[test]]\ntrue = ["twice(2,4)", "big(9)"]\nfalse = "twice(2,5)"'
    folder({"p.pl": "twice(X,Y) :- Y is 2*X.\nn(9).\nbig(X) :- n(X).\n", "p.test.toml": suite})
    report = sweethub.run_tests(".")
    assert report
    assert (report.rules.missed, report.rules.unmeasured) == ((), 1)


def test_junit_has_each_case_and_its_failure(run):
    tests = 'name = "a <b>"\ntrue = "fee(a,4)"\n[[test]]\nname = "c"\nfalse = "fee(a,4)"'
    run(tests, "--junit", "out.xml")
    (suite,) = etree.parse("out.xml").getroot()
    assert (suite.get("tests"), suite.get("failures")) == ("2", "1")
    assert [(case.get("name"), len(case)) for case in suite] == [("a <b>", 1), ("c", 0)]
    assert "fee(a,4) is false" in suite[0][0].text


def test_a_backend_that_cannot_hold_the_rules_is_skipped(run):
    needs("duckdb")
    rules = {"p.swsl": "d(1). d(?N) :- first(?M), ?N is ?M + 1. first(?M) :- ?M = min{?N | d(?N)}."}
    result = run('true = "first(1)"', "--backend", "all", files=rules)
    assert result.exit_code == 0
    assert "duckdb cannot hold" in result.stdout
    assert run('true = "first(1)"', "--backend", "duckdb", files=rules).exit_code == 1


def test_only_some_cases(run):
    tests = 'name = "bad"\ntrue = "fee(a,4)"\n[[test]]\nname = "good"\nfalse = "fee(a,4)"'
    assert run(tests, "-k", "good").stdout == "1 passed, 0 failed\n"


@pytest.mark.parametrize("backend", ["native", "clingo"])
def test_the_demos_pass_their_own_tests(backend):
    report = sweethub.run_tests(ROOT / "demo_kbs", backend=backend)
    assert report, str(report)


@pytest.mark.parametrize("declaration", ["", "table age(who: text, years: any)."])
@pytest.mark.parametrize("how", ['given = "age(?Who,?Years). doubtful(?D)."', 'table = "age"'])
def test_cases_that_share_their_work_end_as_they_do_alone(folder, monkeypatch, declaration, how):
    cells = itertools.product(["a"], [30, 9, 8, -1, "old"], ["", "a"], [10, 4])
    rows = [f"{who},{years},{doubt},{fee}" for who, years, doubt, fee in cells]
    table = "\n".join(["who,years,d,expected fee", *rows])
    if "table" in how:
        table = re.sub(r"(?m),\w*(,[\w ]+)$", r"\1", table)
    test = f'cases = "c.csv"\n{how}\ngoal = "fee(?Who,?Fee)"\nfalse = "torn(?Who)"'
    suite = f'rules = "p.swsl"\n[[test]]\n{test}'
    folder({"p.swsl": declaration + POLICY, "c.csv": table, "p.test.toml": suite})
    with mock.patch.object(judging, "_answers", wraps=judging._answers) as runs:
        shared = cli("test")
    assert runs.call_count < len(rows)
    monkeypatch.setattr(shortcuts.Shortcut, "answers", lambda *_: None)
    alone = cli("test")
    assert (shared.stdout, shared.stderr) == (alone.stdout, alone.stderr)


def test_a_string_is_no_name_however_many_cases_are_alike(run):
    test = """cases = "c.csv"\ngiven = 'age(a,?Years).'\ntrue = 'fee("a",4)'"""
    printed = run(test, files={"c.csv": "years\n" + "\n".join("1234567")}).stdout
    assert printed.endswith("0 passed, 7 failed\n")


def test_no_break_spaces_from_a_web_page_count_only_in_strings(folder):
    text = """rules~=~"p.swsl" # it's here\n[[test]]\ngoal~= 'p(?X)'\nrows = [~["a~b"]]"""
    home = folder({"p.swsl": "p('a\xa0b').", "p.test.toml": text.replace("~", "\xa0")})
    assert sweethub.run_tests(home / "p.test.toml")


def test_an_accent_that_is_stored_apart_is_named(folder):
    home = folder({"p.swsl": "p(a).", "p.test.toml": 'rules="p.swsl"\n[[test]]\ntrue="p(e\u0308)"'})
    with pytest.raises(sweethub.InputError, match=r"(?s)toml:3:.*accent.*NFC"):
        sweethub.run_tests(home / "p.test.toml")


@pytest.mark.parametrize(
    ("rules", "options", "advice"),
    [
        ("“p.swsl”", [], "straight quotes"),
        ('"policy\\p.swsl"', [], "a path with /"),
        ('"p.swsl"', ["--backend", "clingoo"], "choose from"),
    ],
)
def test_a_slip_is_told_once_and_fails_no_case(folder, rules, options, advice):
    folder({"p.swsl": "p.", "p.test.toml": f"rules = {rules}\n" + '[[test]]\ntrue = "p"\n' * 2})
    result = cli("test", *options)
    assert (result.exit_code, result.output.count(advice)) == (2, 1)
