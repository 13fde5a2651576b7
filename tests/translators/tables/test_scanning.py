"""Tables that DuckDB scans and writes mean what the Python readers and writers say."""

import random

import pytest

import sweethub
from sweethub.engines.sql import engine
from sweethub.engines.sql.embedded import EXAMPLE_ROWS
from sweethub.model.stored import StoredRows
from tests.support import cli, conclusions, ignore, needs

CELLS = [
    *[
        "a",
        "Ann Lee",
        " padded\u00a0",
        "",
        "é",
        "_x",
        "TRUE",
        "True x",
        "12ab",
        "007",
        "-",
        "1.2.3.4",
    ],
    *["0", "-0", "-12", "\u22125", "10" * 30, "1.50", "-0.0", ".5", "100.00", "1\u00a0000", "2E10"],
    *["1.5e3", "1.5E+3", "1e-7", "-1.25e+01", "0e+0", "1.0e999", "1,234.5", 'say "hi"', "a;b"],
    *["2024-02-29", "0001-01-01", "2024-01-31 09:30:00", "2024-01-31T09:30:00.000", "09:30:05"],
    *["0999-01-31T09:30:00.250Z", "2024-01-31T00:00:10-00:30", "23:59:59.5+14:00", "2024-1-1"],
]


@pytest.fixture(autouse=True)
def everything_is_large(monkeypatch):
    needs("duckdb")
    monkeypatch.setattr("sweethub.translators.tables.scanning.SMALL", 0)
    monkeypatch.setattr(engine, "_FEW", 0)


def parquet(query, name="t.parquet"):
    import duckdb

    from sweethub.engines.sql.embedded import OFFLINE

    duckdb.connect(config=OFFLINE).execute(f"COPY ({query}) TO '{name}' (FORMAT parquet)")


def is_scanned(path, **options):
    """Whether the file is scanned. Either way it must give what the reader gives."""
    kb = sweethub.load(path, backend="duckdb", on_warning=ignore, **options)
    expected = conclusions(sweethub.load(path, on_warning=ignore, **options))
    assert conclusions(kb, backend="duckdb") == expected == conclusions(kb)
    return isinstance(kb.facts[0].rows, StoredRows)


def quoted(cell):
    return '"' + cell.replace('"', '""') + '"'


@pytest.mark.parametrize("header", ["v", "v:symbol", "v:string", "v:iri"])
def test_every_kind_of_cell(folder, header):
    folder({"t.csv": f"k,{header}\n" + "".join(f"k,{quoted(cell)}\n" for cell in CELLS)})
    assert is_scanned("t.csv")


@pytest.mark.parametrize(
    "text",
    [
        "\ufeffPrices\r\n\r\nitem;price\r\na;1,5\r\n;\r\n\r\nb;1.234,50\r\nc; 1.000\r\nc;1000",
        'sep=|\nk|v\n#a|  "x|y"\nb|it"s\n""|""\n',
        'k\tv\n"a" b\t1.000\nc\t0.5\n',
        "1,2\n3,4\n",
        "k\na\n\nb\n",
    ],
)
def test_layouts_that_are_scanned(folder, text):
    folder({"t[1].csv": text, "t1.csv": "other,file\nx,y\n"})
    assert is_scanned("t[1].csv")


@pytest.mark.parametrize(
    "text",
    [
        'k,v\na,"two\nlines"\nb,c\n',
        'k,"v\nw,x"\na,b\n',
        "k,v\na,b\nshort\nc,d\ne,f\n",
        "k,v\na,2023-02-29\n",
        "k,v:term\na,f(1)\n",
        "k,v\na,é\n".encode("cp1252"),
        "k,v\na,b\n".encode("utf-16"),
    ],
)
def test_other_files_are_left_to_the_reader(folder, text):
    folder({"t.csv": text})
    assert not is_scanned("t.csv")
    assert "table-not-scanned" in cli("run", "t.csv", "--backend", "duckdb").stderr


def test_random_text_is_scanned_as_it_is_read_or_not_at_all(folder):
    pieces = ["a", "1", "0", ".", ",", ",", '"', " ", "\n", "\r\n", "\t", "-", "000", "e-1"]
    draw, scanned = random.Random(1), 0
    for _ in range(20):
        cells = ["".join(draw.choices(pieces, k=draw.randrange(4))) for _ in range(2)]
        folder({"t.csv": "k;v\nx;y\n{};{}\nz;{}\n".format(*cells, quoted(draw.choice(cells)))})
        read, scan = (cli("run", "t.csv", "--backend", name) for name in ("native", "duckdb"))
        assert (scan.exit_code, scan.stdout) == (read.exit_code, read.stdout), cells
        scanned += scan.exit_code == 0 and "table-not-scanned" not in scan.stderr
    assert scanned >= 5


