"""The plain form is short, says what it is, and means what the other forms do."""

import random
import re
from dataclasses import replace

import pytest

import sweethub
from sweethub.analysis.stratification import DependencyGraph
from sweethub.model.names import stem
from sweethub.model.notation import statement_text
from sweethub.model.origin import Role
from tests.crosscutting.semantics import programs
from tests.crosscutting.semantics.compiling import compiled, size
from tests.crosscutting.semantics.reference import meaning
from tests.support import as_kb, cli, conclusions, engine_of, ignore

BIRDS = """{usually} flies(?X) :- bird(?X).
{penguins} neg flies(?X) :- penguin(?X).
overrides(penguins,usually)."""
LOANS = """{members} lend(?P) :- member(?P).
{debts} neg lend(?P) :- owes(?P,?N) and ?N > 5.
{staff} lend(?P) :- works(?P,?_).
overrides(debts,members). overrides(staff,debts).
member(ada). member(bo). member(cy). owes(bo,9). owes(cy,9). works(cy,desk)."""
COMMENTED = "swsl silk defeasible prolog asp clips jess sql n3 jena sparql ruleml sclp rif".split()


def plain(source, format="swsl"):
    """As `compile` does it: for a format that has priorities too."""
    from_cli = cli("compile", "-", "--form", "plain", "--to", format, input=source)
    assert from_cli.exit_code == 0, from_cli.output
    return from_cli.stdout


def rules(source):
    return [line for line in plain(source, "asp").splitlines() if re.match("[^%]*:-", line)]


def test_an_exception_needs_no_helper():
    assert rules(BIRDS) == ["flies(X) :- bird(X), not -flies(X).", "-flies(X) :- penguin(X)."]


def test_rules_of_equal_rank_stop_each_other():
    assert rules("p(?X) :- a(?X). neg p(?X) :- b(?X).") == [
        "p(X) :- a(X), not b(X).",
        "-p(X) :- b(X), not a(X).",
    ]


def test_a_derived_priority_stays_a_condition():
    source = "{a} p :- x. {b} neg p :- y. overrides(a,b) :- z. x. y."
    assert "overrides(a,b)" in "".join(r for r in rules(source) if not r.startswith("overrides"))
    assert conclusions(f"{plain(source)} z.", show="p") == ({"p"}, set())
    assert conclusions(plain(source), show="p") == (set(), set())


def test_a_priority_that_is_opposed_is_not_taken_as_settled():
    source = "{a} p. {b} neg p. overrides(a,b). neg overrides(a,b)."
    assert conclusions(source, form="plain", show="p") == (set(), set())


def test_a_recursive_default_with_an_exception_stays_stratified():
    source = """{near} reach(?X) :- start(?X). {near} reach(?Y) :- reach(?X) and road(?X,?Y).
        {works} neg reach(?X) :- closed(?X). overrides(works,near).
        start(a). road(a,b). road(b,c). road(c,a). road(c,d). closed(c)."""
    assert not DependencyGraph(compiled(source, "plain").rules).three_valued
    assert conclusions(source, form="plain") == conclusions(source)


@pytest.mark.parametrize("format", COMMENTED)
def test_comments_cite_the_source_and_helpers_have_no_digest(format):
    text = plain(LOANS, format)
    assert "The priorities in this program are fixed." in text
    assert "{debts} neg lend(?P) :- owes(?P,?N) and ?N > 5." in text
    assert re.search(r"applies_debts_neg_lend\b", text)


@pytest.mark.parametrize("format", ["prolog", "asp", "clips", "sql", "n3", "sparql"])
def test_the_commented_text_runs_on_its_engine(format):
    engine_of(format)
    assert sweethub.verify(as_kb(LOANS), to=format, form="plain", on_warning=ignore).agree


def test_typed_sql_has_the_comments_too():
    engine_of("sql")
    options = {"to": "sql", "dialect": "sqlite", "form": "plain"}
    text = sweethub.translate(as_kb(LOANS), **options)
    assert "-- The priorities in this program are fixed." in text
    assert "-- {staff} lend(?P) :- works(?P,?_)." in text
    assert sweethub.verify(as_kb(LOANS), **options).agree


def test_the_helpers_of_connectives_and_of_pools_have_no_digest():
    source = """p(?X) :- d(?X) and naf (a(?X,?Y) and b(?Y)).
        q(?X) :- d(?X) and naf (a(?Y,?X) and b(?Y)).
        x. y. z. !- x and y and z."""
    names = set(re.findall(r"(\w+) = helper", plain(source)))
    assert {"some_a", "some_a_2", "unrefuted_x", "defeated_x"} <= names
    assert not any(re.search("[0-9a-f]{6}$", name) for name in names)


