"""Our quick search finds what ``importlib.metadata`` finds."""

from importlib import metadata
from zipfile import ZipFile

import pytest

from sweethub.model.entry_points import entry_points

DECLARED = "[other]\na = b\n\n[trial]\n# a comment\nfirst = os.path : join [extra]\nsecond=json\n"


def standard(group):
    return sorted((point.name, point.value) for point in metadata.entry_points(group=group))


@pytest.mark.parametrize("group", ["sweethub.plugins", "console_scripts"])
def test_the_installed_entry_points(group):
    assert sorted(entry_points(group)) == standard(group) != []


def test_a_package_that_is_installed_twice_counts_once(tmp_path, monkeypatch):
    for name, text in [
        ("a/My.Pack-1.dist-info", "[trial]\nold = os"),
        ("b/my_pack.egg-info", DECLARED),
    ]:
        (tmp_path / name).mkdir(parents=True)
        (tmp_path / name / "entry_points.txt").write_text(text)
        monkeypatch.syspath_prepend((tmp_path / name).parent)
    assert entry_points("trial") == standard("trial")
    assert [point.load().__name__ for point in entry_points("trial")] == ["join", "json"]


def test_a_package_in_an_archive(tmp_path, monkeypatch):
    with ZipFile(tmp_path / "packed.zip", "w") as archive:
        archive.writestr("pack-1.dist-info/METADATA", "Name: pack\n")
        archive.writestr("pack-1.dist-info/entry_points.txt", DECLARED)
    monkeypatch.syspath_prepend(tmp_path / "packed.zip")
    assert [point.name for point in entry_points("trial")] == ["first", "second"]
