"""Files that are not text, spelled as text, so that the fuzzer can change and shorten them."""

import io
import re
import zipfile
from collections.abc import Callable
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import NamedTuple

import pytest

import sweethub

_FACTS = 'p(a,1,2.5,"x y",2026-03-01). p(b,-2,0.1,"=1",2026-04-30).'
_ROWS = "SELECT 'a' AS s, 1 AS n, 2.5 AS d, DATE '2026-03-01' AS day, [1, 2] AS items, NULL AS no"


class Spelling(NamedTuple):
    write_sample: Callable[[Path], object]
    to_text: Callable[[bytes], str]
    to_bytes: Callable[[str], bytes]


def _write_workbook(path):
    pytest.importorskip("openpyxl")
    sweethub.save(sweethub.run(sweethub.loads(_FACTS)), path)


def _unzipped(data):
    """The theme is long, and no reader looks at it."""
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = [name for name in archive.namelist() if not name.startswith("xl/theme")]
        return "".join(f"\n== {name}\n{archive.read(name).decode()}" for name in names)


def _zipped(text):
    parts = re.split(r"\n== (.+)\n", text)
    with zipfile.ZipFile(data := io.BytesIO(), "w") as archive:
        for name, content in dict(zip(parts[1::2], parts[2::2], strict=True)).items():
            archive.writestr(name.replace("\0", "_"), content)
    return data.getvalue()


def _write_parquet(path):
    pytest.importorskip("duckdb").sql(_ROWS).write_parquet(str(path), compression="uncompressed")


SPELLINGS = {
    "xlsx": Spelling(_write_workbook, _unzipped, _zipped),
    "parquet": Spelling(
        _write_parquet,
        lambda data: data.decode("latin-1"),
        lambda text: text.encode("latin-1", "replace"),
    ),
}


def sample(format):
    with TemporaryDirectory() as folder:
        SPELLINGS[format].write_sample(path := Path(folder, f"t.{format}"))
        return SPELLINGS[format].to_text(path.read_bytes())


def loads(text, format, **options):
    with TemporaryDirectory() as folder:
        (path := Path(folder, f"t.{format}")).write_bytes(SPELLINGS[format].to_bytes(text))
        return sweethub.load(path, format=format, **options)
