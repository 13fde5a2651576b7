"""Files that a release wrote give the same conclusions in every later one.

Each folder in released/ has source.swsl as that release wrote it, with --lossy, in each format, and
the conclusions that it drew from those files. Never write them anew.
"""

import json
from pathlib import Path

import pytest

from tests.support import conclusions

FILES = sorted(Path(__file__).with_name("released").glob("*/*.txt"))


@pytest.mark.parametrize("path", FILES, ids=lambda path: f"{path.parent.name}/{path.stem}")
def test_a_released_file_opens_whole(path):
    drawn = json.loads(path.with_name("conclusions.json").read_text("utf-8"))[path.stem]
    assert conclusions(path.read_text("utf-8"), path.stem) == (
        set(drawn["true"]),
        set(drawn["undefined"]),
    )
