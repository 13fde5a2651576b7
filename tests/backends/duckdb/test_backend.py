"""The compiler and the driver, on DuckDB."""

import random
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweethub
from sweethub.engines.sql import builtins, cells, letter_case
from sweethub.engines.sql.dialects import DUCKDB, Sql, columns
from sweethub.jobs.context import Context
from sweethub.model import Compound, Double, Iri, Symbol, datatypes
from sweethub.model.builtins import find_function, find_relation
from sweethub.model.errors import InputError, LimitError, UnsupportedError
from sweethub.model.numbers import parse_exact
from sweethub.model.terms import make_list
from tests.strategies import ground_terms
from tests.support import answers, conclusions, needs
from tests.sweethub.engines.sql import cases, checks

PROGRAMS = cases.AGREED | cases.THREE_VALUED


@pytest.fixture
def engine():
    needs("duckdb")
    from sweethub.engines.sql.embedded import Embedded

    return Embedded(Context())


@pytest.mark.parametrize("name", PROGRAMS)
def test_it_agrees_with_native(name):
    checks.check_agreement("duckdb", PROGRAMS[name])


@pytest.mark.parametrize("name", cases.REFUSED)
def test_what_sql_cannot_hold_is_refused_at_its_rule(name):
    checks.check_refusal("duckdb", *cases.REFUSED[name])


def test_values_are_kept_and_kinds_stay_apart():
    checks.check_values_are_kept("duckdb")


@settings(max_examples=8)
@given(st.lists(ground_terms, min_size=1, max_size=7, unique=True))
def test_any_term_is_kept(values):
    checks.check_values_are_kept("duckdb", values)


def test_text_in_a_query_stays_text(engine):
    checks.check_literals(engine)


def test_each_built_in_gives_the_hubs_result(engine):
    checks.check_built_ins_at_once(engine)


def test_a_long_list_makes_a_short_cell():
    items = make_list(range(10_000))
    assert len(cell := cells.encode(items)) < 10**5
    assert cells.decode(cell) is items


_DECIMALS = [
    parse_exact(text)
    for text in "0 1 -2 7 100 0.5 -0.5 -2.5 0.001 -19.99 1234.5678 9007199254740993 "
    "9007199254740992 -0.10000000000000001".split()
]
_OTHERS = [
    *(Double(0.5), Double(-0.0), Double(1e308), Double(float("nan")), "a", "ab", Symbol("a")),
    *(Iri("a"), 10**36, -(10**38), Fraction(1, 3), datatypes.TRUE_VALUE, "\ud800"),
    *(datatypes.literal("a", language="en"), Compound(Symbol("_duration"), (0, 0, 1, 0, 0, 0))),
]