def test_every_type_of_parquet_column(folder):
    folder({})
    typed = {
        "VARCHAR": ["'a'", "' 12'", "''"],
        "BIGINT": ["-5", "0", "10"],
        "DECIMAL(9,3)": ["1.5", "-0.25", "100"],
        "DOUBLE": ["1e-7", "'nan'", "-1.5e300"],
        "FLOAT": ["0.1", "'-inf'", "'-0.0'"],
        "BOOLEAN": ["true", "false", "true"],
        "DATE": ["'2024-02-29'", "'0001-01-01'", "'1999-12-31'"],
        "TIME": ["'09:30:00'", "'00:00:00.5'", "'23:59:59'"],
        "TIMESTAMP": ["'2024-01-31 09:30:00'", "'2024-01-31 09:30:00.25'", "'2024-01-31'"],
        "TIMESTAMP_NS": ["'2024-01-31 09:30:00.000000001'"] * 3,
        "TIMESTAMPTZ": ["'2024-01-31 09:30:00+01'"] * 3,
        "UUID": ["'00000000-0000-0000-0000-00000000000a'"] * 3,
    }
    lists = (
        f"unnest([{', '.join(f'({v})::{t}' for v in [*vs, 'NULL'])}])" for t, vs in typed.items()
    )
    parquet(f"""SELECT {", ".join(lists)}, 'x' AS "s:string", 'http://e.org/a' AS "i:iri" """)
    assert is_scanned("t.parquet")


def test_parquet_with_lists_is_left_to_the_reader(folder):
    folder({})
    parquet("SELECT [1, 2] AS items")
    assert not is_scanned("t.parquet")


def test_a_broken_parquet_file_is_bad_input(folder):
    folder({"t.parquet": b"PAR1 and no more"})
    result = cli("run", "t.parquet", "--backend", "duckdb")
    assert (result.exit_code, "bad-parquet" in result.stderr) == (2, True)


def test_an_included_table_must_lie_under_the_root(folder):
    folder({"rules/a.swsl": 'include "../t.parquet".'})
    parquet("SELECT 1 AS n")
    result = cli("run", "rules/a.swsl", "--backend", "duckdb", "--include-root", "rules")
    assert (result.exit_code, "unreachable" in result.stderr) == (2, True)


def examples_only(self, query, width, terms=engine.Engine.terms):
    """The few rows from which the columns' kinds are told are the only ones that may be loaded."""
    assert query.endswith(f"LIMIT {EXAMPLE_ROWS}"), "rows were loaded"
    return terms(self, query, width)


@pytest.mark.parametrize("output", ["gold.parquet", "gold.csv"])
@pytest.mark.parametrize("selection", [["--derived", "--show", "gold"], ["--show", "member"]])
def test_no_row_becomes_a_python_object(folder, monkeypatch, output, selection):
    rules = """{a} gold(?C) :- member(?C), spent(?C,?S), ?S > 2.5. {b} neg gold(c4). overrides(b,a).
    {b} neg member(c3). overrides(b,emptyLabel)."""
    folder({"p.swsl": rules, "spent.csv": "c,s\n" + "".join(f"c{n},{n}\n" for n in range(6))})
    parquet("SELECT 'c' || n AS c FROM range(6) AS t(n)", "member.parquet")
    run = ["run", "p.swsl", "spent.csv", "member.parquet", *selection]
    with monkeypatch.context() as patched:
        patched.setattr(engine.Engine, "terms", examples_only)
        assert cli(*run, "--backend", "duckdb", "-o", output).exit_code == 0
    assert cli("run", output).stdout == cli(*run).stdout != ""


@pytest.mark.parametrize("backend", ["duckdb", "native"])
@pytest.mark.parametrize("output", ["p.parquet", "p.csv", "p.tsv"])
@pytest.mark.parametrize(
    "facts",
    [
        'p(a,1,1.5,_date(2024,2,29),"x",_"http://e.org/a",\'007\'). '
        'p(b,-2,3,_date(1,1,1),"y z",_"u:b",c).',
        "p('',1). p('=1+1',''). p('TRUE',2).",
        "p(f(a),_dateTime(2024,1,1,9,30,0)). p(_rational(1,3),_dateTime(2024,1,1,0,0,0)). p(1,'').",
        "p. neg q(a,''). 'r s'(1).",
    ],
)
def test_written_tables_read_back(folder, backend, output, facts):
    folder({"a.swsl": facts})
    assert cli("run", "a.swsl", "--backend", backend, "-o", output).exit_code == 0
    assert cli("run", output).stdout == cli("run", "a.swsl").stdout


def test_parquet_columns_have_types(folder):
    import duckdb

    folder({"a.swsl": "p(a,1,1.5,_date(2024,2,29))."})
    cli("run", "a.swsl", "-o", "p.parquet")
    types = list(map(str, duckdb.connect().read_parquet("p.parquet").types))
    assert types == ["VARCHAR", "BIGINT", "DECIMAL(38,1)", "DATE"]


def test_parquet_needs_a_file(folder):
    folder({"a.swsl": "p(a)."})
    assert cli("run", "a.swsl", "--format", "parquet").exit_code == 2
    assert cli("run", "a.swsl", "-o", "nowhere/p.parquet").exit_code == 2


def test_a_job_larger_than_its_memory_limit_spills(folder):
    folder({"a.swsl": "both(?X) :- t(?X), naf odd(?X). odd(x)."})
    parquet("SELECT md5(n::VARCHAR) || md5((-n)::VARCHAR) AS k FROM range(1500000) AS t(n)")
    files = ["a.swsl", "t.parquet", "--backend", "duckdb", "--memory-limit", "150MB"]
    assert cli("query", *files, "-q", "both(?X)", "--count").stdout == "1500000\n"