def test_a_program_without_conflicts_says_nothing_of_priorities():
    assert plain("p(?X) :- q(?X).") == "p(?X) :- q(?X).\n"


@pytest.mark.parametrize("format", [name for name in COMMENTED if name != "sql"])
def test_no_text_can_leave_a_comment(format):
    kb = as_kb('prefix e = "http://e.org/". e#q(e#a). e#p(?X) :- e#q(?X).')
    comment = "--> *% */ \\u000A oops(\r! more(\u2028\x00\\"
    marked = [replace(s, origin=replace(s.origin, comment=comment)) for s in kb.statements]
    text = sweethub.dumps(replace(kb.with_statements(marked), comment=comment), format)
    assert "oops" in text
    assert conclusions(sweethub.loads(text, format, on_warning=ignore)) == conclusions(kb)


@pytest.mark.parametrize("format", ["swsl", "prolog", "asp"])
def test_random_programs_read_back(format):
    for seed in programs.seeds(12):
        statements = (programs.layered_program if seed % 3 else programs.mixed_program)(seed)
        text = plain(programs.text(statements), format)
        assert conclusions(sweethub.loads(text, format, on_warning=ignore)) == meaning(statements)


def test_most_layered_programs_need_no_pools():
    drawn = (compiled(programs.text(programs.layered_program(seed)), "plain") for seed in range(30))
    is_settled = [any(Role.ARBITRATED in rule.origin.roles for rule in kb.rules) for kb in drawn]
    assert sum(is_settled) > 20


def test_two_files_that_share_a_helper_are_warned_of():
    def codes(*texts):
        found = []
        sweethub.load(*map(as_kb, texts), on_warning=found.append)
        return [warning.code for warning in found]

    other = LOANS.replace("> 5", "> 50")
    assert codes(plain(LOANS), plain(other)) == ["shared-helper"]
    assert not codes(plain(LOANS), plain(BIRDS), "member(di).")
    named_by_meaning = 'prefix aux = "urn:sweethub:aux:". aux#some_0123456789({}).'
    assert not codes(named_by_meaning.format("a"), named_by_meaning.format("b"))


def test_new_helpers_keep_clear_of_those_in_a_plain_file():
    merged = plain(LOANS) + LOANS.replace("> 5", "> 50").replace("bo", "di")
    assert conclusions(plain(merged)) == conclusions(merged)


def many(count, priorities):
    sides = ((n, "neg " * (n % 2)) for n in range(count))
    return " ".join(f"{{r{n}}} {neg}p(?X) :- c{n}(?X)." for n, neg in sides) + priorities


def test_rules_of_equal_rank_are_pooled_where_they_are_many():
    assert size(compiled(many(60, ""), "plain")) < 8 * 60


def test_too_many_priorities_fall_back_on_pools():
    ranks = "".join(f" overrides(r{a},r{b})." for a in range(60) for b in range(a))
    kb = compiled(f"{many(60, ranks)} {BIRDS}", "plain")
    assert size(kb) < 4 * 60
    assert any(stem(rule.atom.name).startswith("candidate") for rule in kb.rules)
    assert "flies(?X) :- bird(?X) and naf" in " ".join(map(statement_text, kb.rules))


def ranked_values(seed):
    """Rules that compete for one value, with some priorities between them."""
    draw = random.Random(seed)
    bodies = ["a(?X,?V)", "b(?X,?V) and ?V > 1", "a(?X,?_) and ?V = 2", "b(?X,?W) and ?V is ?W + 1"]
    rules = [f"{{r{n}}} v(?X,?V) :- {draw.choice(bodies)}." for n in range(3)]
    ranks = [f"overrides(r{a},r{b})." for a in range(3) for b in range(a) if draw.random() < 0.6]
    facts = [f"{p}({x},{draw.randrange(4)})." for p in "ab" for x in draw.choices("cdefg", k=6)]
    return " ".join([*rules, *ranks, *facts, "!- v(?X,?A) and v(?X,?B) | ?A != ?B."])


@pytest.mark.parametrize(("to", "dialect"), [("prolog", None), ("sql", "sqlite")])
def test_negated_conjunctions_mean_what_their_helpers_did(to, dialect):
    engine_of(to)
    options = {"to": to, "dialect": dialect, "form": "plain"}
    for seed in programs.seeds(8):
        kb = as_kb(ranked_values(seed))
        assert not re.search(r"\b(defeated|refuted)_", sweethub.translate(kb, **options))
        assert sweethub.verify(kb, **options).agree, seed


def test_a_helper_that_a_reader_made_cites_its_line():
    query = "CONSTRUCT { ?a <http://e/in> ?b } WHERE { ?a <http://e/near>+ ?b }"
    text = sweethub.dumps(sweethub.loads(query, "sparql"), "prolog", form="plain")
    assert f"% {query}\n" in text