def _unrefused(engine, expression, rows):
    """Each row with its value. A refusal stops a query, so the rows are then tried in halves."""
    values = ", ".join(f"({', '.join(map(Sql(DUCKDB).cell, row))})" for row in rows)
    names = ", ".join(columns(len(rows[0])))
    try:
        return engine.fetch(f"SELECT *, {expression} FROM (VALUES {values}) AS t({names})")
    except UnsupportedError:
        halves = [rows[: len(rows) // 2], rows[len(rows) // 2 :]] if len(rows) > 1 else []
        return [found for half in halves for found in _unrefused(engine, expression, half)]


@pytest.mark.parametrize(("name", "arity"), builtins.SUPPORTED)
def test_a_built_in_gives_the_hubs_result_or_refuses(engine, name, arity):
    arity = arity or (1 if name == "stringLength" else 2)
    function, relation = find_function(name, arity), find_relation(name, arity)
    expression = builtins.apply(Sql(DUCKDB), function or relation, columns(arity))
    draw, usual = random.Random(name), _DECIMALS + _OTHERS
    rows = [tuple(draw.choices(_DECIMALS, k=arity)) for _ in range(10 if name == "divide" else 80)]
    rows += [(value,) * arity for value in (*_DECIMALS, *draw.sample(_OTHERS, 4), "ab")]
    rows += [tuple(draw.sample(usual, arity)) for _ in range(8)]
    answered = _unrefused(engine, expression, rows)
    assert len(answered) >= len(_DECIMALS)
    for *row, found in answered:
        checks.check_result(function or relation, row, found)


def test_fractions_are_exact():
    functions = ["?X + ?Y", "?X - ?Y", "?X * ?Y", "?X / ?Y", "max(?X,?Y)", "round(?X * ?Y,2)"]
    functions += [f"{f}(?X)" for f in ("floor", "ceiling", "truncate", "abs", "sign", "-")]
    rules = [f"f{n}(?X,?Y,?Z) :- q(?X), q(?Y), ?Z is {f}." for n, f in enumerate(functions)]
    source = """n(0). n(-3). n(0.7). n(20). q(?Q) :- n(?A), n(?B), ?Q is ?A / ?B.
        lt(?X,?Y) :- q(?X), q(?Y), ?X < ?Y. mean(?M) :- ?M = avg{?X | n(?X), ?X != 0}. """
    checks.check_agreement("duckdb", source + " ".join(rules))


def test_doubles_are_summed_in_the_hubs_order():
    checks.check_agreement(
        "duckdb",
        """v(a,3.0e-1). v(a,1.0e16). v(a,1.0e-1). v(a,-1.0e16). v(a,2.0e-1). v(b,-0.0e0). v(c,1).
        s(?G,?S,?M) :- v(?G,?_), ?S = sum{?V | v(?G,?V)}, ?M = avg{?V | v(?G,?V)}.""",
    )


def test_each_character_that_is_not_refused_changes_its_case_as_in_the_hub(engine):
    letters = (
        "(SELECT chr(CAST(i AS INTEGER)) AS c FROM range(1, 131072) AS t(i) WHERE i >> 11 <> 27)"
    )

    def allowed(pattern, value):
        return engine.fetch(
            f"SELECT c, {value} FROM {letters} WHERE NOT regexp_matches(c, '{pattern}')"
        )

    upper = "upper(replace(c, 'ß', 'SS'))"
    assert all(c.upper() == found for c, found in allowed(letter_case.NOT_FOR_UPPER, upper))
    assert all(c.lower() == found for c, found in allowed(letter_case.NOT_FOR_LOWER, "lower(c)"))
    pairs = {(c.casefold(), found) for c, found in allowed(letter_case.NOT_FOR_FOLDING, upper)}
    assert len(pairs) == len(dict(pairs)) == len({found for _, found in pairs}) > 40_000


@pytest.mark.parametrize("family", checks.EVERYDAY)
def test_everyday_built_ins(engine, family):
    checks.check_everyday_built_ins(engine, family)


@pytest.mark.parametrize(
    ("code", "value"),
    [
        ("sql-overflow", "addDays(_date(9999,12,31), 1)"),
        ("sql-overflow", "addYears(_date(2024,1,1), -2024)"),
        ("sql-inexact", "daysBetween(_date(2024,1,1), _dateTime(2024,1,1,8,0,0))"),
        ("unsupported-builtin", "year(_date(2024,1,1,60))"),
        ("unsupported-builtin", r'replace("aa", "(a)\\1", "")'),
        ("unsupported-builtin", 'replace("aa", "^a", "", "m")'),
        ("unsupported-builtin", 'replace("ab", "(a*)+b", "$1")'),
        ("unsupported-builtin", 'replace("ab", concat("a", "b"), "")'),
    ],
)
def test_what_sql_would_compute_otherwise_is_refused(code, value):
    with pytest.raises(UnsupportedError, match=code):
        conclusions(f"go. p(?Y) :- go and ?Y is {value}.", backend="duckdb")


@pytest.mark.parametrize("flags", ["", "i", "s", "q"])
def test_regular_expressions(engine, flags):
    texts = [
        "",
        "ab",
        "AB",
        "ab\n",
        "a\rb",
        "a\nb",
        "é_٣ 12",
        "a.b",
        "ſk",
        "a%b😀",
        "b-ab",
        "a\xa0b",
    ]
    patterns = ["ab", "^a", "b$", "^ab$", "a.b", r"\d+", r"^\w{2}", r"\s", "[^a-c]", r"\p{Lu}", "S"]
    patterns += ["(a)|(b)", "(?:a|b-)(.+?)", "a%", "a_", "x*", "", "(", r"[\d\-]{1,2}", r"\.", "😀"]
    table = engine.load([[(text,) for text in texts]], 1)
    calls = [(find_relation("matches", 3), [pattern, flags]) for pattern in patterns]
    calls += [(find_relation("notMatches", 2), [pattern]) for pattern in patterns if not flags]
    for replacement in ("<$1$0>", r"\$\\", "$"):
        calls += [(find_function("replace", 4), [p, replacement, flags]) for p in patterns]
    for procedure, others in calls:
        constants = list(map(Sql(DUCKDB).cell, others))
        value = builtins.apply(Sql(DUCKDB), procedure, ["c1", *constants], ["", *others])
        query = f"SELECT c1, {', '.join(constants)}, {value} FROM {table.name}"
        for *row, found in engine.fetch(query):
            checks.check_result(procedure, row, found)


def test_the_order_of_times(engine):
    checks.check_the_order_of_times(engine)


def test_between_generates_integers():
    rule = 'n(?L,?N) :- r(?L,?H), _"urn:sweethub:builtin:between"(?L,?H,?N). '
    source = rule + "r(1,2). r(3,1). r(a,2). r(-1,-1)."
    assert answers(source, "n(?L,?N)", backend="duckdb")[0] == {"1,1", "1,2", "-1,-1"}


def test_a_row_that_a_test_excludes_is_not_refused():
    source = "n(3). n(4). p(?Y) :- ?Y is 1 / ?X, n(?X), ?X != 3."
    assert "p(0.25)" in conclusions(source, backend="duckdb")[0]


def test_a_bound_goal_reaches_a_rule_that_is_unsafe_alone():
    assert answers("d(?X,?Y) :- ?Y is 2 * ?X.", "d(4,?Y)", backend="duckdb")[0] == {"8"}
    with pytest.raises(UnsupportedError, match="unbound-variable"):
        conclusions("d(?X,?Y) :- ?Y is 2 * ?X.", backend="duckdb")


def test_a_long_body_is_joined_in_steps():
    body = ", ".join(f"e(?X{n},?X{n + 1})" for n in range(200))
    found = answers(f"e(a,b). e(b,a). p(?X0,?X200) :- {body}.", "p(?X,?Y)", backend="duckdb")
    assert found[0] == {"a,a", "b,b"}


@pytest.mark.parametrize(
    ("code", "rule", "options"),
    [
        ("limit-facts", "p(?Y) :- p(?X), ?Y is ?X + 1.", {"limits": {"facts": 50}}),
        ("limit-term-depth", "p(f(?X,a)) :- p(?X).", {"limits": {"term_depth": 20}}),
        ("limit-time", "p(?Y) :- p(?X), ?Y is ?X + 1, ?Y < 999999999.", {"timeout": 1}),
    ],
)
def test_a_limit_names_the_rule(engine, code, rule, options):
    with pytest.raises(LimitError) as limit:
        conclusions(f"p(0).\n{rule}", backend="duckdb", **options)
    [diagnostic] = limit.value.diagnostics
    assert (diagnostic.code, diagnostic.origin.line) == (code, 2)


def test_a_memory_limit_must_be_a_size():
    with pytest.raises(InputError, match="not a size"):
        conclusions("p.", backend="duckdb", memory_limit="1GB'; --")


def test_extensions_are_off_for_good(engine):
    names = ["autoinstall_known_extensions", "autoload_known_extensions", "lock_configuration"]
    values = ", ".join(f"current_setting('{name}')" for name in names)
    assert engine.fetch(f"SELECT {values}") == [(False, False, True)]


def test_it_is_compared_without_being_asked(engine):
    outcomes = sweethub.compare(sweethub.loads("p :- naf q.")).outcomes
    assert [o.result.count() for o in outcomes if o.backend == "duckdb"] == [1]
