"""The plain form of some demos, as a reader will see it. SWEETHUB_GOLDEN=write renews the files."""

import os
from pathlib import Path

import pytest

import sweethub
from tests.support import ROOT, engine_of, ignore

GOLDEN = Path(__file__).with_name("golden")
DEMOS = {
    "parking": ["bylaws.dfl"],
    "access": ["access.swsl"],
    "returns": ["policy.swsl", "law.ruleml", "orders.pl"],
}
FILES = [
    ("parking", "asp", "lp"),
    ("parking", "prolog", "pl"),
    ("access", "asp", "lp"),
    ("returns", "clips", "clp"),
]


@pytest.mark.parametrize(("demo", "format", "extension"), FILES)
def test_the_text_is_as_it_was_and_runs_on_its_engine(demo, format, extension):
    kb = sweethub.load(*(ROOT / "demo_kbs" / demo / name for name in DEMOS[demo]))
    text = sweethub.dumps(kb, format, form="plain", on_warning=ignore)
    golden = GOLDEN / f"{demo}.{extension}"
    if os.environ.get("SWEETHUB_GOLDEN") == "write":
        golden.write_text(text, "utf-8")
    assert text == golden.read_text("utf-8")
    engine_of(format)
    assert sweethub.verify(kb, to=format, form="plain", on_warning=ignore).agree
