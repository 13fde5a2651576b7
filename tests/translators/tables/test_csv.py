import csv
import io

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import sweethub
from sweethub import Facts, InputError, KnowledgeBase, Predicate, Symbol, UnsupportedError
from tests.strategies import ground_terms, symbols, texts
from tests.support import cli, conclusions, round_trip

PRICES = {"price(tea,1.5)", "price('plum jam',1200.25)"}


@pytest.fixture
def read(folder):
    """The facts of price.csv. Unless a test asks for the warnings, there may be none."""

    def read(content, name="price.csv", **options):
        folder({name: content})
        return conclusions(sweethub.load(name, strict="on_warning" not in options, **options))[0]

    return read


@pytest.mark.parametrize(
    "text",
    [
        "item,euro\ntea,1.5\nplum jam,1200.25\n",
        "item;euro\ntea;1,5\nplum jam;1200,25",
        "item;euro\ntea;1.5\nplum jam;1200.25",
        "item\teuro\r\ntea\t1,50\r\nplum jam\t1.200,25\r\n",
        "item|euro\ntea|1,5\nplum jam|1\u00a0200,25\n",
        'item,euro\ntea,"1,5"\nplum jam,"1200,25"\n',
        '"item", "euro"\n"tea", "1.5"\n"plum jam", "1,200.25"\n',
        "sep=;\nitem;euro\ntea;1,5\nplum jam;1200,25\n",
        "Prices, in euros\n\nitem;euro\n\ntea;1,5\n;\nplum jam;1200,25\n;\n",
        "# exported today\n# by hand\nitem,euro\ntea,1.5\nplum jam,1200.25\n",
        "Prices,,\n,,\nitem,euro,\ntea,1.5,\nplum jam,1200.25,\n",
        ",,\n,item,euro\n, tea\u00a0,1.5E+00\n,plum jam,1.20025E+03\n",
        "item\teuro\ntea\t1.5\nplum jam\t1200.25\n".encode("utf-16"),
    ],
)
def test_every_way_to_save_a_table_gives_the_same_facts(read, text):
    assert read(text) == PRICES


@pytest.mark.parametrize("name", ["price.CSV", "price.tsv", "price.txt", "price", "price.xlsx"])
def test_the_extension_does_not_matter(read, name):
    assert read("item,euro\ntea,1.5\nplum jam,1200.25\n", name) == PRICES


@pytest.mark.parametrize(
    ("cell", "term"),
    [
        ("01234", "'01234'"),
        ("+4930123", "'+4930123'"),
        ("2E10", "'2E10'"),
        ("192.168.100.200", "'192.168.100.200'"),
        ("f(x)", "'f(x)'"),
        ("", "''"),
        ("TRUE", "true"),
        ("-0.50", "-0.5"),
        ("\u22127", "-7"),
        ("1.234", "1.234"),
        ("1e-05", "0.00001"),
        ("1.5e3", "1500.0e0"),
        ("9" * 30, "9" * 30),
        ("2024-02-29", "_date(2024,2,29)"),
        ("2023-02-29", "'2023-02-29'"),
        ("2024-02-29 09:30:00", "_dateTime(2024,2,29,9,30,0)"),
        ('"two\nlines ""here"""', "'two\\nlines \"here\"'"),
    ],
)
def test_cells(read, cell, term):
    assert read(f"key,value\na,{cell}\n") == {f"price(a,{term})"}


def test_a_header_can_name_its_kind(read):
    text = "a:symbol,b:string,c:iri,d:term\n12,12,http://e.org/a,f([1])\n"
    assert read(text) == {'price(\'12\',"12",_"http://e.org/a",f([1]))'}


@pytest.mark.parametrize(
    ("text", "code", "remedy", "options", "facts"),
    [
        (
            "a;b\nx;1,234\n",
            "ambiguous-number",
            "--decimal-mark",
            {"decimal_mark": ","},
            ["x,1.234"],
        ),
        ("a;b\nx;1.234\n", "ambiguous-number", "--decimal-mark", {"decimal_mark": ","}, ["x,1234"]),
        ('a\n"1,234"\n', "ambiguous-number", "--decimal-mark", {"decimal_mark": "."}, ["1234"]),
        ("x,1\ny,2\n", "ambiguous-header", "--header 0", {"header": 0}, ["x,1", "y,2"]),
        ("land,2020\ny,2\n", "ambiguous-header", "--header 1", {"header": 1}, ["y,2"]),
        ("a\n1,5\n2,5\n", "ambiguous-header", "--delimiter", {"delimiter": ";"}, ["1.5", "2.5"]),
        ("a\nx\ny\nz,w\n", "ragged-row", "--delimiter", {"delimiter": ";"}, ["x", "y", "'z,w'"]),
    ],
)
def test_an_ambiguity_names_the_option_that_settles_it(read, text, code, remedy, options, facts):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert refusal.value.diagnostics[0].code == code
    assert remedy in refusal.value.diagnostics[0].remedy
    assert read(text, **options) == {f"price({row})" for row in facts}


def test_other_cells_settle_the_decimal_mark(read):
    assert read("a;b\n1,234;0,5\n") == {"price(1.234,0.5)"}
    assert read("version;b\n1.2;0,5\n") == {"price(1.2,0.5)"}


