"""Tables as predicates: CSV, TSV, workbooks, Parquet, JSON, and Python's rows and data frames."""

import re
from collections.abc import Mapping
from functools import partial

from sweethub.jobs.plugins import Adapter, AnswerFormat, Format, lazy
from sweethub.model import Feature as F

_read_text = lazy(f"{__name__}.delimited", "read")
_write_facts = lazy(f"{__name__}.writer", "write_facts")
_write_answers = lazy(f"{__name__}.writer", "write_answers")
_scan_text = lazy(f"{__name__}.scanning", "scan_csv", extra="duckdb")
_export_text = lazy(f"{__name__}.exporting", "export_delimited", extra="duckdb")

_FACTS = frozenset(
    {F.NEG, F.FUNCTIONS, F.LISTS, F.REIFICATION, F.SLOTS, F.HILOG}
    | {F.FRAMES, F.INHERITANCE, F.SIGNATURES, F.EQUALITY}
)
_HEADER = r"(?:sep=.\n)?[\w \":-]+([,;\t])[\w \":,;\t-]+\n"
_RULES = r"(?m)\A\s*<[?!\w]|:-|\)\.$"
_RECORD = r'\s*(?:\[\s*)?\{\s*"(?:[^"\\\n]|\\.)*"\s*:'
_LINKED_DATA = r'"@(?:context|id|graph|type)"'


def _sniff(text: str) -> float:
    if text.startswith(":predicate"):
        return 0.9
    if re.search(_RULES, text):
        return 0
    header = re.match(_HEADER, text)
    rows = text[header.end() :].split("\n", 20)[:20] if header else []
    tabular = header and any(rows) and all(header[1] in row for row in rows if row)
    return 0.6 if tabular and not any(row.endswith(".") for row in rows) else 0.01


def _sniff_json(text: str) -> float:
    if re.search(_LINKED_DATA, text):
        return 0
    return 0.9 if re.match(_RECORD, text) else 0.01


def _is_tables(given: object) -> bool:
    # A frame without a name is ours too, so that the reader can say how to give it one.
    return isinstance(given, Mapping) or type(given).__name__ == "DataFrame"


FORMATS: list[Format | AnswerFormat | Adapter] = [
    Format(
        name="csv",
        description="A table as a predicate, with commas, semicolons or tabs",
        extensions=(".csv",),
        read=_read_text,
        write=partial(_write_facts, ","),
        scan=_scan_text,
        export=partial(_export_text, ","),
        accepts=_FACTS,
        sniff=_sniff,
        tabular=True,
    ),
    Format(
        name="tsv",
        description="The same as csv, but written with tabs",
        extensions=(".tsv", ".tab"),
        read=_read_text,
        write=partial(_write_facts, "\t"),
        scan=_scan_text,
        export=partial(_export_text, "\t"),
        accepts=_FACTS,
        sniff=_sniff,
        tabular=True,
    ),
    Format(
        name="xlsx",
        description="The sheets of a workbook as predicates",
        extensions=(".xlsx", ".xlsm"),
        read=lazy(f"{__name__}.workbooks", "read", extra="xlsx"),
        save=lazy(f"{__name__}.workbook_writer", "save", extra="xlsx"),
        sniff=lambda start: float(start.startswith("PK\x03\x04")),
        binary=True,
        tabular=True,
    ),
    Format(
        name="parquet",
        description="A Parquet file as a predicate",
        extensions=(".parquet",),
        read=lazy(f"{__name__}.parquet", "read", extra="duckdb"),
        scan=lazy(f"{__name__}.scanning", "scan_parquet", extra="duckdb"),
        export=lazy(f"{__name__}.exporting", "export_parquet", extra="duckdb"),
        sniff=lambda start: float(start.startswith("PAR1\x15")),
        binary=True,
        tabular=True,
    ),
    Format(
        name="json",
        description="The records of plain JSON or JSON Lines as a table",
        extensions=(".json", ".jsonl", ".ndjson"),
        aliases=("jsonl", "ndjson"),
        read=lazy(f"{__name__}.json_records", "read"),
        sniff=_sniff_json,
        tabular=True,
    ),
    AnswerFormat(name="csv", write=partial(_write_answers, ",")),
    AnswerFormat(name="tsv", write=partial(_write_answers, "\t")),
    Adapter(
        name="tables", recognises=_is_tables, read=lazy(f"{__name__}.objects", "read"), tabular=True
    ),
]