@pytest.mark.parametrize(
    ("text", "code", "line", "count"),
    [
        ("1,2\n2,3\n", "header-guessed", 1, 2),
        ("Prices\na,b\nx,1\n", "header-guessed", 2, 1),
        ("Prices\n\neuro\n1\n2\n", "header-guessed", 3, 2),
        ("Prices, in euros\n\na,b\nx,1\n", "header-guessed", 3, 1),
        ("name\n\nann\nbob\n", "header-guessed", 1, 2),
        ("a\nplum\u00a0jam\n", "text-cell", 2, 1),
        ("a,b;c\nx,y;z\n", "delimiter-guessed", 1, 1),
        ("a,b\nx,1\ny,n/a\n", "text-cell", 3, 2),
        ("a,b\nx,01/02/2024\n", "text-cell", 2, 1),
        ("a,b\nx,$5\n", "text-cell", 2, 1),
        ("a,b\nx,1\ny\n", "short-row", 3, 2),
        ("a,b\nx,1\nTotal,1\n", "total-row", 3, 2),
    ],
)
def test_a_guess_or_a_likely_mistake_gets_a_warning(read, text, code, line, count):
    warnings = []
    assert len(read(text, on_warning=warnings.append)) == count
    assert [(w.code, w.origin.line) for w in warnings] == [(code, line)]


@pytest.mark.parametrize(
    ("text", "code", "line"),
    [
        ('a,b\nx,1\n"y,2\nz,3\n', "syntax", 3),
        ('"a,b\n', "syntax", 1),
        ('a,b\n"x\nx",1\ny,2,3\n', "ragged-row", 4),
        ("a;b\nx;1.5\ny;2,5\n", "ambiguous-number", 3),
        ("a:term\n?X\n", "bad-cell", 2),
        ('a:term\nx). include "other.swsl". cell(x\n', "bad-cell", 2),
    ],
)
def test_faults_are_reported_at_their_line(read, text, code, line):
    with pytest.raises(InputError) as refusal:
        read(text)
    assert [(d.code, d.origin.line) for d in refusal.value.diagnostics] == [(code, line)]


@pytest.mark.parametrize("text", ["", "\n\n", "a,b\n", ";;\n"])
def test_a_table_may_be_empty(read, text):
    assert read(text) == set()


def test_quotes_are_text_in_a_tab_file_that_does_not_quote(read):
    assert read('a\tb\n"x" y\t1\n') == {"price('\"x\" y',1)"}


def test_a_rule_file_includes_a_table(folder, backend):
    folder({"data/p.csv": "a,b\nx,1\ny,2\n", "kb.swsl": 'include "data/p.csv". q(?X) :- p(?X,2).'})
    assert "q(y)" in conclusions(sweethub.load("kb.swsl"), backend=backend)[0]


def rows_of(kb):
    return {(facts.predicate, row) for facts in kb.facts for row in facts.rows}


FORMULAS = st.sampled_from(["=1+1", "+1", "-x", "@SUM(A1)", "a;=1", '"=1', " =1", "\t=1", "1,5"])
cells = ground_terms | FORMULAS | FORMULAS.map(Symbol)
facts = st.tuples(symbols, st.booleans(), st.lists(cells, max_size=3).map(tuple))


@settings(max_examples=150)
@given(st.lists(facts, max_size=3), st.sampled_from(["csv", "tsv"]))
def test_facts_read_back_and_no_cell_is_a_formula(drawn, format):
    kb = KnowledgeBase(tuple(Facts(Predicate(p, len(row), neg), (row,)) for p, neg, row in drawn))
    text = sweethub.dumps(kb, format)
    assert rows_of(sweethub.loads(text, format, strict=True)) == rows_of(kb)
    for delimiter in ({"csv": ",", "tsv": "\t"}[format], ";"):
        for row in csv.reader(io.StringIO(text), delimiter=delimiter):
            for cell in row:
                assert not cell.startswith(("=", "+", "@", "\t", "\r"))
                if cell.startswith("-"):
                    float(cell)


@given(st.lists(texts, min_size=1, max_size=3, unique=True), st.sampled_from([str, Symbol]))
def test_a_column_of_text_reads_back(values, kind):
    kb = KnowledgeBase((Facts(Predicate(Symbol("p"), 1), tuple((kind(v),) for v in values)),))
    assert rows_of(round_trip(kb, "csv")) == rows_of(kb)


@pytest.mark.parametrize("out", ["out.csv", "out.tsv"])
def test_conclusions_go_out_and_come_back(folder, out):
    rules = 'p(a,"Ann",1.5). neg q(?X) :- p(?X,?_,?_). r. a:c[m->1]. c::d. x :=: y.'
    folder({"kb.swsl": rules})
    assert cli("run", "kb.swsl", "-o", out).exit_code == 0
    assert cli("run", out).stdout == cli("run", "kb.swsl").stdout


def test_the_output_is_plain_where_it_can_be():
    kb = sweethub.loads("p('Tom Jr',\"a, b\",-1.5). neg q('01234').")
    assert sweethub.dumps(kb, "csv") == (
        ':predicate,arg1,arg2:string,arg3\np,Tom Jr,"a, b",-1.5\nneg q,01234,,\n'
    )


def test_a_rule_is_a_loss():
    with pytest.raises(UnsupportedError, match="only ground facts"):
        sweethub.dumps(sweethub.loads("p(a). q(?X) :- p(?X)."), "csv")
